"""What the sweep and the flash ask of the arcs, and the entry that connects them."""

import math

from ..binary.memory import Arcs, Place, Work
from ..binary.work import keep, load, width
from ..inner.phase import Inner
from ..jit import entry, exported, kernel
from ..structs import Doubles, Pointer
from .crossings import find_hull
from .cutting import add_formula
from .following import follow, record
from .margins import measure, remeasure
from .places import (
    ONE,
    advance,
    between,
    copy_place,
    hold_at,
    tau,
    touch_arc,
)

SPARE = 24  # rows of fractions that come before the samples'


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
