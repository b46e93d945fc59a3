"""The lower convex hull of all phases at one level, exactly: `work.hull`.

The lowest phase at each x is cut into convex pieces. These lie side by side, so any two have exactly one common
tangent, and Andrew's monotone chain runs on whole pieces as it would on points.
"""

import math

from ..jit import entry, exported, kernel
from ..structs import Doubles, Pointer
from .envelope import find_lowest
from .memory import (
    MAX_PIECES,
    NO_PHASE,
    OK,
    TOO_INTRICATE,
    UNSOLVED,
    Phase,
    Place,
    Work,
)
from .roots import BEND, least_bend, next_switch, root
from .tangent import common_tangent
from .work import (
    BLOCK,
    FLOOR,
    PATIENCE,
    State,
    append,
    keep,
    load,
    node,
    node_after,
    noise,
    state,
    width,
)


@kernel
def _is_overtaken(work: Work, k: int, m: float, b: State) -> bool:
    """Whether piece k leaves the hull when a tie-line of slope m runs from it to b."""
    piece, before = work.hull[k], work.hull[k - 1]
    if piece.low.u < piece.high.u:
        return m <= before.m
    to_left, to_right = width(before.right, piece.low), width(piece.low, b)
    return not (m - before.m) * to_left * to_right / (to_left + to_right) > 0.25 * noise(work, piece.low.G)


@kernel
def _runs_on(work: Work, a: State, b: State) -> bool:
    """Whether two pieces of a phase are one convex curve, which a sliver of another phase had only cut by rounding."""
    return b.u - a.u < 1e-3 and min(a.bend, b.bend) > 1e-4 * work.RT and _roughness(work, a, b) <= 0


@kernel
def _push(work: Work, p: int, low: State, high: State) -> None:
    count = append(work, work.hull, work.n_hull, p, low, high)
    work.n_parts += 1
    if work.n_parts > work.n // 8 + 4 * work.n_lowest:  # G turns as often as the nodes can show, so probably more
        work.status = TOO_INTRICATE
    if work.status != OK:
        return
    k, piece = count - 2, work.hull[count - 1]
    b = low
    while k >= 0:
        if work.hull[k].phase == p and _runs_on(work, load(work.hull[k].high), load(piece.low)):
            keep(piece.low, load(work.hull[k].low))
            b, k = load(piece.low), k - 1
            continue
        a, b, m = common_tangent(work, work.hull[k], piece)
        if k == 0 or not _is_overtaken(work, k, m, b):
            keep(work.hull[k].right, a)
            work.hull[k].m = m
            break
        k -= 1
    keep(piece.left, b)
    keep(piece.right, high)
    piece.m = math.inf
    work.hull[k + 1] = piece
    work.n_hull = k + 2


@kernel
def _roughness(work: Work, a: State, b: State) -> float:
    """How far two convex states are from lying on one smooth convex curve; above zero something hides between them."""
    dx, rise = width(a, b), b.G - a.G
    step = max(a.slope * dx - rise, rise - b.slope * dx) - 1e3 * noise(work, a.G) - 1e-12 * abs(a.slope)
    shortfall = 0.9999 * min(a.bend, b.bend) * (b.u - a.u) - (b.slope - a.slope) - 1e3 * noise(work, a.slope)
    return max(step, shortfall)


@kernel
def _hidden_between(work: Work, p: int, a: State, b: State) -> tuple[State, State]:
    """Close in on a rough place. Gives the two sides of a kink or a step, a concave state twice, or else a twice."""
    first = a
    while b.u - a.u > 2e-15 * (1 + abs(a.u)):
        middle = state(work, p, 0.5 * (a.u + b.u))
        if middle.bend < -noise(work, 0.0):
            return middle, middle
        to_left, to_right = _roughness(work, a, middle), _roughness(work, middle, b)
        if not max(to_left, to_right) > 0:
            return first, first
        a, b = (a, middle) if to_left > to_right else (middle, b)
    broken = a.slope - b.slope > 1e-6 * work.RT or abs(b.G - a.G) > 1e-6 * work.RT
    return (a, b) if broken else (first, first)


@kernel
def _spinodal(work: Work, p: int, a: State, b: State) -> State:
    if a.bend * b.bend >= 0:
        return a if a.bend > b.bend else b
    s = state(work, p, root(work, BEND, p, p, a.u, b.u, a.bend, b.bend))
    if not abs(s.G - a.G) < 1e9 * (work.RT + abs(a.G) + abs(b.G)):  # the bend changed sign through a pole
        work.status = UNSOLVED
    return s


@kernel
def _dips(work: Work, before: float, here: float, after: float) -> bool:
    return (before > here) & (here <= after) & (before + after - 2 * here > 1e-9 * work.RT)


@kernel
def _dip(work: Work, p: int, before: State, here: State, after: State) -> State:
    """The least convex state around a node that is less convex than its neighbours. It is noted in `work.dips`."""
    if here.bend < 2 * (max(before.bend, after.bend) - here.bend):
        least = least_bend(work, p, before.u, after.u)
        here = least if least.bend < here.bend else here
    if work.n_dips < MAX_PIECES:
        dip = work.dips[work.n_dips]
        dip.phase, dip.u, dip.x2, dip.bend = p, here.u, here.x2, here.bend
        work.n_dips += 1
    return here


@kernel
def _skip_plain(work: Work, p: int, i: int, stop: int) -> int:
    """From node i on, the first whose cell, or the node before it, needs a closer look."""
    bend = work.phases[p].bend
    first = stop = min(stop, i + BLOCK)
    for k in range(i, stop):
        rough = _roughness(work, node(work, p, k - 1), node(work, p, k)) > 0
        first = min(first, k if rough | _dips(work, bend[k - 2], bend[k - 1], bend[k]) | (not bend[k] > 0) else stop)
    return max(first, i)


@kernel
def _is_exposed(work: Work, end: Place, k: int) -> bool:
    """Whether the concave end of a piece can be on the hull: not if piece k meets it there at the same G or less."""
    if not 0 <= k < work.n_lowest:
        return True
    other = work.lowest[k].low if work.lowest[k].low.u >= end.u else work.lowest[k].high
    return other.u != end.u or other.G > end.G + noise(work, end.G) + min(1e-15 * abs(other.slope - end.slope), 1e-9)


@kernel
def _across_cut(work: Work, p: int, start: State, a: State, b: State) -> State:
    """Pass a switch with a concave side. Gives where the next convex part starts, if it does so there."""
    flat = -noise(work, 0.0)
    if a.bend >= flat:
        _push(work, p, start, a)
    # A concave side is on the hull at the foot of a step, or in a kink that points down.
    rise = b.G - a.G if abs(b.G - a.G) > 1e-6 * work.RT else 0.0
    sharp = rise == 0 and b.slope - a.slope > 1e-6 * work.RT and max(a.bend, b.bend) < flat
    if (a.bend < flat and rise > 0) or (b.bend < flat and rise < 0) or sharp:
        _push(work, p, a if rise > 0 else b, a if rise > 0 else b)
    return b


@kernel
def _push_convex_parts(work: Work, k: int) -> None:
    """Walk along the nodes of a piece, and through both sides of each place where a choice in its G turns."""
    piece = work.lowest[k]
    p, flat = piece.phase, -noise(work, 0.0)
    start = before = here = load(piece.low)
    if piece.low.u == piece.high.u or (here.bend < flat and _is_exposed(work, piece.low, k - 1)):
        _push(work, p, here, here)
    first, beyond = node_after(work, piece.low.u), node_after(work, piece.high.u)
    i, (cut, resumed) = first, next_switch(work, p, piece.low.u, piece.high.u)
    while here.u < piece.high.u:
        if i >= first + 2 and here.bend > 0 and start.u <= before.u == work.u[i - 2] and here.u < cut:
            i = _skip_plain(work, p, i, beyond if cut == math.inf else node_after(work, cut))
            before, here = node(work, p, i - 2), node(work, p, i - 1)
        after = node(work, p, i) if i < beyond and work.u[i] < piece.high.u else load(piece.high)
        at_cut = cut <= here.u
        if at_cut or cut < after.u:
            after = state(work, p, resumed if at_cut else cut)
        if at_cut:
            cut, resumed = next_switch(work, p, resumed, piece.high.u)
        if at_cut and min(here.bend, after.bend) < flat:
            start = _across_cut(work, p, start, here, after)
        elif here.bend < flat <= after.bend:
            start = _spinodal(work, p, here, after)
        elif after.bend < flat <= here.bend:
            _push(work, p, start, _spinodal(work, p, here, after))
        elif here.bend >= flat:
            a = b = outer = here
            if start.u <= before.u and _dips(work, before.bend, here.bend, after.bend):
                a = b = _dip(work, p, before, here, after)
                outer = before
            if a.bend >= flat and _roughness(work, here, after) > 0:
                a, b = _hidden_between(work, p, here, after)
                outer = here
            if a.bend < flat:
                a, b = _spinodal(work, p, outer, a), _spinodal(work, p, a, after)
            if a.u < b.u:
                _push(work, p, start, a)
                start = b
        before, here = here, after
        i += i < beyond and work.u[i] <= here.u
    if piece.low.u < piece.high.u:
        if here.bend >= flat:
            _push(work, p, start, here)
        elif _is_exposed(work, piece.high, k + 1):
            _push(work, p, here, here)


@kernel
def _formula_hull(work: Work, only: int, whole: bool) -> None:
    work.n_parts = work.n_hull = 0
    find_lowest(work, only)
    last = work.n_lowest - 1
    short = last < 0 or (whole and max(work.lowest[0].low.x2, work.lowest[last].high.x1) > 1e-9)
    if only < 0 and work.status == OK and short:
        work.status = NO_PHASE
    for k in range(work.n_lowest if work.status == OK else 0):
        _push_convex_parts(work, k)


@kernel
def find_hull(work: Work, whole: bool) -> None:
    """The hull of the active phases at the level that is set. If it must be `whole`, it reaches both pure components.

    `work.status` tells whether it was found. If any phase has internal variables, each formula gets a hull of its own,
    and engine/arcs joins them all.
    """
    work.status, work.n_dips = OK, 0
    if work.width:
        work.arcs.n_samples = work.arcs.n_arcs = 0
    for p in range(work.n_phases if work.width else 1):
        if not work.width or not work.phases[p].has_inner:
            _formula_hull(work, p if work.width else -1, whole)
            if work.width:
                work.arcs.add_formula(work)
    if work.width and work.status == OK:
        work.arcs.find_hull(work)


@entry
def prepare(
    work: Work, nodes: Doubles, n: int, phases: Pointer[Phase], count: int, numbers: Doubles, free: Doubles
) -> None:
    """Lay out the memory, and work out what depends on x alone. `nodes` has rows of u, x1 and x2.

    `numbers` has the phases' parameters, one after another. `free` has room for two rows of nodes, and for each phase's
    coefficients, its table and three rows.
    """
    work.find_hull, work.status, work.absences, work.patience = exported(find_hull), OK, 0, PATIENCE
    work.n, work.u, work.x1, work.x2, work.n_phases, work.phases = n, nodes, nodes + n, nodes + 2 * n, count, phases
    work.hull_G, work.hull_slope, work.width, work.cost = free, free + n, 0, 1 + n * count // 100
    free, work.blurred = free + 2 * n, False
    for i in range(n):  # these rows are free until the first hull
        work.hull_G[i], work.hull_slope[i] = max(work.x1[i], FLOOR), max(work.x2[i], FLOOR)
    for p in range(count):
        phase = phases[p]
        phase.active, phase.parameters = True, numbers
        phase.G, phase.slope, phase.bend, phase.rows = free, free + n, free + 2 * n, free + 3 * n
        phase.c = phase.rows + phase.n_rows * n
        free, numbers = phase.c + phase.n_coefficients, numbers + phase.n_parameters
        for k in range(6):
            phase.absent[k] = -math.inf if k & 1 else math.inf
        if not phase.has_inner:
            phase.table(n, work.hull_G, work.hull_slope, phase.parameters, phase.rows)
