"""How near a level is to a change of its hull.

A margin is a positive number that reaches zero at a special point. Margins that fall towards zero between two slices
reveal a feature that neither slice shows, and the root of a margin is the point's exact level.
"""

import math

from ..jit import kernel
from ..structs import Doubles
from .memory import (
    CURVATURE,
    DISTANCE,
    END,
    GAP,
    REACH,
    Margin,
    Sweep,
    Work,
)
from .roots import least_bend
from .tangent import follow, newton_step
from .work import (
    BLOCK,
    node_after,
    noise,
    state,
    width,
)


@kernel
def _least_distance(work: Work, margin: Margin) -> float:
    p, a, b = margin.phase, state(work, margin.a, margin.ua if margin.b >= 0 else margin.u), 0.0
    m = 0.0
    if margin.b >= 0:
        a, right, m = follow(work, margin.a, margin.b, a, state(work, margin.b, margin.ub))
        if m != m:
            return math.nan
        margin.ua, margin.ub = a.u, right.u
    u = margin.u
    for _ in range(20):
        s = state(work, p, u)
        if margin.b < 0:
            a = state(work, margin.a, s.u)
            m, b = a.slope, a.bend
        du = 0.0 if margin.kind == END else newton_step(work, p, s, m - s.slope) * (s.bend / (s.bend - b) if b else 1.0)
        if work.phases[p].first == work.phases[p].last or abs(du) < 1e-9:
            margin.u = s.u
            return s.G - a.G - (m * width(a, s) if margin.b >= 0 else 0.0)
        if not du * (m - s.slope) > 0:
            break
        u = s.u + du
    return math.nan


@kernel
def remeasure(work: Work, margin: Margin) -> float:
    """The margin at the level that is set, signed, or NaN if it cannot be followed there. Its places move along."""
    if work.width and (margin.kind != CURVATURE or work.phases[margin.phase].has_inner):
        return work.arcs.remeasure(work, margin)
    if margin.kind == CURVATURE:
        least = least_bend(work, margin.phase, margin.u - 0.25, margin.u + 0.25)
        margin.u = least.u
        return least.bend
    return _least_distance(work, margin) if margin.kind <= END else math.nan


@kernel
def _hull_at_nodes(work: Work) -> None:
    G, slope, x = work.hull_G, work.hull_slope, work.x2
    i = 0
    for k in range(work.n_hull):
        piece = work.hull[k]
        own_G, own_slope = work.phases[piece.phase].G, work.phases[piece.phase].slope
        stop = node_after(work, piece.right.u)
        for j in range(i, stop):
            G[j], slope[j] = own_G[j], own_slope[j]
        if k + 1 < work.n_hull:
            i = max(node_after(work, work.hull[k + 1].left.u), stop)
            m, intercept = piece.m, piece.right.G - piece.m * piece.right.x2
            for j in range(stop - (piece.low.u == piece.high.u), i):
                G[j], slope[j] = intercept + m * x[j], m


@kernel
def is_stable(work: Work, p: int, low: float, high: float) -> bool:
    for k in range(work.n_hull):
        if work.hull[k].phase == p and work.hull[k].left.u <= high and work.hull[k].right.u >= low:
            return True
    return False


@kernel
def add_margin(sweep: Sweep, kind: int, p: int, u: float, x2: float, value: float, small: float) -> Margin:
    """Keep a margin that is clear of the noise. The last place in `margins` takes whatever does not fit."""
    margin = sweep.margins[sweep.n_margins]
    margin.kind, margin.phase, margin.u, margin.x2, margin.value, margin.noise = kind, p, u, x2, value, small
    sweep.n_margins += 2 * small < value < math.inf and sweep.n_margins + 1 < sweep.margin_room
    margin.mark = 0.0
    return margin


@kernel
def _add_distance(work: Work, sweep: Sweep, p: int, i: int, share: float) -> None:
    """Add the distance of a phase at node i, or that `share` of the way to the next."""
    nodes, x, phase = work.u, work.x2, work.phases[p]
    j = i + (share > 0)
    if is_stable(work, p, nodes[i], nodes[j]):
        return
    u, dx = nodes[i] + share * (nodes[j] - nodes[i]), share * (x[j] - x[i])
    fall = 0.5 * dx * (work.hull_slope[i] - phase.slope[i]) if j > i else 0.0
    value, small = phase.G[i] - work.hull_G[i] - fall, noise(work, work.hull_G[i])
    k = 0
    while k + 1 < work.n_hull and work.hull[k + 1].left.u <= u:
        k += 1
    margin, piece = sweep.margins[sweep.n_margins], work.hull[k]
    margin.a, margin.b = piece.phase, -1
    if u > piece.right.u and k + 1 < work.n_hull:
        margin.b, margin.ua, margin.ub = work.hull[k + 1].phase, piece.right.u, work.hull[k + 1].left.u
    kind = END if j == 0 or i == work.n - 1 else DISTANCE
    if j > i and value < 8 * fall / (share * share):  # so near that the nodes do not tell
        margin.kind, margin.phase, margin.u = kind, p, u
        exact = remeasure(work, margin)
        if exact == exact:
            value, u = exact, margin.u
    add_margin(sweep, kind, p, u, x[i] + dx, value, small)


@kernel
def _comes_nearest(work: Work, slope: Doubles, i: int) -> bool:
    """Whether a phase's distance from the hull has a minimum between node i and the next."""
    before, after = work.hull_slope[i] - slope[i], slope[i + 1] - work.hull_slope[i + 1]
    return (before > 0) & (after >= 0) & (before + after > 1e-9 * work.RT)


@kernel
def _add_distances(work: Work, sweep: Sweep, p: int) -> None:
    phase = work.phases[p]
    first, last, own, hull = phase.first, phase.last, phase.slope, work.hull_slope
    if first == 0 or first == last or own[first] >= hull[first]:
        _add_distance(work, sweep, p, first, 0.0)
    if first < last and (last == work.n - 1 or own[last] <= hull[last]):
        _add_distance(work, sweep, p, last, 0.0)
    i, stop = max(first, 1), min(last, work.n - 2)
    while i < stop:
        nearest = end = min(stop, i + BLOCK) - 1
        for k in range(i, end):
            nearest = min(nearest, k if _comes_nearest(work, own, k) else end)
        if _comes_nearest(work, own, nearest):
            before, after = hull[nearest] - own[nearest], own[nearest + 1] - hull[nearest + 1]
            _add_distance(work, sweep, p, nearest, before / (before + after))
        i = nearest + 1


@kernel
def measure(work: Work, sweep: Sweep) -> None:
    """Add the margins of the hull just found."""
    if work.width:
        work.arcs.measure(work, sweep)
    else:
        _hull_at_nodes(work)
        for p in range(work.n_phases):
            _add_distances(work, sweep, p)
    for k in range(work.n_dips):
        dip = work.dips[k]
        if is_stable(work, dip.phase, dip.u, dip.u):
            add_margin(sweep, CURVATURE, dip.phase, dip.u, dip.x2, dip.bend, noise(work, 0.0))
    blur = 0.01 if work.width else 0.0  # next to an ordering line these have few digits
    for k in range(1, work.n_hull):
        before, piece = work.hull[k - 1], work.hull[k]
        reach, x2 = piece.m - before.m, 0.5 * (piece.left.x2 + piece.right.x2)
        add_margin(sweep, REACH, piece.phase, 0.0, x2, reach * reach, blur * reach * reach)
        if before.phase == piece.phase:
            gap, x2 = width(before.right, piece.left), 0.5 * (before.right.x2 + piece.left.x2)
            add_margin(sweep, GAP, piece.phase, 0.0, x2, gap * gap, blur * gap * gap)
