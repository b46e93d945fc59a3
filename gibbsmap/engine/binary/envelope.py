"""The lowest phase at every composition: `work.lowest`, a list of pieces that do not overlap."""

import math

from ..jit import kernel
from .memory import (
    MAX_PIECES,
    TOO_INTRICATE,
    Phase,
    Piece,
    Work,
)
from .roots import ENERGY, SLOPE, last_finite, root
from .work import (
    BLOCK,
    State,
    append,
    fill_nodes,
    finite,
    keep,
    load,
    node,
    node_after,
    noise,
    state,
)


@kernel
def note_absence(work: Work, p: int, low: float, high: float) -> None:
    phase = work.phases[p]
    if high - low > 1e-9 or phase.first == phase.last:
        work.absences += 1
        for k, least, greatest in ((0, low, high), (2, work.T, work.T), (4, work.P, work.P)):
            phase.absent[k], phase.absent[k + 1] = min(phase.absent[k], least), max(phase.absent[k + 1], greatest)


@kernel
def _all_finite(phase: Phase) -> bool:
    G, slope, bend = phase.G, phase.slope, phase.bend
    count = 0
    for i in range(phase.first, phase.last + 1):
        count += abs(G[i] + slope[i] + bend[i]) < math.inf
    return count > phase.last - phase.first


@kernel
def _find_present(work: Work, p: int) -> None:
    """Add the stretches on which a phase's G is finite to `work.present`."""
    phase = work.phases[p]
    start = before = node(work, p, phase.first)
    if _all_finite(phase):
        work.n_present = append(work, work.present, work.n_present, p, start, node(work, p, phase.last))
        return
    for i in range(phase.first + 1, phase.last + 1):
        here = node(work, p, i)
        if finite(here) != finite(before):
            edge = last_finite(work, p, here if finite(here) else before, before.u if finite(here) else here.u)
            if finite(here):
                note_absence(work, p, start.x2, edge.x2)
            else:
                work.n_present = append(work, work.present, work.n_present, p, start, edge)
            start = edge
        before = here
    if finite(before):
        work.n_present = append(work, work.present, work.n_present, p, start, before)
    else:
        note_absence(work, p, start.x2, before.x2)


@kernel
def _on(work: Work, piece: Piece, u: float) -> State:
    if u == piece.low.u or u == piece.high.u:
        return load(piece.low if u == piece.low.u else piece.high)
    return state(work, piece.phase, u)


@kernel
def _skip_clear(work: Work, p: int, q: int, i: int, stop: int) -> int:
    """From node i on, the first at which q is not clearly above p, or their difference turns to rise or inflects."""
    Gp, Gq = work.phases[p].G, work.phases[q].G
    sp, sq = work.phases[p].slope, work.phases[q].slope
    bp, bq = work.phases[p].bend, work.phases[q].bend
    bulge = bq[i - 1] - bp[i - 1]
    first = stop = min(stop, i + BLOCK)
    for k in range(i, stop):
        clear = (Gq[k] - Gp[k] > noise(work, Gp[k])) & ((sq[k] < sp[k]) | (sq[k - 1] >= sp[k - 1]))
        first = min(first, k if (not clear) | ((bq[k] - bp[k]) * bulge < 0) else stop)
    return first


@kernel
def _undercut(work: Work, holder: Piece, rival: Piece, start: float, stop: float, crossed: bool) -> float:
    """The first u from `start` at which the rival goes below the holder, or `stop`.

    Between two nodes the difference is also tried where it turns, so a field thinner than the grid is found, and where
    it inflects, which parts two turns. A difference within the noise decides nothing, and at a start where the lowest
    phase has just `crossed`, nor does any.
    """
    p, q = holder.phase, rival.phase
    a, b = _on(work, holder, start), _on(work, rival, start)
    u, x, gap, rate, bulge = start, a.x2, b.G - a.G, b.slope - a.slope, b.bend - a.bend
    if not crossed and gap < -noise(work, a.G):
        return start
    clear_u, clear_gap = start, gap if gap > noise(work, a.G) else 0.0
    i, beyond = node_after(work, start), node_after(work, stop)
    while u < stop:
        if i < beyond:
            a, b = node(work, p, i), node(work, q, i)
        else:
            a, b = _on(work, holder, stop), _on(work, rival, stop)
        small, next_bulge = noise(work, a.G), b.bend - a.bend
        near = min(gap, b.G - a.G) <= (abs(rate) + abs(b.slope - a.slope)) * (a.x2 - x) + small
        inflects = near and bulge * next_bulge < 0 and abs(bulge - next_bulge) > 1e-9 * work.RT
        if inflects:
            a = state(work, p, u + (a.u - u) * bulge / (bulge - next_bulge))
            b = state(work, q, a.u)
        next_gap, next_rate = b.G - a.G, b.slope - a.slope
        if near and (rate < 0 <= next_rate or (clear_gap == 0 and rate > 0 > next_rate)):
            turn = root(work, SLOPE, q, p, u, a.u, rate, next_rate)
            held = state(work, p, turn).G
            turn_gap = state(work, q, turn).G - held
            if turn_gap < -noise(work, held):
                return root(work, ENERGY, q, p, clear_u, turn, clear_gap, turn_gap) if clear_gap > 0 else start
            if turn_gap > noise(work, held):
                clear_u, clear_gap = turn, turn_gap
        if next_gap < -small:
            return root(work, ENERGY, q, p, clear_u, a.u, clear_gap, next_gap) if clear_gap > 0 else start
        i += not inflects
        if next_gap > small:
            if i < beyond and not inflects:
                i = _skip_clear(work, p, q, i, beyond)
                a, b = node(work, p, i - 1), node(work, q, i - 1)
            clear_u, clear_gap = a.u, b.G - a.G
        u, x, gap, rate, bulge = a.u, a.x2, b.G - a.G, b.slope - a.slope, 0.0 if inflects else b.bend - a.bend
    return stop


@kernel
def _add_lowest(work: Work, piece: Piece, low: float, high: float) -> None:
    last = work.lowest[max(work.n_lowest - 1, 0)]
    if work.n_lowest and last.phase == piece.phase and last.high.u == low:
        keep(last.high, _on(work, piece, high))
    else:
        ends = _on(work, piece, low), _on(work, piece, high)
        work.n_lowest = append(work, work.lowest, work.n_lowest, piece.phase, ends[0], ends[1])


@kernel
def _lowest_between(work: Work, start: float, end: float) -> None:
    """Hand the lead from phase to phase along a stretch in which none begins or ends."""
    holder, crossed = -1, False
    for k in range(work.n_present):
        if holder < 0 and work.present[k].low.u <= start and end <= work.present[k].high.u:
            holder = k
    if holder < 0:
        return
    for _ in range(MAX_PIECES):
        stop, successor = end, -1
        for k in range(work.n_present):
            rival = work.present[k]
            if k != holder and stop > start and rival.low.u <= start and end <= rival.high.u:
                u = _undercut(work, work.present[holder], rival, start, stop, crossed)
                if u < stop:
                    stop, successor = u, k
        if stop > start:
            _add_lowest(work, work.present[holder], start, stop)
            crossed = True
        if successor < 0:
            return
        start, holder = stop, successor
    work.status = TOO_INTRICATE


@kernel
def _drop_covered_compounds(work: Work) -> None:
    """Leave in `work.present` only the compounds that lie below everything else at their own composition."""
    for k in range(work.n_present):
        compound = work.present[k]
        compound.m = 0.0
        for j in range(work.n_present if compound.low.u == compound.high.u else 0):
            other = work.present[j]
            if j != k and other.low.u <= compound.low.u <= other.high.u:
                G = work.phases[other.phase].G[work.phases[compound.phase].first]
                small = noise(work, compound.low.G)
                if compound.low.G + (-small if j > k and other.low.u == other.high.u else small) > G:
                    compound.m = math.inf
    kept = 0
    for k in range(work.n_present):
        if work.present[k].m == 0:
            work.present[kept] = work.present[k]
            kept += 1
    work.n_present = kept


@kernel
def find_lowest(work: Work, only: int) -> None:
    """Among the active phases, or `only` one."""
    work.n_present = work.n_lowest = 0
    for p in range(work.n_phases):
        if work.phases[p].active and (only < 0 or only == p):
            fill_nodes(work, p)
            _find_present(work, p)
    _drop_covered_compounds(work)
    cut = -math.inf
    while cut < math.inf:
        following = math.inf
        for k in range(work.n_present):
            piece = work.present[k]
            if piece.low.u == cut == piece.high.u:
                _add_lowest(work, piece, cut, cut)
            elif piece.high.u > cut:
                following = min(following, piece.low.u if piece.low.u > cut else piece.high.u)
        _lowest_between(work, cut, following)
        cut = following
