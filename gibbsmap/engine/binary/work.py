"""One formula's G at one composition, and the other small steps that all kernels for two components share."""

import math
from typing import NamedTuple

from ...units import R
from ..jit import heed_signals, kernel
from ..structs import Pointer
from .memory import (
    MAX_PIECES,
    TOO_INTRICATE,
    Piece,
    Place,
    Work,
)

EDGE = 700.0  # the u that stands for a pure component
HENRY = 230.0  # beyond this u the slope is a straight line in u, and is continued as one
FLOOR = math.exp(-HENRY)
NOISE = 4e-15  # energies that agree this closely are equal
BLOCK = 200  # the most nodes skipped in one go. They are all tested, as a loop with no exit runs on several at once.
PATIENCE = 50_000  # in units of Work.cost


class State(NamedTuple):
    u: float
    x1: float
    x2: float
    G: float
    slope: float
    bend: float


@kernel
def load(stored: Place) -> State:
    return State(stored.u, stored.x1, stored.x2, stored.G, stored.slope, stored.bend)


@kernel
def keep(stored: Place, s: State) -> None:
    stored.u, stored.x1, stored.x2, stored.G, stored.slope, stored.bend = s


@kernel
def noise(work: Work, G: float) -> float:
    return NOISE * (abs(G) + work.RT)


@kernel
def width(a: State | Place, b: State | Place) -> float:
    """b's x less a's, from the fractions that have the digits."""
    return b.x2 - a.x2 if a.u < 0 else a.x1 - b.x1


@kernel
def finite(s: State) -> bool:
    return abs(s.G) + abs(s.slope) + abs(s.bend) < math.inf


@kernel
def hull_at(work: Work, whole: bool) -> None:
    """Find the hull at the level that is set, and look for Ctrl-C now and then."""
    work.patience -= work.cost
    if work.patience < 0:
        work.patience = PATIENCE
        heed_signals()
    work.find_hull(work, whole)


@kernel
def set_level(work: Work, T: float, P: float) -> None:
    """Work out, once for all compositions, what depends on T and P alone."""
    work.T, work.P, work.RT = T, P, R * T
    for p in range(work.n_phases):
        phase = work.phases[p]
        phase.level(T, P, phase.parameters, phase.c)


@kernel
def fill_nodes(work: Work, p: int) -> None:
    """G, slope and bend of a phase at all its nodes."""
    phase = work.phases[p]
    phase.grid(work.n, phase.first, phase.last + 1, phase.c, phase.rows, phase.G)
    slope, bend, x1, x2 = phase.slope, phase.bend, work.x1, work.x2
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
def node(work: Work, p: int, i: int) -> State:
    phase = work.phases[p]
    G, slope, bend = phase.G[i], phase.slope[i], phase.bend[i]
    return State(work.u[i], work.x1[i], work.x2[i], G, slope, bend)


@kernel
def node_after(work: Work, u: float) -> int:
    """The first node beyond u, or n."""
    nodes, low, size = work.u, 0, work.n
    while size > 1:
        half = size >> 1
        low += half if nodes[low + half] <= u else 0
        size -= half
    return low + 1


@kernel
def state_at(work: Work, p: int, u: float, x1: float, x2: float) -> State:
    phase, a, b = work.phases[p], max(x1, FLOOR), max(x2, FLOOR)
    phase.point(a, b, phase.c, work.out)
    if phase.first == phase.last:
        return State(u, x1, x2, work.out[0], 0.0, 0.0)
    bend = a * b * work.out[2]
    return State(u, x1, x2, work.out[0], work.out[1] + bend * (u - min(max(u, -HENRY), HENRY)), bend)


@kernel
def place(work: Work, p: int, u: float) -> tuple[float, float, float]:
    """u, x1 and x2, held within the phase's range. Its ends are exactly as they were given."""
    phase, nodes = work.phases[p], work.u
    if u <= nodes[phase.first] or u >= nodes[phase.last]:
        i = phase.first if u <= nodes[phase.first] else phase.last
        return nodes[i], work.x1[i], work.x2[i]
    ratio = math.exp(u)
    x1 = 1 / (1 + ratio)
    return u, x1, ratio * x1


@kernel
def state(work: Work, p: int, u: float) -> State:
    u, x1, x2 = place(work, p, u)
    return state_at(work, p, u, x1, x2)


@kernel
def nudged(s: State, du: float) -> State:
    """The state a step away, by Taylor's series. For |du| up to 1e-5 the fractions and G are exact to rounding."""
    dx = s.x1 * s.x2 * du * (1 + 0.5 * du * (s.x1 - s.x2))
    rise = s.bend * du
    return State(s.u + du, s.x1 - dx, s.x2 + dx, s.G + (s.slope + 0.5 * rise) * dx, s.slope + rise, s.bend)


@kernel
def append(work: Work, pieces: Pointer[Piece], count: int, p: int, low: State, high: State) -> int:
    """Add a piece to a list of `count`, and give the new count."""
    if count == MAX_PIECES:
        work.status = TOO_INTRICATE
        return count
    pieces[count].phase = p
    keep(pieces[count].low, low)
    keep(pieces[count].high, high)
    return count + 1
