"""What happens between the top of one band and the bottom of the next, read from the two slices alone.

Tie-lines that both slices have run on. Of the rest, those that overlap lie on one three-phase line, and those of no
width are being born at a pure, congruent or critical point. Any number of these may happen at one level.
"""

import itertools
from collections.abc import Container
from typing import NamedTuple

from .bands import FIELD, MARK, PHASE, SCALE, X2, Piece, U

# How far a tie-line can move in x across a bracket and still be the same one.
_SAME = 1e-4
_SAME_BRANCH = 1e-3  # the same for the marks of internal variables


class End(NamedTuple):
    """A phase at one composition. `above` tells in which of the two slices it was seen."""

    u: float
    x1: float
    x2: float
    phase: int
    above: bool
    field: int
    side: int
    mark: float
    scale: float

    def is_branch_of(self, other: "End") -> bool:
        """Whether two ends at about one composition are one state of one phase."""
        return self.phase == other.phase and abs(self.mark - other.mark) + abs(self.scale - other.scale) < _SAME_BRANCH


class Change(NamedTuple):
    """A special point, with its phases in order of x; at a congruent point, the outer phase and then the inner."""

    kind: str
    ends: tuple[End, ...]
    tips: tuple[int, ...] = ()  # the curves, on the side of its last end, that run into it

    @property
    def newborn(self) -> int:
        """The field that begins here with no width, or -1. It is no part of the field around it."""
        return self.ends[-1].field if self.tips and self.kind != "critical" else -1


Tie = tuple[End, End]


def end_of(piece: Piece, side: int, above: bool) -> End:
    u, x1, x2, mark, scale = piece[U + side : SCALE + 2 : 2]
    return tuple.__new__(End, (u, x1, x2, piece[PHASE], above, piece[FIELD], side, mark, scale))  # End(...) is slow


def _ties(pieces: list[Piece], above: bool, running: Container[int]) -> dict[int, Tie]:
    """Those that do not run on."""
    found = {}
    for k in range(len(pieces) - 1):
        if k not in running:
            found[k] = end_of(pieces[k], 1, above), end_of(pieces[k + 1], 0, above)
    return found


def _leaps_a_gap(pieces: list[Piece], phase: int, start: float, stop: float) -> bool:
    """Whether an end that moves from one u to another crosses a gap in its phase, however thin that is in x."""
    low, high = sorted((start, stop))
    return any(
        a[PHASE] == b[PHASE] == phase and min(b[U], high) - max(a[U + 1], low) > 0.5 * (b[U] - a[U + 1])
        for a, b in itertools.pairwise(pieces)
    )


def continued(below: list[Piece], above: list[Piece]) -> dict[int, int]:
    """The tie-lines that run on: the index in the upper slice for that in the lower."""
    near = []
    for i in range(len(below) - 1):
        a, b = below[i], below[i + 1]
        for j in range(len(above) - 1):
            c, d = above[j], above[j + 1]
            if a[PHASE] == c[PHASE] and b[PHASE] == d[PHASE]:
                moved = abs(a[X2 + 1] - c[X2 + 1]) + abs(b[X2] - d[X2])
                in_u = abs(a[U + 1] - c[U + 1]) + abs(b[U] - d[U])
                leap = abs(a[MARK + 1] - c[MARK + 1]) + abs(b[MARK] - d[MARK])
                leap += abs(a[SCALE + 1] - c[SCALE + 1]) + abs(b[SCALE] - d[SCALE])
                ends = (a[PHASE], a[U + 1], c[U + 1]), (b[PHASE], b[U], d[U])
                if (
                    moved < _SAME
                    and leap < _SAME_BRANCH
                    and (
                        in_u < 1e-7 or not any(_leaps_a_gap(pieces, *end) for pieces in (below, above) for end in ends)
                    )
                ):
                    near.append((moved + 1e-9 * in_u, i, j))
    found: dict[int, int] = {}
    for _, i, j in sorted(near):
        if i not in found and j not in found.values():
            found[i] = j
    return found


def _overlap(a: Tie, b: Tie) -> bool:
    shared = min(a[1].u, b[1].u) - max(a[0].u, b[0].u)
    return shared > 0.5 * min(a[1].u - a[0].u, b[1].u - b[0].u)


def _along(ties: list[Tie]) -> list[End]:
    """The phases on a row of tie-lines, each as its longer tie-line has it: a short one leaves a trace few digits."""
    inner = [a[1] if a[1].x2 - a[0].x2 > b[1].x2 - b[0].x2 else b[0] for a, b in itertools.pairwise(ties)]
    return [ties[0][0], *inner, ties[-1][1]]


def _three_phase(lower: list[Tie], upper: list[Tie]) -> list[Change]:
    """The points of one common tangent. With more than three phases on it, each inner one makes a point."""
    rich, poor = (lower, upper) if len(lower) > len(upper) else (upper, lower)
    ends = _along(rich)
    for end in _along(poor):
        twins = [
            (abs(e.u - end.u), k) for k, e in enumerate(ends) if e.is_branch_of(end) and abs(e.x2 - end.x2) < _SAME
        ]
        if twins:
            ends[min(twins)[1]] = end
        else:
            ends.append(end)
    ends.sort(key=lambda end: end.u)
    return [Change("three-phase", (ends[0], inner, ends[-1])) for inner in ends[1:-1]]


def _middle(a: End, b: End, own: End) -> End:
    return tuple.__new__(End, ((a.u + b.u) / 2, (a.x1 + b.x1) / 2, (a.x2 + b.x2) / 2, *own[3:]))


def _born(ties: dict[int, Tie]) -> list[Change]:
    """The critical and congruent points among tie-lines of no width."""
    found = []
    while ties:
        k = min(ties)
        a, b = ties.pop(k)
        flanked = k + 1 in ties and ties[k + 1][1].phase == a.phase and ties[k + 1][1].x2 - a.x2 < 0.02
        if a.is_branch_of(b) or (a.phase == b.phase and not flanked):
            found.append(Change("critical", (_middle(a, b, a),), (2 * k + 1, 2 * k + 2)))
        elif flanked:
            c = ties.pop(k + 1)[0]
            ends = (_middle(b, c, a), _middle(b, c, b))
            found.append(Change("congruent", ends, tuple(range(2 * k + 1, 2 * k + 5))))
    return found


def _pure(below: list[Piece], above: list[Piece], born: tuple[dict[int, Tie], dict[int, Tie]]) -> list[Change]:
    found = []
    for side, k in ((0, 0), (1, -1)):
        a, b, x2 = below[k], above[k], float(side)
        if (
            a[PHASE] != b[PHASE]
            or abs(a[MARK + side] - b[MARK + side]) + abs(a[SCALE + side] - b[SCALE + side]) >= _SAME_BRANCH
        ):
            ends = end_of(a, side, False), end_of(b, side, True)
            if not (ends[0].u == ends[1].u and ends[0].x2 == ends[1].x2 == x2 and ends[0].x1 == ends[1].x1 == 1 - x2):
                ends = ends[0]._replace(x1=1 - x2, x2=x2), ends[1]._replace(u=ends[0].u, x1=1 - x2, x2=x2)
            tips: tuple[int, ...] = ()
            for upper, pieces in enumerate((below, above)):
                edge = (len(pieces) - 2) * side
                tie = born[upper].get(edge)
                if tie and tie[1 - side].phase == ends[1 - upper].phase and abs(tie[1 - side].x2 - x2) < 0.02:
                    del born[upper][edge]
                    ends, tips = ends if upper else ends[::-1], (2 * edge + 1, 2 * edge + 2)
                    break
            found.append(Change("pure", ends, tips))
    return found


def _replaced_compounds(below: list[Piece], above: list[Piece]) -> list[Change]:
    found, j = [], 1
    for a in below[1:-1]:
        while j < len(above) - 1 and above[j][U] < a[U + 1] - 1e-9:
            j += 1
        for b in above[j:-1]:
            if b[U + 1] >= a[U] + 1e-9:
                break
            ends = end_of(a, 0, False), end_of(b, 0, True)
            if max(a[U + 1] - a[U], b[U + 1] - b[U]) < 1e-9 and not ends[0].is_branch_of(ends[1]):
                found.append(Change("congruent", ends))
    return found


def changes(below: list[Piece], above: list[Piece], running: dict[int, int]) -> list[Change]:
    """The special points between two slices, given the tie-lines that run on."""
    lower, upper = _ties(below, False, running), _ties(above, True, running.values())
    found = []
    for i in list(lower) if upper else ():
        if i not in lower:
            continue
        ours: list[Tie] = [lower[i]]
        theirs: list[Tie] = []
        while more := [j for j, tie in upper.items() if any(_overlap(tie, other) for other in ours)]:
            theirs += [upper.pop(j) for j in more]
            lower.pop(i, None)
            more = [k for k, tie in lower.items() if any(_overlap(tie, other) for other in theirs)]
            ours += [lower.pop(k) for k in more]
        if theirs:
            found += _three_phase(sorted(ours), sorted(theirs))
    found += _pure(below, above, (lower, upper))
    if lower or upper:
        found += _born(lower) + _born(upper)
    return found + _replaced_compounds(below, above) if len(below) > 2 < len(above) else found
