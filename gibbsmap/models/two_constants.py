"""Two constants from two activity coefficients: at infinite dilution, at one measured point, or at an azeotrope.

Each function returns every solution, as parameters for `mixture`. Only Wilson's equation can have more than one.
"""

import math
import numbers
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .. import units
from ..errors import GibbsmapError
from ..substances import VapourPressure
from .registry import find_model

Solution = dict[str, float]
Pair = tuple[float, float]
Quantity = float | str

SOLVABLE = ("margules", "van-laar", "wilson", "redlich-kister")


class AzeotropeTest(NamedTuple):
    """`alpha` is the relative volatility of component 1 where it is infinitely dilute, and where it is pure.

    `odd` says that an odd number of azeotropes exists. False means none, or a pair, which this test cannot see.
    """

    odd: bool
    kind: str | None  # minimum-boiling or maximum-boiling
    alpha: Pair


def azeotrope_test(gamma1: float, gamma2: float, p1: Quantity, p2: Quantity) -> AzeotropeTest:
    """Whether α - 1 changes sign between the ends, from both γ∞ and both vapour pressures at one T."""
    ratio = units.value(p1, "P") / units.value(p2, "P")
    dilute, pure = math.exp(_ln_gamma(gamma1, 1)) * ratio, ratio / math.exp(_ln_gamma(gamma2, 2))
    odd = (dilute - 1) * (pure - 1) < 0
    return AzeotropeTest(odd, ("minimum-boiling" if dilute > 1 else "maximum-boiling") if odd else None, (dilute, pure))


def from_gamma_infinity(
    model: str, gamma1: float, gamma2: float, *, T: Quantity | None = None, volumes: Sequence[float] | None = None
) -> list[Solution]:
    """The constants that give these γ∞ of components 1 and 2.

    Redlich-Kister needs T. Wilson gives constant Lambda12 and Lambda21, or a12 and a21 if T and `volumes` are given.
    """
    name, g1, g2 = _solvable(model), _ln_gamma(gamma1, 1), _ln_gamma(gamma2, 2)
    if name == "van-laar":
        _one_sign(g1, g2)
    return _named(name, _wilson_dilute(g1, g2) if name == "wilson" else [(g1, g2)], T, volumes)


def from_point(
    model: str,
    *,
    x: float,
    y: float,
    T: Quantity,
    P: Quantity,
    p1: Quantity | VapourPressure,
    p2: Quantity | VapourPressure,
    volumes: Sequence[float] | None = None,
) -> list[Solution]:
    """The constants that pass through one measured point. x and y are fractions of the second component."""
    name, T, P = _solvable(model), units.value(T, "T"), units.value(P, "P")
    for label, value in (("x", x), ("y", y)):
        if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
            raise GibbsmapError(
                f"{label} = {value!r} is not the composition of a mixture. Give a mole fraction above 0 and below 1."
            )
    first, second = (float(p(T)) if isinstance(p, VapourPressure) else units.value(p, "P") for p in (p1, p2))
    if min(first, second) == 0:
        raise GibbsmapError(f"A vapour pressure is zero at {T:g} K." + units.hint(T=T))
    x1, x2 = 1 - x, x
    try:
        g1, g2 = _ln_gamma((1 - y) * P / (x1 * first), 1), _ln_gamma(y * P / (x2 * second), 2)
    except GibbsmapError as error:
        raise GibbsmapError(str(error) + units.hint(T, P)) from None
    if name == "wilson":
        found = _wilson(g1, g2, x1, x2)
    elif name == "van-laar":
        _one_sign(g1, g2)
        found = [(g1 * (1 + x2 * g2 / (x1 * g1)) ** 2, g2 * (1 + x1 * g1 / (x2 * g2)) ** 2) if g1 else (0.0, 0.0)]
    else:
        found = [((2 - 1 / x2) * g1 / x2 + 2 * g2 / x1, (2 - 1 / x1) * g2 / x1 + 2 * g1 / x2)]
    return _named(name, found, T, volumes)


def from_azeotrope(
    model: str,
    *,
    x: float,
    T: Quantity,
    P: Quantity,
    p1: Quantity | VapourPressure,
    p2: Quantity | VapourPressure,
    volumes: Sequence[float] | None = None,
) -> list[Solution]:
    """The constants that put an azeotrope at this fraction of the second component, where γi = P/pi."""
    return from_point(model, x=x, y=x, T=T, P=P, p1=p1, p2=p2, volumes=volumes)


def _solvable(model: str) -> str:
    found = find_model(model)
    if found.name not in SOLVABLE:
        raise GibbsmapError(f"{found.title} is not solved from two γ. Choose {', '.join(SOLVABLE)}, or fit it to data.")
    return found.name


def _ln_gamma(gamma: Any, i: int) -> float:
    if not isinstance(gamma, numbers.Real) or not 1e-12 <= float(gamma) <= 1e30:
        raise GibbsmapError(
            f"γ{i} = {gamma!r} is not a believable activity coefficient. It is γ itself, not ln γ, from 1e-12 to 1e30."
        )
    return math.log(gamma)


def _one_sign(g1: float, g2: float) -> None:
    if g1 * g2 <= 0 and (g1 or g2):
        raise GibbsmapError(
            f"γ1 = {math.exp(g1):.6g} and γ2 = {math.exp(g2):.6g} are not on one side of 1, which van Laar's equation "
            "cannot give. Use the Margules model."
        )


def _named(name: str, found: list[Pair], T: Quantity | None, volumes: Sequence[float] | None) -> list[Solution]:
    """The pairs, (A12, A21) or Wilson's (Λ12, Λ21), under the model's own names."""
    if name in ("margules", "van-laar"):
        return [{"A12": A12, "A21": A21} for A12, A21 in found]
    if not found:
        raise GibbsmapError("No Wilson constants give these activity coefficients. Check the units, or use Margules.")
    if name == "wilson" and volumes is None:
        return [{"Lambda12": L12, "Lambda21": L21} for L12, L21 in found]
    if T is None:
        raise GibbsmapError("These constants are energies, so they need the temperature of the γ. Give T.")
    RT = units.R * units.value(T, "T")
    if name == "redlich-kister":
        return [{"L0": RT * (A21 + A12) / 2, "L1": RT * (A21 - A12) / 2} for A12, A21 in found]
    if not volumes or len(volumes) != 2 or not all(isinstance(V, float | int) and 0 < V < math.inf for V in volumes):
        raise GibbsmapError(f"volumes = {volumes!r} cannot be used. Give the two liquids' molar volumes, in one unit.")
    V1, V2 = volumes
    return [
        {"a12": -RT * math.log(L12 * V1 / V2), "a21": -RT * math.log(L21 * V2 / V1), "V1": V1, "V2": V2}
        for L12, L21 in found
    ]


def _crossings(f: Callable[[float], float], knots: Sequence[float]) -> list[float]:
    """Every root of a function that is monotonic from each knot to the next."""
    from scipy.optimize import brentq

    values = [0.0 if abs(value := f(knot)) < 1e-14 else value for knot in knots]
    roots = [knot for knot, value in zip(knots, values, strict=True) if value == 0]
    for (a, fa), (b, fb) in pairwise(zip(knots, values, strict=True)):
        if fa * fb < 0:
            roots.append(brentq(f, a, b, xtol=1e-15, maxiter=500))
    return sorted(set(roots))


def _roots(f: Callable[[float], float], slope: Callable[[float], float], low: float, turn: float, high: float) -> list:
    """Every root of f from low to high, where its slope is monotonic on each side of `turn`."""
    if low >= high:
        return []
    turn = min(max(turn, low), high)
    return _crossings(f, sorted({low, *_crossings(slope, sorted({low, turn, high})), high}))


def _nearest_ideal(found: list[Pair]) -> list[Pair]:
    return sorted((pair for pair in found if min(pair) > 0), key=lambda pair: math.hypot(*map(math.log, pair)))


def _wilson_dilute(g1: float, g2: float) -> list[Pair]:
    """Solve ln γ1∞ = 1 - ln Λ12 - Λ21 and ln γ2∞ = 1 - ln Λ21 - Λ12, in s = ln Λ12."""

    def L21(s: float) -> float:
        return math.exp(1 - g2 - math.exp(s))

    low, high = max(-g1 - math.exp(1 - g2), -700), 2 - g1
    roots = _roots(lambda s: 1 - g1 - s - L21(s), lambda s: L21(s) * math.exp(s) - 1, low, 0.0, high)
    return _nearest_ideal([(math.exp(s), L21(s)) for s in roots])


def _wilson(g1: float, g2: float, x1: float, x2: float) -> list[Pair]:
    """Solve ln γ1 = x2·D - ln u and ln γ2 = -x1·D - ln v for D = Λ12/u - Λ21/v; u = x1 + Λ12·x2, v = x2 + Λ21·x1."""
    ln_a1, ln_a2 = math.log(x1) + g1, math.log(x2) + g2

    def f(D: float) -> float:
        return math.expm1(ln_a2 + x1 * D) / x1 - math.expm1(ln_a1 - x2 * D) / x2 - D

    def slope(D: float) -> float:
        return math.exp(ln_a1 - x2 * D) + math.exp(ln_a2 + x1 * D) - 1

    # Both Λ are positive between the two ends.
    roots = _roots(f, slope, ln_a1 / x2, g1 - g2, -ln_a2 / x1)
    return _nearest_ideal(
        [(x1 / x2 * math.expm1(x2 * D - ln_a1), x2 / x1 * math.expm1(-x1 * D - ln_a2)) for D in roots]
    )
