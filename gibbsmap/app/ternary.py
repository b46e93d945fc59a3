"""A ternary section on the page. A feed's place is the first two of its fractions."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError
from ..formats.view import View, fraction_text, numbered
from ..plot import Chart
from ..plot.ternary.cut import cut_chart
from ..plot.ternary.section import region_labels
from ..plot.triangle import trace
from ..records import Array
from ..system import Equilibrium, System
from . import measured
from .draft import Json, at
from .scene import Pictures, Scene

_LEVER = "#b3124f"


class Ternary(Scene):
    def __init__(self, system: System, question: Json) -> None:
        super().__init__(system, question)
        for axis in "TP":
            with at(f"conditions.{axis}"):
                self.conditions[axis] = units.value(question["conditions"][axis], axis)
        ties, self.notes = measured.ternary_overlay(question.get("points"), system, self.conditions)
        self.overlay = {} if ties is None else {"measured": ties}

    def _feed(self) -> Array:
        """The user's feed, or else one in a tie-triangle or on the longest tie-line."""
        if feed := self.question.get("feed"):
            masses = View(self.system.record, **feed["view"]).masses
            amounts = np.array([*feed["at"], max(round(1 - sum(feed["at"]), 15), 0)]) / (
                1 if masses is None else masses
            )
            return amounts / amounts.sum()
        splits = [field.compositions[len(field.compositions) // 2] for field in self.result.fields]
        splits = [triangle.compositions for triangle in self.result.triangles] or splits or [np.eye(3)]
        first, second, _ = np.floor(max(splits, key=lambda x: np.ptp(x, axis=0).sum()).mean(0) * 1000) / 1000
        return np.array([first, second, max(1 - first - second, 0)])

    def state(self) -> Equilibrium:
        return self.system.equilibrium(self._feed(), **self.conditions)

    def names(self, state: Equilibrium) -> Sequence[str]:
        """Each phase as its nearest own field is labelled; copies that this does not tell apart are numbered."""
        fields, found = list(zip(self.result.regions, region_labels(self.result), strict=True)), []
        for name, x in zip(state.phases, state.compositions, strict=True):
            own = [(abs(it.outline - x).sum(axis=1).min(), label) for it, label in fields if it.phases == (name,)]
            found.append(min(own)[1] if own else name)
        return numbered(found)

    def amounts(self, state: Equilibrium) -> Json:
        """Three fractions leave no room for the state."""
        table = super().amounts(state)
        header, *rows = ([row[0], *row[2:]] for row in (table["header"], *table["rows"]))
        return {**table, "header": header, "rows": rows}

    def _marked(self) -> Chart:
        """The section's picture, with the measured tie-lines and the feed's own."""
        chart, state = self.result.chart(**self.options, **self.overlay), self.state()
        if path := self.path_marks():
            return chart.with_marks(*path)
        ends, feed = self.view.fractions(state.compositions), self.view.fractions(state.feed)
        marks = [trace("tie-line of the feed", np.vstack([ends, ends[:1]]), "thick", _LEVER, False)]
        for name, end in zip(self.names(state), ends, strict=True):
            marks.append(trace(name, end[None], "circle", _LEVER, False))
        return chart.with_marks([*marks, trace("feed", feed[None], "cross", "black")])

    def drawing(self) -> Json:
        return {
            "figure": self.figure(self._marked()),
            "title": self.view.title(**self.conditions),
            "window": None,
            "feed": self.view.fractions(self._feed())[:2],
        }

    def path(self, remove: str) -> Any:
        return self.system.path(self._feed(), remove, P=self.conditions["P"])

    def pictures(self) -> Pictures:
        """Most of what is a curve for a binary is here a table for the feed."""
        system, options, P = self.system, self.options, self.conditions["P"]
        offered: Pictures = {
            "feed": {"cut": ("G along a cut", self._cut), "potentials": ("Chemical potentials", self._potentials)},
            "gamma": {"gamma": ("", self._gammas)},
            "path": self.paths(),
            "more": {},
        }
        if self.has("liquid", "vapour"):
            offered["yx"] = {"boiling": ("", self._boiling)}
            offered["more"]["bubble map"] = "Bubble temperatures", lambda: system.bubble_map(P).chart(**options)
            offered["more"]["residue map"] = "Residue curves", lambda: system.residue_map(P).chart(**options)
        if self.has("liquid", "solid"):
            offered["more"]["liquidus map"] = "Liquidus", lambda: system.liquidus_map(P).chart(**options)
        T = self.conditions["T"]
        offered["more"] |= self.of_feed(self._feed, lambda: {"T": (0.7 * T, 1.3 * T), "P": P})
        return offered

    def _cut(self) -> Chart:
        chart = cut_chart(self.system, state := self.state(), self.names(state), self.view)
        return self.gibbs_picture(chart, state.T, state.P)

    def _table(self, caption: str, columns: dict[str, list[str]]) -> Json:
        rows = list(zip(self.system.components, *columns.values(), strict=True))
        return {"caption": caption, "header": ["Component", *columns], "rows": rows}

    def _potentials(self) -> Json:
        mu = [f"{value:.6g}".replace("-", "−").replace("inf", "∞") for value in self.state().mu]
        return self._table("The common tangent plane", {"μ (J/mol)": mu})

    def _boiling(self) -> Json:
        view, P = self.view, self.conditions["P"]
        first = self.system.bubble(self._feed(), P=P)
        columns = {
            title: [fraction_text(x, 5) for x in view.fractions(composition)]
            for title, composition in (("Feed", first.feed), ("First vapour", first.vapour))
        }
        return self._table(f"At {view.quantity(P, 'P')} the feed boils at {view.quantity(first.T, 'T')}", columns)

    def _gammas(self) -> Json:
        state, compounds = self.state(), {phase.name for phase in self.system.phases if phase.composition}
        columns = {
            f"γ in {label}": [f"{gamma:#.5g}" for gamma in self.system.properties(name, x, **self.conditions).gamma]
            for label, name, x in zip(self.names(state), state.phases, state.compositions, strict=True)
            if name not in compounds
        }
        if not columns:
            raise GibbsmapError("The feed is all compounds, which have no activity coefficients. Move it.")
        return self._table("Activity coefficients in the feed's phases", columns)

    def save(self, path: Path, with_feed: bool) -> None:
        if with_feed:
            self._marked().save(path, dpi=200)
        else:
            self.result.save(path, **self.options, **self.overlay)
