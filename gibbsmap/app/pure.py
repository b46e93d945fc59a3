"""One substance's P-T diagram on the page. A feed's place is its T and its P."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from pathlib import Path

from .. import units
from ..formats import system_file
from ..formats.view import View
from ..plot import Chart, Series
from ..system import Equilibrium, System
from . import measured
from .draft import Json, at
from .scene import Pictures, Scene

_ALONG = {"H": "Enthalpy", "S": "Entropy", "Cp": "Heat capacity", "V": "Volume"}


class Pure(Scene):
    def __init__(self, system: System, question: Json) -> None:
        super().__init__(system, question)
        for axis, key in (("T", "window"), ("P", "pressures")):
            with at(f"conditions.{key}"):
                self.conditions[axis] = system_file.condition(question["conditions"].get(key), axis)
        if points := question.get("points"):
            self.notes += measured.matching(tuple(points["components"]), system.components)[1]

    def _feed(self) -> Json:
        """T and P: the user's, or else the room's, if the diagram has them."""
        if (feed := self.question.get("feed")) and not feed.get("suggested"):
            shown = View(self.system.record, **feed["view"]).units
            return {axis: units.to_base(value, shown[axis], axis) for axis, value in zip("TP", feed["at"], strict=True)}
        return {
            axis: usual if low < usual < high else float(f"{(low + high) / 2:.4g}")
            for axis, usual, (low, high) in zip("TP", (298.15, 1.01325), self.result.window, strict=True)
        }

    def _place(self) -> list[float]:
        return [float(self.view.level(value, axis)) for axis, value in self._feed().items()]

    def state(self) -> Equilibrium:
        return self.system.equilibrium([1.0], **self._feed())

    def names(self, state: Equilibrium) -> Sequence[str]:
        return self.view.names_of(state)

    def amounts(self, state: Equilibrium) -> Json:
        """There is one phase, and it has no composition to show."""
        table = super().amounts(state)
        header, *rows = (row[:2] for row in (table["header"], *table["rows"]))
        caption = f"{self.view.quantity(state.T, 'T')}, {self.view.quantity(state.P, 'P')}"
        return {**table, "caption": caption, "header": header, "rows": rows}

    def _marked(self, **zoom: Json) -> Chart:
        T, P = self._place()
        return self.result.chart(**self.options, **zoom).with_marks([Series("feed", T, P, "cross", "black")])

    def drawing(self) -> Json:
        (window, pressures), feed = self.result.window, self._feed()
        if not (window[0] <= feed["T"] <= window[1] and pressures[0] <= feed["P"] <= pressures[1]):
            self.notes.append("The feed lies outside the diagram's range.")
        figure = self.figure(self._marked())
        return {
            "figure": figure,
            "title": self.view.title(),
            "window": window,
            "pressures": pressures,
            "feed": self._place(),
        }

    def _along(self, axis: str, show: str) -> Chart:
        """A property on the line through the feed."""
        return self.profile([1.0], show, {**self._feed(), axis: self.result.window["TP".index(axis)]})

    def pictures(self) -> Pictures:
        def picture(words: str, axis: str, show: str) -> Json:
            return {f"{show} {axis}": (f"{words} against {axis}", functools.partial(self._along, axis, show))}

        offered: Pictures = {"feed": {}, "more": {}}
        for axis in "TP":
            offered["feed"] |= picture("Driving forces", axis, "driving_forces")
            for show, words in _ALONG.items():
                offered["more"] |= picture(words, axis, show)
        return offered

    def save(self, path: Path, with_feed: bool) -> None:
        zoom = {} if path.suffix in (".csv", ".xlsx", ".json") else self.question.get("zoom", {})
        if with_feed:
            self._marked(**zoom).save(path)
        else:
            self.result.save(path, **self.options, **zoom)
