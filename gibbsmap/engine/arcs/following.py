"""Keep the ends of a sweep's fields, and follow tie-lines from them to the levels between."""

import math

from ..binary.memory import Place, Sweep, Work
from ..binary.slices import put
from ..binary.stencil import guess_state
from ..binary.trace import stays
from ..binary.work import keep, width
from ..inner.phase import apart, copy_fractions, evaluate, marks
from ..jit import kernel
from .places import (
    EXACT,
    HIGH,
    LOW,
    ONE,
    TWO,
    advance,
    between,
    inner_of,
    settle_nearby,
    share_tangent,
)


@kernel
def record(work: Work, sweep: Sweep, index: int, side: int, s: Place) -> None:
    """Keep one end of a field."""
    field = sweep.fields[index]
    put(field, side, s)
    field.slope[side] = s.slope
    if work.phases[s.phase].has_inner:
        copy_fractions(inner_of(work, s).size, s.y, sweep.fractions + (2 * index + side) * work.width)
        field.mark[side], field.scale[side] = marks(inner_of(work, s), s.y)


@kernel
def _recall(work: Work, sweep: Sweep, index: int, side: int, s: Place) -> None:
    field = sweep.fields[index]
    s.phase, s.u, s.x1, s.x2, s.slope = field.phase, field.u[side], field.x1[side], field.x2[side], field.slope[side]
    copy_fractions(work.width, sweep.fractions + (2 * index + side) * work.width, s.y)


@kernel
def _guess(work: Work, sweep: Sweep, k: int, side: int, s: Place) -> bool:
    """Set s at one end of field k by the stencil's polynomial. False if that is far from the straight line."""
    stencil, phase = work.stencil, work.phases[s.phase]
    if not phase.has_inner:
        keep(s, guess_state(work, sweep, k, side))
        return True
    inner, rows = phase.inner, sweep.fractions + (2 * k + side) * work.width
    above, below = rows + 2 * stencil.fields[0] * work.width, rows + 2 * stencil.fields[1] * work.width
    for j in range(inner.size):
        y = 0.0
        for a in range(stencil.count):
            y += stencil.weights[a] * rows[2 * stencil.fields[a] * work.width + j]
        rise, s.y[j] = above[j] - below[j], y
        if not (y > 0 and abs(rise) < 0.05 and abs(y - below[j] - stencil.share * rise) < 0.3 * abs(rise) + 1e-4 * y):
            return False
    found = evaluate(inner, s.y)
    s.x1, s.x2, s.G = inner.x[0], inner.x[1], inner.g
    s.u = s.x2 - s.x1  # only its sign is needed
    return found


@kernel
def _start_smoothly(work: Work, sweep: Sweep, k: int, a: Place, b: Place) -> bool:
    """The chord between two good guesses has the tie-line's slope to rounding. Each end is settled at that slope."""
    a.phase, b.phase = sweep.fields[sweep.n_fields + k].phase, sweep.fields[sweep.n_fields + k + 1].phase
    if not (_guess(work, sweep, k, 1, a) and _guess(work, sweep, k + 1, 0, b) and width(a, b) > 1e-4):
        return False
    m = (b.G - a.G) / width(a, b)
    settled = True
    for s in (a, b):
        settled = settled and (not work.phases[s.phase].has_inner or settle_nearby(work, s, m, 0.0, EXACT, True))
    return settled


@kernel
def _start_safely(work: Work, sweep: Sweep, k: int, side: int, s: Place) -> bool:
    """Set s at one end of field k, from the slices on either side alone."""
    low, high, share = work.arcs.spare[LOW], work.arcs.spare[HIGH], work.stencil.share
    _recall(work, sweep, work.stencil.fields[1] + k, side, low)
    _recall(work, sweep, work.stencil.fields[0] + k, side, high)
    if work.phases[low.phase].has_inner and apart(inner_of(work, low), low.y, high.y, 1) > 0.05:
        for j in range(work.width):  # perhaps they are mirror images, with a saddle between them
            low.y[j] = high.y[j] = low.y[j] if share < 0.5 else high.y[j]
    between(work, low, high, share, s)
    return advance(work, s, s.slope, s.u)


@kernel
def follow(work: Work, sweep: Sweep, k: int) -> float:
    """Solve the tie-line after field k of a new slice, from the slices of the stencil. Gives its slope, or NaN."""
    a, b = work.arcs.spare[ONE], work.arcs.spare[TWO]
    below, above, new = work.stencil.fields[1] + k, work.stencil.fields[0] + k, sweep.n_fields + k
    started = _start_smoothly(work, sweep, k, a, b)
    if not (started or (_start_safely(work, sweep, k, 1, a) and _start_safely(work, sweep, k + 1, 0, b))):
        return math.nan
    gaps = (
        sweep.fields[below + 1].u[0] - sweep.fields[below].u[1],
        sweep.fields[above + 1].u[0] - sweep.fields[above].u[1],
    )
    guessed = gaps[0] + work.stencil.share * (gaps[1] - gaps[0])
    m = share_tangent(work, a, b)
    if a.phase == b.phase and b.u - a.u < 0.5 * guessed:
        return math.nan
    for end in range(2):
        s, side = b if end else a, 1 - end
        record(work, sweep, new + end, side, s)
        f, g, found = sweep.fields[below + end], sweep.fields[above + end], sweep.fields[new + end]
        drift = abs(2 * found.mark[side] - f.mark[side] - g.mark[side]) - 2 * abs(f.mark[side] - g.mark[side])
        # Next to a pure component u spans so much that `stays` would let another branch pass.
        beyond = max(min(f.u[side], g.u[side]) - s.u, s.u - max(f.u[side], g.u[side]))
        if not stays(s, f, g, side) or drift > 0.02 or beyond > 0.3 or (end == 0 and found.u[0] > s.u + 1e-6):
            return math.nan
    return m
