"""What one tab looks at: a system, its conditions, the way it is shown, a feed, and measured points."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.view import View, fraction_text
from ..plot import Chart
from ..plot.interactive import chart_figure
from ..system import Equilibrium, System
from .draft import Json


class Scene:
    """What binaries and ternaries share. A feed is a place on the diagram, with the view in which it was picked."""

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

    def picture(self, name: str) -> Chart | Json:
        """A chart for a tab, or else a table."""
        raise NotImplementedError

    def save(self, path: Path, with_feed: bool) -> None:
        raise NotImplementedError

    def room(self) -> tuple[float, float]:
        """The pixels that the page has for a figure's axes."""
        width, height = np.clip(self.question.get("room", (500, 350)), 200, 3000)
        return width, height

    def figure(self, chart: Chart) -> Json:
        return chart_figure(chart, self.room())

    def names(self, state: Equilibrium) -> Sequence[str]:
        """A feed's phases, as the diagram labels them."""
        raise NotImplementedError

    def pictures(self) -> dict[str, list[tuple[str, str]]]:
        """For each tab, the names that `picture` takes, with their words."""
        raise NotImplementedError

    def columns(self) -> list[int]:
        """The components whose fractions are shown."""
        return list(range(len(self.system.components)))

    def heading(self, i: int) -> str:
        return f"{self.view.letter}({self.system.components[i]})"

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
        }

    def as_saved(self) -> System:
        """The system with these conditions for its diagram, and a word on what its description and sources miss."""
        record = dataclasses.replace(self.system.record, **self.conditions)
        if (changed := ", ".join(self.question.get("changed", ()))) and (record.sources or record.description):
            sources = (*record.sources, f"Changed since, in the workbench: {changed}.")
            record = dataclasses.replace(record, description="", sources=sources)
        return System.from_record(record)
