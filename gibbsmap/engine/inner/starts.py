"""Where the search for a phase's minima starts, and its least G at a given composition."""

import math

import numpy as np

from ...units import R
from ..jit import entry, exported_for, heed_signals, kernel
from ..structs import Doubles, Matrix, Vector
from .newton import expand, settle
from .phase import BOUND, DEAD, FLOOR, INFINITY, MAX_STARTS, BinaryFluid, Inner, copy_fractions, evaluate, marks

# An internal variable is tried at these logits: close together where a critical density is likely.
_HALF = (*(k / 4 for k in range(1, 9)), 2.5, 3, 3.5, 4, *range(5, 17), 18, 22, 28, 36, 50, 75, 110, 170, 250)
_LOGITS = np.array([*(-t for t in _HALF[::-1]), 0, *_HALF])
SHARES = 1 / (1 + np.exp([_LOGITS, -_LOGITS]))
SCANNED = len(_LOGITS)


@kernel
def _put(inner: Inner, y: Doubles, j: int, k: int) -> None:
    y[j], y[j + 1] = inner.shares[k], inner.shares[SCANNED + k]


@kernel
def _may_be_two(inner: Inner, values: Doubles, k: int) -> bool:
    """Whether the scan's minimum at k is shallow, and so far from a parabola that G might curve downwards within it."""
    if abs(_LOGITS[k]) > 15:
        return False
    least, most, middle = math.inf, 0.0, 0.0
    for i in range(k - 1, k + 2):
        before, after = _LOGITS[i] - _LOGITS[i - 1], _LOGITS[i + 1] - _LOGITS[i]
        turn = (values[i + 1] - values[i]) / after - (values[i] - values[i - 1]) / before
        curvature = 2 * turn / (before + after)
        least, most, middle = min(least, curvature), max(most, curvature), curvature if i == k else middle
    return middle < 0.3 * inner.RT and not least > 0.35 * most


@kernel
def find_starts(inner: Inner, seed: Doubles) -> int:
    """Fill `starts` with the seed at every minimum of a scan over each internal variable, and give their number.

    A shallow minimum may be two, as near a critical point, and is approached from both sides too.
    """
    size, y, values, count, j = inner.size, inner.trial, inner.rates, 0, 0
    while j < size:
        if inner.kinds[j] != BOUND and inner.kinds[j] != INFINITY:
            j += 1
            continue
        copy_fractions(size, seed, y)
        inner.scan(y, inner.c, j, SCANNED, inner.shares, values + 1)
        for k in range(SCANNED):
            if not abs(values[k + 1]) < math.inf:
                _put(inner, y, j, k)
                values[k + 1] = inner.g if evaluate(inner, y) else math.inf
        values[0] = values[SCANNED + 1] = math.inf
        for k in range(SCANNED):
            before, here, after = values[k], values[k + 1], values[k + 2]
            noise = 1e-13 * (abs(here) + inner.RT)
            if here < before - noise and here <= after + noise:
                shallow = _may_be_two(inner, values + 1, k)
                for side in range(-2 * shallow, 2 * shallow + 1, 2):
                    if count < MAX_STARTS:
                        copy_fractions(size, seed, inner.starts + count * size)
                        _put(inner, inner.starts + count * size, j, k + side)
                        count += 1
        j += 2
    if count == 0:
        copy_fractions(size, seed, inner.starts)
    return max(count, 1)


@kernel
def _connect(inner: Inner) -> None:
    inner.expand, inner.settle = exported_for(expand, inner), exported_for(settle, inner)
    inner.find_starts = exported_for(find_starts, inner)


@entry
def connect(inner: Inner) -> None:
    _connect(inner)


@entry
def connect_binary_fluid(inner: BinaryFluid) -> None:
    _connect(inner)


@kernel
def _hold(inner: Inner, y: Doubles, z: Doubles, mu: Doubles) -> float:
    """Move y to the nearest minimum at composition z, by the method of multipliers. Gives g, and sets mu."""
    n, K, before, off = inner.components, (1e4 if inner.direct >= 0 else 100.0) * inner.RT, math.inf, math.inf
    for i in range(n):
        mu[i] = 0.0
    for _ in range(60):
        for i in range(n):
            inner.plane[i] = mu[i] + K * math.log(z[i])
        inner.plane[n] = K
        if not inner.settle(inner, y, 1e-8):
            break
        error, off, shift = 0.0, 0.0, inner.g
        for i in range(n):
            if inner.x[i] > 1e3 * FLOOR or z[i] > 1e-20:
                ratio = math.log(max(inner.x[i], FLOOR) / z[i])
                mu[i] -= K * ratio
                error, off = max(error, abs(ratio)), max(off, abs(inner.x[i] - z[i]))
            shift -= mu[i] * inner.x[i]
        for i in range(n):
            mu[i] += shift
        if error < 1e-14 or (error > 0.5 * before and K > 1e11 * inner.RT) or before <= error < 1e-12:
            break
        K, before = 10 * K if error > 0.03 * before and K < 1e12 * inner.RT else K, error
    g = 0.0
    for i in range(n):
        g += mu[i] * z[i]
    return g if off < (1e-9 if K < 1e9 * inner.RT else 1e-8) else math.inf


@kernel
def _rank(inner: Inner, new: Doubles, best: Doubles, most: int) -> int:
    """The place of a row of g, potentials and y among those found; `most` if it is one of them, or a mirror image."""
    start, place = 1 + inner.components, 0
    mark, scale = marks(inner, new + start)
    for k in range(most):
        row = best + k * (start + inner.size)
        if abs(row[0] - new[0]) < 1e-11 * (abs(new[0]) + inner.RT):
            other, other_scale = marks(inner, row + start)
            if abs(other - mark) + abs(other_scale - scale) < 1e-3:
                return most
        place += row[0] <= new[0]
    return place


@entry
def minima(
    inner: Inner, z: Matrix, T: Vector, P: Vector, near: bool, most: int, found: Doubles, scratch: Doubles
) -> int:
    """For each row of z, the `most` lowest minima in order: rows of g, the potentials and y. g is infinite for none.

    If `near`, only that is sought which is nearest to the y in the first row. No fraction of z is zero. `scratch` has
    room for two such rows. Gives the number of rows done; if not all, `inner.fault` tells why.
    """
    n, size = inner.components, inner.size
    width = 1 + n + size
    mu, y, seed = scratch + 1, scratch + (1 + n), scratch + width
    for row in range(len(z)):
        if row % 64 == 63:
            heed_signals()
        inner.RT, best, feed = R * T[row], found + row * most * width, seed + size
        inner.level(T[row], P[row], inner.parameters, inner.c)
        for k in range(most):
            best[k * width] = math.inf
        for s in range(1 if near else inner.n_seeds):
            copy_fractions(size, best + (1 + n) if near else inner.seeds + s * size, seed)
            for i in range(n):
                feed[i] = z[row, i]
                if inner.direct >= 0 and inner.kinds[inner.direct + i] != DEAD:
                    seed[inner.direct + i] = feed[i]
            for start in range(1 if near else inner.find_starts(inner, seed)):
                copy_fractions(size, seed if near else inner.starts + start * size, y)
                scratch[0] = g = _hold(inner, y, feed, mu)
                place = _rank(inner, scratch, best, most) if g < math.inf else most
                if place < most:
                    for k in range(most - 1, place, -1):
                        copy_fractions(width, best + (k - 1) * width, best + k * width)
                    copy_fractions(width, scratch, best + place * width)
        if inner.fault:
            return row
    return len(z)
