"""A binary diagram from a sweep: its points, its regions and its warnings."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..records import Boundary, Point, Region, TieLines
from ..units import BASE, R
from .bands import PHASE, X1, X2, Band, sweep_bands
from .changes import End, changes, continued
from .naming import usual_name
from .regions import regions_and_boundaries
from .solver import Solver

LEVELS = 300
# One slice in so many starts as a full hull. The rest are followed from them, once no feature can lie between.
HULL_EVERY = 6


class Mapped(NamedTuple):
    tie_lines: TieLines
    points: tuple[Point, ...]
    regions: tuple[Region, ...]
    boundaries: tuple[Boundary, ...]
    warnings: list[str]


def is_logarithmic(axis: str, window: tuple[float, float]) -> bool:
    return axis == "P" and 0 < 1000 * window[0] <= window[1] * (1 + 1e-9)


def _stepping(solver: Solver, below: Band, above: Band, axis: str, level: float, fixed: float) -> str | None:
    """A phase whose G steps, or begins or ends, between two bands."""
    for piece in (*below.top, *above.bottom):
        for side in (0, 1):
            sides = [(level * f, fixed) if axis == "T" else (fixed, level * f) for f in (1 - 1e-11, 1 + 1e-11)]
            x = piece[X1 + side], piece[X2 + side]
            low, high = (solver.evaluate(piece[PHASE], x, *at).item(0) for at in sides)
            if (math.isfinite(low) or math.isfinite(high)) and not abs(high - low) < 1e-5 * R * sides[0][0]:
                return solver.layout.names[piece[PHASE]]
    return None


def _fades(solver: Solver, end: End, axis: str, level: float, fixed: float) -> bool:
    """Whether a gap around a kink in G does not close here, but only grows too thin to follow."""
    beyond, dx = level * (0.999 if end.above else 1.001), 1e-7 * end.x1 * end.x2
    at = (beyond, fixed) if axis == "T" else (fixed, beyond)
    left, right = (solver.evaluate(end.phase, (end.x1 - step, end.x2 + step), *at) for step in (-dx, dx))
    return bool((left[3] - left[2]) - (right[3] - right[2]) > 1e-7 * R * at[0])


def special_points(
    solver: Solver, bands: Sequence[Band], axis: str, fixed: float
) -> tuple[list[Point], list[dict[int, int]], list[str]]:
    """The points, the tie-lines that run on at each end of a band, and warnings. Curves are led into their points."""
    points, running, warnings = [], [], []
    phases, names = solver.layout.phases, solver.layout.names
    for below, above in itertools.pairwise(bands):
        level = below.curves.item(-1)
        running.append(continued(below.top, above.bottom))
        if not below.solved and (name := _stepping(solver, below, above, axis, level, fixed)):
            warnings.append(
                f"G of phase {name!r} steps at {axis} = {level:.9g} {BASE[axis]}, so the diagram has a step there and "
                "no special point. Check the formula on both sides, or choose a range that avoids it."
            )
            continue
        T, P = (level, fixed) if axis == "T" else (fixed, level)
        for change in changes(below.top, above.bottom, running[-1]):
            last = change.ends[-1]
            if change.kind == "critical" and not below.solved and _fades(solver, last, axis, level, fixed):
                continue
            for curve in change.tips:
                (above if last.above else below).curves[curve, 0 if last.above else -1, 0] = last.x2
            compositions = np.array([(end.x1, end.x2) for end in change.ends])
            present = tuple([names[end.phase] for end in change.ends])
            points.append(Point(T, P, present, compositions, change.kind, usual_name(change, phases, axis)))
    return points, running, warnings


def map_diagram(solver: Solver, axis: str, window: tuple[float, float], fixed: float, levels: int) -> Mapped:
    hulls = max(levels // HULL_EVERY, 16)
    bands, tie_lines = sweep_bands(solver, axis, window, fixed, is_logarithmic(axis, window), hulls, levels)
    points, running, warnings = special_points(solver, bands, axis, fixed)
    regions, boundaries = regions_and_boundaries(bands, running, solver.layout.names)
    return Mapped(tie_lines, tuple(points), regions, boundaries, solver.absences() + warnings)
