"""The nearest minimum of a phase over its fractions, at given chemical potentials.

At given potentials there is no mass balance to keep, and a compound with a range of 1e-20 is as easy as a liquid. The
term in K makes the phase stiffer than it is, so that it can be held at a composition where it would split.
"""

import math

from ..jit import kernel
from ..structs import Doubles
from .phase import (
    BOUND,
    DEAD,
    FLOOR,
    INFINITY,
    LANES,
    SITE,
    UNBOUNDED,
    Inner,
    copy_fractions,
    evaluate,
    move,
    substitute,
    trusted,
)


@kernel
def _eliminate(inner: Inner, y: Doubles) -> None:
    """Gauss-Jordan elimination. With the largest fractions as pivots, traces that must balance keep their digits."""
    size, width = inner.size, inner.size + 1
    copy_fractions(inner.n_rows * width, inner.rows, inner.reduced)
    for k in range(inner.n_rows):
        row, p, largest = inner.reduced + k * width, 0, -1.0
        for j in range(size):
            if abs(row[j]) > 1e-9 and y[j] > largest:
                p, largest = j, y[j]
        inner.pivots[k] = p
        for i in range(inner.n_rows):
            other = inner.reduced + ((k + 1 + i) % inner.n_rows) * width
            factor = (other[p] - (1.0 if i == inner.n_rows - 1 else 0.0)) / row[p]
            for j in range(width):
                rest = other[j] - factor * row[j]
                other[j] = rest if abs(rest) > 1e-12 else 0.0


@kernel
def _choose_pivots(inner: Inner, y: Doubles) -> None:
    """With no constraints, the pivot of each list is its largest fraction."""
    if inner.n_rows > inner.n_lists:
        _eliminate(inner, y)
    else:
        own, p, largest = -1, 0, 0.0
        for j in range(inner.size):
            largest, own = largest if inner.list_of[j] == own else -1.0, inner.list_of[j]
            leads = (inner.kinds[j] != DEAD) & (y[j] > largest)
            p, largest = j if leads else p, y[j] if leads else largest
            inner.pivots[own] = p
    count = 0
    for j in range(inner.size):
        is_free = inner.kinds[j] != DEAD
        for k in range(inner.n_rows):
            is_free &= inner.pivots[k] != j
        inner.free[count] = j
        count += is_free


@kernel
def _differentiate(inner: Inner, y: Doubles) -> bool:
    """Set F, g, x, J, the second derivatives in `factors`, and minus the first in `step`, all by ln y of the free."""
    size, n, d, reduced, pivots = inner.size, inner.components, inner.n_free, inner.reduced, inner.pivots
    blocks = (d + LANES - 1) // LANES
    for j in range(blocks * size * LANES):
        inner.along[j] = 0.0
    for a in range(d):
        j, along = inner.free[a], inner.along + (a // LANES * size * LANES + a % LANES)
        along[j * LANES] = y[j]
        for k in range(inner.n_rows):
            along[pivots[k] * LANES] = -reduced[k * (size + 1) + j] * y[j]
    inner.curve(y, inner.c, inner.plane, blocks, inner.along, inner.out, inner.rates)
    amounts, gradient, x, major = inner.out + 2, inner.out + (2 + 2 * n), inner.x, 0
    inner.N = 0.0
    for i in range(n):
        inner.N += amounts[i]
        major = i if amounts[i] > amounts[major] else major
    per_mole = 1 / inner.N
    for i in range(n):
        x[i] = inner.expanded_x[i] = amounts[i] * per_mole
    inner.F, inner.g = inner.out[0], inner.out[1] * per_mole
    check = inner.F
    for a in range(d):
        rates, growth, rest = inner.rates + (a // LANES * (n + size) * LANES + a % LANES), 0.0, 0.0
        for i in range(n):
            growth += rates[i * LANES]
        for i in range(n):
            inner.J[i * d + a] = 0.0 if i == major else (rates[i * LANES] - x[i] * growth) * per_mole
            rest -= inner.J[i * d + a]
        inner.J[major * d + a] = rest
        for b in range(a + 1):
            j = inner.free[b]
            second = rates[(n + j) * LANES]
            for k in range(inner.n_rows):
                second -= reduced[k * (size + 1) + j] * rates[(n + pivots[k]) * LANES]
            second *= y[j]
            for i in range(n if inner.plane[n] else 0):
                if x[i] > 0:
                    second += inner.N * inner.plane[n] * inner.J[i * d + a] * (inner.J[i * d + b] / x[i])
            inner.factors[a * d + b] = second
        j = inner.free[a]
        first = gradient[j]
        for k in range(inner.n_rows):
            first -= reduced[k * (size + 1) + j] * gradient[pivots[k]]
        inner.step[a] = -first * y[j]
        check += inner.step[a] + inner.factors[a * d + a]
    return abs(check) < math.inf


@kernel
def _loosen(inner: Inner, y: Doubles) -> None:
    """Weaken the pull between one fraction and the others, where it would mislead.

    A site fraction that is to fall by a factor e⁵⁰ changes by its own size, not by 50 times that. The force on another
    variable may be only rounding. That must not move one on which G does not depend, or hold one on a crest at its
    bound.
    """
    d, factors = inner.n_free, inner.factors
    for a in range(d):
        j, share, own = inner.free[a], 1.0, factors[a * d + a]
        scale = inner.RT * inner.N * y[j]
        if inner.kinds[j] == SITE:
            share = own / -inner.step[a] if 0 < own < -inner.step[a] else 1.0
        elif own < 1e-13 * scale * y[j] and abs(inner.step[a]) < 1e-13 * scale:
            is_flat = own > -1e-13 * scale * y[j]
            if is_flat or y[j] < 1e-9:
                share, inner.step[a], factors[a * d + a] = 0.0, 0.0, scale * y[j] if is_flat else own
        for b in range(d if share < 1 else 0):
            factors[max(a, b) * d + min(a, b)] *= share if a != b else 1.0


@kernel
def _factorise(inner: Inner, y: Doubles) -> int:
    """L·D·Lᵀ in place, with D made positive. Gives the first row that curves downwards, or -1."""
    d, factors, falls, concave = inner.n_free, inner.factors, inner.lean, -1
    for a in range(d):
        row, j = factors + a * d, inner.free[a]
        falls[a] = inner.step[a]
        for b in range(a):
            for k in range(b):
                row[b] -= row[k] * factors[b * d + k]
        for b in range(a):
            share = row[b] / factors[b * d + b]
            row[a] -= share * row[b]
            row[b] = share
            falls[a] -= share * falls[b]
        scale, least = inner.RT * inner.N * y[j], 1e-9 * abs(falls[a])
        if inner.kinds[j] != SITE:
            scale, least = scale * y[j], max(5 * y[j] * falls[a], -falls[a] / 30)
            if 0 < -row[a] < -1.0001 * falls[a]:  # as in ln η for a gas: it is convex in the logarithm
                row[a] = max(row[a] - falls[a], 0.0)
        if concave < 0 and row[a] < -1e-9 * scale:
            concave = a
        row[a] = max(abs(row[a]), least, 1e-13 * scale)
    return concave


@kernel
def expand(inner: Inner, y: Doubles) -> bool:
    """Set all that Newton's method needs at y, and its step. False where the phase is absent."""
    _choose_pivots(inner, y)
    if not _differentiate(inner, y):
        return False
    _loosen(inner, y)
    d, concave = inner.n_free, _factorise(inner, y)
    inner.convex = concave < 0
    if (
        concave >= 0 and not inner.timid
    ):  # at a saddle, such as a disordered state that should order, the gradient alone leads nowhere
        down, longest, descent = inner.lean, 0.0, 0.0
        for a in range(d - 1, -1, -1):
            down[a] = 1.0 if a == concave else 0.0
            for b in range(a + 1, d):
                down[a] -= inner.factors[b * d + a] * down[b]
            j = inner.free[a]
            longest = max(longest, abs(down[a]) * (max(y[j], 0.1) if inner.kinds[j] != BOUND else y[j]))
            descent += down[a] * inner.step[a]
        substitute(inner, inner.step)
        push = min(0.03, 3 * math.sqrt(inner.factors[concave * d + concave] / (inner.RT * inner.N)) / longest)
        for a in range(d):
            inner.step[a] += down[a] * math.copysign(push, descent) / longest
    else:
        substitute(inner, inner.step)
    return True


@kernel
def height(inner: Inner, y: Doubles) -> float:
    """F at y, or infinity."""
    if not evaluate(inner, y):
        return math.inf
    F, K = inner.g, inner.plane[inner.components]
    for i in range(inner.components):
        if inner.x[i] > 0:
            F -= inner.x[i] * (inner.plane[i] - (K * math.log(inner.x[i]) if K else 0.0))
    return F


@kernel
def _rounding(inner: Inner) -> float:
    return 3e-14 * (abs(inner.F) + abs(inner.g) + inner.RT + 3 * inner.plane[inner.components])


@kernel
def _furthest(inner: Inner, y: Doubles) -> float:
    furthest = 0.0
    for j in range(inner.size):
        furthest = max(furthest, abs(inner.trial[j] - y[j]))
    return furthest


@kernel
def _descend(inner: Inner, y: Doubles, careful: bool) -> bool:
    """One step, shortened until F falls."""
    share, F, noise = trusted(inner, y, inner.step), inner.F, _rounding(inner)
    for _ in range(40):
        inner.effort += 1
        found = move(inner, y, inner.step, share, inner.trial)
        if found and careful:  # a long step must gain something, or it may only lead to the mirror image
            found = height(inner, inner.trial) <= F + noise - 1e-5 * inner.RT * max(_furthest(inner, y) - 0.01, 0.0)
        if found:
            copy_fractions(inner.size, inner.trial, y)
            return True
        share *= 0.4
    return False


@kernel
def _measure_step(inner: Inner, y: Doubles, late: bool) -> tuple[float, float]:
    """The greatest relative change that Newton's step asks of a fraction, and the greatest change. Sets `stiffness`."""
    size = distance = 0.0
    least = math.inf
    for a in range(inner.n_free):
        j, step, curvature = inner.free[a], abs(inner.step[a]), inner.factors[a * inner.n_free + a]
        least = least if inner.kinds[j] == SITE else min(least, curvature)
        if late and inner.kinds[j] == BOUND and y[j] < 1e-9 and step * curvature < 1e-12 * inner.RT * y[j]:
            continue  # it rests at its bound, and rounding stirs it
        if inner.step[a] > 0 or y[j] > 2 * FLOOR:
            size, distance = max(size, step), max(distance, step * y[j])
    inner.stiffness = least / (inner.RT * inner.N)
    return size, distance


@kernel
def settle(inner: Inner, y: Doubles, tolerance: float) -> bool:
    """Move y to the nearest minimum, with a last step below `tolerance`. Sets g and x; False if there is none.

    The derivatives that are left are those before that last step.
    """
    before = math.inf
    for turn in range(150):
        inner.timid = turn > 4 and turn % 2 == 1  # a push that is cut short holds back the rest of its step
        found = expand(inner, y)
        inner.timid = False
        if not found:
            return False
        size, distance = _measure_step(inner, y, turn > 6)
        if inner.stiffness < 0.4 and tolerance > 1e-3:  # as near a critical point, where a rough step leaves more error
            size *= 7
        if inner.hasty and (not inner.convex or (turn > 1 and distance > 1e-3)):
            return False
        F, inner.last_step = inner.F, size
        if not _descend(inner, y, turn > 2 or size > 0.3 or not inner.convex):
            break
        if inner.convex and (size < tolerance or 0.9 * before < size < 1e-6):  # or it is down to rounding
            break
        if turn % 2 == 0 and turn > (15 if size < 0.1 else 60) and F - height(inner, y) < _rounding(inner):
            break
        before = size
    else:
        return False
    for a in range(inner.n_free):
        j = inner.free[a]
        if y[j] <= 2 * FLOOR and inner.kinds[j] != SITE and inner.step[a] < 0:
            gain = -inner.step[a] * inner.factors[a * inner.n_free + a]
            if inner.kinds[j] == INFINITY or gain > 1e-6 * inner.RT * inner.N:
                inner.fault = UNBOUNDED
    return evaluate(inner, y)
