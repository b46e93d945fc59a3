"""Many feeds in one call: flashes, and the T or P at which a given fraction is vapour."""

import math
from typing import Any

from ..jit import entry, kernel
from .energy import copy, set_level
from .flash import flash
from .memory import ANY, CONDENSED, LOWEST, NO_ROOT, SOLVED, UNCOVERED, UNSETTLED, VAPOUR, phase_at, set_at
from .search import search

T_RANGE, P_RANGE = (1.0, 2e4), (1e-100, 1e7)
_FAR = 300.0  # stands for a phase that is absent

# The columns of a row of `questions`. `SOUGHT` is 0 for a flash; else T or P is only where the search begins.
T, P, FRACTION, SOUGHT, STATUS, ENERGY = range(6)
FIND_T, FIND_P = 1, 2


@kernel
def _record(w: Any, weight: float, phases: Any, sets: Any) -> None:
    """Add the sets to a row of the answer: its fractions, then its amount. One that is there already grows."""
    n = w.n
    for k in range(w.count):
        s = set_at(w.sets, k)
        for j in range(len(phases)):
            apart = 0.0
            for i in range(n):
                apart = max(apart, abs(sets[j, i] - s.x[i]))
            if phases[j] < 0 or (phases[j] == s.phase and apart < 1e-7):
                phases[j] = s.phase
                amount = sets[j, n] + weight * s.amount
                for i in range(n):
                    held = sets[j, n] * sets[j, i] + weight * s.amount * s.x[i]
                    sets[j, i] = held / amount if sets[j, n] > 0 else s.x[i]
                sets[j, n] = amount
                break


@kernel
def _energy(w: Any) -> float:
    total = 0.0
    for k in range(w.count):
        total += set_at(w.sets, k).amount * set_at(w.sets, k).g
    return total


@kernel
def _surplus(w: Any, question: Any, level: float) -> float:
    """How much too much vapour there is at `level`, which is -1/T or -ln P, so that both mostly make it rise.

    Where there is none, or nothing else, the missing state's distance from the plane continues the curve.
    """
    if question[SOUGHT] == FIND_T:
        set_level(w, -1 / level, question[P])
    else:
        set_level(w, question[T], math.exp(-level))
    wanted = question[FRACTION]
    w.mask = CONDENSED if wanted == 0 else VAPOUR if wanted == 1 else ANY
    status = flash(w)
    if status != SOLVED:
        question[STATUS] = UNSETTLED if status == UNSETTLED else question[STATUS]
        return math.nan if status != UNCOVERED or w.mask == ANY else _FAR if wanted == 0 else -_FAR
    vapour, states = 0.0, 0
    for k in range(w.count):
        s = set_at(w.sets, k)
        states |= phase_at(w.phases, s.phase).kind
        vapour += s.amount if phase_at(w.phases, s.phase).kind == VAPOUR else 0.0
    if states == ANY:
        return vapour - wanted
    w.mask = ANY - states
    search(w)
    return 1 - wanted + min(w.least, _FAR) if states == VAPOUR else -wanted - min(w.least, _FAR)


@kernel
def _bracket(w: Any, question: Any) -> tuple[float, float, float, float]:
    """Two levels and their surpluses, of opposite signs if there are such: the nearest on the likely side first."""
    by_T = question[SOUGHT] == FIND_T
    low, high = (-1 / T_RANGE[0], -1 / T_RANGE[1]) if by_T else (-math.log(P_RANGE[1]), -math.log(P_RANGE[0]))
    start = -1 / question[T] if by_T else -math.log(question[P])
    first = _surplus(w, question, start)
    for attempt in range(2):
        sign = 1.0 if (first < 0) == (attempt == 0) else -1.0
        a, at_a, share = start, first, 0.3
        while low < a < high:
            stride = -0.2 * a if by_T else 3.0
            b = min(max(a + sign * share * stride, low), high)
            at_b = _surplus(w, question, b)
            if at_a * at_b <= 0:
                return a, at_a, b, at_b
            # A little past where the line through the two crosses zero.
            ahead = 1.2 * share * at_b / (at_a - at_b)
            a, at_a, share = b, at_b, max(ahead, 0.05) if 0 < ahead < 1 else 1.0
    return start, math.nan, start, math.nan


@kernel
def _saturate(w: Any, question: Any, phases: Any, sets: Any) -> int:
    question[STATUS] = NO_ROOT
    a, at_a, b, at_b = _bracket(w, question)
    weight, width = 1.0, abs(b - a)
    # Anderson and Björck's false position, with a bisection whenever four turns fail to halve the bracket.
    for turn in range(400):
        if not abs(at_b) > 2e-14 or abs(b - a) <= 4e-16 * max(abs(b), 1.0 if question[SOUGHT] == FIND_P else 0.0):
            break
        level = b - at_b * (b - a) / (at_b - weight * at_a)
        if not min(a, b) < level < max(a, b) or (turn % 4 == 3 and abs(b - a) > width / 2 and abs(at_b) > 1e-6):
            level = (a + b) / 2
        width = abs(b - a) if turn % 4 == 3 else width
        value = _surplus(w, question, level)
        if math.isnan(value) and abs(b - a) < 1e-10 * abs(b):  # within the rounding of a jump
            at_b = _surplus(w, question, b)
            break
        if value * at_b < 0:
            a, at_a, weight = b, at_b, 1.0
        else:
            weight *= 1 - value / at_b if abs(value) < abs(at_b) else 0.5
        b, at_b = level, value
    wanted = question[FRACTION]
    if math.isnan(at_b) or (abs(at_b) > 1e-9 and not 0 < wanted < 1):
        return int(question[STATUS])
    if not 0 < wanted < 1:
        s = set_at(w.sets, w.count)
        copy(w, set_at(w.sets, LOWEST), s)
        s.amount = 0.0
        w.count += 1
    elif abs(at_b) > 2e-14:
        # The vapour fraction jumps, as at an azeotrope: the lever rule mixes the two sides.
        share, energy = at_a / (at_a - at_b), _energy(w)
        _record(w, share, phases, sets)
        _surplus(w, question, a)
        _record(w, 1 - share, phases, sets)
        return SOLVED if abs(_energy(w) - energy) < 1e-9 * (1 + abs(energy)) else NO_ROOT
    _record(w, 1.0, phases, sets)
    return SOLVED


@entry
def solve_feeds(work: Any, feeds: Any, questions: Any, phases: Any, sets: Any, planes: Any, holes: Any) -> None:
    """Answer each row. `holes` gets, for each phase, a row at whose T and P its energy is somewhere not finite."""
    w = work[0]
    for row in range(len(feeds)):
        question, answer, found = questions[row], phases[row], sets[row]
        for i in range(w.n):
            w.given[i] = feeds[row, i]
        if question[SOUGHT]:
            question[STATUS] = _saturate(w, question, answer, found)
        else:
            set_level(w, question[T], question[P])
            w.mask = ANY
            question[STATUS] = flash(w)
            _record(w, 1.0, answer, found)
        if question[STATUS] == SOLVED:
            question[T], question[P], question[ENERGY] = w.T, w.P, _energy(w)
        for i in range(w.n):
            planes[row, i] = w.plane[i]
        for p in range(w.phase_count):
            if phase_at(w.phases, p).holes:
                holes[p] = row
