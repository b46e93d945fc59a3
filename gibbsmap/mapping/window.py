"""Find a range of T or P that shows a system's features."""

import itertools
import math

import numpy as np

from ..engine.survey import survey
from ..records import Point
from .bands import sweep_bands
from .diagram import special_points
from .solver import Solver

SEARCHED = {"T": (0.05, 20_000.0), "P": (1e-99, 1e6)}
FEATURELESS = {"T": (250.0, 450.0), "P": (0.0, 2.0)}

SOLID, LIQUID, VAPOUR = 1, 2, 4
STATE_BIT = {"solid": SOLID, "liquid": LIQUID, "vapour": VAPOUR}


def _sensible_span(states: list[int]) -> tuple[int, int] | None:
    """The part of a survey, from cold to hot, in which the formulas make sense. A level without a hull is 0.

    Far from their data, formulas bring a vapour back in the cold, and solids or liquids back in the heat. So the span
    is grown from the level at which the hottest state last takes over, and ends where a state would return.
    """
    hottest = max(states).bit_length() and 1 << max(states).bit_length() - 1
    for k in range(len(states) - 1, 0, -1):
        if states[k] & hottest and 0 < states[k - 1] < hottest:
            low, high = k - 1, k
            while low > 0 and 0 < states[low - 1] < hottest:
                low -= 1
            while high + 1 < len(states) and states[high + 1] and states[high] != hottest:
                high += 1
            if hottest == LIQUID:  # a gap in the melt may close far above the last solid
                while high + 1 < len(states) and states[high + 1] == LIQUID:
                    high += 1
            return low, high
    runs = [list(run) for found, run in itertools.groupby(range(len(states)), lambda k: states[k] > 0) if found]
    longest = max(runs, key=len, default=[])
    return (longest[0], longest[-1]) if len(longest) > 1 else None


def sensible_range(solver: Solver, axis: str, fixed: float) -> tuple[float, float] | None:
    """The range of the axis in which to look for features, if there is any."""
    levels = np.geomspace(*SEARCHED[axis], 90)[:: 1 if axis == "T" else -1].copy()
    other = np.full(len(levels), fixed)
    bits = np.array([STATE_BIT[phase.state] for phase in solver.layout.phases])
    states = np.empty(len(levels), np.int64)
    survey(solver.work, *((levels, other) if axis == "T" else (other, levels)), bits, states)
    span = _sensible_span(states.tolist())
    return span and (min(levels[span[0]], levels[span[1]]), max(levels[span[0]], levels[span[1]]))


def _worth_showing(points: list[Point], states: dict[str, str]) -> list[Point]:
    """Leave out what lies so far from the pure components' transitions that it is only a formula's extrapolation."""
    pure = [point.T for point in points if point.kind == "pure"]
    if not pure:
        return points
    kept = []
    for point in points:
        with_solid = any(states[name] == "solid" for name in point.phases)
        if point.name.startswith("lower critical") and point.T > max(pure):
            break
        if point.kind != "critical" or (0.2 if with_solid else 0.7) * min(pure) < point.T < 4 * max(pure):
            kept += [point] if point.T > 0.1 * min(pure) else []
    return kept


def _padded(points: list[Point], axis: str) -> tuple[float, float]:
    levels = [getattr(point, axis) for point in points]
    low, high = min(levels), max(levels)
    if axis == "P" and high >= 100 * low:
        factor = max((high / low) ** 0.06, math.sqrt(1001 * low / high), 2.0)
        return low / factor, high * factor
    span = high - low if high - low > 1e-9 * high else high * (0.8 if len(points) == 1 else 0.1)
    # A gap or a three-phase line has more to show beyond it than a boiling point has.
    below = 0.25 if points[0].kind == "three-phase" or points[0].name.startswith("upper") else 0.08
    above = 0.25 if points[-1].kind == "three-phase" or points[-1].name.startswith("lower") else 0.08
    return max(low - below * span, 0.5 * low if axis == "T" else 0.0), high + above * span


def find_window(solver: Solver, axis: str, fixed: float) -> tuple[float, float] | None:
    """A range around the special points, or None if there is none to be found."""
    span = sensible_range(solver, axis, fixed)
    points: list[Point] = []
    if span is not None:
        bands, _ = sweep_bands(solver, axis, span, fixed, True, 100, 0)
        points = special_points(solver, bands, axis, fixed)[0]
    solver.reset()
    if axis == "T":
        points = _worth_showing(points, {phase.name: phase.state for phase in solver.layout.phases})
    if span is None or not points:
        return None
    low, high = _padded(points, axis)
    return (max(low, span[0]) if axis == "T" else low), high
