"""The binary engine's working memory, and one phase's G at one composition.

Composition is u = ln(x2/x1), from which both fractions follow with all their digits. `slope` is dG/dx, and `bend` is
d(slope)/du = x1·x2·d²G/dx², which is RT for an ideal solution at every x.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..units import R
from .jit import address_of, call, doubles, entry, kernel

EDGE = 700.0  # the u that stands for a pure component
HENRY = 230.0  # beyond this u the slope is a straight line in u, and is continued as one
FLOOR = math.exp(-HENRY)
NOISE = 4e-15  # energies that agree this closely are equal

MAX_PHASES = 100
MAX_PIECES = 256

OK, NO_PHASE, UNSOLVED, TOO_INTRICATE, OUT_OF_ROOM, NO_SOLUTION = range(6)


class State(NamedTuple):
    u: float
    x1: float
    x2: float
    G: float
    slope: float
    bend: float


def record(floats: str = "", integers: str = "", **others: Any) -> np.dtype:
    """A record type from the names of its fields. The others are a type, or a type and a length."""
    fields: list[Any] = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    fields += [(name, *kind) if isinstance(kind, tuple) else (name, kind) for name, kind in others.items()]
    return np.dtype(fields, align=True)


STATE = record(" ".join(State._fields))

# Four compiled functions; the addresses of their parameters, coefficients and table, and of G, slope and bend at the
# nodes; the first and last node; and `absent`, the least and greatest x, T and P at which G was not finite.
PHASE = record("", "level point table grid parameters c rows G slope bend first last active", absent=("f8", 6))

# A stretch of one phase from `low` to `high`. On the hull it is stable from `left` to `right`, and `m` is the slope of
# the tie-line that follows it.
PIECE = record("m", "phase", low=STATE, high=STATE, left=STATE, right=STATE)

# u, x1 and x2 are the addresses of the n nodes, and hull_G and hull_slope of the hull there.
WORK = record(
    "T P RT",
    "n u x1 x2 hull_G hull_slope status absences n_phases n_present n_lowest n_parts n_hull n_dips",
    out=("f8", 3),
    phases=(PHASE, MAX_PHASES),
    present=(PIECE, MAX_PIECES),
    lowest=(PIECE, MAX_PIECES),
    hull=(PIECE, MAX_PIECES),
    dips=(record("u x2 bend", "phase"), MAX_PIECES),
)


@kernel
def load(stored: Any) -> State:
    return State(stored.u, stored.x1, stored.x2, stored.G, stored.slope, stored.bend)


@kernel
def keep(stored: Any, s: State) -> None:
    stored.u, stored.x1, stored.x2, stored.G, stored.slope, stored.bend = s


@kernel
def noise(work: Any, G: float) -> float:
    return NOISE * (abs(G) + work.RT)


@kernel
def width(a: Any, b: Any) -> float:
    """b's x less a's, from the fractions that have the digits."""
    return b.x2 - a.x2 if a.u < 0 else a.x1 - b.x1


@kernel
def finite(s: State) -> bool:
    return abs(s.G) + abs(s.slope) + abs(s.bend) < math.inf


@kernel
def _tabulate(work: Any) -> None:
    x1, x2 = doubles(work.hull_G), doubles(work.hull_slope)
    for i in range(work.n):
        x1[i], x2[i] = max(doubles(work.x1)[i], FLOOR), max(doubles(work.x2)[i], FLOOR)
    for p in range(work.n_phases):
        phase = work.phases[p]
        call(phase.table, work.n, work.hull_G, work.hull_slope, phase.parameters, phase.rows)


@entry
def prepare(works: Any, nodes: Any, plan: Any, parameters: Any, memory: Any) -> None:
    """Lay out the memory, and work out what depends on x alone. `nodes` has rows of u, x1 and x2.

    A row of `plan` is a phase's four functions, its numbers of parameters, coefficients and table rows, and its first
    and last node. `memory` has room for two rows of nodes, and for each phase's coefficients, table and three rows.
    """
    work, row = works[0], 8 * nodes.shape[1]
    work.n, work.n_phases, work.status = nodes.shape[1], len(plan), OK
    work.u, work.x1, work.x2 = address_of(nodes), address_of(nodes) + row, address_of(nodes) + 2 * row
    work.hull_G, work.hull_slope = address_of(memory), address_of(memory) + row
    free, numbers = work.hull_slope + row, address_of(parameters)
    for p in range(len(plan)):
        phase = work.phases[p]
        phase.level, phase.point, phase.table, phase.grid = plan[p, 0], plan[p, 1], plan[p, 2], plan[p, 3]
        phase.first, phase.last, phase.active, phase.parameters = plan[p, 7], plan[p, 8], True, numbers
        phase.G, phase.slope, phase.bend, phase.rows = free, free + row, free + 2 * row, free + 3 * row
        phase.c = phase.rows + plan[p, 6] * row
        free, numbers = phase.c + 8 * plan[p, 5], numbers + 8 * plan[p, 4]
        for k in range(6):
            phase.absent[k] = -math.inf if k & 1 else math.inf
    work.absences = 0
    _tabulate(work)


@kernel
def set_level(work: Any, T: float, P: float) -> None:
    """Work out, once for all compositions, what depends on T and P alone."""
    work.T, work.P, work.RT = T, P, R * T
    for p in range(work.n_phases):
        phase = work.phases[p]
        call(phase.level, T, P, phase.parameters, phase.c)


@kernel
def fill_nodes(work: Any, p: int) -> None:
    """G, slope and bend of a phase at all its nodes."""
    phase = work.phases[p]
    call(phase.grid, work.n, phase.first, phase.last + 1, phase.c, phase.rows, phase.G)
    slope, bend, x1, x2 = doubles(phase.slope), doubles(phase.bend), doubles(work.x1), doubles(work.x2)
    if phase.first == phase.last:
        slope[phase.first] = bend[phase.first] = 0.0
        return
    for i in range(max(phase.first, 1), min(phase.last + 1, work.n - 1)):
        bend[i] *= x1[i] * x2[i]
    for i in (phase.first, phase.last):
        if i == 0 or i == work.n - 1:
            bend[i] *= FLOOR
            slope[i] += bend[i] * math.copysign(EDGE - HENRY, i - 0.5)


@kernel
def node(work: Any, p: int, i: int) -> State:
    phase = work.phases[p]
    G, slope, bend = doubles(phase.G)[i], doubles(phase.slope)[i], doubles(phase.bend)[i]
    return State(doubles(work.u)[i], doubles(work.x1)[i], doubles(work.x2)[i], G, slope, bend)


@kernel
def node_after(work: Any, u: float) -> int:
    """The first node beyond u, or n."""
    nodes, low, size = doubles(work.u), 0, work.n
    while size > 1:
        half = size >> 1
        low += half if nodes[low + half] <= u else 0
        size -= half
    return low + 1


@kernel
def state_at(work: Any, p: int, u: float, x1: float, x2: float) -> State:
    phase, a, b = work.phases[p], max(x1, FLOOR), max(x2, FLOOR)
    call(phase.point, a, b, phase.c, address_of(work.out))
    if phase.first == phase.last:
        return State(u, x1, x2, work.out[0], 0.0, 0.0)
    bend = a * b * work.out[2]
    return State(u, x1, x2, work.out[0], work.out[1] + bend * (u - min(max(u, -HENRY), HENRY)), bend)


@kernel
def place(work: Any, p: int, u: float) -> tuple[float, float, float]:
    """u, x1 and x2, held within the phase's range. Its ends are exactly as they were given."""
    phase, nodes = work.phases[p], doubles(work.u)
    if u <= nodes[phase.first] or u >= nodes[phase.last]:
        i = phase.first if u <= nodes[phase.first] else phase.last
        return nodes[i], doubles(work.x1)[i], doubles(work.x2)[i]
    ratio = math.exp(u)
    x1 = 1 / (1 + ratio)
    return u, x1, ratio * x1


@kernel
def state(work: Any, p: int, u: float) -> State:
    u, x1, x2 = place(work, p, u)
    return state_at(work, p, u, x1, x2)


@kernel
def nudged(s: State, du: float) -> State:
    """The state a step away, by Taylor's series. For |du| up to 1e-5 the fractions and G are exact to rounding."""
    dx = s.x1 * s.x2 * du * (1 + 0.5 * du * (s.x1 - s.x2))
    rise = s.bend * du
    return State(s.u + du, s.x1 - dx, s.x2 + dx, s.G + (s.slope + 0.5 * rise) * dx, s.slope + rise, s.bend)


@kernel
def append(work: Any, pieces: Any, count: int, p: int, low: State, high: State) -> int:
    """Add a piece to a list of `count`, and give the new count."""
    if count == MAX_PIECES:
        work.status = TOO_INTRICATE
        return count
    pieces[count].phase = p
    keep(pieces[count].low, low)
    keep(pieces[count].high, high)
    return count + 1
