"""Whether a fluid is a liquid or a vapour.

It is told by β = -(P/V)·∂V/∂P, which is 1 for an ideal gas and near 0 for a liquid. Molar volume would not do, since a
compressed gas may have the smaller one.
"""

import math
from typing import Any

from ...units import R
from ..jit import entry, heed_signals, kernel
from ..structs import Doubles, IntegerMatrix, Integers, Pointer
from .phase import Inner, copy_fractions, evaluate

_GASEOUS = 0.3  # the β above which a fluid is a vapour,
_STIFFENING = -1.5  # unless d ln β / d ln P is below this, as for a liquid that is near its boiling
_NEAR_CRITICAL = 0.12  # of two like fluids, the more compressible is a vapour down to this β
_SAMPLED = 24
_STEP, _WIDE = 2e-5, 0.01  # in ln P: for the change of the volume, and for the volume itself


@kernel
def _g_at(inner: Inner, y: Doubles, T: float, P: float) -> float:
    inner.level(T, P, inner.parameters, inner.c)
    evaluate(inner, y)
    return inner.g


@kernel
def compressibility(inner: Inner, y: Doubles, T: float, P: float, moved: Doubles) -> tuple[float, float, float]:
    """β, d ln β / d ln P and PV of a minimum, at fixed composition. `moved` is scratch for a y."""
    n, RT = inner.components, inner.RT
    # If G is relative to the ideal gas at the same P, its slope lacks that gas's volume. At fixed y it is then
    # a + b·P - RT·ln P.
    bend = 2 * _g_at(inner, y, T, P / 2) + _g_at(inner, y, T, 2 * P) - 3 * _g_at(inner, y, T, P)
    ideal = RT if abs(bend / (RT * math.log(2)) - 1) < 1e-3 else 0.0
    inner.plane[n] = 1e8 * RT
    for i in range(n):
        inner.plane[i] = inner.plane[n] * math.log(max(inner.x[i], 1e-100))
    before = below = above = 0.0
    for k in range(-1, 2):
        at = P * math.exp(k * _STEP)
        copy_fractions(inner.size, y, moved)
        inner.level(T, at, inner.parameters, inner.c)
        inner.settle(inner, moved, 1e-7)
        rise = _g_at(inner, moved, T, at * math.exp(_WIDE)) - _g_at(inner, moved, T, at * math.exp(-_WIDE))
        PV = (rise + 2 * _WIDE * ideal) / (2 * math.sinh(_WIDE))
        if not PV > 1e-4 * RT:  # a liquid at low pressure, whose volume is lost in the rounding of G
            below, above, before = 0.0, 1e-300, 0.0
            break
        below, above, before = above, 1 - math.log(PV / before) / _STEP if k >= 0 else 0.0, PV
    inner.level(T, P, inner.parameters, inner.c)
    return max(min(below, above), 0.0), 2 * (above - below) / (above + below) / _STEP, before


@kernel
def is_vapour(beta: float, trend: float, second: float) -> bool:
    """For the most compressible of some coexisting fluids. `second` is the next one's β, or zero."""
    gaseous = beta > _GASEOUS and trend > _STIFFENING * min(beta / _GASEOUS - 1, 1.0)
    return gaseous or (beta > _NEAR_CRITICAL and second > 0.1 * beta)


@kernel
def _vapour_among(inners: Pointer[Inner], fluids: Any, y: Doubles, width: int, T: float, P: float) -> int:
    """Which of some coexisting phases is a fluid's vapour, or -1."""
    most, most_trend, second, found = -1.0, 0.0, 0.0, -1
    for k in range(len(fluids)):
        if fluids[k] >= 0:
            inner = inners[fluids[k]]
            inner.RT = R * T
            beta, trend, _ = compressibility(inner, y + k * width, T, P, inner.starts)
            second = max(second, min(beta, most))
            if beta > most:
                most, most_trend, found = beta, trend, k
    return found if is_vapour(most, most_trend, second) else -1


@entry
def find_vapours(
    inners: Pointer[Inner],
    fluids: IntegerMatrix,
    y: Doubles,
    T: Doubles,
    P: Doubles,
    width: int,
    runs: Integers,
    order: Integers,
    found: Integers,
) -> None:
    """For rows of coexisting phases, 1 for each that is a fluid's vapour. `fluids` has its place in `inners`, or -1.

    Rows with the same number in `runs` lie along a smooth curve, and follow one another in `order`. Only some of them
    are tried, and those between two that differ.
    """
    (rows, columns), first, before = fluids.shape, 0, -1
    while first < rows:
        last, run, vapour = first, runs[order[first]], -1
        goes_on = first > 0 and runs[order[first - 1]] == run
        while goes_on and last + 1 < min(rows, first + _SAMPLED) and runs[order[last + 1]] == run:
            last += 1
        at_last = -1
        for k in range(last, first - 1, -1):
            i = order[k]
            if k == last or at_last != before:
                vapour = _vapour_among(inners, fluids[i], y + i * columns * width, width, T[i], P[i])
            at_last = vapour if k == last else at_last
            for column in range(columns):
                found[i * columns + column] = column == vapour
            if k % 1024 == 1023:
                heed_signals()
        first, before = last + 1, at_last
