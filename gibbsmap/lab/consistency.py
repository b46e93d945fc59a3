"""Activity coefficients straight from measurements, and whether they obey the Gibbs-Duhem equation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Legendre

from ..errors import GibbsmapError, argument, warn
from ..fitting import diagnosis
from ..fitting.comparison import quiet_compare
from ..fitting.objectives import potentials
from ..fitting.pure_pressures import HIGH_PRESSURE, pressures, vapour_for
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..measured.data import Data, fraction_axis, require, tabled
from ..measured.plausibility import supercritical
from ..models import mixture
from ..plot import Axis, Chart, Panel, Series
from ..records import Array
from ..results import Drawn
from ..units import R

AREA_LIMIT = 10.0  # per cent
NET_AREA_LIMIT = 0.03  # near ideality both areas are small, and their ratio is noise
POINT_LIMIT = 0.01
_WORDS = {True: "passed", False: "FAILED", None: "inconclusive"}


@dataclass(frozen=True)
class Verdict:
    """One consistency test. `passed` is None where it is inconclusive, and `detail` says why."""

    name: str
    passed: bool | None
    value: float | None
    limit: float
    detail: str


@dataclass(frozen=True, eq=False, repr=False)
class Check(Drawn):
    """`points` are the mixtures with a measured vapour. `gamma` is points by components, and `GE` is in J/mol."""

    data: Data
    points: Data
    gamma: Array
    tests: tuple[Verdict, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def GE(self) -> Array:
        ln_gamma = np.log(self.gamma)
        return R * self.points.T * (self.points.x1 * ln_gamma[:, 0] + self.points.x2 * ln_gamma[:, 1])

    @property
    def alpha(self) -> Array:
        return volatility(self.points)

    @property
    def passed(self) -> bool | None:
        """Whether every test that could be made is passed; None if none could."""
        made = [test.passed for test in self.tests if test.passed is not None]
        return all(made) if made else None

    def _derived(self, gamma: str, GE: str) -> dict[str, Array]:
        each = {f"{gamma}{name}": self.gamma[:, i] for i, name in enumerate(self.data.components)}
        return {**each, GE: self.GE, "alpha": self.alpha}

    def table(self) -> Table:
        return tabled(self.points.columns() | self._derived("gamma of ", "GE/(J/mol)"))

    def _frame(self) -> Table:  # type: ignore[override]
        return tabled(self.points.columns(plain=True) | self._derived("gamma_", "GE (J/mol)"))

    def _brief(self) -> str:
        return f"{self.data.title}: {_WORDS[self.passed]}"

    def chart(self) -> Chart:
        if not len(self.points):
            return self.data.chart()
        x, x1, ln_gamma = fraction_axis(self.data.components[0]), self.points.x1, np.log(self.gamma)
        zero = Series("zero", [0, 1], 0, "thin", "grey", legend=False)
        each = [Series(n, x1, ln_gamma[:, i], ("circle", "open square")[i]) for i, n in enumerate(self.data.components)]
        ratio = [zero, Series("measured", x1, ln_gamma[:, 0] - ln_gamma[:, 1], "circle", "black", legend=False)]
        if len(self.data.runs()) == 1 and _covers(x1):
            grid = np.linspace(0, 1, 101)
            ratio.append(Series("integrated curve", grid, _smooth(x1, ratio[1].y)(grid), colour=2))
        return Chart(
            [
                Panel(x, Axis("ln γ"), [zero, *each]),
                Panel(x, Axis("ln(γ₁/γ₂)"), ratio),
                Panel(x, Axis("Excess Gibbs energy", "J/mol"), [zero, Series("", x1, self.GE, "circle", "black")]),
                Panel(x, Axis("Relative volatility α"), [Series("", x1, self.alpha, "circle", "black")]),
            ],
            self.data.title,
            columns=2,
        )

    def verdicts(self) -> Grid:
        return Grid(["consistency test", "result", ""], [[t.name, _WORDS[t.passed], t.detail] for t in self.tests])

    def blocks(self) -> Iterable[Block]:
        yield from self.data.blocks()
        if len(self.points):
            header, rows = self.table()
            yield Grid(header, rows[:200])
            if len(rows) > 200:
                yield f"These are the first 200 of {len(rows)} points; a csv holds them all."
        yield self.verdicts()
        yield from self.notes


def volatility(points: Data) -> Array:
    """α = (y1/x1)/(y2/x2)."""
    return points.y1 * points.x2 / (points.x1 * points.y2)


def gammas(points: Data, p: Array) -> Array:
    """γi = yi·P/(xi·pi), for an ideal vapour."""
    return np.column_stack([points.y1 / points.x1, points.y2 / points.x2]) * points.P[:, None] / p


def _real_gammas(points: Data, equations: Any, vapour: str) -> Array:
    """G is counted from the pure liquids, so the vapour's μi is RT·ln(xi·γi), whatever the vapour is."""
    system = mixture(*points.components, model="ideal", psat=equations, vapour=vapour)
    mu = potentials(system, "V", np.column_stack([points.y1, points.y2]), points.T, points.P)
    return np.exp(mu / (R * points.T[:, None])) / np.column_stack([points.x1, points.x2])


def _covers(x1: Array) -> bool:
    x = np.unique(x1)
    return len(x) >= 5 and x[0] <= 0.25 and x[-1] >= 0.75 and np.diff(x).max() <= 0.45


def _smooth(x1: Array, values: Array) -> Legendre:
    count = len(np.unique(x1))
    return Legendre.fit(x1, values, 2 if count < 6 else 3 if count < 12 else 4, domain=(0, 1))


def _area(run: Data, gamma: Array, isobaric: bool, T: Array, label: str) -> Verdict:
    """∫ ln(γ1/γ2) dx1 is zero at one T. At one P the heat of mixing adds to it, for which Herington allows J."""
    name = f"area, {'Herington' if isobaric else 'Redlich-Kister'}{label}"
    if not _covers(run.x1):
        return Verdict(
            name, None, None, AREA_LIMIT, "needs 5 vapours from x below 0.25 to above 0.75, with no wide gap"
        )
    curve = _smooth(run.x1, np.log(gamma[:, 0] / gamma[:, 1]))((np.arange(2000) + 0.5) / 2000)
    net = abs(float(curve.mean()))
    D = 100 * net / max(float(abs(curve).mean()), 1e-12)
    J = 150 * float(np.ptp(T) / T.min()) if isobaric else 0.0
    detail = f"D - J = {D:.1f} - {J:.1f}" if isobaric else f"D = {D:.1f}"
    detail += f", limit {AREA_LIMIT:g}"
    if D - J > AREA_LIMIT and net < NET_AREA_LIMIT:
        detail += f"; but the net area, {net:.3f}, is below {NET_AREA_LIMIT:g}"
    return Verdict(name, D - J <= AREA_LIMIT or net < NET_AREA_LIMIT, D - J, AREA_LIMIT, detail)


def _point(data: Data, psat: Any, vapour: str | None, gas: bool) -> tuple[Verdict, list[str]]:
    """A flexible GE, fitted to P and x alone, must predict the vapours. The same fit shows the outliers."""
    name, count = "point, Van Ness", len(np.unique(data.z1[data.mixed]))
    if count < 5:
        return Verdict(name, None, None, POINT_LIMIT, "needs 5 mixtures"), []
    models = ["nrtl", "wilson", "van-laar", *(f"redlich-kister:{order}" for order in range(1, min(4, count - 4) + 1))]
    equations = ["peng-robinson:1", "srk:1"]
    models += equations * bool(psat is None and data.P.max() > HIGH_PRESSURE)
    fits = quiet_compare(data, equations if gas else models, psat, vapour=vapour).fits
    fit = min(fits, key=lambda fit: fit.aicc)  # by P alone
    outliers = diagnosis.outliers(data, fit.residuals)
    if not data.paired.any():
        return Verdict(name, None, None, POINT_LIMIT, "needs measured vapours"), outliers
    dy, dP = float(np.nanmean(abs(fit.residuals["y"]))), float(np.nanmean(abs(fit.residuals["P"])))
    if dP > POINT_LIMIT:  # the predicted vapours are then no better than the model
        return Verdict(
            name, None, dy, POINT_LIMIT, f"no model matches P within 1%; the best misses by {dP:.1%}"
        ), outliers
    detail = f"mean |Δy| = {dy:.4f}, limit {POINT_LIMIT:g}; {fit.model} matches P within {dP:.2%}"
    return Verdict(name, dy <= POINT_LIMIT, dy, POINT_LIMIT, detail), outliers


def check(data: Data, psat: Any = None, *, vapour: str | None = None) -> Check:
    """γ, GE and α of each point, the area and point tests, and outliers. `psat` and `vapour` are as in `fit`."""
    result = quiet_check(data, psat, vapour)
    for message in result.warnings[len(data.warnings) :]:
        warn(message)
    return result


def _point_or_why(data: Data, psat: Any, vapour: str | None, gas: bool) -> tuple[Verdict, list[str]]:
    try:
        return _point(data, psat, vapour, gas)
    except GibbsmapError as error:
        return Verdict("point, Van Ness", None, None, POINT_LIMIT, str(error)), []


def quiet_check(data: Data, psat: Any, vapour: str | None = None) -> Check:
    data = require(data, "A check of consistency", "vle")
    if psat is None and (gases := supercritical(data.components, data.T)):
        why = f"needs γ, but {gases[0]} is above its critical point and has no pure liquid"
        verdict, outliers = _point_or_why(data, psat, None, True)
        verdicts = Verdict("area", None, None, AREA_LIMIT, why), verdict
        return Check(data, data[:0], np.empty((0, 2)), verdicts, (), (*data.warnings, *outliers))
    found, asked, vapour = pressures(data, psat), vapour, vapour_for(data, psat, vapour)
    two = diagnosis.plateau(data)
    points = data[data.paired & ~two]
    notes, tests, runs = list(found.notes), [], data.run_rows()
    gamma = gammas(points, found(points.T))
    if vapour != "ideal" and len(points):
        gamma = _real_gammas(points, found.equations, vapour)
        notes.append("γ allows for a real vapour: " + argument("vapour", vapour) + ".")
    if two.any():
        notes.append(f"Two liquids boil together on {data.where(two)}, so no γ follows from the overall x there.")
    runs = [rows for rows in runs if len(rows) > 2 or len(runs) == 1]
    for rows in runs if len(runs) <= 20 else ():
        run, mine = data[rows], np.isin(np.flatnonzero(data.paired & ~two), rows)
        P = float(np.median(run.P))
        boiling = [equation.boiling_point(P) for equation in found.equations] if data.axis == "T" else []
        T = np.array([*run.T, *(T for T in boiling if T)])
        label = f" ({run.title.rpartition(' at ')[2]})" if len(rows) < len(data) else ""
        tests.append(_area(points[mine], gamma[mine], data.axis == "T", T, label))
    if not tests:
        tests.append(Verdict("area", None, None, AREA_LIMIT, "needs points at one T or at one P"))
    verdict, outliers = _point_or_why(data, psat, asked, False)
    return Check(data, points, gamma, (*tests, verdict), tuple(notes), (*data.warnings, *found.warnings, *outliers))
