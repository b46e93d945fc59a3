"""Several models on one set of points."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import GibbsmapError, argument, warn
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..measured.data import Data, fraction_axis, require
from ..measured.plausibility import supercritical
from ..plot import Axis, Chart, Panel, Series
from ..results import Drawn
from ..substances.pure import known
from . import diagnosis
from .fitted import Fit
from .problem import model_and_order
from .pure_pressures import HIGH_PRESSURE
from .regression import quiet_fit

EQUALLY_WELL = 2.0  # in AICc
_USUAL = ("ideal", "margules:0", "margules", "van-laar", "wilson", "nrtl", "uniquac")
_SERIES = ("redlich-kister:2", "redlich-kister:3")
_EQUATIONS = ("peng-robinson", "peng-robinson:1", "srk", "srk:1", "psrk")
_FEW = 5  # points; with fewer, AICc is undefined for two constants


def _scores(fits: Sequence[Fit]) -> list[float]:
    """AICc; or for very few points plain AIC, of the models that leave two points to spare.

    Vapours that were not fitted are predictions, with a scatter of their own. They add their likelihood.
    """
    n, scores = min(fit._informative for fit in fits), []
    for fit in fits:
        k, dy = len(fit.parameters), fit.residuals.get("y", np.empty(0))
        score = diagnosis.akaike(fit._squares, n, k, n >= _FEW) if n - k >= 2 else math.inf
        count = max(np.count_nonzero(~np.isnan(other.residuals.get("y", dy))) for other in fits)
        if count and "with y" not in fit.method:
            score += count * math.log(1 if fit.rms_y is None else max(fit.rms_y**2, 1e-24))
        scores.append(score)
    return scores


def _doubts(fit: Fit) -> tuple[int, bool, bool]:
    """The worst first: what the points contradict or leave open, a poor fit, and what no point shows."""
    poor = bool(diagnosis.poor(fit.data, fit.residuals))
    return bool(fit._faults), poor, fit.splits or bool(fit.second_minimum)


def _usual_models(data: Data, options: dict[str, Any]) -> list[str]:
    if data.kind == "tie-lines":
        return ["nrtl", "uniquac"]
    if data.kind == "lle":  # the two ends of a tie-line fix two constants at their T, and no more
        return [model for model in _USUAL if model not in ("ideal", "wilson")]
    if data.kind != "vle" or options.get("vapour") or not all(map(known, data.components)):
        return [*_USUAL, *_SERIES]
    if supercritical(data.components, data.T.min(keepdims=True)):
        return [*_EQUATIONS, *["henry"] * bool(min(data.z1.max(), 1 - data.z1.min()) < 0.1)]
    return [*_USUAL, *_SERIES, *(_EQUATIONS if data.P.max() > HIGH_PRESSURE else ())]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Drawn):
    """`fits` are in order of rank. `best` is the one recommended, and `failures` says why a model has no fit."""

    fits: tuple[Fit, ...]
    best: Fit
    failures: dict[str, str]

    @property
    def warnings(self) -> tuple[str, ...]:
        said = (
            f"No model is free of faults, so the choice of {self.best.model} is uncertain. Add points, or check them."
        )
        return (*self.best.warnings, *[said] * bool(self.best._faults and len(self.fits) > 1))

    @property
    def _criterion(self) -> str:
        return "AICc" if min(fit._informative for fit in self.fits) >= _FEW else "AIC"

    def table(self) -> Table:
        """A row for each model, in order of rank."""
        quantities = [q for q in ("P", "T", "y", "x") if all(getattr(fit, f"rms_{q}") is not None for fit in self.fits)]
        titles, scores = {"P": "rms P (%)", "T": "rms T (K)"}, _scores(self.fits)
        rows = [
            [
                fit.model,
                len(fit.parameters),
                *(getattr(fit, f"rms_{q}") * (100 if q == "P" else 1) for q in quantities),
                score - scores[0] if math.isfinite(score) else None,
                ", ".join(self._remarks(fit) if math.isfinite(score) else ["too few points"]),
            ]
            for fit, score in zip(self.fits, scores, strict=True)
        ]
        sizes = (titles.get(q, f"rms {q}") for q in quantities)
        return ["model", "constants", *sizes, f"Δ{self._criterion}", "remarks"], rows

    def _numbers(self, **options: Any) -> Table:
        return self.chart().table() if self.best.data.kind != "tie-lines" else self.table()

    def _frame(self) -> Table:  # type: ignore[override]
        return self.table()

    def _remarks(self, fit: Fit) -> list[str]:
        found = ["recommended"] * (fit is self.best) + list(fit._faults) + ["two minima"] * bool(fit.second_minimum)
        return found + ["splits the liquid"] * (fit.splits and not any("splits" in fault for fault in fit._faults))

    def _brief(self) -> str:
        return f"{self.best.data.title}: {self.best.model} is recommended, of {len(self.fits)} models"

    def grid(self) -> Grid:
        header, rows = self.table()
        for row in rows:
            row[2:-1] = [*(f"{rms:.3g}" for rms in row[2:-2]), None if row[-2] is None else f"{row[-2]:.1f}"]
        return Grid(header, rows)

    def blocks(self) -> Iterable[Block]:
        yield self.grid()
        passed = any(_doubts(fit) > _doubts(self.best) for fit in self.fits[: self.fits.index(self.best)])
        yield from ["Models with the faults that are named, and poor fits, are not recommended."] * passed
        near = f"within {EQUALLY_WELL:g} of the best {self._criterion}"
        yield f"Of the {'other ' * passed}models {near}, {self.best.model} has the fewest constants."
        name = "Akaike's information criterion" + ", corrected for few points" * (self._criterion == "AICc")
        yield f"{self._criterion} is {name}; lower is better." + " It includes the errors in y." * (
            self.best.rms_y is not None
        )
        if self._criterion == "AIC":
            yield (
                f"Only {self.best._informative} points help to determine the constants, too few for AICc. The "
                "uncorrected AIC is used, and it favours more constants: add points before you rely on this choice."
            )
        if any(map(math.isinf, _scores(self.fits))):
            yield "A model with nearly as many constants as points fits any points closely, so it is not ranked."
        yield from (f"No fit of {model}: " + reason for model, reason in self.failures.items())

    def chart(self) -> Chart:
        """The residuals of the best few models."""
        if (data := self.best.data).kind == "tie-lines":
            return self.best.chart()
        quantity, axis, factor = ("P", Axis("ΔP/P", "%"), 100) if data.kind == "vle" else ("T", Axis("ΔT", "K"), 1)
        shapes = ("circle", "open square", "open triangle", "open diamond")
        fits = [self.best, *(fit for fit in self.fits if fit is not self.best)]
        marks = [
            Series(f.model, data.z1, factor * f.residuals[quantity], s) for f, s in zip(fits, shapes, strict=False)
        ]
        zero = Series("zero", [0, 1], 0, "thin", "grey", legend=False)
        return Chart([Panel(fraction_axis(data.components[0]), axis, [zero, *marks])], data.title)


def compare(data: Data, models: Sequence[str] | None = None, psat: Any = None, **options: Any) -> Comparison:
    """Fit each model, rank them by AICc, and recommend the one with the fewest constants among the equally good.

    A model with undetermined constants, or with an azeotrope or a gap that the points contradict, is passed over.

    A model's order follows a colon, as in "redlich-kister:3". The other options are those of `fit`.
    """
    comparison = quiet_compare(data, models, psat, **options)
    for message in comparison.warnings[len(data.warnings) :]:
        warn(message)
    return comparison


def quiet_compare(data: Data, models: Sequence[str] | None = None, psat: Any = None, **options: Any) -> Comparison:
    data = require(data, "A comparison", "vle", "lle", "liquidus", "tie-lines")
    models = _usual_models(data, options) if models is None else models
    if isinstance(models, str) or not models:
        raise GibbsmapError(argument("models", models) + ' must be a list of names, such as ["wilson", "nrtl"].')
    fits, failures = [], {}
    for text, (name, order) in [(text, model_and_order(text)) for text in models]:
        try:
            fits.append(quiet_fit(data, name, psat, order=order, **options))
        except GibbsmapError as error:
            failures[text] = str(error)
    if not fits:
        raise GibbsmapError(next(iter(failures.values())))
    scores = dict(zip(fits, _scores(fits), strict=True))
    fits.sort(key=scores.__getitem__)
    ranked = [fit for fit in fits if math.isfinite(scores[fit])]
    if len(ranked) < len(fits) and not any(fit.parameters for fit in ranked):
        raise GibbsmapError(f"{len(data)} points are too few to compare these models. Fit one, or add points.")
    doubts = {fit: _doubts(fit) for fit in ranked}
    sound = [fit for fit in ranked if doubts[fit] == min(doubts.values())]
    equal = [fit for fit in sound if scores[fit] <= scores[sound[0]] + EQUALLY_WELL]
    return Comparison(tuple(fits), min(equal, key=lambda fit: len(fit.parameters)), failures)
