"""Confidence bands on a fitted diagram and its special points, from the diagrams of many likely parameters.

The fit is repeated on points simulated from it, with the scatter of its residuals: a parametric bootstrap. So the bands
say how well the points fix this model, and nothing of whether the model or the pure components' data are right.
"""

from __future__ import annotations

import collections
import dataclasses
import functools
import numbers
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import units
from ..batch import sweep
from ..batch.running import run
from ..errors import GibbsmapError, collecting, warn
from ..formats.blocks import Block, Grid
from ..formats.checks import is_list
from ..formats.view import View
from ..plot import Area, Band, Chart, Series
from ..plot.diagram import diagram_panel
from ..plot.parts import tint
from ..records import Array
from ..results import Drawn
from ..system import Diagram
from ..system.arguments import count
from .least_squares import guarded, jacobian, polish
from .objectives import Objective
from .problem import Problem

if TYPE_CHECKING:
    from .fitted import Fit

# Curves that have one level at each x, by the state whose composition they give and the state beside it.
_BY_X = {"bubble curve": ("liquid", "vapour"), "dew curve": ("vapour", "liquid"), "liquidus": ("liquid", "solid")}
_GAP = ("left side of the gap", "right side of the gap")
_OPEN = "the gap is open"
_X = np.sin(np.linspace(0, np.pi / 2, 161)) ** 2


class Strip(NamedTuple):
    """At each `along`, a curve lies between `low` and `high`.

    `along` is x and the ends are T or P; but for a side of a liquid gap, `along` is T or P and the ends are x.
    """

    along: Array
    low: Array
    high: Array


class Interval(NamedTuple):
    """A special point: the `share` of the samples that have it, and among those its range of T or P and of each x."""

    name: str
    share: float
    level: tuple[float, float]
    x: tuple[tuple[float, float], ...]


def _curves(diagram: Diagram, levels: Array) -> dict[str, Array]:
    """Each curve's level at the fixed x, NaN where it has none; and a gap's sides at `levels`."""
    states = {phase.name: phase.state for phase in diagram.record.phases}
    parts = collections.defaultdict(list)
    for boundary in diagram.boundaries:
        parts[states[boundary.phase], states[boundary.other]].append(boundary.curve)
    found = {}
    for name, pair in _BY_X.items():
        if parts[pair]:
            x, level = np.concatenate(parts[pair]).T
            order = np.argsort(x)  # a three-phase line is bridged by its ends
            found[name] = np.interp(_X.clip(1e-12, 1 - 1e-12), x[order], level[order], left=np.nan, right=np.nan)
    if sides := parts["liquid", "liquid"]:
        widest = max(range(0, len(sides), 2), key=lambda k: np.ptp(sides[k][:, 1]))
        for name, side in zip(_GAP, sides[widest : widest + 2], strict=True):
            found[name] = np.interp(levels, side[:, 1], side[:, 0])  # beyond its end, a side stays where it ended
        found[_OPEN] = (side[0, 1] <= levels) & (levels <= side[-1, 1])
    return found


def _measure(levels: Array, diagram: Diagram) -> tuple[dict[str, Array], dict[tuple[str, int], list[float]]]:
    """The curves; and the level and the x of each point, by its name and its place among those of that name."""
    points: dict[tuple[str, int], list[float]] = {}
    for point in sorted(diagram.points, key=lambda point: point.x.mean()):
        if point.kind != "pure":
            x = point.x.tolist() if point.kind == "three-phase" else [float(point.x[0])]
            points[point.name, sum(name == point.name for name, _ in points)] = [getattr(point, diagram.axis), *x]
    return _curves(diagram, levels), points


@dataclass(frozen=True, eq=False, repr=False)
class Bands(Drawn):
    """The result of `Fit.bands`, in K, bar and x of the second component. Each band holds point by point."""

    fit: Fit
    diagram: Diagram
    confidence: float
    samples: int
    curves: dict[str, Strip]
    points: tuple[Interval, ...]
    warnings: tuple[str, ...]
    _at_the_data: bool

    @property
    def azeotropes(self) -> tuple[Interval, ...]:
        return tuple(point for point in self.points if point.name.endswith("azeotrope"))

    def chart(
        self, *, component: int = 0, T_unit: str | None = None, P_unit: str | None = None, basis: str | None = None
    ) -> Chart:
        """The fit's picture with the bands, or the diagram alone if it is not at the data's conditions."""
        data, axis, name = self.fit.data, self.diagram.axis, f"{100 * self.confidence:g}% confidence"
        shown: Any = {"T_unit": T_unit or data.unit("T"), "P_unit": P_unit or data.unit("P"), "basis": basis}
        chart = self.fit.chart(component=component, **shown)
        main = diagram_panel(self.diagram, component=self.fit.system.components[component], **shown)
        x = View(self.fit.system.record, component=component, basis=basis).x
        main, marks = dataclasses.replace(main, x=chart.panels[0].x), []
        if self._at_the_data:
            marks = [dataclasses.replace(s, x=x(s.x)) for s in data.series(unit=shown[f"{axis}_unit"])]
        else:
            chart = Chart([main], f"{self.diagram.title}: {self.fit.model}")

        def y(values: Any) -> Any:
            return units.from_base(np.asarray(values), shown[f"{axis}_unit"], axis)

        strips, areas, bars = [], [], []
        for curve, (along, low, high) in self.curves.items():
            if curve in _GAP:
                outline = np.column_stack([x([*low, *high[::-1]]), y([*along, *along[::-1]])])
                areas.append(Area("", outline, tint("black", 0.28)))
            else:
                strips.append(Band(name, x(along), y(low), y(high), "black"))
        fitted = _measure(np.empty(0), self.diagram)[1]
        for point, key in zip(self.points, _keys(self.points), strict=True):
            for at, ends in zip(fitted[key][1:], point.x, strict=True) if key in fitted else ():
                level = fitted[key][0]
                across, up = [*ends, np.nan, at, at], [level, level, np.nan, *point.level]
                bars.append(Series(f"{name} of a point", x(across), y(up), "line", "black"))
        series = sorted([*marks, *main.series, *bars], key=lambda series: bool(series.marker))
        main = dataclasses.replace(main, series=series, bands=strips, areas=[*main.areas, *areas])
        return dataclasses.replace(chart, panels=[main, *chart.panels[1:]], title=f"{chart.title}, with {name}")

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """A row for each node of each band and each phase of each point, with the ranges of x and of T or P."""
        level, x = f"{self.diagram.axis} ({units.BASE[self.diagram.axis]})", f"x of {self.fit.system.components[1]}"
        rows = [[p.name, *ends, *p.level, p.share] for p in self.points for ends in p.x]
        for name, strip in self.curves.items():
            for at, low, high in zip(*(column.tolist() for column in strip), strict=True):
                rows.append([name, low, high, at, at, None] if name in _GAP else [name, at, at, low, high, None])
        return ["what", f"{x}, low", f"{x}, high", f"{level}, low", f"{level}, high", "share of samples"], rows

    def blocks(self) -> Iterable[Block]:
        axis, data = self.diagram.axis, self.fit.data

        def span(ends: Any) -> str:
            if np.ptp(ends) < 1e-9:
                return f"{ends[0]:.6g}"
            decimals = max(0, 1 - int(np.floor(np.log10(np.ptp(ends)))))
            return " to ".join(f"{end:.{decimals}f}" for end in sorted(ends))

        yield f"{100 * self.confidence:g}% confidence, from {self.samples} diagrams."
        rows = [
            [
                point.name,
                span(units.from_base(np.array(point.level), data.unit(axis), axis)),
                ", ".join(span(1 - np.array(ends)) for ends in point.x[::-1]),
                f"{100 * point.share:.4g}%",
            ]
            for point in self.points
            if point.share >= 0.01
        ]
        header = ["point", f"{axis} ({data.unit(axis)})", f"x of {data.components[0]}", "found in"]
        yield Grid(header, rows) if rows else "At least 99% of them have no azeotrope or other special point."


def _keys(points: Iterable[Interval]) -> list[tuple[str, int]]:
    names = [point.name for point in points]
    return [(name, names[:i].count(name)) for i, name in enumerate(names)]


def _refit(posed: Problem, objective: Objective, best: Array, batch: Array) -> list[Array]:
    """The best parameters for each row of errors, were the fitted model true."""
    residuals = guarded(objective.by_values(posed), objective.size)
    exact = residuals(best)
    slopes = jacobian(residuals, best, np.array([1e-6 * (p.high - p.low) for p in posed.free]))
    inverse = np.linalg.pinv(slopes)

    def solve(errors: Array) -> Array:
        values, left = best, -errors
        for _ in range(5):  # the slopes of the fit itself mostly serve, at one evaluation a step
            step = inverse @ left
            if np.linalg.norm(slopes @ step) <= 0.02 * errors.std():
                return values
            new = residuals(values - step) - exact - errors
            if new @ new > left @ left + errors.var():
                break
            values, left = values - step, new
        return polish(lambda values: residuals(values) - exact - errors, posed.free, values)

    return [solve(errors) for errors in batch]


def _draws(fit: Fit, samples: int, executor: Executor | None, progress: bool | None) -> list[dict[str, float]]:
    """Draws from the covariance would leave the bent valleys of Wilson and NRTL, and widen the bands severalfold."""
    posed, objective = fit._posed
    best = np.array(list(fit.parameters.values()))
    freedom = objective.size - sum(map(bool, posed.anchors)) - len(best)
    if not len(best) or freedom < 1:
        raise GibbsmapError("This fit has no errors to draw bands from. Fit at least one constant, to more points.")
    left, random = objective.residuals(fit.system), np.random.default_rng(0)
    # The scatter is itself uncertain, which makes the errors Student's.
    scatter = np.sqrt(left @ left / random.chisquare(freedom, samples))
    batches = (random.normal(size=(len(s), len(left))) * s[:, None] for s in np.array_split(scatter, samples // 10))
    drawn = []
    for _, outcome in run(
        functools.partial(_refit, posed, objective, best), batches, samples // 10, executor, progress, "Fits"
    ):
        if outcome.error:
            raise GibbsmapError(f"The fit could not be repeated: {outcome.error}")
        drawn += [dict(zip(fit.parameters, values.tolist(), strict=True)) for values in outcome.value]
    return drawn


def _strips(diagram: Diagram, levels: Array, found: list[dict[str, Array]], tails: list[float]) -> dict[str, Strip]:
    strips = {}
    for name in [name for name in _curves(diagram, levels) if name != _OPEN]:
        if not (having := [curves for curves in found if name in curves]):
            continue
        if len(having) < tails[1] * len(found):
            warn(f"Only {len(having)} of {len(found)} samples have the {name}; its band is based on those.")
        ends = np.quantile([curves[name] for curves in having], tails, axis=0)
        known = np.isfinite(ends).all(axis=0)
        if name in _GAP:
            known &= np.mean([curves[_OPEN] for curves in having], axis=0) > tails[0]
        if known.any():
            strips[name] = Strip((levels if name in _GAP else _X)[known], *ends[:, known])
    return strips


def _intervals(found: list[dict[tuple[str, int], list[float]]], tails: list[float]) -> tuple[Interval, ...]:
    intervals = []
    for key in sorted({key for points in found for key in points}):
        places = [points[key] for points in found if key in points]
        level, *x = ((low, high) for low, high in np.quantile(places, tails, axis=0).T.tolist())
        intervals.append(Interval(key[0], len(places) / len(found), level, tuple(x)))
    return tuple(intervals)


def bands(
    fit: Fit, confidence: float, samples: int, T: Any, P: Any, executor: Executor | None, progress: bool | None
) -> Bands:
    if not isinstance(confidence, numbers.Real) or not 0 < confidence < 1:
        raise GibbsmapError(f"confidence = {confidence!r} is not a probability. Give one such as 0.95.")
    samples, tails = count(samples, "samples", 20, 100_000), [(1 - confidence) / 2, (1 + confidence) / 2]
    conditions = {name: value for name, value in (("T", T), ("P", P)) if value is not None}
    if not conditions and len(fit.data.runs()) > 1:
        raise GibbsmapError("The data have several isotherms or isobars. Choose one with T or P (-T or -P).")
    diagram = fit.diagram(**conditions)
    (low, high), axis = diagram.window, diagram.axis
    # The samples' curves and points may lie outside the fitted diagram's window.
    wide: Any = {"T": diagram.fixed, "P": diagram.fixed, axis: (max(2 * low - high, low / 2), 2 * high - low)}
    levels = np.linspace(*wide[axis], 601)
    with collecting():  # the fitted diagram has given its warnings, and the failures are counted below
        draws, measure = _draws(fit, samples, executor, progress), functools.partial(_measure, levels)
        found = sweep(fit.system, draws, **wide, measure=measure, executor=executor, progress=progress)
    results = [result for result in found if result is not None]
    with collecting() as cautions:
        if found.failures:
            said = f"{len(found.failures)} of {samples} samples have no diagram ({next(iter(found.failures.values()))})"
            if len(results) < samples / 2:
                raise GibbsmapError(f"{said}. The parameters are too uncertain for bands; fit fewer, or add points.")
            warn(f"{said}. The bands are based on the others, and may be too narrow.")
        curves = _strips(diagram, levels, [result[0] for result in results], tails)
    points = _intervals([result[1] for result in results], tails)
    ends = [end for point in points if point.share > 0.5 and low < np.mean(point.level) < high for end in point.level]
    if ends and not is_list(conditions.get(axis)):
        margin = 0.04 * (high - low)
        with collecting():
            window = max(min(low, min(ends) - margin), low / 2), max(high, max(ends) + margin)
            diagram = fit.system.diagram(**{**wide, axis: window})
    for message in cautions:
        warn(message)
    return Bands(fit, diagram, confidence, len(results), curves, points, tuple(cautions), not conditions)
