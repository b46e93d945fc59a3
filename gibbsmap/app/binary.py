"""A binary diagram on the page. A feed's place is its fraction and its level."""

from __future__ import annotations

import dataclasses
import functools
from pathlib import Path
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError
from ..formats import system_file
from ..formats.view import View
from ..plot import Chart, Series, diagram_chart
from ..system import Equilibrium, System
from . import measured
from .draft import Json, at
from .scene import FEED_COLOUR, Scene, phase_names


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
        """The diagram. A range that is found is widened to hold the measured points."""
        diagram = self.system.diagram(**self.conditions)
        if self.points is None or self.conditions[self.axis] is not None:
            return diagram
        levels, (low, high) = getattr(self.points, self.axis), diagram.window
        margin = 0.08 * np.ptp(levels)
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
        share = np.log(levels / low) / np.log(high / low) if self.result.logarithmic else (levels - low) / (high - low)
        best = np.argmax(np.sqrt(x[:, 1] - x[:, 0]) * share * (1 - share))
        level = self.view.level(levels[best], self.axis)
        digits = 2 - int(np.floor(np.log10(min(high - low, levels[best]) / units.scale(*self._unit)[0])))
        return round(float(x[best].mean()), 3), units.to_base(round(float(level), digits), *self._unit)

    @property
    def _unit(self) -> tuple[str, str]:
        return self.view.units[self.axis], self.axis

    def _state(self, x: float, level: float) -> Equilibrium:
        return self.system.equilibrium(x, **{**self.conditions, self.axis: level})

    def state(self) -> Equilibrium:
        return self._state(*self._given_feed())

    def _chart(self, more: list[Series], **options: Any) -> Chart:
        chart = diagram_chart(self.result, **self.options, **self.question["drawn"], **options)
        if self.points is not None:
            marks = self.points.series(axis=self.axis, unit=self.view.units[self.axis])
            more = [*(dataclasses.replace(series, x=self.view.x(series.x)) for series in marks), *more]
        (panel,) = chart.panels
        return dataclasses.replace(chart, panels=[dataclasses.replace(panel, series=[*panel.series, *more])])

    def drawing(self) -> Json:
        (x, level), view = self._feed(), self.view
        place = float(view.x(x)), float(view.level(level, self.axis))
        marks = [Series("level of the feed", [0, 1], place[1], "dotted", "grey", legend=False)]
        try:
            state = self._state(x, level)
        except GibbsmapError as error:  # outside the diagram's range, a feed may have no answer
            self.notes.append(f"The feed has no equilibrium: {error}")
        else:
            ends = view.x(state.x)
            marks.append(Series("tie-line of the feed", ends, place[1], "line", FEED_COLOUR, legend=False))
            for name, end in zip(phase_names(state), ends, strict=True):
                marks.append(Series(name, end, place[1], "open square", FEED_COLOUR, legend=False))
        marks.append(Series("feed", *place, "square", FEED_COLOUR))
        return {
            "figure": self._chart(marks, title="").figure(),
            "title": view.title(**{self.held: self.conditions[self.held]}),
            "window": self.result.window,
            "feed": place,
            "notes": self.notes,
        }

    def picture(self, name: str) -> Chart:
        system, options = self.system, {**self.options, "title": self.question.get("title")}
        if name in ("yx", "alpha"):
            window = {**self.conditions, self.axis: self.result.window}
            return (system.yx_curve if name == "yx" else system.alpha_curve)(**window, **options)
        level = {**self.conditions, self.axis: self._given_feed()[1]}
        if name == "gamma":
            return system.gamma_curves(**level, **options)
        return system.gibbs_curves(**level, subtract=name, **{**options, "basis": "mole"})

    def save(self, path: Path) -> None:
        if path.suffix in (".csv", ".json"):
            self.result.save(path, **self.options)
        else:
            self._chart([]).save(path)
