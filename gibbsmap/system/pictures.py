"""The textbook's pictures of a binary. Each asks the system for numbers and hands them to `plot`.

All take the options of a diagram's figure, which docs/pictures.md lists.
"""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError
from ..formats import checks
from ..plot import Chart, boiling, energies, feeds
from ..plot.diagram import OVERLAYS
from ..plot.family import family_chart
from ..plot.options import Options, level_axis
from ..plot.overlays import component_order, model_name
from ..plot.variables import variables_chart
from . import sampling
from .arguments import need_components, need_vapour, one_feed

if TYPE_CHECKING:
    from .system import System

MAX_LEVELS = 9
MAX_FAMILY = 30


def _begin(system: System, what: str, options: dict[str, Any], T: Any, P: Any, *more: str) -> Options:
    need_components(system, 2, what)
    return Options(system.record, options, *more, typed=units.typed(T=T, P=P))


def gibbs_curves(system: System, T: Any = None, P: Any = None, *, subtract: str = "chord", **options: Any) -> Chart:
    """G against x at one T and P: every phase, the hull, the common tangents and their intercepts μ.

    `subtract` names the line taken from every G: "chord", between the stable pure components, "tangent" or "none".
    """
    shown = _begin(system, "gibbs_curves", options, T, P)
    T, P = (sampling.one(system, given, axis, "G against x") for given, axis in ((T, "T"), (P, "P")))
    return shown.styled(energies.gibbs_chart(sampling.energy_slice(system, T, P, shown), subtract, shown))


def teaching_figure(
    system: System, at: Any = None, T: Any = None, P: Any = None, *, subtract: str = "chord", **options: Any
) -> Chart:
    """The diagram beside G against x at the levels `at` of its axis; without them, at three that differ."""
    shown = _begin(system, "teaching_figure", options, T, P, *OVERLAYS)
    diagram = system.diagram(T=T, P=P)
    axis, (low, high) = diagram.axis, diagram.window
    given = energies.telling_levels(diagram, shown) if at is None else at if checks.is_list(at) else [at]
    levels = sorted({units.value(level, axis) for level in given}, reverse=True)
    if not 1 <= len(levels) <= MAX_LEVELS:
        raise GibbsmapError(f"at has {len(levels)} values. Give from 1 to {MAX_LEVELS}.")
    for level in levels:
        if not low <= level <= high:
            raise GibbsmapError(
                f"The value {level:g} lies outside the diagram, which runs from {low:g} to {high:g} "
                f"{units.BASE[axis]}. Choose another, or widen the range." + units.hint(**{axis: level})
            )
    slices = [sampling.energy_slice(system, *sampling.at_level(diagram, level), shown) for level in levels]
    return shown.styled(energies.teaching_chart(diagram, slices, subtract, shown))


def gamma_curves(system: System, phase: str | None = None, T: Any = None, P: Any = None, **options: Any) -> Chart:
    """ln γ and GE/RT against x in one phase, stable or not. The phase is the liquid unless it is named."""
    shown = _begin(system, "gamma_curves", options, T, P)
    liquids = [known for known in system.phases if known.state == "liquid"] or system.phases
    if phase is None and len(liquids) > 1:
        raise GibbsmapError(f"Name the phase whose γ to draw: {', '.join(known.name for known in liquids)}.")
    phase = liquids[0].name if phase is None else phase
    p = system.compiled.index(phase)
    T, P = (sampling.one(system, given, axis, "ln γ against x", p) for given, axis in ((T, "T"), (P, "P")))
    x = sampling.fractions(shown)
    found = system.properties(phase, x, T, P)
    at = {"T": T, "P": P} if system.compiled.uses("P", p) else {"T": T}
    return shown.styled(energies.gamma_chart(phase, at, x, found.ln_gamma, found.GE / (units.R * T), shown))


def yx_curve(system: System, T: Any = None, P: Any = None, **options: Any) -> Chart:
    """The vapour's composition against the liquid's at one T or P, with the azeotropes."""
    shown = _begin(system, "yx_curve", options, T, P)
    need_vapour(system, "y against x")
    return shown.styled(boiling.yx_chart(system.diagram(T=T, P=P), shown))


def alpha_curve(system: System, T: Any = None, P: Any = None, **options: Any) -> Chart:
    """The relative volatility (y1/x1)/(y2/x2) along the bubble curve at one T or P."""
    shown = _begin(system, "alpha_curve", options, T, P)
    need_vapour(system, "Relative volatility")
    diagram = system.diagram(T=T, P=P)
    return shown.styled(boiling.alpha_chart(diagram, sampling.dilute_volatilities(system, diagram), shown))


def partial_pressures(system: System, T: Any = None, P: Any = None, **options: Any) -> Chart:
    """P-x-y at one T, with the partial pressures y·P and Raoult's lines. `P` is a range, and may be left out."""
    shown = _begin(system, "partial_pressures", options, T, P)
    need_vapour(system, "A partial pressure")
    if P is not None and not checks.is_list(P):
        raise GibbsmapError("P is the axis of the partial pressures. Give it as a range, or leave it out.")
    T = sampling.one(system, T, "T", "P-x-y")
    return shown.styled(boiling.pressure_chart(system.diagram(T=T, P=P), sampling.vapour_pressures(system, T), shown))


def lever_rule(
    system: System, x: Any, T: Any = None, P: Any = None, *, along: str | None = None, **options: Any
) -> Chart:
    """A feed at one T and P, marked on the diagram with its tie-line, the lever's arms and the phases' amounts.

    `along` is the diagram's axis, "T" or "P"; left out, it is that of the system's file, or else T.
    """
    shown = _begin(system, "lever_rule", options, T, P, *OVERLAYS)
    x = sampling.feed(system, x, options.get("basis"))
    T, P = (sampling.one(system, given, axis, "The lever rule") for given, axis in ((T, "T"), (P, "P")))
    state = system.equilibrium(x, T, P)
    return shown.styled(
        feeds.lever_chart(sampling.diagram_through(system, T, P, along), state, x, state.amounts, shown)
    )


def phase_amounts(system: System, x: Any, T: Any = None, P: Any = None, **options: Any) -> Chart:
    """Each phase's share of one feed along the axis of the diagram that T and P give."""
    shown = _begin(system, "phase_amounts", options, T, P)
    x = sampling.feed(system, x, options.get("basis"))
    diagram = system.diagram(T=T, P=P)
    window = shown.base_level(np.array(shown.level_axis(diagram, "xlim").limits), diagram.axis)
    states = sampling.follow_feed(system, diagram, x, window)
    return shown.styled(feeds.amounts_chart(diagram, x, states, [state.amounts for state in states], shown))


def site_fractions(
    system: System, x: Any = None, T: Any = None, P: Any = None, *, phase: str | None = None, **options: Any
) -> Chart:
    """The site fractions and other internal variables of the stable phases, or of one `phase` where it is stable.

    For a feed `x` they are drawn against T or P, as its amounts are. Without one, against a binary's x at one T and P.
    """
    shown = Options(system.record, options, typed=units.typed(T=T, P=P))
    phases = system.phases if phase is None else [system.phases[system.compiled.index(phase)]]
    if not (phases := [one for one in phases if one.variables]):
        raise GibbsmapError(
            f"{phase or 'This system'} has no sites and no internal variables, so there are none to draw."
        )
    if x is None:
        need_components(system, 2, "site_fractions without a feed")
        T, P = (sampling.one(system, given, axis, "Against x, the picture") for given, axis in ((T, "T"), (P, "P")))
        (low, *_, high), ends = (nodes := sampling.fractions(shown)[::3]), [t.x for t in system.tie_lines(T, P)]
        nodes = np.union1d(
            nodes, np.clip([*np.ravel(ends), *((a[1] + b[0]) / 2 for a, b in pairwise(ends))], low, high)
        )
        nodes, states = sampling.follow(lambda at: system.equilibrium(at, T, P), nodes)
        across, along, title = shown.x_axis("the feed"), shown.x(nodes), shown.title(T=T, P=P)
    else:
        feed = dict(zip(system.components, one_feed(system, x, options.get("basis")).tolist(), strict=True))
        axis, window, held, known = sampling.stepped(system, T, P)
        across = level_axis(shown, axis, window, window[1] > 999 * window[0], options.get("xlim"), "xlim")
        levels = sampling.levels_over(shown.base_level(np.array(across.limits), axis), across.log, known)
        levels, states = sampling.follow(
            lambda at: system.equilibrium(feed, held.get("T", at), held.get("P", at)), levels
        )
        parts = list(zip(shown.components, shown.fractions(np.array([*feed.values()])), strict=True))[1:]
        title = ", ".join([shown.title(**held), *(f"{shown.letter}({name}) = {share:.4g}" for name, share in parts)])
        along = shown.level(levels, axis)
    stable = {name for state in states for name in state.phases}
    if not (phases := [one for one in phases if one.name in stable and (one.internal or max(map(len, one.sites)) > 1)]):
        remedy = "Choose other conditions, or leave the other phases out."
        raise GibbsmapError(
            f"{'No phase with variables is' if phase is None else f'{phase} is not'} stable here. {remedy}"
        )
    return shown.styled(variables_chart(phases, across, along, states, shown, title))


def family(system: System, name: str, values: Iterable[Any], T: Any = None, P: Any = None, **options: Any) -> Chart:
    """Diagrams on one pair of axes, one for each of the values of "T", "P", a parameter or "model".

    A model is a name that `mixture` takes, a System or a fit; a dict of them gives each its label. `measured` adds the
    points of `read_data`.
    """
    shown = _begin(system, "family", options, T, P, "measured")
    given_labels = [str(label) for label in values] if isinstance(values, Mapping) else None
    values = list(values.values()) if isinstance(values, Mapping) else checks.items(values, "values")
    if T is None and P is None and name not in ("T", "P"):
        held = getattr(options.get("measured"), "conditions", {})
        T, P = held.get("T"), held.get("P")
    if not 1 <= len(values) <= MAX_FAMILY:
        raise GibbsmapError(f"A family has from 1 to {MAX_FAMILY} diagrams, and {len(values)} values are given.")
    if checks.text(name, "The name of what varies") in ("T", "P"):
        given = {"T": T, "P": P}
        if given[name] is not None:
            raise GibbsmapError(f"The values give {name} already. Leave out the other {name}.")
        values = [units.value(value, name) for value in values]
        members = [(system, {**given, name: value}) for value in values]
        labels = [shown.quantity(value, name) for value in values]
    elif name == "model" and name not in system.record.where:
        if T is None and P is None:
            T, P = system.record.T, system.record.P
        models = [_model(system, value, n) for n, value in enumerate(values, 1)]
        members, labels = [(model, {"T": T, "P": P}) for model, _ in models], [label for _, label in models]
    else:
        members = [(system.with_parameters(**{name: value}), {"T": T, "P": P}) for value in values]
        texts = (value if isinstance(value, str) else f"{value:.10g}" for value in values)
        labels = [f"{name} = {text}".replace("-", "−") for text in texts]
    return shown.styled(
        family_chart(sampling.on_one_window(members), given_labels or labels, name not in ("T", "P"), shown)
    )


def _model(system: System, given: Any, number: int) -> tuple[System, str]:
    """Another system of the same components, and its label."""
    if isinstance(given, str):  # the one place where a system asks for a model, as a user's program would
        states = {phase.state for phase in system.phases}
        more = {"solids": True} if "solid" in states else {} if "vapour" in states else {"vapour": False}
        return importlib.import_module("gibbsmap").mixture(*system.components, model=given, **more), given
    other = getattr(given, "system", given)
    if not isinstance(other, type(system)):
        raise GibbsmapError(f"The model {checks.shown(given)} is not a model's name, a System or a fit. Give one.")
    if component_order(other.components, system.components, f"The components of model {number}")[0]:
        raise GibbsmapError(
            f"Model {number} has its components in the other order. Give all as {', '.join(system.components)}."
        )
    return other, f"{given.model}, fitted" if hasattr(given, "model") else model_name(other.record, f"model {number}")
