"""A binary diagram on the page. A feed's place is its fraction and its level."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import models, units
from ..errors import GibbsmapError, collecting, warn
from ..formats import system_file
from ..formats.view import View
from ..plot import Chart, Note, Series, fields
from ..plot.feeds import feed_marks
from ..system import Equilibrium, System
from ..system.diagram import roughly
from . import measured
from .draft import KEPT, Json, at, without_numbers
from .scene import Pictures, Scene
from .wording import worded

_second_opinion = functools.lru_cache(maxsize=KEPT)(models.second_opinion)


class Binary(Scene):
    def __init__(self, system: System, question: Json) -> None:
        super().__init__(system, question)
        given = question["conditions"]
        self.axis, self.held = ("T", "P") if given["axis"] == "T" else ("P", "T")
        with at(f"conditions.{self.held}"):
            self.conditions[self.held] = units.value(given[self.held], self.held)
        with at("conditions.window"):
            self.conditions[self.axis] = system_file.condition(given["window"], self.axis)
        self.points, self.notes = measured.binary_overlay(
            question.get("points"), system, self.held, self.conditions[self.held]
        )

    @functools.cached_property
    def result(self) -> Any:
        """The diagram. While a slider is `moving`, a range that was found holds still for as long as it shows the
        same special points. The eye can then follow the curves, and finding a range takes longer than solving it.
        """
        last = self.question.get("last") if self.conditions[self.axis] is None else None
        if not self.question.get("moving"):
            return self._in_its_range(last)
        held = last and last["points"] and self._over(last["window"], lambda names: names == sorted(last["points"]))
        return roughly(held or self._in_its_range(last))

    def _over(self, window: Any, suits: Callable[[list[str]], bool]) -> Any:
        """The diagram over a range, if the sorted names of its special points suit; else None, and no warning."""
        with collecting() as cautions:
            diagram = self.system.diagram(**{**self.conditions, self.axis: window})
        if not suits(sorted(point.name for point in diagram.points)):
            return None
        for message in cautions:
            warn(message)
        return diagram

    def _in_its_range(self, last: Json | None) -> Any:
        """A range that is found is widened to hold the measured points. With nothing to find, the `last` one stays."""
        diagram = self._over(self.conditions[self.axis], lambda names: bool(names) or not last)
        if diagram is None and last:
            self.notes.append("No special point is found, so the range stays as it was.")
            diagram = self.system.diagram(**{**self.conditions, self.axis: last["window"]})
        if self.points is None or self.conditions[self.axis] is not None:
            return diagram
        levels, (low, high) = getattr(self.points, self.axis), diagram.window
        margin = 0.04 * np.ptp([*levels, low, high])
        window = min(low, max(levels.min() - margin, levels.min() / 2)), max(high, levels.max() + margin)
        return diagram if window == (low, high) else self.system.diagram(**{**self.conditions, self.axis: window})

    def columns(self) -> list[int]:
        return [self.view.index]

    def _given_feed(self) -> tuple[float, float]:
        feed = self.question["feed"]
        view = View(self.system.record, **feed["view"])
        shown, level = feed["at"]
        return float(view.mole_fraction(shown)), units.to_base(level, view.units[self.axis], self.axis)

    def _feed(self) -> tuple[float, float]:
        """x and the level: the user's, or else a place that has something to show."""
        feed, (low, high) = self.question.get("feed"), self.result.window
        if feed and (not feed.get("suggested") or low < self._given_feed()[1] < high):
            return self._given_feed()
        ties = self.result.tie_lines
        x, levels = ties.x, getattr(ties, self.axis)
        if not len(ties):
            return 0.5, (low + high) / 2
        # A long tie-line, far from the frame and from the special points.
        cuts = np.array([low, high, *(getattr(point, self.axis) for point in self.result.points)])
        apart = np.log(levels[:, None] / cuts) if self.result.logarithmic else levels[:, None] - cuts
        best = np.argmax(np.sqrt(x[:, 1] - x[:, 0]) * np.abs(apart).min(axis=1))
        level = self.view.level(levels[best], self.axis)
        digits = 2 - int(np.floor(np.log10(min(high - low, levels[best]) / units.scale(*self._unit)[0])))
        return round(float(x[best] @ (0.6, 0.4)), 3), units.to_base(round(float(level), digits), *self._unit)

    @property
    def _unit(self) -> tuple[str, str]:
        return self.view.units[self.axis], self.axis

    def _state(self, x: float, level: float) -> Equilibrium:
        return self.system.equilibrium(x, **{**self.conditions, self.axis: level})

    def state(self) -> Equilibrium:
        return self._state(*self._given_feed())

    def names(self, state: Equilibrium) -> Sequence[str]:
        return fields.names_at(self.result, state)

    def _chart(self, **zoom: Any) -> Chart:
        """The diagram with the measured points."""
        drawn = dict(self.question["drawn"])
        if drawn.pop("second_opinion", False) and self.system.record.molar_masses:
            try:
                drawn["compare"] = _second_opinion(without_numbers(self.question["draft"]))
            except GibbsmapError as error:
                self.notes.append(worded(error))
        chart = self.result.chart(**self.options, **drawn, **zoom)
        marks = self.points.series(axis=self.axis, unit=self._unit[0]) if self.points is not None else []
        return chart.with_marks([dataclasses.replace(series, x=self.view.x(series.x)) for series in marks])

    def _lever(self, x: float, level: float) -> tuple[list[Series], list[Note]]:
        state = self._state(x, level)
        return feed_marks(self.result, state, x, state.amounts, self.view)

    def drawing(self) -> Json:
        (x, level), view, (low, high) = self._feed(), self.view, self.result.window
        place, marks = (float(view.x(x)), float(view.level(level, self.axis))), list[Series]()
        if path := self.path_marks():
            marks = path[0]
        elif low * (1 - 1e-12) <= level <= high * (1 + 1e-12):
            # The table beside the diagram says what the lever's notes would; the legend names its ends.
            marks.append(Series("level of the feed", [0, 1], place[1], "dotted", "grey", legend=False))
            marks += [dataclasses.replace(series, legend=bool(series.marker)) for series in self._lever(x, level)[0]]
        else:
            self.notes.append(f"The feed, at {view.quantity(level, self.axis)}, lies outside the diagram's range.")
        return {
            "figure": self.figure(self._chart().with_marks(marks)),
            "title": view.title(**{self.held: self.conditions[self.held]}),
            "window": self.result.window,
            "points": [point.name for point in self.result.points],
            "feed": place,
        }

    def path(self, remove: str) -> Any:
        return self.system.path(self._feed()[0], remove, **self._boiling_range())

    def _at_feed(self) -> Json:
        return {**self.conditions, self.axis: self._given_feed()[1]}

    def _gibbs(self, subtract: str) -> Chart:
        at = self._at_feed()
        chart = self.system.gibbs_curves(**at, subtract=subtract, **{**self.options, "basis": "mole"})
        (panel,), x = chart.panels, View(self.system.record, component=self.view.index).x(self._given_feed()[0])
        ties, ends = (
            [it for it in panel.series if it.name == name] for name in ("coexisting phases", "common tangent")
        )
        if len(ties) > 2:  # there is room for the chemical potentials of the feed's own tangent only
            tangents = [end for tie, end in zip(ties, ends, strict=True) if min(tie.x) <= x <= max(tie.x)]
            own = [place for end in tangents for place in zip(end.x, end.y, strict=True)]
            notes = [note for note in panel.notes if "μ(" not in note.text or (note.x, note.y) in own]
            chart = dataclasses.replace(chart, panels=[dataclasses.replace(panel, notes=notes)])
        return self.gibbs_picture(chart, **at)

    def _gammas(self, phase: str) -> Chart:
        return self.system.gamma_curves(phase, **self._at_feed(), **self.options)

    def pictures(self) -> Pictures:
        system, options, whole = self.system, self.options, self._boiling_range()
        lines = {"chord": "G less the chord", "tangent": "G less the tangent", "none": "G itself"}
        solutions = [it.name for it in sorted(system.phases, key=lambda it: it.state) if not it.composition]
        offered: Pictures = {
            "feed": {line: (words, functools.partial(self._gibbs, line)) for line, words in lines.items()},
            "gamma": {
                f"gamma {name}": (f"In phase {name}", functools.partial(self._gammas, name)) for name in solutions
            },
            "path": self.paths(),
            "more": {},
        }
        offered["path"]["amounts"] = (
            "Take nothing away (lever rule)",
            lambda: system.phase_amounts(self._by_name(), **self.conditions, **options),
        )
        more = offered["more"]
        if system.compiled.uses("P") and system.compiled.uses("T"):
            more["projection"] = "P–T projection", self._projection
            cut = {f"slice_{self.held}": self.conditions[self.held]}
            more["surfaces"] = "P–T–x surfaces", lambda: system.surfaces(**self._plane(), **cut).chart(**options)
        if self.axis == "T":
            more["enthalpy"] = (
                "Enthalpy against x",
                lambda: system.enthalpy_diagram(**self._in_window()).chart(**options),
            )
        more |= self.of_feed(lambda: self._feed()[0], self._in_window)
        if self.has("liquid", "vapour"):
            offered["yx"] = {
                "yx": (
                    "Vapour against liquid",
                    lambda: system.yx_curve(**whole, **options).with_marks(self._measured_yx()),
                ),
                "alpha": ("Relative volatility", lambda: system.alpha_curve(**whole, **options)),
                "pressures": ("Partial pressures", lambda: system.partial_pressures(self._at_feed()["T"], **options)),
            }
        return offered

    def _ends(self, axis: str) -> tuple[float, float]:
        return self.result.window if axis == self.axis else (self.conditions[axis], self.conditions[axis])

    def _plane(self) -> Json:
        """Ranges of T and P around the diagram. For a fluid they hold its critical points and the lines from them."""
        (cold, hot), (low, high) = self._ends("T"), self._ends("P")
        reach = 1 if self.axis == "P" else 10
        if not any(phase.internal and phase.state != "solid" for phase in self.system.phases):
            return {"T": (0.8 * cold, 1.25 * hot), "P": (max(low, high / 100) / (3 * reach), 3 * reach * high)}
        low, top = high / (100 * reach), max(4 * high, 400)
        with collecting():
            wide = self.system.diagram(T=(0.25 * cold, 3 * hot), P=(low, top))
        critical = [point for point in wide.points if point.kind == "critical"]
        T, P = [cold, hot, *(point.T for point in critical)], max([high, *(point.P for point in critical)])
        peaks = [line.P.max() for line in wide.lines if line.kind == "critical"]
        P = max([P, *(peak if peak < 0.99 * top else 3 * P for peak in peaks)])  # one may rise without end
        return {"T": (0.7 * min(T), 1.1 * max(T)), "P": (low, 1.15 * P)}

    def _projection(self) -> Chart:
        T, P = (self.view.level(np.array(self._ends(axis)), axis) for axis in "TP")
        cut = Series("the diagram's cut", T, P, "dotted", "grey")
        return self.system.diagram(**self._plane()).chart(**self.options).with_marks([cut])

    def _in_window(self) -> Json:
        return {**self.conditions, self.axis: self.result.window}

    def _by_name(self) -> dict[str, float]:
        """The feed on the basis that is shown, for the calls in which one `basis` serves both."""
        return {self.system.components[self.view.index]: float(self.view.x(self._feed()[0]))}

    def _boiling_range(self) -> Json:
        """The axis is left open, so that the curve is whole however little of it the diagram shows."""
        return {**self.conditions, self.axis: None}

    def _measured_yx(self) -> list[Series]:
        if self.points is None or np.isnan(self.points.y1).all():
            return []
        return [Series("measured", self.view.x(self.points.x2), self.view.x(self.points.y2), "square", 0)]

    def save(self, path: Path, with_feed: bool) -> None:
        if path.suffix in (".csv", ".xlsx", ".json"):
            self.result.save(path, **self.options)
        else:
            lever = self.path_marks() or self._lever(*self._feed()) if with_feed else ([], [])
            self._chart(**self.question.get("zoom", {})).with_marks(*lever).save(path)
