"""Trace the boundaries between the hulls: enough tie-lines, and more where a boundary bends."""

import math

from ..jit import kernel
from .memory import (
    OK,
    Field,
    Place,
    Sweep,
    Work,
)
from .slices import add_hull, go_to, has_room, link, neighbour, put, resolution, shift
from .stencil import choose_stencil, guess_state
from .tangent import follow
from .work import (
    State,
)

# The straight line between two slices strays about this far from a boundary, in x.
SAG = 2e-4


@kernel
def stays(s: State | Place, f: Field, g: Field, side: int) -> bool:
    """Whether a followed end is still on the boundary that it started from."""
    return abs(2 * s.u - f.u[side] - g.u[side]) <= 2 * abs(f.u[side] - g.u[side]) + 0.02


@kernel
def _follow_slice(work: Work, sweep: Sweep, i: int, t: float) -> bool:
    """Add the slice at t by Newton's method from slice i and the next. False if any tie-line does not follow."""
    low = sweep.slices[i]
    high, fields, new = sweep.slices[low.after], sweep.fields, sweep.n_fields
    m_before = -math.inf
    choose_stencil(work.stencil, sweep.slices, i, t)
    go_to(work, sweep, t)
    for k in range(low.n_fields):
        fields[new + k] = fields[low.fields + k]
    for k in range(low.n_fields - 1 if work.width else 0):
        m = work.arcs.follow(work, sweep, k)
        if not m > m_before:
            return False
        m_before = m
    for k in range(0 if work.width else low.n_fields - 1):
        f, g = fields[low.fields + k], fields[high.fields + k]
        next_f, next_g = fields[low.fields + k + 1], fields[high.fields + k + 1]
        a, b = guess_state(work, sweep, k, 1), guess_state(work, sweep, k + 1, 0)
        guessed = b.u - a.u
        a, b, m = follow(work, f.phase, next_f.phase, a, b)
        collapsed = f.phase == next_f.phase and b.u - a.u < 0.5 * guessed
        if not m > m_before or collapsed or not (stays(a, f, g, 1) and stays(b, next_f, next_g, 0)):
            return False
        put(fields[new + k], 1, a)
        put(fields[new + k + 1], 0, b)
        m_before = m
    link(sweep, i, t, low.n_fields, True)
    return True


@kernel
def _add_between(work: Work, sweep: Sweep, i: int, t: float) -> bool:
    """Add a slice after slice i. False if it took a hull, and the hull shows other phases."""
    if not has_room(work, sweep, sweep.slices[i].n_fields):
        return False
    return _follow_slice(work, sweep, i, t) or shift(sweep, i, add_hull(work, sweep, i, t)) < math.inf


@kernel
def _drawn(sweep: Sweep, t: float) -> float:
    """The level on the scale along which slices are spread evenly."""
    return t if sweep.even else math.exp(t)


@kernel
def _spread(work: Work, sweep: Sweep, levels: int) -> bool:
    """Make at least `levels` slices that have tie-lines."""
    slices = sweep.slices
    extent, i = 0.0, 0
    while slices[i].after >= 0:
        if slices[i].n_fields > 1 and neighbour(slices, i, True) >= 0:
            extent += _drawn(sweep, slices[slices[i].after].t) - _drawn(sweep, slices[i].t)
        i = slices[i].after
    i = 0
    while slices[i].after >= 0:
        j = slices[i].after
        if slices[i].n_fields > 1 and neighbour(slices, i, True) >= 0:
            low, high = _drawn(sweep, slices[i].t), _drawn(sweep, slices[j].t)
            room = (slices[j].t - slices[i].t) / resolution(sweep, slices[j].t)
            parts = min(math.ceil(levels * (high - low) / extent), int(room / 16))
            for k in range(1, parts):
                level = low + (high - low) * k / parts
                if not _add_between(work, sweep, slices[j].before, level if sweep.even else math.log(level)):
                    return False
        i = j
    return True


@kernel
def _sag(sweep: Sweep, i: int, j: int, outer: int) -> float:
    """How far a boundary strays from the straight line between slices i and j, by the parabola through a third."""
    a, b, c = sweep.slices[i], sweep.slices[j], sweep.slices[outer]
    share, worst = (c.t - a.t) / (b.t - a.t), 0.0
    # In a P sweep the line may be drawn straight in P or in ln P.
    skew = 0.0 if sweep.along_T else min(abs(b.t - a.t), 4.0) / 8
    for k in range(1, 2 * a.n_fields - 1):
        side = k & 1
        xa, xb = sweep.fields[a.fields + (k >> 1)].x2[side], sweep.fields[b.fields + (k >> 1)].x2[side]
        off = sweep.fields[c.fields + (k >> 1)].x2[side] - xa - share * (xb - xa)
        worst = max(worst, abs(off / (4 * share * (share - 1))) + skew * abs(xb - xa))
    return worst


@kernel
def _smooth(work: Work, sweep: Sweep) -> bool:
    slices, i = sweep.slices, 0
    while slices[i].after >= 0:
        j, sag = slices[i].after, 0.0
        room = (slices[j].t - slices[i].t) / resolution(sweep, slices[j].t)
        if slices[i].n_fields > 1 and neighbour(slices, i, True) >= 0 and room > (1e6 if work.blurred else 16):
            for outer in (neighbour(slices, i, False), neighbour(slices, j, True)):
                if outer >= 0:
                    sag = max(sag, _sag(sweep, i, j, outer))
        if not sag > SAG or (shift(sweep, i, j) < SAG and sag < 10 * SAG):
            i = j
        elif not _add_between(work, sweep, i, 0.5 * (slices[i].t + slices[j].t)):
            return False
    return True


@kernel
def trace(work: Work, sweep: Sweep, levels: int) -> bool:
    """Fill in the bands. If that brings new phases to light, drop what was followed and give False."""
    if (_spread(work, sweep, levels) and _smooth(work, sweep)) or work.status != OK:
        return True
    slices, i = sweep.slices, 0
    while slices[i].after >= 0:
        j = slices[i].after
        while slices[j].followed:
            j = slices[j].after
        slices[i].after, slices[j].before = j, i
        i = j
    return False
