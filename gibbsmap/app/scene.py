"""What one tab looks at: a system, its conditions, the way it is shown, a feed, and measured points."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import GibbsmapError
from ..formats.view import View, fraction_text
from ..plot import Chart, Note, Series, surfaces
from ..plot.interactive import chart_figure
from ..system import Equilibrium, System
from .draft import Json
from .wording import worded

Picture = tuple[str, Callable[[], Chart | Json]]  # its words in the list, and what makes its chart or its table
Pictures = dict[str, dict[str, Picture]]  # by tab, and by name

_PATHS = {"vapour": "Distil: take the vapour away", "solid": "Freeze: take the solid away (Scheil)"}
_PROFILES = {"H": "enthalpy", "Cp": "heat capacity", "activities": "activities", "driving_forces": "driving forces"}


class Scene:
    """What all diagrams share. A feed is a place on the diagram, with the view in which it was picked."""

    def __init__(self, system: System, question: Json) -> None:
        self.system, self.question = system, question
        self.options = {name: value for name, value in question["view"].items() if value is not None}
        self.view = View(system.record, **self.options)
        self.conditions: Json = {}
        self.notes: list[str] = []

    @functools.cached_property
    def result(self) -> Any:
        return self.system.diagram(**self.conditions)

    def drawing(self) -> Json:
        """The figure, its title, its range, and the feed as it is now shown."""
        raise NotImplementedError

    def state(self) -> Equilibrium:
        """The equilibrium of the feed."""
        raise NotImplementedError

    def pictures(self) -> Pictures:
        """What the tabs offer for this system."""
        raise NotImplementedError

    def picture(self, name: str) -> Chart | Json:
        for offered in self.pictures().values():
            if name in offered:
                return offered[name][1]()
        raise GibbsmapError("This system has no such picture. Choose another.")

    def gibbs_picture(self, chart: Chart, T: float, P: float) -> Chart:
        """G against x for a narrow panel: the long words of its axis go into the title."""
        (panel,) = chart.panels
        title = f"{panel.y.label}, at {self.view.quantity(T, 'T')} and {self.view.quantity(P, 'P')}"
        if self.view.masses is not None:
            title += ". By mole, since the tangents to a molar G hold only in mole fractions."
        series = [
            dataclasses.replace(s, legend=s.legend and s.marker != "diamond") for s in panel.series
        ]  # μ has a note
        return Chart([dataclasses.replace(panel, y=dataclasses.replace(panel.y, label="G"), series=series)], title)

    def has(self, *states: str) -> bool:
        """Whether the system has a phase of each of these states."""
        own = {phase.state for phase in self.system.phases}
        return set(states) <= own | ({"liquid", "vapour"} if "fluid" in own else set())

    def path(self, remove: str) -> Any:
        """The path of the feed."""
        raise NotImplementedError

    def paths(self) -> dict[str, Picture]:
        def progress(remove: str) -> Chart:
            chart = self.path(remove).chart(**self.options)
            last = dataclasses.replace(chart.panels[-1], title="")
            return Chart([last], f"{chart.title}; {chart.panels[-1].title}")

        offered = [remove for remove in _PATHS if self.has("liquid", remove)]
        return {f"path {remove}": (_PATHS[remove], functools.partial(progress, remove)) for remove in offered}

    def profile(self, feed: Any, show: str, conditions: Json) -> Chart:
        """A feed's property along a range. What its printed form says under the tables becomes a note."""
        found = self.system.profile(feed, **conditions, show=show)
        _, *blocks = found.blocks(**self.options)
        self.notes += [worded(block) for block in blocks if isinstance(block, str)]
        return found.chart(**self.options)

    def of_feed(self, feed: Callable[[], Any], conditions: Callable[[], Json]) -> dict[str, Picture]:
        """The feed's envelope, and its properties along the range in `conditions`."""

        def along(show: str) -> Chart:
            return self.profile(feed(), show, conditions())

        offered: dict[str, Picture] = {}
        if self.has("liquid", "vapour") and self.system.compiled.uses("P"):
            offered["envelope"] = "The feed's envelope", lambda: self.system.envelope(feed()).chart(**self.options)
        return offered | {
            show: (f"The feed's {words}", functools.partial(along, show)) for show, words in _PROFILES.items()
        }

    def path_marks(self) -> tuple[list[Series], list[Note]] | None:
        """The path to draw on the diagram, while its tab is open. If the feed has none, the tab says why."""
        if (wanted := self.question.get("path")) is None:
            return None
        offered = self.pictures().get("path", {})
        kind, _, remove = (wanted if wanted in offered else next(iter(offered), "")).partition(" ")
        try:
            return self.path(remove).marks(**self.options) if kind == "path" else None
        except GibbsmapError:
            return None

    def save(self, path: Path, with_feed: bool) -> None:
        raise NotImplementedError

    def room(self) -> tuple[float, float]:
        """The pixels that the page has for a figure's axes."""
        width, height = np.clip(self.question.get("room", (500, 350)), 200, 3000)
        return width, height

    def figure(self, chart: Chart) -> Json:
        """Labels are placed in a hurry while a slider is `moving`, and in a tab, where they must not shrink."""
        if moving := bool(self.question.get("moving")):  # the pointer is on the slider, and reads no details
            (panel,) = chart.panels
            series = [dataclasses.replace(it, details={}) if it.details else it for it in panel.series]
            chart = dataclasses.replace(chart, panels=[dataclasses.replace(panel, series=series)])
        hurry = moving or "picture" in self.question
        return chart.figure() if isinstance(chart, surfaces.Scene) else chart_figure(chart, self.room(), hurry)

    def names(self, state: Equilibrium) -> Sequence[str]:
        """A feed's phases, as the diagram labels them."""
        raise NotImplementedError

    def columns(self) -> list[int]:
        """The components whose fractions are shown."""
        return list(range(len(self.system.components)))

    def heading(self, i: int) -> str:
        return f"{self.view.letter}({self.view.components[i]})"

    def amounts(self, state: Equilibrium) -> Json:
        """The table of a feed's phases."""
        view, columns = self.view, self.columns()
        shares = state.amounts * (1 if view.masses is None else state.compositions @ view.masses)
        rows = [
            [name, kind, f"{100 * share:.2f} %", *(fraction_text(x, 5) for x in fractions[columns])]
            for name, kind, share, fractions in zip(
                self.names(state), state.states, shares / shares.sum(), view.fractions(state.compositions), strict=True
            )
        ]
        feed = ", ".join(f"{self.heading(i)} = {view.fractions(state.feed)[i]:.4g}" for i in columns)
        return {
            "caption": f"{view.quantity(state.T, 'T')}, {view.quantity(state.P, 'P')}, {feed}",
            "header": ["Phase", "State", "Moles" if view.masses is None else "Mass", *map(self.heading, columns)],
            "rows": rows,
            "internal": [
                f"In {row[0]}: " + ", ".join(f"{name} = {value:.5g}" for name, value in variables.items())
                for row, variables in zip(rows, state.internal, strict=True)
                if variables
            ],
        }

    def as_saved(self) -> System:
        """The system with these conditions for its diagram, and a word on what its description and sources miss."""
        record = dataclasses.replace(self.system.record, **self.conditions)
        if (changed := ", ".join(self.question.get("changed", ()))) and (record.sources or record.description):
            sources = (*record.sources, f"Changed since, in the workbench: {changed}.")
            record = dataclasses.replace(record, description="", sources=sources)
        return System.from_record(record)
