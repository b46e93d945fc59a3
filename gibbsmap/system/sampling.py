"""The numbers behind the pictures, asked of a binary system."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, warn
from ..formats import checks, system_file
from ..formats.diagram_tables import fixed_axis
from ..formats.view import read_basis
from ..plot.energies import EnergySlice
from ..plot.options import Options
from ..records import Array, DiagramRecord, TieLine
from .arguments import STANDARD, is_named, one_value
from .arguments import fractions as feed_fractions
from .compiled import TRACE
from .limits import check_limits
from .properties import trace_potentials

if TYPE_CHECKING:
    from .equilibrium import Equilibrium
    from .system import System

_SPACING = np.sin(np.linspace(0, np.pi / 2, 301)) ** 2  # closest at the ends, where x·ln x is steep
_SMOOTH = 0.02  # the largest step in a phase's share that is drawn as part of a curve
_BRANCHES, _MOST_STATES = 3, 5000


def one(system: System, given: Any, axis: str, what: str, phase: int | None = None) -> float:
    """One T or P: the one given, or the one that the system's file fixes, or a standard one if it cannot matter."""
    given = getattr(system.record, axis) if given is None and isinstance(getattr(system.record, axis), float) else given
    if given is None and not system.compiled.uses(axis, phase) and (axis == "P" or phase is None):
        return STANDARD[axis]
    if given is None or checks.is_list(given):
        raise GibbsmapError(f"{what} is drawn at one {axis}. " + one_value(axis))
    return units.value(given, axis)


def feed(system: System, x: Any, basis: str | None) -> float:
    """A picture's `basis` applies to a feed by name. A bare number is a mole fraction whatever is shown."""
    named = is_named(system.components, x)
    fractions = feed_fractions(system, x, basis if named else None)
    if read_basis(basis)[0] == "mass" and not named and fractions.ndim == 1:
        by_name = argument("x", {system.components[1]: float(fractions[1]) * read_basis(basis)[1]})
        warn(
            "In this picture a number without a name is a mole fraction. For a feed by mass, name it, as "
            + by_name
            + "."
        )
    if fractions.ndim > 1:
        raise GibbsmapError(f"This picture is of one feed. Give x as one mole fraction of {system.components[1]}.")
    return float(fractions[1])


def at_level(diagram: DiagramRecord, level: Any) -> tuple[Any, Any]:
    """T and P at a level of the diagram's axis."""
    return (level, diagram.fixed) if diagram.axis == "T" else (diagram.fixed, level)


def fractions(shown: Options) -> Array:
    """Rising mole fractions of the second component across the part of the axis that is shown."""
    low, high = np.sort(shown.mole_fraction(shown.fractions_shown()))
    return low + (high - low) * _SPACING


def _potentials(system: System, tie: TieLine) -> Array:
    """Where a tie-line's tangent meets the two edges."""
    (a, b), width = tie.x, np.ptp(tie.x)
    if width < 1e-4:  # too short to take a slope from
        for k, name in enumerate(tie.phases):
            phase = system.phases[system.compiled.index(name)]
            if phase.composition is None and phase.range is None and not phase.amounts:
                return trace_potentials(system, tie, k) * units.R * tie.T
    left, right = (system.gibbs(name, x, tie.T, tie.P) for name, x in zip(tie.phases, tie.x, strict=True))
    return left + (right - left) / (b - a) * (np.array([0.0, 1.0]) - a)


def _branches(system: System, p: int, x: Array, T: float, P: float) -> tuple[Array, Any]:
    """Rows by the local minima of a phase's G, with the lowest first; and their labels."""
    compiled, phase = system.compiled, system.phases[p]
    at = np.column_stack([1 - x, x]), np.full(len(x), T), np.full(len(x), P)
    if phase.has_variables:
        G, described = compiled.branches(p, *at, most=_BRANCHES)
        return G, described.labels
    G = system.gibbs(phase.name, x, T, P)[:, None]
    G[x != (phase.composition[1] if phase.composition else x)] = np.inf
    if len(own := np.flatnonzero(compiled.parts.owners[:, 0] == p)) > 1:  # a typed min(...)
        parts, rows = compiled.parts, np.maximum(at[0], TRACE)
        each = np.column_stack([parts.energies[k].evaluate(parts.numbers[k], rows, *at[1:])[:, 0] for k in own])
        G = np.where(np.isfinite(G), np.sort(np.nan_to_num(each, nan=np.inf, posinf=np.inf), axis=1), np.inf)
    return G, np.full(G.shape, phase.name, object)


def _unbroken(height: Array) -> Array:
    """Where a higher minimum does not jump, as it does when one ends and the next takes its place in the order."""
    steps = np.pad(np.nan_to_num(abs(np.diff(np.where(np.isfinite(height), height, np.nan)))), 1)
    return np.r_[True, steps[1:-1] <= 30 * (steps[:-2] + steps[2:]) + 0.02 * np.max(height[np.isfinite(height)])]


def energy_slice(system: System, T: float, P: float, shown: Options) -> EnergySlice:
    ties, compiled = system.tie_lines(T, P), system.compiled
    check_limits(system.record, T, P, compiled.names)  # every phase is drawn, stable or not
    ends = [0.0, *(x for tie in ties for x in tie.x), 1.0]
    nodes: list[Any] = [fractions(shown), ends, *(a + (b - a) * _SPACING[::10] for a, b in itertools.pairwise(ends))]
    for phase, energy, numbers in zip(system.phases, compiled.energies, compiled.numbers, strict=True):
        reach: Any = phase.composition[1:] if phase.composition else phase.range
        if phase.amounts and (domain := energy.domain(numbers)):
            reach = np.unique(domain.compositions[:, 1])[:: -(-len(domain.compositions) // 40)]
            nodes.append(reach)
        nodes += [] if reach is None else [np.interp(_SPACING[::4], (0, 1), (reach[0], reach[-1]))]
    x = np.unique(np.concatenate(nodes).clip(0, 1))
    G, metastable = dict[str, Array](), []
    # A liquid and a vapour that are the two sides of one G come together.
    for p in dict.fromkeys(compiled.parts.owners[:-1, 0].tolist()):
        values, labels = _branches(system, p, x, T, P)
        for label in dict.fromkeys(labels[np.isfinite(values)].tolist()):
            own = np.where(labels == label, values, np.inf).T
            if (lowest := np.isfinite(own[0])).any():  # it runs on to the next node, where another label begins
                G[label] = np.minimum(
                    G.get(label, np.inf), np.where(lowest | np.roll(lowest, 1) & (x > 0), values[:, 0], np.inf)
                )
            with np.errstate(invalid="ignore"):
                higher = [(branch, branch - values[:, 0]) for branch in own[1:] if np.isfinite(branch).sum() > 2]
            metastable += [(label, np.where(_unbroken(height), branch, np.inf)) for branch, height in higher]
    return EnergySlice(T, P, x, G, ties, [_potentials(system, tie) for tie in ties], metastable)


def dilute_volatilities(system: System, diagram: DiagramRecord) -> dict[float, float]:
    """The limit of α at each boiling point of the diagram, by its x."""
    found = {}
    for point in diagram.points:
        if point.name == "boiling point":
            ln_K = np.subtract(*(trace_potentials(system, point, point.states.index(s)) for s in ("liquid", "vapour")))
            found[float(point.x[0])] = float(np.exp(np.clip(ln_K[0] - ln_K[1], -700, 700)))
    return found


def vapour_pressures(system: System, T: float) -> list[float]:
    """Of the two pure liquids, stable or not; NaN for one that has none."""
    fluids = system.only(phase.name for phase in system.phases if phase.state != "solid")
    found = [np.nan, np.nan]
    for i in (0, 1):
        with contextlib.suppress(GibbsmapError):
            found[i] = fluids.bubble(float(i), T=T).P
    return found


def diagram_through(system: System, T: float, P: float, along: str | None) -> DiagramRecord:
    """The diagram along T or P that holds this point."""
    record = system.record
    if along is None:
        along = "P" if isinstance(record.T, float) and not isinstance(record.P, float) else "T"
    if along not in ("T", "P"):
        raise GibbsmapError(f'along is {checks.shown(along)}. Write "T" or "P".')
    held, at = "P" if along == "T" else "T", {"T": T, "P": P}
    stored = getattr(record, along)
    usable = isinstance(stored, tuple) and getattr(record, held) in (at[held], None)
    conditions: dict[str, Any] = {held: at[held], along: stored if usable else None}
    diagram = system.diagram(**conditions)
    (low, high), level = diagram.window, at[along]
    if low < level < high:
        return diagram
    margin = 0.06 * (max(high, level) - min(low, level))
    conditions[along] = min(low, max(level - margin, level / 2)), max(high, level + margin)
    return system.diagram(**conditions)


def follow(ask: Callable[[Array], Sequence[Equilibrium]], places: Array) -> tuple[Array, list[Equilibrium]]:
    """Equilibria at these rising places and between: for smooth curves, and closing in on each change of phases."""
    states, new, least = dict[float, Any](), places.tolist(), 1e-11 * float(np.ptp(places))

    def apart(a: Equilibrium, b: Equilibrium) -> bool:
        if a.phases != b.phases or np.abs(a.amounts - b.amounts).max() > _SMOOTH:
            return True
        pairs = ((u[name], v[name]) for u, v in zip(a.internal, b.internal, strict=True) for name in u)
        return any(abs(u - v) > _SMOOTH * max(1, 4 * abs(u)) for u, v in pairs)

    steps = list(itertools.pairwise(new))
    while new and len(states) < _MOST_STATES:
        states.update(zip(new, ask(np.array(new)), strict=True))
        steps = [(a, b) for a, b in steps if b - a > max(1e-8 * b, least) and apart(states[a], states[b])]
        new = [(a + b) / 2 for a, b in steps]
        steps = [half for (a, b), middle in zip(steps, new, strict=True) for half in ((a, middle), (middle, b))]
    return np.array(sorted(states)), [states[place] for place in sorted(states)]


def levels_over(window: Any, logarithmic: bool, known: Any = ()) -> Array:
    """Even steps of T or P, and the `known` ones among them."""
    low, high = max(window[0], 1e-6 * window[1] * (window[0] <= 0)), window[1]
    return np.union1d(
        (np.geomspace if logarithmic else np.linspace)(low, high, 101), [v for v in known if low < v < high]
    )


def stepped(system: System, T: Any, P: Any) -> tuple[str, tuple[float, float], dict[str, float], Any]:
    """The axis that T and P give, its range, the other condition, and the levels of a binary's tie-lines."""
    if len(system.components) == 2:
        found = system.diagram(T=T, P=P)
        return found.axis, found.window, {fixed_axis(found): found.fixed}, getattr(found.tie_lines, found.axis)
    axis, given, held, fixed = ("P", P, "T", T) if checks.is_list(P) else ("T", T, "P", P)
    if not isinstance(window := system_file.condition(given, axis), tuple):
        raise GibbsmapError("Give T or P as a range, such as " + argument("T", (500, 1500)) + ".")
    return axis, window, {held: one(system, fixed, held, "The picture")}, ()


def follow_feed(system: System, diagram: DiagramRecord, x: float, window: Array) -> list[Equilibrium]:
    levels = levels_over(window, diagram.logarithmic, getattr(diagram.tie_lines, diagram.axis))
    return follow(lambda at: system.equilibrium(x, *at_level(diagram, at)), levels)[1]


def on_one_window(members: Sequence[tuple[System, dict[str, Any]]]) -> list[DiagramRecord]:
    """Each system's diagram at its conditions, over a range that shows the features of them all."""
    diagrams = [system.diagram(**conditions) for system, conditions in members]
    windows = [diagram.window for diagram in diagrams if diagram.points] or [diagrams[0].window]
    window = min(low for low, _ in windows), max(high for _, high in windows)
    pressures = [point.P for diagram in diagrams if diagram.axis == "P" for point in diagram.points]
    if len(set(windows)) > 1 and pressures and max(pressures) > 20 * min(pressures):  # margins for a logarithmic axis
        window = min(pressures) / 1.5, max(pressures) * 1.5
    return [
        diagram if diagram.window == window else diagram.system.diagram(*at_level(diagram, window))
        for diagram in diagrams
    ]
