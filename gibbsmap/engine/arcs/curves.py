"""Trace one branch of a phase with internal variables both ways from a minimum, as samples in order of τ."""

import math

from ..binary.envelope import note_absence
from ..binary.memory import MAX_ARCS, OK, TOO_INTRICATE, Place, Work
from ..inner.phase import tilt
from ..jit import kernel
from .places import (
    EXACT,
    ROUGH,
    SEED,
    TRIAL,
    TWIN,
    add_sample,
    between,
    clear_bend,
    copy_place,
    inner_of,
    sample_after,
    separation,
    settle_at,
    tau,
)
from .steps import LOOSEST, STEP, is_dilute, least_stride, stride_from, try_step

_MOST_LANDINGS = 8
UNKNOWN, NEAR_END, WITHIN = range(3)


@kernel
def _lean_at(work: Work, s: Place) -> bool:
    """Set `lean` for a sample again, without moving it: next to the end of its branch it might fall off."""
    inner, at = inner_of(work, s), tau(work, s)
    inner.plane[0], inner.plane[1], inner.plane[2] = -at * s.x2, at * s.x1, work.RT
    found = inner.expand(inner, s.y)
    tilt(inner, 1)
    return found


@kernel
def whether_known(work: Work, s: Place) -> int:
    """Whether a state is on a traced curve: UNKNOWN, NEAR_END of one, or well WITHIN."""
    arcs, at, twin = work.arcs, tau(work, s), work.arcs.spare[TWIN]
    for k in range(arcs.n_curves):
        curve = arcs.curves[k]
        i = sample_after(work, curve, at, work.RT)
        a, b = arcs.samples[max(i - 1, curve.first)], arcs.samples[min(i, curve.stop - 1)]
        if i == curve.first or i == curve.stop:
            goes_on = curve.whole_low if i == curve.first else curve.whole_high
            if (goes_on or abs(at - tau(work, a)) < 1e-6 * work.RT) and separation(work, s, a) < 1e-3:
                return NEAR_END
        elif a.u - 1e-3 <= s.u <= b.u + 1e-3:
            between(work, a, b, (at - tau(work, a)) / (tau(work, b) - tau(work, a)), twin)
            distance = separation(work, s, twin)
            if 1e-3 <= distance < 1.5 * STEP and settle_at(work, twin, at, work.RT, ROUGH):
                distance = separation(work, s, twin)
                _lean_at(work, s)
            if distance < 1e-3:
                within = curve.first + 3 < i < curve.stop - 3 and a.bend > 0 and not work.blurred
                return WITHIN if within else NEAR_END
    return UNKNOWN


@kernel
def _land(work: Work, s: Place, way: float) -> None:
    """Keep a state as a further seed. One that is concave is first carried on until it no longer is."""
    for _ in range(30):
        if s.bend >= 0:
            break
        if not settle_at(work, s, tau(work, s) + 0.3 * way * work.RT, work.RT, ROUGH):
            return
    if s.bend >= 0 and work.arcs.n_landings < _MOST_LANDINGS:
        copy_place(work, s, work.arcs.landings[work.arcs.n_landings])
        work.arcs.n_landings += 1


@kernel
def _extend(work: Work, way: float) -> bool:
    """Add samples after the last, with τ going one way. True if they reach the end of the phase's range."""
    arcs, RT, s = work.arcs, work.RT, work.arcs.spare[TRIAL]
    here = arcs.samples[arcs.n_samples - 1]
    inner, longest, stale = inner_of(work, here), 4 * RT, True
    whole, wall = False, math.inf  # how far off a step has found no minimum
    while work.status == OK:
        if stale and not _lean_at(work, here):
            break
        stride = min(stride_from(work, inner, here, way), longest, wall if wall < LOOSEST * RT else 0.5 * wall)
        if stride == 0 or abs(here.slope) > 1e9:
            whole = True
            break
        stride = max(stride, 1e-7 * RT)
        miss = try_step(work, here, way * stride, s)
        known = whether_known(work, s) if miss == 0 else UNKNOWN
        if known == WITHIN and stride > 0.05 * RT:  # that curve would have led here, so the step left its branch
            miss = 0.01
        stale = miss > 0
        if not stale:
            here, longest = add_sample(work, s), stride * (10.0 if is_dilute(work, s, way) else 2.5)
            wall = wall - stride if wall > 1.01 * stride else math.inf
            if known != UNKNOWN:
                break
        elif stride < RT * least_stride(work, here, s, miss, way):
            if miss < math.inf:
                _land(work, s, way)
            elif not inner.expand(inner, s.y):
                note_absence(work, here.phase, here.x2 if way > 0 else 0.0, 1.0 if way > 0 else here.x2)
            break
        elif miss == math.inf and stride >= LOOSEST * RT:
            wall = stride
        else:
            longest = 0.35 * stride
    copy_place(work, here, s)
    if here.error > EXACT and settle_at(work, s, tau(work, here), RT, EXACT):
        if separation(work, s, here) < 0.005:
            copy_place(work, s, here)
        elif whole:  # the rough sample was just beyond the end of its branch
            _land(work, s, way)
            return False
    return whole


@kernel
def trace_curve(work: Work, seed: Place) -> None:
    arcs = work.arcs
    if arcs.n_curves == MAX_ARCS:
        work.status = TOO_INTRICATE
        return
    curve, samples, held = arcs.curves[arcs.n_curves], arcs.samples, arcs.spare[SEED + 1]
    curve.phase, curve.first = seed.phase, arcs.n_samples
    settle_at(work, seed, tau(work, seed), work.RT, 1e-4)
    clear_bend(work, seed, tau(work, seed))
    add_sample(work, seed)
    curve.whole_low = _extend(work, -1.0)
    own = held.y
    for i in range((arcs.n_samples - curve.first) // 2):
        j = arcs.n_samples - 1 - i
        arcs.spare[SEED + 1] = samples[curve.first + i]
        samples[curve.first + i] = samples[j]
        samples[j] = held
    held.y = own
    curve.whole_high = _extend(work, 1.0)
    curve.stop = arcs.n_samples
    arcs.n_curves += 1
