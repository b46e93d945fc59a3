"""Searches along the composition axis at one level. Each keeps a bracket, so each ends."""

import math
from typing import Any

from .jit import kernel
from .work import State, finite, noise, state

ENERGY, SLOPE, BEND = range(3)

_GOLDEN = (3 - math.sqrt(5)) / 2


@kernel
def root(work: Any, what: int, p: int, q: int, low: float, high: float, f_low: float, f_high: float) -> float:
    """The u at which phases p and q have equal ENERGY or SLOPE, or p has no BEND. f is p's value less q's."""
    u = low + (high - low) * f_low / (f_low - f_high)
    u_before, f_before = (low, f_low) if abs(f_low) < abs(f_high) else (high, f_high)
    if not low < u < high:
        u = 0.5 * (low + high)
    for step in range(200):
        a, straight = state(work, p, u), 0.0  # a Newton step ends the search if it is shorter than `straight`
        if what == BEND:
            if abs(a.bend) <= 1e-8 * min(abs(f_low), abs(f_high)) + 0.25 * noise(work, 0.0):
                return u
            f, rate = a.bend, (a.bend - f_before) / (u - u_before)
        else:
            b = state(work, q, u)
            f = a.G - b.G if what == ENERGY else a.slope - b.slope
            rate = (a.slope - b.slope) * a.x1 * a.x2 if what == ENERGY else a.bend - b.bend
            straight = 1e-10 if what == SLOPE else min(1e-10, abs(1e-3 * (a.slope - b.slope) / (a.bend - b.bend)))
        u_before, f_before = u, f
        if (f < 0) == (f_low < f_high):
            low = u
        else:
            high = u
        u -= f / rate
        if abs(u - u_before) < straight and low <= u <= high:
            return u
        if not low < u < high or (step > 8 and step % 2 == 1):
            u = 0.5 * (low + high)
        if high - low < 1e-14 * (1 + abs(u)):
            break
    return u


@kernel
def least_bend(work: Any, p: int, low: float, high: float) -> State:
    """The least convex state between two compositions, by golden section."""
    best = state(work, p, low + _GOLDEN * (high - low))
    while high - low > 3e-8:
        u = best.u + _GOLDEN * (high - best.u if high - best.u > best.u - low else low - best.u)
        trial = state(work, p, u)
        if trial.u != u:
            break
        if trial.bend < best.bend:
            best, trial = trial, best
        if trial.u < best.u:
            low = trial.u
        else:
            high = trial.u
    return best


@kernel
def last_finite(work: Any, p: int, inside: State, outside: float) -> State:
    """The state nearest to `outside` at which G is finite."""
    # Most often G fails only at the very end of its range, as 0·ln 0.
    u = outside + math.copysign(4e-15 * (1 + abs(outside)), inside.u - outside)
    while abs(inside.u - outside) > 6e-15 * (1 + abs(outside)):
        trial = state(work, p, u)
        if finite(trial):
            inside = trial
        else:
            outside = u
        u = 0.5 * (inside.u + outside)
    return inside
