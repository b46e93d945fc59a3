"""Relative volatility as a function of x1: the correlations of Dodge, Hála, Dykyj, and Redlich and Kister."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander

from ..errors import GibbsmapError, argument, suggestion
from ..fitting.pure_pressures import pressures
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..measured.data import Data, fraction_axis, require, tabled
from ..measured.spelling import key
from ..plot import Axis, Chart, Panel, Series
from ..records import Array
from ..results import Drawn
from .consistency import volatility

FORMS = {"dodge": "Dodge", "hala": "Hála", "dykyj": "Dykyj", "redlich-kister": "Redlich-Kister"}
_EQUATIONS = {
    "dodge": "ln α = a0 + a1·x1 + ...",
    "hala": "α = (1 + a1·x1 + ...)/(b0 + b1·x1 + ...)",
    "dykyj": "lg α = (1 + a1·x1 + ...)/(b0 + b1·x1 + ...)",
    "redlich-kister": "lg α = lg(p1/p2) + d/dx1 of x1·x2·(B0 + B1·(x1 - x2) + ...)",
}
_LN_10 = math.log(10)
_X = Polynomial([0, 1])
_GRID = np.linspace(0, 1, 201)


def _vapour(x1: Any, ln_alpha: Any) -> Any:
    lifted = x1 * np.exp(np.clip(ln_alpha, -200, 200))
    return lifted / (lifted + 1 - x1)


def _ln_alpha(form: str, ratio: Array) -> Array:
    """From the value of a form's ratio of polynomials."""
    return np.log(np.maximum(ratio, 1e-80)) if form == "hala" else ratio if form == "dodge" else _LN_10 * ratio


@dataclass(frozen=True, eq=False, repr=False)
class Correlation(Drawn):
    """α(x1), fitted to `points` by least squares on y1. `residuals` are y1 calculated less measured."""

    points: Data
    form: str
    constants: dict[str, float]
    residuals: Array
    numerator: Polynomial
    denominator: Polynomial
    notes: tuple[str, ...] = ()

    @property
    def rms_y(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))

    def alpha(self, x1: Any) -> Any:
        """α at the first component's fraction in the liquid."""
        x1 = np.asarray(x1, dtype=float)
        if not np.all((x1 >= 0) & (x1 <= 1)):
            raise GibbsmapError("x1 must lie from 0 to 1. Give a mole fraction, not per cent.")
        return np.exp(_ln_alpha(self.form, self.numerator(x1) / self.denominator(x1)))[()]

    def y1(self, x1: Any) -> Any:
        """The y-x curve."""
        return _vapour(np.asarray(x1, dtype=float), np.log(self.alpha(x1)))[()]

    @property
    def azeotropes(self) -> tuple[float, ...]:
        """Each x1 at which α is 1."""
        return _roots_inside(self.numerator - self.denominator if self.form == "hala" else self.numerator)

    def _frame(self) -> Table:  # type: ignore[override]
        fitted = {"alpha": volatility(self.points), "alpha_fitted": self.alpha(self.points.x1)}
        return tabled(self.points.columns(plain=True) | fitted | {"residual_y": self.residuals})

    def _brief(self) -> str:
        return f"{self.points.title}: {FORMS[self.form]}, rms y = {self.rms_y:.2g}"

    def chart(self) -> Chart:
        name, x1, title = self.points.components[0], self.points.x1, FORMS[self.form]
        x = Axis(f"{fraction_axis(name).label} in the liquid", limits=(0, 1))
        curve = [
            Series("y = x", [0, 1], [0, 1], "thin", "grey", legend=False),
            Series(title, _GRID, self.y1(_GRID)),
            Series("measured", x1, self.points.y1, "circle", "black"),
        ]
        alpha = [
            Series(title, _GRID, self.alpha(_GRID)),
            Series("measured", x1, volatility(self.points), "circle", "black"),
        ]
        panels = [
            Panel(x, Axis(f"{fraction_axis(name).label} in the vapour", limits=(0, 1)), curve, square=True),
            Panel(x, Axis("Relative volatility α"), alpha, square=True),
        ]
        return Chart(panels, self.points.title, columns=2)

    def blocks(self) -> Iterable[Block]:
        yield f"{self.points.title}: {FORMS[self.form]}, {_EQUATIONS[self.form]}"
        yield Grid(["constant", "value"], [[name, f"{value:.8g}"] for name, value in self.constants.items()])
        yield f"Residual (rms) in y over {len(self.points)} points: {self.rms_y:.4f}."
        yield from (f"α = 1 at x of {self.points.components[0]} = {x:.4f}." for x in self.azeotropes)
        yield from self.notes


def _roots_inside(polynomial: Polynomial) -> tuple[float, ...]:
    roots = map(complex, polynomial.trim().roots().tolist())
    return tuple(sorted(r.real for r in roots if abs(r.imag) < 1e-9 and 0 <= r.real <= 1))


def _descend(residuals: Any, start: Any) -> tuple[float, Array]:
    from scipy.optimize import leastsq

    # MINPACK's steps are relative to the values, so vary them about 1.
    shift, _, info, _, _ = leastsq(
        lambda u: residuals(start + u - 1), np.ones(len(start)), full_output=True, ftol=1e-12
    )
    return float(info["fvec"] @ info["fvec"]), start + shift - 1


def _series(points: Data, form: str, basis: list[Polynomial], known: Polynomial) -> tuple[Array, Polynomial]:
    """The coefficients of a form that is linear in them, and its polynomial."""
    x1, weight = points.x1, points.y1 * points.y2
    terms, offset = (_ln_alpha(form, v) for v in (np.column_stack([term(x1) for term in basis]), known(x1)))
    start = np.linalg.lstsq(terms * weight[:, None], (np.log(volatility(points)) - offset) * weight)[0]
    _, found = _descend(lambda c: _vapour(x1, offset + terms @ c) - points.y1, start)
    return found, sum((c * term for c, term in zip(found, basis, strict=True)), known)


def _rational(points: Data, form: str, m: int, n: int) -> tuple[Polynomial, Polynomial]:
    """The best local minimum without a pole. Each start is a positive denominator, with the numerator that suits it."""
    x1, alpha = points.x1, volatility(points)
    target, weight = (
        (alpha, points.y1 * points.y2 / alpha) if form == "hala" else (np.log10(alpha), points.y1 * points.y2)
    )
    above, below = polyvander(x1, m), polyvander(x1, n)[:, 1:]

    def residuals(c: Array) -> Array:
        ratio = np.nan_to_num(above @ c[: m + 1] / (1 + below @ c[m + 1 :]))
        return _vapour(x1, _ln_alpha(form, ratio)) - points.y1

    bernstein = [math.comb(n, k) * _X**k * (1 - _X) ** (n - k) for k in range(n + 1)]
    starts = []
    for heights in itertools.islice(itertools.product((1, 0.3, 3, 0.08, 12)[: 5 if n < 4 else 3], repeat=n), 250):
        denominator: Any = sum(h * term for h, term in zip((1, *heights), bernstein, strict=True))
        top = np.linalg.lstsq(above * (weight / denominator(x1))[:, None], target * weight)[0]
        starts.append(np.concatenate([top, np.pad(denominator.coef, (0, n + 1))[1 : n + 1]]))
    starts.sort(key=lambda c: float(np.sum(residuals(c) ** 2)))
    for _, c in sorted((_descend(residuals, start) for start in starts[:25]), key=lambda found: found[0]):
        numerator, denominator = Polynomial(c[: m + 1]), Polynomial([1, *c[m + 1 :]])
        positive = form != "hala" or (c[0] > 0 and not _roots_inside(numerator))
        values = denominator(_GRID)
        if positive and not _roots_inside(denominator) and values.min() > 1e-4 * values.max():
            return numerator, denominator
    raise GibbsmapError(
        f"{FORMS[form]}'s form of this degree has a root of its denominator, or an impossible α, between x = 0 and 1 "
        "at every optimum, so the fit is rejected. Lower the degree, or use another form."
    )


def correlate(data: Data, form: str = "dykyj", degree: int | tuple[int, int] = 1, *, psat: Any = None) -> Correlation:
    """Fit α(x1) to the measured vapours. `form` is dodge, hala, dykyj or redlich-kister.

    `degree` is that of the polynomials. Hála's may differ, as (numerator, denominator). Redlich-Kister's is that of the
    series in x1 - x2; it takes p1/p2 from `psat` or the components' names, and without either fits it as a constant.
    """
    data = require(data, "A correlation of α", "vle", conditions=form == "redlich-kister" and psat is not None)
    asked, form = form, next((name for name in FORMS if key(name) == key(str(form))), "")
    if not form:
        raise GibbsmapError(f"Unknown form {asked!r}.{suggestion(str(asked), FORMS)} Choose from {', '.join(FORMS)}.")
    degrees: Any = degree if isinstance(degree, tuple | list) and form == "hala" else (degree, degree)
    if len(degrees) != 2 or not all(isinstance(d, numbers.Integral) and 0 <= int(d) <= 30 for d in degrees):
        raise GibbsmapError(
            argument("degree", degree) + " must be a whole number from 0 to 30; only Hála's form takes a pair."
        )
    if len(data.runs()) > 1:
        raise GibbsmapError(
            f"{data.source} holds several isotherms or isobars. Read one of them, with "
            + argument("T")
            + " or "
            + argument("P")
            + "."
        )
    (m, n), points, notes = degrees, data[data.paired], []
    free_ratio = form == "redlich-kister" and psat is None and (not data.named or bool(data.unknown))
    count = m + n + 1 if form in ("hala", "dykyj") else m + 1 + free_ratio
    if (have := len(np.unique(points.x1))) < count:
        raise GibbsmapError(f"{count} constants need as many mixtures with a vapour, not {have}. Lower the degree.")
    denominator = Polynomial([1.0])
    with np.errstate(all="ignore"):
        if form in ("hala", "dykyj"):
            numerator, denominator = _rational(points, form, m, n)
            names = [*(f"a{k}" for k in range(1, m + 1)), *(f"b{k}" for k in range(n + 1))]
            coefficients = np.concatenate([numerator.coef, denominator.coef]).astype(float)
            values = coefficients[1:] / (coefficients[0] or 1e-300)
        elif form == "dodge":
            names = [f"a{k}" for k in range(m + 1)]
            values, numerator = _series(points, form, [_X**k for k in range(m + 1)], 0 * _X)
        else:
            names = [f"B{k}" for k in range(m + 1)] + ["lg(p1/p2)"] * free_ratio
            basis = [(_X * (1 - _X) * (2 * _X - 1) ** k).deriv() for k in range(m + 1)] + [_X**0] * free_ratio
            known = 0 * _X
            if not free_ratio:
                found = pressures(data, psat)
                liquids = data[~data.dew]
                p, order = found(liquids.T), min(4, len(np.unique(liquids.x1)) - 1)
                known = Polynomial.fit(liquids.x1, np.log10(p[:, 0] / p[:, 1]), order, domain=(0, 1)).convert()
                notes = [*found.notes, "lg(p1/p2) is a smooth curve through its values at the measured temperatures."]
            values, numerator = _series(points, form, basis, known)
    residuals = _vapour(points.x1, _ln_alpha(form, numerator(points.x1) / denominator(points.x1))) - points.y1
    constants = dict(zip(names, values.tolist(), strict=True))
    return Correlation(points, form, constants, residuals, numerator, denominator, tuple(notes))
