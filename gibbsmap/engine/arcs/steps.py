"""One step along a branch: how long it may be, and whether it kept to that branch."""

import math

from ..binary.memory import Place, Work
from ..binary.work import width
from ..inner.phase import FLOOR, INFINITY, SITE, SMALL, Inner, apart, copy_fractions, move, ordering
from ..jit import kernel
from ..structs import Doubles
from .places import (
    GUESS,
    PURE,
    clear_bend,
    copy_place,
    inner_of,
    settle_nearby,
    tau,
)

STEP = 0.1  # the most that a fraction is expected to change from one sample to the next
LOOSEST = 0.25  # in RT: the end of every branch is sought at least this closely


@kernel
def is_dilute(work: Work, s: Place, way: float) -> bool:
    """Whether a branch heads for a pure component, and follows Henry's law already."""
    return s.u * way > 7 and abs(s.bend - work.RT) < 0.01 * work.RT


@kernel
def stride_from(work: Work, inner: Inner, s: Place, way: float) -> float:
    """The change in τ over which no fraction is expected to change by more than STEP; 0 at the end of the range."""
    outwards, grows = s.u * way > 0, False
    stride = max(0.8, abs(s.u) * (1.0 if outwards else 0.5)) * (s.bend + work.RT)
    if is_dilute(work, s, way):
        stride = (PURE + 1 - abs(s.u)) * (s.bend + work.RT)
    for a in range(inner.n_free):
        j = inner.free[a]
        y, rate = s.y[j], way * inner.lean[a]
        if rate * work.RT > 1e-9:
            below = max(-inner.step[a], 0.0) if y <= 2 * FLOOR else 0.0
            room = math.log1p(STEP / y) if inner.kinds[j] == SITE else 0.7 * STEP / y
            stride, grows = min(stride, (room + below) / rate), True
        elif rate < 0 and y > STEP:
            stride = min(stride, -STEP * (1.0 if inner.kinds[j] == SITE else 0.7) / (y * rate))
        unbounded = inner.kinds[j] == INFINITY or inner.kinds[inner.pivots[inner.list_of[j]]] == INFINITY
        if (unbounded or (y < SMALL and inner.weights[3 * j + 2] != 0)) and y > 1e-25:
            stride = min(stride, 0.4 / abs(rate))
    return 0.0 if (outwards and abs(s.u) > PURE) or (s.bend > 1e17 * work.RT and not grows) else stride


@kernel
def _predict(work: Work, start: Place, change: float, y: Doubles) -> None:
    """The fractions after a change in τ, along the tangent at the state that was last expanded.

    The logarithm of a site fraction is taken to be straight in τ, and an `internal` variable to be straight in x.
    """
    inner, du, in_x = inner_of(work, start), change / (start.bend + work.RT), 1.0
    step = inner.trial
    if inner.kinds[inner.size - 1] != SITE and 1e-3 < abs(du) < 100:
        grown = math.exp(du)
        in_x = (grown - 1) / ((start.x1 + start.x2 * grown) * du)
    for a in range(inner.n_free):
        j = inner.free[a]
        step[a] = inner.lean[a] * change * (1.0 if inner.kinds[j] == SITE else in_x)
        step[a] += inner.step[a] if start.y[j] <= 2 * FLOOR else 0.0
        if inner.kinds[j] != SITE and start.y[j] < 1e-12:  # at its bound, its rate may be all rounding
            step[a] = min(step[a], 1.0)
    if not move(inner, start.y, step, 1.0, y):
        copy_fractions(inner.size, start.y, y)


@kernel
def _fits(inner: Inner, start: Doubles, guess: Doubles, found: Doubles, slack: float) -> bool:
    """Whether each fraction was found as near to a guess as it would be on a smooth curve."""
    fits = True
    for j in range(inner.size):
        own = min(slack, 0.05 * max(found[j], start[j]) + 5e-5)
        fits &= abs(found[j] - guess[j]) <= (0.4 if inner.kinds[j] == SITE else 0.3) * abs(found[j] - start[j]) + own
    return fits


@kernel
def _dips_between(work: Work, a: Place, b: Place) -> bool:
    """Whether the bend falls well below that at both samples, by its mean and by the parabola that has that mean."""
    mean, lower = (b.slope - a.slope) / (b.u - a.u), min(a.bend, b.bend)
    rise, sag = b.bend - a.bend, 3 * (a.bend + b.bend) - 6 * mean
    least = 0.5 * (a.bend + b.bend) - 0.25 * (sag + rise * rise / sag)
    hollow = abs(rise) < sag and abs(rise) < 2 * work.RT and least < 0.5 * lower - 0.01 * work.RT
    return lower > 0 and (hollow or mean < 0.8 * lower - 0.02 * work.RT)


@kernel
def _may_split_at_switch(work: Work, a: Place, b: Place) -> bool:
    """Whether a choice in G turns between two convex samples that are too far apart to show a narrow gap there.

    Such a gap lies along a magnetic transition, for example.
    """
    return abs(a.side - b.side) > 0 and abs(b.u - a.u) > 0.2 * min(a.bend, b.bend) / work.RT > 0


@kernel
def _order_fades(work: Work, ordered: Place, guess: Doubles, other: Place) -> bool:
    """Whether an order falls to nothing between two states as a square root does, which is second-order ordering.

    Its tangent then comes at least half the way. The bend jumps there, and its sign must be clear.
    """
    inner = inner_of(work, ordered)
    i, j = ordering(inner, ordered.y, other.y)
    order, mean = ordered.y[i] - ordered.y[j], 0.5 * (ordered.y[i] + ordered.y[j])
    share = abs(order) / (mean * (1 - mean))
    doubt = 0.5 * share * share + abs(other.u - ordered.u)
    slight = 0 < share < 0.5 and abs(ordered.bend) > doubt * (work.RT + abs(other.bend))
    return slight and (guess[i] - guess[j]) / order < 0.55 and apart(inner, ordered.y, other.y, 1) < STEP


@kernel
def try_step(work: Work, here: Place, change: float, s: Place) -> float:
    """Set s at τ + change. Gives how far it is from what was expected, or 0 if a smooth curve would explain that.

    The tangent at each end must point to the other, which it does not across the S of a critical point.
    """
    inner, guess, at = inner_of(work, here), work.arcs.spare[GUESS], tau(work, here) + change
    copy_place(work, here, s)
    _predict(work, here, change, guess.y)
    copy_fractions(inner.size, guess.y, s.y)
    slack = min(max(0.03 * abs(change) / work.RT, 1e-5 if here.stiffness < 1e-3 and not work.blurred else 1e-4), 0.003)
    tolerance = slack if work.blurred else max(slack, min(7 * slack, 0.04 * abs(here.bend) / work.RT))
    hasty = abs(change) >= LOOSEST * work.RT  # a shorter step follows, so it does not matter where this one ends
    if not (
        settle_nearby(work, s, at, work.RT, tolerance, hasty)
        and (abs(s.bend) > 0.03 * work.RT or clear_bend(work, s, at))
    ):
        return math.inf
    moved, off = apart(inner, here.y, s.y, 1), apart(inner, guess.y, s.y, 1)
    miss = max(off, 1e-3)
    if moved > 2.5 * STEP or (abs(change) > 2e-6 * work.RT and _may_split_at_switch(work, here, s)):
        return miss
    if moved < 1e-7 or _order_fades(work, here, guess.y, s):  # the first, where the tangent was only rounding
        return 0.0
    reach = 0.4 * moved + slack if inner.unbounded else math.inf
    smooth = off <= reach and _fits(inner, here.y, guess.y, s.y, slack)
    if moved > 0.1 * slack and (smooth or inner.n_alike):
        _predict(work, s, -change, guess.y)
        if _order_fades(work, s, guess.y, here):
            return 0.0
        smooth = smooth and apart(inner, guess.y, here.y, 1) <= reach and _fits(inner, s.y, guess.y, here.y, slack)
    if not smooth:
        return miss
    is_critical = max(here.stiffness, s.stiffness) < 0.01 and not work.blurred  # there, an S may be very small
    is_clear = moved > 1e-4 and abs(s.u - here.u) > 1e-8 if is_critical else moved > 0.005 and abs(s.u - here.u) > 1e-3
    return miss if is_clear and _dips_between(work, here, s) else 0.0


@kernel
def least_stride(work: Work, here: Place, s: Place, miss: float, way: float) -> float:
    """How closely, in RT, the end of a branch is sought after a step went astray to s. One that is unstable, or lies
    well above the branch that it falls to, matters little."""
    if miss == math.inf:
        return 2e-7
    beaten = way * (s.u - here.u) > 0.1 and s.G - here.G - here.slope * width(here, s) < -0.01 * work.RT
    if here.bend < -0.3 * work.RT or (miss > 0.05 and (beaten or here.bend < 0)):
        return LOOSEST
    return 1e-3 if miss > 0.05 else 2e-7
