"""The margins of binary/margins.py, for arcs: each least distance of an arc from the hull, and each least bend."""

import math

from ..binary.margins import add_margin, is_stable
from ..binary.memory import CURVATURE, DISTANCE, END, Arc, Margin, Piece, Place, Sweep, Work
from ..binary.work import EDGE
from ..inner.phase import copy_fractions
from ..jit import kernel
from ..structs import Doubles
from .crossings import closest, compare, excess
from .cutting import least_bend
from .places import (
    HIGH,
    LOW,
    MIDDLE,
    ONE,
    PURE,
    THREE,
    TWO,
    advance,
    copy_place,
    hold_at,
    inner_of,
    rounding,
    sample_after,
    separation,
    share_tangent,
    sharpen,
    step_to,
    sum_of_marks,
    tau,
    touch_arc,
)


@kernel
def _store(work: Work, s: Place, y: Doubles) -> None:
    if work.phases[s.phase].has_inner:
        copy_fractions(inner_of(work, s).size, s.y, y)


@kernel
def _keep_places(work: Work, margin: Margin, s: Place, a: Place, b: Place, m: float) -> None:
    margin.u, margin.ua, margin.ub, margin.m = s.u, a.u, b.u, m
    _store(work, s, margin.y)
    _store(work, a, margin.y + work.width)
    _store(work, b, margin.y + 2 * work.width)


@kernel
def _add(work: Work, sweep: Sweep, kind: int, value: float, s: Place, a: Place, b: Place, m: float) -> None:
    """Measured from a alone, if b is that too."""
    margin = sweep.margins[sweep.n_margins]
    margin.y = sweep.fractions + (2 * sweep.field_room + 3 * sweep.n_margins) * work.width
    margin.a, margin.b = a.phase, b.phase if a.u < b.u else -1
    _keep_places(work, margin, s, a, b, m)
    add_margin(sweep, kind, s.phase, s.u, s.x2, value, rounding(work, 0.0 if kind == CURVATURE else a.G))
    if work.phases[s.phase].has_inner:
        margin.mark = sum_of_marks(work, s)


@kernel
def _u_at(work: Work, arc: Arc, m: float) -> float:
    """Roughly."""
    i = sample_after(work, arc, m, 0.0)
    a, b = work.arcs.samples[max(i - 1, arc.first)], work.arcs.samples[min(i, arc.stop - 1)]
    return a.u + (b.u - a.u) * (m - a.slope) / (b.slope - a.slope) if a.slope < b.slope else a.u


@kernel
def _is_own(arc: Arc, work: Work, s: Place, m: float) -> bool:
    """Whether s is a true state of its branch at slope m, and not only where the arc was cut off."""
    return abs(s.slope - m) < 1e-6 * work.RT or (arc.whole_low if m < s.slope else arc.whole_high)


@kernel
def _over_field(work: Work, sweep: Sweep, arc: Arc, piece: Piece, low: float) -> None:
    """Each place where the arc has the x of a stable piece at the same slope, from slope `low` on."""
    arcs, holder = work.arcs, work.arcs.arcs[piece.arc]
    samples, a, s = arcs.samples, arcs.spare[ONE], arcs.spare[TWO]
    if samples[arc.first].u > piece.right.u or samples[arc.stop - 1].u < piece.left.u:
        return
    m = low if low > -math.inf else samples[holder.first].slope
    high = piece.m if piece.m < math.inf else samples[holder.stop - 1].slope
    j, before, was_ahead = sample_after(work, arc, m, 0.0), m, 0.0
    while before < high:
        u, held = _u_at(work, arc, m), _u_at(work, holder, m)
        ahead = 0.0 if min(abs(u), abs(held)) > 30 else u - held
        if 0 < abs(ahead) < 0.1:
            ahead = compare(work, holder, arc, m, False)[1]
        if was_ahead > 0 > ahead:
            at, gap = closest(work, holder, arc, before, m, was_ahead / (was_ahead - ahead))
            if _is_own(arc, work, s, at):
                _add(work, sweep, DISTANCE, gap, s, a, a, at)
        before, was_ahead = m, ahead
        m, j = min(samples[j].slope, high) if j < arc.stop else high, j + 1


@kernel
def measure(work: Work, sweep: Sweep) -> None:
    arcs, stable, s = work.arcs, work.arcs.stable, work.arcs.spare[THREE]
    for j in range(arcs.n_arcs):
        arc = arcs.arcs[j]
        for side in range(2):
            own = arcs.samples[arc.stop - 1 if side else arc.first]
            held = stable[arcs.n_stable - 1].right if side else stable[0].left
            if own.u * (2 * side - 1) > PURE:
                _add(work, sweep, END, own.G - held.G, own, held, held, own.slope)
        for k in range(arcs.n_stable):
            piece = stable[k]
            if piece.arc == j:
                continue
            _over_field(work, sweep, arc, piece, stable[k - 1].m if k else -math.inf)
            if k + 1 < arcs.n_stable and stable[k + 1].arc != j:
                a, b, m = piece.right, stable[k + 1].left, piece.m
                if a.u - 0.1 <= _u_at(work, arc, m) <= b.u + 0.1 and a.u < b.u:
                    touch_arc(work, arc, m, s, True)
                    if a.u <= s.u <= b.u and _is_own(arc, work, s, m):
                        _add(work, sweep, DISTANCE, excess(a, s, m), s, a, b, m)
    for k in range(arcs.n_dips):
        dip = arcs.samples[arcs.dips[k]]
        if is_stable(work, dip.phase, dip.u, dip.u):
            _add(work, sweep, CURVATURE, dip.bend, dip, dip, dip, dip.slope)


@kernel
def _resume(work: Work, margin: Margin, k: int, s: Place) -> bool:
    """Set s as place k of a margin would be at this level."""
    s.phase, u = (margin.phase, margin.u) if k == 0 else (margin.a, margin.ua) if k == 1 else (margin.b, margin.ub)
    s.x1 = 1 / (1 + math.exp(u))
    s.x2 = 1 / (1 + math.exp(-u))
    copy_fractions(work.width, margin.y + k * work.width, s.y)
    if margin.kind == END:
        return advance(work, s, margin.m, math.copysign(EDGE, u))
    return advance(work, s, margin.m, u)


@kernel
def _least_bend_near(work: Work, margin: Margin) -> float:
    spare = work.arcs.spare
    low, best, high, reach = spare[LOW], spare[MIDDLE], spare[HIGH], 0.004 * work.RT
    if not (_resume(work, margin, 0, best) and hold_at(work, best, margin.u, -math.inf, math.inf)):
        return math.nan
    for _ in range(14):
        copy_place(work, best, low)
        copy_place(work, best, high)
        if not (sharpen(work, low, tau(work, best) - reach) and sharpen(work, high, tau(work, best) + reach)):
            break
        if best.bend <= min(low.bend, high.bend):
            least_bend(work)
            _keep_places(work, margin, best, best, best, best.slope)
            return best.bend
        copy_place(work, low if low.bend < high.bend else high, best)
        reach *= 1.6
    return math.nan


@kernel
def remeasure(work: Work, margin: Margin) -> float:
    """As in binary/margins.py. The margin is a copy, and takes fractions of its own."""
    spare = work.arcs.spare
    s, a, b, own = spare[THREE], spare[ONE], spare[TWO], work.arcs.fractions + -3 * work.width
    copy_fractions(3 * work.width, margin.y, own)
    margin.y = own
    if margin.kind == CURVATURE:
        return _least_bend_near(work, margin)
    if not (_resume(work, margin, 0, s) and _resume(work, margin, 1, a)):
        return math.nan
    m = margin.m
    if margin.b >= 0:
        m = share_tangent(work, a, b) if _resume(work, margin, 2, b) else math.nan
    for _ in range(0 if margin.kind == END else 25):
        if margin.b < 0:  # the slope at which both have the same x
            give, held_give = step_to(work, s, 1.0), step_to(work, a, 1.0)
            ahead = s.u + give * (m - s.slope) - a.u - held_give * (m - a.slope)
            if held_give > give:
                m += min(max(ahead / (held_give - give), -3 * work.RT), 3 * work.RT)
            elif ahead != 0:
                return math.nan
        du, held_du = step_to(work, s, m - s.slope), step_to(work, a, m - a.slope)
        gain = max(abs(du * (m - s.slope)) * s.x1 * s.x2, abs(held_du * (m - a.slope)) * a.x1 * a.x2)
        if not (advance(work, s, m, s.u + du) and (margin.b >= 0 or advance(work, a, m, a.u + held_du))):
            return math.nan
        if gain < 1e-11 * work.RT:
            break
    else:
        if margin.kind != END:
            return math.nan
    for k in range(1 + (margin.b >= 0)):  # a branch that has ended falls into another
        other = b if k else a
        if other.phase == s.phase and separation(work, s, other) < 1e-4:
            return math.nan
    _keep_places(work, margin, s, a, b if margin.b >= 0 else a, m)
    return s.G - a.G if margin.kind == END else excess(a, s, m)
