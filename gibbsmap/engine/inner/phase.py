"""A phase with internal variables, as the kernels hold it, and the arithmetic of its fractions y.

All its variables are fractions, in lists that each sum to one (language/variables.py). Those sums and the phase's
constraints are the `rows` of a linear system. Each row has a pivot, its largest fraction, and the others are free.
"""

import math
from collections.abc import Callable
from typing import Annotated

from ..jit import kernel
from ..structs import Doubles, Integers, Struct

MAX_COMPONENTS = 20
MAX_STARTS = 24
LANES = 4  # directions in one block of the compiled `curve`
SMALL = 0.02  # below this, the density or the volume of a fluid counts by its logarithm
FLOOR = 1e-130  # the least fraction, whose inverse squared is still a number

# The kinds of fractions. One that is DEAD would hold a component that is absent, or is ruled out by the constraints.
SITE, BOUND, INFINITY, DEAD = range(4)
SOUND, UNBOUNDED, CROSSED = range(3)

PerComponent = Annotated[Doubles, MAX_COMPONENTS + 1]


class Inner(Struct):
    # The compiled energy, which language/emit.py describes.
    level: Callable[[float, float, Doubles, Doubles], None]
    value: Callable[[Doubles, Doubles, Doubles], None]
    scan: Callable[[Doubles, Doubles, int, int, Doubles, Doubles], None]
    curve: Callable[[Doubles, Doubles, Doubles, int, Doubles, Doubles, Doubles], None]
    parameters: Doubles
    c: Doubles

    # The kernels of newton.py and starts.py, which are compiled once for all their users.
    expand: Callable[["Inner", Doubles], bool]
    settle: Callable[["Inner", Doubles, float], bool]
    find_starts: Callable[["Inner", Doubles], int]

    components: int
    size: int  # of y
    kinds: Integers
    list_of: Integers  # for each fraction, the row that sums it
    n_lists: int
    n_rows: int
    rows: Doubles  # each of size + 1, with the right side last
    n_free: int
    n_seeds: int
    seeds: Doubles  # values of y that every minimum should be reached from
    n_symmetries: int
    symmetries: Integers  # orders of y that leave G as it is; the first changes nothing
    n_alike: int
    alike: Integers  # pairs of fractions that are equal in a state of less order
    weights: Doubles  # for each fraction, of y, y² and ln y in `marks`
    unbounded: bool  # whether any variable counts by its logarithm
    shares: Doubles  # two rows: the fractions at which an `internal` variable is scanned
    direct: int  # where in y the mole fractions themselves begin, or -1

    # The question: F = g - Σ plane[i]·x[i] + K·Σ x[i]·ln x[i] is least. K follows the potentials in `plane`.
    RT: float
    plane: PerComponent
    timid: bool  # whether the next step leaves out the push away from a saddle
    hasty: bool  # whether `settle` gives up unless the minimum is close by
    fault: int
    effort: int  # steps tried, by which the look-out for Ctrl-C is timed

    # What was last found. `N` is the moles of components that the typed G is for, and g = G/N.
    F: float
    g: float
    N: float
    x: PerComponent
    side: float  # changes where a choice in G does
    expanded_x: PerComponent  # where the derivatives were taken
    convex: bool
    last_step: float  # of `settle`
    stiffness: float  # there, the least curvature of F in the logarithm of an `internal` variable, in RT
    reduced: Doubles  # the rows, solved for their pivots
    pivots: Integers
    free: Integers
    J: Doubles  # components by n_free: ∂x/∂ln y
    factors: Doubles  # n_free squared: L and D of the second derivatives of N·F
    step: Doubles  # Newton's, as relative changes of the free fractions
    starts: Doubles  # MAX_STARTS values of y

    along: Doubles
    out: Doubles
    rates: Doubles
    lean: Doubles
    trial: Doubles


class BinaryFluid(Inner):
    """With these sizes as constants, the loops of Newton's method are unrolled, and it is faster."""

    components = n_lists = n_rows = n_free = 2
    size = 4


@kernel
def copy_fractions(size: int, source: Doubles, target: Doubles) -> None:
    for j in range(size):
        target[j] = source[j]


@kernel
def evaluate(inner: Inner, y: Doubles) -> bool:
    """Set g and x. False where the phase is absent."""
    out, n = inner.out, inner.components
    inner.value(y, inner.c, out)
    inner.N = 0.0
    for i in range(n):
        inner.N += out[1 + i]
    for i in range(n):
        inner.x[i] = out[1 + i] / inner.N
    inner.g, inner.side = out[0] / inner.N, out[2 + n]
    if out[1 + n] < 0 or inner.g == -math.inf:
        inner.fault = CROSSED if out[1 + n] < 0 else UNBOUNDED
    return abs(inner.g) < math.inf


@kernel
def substitute(inner: Inner, vector: Doubles) -> None:
    """Multiply by the inverse of the second derivatives, in place."""
    d, factors = inner.n_free, inner.factors
    for a in range(d):
        for b in range(a):
            vector[a] -= factors[a * d + b] * vector[b]
    for a in range(d - 1, -1, -1):
        vector[a] /= factors[a * d + a]
        for b in range(a + 1, d):
            vector[a] -= factors[b * d + a] * vector[b]


@kernel
def tilt(inner: Inner, i: int) -> None:
    """Set `lean`: how the free fractions answer a rise in the potential of component i."""
    for a in range(inner.n_free):
        inner.lean[a] = inner.N * inner.J[i * inner.n_free + a]
    substitute(inner, inner.lean)


@kernel
def flow(inner: Inner, i: int, step: Doubles) -> float:
    """The change in x[i] along a step."""
    total = 0.0
    for a in range(inner.n_free):
        total += inner.J[i * inner.n_free + a] * step[a]
    return total


@kernel
def pivot_change(inner: Inner, y: Doubles, k: int, step: Doubles) -> float:
    """The relative change of row k's pivot along a step."""
    total, row = 0.0, inner.reduced + k * (inner.size + 1)
    for a in range(inner.n_free):
        total -= row[inner.free[a]] * y[inner.free[a]] * step[a]
    return total / y[inner.pivots[k]]


@kernel
def _changed(kind: int, y: float, step: float, share: float) -> float:
    """A site fraction moves in its logarithm, which is exact for y·ln y. Any other moves straight if it can."""
    growth = share * step
    if kind == SITE or (y < 1e-12 and 1 < step < 1e3):
        growth = min(growth if y < 1e-3 else max(growth, -30.0), 700.0)
        factor = math.exp(growth) if abs(growth) > 1e-6 else 1 + growth * (1 + 0.5 * growth)
        return min(y * factor, y + share * max(2 * y * step, 0.1))
    if growth > -0.98:
        return y * (1 + growth)
    return y * math.exp(-30.0 if growth > -1.02 else max(growth, -30.0))


@kernel
def move(inner: Inner, y: Doubles, step: Doubles, share: float, target: Doubles) -> bool:
    """Take a share of a step from the y that was last expanded. False if that leaves the constraints no room."""
    size, constrained = inner.size, inner.n_rows > inner.n_lists
    changes, totals = inner.rates, inner.rates + inner.n_rows
    for k in range(inner.n_lists):
        sites = inner.kinds[inner.pivots[k]] == SITE and not constrained
        changes[k], totals[k] = pivot_change(inner, y, k, step) if sites else 0.0, y[inner.pivots[k]]
    copy_fractions(size, y, target)
    for a in range(inner.n_free):
        j = inner.free[a]
        target[j] = max(_changed(inner.kinds[j], y[j], step[a] - changes[inner.list_of[j]], share), FLOOR)
        totals[inner.list_of[j]] += target[j]
    for a in range(0 if constrained else inner.n_free):
        j = inner.free[a]
        if inner.kinds[j] == SITE:  # the pivot gives way in proportion, like all the rest
            target[j] = max(target[j] / totals[inner.list_of[j]], FLOOR)
    for k in range(inner.n_rows):
        row, p = inner.reduced + k * (size + 1), inner.pivots[k]
        if inner.kinds[p] == SITE and not constrained:
            target[p] = max(target[p] / totals[k], FLOOR)
            continue
        rest = row[size]
        for a in range(inner.n_free):
            rest -= row[inner.free[a]] * target[inner.free[a]]
        if not rest > -1e3 * FLOOR:
            return False
        target[p] = max(rest, FLOOR)
    return True


@kernel
def trusted(inner: Inner, y: Doubles, step: Doubles) -> float:
    """The share of a step in which no fraction rises by more than a quarter."""
    longest = 0.25
    for a in range(inner.n_free):
        fraction = y[inner.free[a]]
        longest = max(longest, fraction * step[a], min(-fraction * step[a], fraction))
    return 0.25 / longest


@kernel
def _log_distance(ratio: float) -> float:
    """|ln ratio|, to 1%."""
    return 2 * abs(ratio - 1) / (ratio + 1) if 0.72 < ratio < 1.38 else abs(math.log(ratio))


@kernel
def apart(inner: Inner, y: Doubles, z: Doubles, symmetries: int) -> float:
    """The greatest difference of a fraction, in the closest of so many symmetries. An unbounded variable has no scale,
    and counts by its logarithm."""
    least = math.inf
    for k in range(symmetries):
        order, worst = inner.symmetries + k * inner.size, 0.0
        for j in range(inner.size):
            worst = max(worst, abs(y[j] - z[order[j]]))
            if inner.kinds[j] == INFINITY:
                other = j + 1 if j + 1 < inner.size and inner.list_of[j + 1] == inner.list_of[j] else j - 1
                ratio = (y[j] + 1e-25) * (z[order[other]] + 1e-25) / ((z[order[j]] + 1e-25) * (y[other] + 1e-25))
                worst = max(worst, 0.2 * _log_distance(ratio))
            elif min(y[j], z[order[j]]) < SMALL and inner.weights[3 * j + 2]:
                ratio = (min(y[j], SMALL) + 1e-25) / (min(z[order[j]], SMALL) + 1e-25)
                worst = max(worst, 0.2 * _log_distance(ratio))
        least = min(least, worst)
    return least


@kernel
def ordering(inner: Inner, y: Doubles, z: Doubles) -> tuple[int, int]:
    """The pair of fractions that differ most in y, of those that are all but equal in z; or the same fraction twice."""
    a = b = 0
    for k in range(inner.n_alike):
        i, j = inner.alike[2 * k], inner.alike[2 * k + 1]
        if abs(y[i] - y[j]) > max(abs(y[a] - y[b]), 20 * abs(z[i] - z[j]), 1e-5):
            a, b = i, j
    return a, b


@kernel
def marks(inner: Inner, y: Doubles) -> tuple[float, float]:
    """Two numbers that leap when y leaps to another branch, and that no symmetry changes.

    The second is for the unbounded variables, which may also grow in proportion to T or to 1/P.
    """
    mark = scale = 0.0
    for j in range(inner.size):
        weight = inner.weights + 3 * j
        mark += (weight[0] + weight[1] * y[j]) * y[j]
        if weight[2]:
            own = y[j] / (y[j] + SMALL) if inner.kinds[j] == BOUND and weight[0] else y[j]
            scale += weight[2] * math.log(own + 1e-25)
    return mark, scale
