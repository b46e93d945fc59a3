"""What the sweep and the flash ask of the arcs, and the entry that connects them."""

import math

from ..binary.memory import Arcs, Place, Sweep, Work
from ..binary.slices import put
from ..binary.trace import stays
from ..binary.work import keep, load, width
from ..inner.phase import Inner, apart, copy_fractions, marks
from ..jit import entry, exported, kernel
from ..structs import Doubles, Pointer
from .crossings import find_hull
from .cutting import add_formula
from .margins import measure, remeasure
from .places import (
    HIGH,
    LOW,
    ONE,
    TWO,
    advance,
    between,
    copy_place,
    hold_at,
    inner_of,
    share_tangent,
    tau,
    touch_arc,
)

SPARE = 24  # rows of fractions that come before the samples'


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
def follow(work: Work, sweep: Sweep, k: int) -> float:
    """Solve the tie-line after field `new` from those after two other fields. Gives its slope, or NaN."""
    spare, stencil = work.arcs.spare, work.stencil
    below, above, new, share = stencil.fields[1] + k, stencil.fields[0] + k, sweep.n_fields + k, stencil.share
    a, b, low, high = spare[ONE], spare[TWO], spare[LOW], spare[HIGH]
    for end in range(2):
        s = b if end else a
        _recall(work, sweep, below + end, 1 - end, low)
        _recall(work, sweep, above + end, 1 - end, high)
        if work.phases[low.phase].has_inner and apart(inner_of(work, low), low.y, high.y, 1) > 0.05:
            for j in range(work.width):  # perhaps they are mirror images, with a saddle between them
                low.y[j] = high.y[j] = low.y[j] if share < 0.5 else high.y[j]
        between(work, low, high, share, s)
        if not advance(work, s, s.slope, s.u):
            return math.nan
    guessed = b.u - a.u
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


@kernel
def at_feed(work: Work, z: Place) -> bool:
    """Fill in the stable state of a phase at a composition. Where many slopes would do, it has the middle one."""
    arcs, s, k = work.arcs, work.arcs.spare[ONE], 0
    while k + 1 < arcs.n_stable and (arcs.stable[k].phase != z.phase or arcs.stable[k].right.u < z.u - 1e-12):
        k += 1
    piece = arcs.stable[k]
    arc, low, high = arcs.arcs[piece.arc], piece.left, piece.right
    low_slope, high_slope = arcs.stable[k - 1].m if k else low.slope, min(piece.m, max(high.slope, low.slope))
    if high.u - low.u < 1e-13:
        touch_arc(work, arc, 0.5 * (low_slope + (piece.m if piece.m < math.inf else high_slope)), s, True)
        s.slope = 0.5 * (low_slope + (piece.m if piece.m < math.inf else high_slope))
    else:
        for i in range(arc.first, arc.stop):
            sample = arcs.samples[i]
            if low.slope < sample.slope < high.slope and abs(sample.u - z.u) > 1e-4:
                low, high = (sample, high) if sample.u < z.u else (low, sample)
        nearer = low if z.u - low.u < high.u - z.u else high
        copy_place(work, nearer, s)
        if high.u - low.u < 30:
            between(work, low, high, (z.u - low.u) / (high.u - low.u), s)
        if not advance(work, s, s.slope, s.u) or not hold_at(work, s, z.u, tau(work, low), tau(work, high)):
            return False
    G, where = s.G + s.slope * width(s, z), load(z)
    copy_place(work, s, z)
    keep(z, where)
    z.G, z.slope = G, s.slope + (min(s.bend, 1e3 * work.RT) * (z.u - s.u) if abs(s.u) > 200 else 0.0)
    return True


@entry
def connect(
    work: Work, arcs: Arcs, inners: Pointer[Inner], samples: Pointer[Place], fractions: Doubles, size: int
) -> None:
    """Give a prepared Work its phases with internal variables, in order. `fractions` has rows of the largest `size`."""
    arcs.add_formula, arcs.find_hull, arcs.measure = exported(add_formula), exported(find_hull), exported(measure)
    arcs.remeasure, arcs.record, arcs.follow = exported(remeasure), exported(record), exported(follow)
    arcs.at_feed, arcs.samples, arcs.fractions = exported(at_feed), samples, fractions + SPARE * size
    work.arcs, work.width, work.feed.y = arcs, size, fractions
    for k in range(12):
        arcs.spare[k].y = fractions + (1 + k) * size
    for k in range(8):
        arcs.landings[k].y = fractions + (13 + k) * size
    for p in range(work.n_phases):
        phase = work.phases[p]
        if phase.has_inner:
            phase.inner, inners = inners[0], inners + 1
            phase.inner.parameters, phase.inner.c = phase.parameters, phase.c
            work.blurred |= phase.switches or phase.inner.n_alike > 0
            work.cost += 20 + (phase.inner.n_seeds + 20) * phase.inner.size**2 // 4
