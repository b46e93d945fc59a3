"""The stable arcs: `arcs.stable`, and `work.hull`.

An arc's tangent of slope m meets x = 0 at Ω(m) = G - m·x, which is concave in m. As m rises, the arc with the least Ω
holds the lead, and hands it on where another's crosses below. That is a tie-line. The difference of two Ω turns where
both arcs have the same x, which is where an azeotrope or a congruent point would come.
"""

import math

from ..binary.memory import MAX_PIECES, NO_MINIMUM, NO_PHASE, OK, TOO_INTRICATE, Arc, Piece, Place, Work
from ..binary.work import EDGE, width
from ..inner.phase import BOUND
from ..jit import kernel
from .cutting import cut_curve
from .places import (
    EXACT,
    ONE,
    PURE,
    ROUGH,
    TWO,
    add_sample,
    copy_place,
    inner_of,
    rounding,
    sample_after,
    separation,
    share_tangent,
    slide,
    sum_of_marks,
    touch_arc,
)
from .seeds import trace_phase

STEEPEST = 1e10  # J/mol


@kernel
def excess(a: Place, b: Place, m: float) -> float:
    """How far b lies above the line of slope m through a."""
    dx = width(a, b)
    return b.G - a.G - (m * dx if abs(dx) > 3e-16 else 0.0)


@kernel
def compare(work: Work, holder: Arc, rival: Arc, m: float, again: bool) -> tuple[float, float, float]:
    """The rival's Ω less the holder's, the same for u, and for du/dm. They are exact where either is near zero.

    The states are left at ONE and TWO, and the search starts from those if the same two arcs are compared `again`.
    """
    a, b = work.arcs.spare[ONE], work.arcs.spare[TWO]
    if not again:
        a.slope = b.slope = math.nan
    give = rival_give = 0.0
    for tolerance in (EXACT if work.blurred else ROUGH, EXACT):
        give = 1 / a.bend if slide(work, holder, m, a, False, tolerance) else 0.0
        rival_give = 1 / b.bend if slide(work, rival, m, b, False, tolerance) else 0.0
        if (
            work.blurred
            or max(a.error, b.error) < 1e-5
            or (abs(excess(a, b, m)) > 1e-6 * work.RT and abs(b.u - a.u) > 3e-3)
        ):
            break
    return excess(a, b, m), b.u - a.u if min(abs(a.u), abs(b.u)) < PURE or a.u * b.u < 0 else 0.0, rival_give - give


@kernel
def _small(work: Work, m: float) -> float:
    """The rounding in what was last compared."""
    a, b = work.arcs.spare[ONE], work.arcs.spare[TWO]
    return rounding(work, abs(a.G) + abs(m * width(a, b)))


@kernel
def closest(work: Work, holder: Arc, rival: Arc, low: float, high: float, share: float) -> tuple[float, float]:
    """The slope at which the rival comes lowest, and its excess there. It starts on the right, and ends on the left."""
    m, gap = low + share * (high - low), math.nan
    for step in range(80):
        gap, ahead, closing = compare(work, holder, rival, m, step > 0)
        low, high = (m, high) if ahead > 0 else (low, m)
        following = m - ahead / closing
        inside = low <= following <= high
        gain = width(work.arcs.spare[ONE], work.arcs.spare[TWO]) * (following - m if inside else high - low)
        if gap < -_small(work, m) or abs(gain) < 1e-5 * abs(gap) + 0.01 * _small(work, m):
            break
        m = following if inside and (step < 6 or step % 2 == 0) else 0.5 * (low + high)
    return m, gap


@kernel
def _crossing(work: Work, holder: Arc, rival: Arc, low: float, high: float, gap: float) -> float:
    """Where the rival goes below the holder. They were last compared at `high`, where it is below by `gap`."""
    m = high
    for step in range(200):
        a, b = work.arcs.spare[ONE], work.arcs.spare[TWO]
        following = m + gap / width(a, b)
        # What Newton's step leaves, where both ends are on smooth stretches.
        rest = (following - m) ** 2 * (a.x1 * a.x2 / a.bend + b.x1 * b.x2 / b.bend) / width(a, b)
        is_exact = abs(gap) < 1e-6 * work.RT and 0 < rest < 1e-13 * work.RT and not work.blurred
        if not low <= following <= high or (step > 8 and step % 2 == 1):
            following = 0.5 * (low + high)
        elif is_exact or abs(following - m) < 1e-9 * work.RT or abs(gap) < 0.02 * _small(work, m):
            return following
        if high - low < 1e-14 * (work.RT + abs(m)):
            break
        m = following
        gap = compare(work, holder, rival, m, True)[0]
        low, high = (m, high) if gap > 0 else (low, m)
    return m


@kernel
def _is_clear(work: Work, holder: Arc, i: int, rival: Arc, j: int, low: float, high: float) -> bool:
    """Whether the samples alone show the rival to stay above, between two slopes before samples i and j.

    A concave Ω lies above its chord, and below each of its tangents.
    """
    samples = work.arcs.samples
    b, next_b = samples[max(j - 1, rival.first)], samples[min(j, rival.stop - 1)]
    if next_b.u <= samples[max(i - 1, holder.first)].u - 1e-4:
        return True
    for k in range(max(i - 1, holder.first), min(i + 1, holder.stop)):
        a, least = samples[k], math.inf
        for m in (low, high):
            gap = excess(a, b, m)
            if next_b.slope > b.slope:
                rise = excess(b, next_b, next_b.slope) - (next_b.slope - b.slope) * b.x2
                gap += (m - b.slope) * (rise / (next_b.slope - b.slope) + b.x2)
            least = min(least, gap)
        if least > (1e-7 if work.blurred else 1e-5) * work.RT:  # the samples are rough
            return True
    return False


@kernel
def _undercut(work: Work, holder: Arc, rival: Arc, start: float, stop: float) -> float:
    """The first slope from `start` at which the rival goes below the holder, or `stop`."""
    samples, m, known = work.arcs.samples, start, False
    i, j = sample_after(work, holder, m, 0.0), sample_after(work, rival, m, 0.0)
    ahead = closing = 0.0
    while m < stop and samples[rival.stop - 1].u > samples[max(i - 1, holder.first)].u - 1e-4:
        end = min(samples[i].slope if i < holder.stop else stop, samples[j].slope if j < rival.stop else stop, stop)
        if end <= m or _is_clear(work, holder, i, rival, j, m, end):
            known = False
        elif samples[max(j - 1, rival.first)].u > samples[min(i, holder.stop - 1)].u + 0.01:  # so it only gains
            gap, known = compare(work, holder, rival, end, False)[0], False
            if gap < -_small(work, end):
                return _crossing(work, holder, rival, m, end, gap)
        else:
            if not known:
                _, ahead, closing = compare(work, holder, rival, m, False)
            gap, next_ahead, next_closing = compare(work, holder, rival, end, False)
            # Where the difference in u turns back near zero, it may have changed sign twice.
            reach = (abs(closing) + abs(next_closing)) * (end - m)
            if closing * next_closing < 0 < ahead * next_ahead and min(abs(ahead), abs(next_ahead)) < reach:
                end = m + (end - m) * min(max(closing / (closing - next_closing), 0.05), 0.95)
                gap, next_ahead, _ = compare(work, holder, rival, end, True)
                next_closing = 0.0
            lowest = end
            if gap >= -_small(work, end) and ahead > 0 > next_ahead:
                lowest, gap = closest(work, holder, rival, m, end, ahead / (ahead - next_ahead))
            if gap < -_small(work, lowest):
                return _crossing(work, holder, rival, m, lowest, gap)
            known, ahead, closing = True, next_ahead, next_closing
        m = max(m, end)
        i += i < holder.stop and samples[i].slope <= m
        j += j < rival.stop and samples[j].slope <= m
    return stop


@kernel
def _leftmost(work: Work) -> int:
    arcs, best = work.arcs, 0
    for k in range(1, arcs.n_arcs):
        a, b = arcs.samples[arcs.arcs[best].first], arcs.samples[arcs.arcs[k].first]
        if excess(a, b, -STEEPEST) < -rounding(work, a.G):
            best = k
    return best


@kernel
def _hand_over(work: Work) -> None:
    """List the arcs that hold the lead, each with the slope at which it loses it."""
    arcs, k, start = work.arcs, _leftmost(work), -STEEPEST
    arcs.n_stable = 0
    for _ in range(MAX_PIECES):
        holder = arcs.arcs[k]
        stop, successor = (max(holder.m, start), k + 1) if holder.m < math.inf else (STEEPEST, -1)
        for j in range(arcs.n_arcs):
            if j != k and not (j == k + 1 and holder.m < math.inf) and not (j == k - 1 and arcs.arcs[j].m < math.inf):
                m = _undercut(work, holder, arcs.arcs[j], start, stop)
                if m < stop:
                    stop, successor = m, j
        if stop > start + 1e-13 * (work.RT + abs(start)):
            piece = arcs.stable[arcs.n_stable]
            piece.phase, piece.arc, piece.m = holder.phase, k, stop if successor >= 0 else math.inf
            arcs.n_stable += 1
        if successor < 0:
            return
        k, start = successor, stop
    work.status = TOO_INTRICATE


@kernel
def _outer_end(work: Work, piece: Piece, way: float) -> Place:
    s = work.arcs.spare[ONE]
    touch_arc(work, work.arcs.arcs[piece.arc], way * STEEPEST, s, True)
    if way * s.u > PURE:
        s.u, s.x1, s.x2 = way * EDGE, 0.5 - 0.5 * way, 0.5 + 0.5 * way
    return add_sample(work, s)


@kernel
def _is_loose(work: Work, arc: Arc, s: Place, m: float) -> bool:
    """Whether s is at an end of an arc that was only found roughly, beyond which its branch may go on a little."""
    return work.phases[arc.phase].has_inner and not (arc.whole_low if m < s.slope else arc.whole_high) and m != s.slope


@kernel
def _leaves_bound(work: Work, a: Place, b: Place) -> bool:
    """Whether a variable is at its bound in one of two like states, and has just left it in the other."""
    inner = inner_of(work, a)
    for j in range(inner.size if work.phases[a.phase].has_inner and work.blurred else 0):
        if inner.kinds[j] == BOUND and min(a.y[j], b.y[j]) < 1e-6 < max(a.y[j], b.y[j]) < 0.1:
            return True
    return False


@kernel
def _tie(work: Work, left: Piece, right: Piece) -> bool:
    """Set the ends of the tie-line between two stable arcs. False if it is none, and one branch only runs on."""
    arcs = work.arcs
    a, b, first, second = arcs.spare[ONE], arcs.spare[TWO], arcs.arcs[left.arc], arcs.arcs[right.arc]
    if first.m == left.m and right.arc == left.arc + 1:  # it was solved already, and both arcs end at it
        left.right, right.left = arcs.samples[first.stop - 1], arcs.samples[second.first]
        return True
    loose = not touch_arc(work, first, left.m, a, True) and _is_loose(work, first, a, left.m)
    loose |= not touch_arc(work, second, left.m, b, True) and _is_loose(work, second, b, left.m)
    left.right, right.left = add_sample(work, a), add_sample(work, b)
    unlike = separation(work, a, b) if left.phase == right.phase else math.nan
    if unlike == unlike and abs(b.u - a.u) < 1e-6 and work.phases[a.phase].has_inner:  # mirror images, perhaps
        unlike = min(unlike, abs(sum_of_marks(work, a) - sum_of_marks(work, b)) * 10)
    meet = b.u - a.u < 1e-3 and first.curve != second.curve and unlike < (0.003 if loose else 1e-4)
    if meet or (unlike == unlike and b.u <= a.u):
        return unlike > 0.03
    if loose:
        m = share_tangent(work, a, b)
        near = max(separation(work, a, left.right), separation(work, b, right.left)) < 0.03
        if (
            m == m
            and near
            and not (a.phase == b.phase and b.u - a.u < 3e-5 and _leaves_bound(work, left.right, right.left))
        ):
            copy_place(work, a, left.right)
            copy_place(work, b, right.left)
            left.m = m
        elif (
            left.phase == right.phase
            and right.left.u - left.right.u < 0.005
            and _leaves_bound(work, left.right, right.left)
        ):
            return False  # one curve was left a little short of where it runs into the other
    return True


@kernel
def _is_blur(work: Work, a: Place, b: Place) -> bool:
    """Whether a tie-line is only rounding on an ordering line: it has no width, and the order at an end is slight."""
    if a.phase != b.phase or b.u - a.u > 3e-5 or not work.phases[a.phase].has_inner:
        return False
    if separation(work, a, b) > 0.01 or _leaves_bound(work, a, b):
        return _leaves_bound(work, a, b)
    inner = inner_of(work, a)
    for k in range(2 * inner.n_alike):
        y, i, j = (b if k & 1 else a).y, inner.alike[k & ~1], inner.alike[k | 1]
        if 1e-7 < abs(y[i] - y[j]) / (y[i] + y[j]) < 0.03 and 1e-3 < y[i] < 0.5:
            return True
    return False


@kernel
def find_hull(work: Work) -> None:
    """Trace the phases with internal variables, and join their arcs with those of the formulas."""
    arcs = work.arcs
    arcs.n_dips = 0
    for p in range(work.n_phases):
        if work.phases[p].has_inner and work.status == OK:
            work.phases[p].inner.fault = 0
            trace_phase(work, p)
            for k in range(arcs.n_curves):
                cut_curve(work, arcs.curves[k])
            work.patience -= work.phases[p].inner.effort * work.phases[p].inner.size // 4
            work.phases[p].inner.effort = 0
            if work.phases[p].inner.fault:
                work.status = NO_MINIMUM
    if work.status == OK and arcs.n_arcs == 0:
        work.status = NO_PHASE
    if work.status == OK:
        _hand_over(work)
    if work.status != OK:
        return
    stable, last = arcs.stable, arcs.n_stable - 1
    stable[0].left, stable[last].right = _outer_end(work, stable[0], -1.0), _outer_end(work, stable[last], 1.0)
    work.n_hull, start = 0, 0
    for k in range(arcs.n_stable):
        if k == last or (
            _tie(work, stable[k], stable[k + 1]) and not _is_blur(work, stable[k].right, stable[k + 1].left)
        ):
            piece = work.hull[work.n_hull]
            piece.phase, piece.m, piece.left, piece.right = (
                stable[k].phase,
                stable[k].m,
                stable[start].left,
                stable[k].right,
            )
            piece.low, piece.high = piece.left, piece.right
            work.n_hull, start = work.n_hull + 1, k + 1
    if max(stable[0].left.x2, stable[last].right.x1) > 1e-9:
        work.status = NO_PHASE
