"""What one tab looks at: a system, its conditions, the way it is shown, a feed, and measured points."""

from __future__ import annotations

import dataclasses
import functools
from pathlib import Path
from typing import Any

from ..formats.view import View, fraction_text
from ..plot import Chart
from ..plot.fields import copy_name
from ..system import Equilibrium, System
from .draft import Json

FEED_COLOUR = "#b3124f"


class Scene:
    """What binaries and ternaries share. A feed is a place on the diagram, with the view in which it was picked."""

    def __init__(self, system: System, question: Json) -> None:
        self.system, self.question = system, question
        self.options = {name: value for name, value in question["view"].items() if value is not None}
        self.view = View(system.record, **self.options)
        self.conditions: Json = {}

    @functools.cached_property
    def result(self) -> Any:
        return self.system.diagram(**self.conditions)

    def drawing(self) -> Json:
        """The figure, its title, the feed as it is now shown, and notes on the measured points."""
        raise NotImplementedError

    def state(self) -> Equilibrium:
        """The equilibrium of the feed."""
        raise NotImplementedError

    def picture(self, name: str) -> Chart | Json:
        """A chart for a tab, or else a table."""
        raise NotImplementedError

    def save(self, path: Path) -> None:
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
                phase_names(state), state.states, shares / shares.sum(), view.fractions(state.compositions), strict=True
            )
        ]
        feed = ", ".join(f"{self.heading(i)} = {view.fractions(state.feed)[i]:.4g}" for i in columns)
        return {
            "caption": f"{view.quantity(state.T, 'T', 5)}, {view.quantity(state.P, 'P', 5)}, {feed}",
            "header": ["Phase", "State", "Moles" if view.masses is None else "Mass", *map(self.heading, columns)],
            "rows": rows,
        }

    def as_saved(self) -> System:
        """The system with these conditions for its diagram, and with a word on what its sources no longer cover."""
        changed = ", ".join(self.question.get("changed", ()))
        sources = self.system.sources + ((f"Changed since, in the workbench: {changed}.",) if changed else ())
        return System.from_record(dataclasses.replace(self.system.record, sources=sources, **self.conditions))


def phase_names(state: Equilibrium) -> list[str]:
    phases = state.phases
    return [copy_name(p, phases[: i + 1].count(p)) if phases.count(p) > 1 else p for i, p in enumerate(phases)]
