"""Pictures of energies against x: G with its common tangents, alone or beside the diagram, and ln γ."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import GibbsmapError
from ..formats import checks
from ..formats.view import signed
from ..records import Array, DiagramRecord, TieLine
from . import fields
from .chart import Chart
from .diagram import shown_panel
from .options import Options
from .parts import Axis, Note, Panel, Series

_G_TITLES = {"chord": "G relative to the pure components", "tangent": "G relative to the tangent", "none": "G"}
_EDGES = np.array([0.0, 1.0])


class EnergySlice(NamedTuple):
    """Each phase's G, infinite where it is absent, over rising `x` from 0 to 1; and each tie-line's two potentials."""

    T: float
    P: float
    x: Array
    G: Mapping[str, Array]
    ties: Sequence[TieLine]
    potentials: Sequence[Array]

    def hull(self) -> Array:
        lowest = np.min(list(self.G.values()), axis=0)
        for tie, mu in zip(self.ties, self.potentials, strict=True):
            between = (self.x > tie.x[0]) & (self.x < tie.x[1])
            lowest[between] = np.interp(self.x[between], _EDGES, mu)
        return lowest


def _common_line(found: EnergySlice, subtract: str) -> Array:
    """The line to take from every G, by its values at the two edges."""
    if subtract == "tangent":
        return found.potentials[0]
    hull = found.hull()
    x, G = found.x[np.isfinite(hull)], hull[np.isfinite(hull)]
    if subtract == "none":
        return np.zeros(2)
    return G[0] + (G[-1] - G[0]) / (x[-1] - x[0] or 1.0) * (_EDGES - x[0])


def _energy_limits(hull: Array, curves: Sequence[Array], intercepts: Sequence[float]) -> tuple[float, float]:
    """A range in which the hull has a clear shape, with as much of the other curves and the intercepts as fits."""
    low, high = float(hull.min()), float(hull.max())
    above = [float(curve.min()) for curve in curves if curve.min() > high]
    depth = high - low if high - low > 1e-6 else min(above, default=high + 100) - low
    if high - low <= 1e-6 and (stable := [curve.max() - low for curve in curves if curve.min() <= high + 1e-6]):
        depth = max(stable) if max(stable) > 1e-6 else depth
    low = min([low, *(mu for mu in intercepts if mu > low - 5 * depth)])
    depth = max(depth, high - low)
    wanted = [min(float(curve.max()), max(float(curve.min()), high) + depth) for curve in curves]
    high = max([high, *(top for top in (*wanted, *intercepts) if top < high + 3.5 * depth)])
    margin = 0.08 * max(high - low, depth)
    return low - margin, high + margin


def gibbs_panel(found: EnergySlice, subtract: str, shown: Options, limits: tuple[float, float] | None) -> Panel:
    if not isinstance(subtract, str) or subtract not in _G_TITLES:
        raise GibbsmapError(f'subtract is {checks.shown(subtract)}. Write "chord", "tangent" or "none".')
    if shown.masses is not None:
        raise GibbsmapError('Common tangents are straight only against mole fractions. Leave out basis="mass".')
    subtract = "chord" if subtract == "tangent" and not found.ties else subtract
    ends, across = _common_line(found, subtract), shown.x_axis()
    line, x = np.interp(found.x, _EDGES, ends), shown.x(found.x)
    assert across.limits is not None
    in_view = (x >= across.limits[0] - 1e-15) & (x <= across.limits[1] + 1e-15)

    def curve(name: str, G: Array, style: str, colour: str) -> Series:
        kept = np.isfinite(G) if style == "square" else ...
        G = np.where(np.isfinite(G), G, np.nan)
        return Series(name, x[kept], (G - line)[kept], style, colour, details={"G as typed (J/mol)": G[kept]})

    colours, series, notes = fields.phase_colours(shown.states), [], []
    for phase in shown.record.phases:
        style = "square" if phase.composition else "dashed" if phase.state == "vapour" else "line"
        series.append(curve(phase.name, found.G[phase.name], style, colours[phase.name]))
    series.append(curve("stable (convex hull)", found.hull(), "wide", "#f0dd7a"))
    for tie, mu in zip(found.ties, found.potentials, strict=True):
        about, typed = " + ".join(tie.phases), {"G as typed (J/mol)": mu}
        place, touching = (shown.x(_EDGES), mu - ends), (shown.x(tie.x), np.interp(tie.x, _EDGES, mu - ends))
        series += [
            Series("common tangent", *place, "thin", "black", about=f"common tangent of {about}", details=typed),
            Series("coexisting phases", *touching, "open circle", "black", about=f"coexisting {about}"),
            Series("chemical potentials", *place, "diamond", "black", about=f"μ in {about}", details=typed),
        ]
        for name, edge, value in zip(shown.record.components, *place, strict=True):
            if across.limits[0] <= edge <= across.limits[1]:
                notes.append(Note(f"μ({name}) = {signed(f'{round(value, 6) + 0.0:.5g}')}", edge, value))
    hull, *curves = ((G - line)[in_view & np.isfinite(G)] for G in (found.hull(), *found.G.values()))
    if limits is None and len(hull):
        limits = _energy_limits(hull, [G for G in curves if len(G)], [float(note.y or 0) for note in notes])
    beyond = [name for name, G in zip(found.G, curves, strict=True) if limits and len(G) and G.min() > limits[1]]
    notes = list({note.text: note for note in notes}.values())
    notes += [Note(f"above the frame: {', '.join(beyond)}", colour="grey")] if 0 < len(beyond) < 7 else []
    return Panel(across, Axis(_G_TITLES[subtract], "J/mol", limits), series, notes=notes)


def gibbs_chart(found: EnergySlice, subtract: str, shown: Options) -> Chart:
    title = shown.heading(shown.title(T=found.T, P=found.P))
    return Chart([gibbs_panel(found, subtract, shown, shown.zoom("ylim"))], title)


def telling_levels(diagram: DiagramRecord, shown: Options) -> list[float]:
    """Three round levels, as far as can be from the special points, and with different tie-lines if there are such."""
    axis, y = diagram.axis, shown.level_axis(diagram)
    assert y.limits is not None
    inner = {float(shown.level(getattr(point, axis), axis)) for point in diagram.points}
    cuts = sorted({*y.limits, *(level for level in inner if y.limits[0] < level < y.limits[1])})
    ties = shown.level(getattr(diagram.tie_lines, axis), axis)

    def worth(span: tuple[float, float]) -> tuple[bool, float]:
        room = math.log(span[1] / span[0]) if y.log else span[1] - span[0]
        middle = sum(span) / 2
        return bool((np.abs(ties - middle) < 0.49 * (span[1] - span[0])).any()), room

    spans = sorted(itertools.pairwise(cuts), key=worth, reverse=True)[:3]
    while len(spans) < 3:
        low, high = spans.pop(0)
        middle = math.sqrt(low * high) if y.log else (low + high) / 2
        spans = sorted([*spans, (low, middle), (middle, high)], key=worth, reverse=True)
    levels = []
    for low, high in spans:
        middle = math.sqrt(low * high) if y.log else (low + high) / 2
        levels.append(shown.base_level(round(middle, -math.floor(math.log10((middle - low) * 0.8))), axis))
    return levels


def teaching_chart(diagram: DiagramRecord, slices: Sequence[EnergySlice], subtract: str, shown: Options) -> Chart:
    """The diagram on the left, and the slices beside it from the top down, in columns of three."""
    axis, left = diagram.axis, shown_panel(diagram, shown)
    assert left.x.limits is not None
    series, notes, panels = list(left.series), list(left.notes), []
    for letter, found in zip("abcdefghi", slices, strict=False):
        level = float(shown.level(getattr(found, axis), axis))
        ends = shown.x([x for tie in found.ties for x in tie.x])
        series.append(Series(f"level ({letter})", _EDGES, level, "dotted", "black", legend=False))
        series.append(Series(f"coexisting at ({letter})", ends, level, "dot", "black", legend=False))
        notes.insert(0, Note(f"({letter})", float(np.interp(0.9, _EDGES, left.x.limits)), level))
        panel = gibbs_panel(found, subtract, shown, None)
        y = dataclasses.replace(panel.y, label="G" if subtract == "none" else "G − line")
        title = f"({letter}) {shown.quantity(getattr(found, axis), axis)}"
        panels.append(dataclasses.replace(panel, y=y, title=title))
    columns = math.ceil(len(panels) / 3)
    rows = math.ceil(len(panels) / columns)
    cells = [i + 1 if i < len(panels) else -1 for i in range(rows * columns)]
    return Chart(
        [dataclasses.replace(left, series=series, notes=notes), *panels],
        shown.diagram_heading(diagram),
        layout=[[0, *cells[row::rows]] for row in range(rows)],
        widths=[1.25] + [1.0] * columns,
        size=(5.8 + 4.6 * columns, max(4.9, 1.3 + 2.1 * rows)),
    )


def gamma_chart(phase: str, at: Mapping[str, float], x: Array, ln_gamma: Array, excess: Array, shown: Options) -> Chart:
    """`excess` is GE/RT. The marks on the edges are at infinite dilution."""
    names, across = shown.record.components, shown.x(x)
    ln_gamma, excess = (np.where(np.abs(values) < 1e-12, 0.0, values) for values in (ln_gamma, excess))
    series = [
        Series(f"ln γ of {names[0]}", across, ln_gamma[:, 0], "line", 0, details={"γ": np.exp(ln_gamma[:, 0])}),
        Series(f"ln γ of {names[1]}", across, ln_gamma[:, 1], "dashed", 1, details={"γ": np.exp(ln_gamma[:, 1])}),
        Series("Gᴱ/RT", across, excess, "dashdot", "black"),
        Series("ideal solution", across[[0, -1]], 0, "hair", "grey", legend=False),
    ]
    notes = []
    for i, end in ((0, -1), (1, 0)):
        if x[end] == 1 - i:
            place = across[end], ln_gamma[end, i]
            series.append(Series(f"{names[i]} at infinite dilution", *place, "open circle", i, legend=False))
            notes.append(Note(f"γ∞ = {np.exp(place[1]):.4g}", *place))
    panel = Panel(shown.x_axis(), Axis("ln γ and Gᴱ/RT", limits=shown.zoom("ylim")), series, notes=notes)
    return Chart([panel], shown.heading(f"{shown.title(**at)}, phase {phase}"))
