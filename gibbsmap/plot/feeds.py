"""Pictures of one feed: its place on the diagram with the lever rule, and its phases' amounts along the axis."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence

import numpy as np

from ..formats.view import digits_apart, fraction_text
from ..records import Array, Coexistence, DiagramRecord
from . import fields
from .chart import Chart
from .diagram import shown_panel
from .options import Options
from .parts import PALETTE, Axis, Note, Panel, Series

SHARE = "Share of the feed"
_ARM_COLOURS = ("#cc3311", "#117733")
_STYLES = {"liquid": "line", "vapour": "dashed", "solid": "dashdot"}


def _shares(state: Coexistence, amounts: Array, shown: Options) -> Array:
    """The phases' shares, by mole or by mass as the fractions are."""
    weights = amounts if shown.masses is None else amounts * (state.compositions @ shown.masses)
    return weights / weights.sum()


def _feed_text(x: float, shown: Options) -> str:
    return f"{shown.letter}({shown.component}) = {float(shown.x(x)):.6g}"


def lever_chart(diagram: DiagramRecord, state: Coexistence, x: float, amounts: Array, shown: Options) -> Chart:
    """Each arm has the colour of the phase whose amount it measures, which lies at the other end."""
    axis, panel = diagram.axis, shown_panel(diagram, shown)
    feed, level = float(shown.x(x)), float(shown.level(getattr(state, axis), axis))
    names, ends = fields.names_at(diagram, state), shown.fractions(state.compositions)[:, shown.index]
    about = f"feed, {shown.quantity(getattr(state, axis), axis)}\n{shown.letter} = {feed:.6g}"
    series, notes = [], [Note(about if len(names) > 1 else f"{about}\nall {names[0]}", feed, level)]
    if len(names) > 1:
        shares = _shares(state, amounts, shown)
        for name, end, other, share, colour in zip(names, ends, ends[::-1], shares, _ARM_COLOURS, strict=True):
            series.append(Series(f"arm for the amount of {name}", [feed, other], level, "thick", colour))
            series.append(Series(name, end, level, "circle", colour, legend=False, details={SHARE: [share]}))
            text = f"{name}: {100 * share:.3g}% by {'mole' if shown.masses is None else 'mass'}"
            notes.append(Note(f"{text}\n{shown.letter} = {fraction_text(end, 3)}", end, level, colour))
    series.append(Series("feed", feed, level, "square", "black"))
    marked = dataclasses.replace(panel, series=[*panel.series, *series], notes=[*notes, *panel.notes])
    return Chart([marked], shown.diagram_heading(diagram))


def _followed_names(diagram: DiagramRecord, states: Sequence[Coexistence]) -> list[tuple[str, ...]]:
    """The names of each state's phases. Where a phase that splits has no number, it keeps that of its neighbour."""
    runs = [list(run) for _, run in itertools.groupby(states, lambda state: state.phases)]
    names = [list(fields.names_at(diagram, run[len(run) // 2])) for run in runs]
    steps = [(i, i + 1, -1, 0) for i in range(len(runs) - 1)]
    for a, b, end, start in (*steps, *((b, a, start, end) for a, b, end, start in reversed(steps))):
        near, here = runs[a][end], runs[b][start]
        for k, phase in enumerate(here.phases):
            alike = [(abs(near.x[j] - here.x[k]), names[a][j]) for j, name in enumerate(near.phases) if name == phase]
            if names[b][k] == phase and alike:
                names[b][k] = min(alike)[1]
    return [tuple(found) for found, run in zip(names, runs, strict=True) for _ in run]


def amounts_chart(
    diagram: DiagramRecord, x: float, states: Sequence[Coexistence], amounts: Sequence[Array], shown: Options
) -> Chart:
    """`states` rise along the axis, and close in on each change of phases."""
    axis, names = diagram.axis, _followed_names(diagram, states)
    levels = shown.level(np.array([getattr(state, axis) for state in states]), axis)
    columns: dict[str, tuple[str, Array, Array]] = {}
    for i, state in enumerate(states):
        fractions = shown.fractions(state.compositions)[:, shown.index]
        for k, share in enumerate(_shares(state, amounts[i], shown)):
            if names[i][k] not in columns:
                columns[names[i][k]] = state.phases[k], np.zeros(len(states)), np.full(len(states), np.nan)
            columns[names[i][k]][1][i] += share
            columns[names[i][k]][2][i] = fractions[k]
    colours, series = fields.phase_colours(shown.states), []
    spare = [colour for colour in PALETTE[::-1] if colour not in colours.values()]
    for name, (phase, shares, fractions) in sorted(columns.items()):
        colour = colours.pop(phase, None) or (spare.pop() if spare else "black")
        details = {f"{shown.x_title} in the phase": fractions}
        series.append(Series(name, levels, shares, _STYLES[shown.states[phase]], colour, details=details))
    changes = [i for i in range(1, len(states)) if states[i].phases != states[i - 1].phases]
    digits = digits_apart(levels[changes].round(5), 5 if axis == "T" else 4)
    texts = {shown.quantity(getattr(states[i], axis), axis, digits): levels[i] for i in changes}
    up = Axis(f"{SHARE}, by {'mole' if shown.masses is None else 'mass'}", limits=shown.zoom("ylim") or (-0.03, 1.1))
    panel = Panel(shown.level_axis(diagram, "xlim"), up, series, notes=[Note(t, at, 1.0) for t, at in texts.items()])
    title = shown.title(**{"P" if axis == "T" else "T": diagram.fixed})
    return Chart([panel], shown.heading(f"{title}, {_feed_text(x, shown)}"))
