"""Guess a new slice by a polynomial through those around it."""

import math

from ..jit import kernel
from ..structs import Pointer
from .memory import (
    STENCIL,
    Slice,
    Stencil,
    Sweep,
    Work,
)
from .slices import neighbour
from .work import (
    State,
    state_at,
)


@kernel
def _weigh(stencil: Stencil, t: float) -> float:
    """Set Lagrange's weights for level t, and give the factor by which they magnify errors."""
    total = 0.0
    for a in range(stencil.count):
        above = below = 1.0
        for b in range(stencil.count):
            above *= t - stencil.t[b] if a != b else 1.0
            below *= stencil.t[a] - stencil.t[b] if a != b else 1.0
        stencil.weights[a] = above / below
        total += abs(stencil.weights[a])
    return total


@kernel
def choose_stencil(stencil: Stencil, slices: Pointer[Slice], i: int, t: float) -> None:
    """For a slice at t after slice i. A polynomial through so many mostly leaves Newton's method a single step."""
    k, stencil.count = slices[i].after, 0
    while k >= 0 and stencil.count < STENCIL:
        if stencil.count < 2 or stencil.t[stencil.count - 1] - slices[k].t > 0.2 * (t - slices[i].t):
            stencil.t[stencil.count], stencil.fields[stencil.count] = slices[k].t, slices[k].fields
            stencil.count += 1
        k = neighbour(slices, k, False)
    stencil.share = (t - stencil.t[1]) / (stencil.t[0] - stencil.t[1])
    while not _weigh(stencil, t) < 100 and stencil.count > 2:
        stencil.count -= 1


@kernel
def guess_state(work: Work, sweep: Sweep, k: int, side: int) -> State:
    """One end of field k of the new slice. A guess that is not between its neighbours gives way to a straight line."""
    stencil, x1, x2 = work.stencil, 0.0, 0.0
    f, g = sweep.fields[stencil.fields[1] + k], sweep.fields[stencil.fields[0] + k]
    if f.u[side] == g.u[side]:
        return state_at(work, f.phase, f.u[side], f.x1[side], f.x2[side])
    for a in range(stencil.count):
        known = sweep.fields[stencil.fields[a] + k]
        x1, x2 = x1 + stencil.weights[a] * known.x1[side], x2 + stencil.weights[a] * known.x2[side]
    if not ((x2 - f.x2[side]) * (g.x2[side] - x2) if x2 < x1 else (x1 - f.x1[side]) * (g.x1[side] - x1)) > 0:
        x1 = f.x1[side] + stencil.share * (g.x1[side] - f.x1[side])
        x2 = f.x2[side] + stencil.share * (g.x2[side] - f.x2[side])
    x1, x2 = (1 - x2, x2) if x2 < x1 else (x1, 1 - x1)
    return state_at(work, f.phase, math.log(x2 / x1), x1, x2)
