"""Move one state along its branch: to a slope, to a composition, or to a common tangent with another.

A branch is followed by τ = slope + RT·u, which rises steadily through a compound, where u stands still, and through a
critical point, where the slope does.
"""

import math

from ..binary.memory import MAX_SAMPLES, TOO_INTRICATE, Arc, Place, Work
from ..binary.tangent import ABSCISSAE, NARROW, WEIGHTS, newton_step, touch
from ..binary.work import EDGE, keep, load, noise, state, width
from ..inner.phase import Inner, apart, copy_fractions, flow, marks, tilt
from ..jit import kernel

RIGID = 1e200  # the bend of a phase whose composition cannot change
EXACT = 1e-7  # a last Newton step this short leaves only rounding
ROUGH = 3e-3  # and one this short leaves a state good to about 1e-5, and its G to 1e-10
PURE = 40.0  # the u beyond which a branch has reached a pure component
_FLOORED = 290.0

# The places in Arcs.spare. A kernel and those that it calls use different ones.
ONE, TWO, THREE, GAUSS, GUESS, TWIN, TRIAL, LOW, MIDDLE, HIGH, SEED = range(11)


@kernel
def inner_of(work: Work, s: Place) -> Inner:
    return work.phases[s.phase].inner


@kernel
def rounding(work: Work, G: float) -> float:
    """Energies that agree this closely are equal. They are longer sums than a formula's."""
    return 4 * noise(work, G)


@kernel
def copy_place(work: Work, source: Place, target: Place) -> None:
    keep(target, load(source))
    target.phase, target.error = source.phase, source.error
    target.stiffness, target.side = source.stiffness, source.side
    if work.phases[source.phase].has_inner:
        copy_fractions(inner_of(work, source).size, source.y, target.y)


@kernel
def add_sample(work: Work, source: Place) -> Place:
    """A lasting copy. If there is no room it takes the last one's place, and the status says so."""
    arcs = work.arcs
    if arcs.n_samples == MAX_SAMPLES:
        work.status, arcs.n_samples = TOO_INTRICATE, MAX_SAMPLES - 1
    sample = arcs.samples[arcs.n_samples]
    sample.y = arcs.fractions + arcs.n_samples * work.width
    copy_place(work, source, sample)
    arcs.n_samples += 1
    return sample


@kernel
def separation(work: Work, a: Place, b: Place) -> float:
    """How unlike the variables of two states of one phase are, but for symmetry."""
    if not work.phases[a.phase].has_inner:
        return abs(a.x2 - b.x2)
    return apart(inner_of(work, a), a.y, b.y, inner_of(work, a).n_symmetries)


@kernel
def sum_of_marks(work: Work, s: Place) -> float:
    mark, scale = marks(inner_of(work, s), s.y)
    return mark + 0.2 * scale


@kernel
def tau(work: Work, s: Place) -> float:
    return s.slope + work.RT * s.u


@kernel
def settle_at(work: Work, s: Place, target: float, K: float, tolerance: float) -> bool:
    """Move to the nearby minimum at which slope + K·u is the target. It leaves that branch's `lean`."""
    inner = inner_of(work, s)
    inner.RT, inner.plane[0], inner.plane[1], inner.plane[2] = work.RT, -target * s.x2, target * s.x1, K
    if not inner.settle(inner, s.y, tolerance):
        return False
    s.x1, s.x2, s.G = inner.x[0], inner.x[1], inner.g
    s.error, s.stiffness, s.side = inner.last_step, inner.stiffness, inner.side
    s.u = min(max(math.log(s.x2 / s.x1), -EDGE), EDGE)
    tilt(inner, 1)
    rate = flow(inner, 1, inner.lean) / (inner.expanded_x[0] * inner.expanded_x[1])
    s.slope, s.bend = target - K * s.u, 1 / rate - K if rate > 1 / RIGID else RIGID
    return True


@kernel
def settle_nearby(work: Work, s: Place, target: float, K: float, tolerance: float, hasty: bool) -> bool:
    """The same. If `hasty`, it gives up at once where there is no minimum close by, and does not fall into another."""
    inner = inner_of(work, s)
    inner.hasty = hasty
    found = settle_at(work, s, target, K, tolerance)
    inner.hasty = False
    return found


@kernel
def clear_bend(work: Work, s: Place, target: float) -> bool:
    """Go on settling a state at its τ until the sign and the first digits of its bend are sure."""
    for _ in range(2):
        tolerance = max(0.0 if work.blurred else 0.003 * abs(s.bend) / work.RT, 1e-13)
        if s.error > tolerance and not settle_at(work, s, target, work.RT, max(tolerance, EXACT)):
            return False
    return True


@kernel
def sharpen(work: Work, s: Place, target: float) -> bool:
    """Settle at a τ so that the bend has all its digits too."""
    return settle_at(work, s, target, work.RT, EXACT) and settle_at(work, s, target, work.RT, EXACT)


@kernel
def hold_at(work: Work, s: Place, u: float, low: float, high: float) -> bool:
    """Move to a composition, which lies between two values of τ."""
    for step in range(120):
        here = tau(work, s)
        if abs(s.u - u) <= 1e-15 * (1 + abs(u)) and step:
            break
        low, high = (here, high) if s.u < u else (low, here)
        target = here + (u - s.u) * (s.bend + work.RT)
        if abs(target - here) < 1e-14 * (work.RT + abs(here)) and step:
            break
        if high - low < math.inf and (not low <= target <= high or (step > 6 and step % 2 == 1)):
            target = 0.5 * (low + high)
        if not settle_at(work, s, target, work.RT, EXACT):
            return False
    return True


@kernel
def sample_after(work: Work, arc: Arc, m: float, K: float) -> int:
    """The first sample whose slope + K·u is greater than m, or `stop`."""
    low, high, samples = arc.first, arc.stop, work.arcs.samples
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if samples[middle].slope + K * samples[middle].u <= m else (low, middle)
    return low


@kernel
def between(work: Work, a: Place, b: Place, share: float, s: Place) -> None:
    """A first guess, that share of the way in u from one sample to the next. s may be either of them."""
    span = b.u - a.u
    s.phase, s.u, s.slope = a.phase, a.u + share * span, a.slope + share * (b.slope - a.slope)
    if 1e-3 < abs(span) < 100:
        part, whole = math.exp(share * span), math.exp(span)  # the same place, as a share of the way in x
        share = (part - 1) * (a.x1 + a.x2 * whole) / ((whole - 1) * (a.x1 + a.x2 * part))
    s.x1, s.x2 = a.x1 + share * (b.x1 - a.x1), a.x2 + share * (b.x2 - a.x2)
    s.bend = min(a.bend, b.bend)
    for j in range(inner_of(work, a).size if work.phases[a.phase].has_inner else 0):
        s.y[j] = (1 - share) * a.y[j] + share * b.y[j]


@kernel
def touch_arc(work: Work, arc: Arc, m: float, s: Place, onwards: bool) -> bool:
    """Set s where a line of slope m touches an arc from below. False if that is at an end, where the arc has another.

    At the end of its range a branch has the same x and G at any slope beyond, and goes `onwards` only if asked to.
    """
    s.slope = math.nan
    return slide(work, arc, m, s, onwards, EXACT)


@kernel
def slide(work: Work, arc: Arc, m: float, s: Place, onwards: bool, tolerance: float) -> bool:
    """The same for an s that is on the arc already, or else has no slope. Only a stiff branch is left rough."""
    samples, i, s.error = work.arcs.samples, sample_after(work, arc, m, 0.0), 0.0
    if not work.phases[arc.phase].has_inner:
        s.phase = arc.phase
        keep(s, touch(work, arc.piece, m, 200))
        return arc.first < i < arc.stop
    if i == arc.first or i == arc.stop:
        end = samples[max(i - 1, arc.first)]
        copy_place(work, end, s)
        if onwards and (arc.whole_low if i == arc.first else arc.whole_high):
            target = min(max(m, end.slope - 2000 * work.RT), end.slope + 2000 * work.RT)
            if not settle_at(work, s, target, 0.0, EXACT):
                copy_place(work, end, s)
        return False
    a, b = samples[i - 1], samples[i]
    if a.slope < s.slope < b.slope:
        a, b = (s, b) if s.slope <= m else (a, s)
    between(work, a, b, (m - a.slope) / (b.slope - a.slope), s)
    low, high = samples[max(i - 2, arc.first)].u, samples[min(i + 1, arc.stop - 1)].u  # the samples are rough
    K = 0.0 if s.bend > 0.15 * work.RT else work.RT
    for step in range(60):
        if not settle_at(work, s, m + K * s.u, K, EXACT if K else tolerance):
            copy_place(work, samples[i - 1], s)
            return False
        du = (m - s.slope) / s.bend
        if abs(du) < 1e-12 or abs(m - s.slope) < 0.1 * noise(work, m):
            break
        low, high = (s.u, high) if s.slope < m else (low, s.u)
        u = s.u + du if low - 1e-6 < s.u + du < high + 1e-6 and (step < 8 or step % 2 == 0) else 0.5 * (low + high)
        if step < 59:
            s.u = u + (s.slope + s.bend * (u - s.u) - m) / K
    return True


@kernel
def step_to(work: Work, s: Place, shortfall: float) -> float:
    """The step in u that raises the slope by `shortfall`: none against the end of a range, NaN where G is concave."""
    if not work.phases[s.phase].has_inner:
        return newton_step(work, s.phase, load(s), shortfall)
    if abs(s.u) > _FLOORED and s.u * shortfall > 0:
        return 0.0
    return shortfall / s.bend if s.bend > 0 else math.nan


@kernel
def advance(work: Work, s: Place, m: float, u: float) -> bool:
    """Move to where the branch is expected to have slope m at u."""
    if work.phases[s.phase].has_inner:
        return settle_at(work, s, m + work.RT * u, work.RT, EXACT)
    keep(s, state(work, s.phase, u))
    return abs(s.G) < math.inf


@kernel
def _shortfalls(work: Work, a: Place, b: Place) -> tuple[float, float]:
    """The slope of the chord from a to b, less the slope at a, and less the slope at b; as in binary/tangent.py."""
    dx, s = width(a, b), work.arcs.spare[GAUSS]
    if a.phase == b.phase and b.u - a.u < NARROW and separation(work, a, b) < 0.03:
        left = right = 0.0
        for k in range(len(WEIGHTS)):
            f = 0.5 + 0.5 * ABSCISSAE[k]
            u = math.log((a.x2 + f * dx) / (a.x1 - f * dx))
            between(work, a, b, f, s)
            if not advance(work, s, s.slope, u):
                break
            if work.phases[s.phase].has_inner and not hold_at(work, s, u, -math.inf, math.inf):
                break
            part = 0.5 * WEIGHTS[k] * dx * s.bend / (s.x1 * s.x2)
            left, right = left + part * (1 - f), right - part * f
        if abs(left - right - (b.slope - a.slope)) < 100 * rounding(work, a.slope):
            return left, right
    chord = (b.G - a.G) / dx
    return chord - a.slope, chord - b.slope


@kernel
def share_tangent(work: Work, a: Place, b: Place) -> float:
    """Newton's method from two states near a common tangent. Gives its slope, or NaN."""
    for _ in range(14):
        dx = width(a, b)
        if not dx > 0:
            break
        short_a, short_b = _shortfalls(work, a, b)
        da, db, m = step_to(work, a, short_a), step_to(work, b, short_b), a.slope + short_a
        span = min(b.u - a.u, 1.0)
        tolerance = min(3e-7 * math.sqrt(span) + 4e-16 / dx, 0.01 * span)
        step, rise = max(abs(da), abs(db)), max(abs(da * a.bend), abs(db * b.bend))
        if abs(da) + abs(db) < 1e-11 * span and max(abs(short_a), abs(short_b)) < 1e-11 * work.RT:
            return m
        settled = step < tolerance and rise < 1e-4 * work.RT
        if not (abs(da) + abs(db) < math.inf and advance(work, a, m, a.u + da) and advance(work, b, m, b.u + db)):
            break
        if settled:
            return m
    return math.nan
