"""Cut curves at their spinodals into convex arcs: `arcs.arcs`. A gap too narrow to find by its depth is solved here."""

import math

from ..binary.memory import MAX_ARCS, MAX_PIECES, TOO_INTRICATE, Arc, Place, Work
from ..binary.tangent import BEYOND, NARROW
from ..binary.work import keep, node, node_after, noise
from ..inner.phase import ordering
from ..jit import kernel
from .places import (
    EXACT,
    HIGH,
    LOW,
    MIDDLE,
    ONE,
    TRIAL,
    TWO,
    add_sample,
    between,
    clear_bend,
    copy_place,
    hold_at,
    inner_of,
    separation,
    settle_at,
    share_tangent,
    sharpen,
    tau,
)

_THINNED = 5  # one in so many of a formula's nodes is a sample


@kernel
def _open_arc(work: Work, p: int, curve: int) -> Arc:
    arcs = work.arcs
    if arcs.n_arcs == MAX_ARCS:
        work.status, arcs.n_arcs = TOO_INTRICATE, MAX_ARCS - 1
    arc = arcs.arcs[arcs.n_arcs]
    arc.phase, arc.curve, arc.first, arc.m, arc.whole_low, arc.whole_high = (
        p,
        curve,
        arcs.n_samples,
        math.inf,
        False,
        False,
    )
    arcs.n_arcs += 1
    return arc


@kernel
def add_formula(work: Work) -> None:
    """Make arcs of the hull just found, which is one formula's own."""
    s, curve = work.arcs.spare[TRIAL], work.arcs.n_samples
    for k in range(work.n_hull):
        piece = work.hull[k]
        arc = _open_arc(work, piece.phase, curve)
        piece.low, piece.high = piece.left, piece.right
        arc.piece, arc.m, arc.whole_low, arc.whole_high = piece, piece.m, True, True
        s.phase = piece.left.phase = piece.right.phase = piece.phase
        add_sample(work, piece.left)
        for i in range(node_after(work, piece.left.u), node_after(work, piece.right.u) - 1):
            if i % _THINNED == 0 or abs(work.u[i]) > 8:
                keep(s, node(work, piece.phase, i))
                add_sample(work, s)
        if piece.left.u < piece.right.u:
            add_sample(work, piece.right)
        arc.stop = work.arcs.n_samples


@kernel
def _has_fallen(work: Work, s: Place, a: Place, b: Place) -> bool:
    """Whether a state that was sought between two others has left their branch."""
    return max(separation(work, s, a), separation(work, s, b)) > 1.5 * separation(work, a, b) + 0.01


@kernel
def least_bend(work: Work) -> None:
    """Move the spare place MIDDLE to the least bend between LOW and HIGH, by parabolas and golden sections.

    The nearer that is to zero, the more closely it is found.
    """
    spare = work.arcs.spare
    low, best, high, s = spare[LOW], spare[MIDDLE], spare[HIGH], spare[TRIAL]
    for step in range(70):
        left, right = tau(work, best) - tau(work, low), tau(work, high) - tau(work, best)
        over_left, over_right = low.bend - best.bend, high.bend - best.bend
        doubt = max(over_left * min(right / left, 8.0), over_right * min(left / right, 8.0))
        if doubt < 0.03 * abs(best.bend) + noise(work, 0.0) or left + right < 1e-9 * work.RT:
            return
        move = 0.5 * (over_left * right**2 - over_right * left**2) / (over_left * right + over_right * left)
        if step % 2 == 1 or not 0.01 * min(left, right) < abs(move) < max(left, right):
            move = min(0.38 * right, 3 * left) if right > left else -min(0.38 * left, 3 * right)
            move = move if step % 4 < 3 else 0.38 * (right if right > left else -left)
        between(work, best, high if move > 0 else low, move / (right if move > 0 else -left), s)
        if not sharpen(work, s, tau(work, best) + move) or _has_fallen(work, s, low, high):
            return
        if s.bend < best.bend:
            copy_place(work, best, low if move > 0 else high)
            copy_place(work, s, best)
        else:
            copy_place(work, s, high if move > 0 else low)


@kernel
def _order_sets_in(work: Work, ordered: Place, other: Place) -> bool:
    """There the bend has a jump and no hollow."""
    i, j = ordering(inner_of(work, ordered), ordered.y, other.y)
    return i != j


@kernel
def _deepen_dips(work: Work, curve: Arc) -> None:
    """Move each sample that is less convex than its neighbours to the least convex state around it, if that matters."""
    arcs = work.arcs
    for i in range(curve.first + 1, curve.stop - 1):
        before, here, after = arcs.samples[i - 1], arcs.samples[i], arcs.samples[i + 1]
        dips = before.bend - 1e-4 * work.RT > here.bend <= after.bend and 0 <= here.bend < work.RT
        if dips and not _order_sets_in(work, here, before) and not _order_sets_in(work, here, after):
            if here.bend < 2 * (max(before.bend, after.bend) - here.bend):
                for k in range(3):
                    copy_place(work, arcs.samples[i - 1 + k], arcs.spare[LOW + k])
                least_bend(work)
                copy_place(work, arcs.spare[MIDDLE], here)
            if arcs.n_dips < MAX_PIECES:
                arcs.dips[arcs.n_dips] = i
                arcs.n_dips += 1


@kernel
def _spinodal(work: Work, convex: Place, concave: Place) -> Place:
    """A convex state next to the spinodal between two samples. Near a dip, √(bend + depth) is straight."""
    spare, depth = work.arcs.spare, -concave.bend
    outer, within, s, slight = spare[LOW], spare[HIGH], spare[TRIAL], 0.1 * min(-concave.bend, work.RT)
    copy_place(work, convex, outer)
    copy_place(work, concave, within)
    for step in range(30):
        if outer.bend < slight or abs(tau(work, outer) - tau(work, within)) < 1e-10 * work.RT + 0.01 * slight * (
            step > 3
        ):
            break
        above, below = math.sqrt(outer.bend + depth), math.sqrt(max(within.bend + depth, 0.0))
        share = (math.sqrt(depth + 0.5 * slight) - below) / (above - below) if step % 3 < 2 else 0.5
        between(work, within, outer, share, s)
        at = tau(work, within) + share * (tau(work, outer) - tau(work, within))
        if not (settle_at(work, s, at, work.RT, max(0.03 * slight / work.RT, EXACT)) and clear_bend(work, s, at)):
            break
        if _has_fallen(work, s, within, outer):  # from the convex side there is less risk of that
            copy_place(work, outer, s)
            found = sharpen(work, s, 0.5 * (tau(work, within) + tau(work, outer)))
            if not found or _has_fallen(work, s, within, outer):
                break
        copy_place(work, s, outer if s.bend >= 0 else within)
    return outer


@kernel
def _centre(work: Work, low: Place, high: Place) -> float:
    """The u of the least bend between two spinodals, if they are so close to a critical point that rounding blurs them.

    It is NaN otherwise. A parabola through bends further out is clear of the rounding.
    """
    s, at = work.arcs.spare[TRIAL], 0.5 * (tau(work, low) + tau(work, high))
    copy_place(work, low, s)
    if not (sharpen(work, s, at) and abs(s.bend) < 3e-9 * work.RT):
        return math.nan
    u, least, reach = s.u, s.bend, 1e-4 * work.RT
    for _ in range(3):
        before = s.bend if sharpen(work, s, at - reach) else math.nan
        after = s.bend if sharpen(work, s, at + reach) else math.nan
        if not before + after > 2e-7 * work.RT:
            break
        reach *= math.sqrt(4e-8 * work.RT / (before + after))
    shift = 0.5 * (before - after) / (before + after - 2 * least)
    return u + (shift * reach / work.RT if abs(shift) < 1 else 0.0)


@kernel
def _close_narrow_gap(work: Work, left: Arc, right: Arc) -> None:
    """If two arcs of one curve nearly meet, end them at their common tangent."""
    samples, a, b = work.arcs.samples, work.arcs.spare[ONE], work.arcs.spare[TWO]
    low, high = samples[left.stop - 1], samples[right.first]
    gap = high.u - low.u
    if not 0 < gap < 0.5 * NARROW or separation(work, low, high) > 0.015:
        return
    copy_place(work, low, a)
    copy_place(work, high, b)
    centre, half = _centre(work, low, high) if gap < 5e-5 else math.nan, (0.5 + BEYOND) * gap
    u = centre if centre == centre else 0.5 * (low.u + high.u)
    if not (hold_at(work, a, u - half, -math.inf, math.inf) and hold_at(work, b, u + half, -math.inf, math.inf)):
        return
    m = 0.5 * (a.slope + b.slope) if centre == centre or gap < 1e-7 else share_tangent(work, a, b)
    if m != m or not samples[left.first].u < a.u < b.u < samples[right.stop - 1].u:
        return
    while samples[left.stop - 2].u >= a.u:
        left.stop -= 1
    while samples[right.first + 1].u <= b.u:
        right.first += 1
    left.m = a.slope = b.slope = m
    copy_place(work, a, samples[left.stop - 1])
    copy_place(work, b, samples[right.first])


@kernel
def cut_curve(work: Work, curve: Arc) -> None:
    arcs, samples, flat = work.arcs, work.arcs.samples, -4 * noise(work, 0.0)
    _deepen_dips(work, curve)
    first_arc, i = arcs.n_arcs, curve.first
    while i < curve.stop:
        start = i
        while i < curve.stop and samples[i].bend >= flat:
            i += 1
        if i > start:
            arc = _open_arc(work, curve.phase, curve.first)
            arc.whole_low, arc.whole_high = (
                start == curve.first and curve.whole_low,
                i == curve.stop and curve.whole_high,
            )
            if start == curve.first and i == curve.stop:
                arc.first, arc.stop = start, i
                continue
            if start > curve.first:
                add_sample(work, _spinodal(work, samples[start], samples[start - 1]))
            for k in range(start, i):
                if arcs.n_samples == arc.first or samples[k].u > samples[arcs.n_samples - 1].u or k > start:
                    add_sample(work, samples[k])
            if i < curve.stop:
                end = _spinodal(work, samples[i - 1], samples[i])
                if end.u > samples[i - 1].u:
                    add_sample(work, end)
            arc.stop = arcs.n_samples
        i += 1
    for k in range(first_arc + 1, arcs.n_arcs):
        _close_narrow_gap(work, arcs.arcs[k - 1], arcs.arcs[k])
