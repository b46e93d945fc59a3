"""The special points between the bands of a sweep, told from steps in G and from rounding."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..records import Point
from ..units import BASE, R
from .bands import FIELD, PHASE, X1, X2, Band, Swept
from .changes import Change, End, changes, continued
from .describing import describe
from .naming import usual_name
from .solver import Solver


def _stepping(
    solver: Solver, swept: Swept, below: Band, above: Band, axis: str, level: float, fixed: float
) -> str | None:
    """A phase whose G steps, or begins or ends, between two bands."""
    parts, levels = solver.parts, level * np.array([1 - 1e-11, 1 + 1e-11])
    T, P = (levels, np.full(2, fixed)) if axis == "T" else (np.full(2, fixed), levels)
    for piece in (*below.top, *above.bottom):
        energy, numbers = parts.energies[piece[PHASE]], parts.numbers[piece[PHASE]]
        for side in (0, 1):
            if energy.variables:
                y = swept.run.fractions[piece[FIELD], side, : energy.shape.components]
            else:
                y = np.maximum([piece[X1 + side], piece[X2 + side]], 1e-100)
            low, high = (energy.rates if energy.variables else energy.evaluate)(numbers, np.array([y, y]), T, P)[:, 0]
            if (math.isfinite(low) or math.isfinite(high)) and not abs(high - low) < 1e-5 * R * T[0]:
                return parts.names[piece[PHASE]]
    return None


def _fades(solver: Solver, end: End, axis: str, level: float, fixed: float) -> bool:
    """Whether a gap around a kink in G does not close here, but only grows too thin to follow."""
    beyond, dx, parts = level * (0.999 if end.above else 1.001), 1e-7 * end.x1 * end.x2, solver.parts
    T, P = (np.full(2, value) for value in ((beyond, fixed) if axis == "T" else (fixed, beyond)))
    x = np.maximum([(end.x1 + dx, end.x2 - dx), (end.x1 - dx, end.x2 + dx)], 1e-100)
    energy, numbers = parts.energies[end.phase], parts.numbers[end.phase]
    if energy.variables:
        from .minima import minima

        if not energy.code("internal").switches:
            return False
        x += 300 * (x - x.mean(axis=0))  # the end of a gap in such a phase is less exact
        left, right = np.diff(minima(parts.names[end.phase], energy, numbers, x, T, P).mu[:, 0])[:, 0]
        return bool(left - right > 1e-7 * R * T[0])
    left, right = np.diff(energy.evaluate(numbers, x, T, P)[:, 2:])[:, 0]
    return bool(left - right > 1e-7 * R * T[0])


def _is_on_ordering_line(solver: Solver, end: End, T: float, P: float) -> bool:
    """Whether a phase has more order on one side of a composition than on the other."""
    energy, numbers = solver.parts.energies[end.phase], solver.parts.numbers[end.phase]
    if not energy.variables or not len(alike := energy.symmetry(numbers).alike):
        return False
    from .minima import minima

    x = (end.x1, end.x2) + 3e-3 * end.x1 * end.x2 * np.array([(1, -1), (-1, 1)])
    y = minima(solver.parts.names[end.phase], energy, numbers, x, np.full(2, T), np.full(2, P)).fractions[:, 0]
    equal = np.isclose(y[:, alike[:, 0]], y[:, alike[:, 1]], rtol=1e-3, atol=1e-12).sum(axis=1)
    return bool(equal[0] != equal[1])


def phase_fields(
    solver: Solver, swept: Swept, rows: Sequence[Sequence[End]], T: Sequence[float], P: Sequence[float]
) -> list[dict[str, Any]]:
    """For each row of coexisting ends, the fields of a Coexistence that tell its phases."""
    parts, found = solver.parts, []
    if not parts.width or not rows:
        for row in rows:
            phases = [parts.phases[end.phase] for end in row]
            names, states, internal = zip(*[(phase.name, phase.state, {}) for phase in phases], strict=True)
            found.append({"phases": names, "states": states, "labels": names, "internal": internal})
        return found
    k = max(map(len, rows))
    index = np.array([[end.phase for end in row] + [-1] * (k - len(row)) for row in rows])
    places = [[2 * end.field + end.side for end in row] + [0] * (k - len(row)) for row in rows]
    y = swept.run.fractions.reshape(-1, parts.width).take(places, axis=0)
    return describe(parts, index, y, np.array(T), np.array(P), inners=solver.inners).keywords_by_row()


def _points(solver: Solver, swept: Swept, found: list[tuple[float, Change]], axis: str, fixed: float) -> list[Point]:
    levels = [level for level, _ in found], [fixed] * len(found)
    rows = [change.ends * (2 if change.kind == "critical" else 1) for _, change in found]
    all_T, all_P = levels if axis == "T" else levels[::-1]
    points = []
    for (_, change), T, P, told in zip(
        found, all_T, all_P, phase_fields(solver, swept, rows, all_T, all_P), strict=True
    ):
        if change.kind == "critical":  # it was told as two phases, to see whether one is a vapour
            boils = {*told["states"]} == {"liquid", "vapour"}
            told = {key: value[:1] for key, value in told.items()}
            told |= {"states": ("fluid",), "labels": ("L = V",)} if boils else {}
        name = usual_name(change, told["states"], told["labels"], axis)
        if change.kind == "critical" and _is_on_ordering_line(solver, change.ends[0], T, P):
            name = "tricritical point"
        x = np.array([end[1:3] for end in change.ends])
        points.append(Point.made(T=T, P=P, compositions=x, kind=change.kind, name=name, **told))
    return points


def _is_blur(solver: Solver, level: float, change: Change, before: list[tuple[float, Change]]) -> bool:
    """Whether a change is only rounding at the tip of a gap: three states that are all but one, or that tip again."""

    def near(a: End, b: End) -> bool:
        return a.phase == b.phase and abs(a.u - b.u) < 0.05 and abs(a.mark - b.mark) < 0.01

    first = change.ends[0]
    if not solver.parts.phases[first.phase].has_variables:
        return False
    tips = (other.ends[0] for at, other in before if other.kind == "critical" and level - at < 1e-4 * level)
    if change.kind == "critical":
        return any(near(first, tip) for tip in tips)
    return change.kind == "three-phase" and all(near(first, end) for end in change.ends)


class Special(NamedTuple):
    points: list[Point]
    running: list[dict[int, int]]  # at each end of a band, the tie-lines that run on
    newborn: set[int]
    warnings: list[str]


def special_points(solver: Solver, swept: Swept, axis: str, fixed: float) -> Special:
    """What happens between the bands. Their curves are led into the points."""
    found: list[tuple[float, Change]] = []
    running, warnings, blurred = [], [], solver.parts.width and solver.work["blurred"][0]
    for below, above in itertools.pairwise(swept.bands):
        level = below.curves.item(-1)
        running.append(continued(below.top, above.bottom))
        if not below.solved and (name := _stepping(solver, swept, below, above, axis, level, fixed)):
            warnings.append(
                f"G of phase {name!r} steps at {axis} = {level:.9g} {BASE[axis]}, so the diagram has a step there and "
                "no special point. Check the formula on both sides, or choose a range that avoids it."
            )
            continue
        for change in changes(below.top, above.bottom, running[-1]):
            last = change.ends[-1]
            if change.kind == "critical" and not below.solved and _fades(solver, last, axis, level, fixed):
                continue
            for curve in change.tips:
                (above if last.above else below).curves[curve, 0 if last.above else -1, 0] = last.x2
            if not (blurred and _is_blur(solver, level, change, found)):
                found.append((level, change))
    return Special(_points(solver, swept, found, axis, fixed), running, {c.newborn for _, c in found}, warnings)
