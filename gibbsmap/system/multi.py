"""Questions of a system with three or more components."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, warn
from ..formats import system_file
from ..records import Array, Solved
from .base import Base, count

if TYPE_CHECKING:
    from ..engine.multi.space import Model
    from .multi_results import BubbleMap, Section, VerticalSection

MAX_GRID = 500


class Multicomponent(Base):
    @functools.cached_property
    def _model(self) -> Model:
        from ..engine.multi.space import Model

        return Model(self.phases, self._energies, self._numbers, len(self.components))

    def _need_ternary(self, what: str) -> None:
        if len(self.components) != 3:
            other = "diagram" if len(self.components) == 2 else "equilibrium, bubble, dew or vertical_section"
            raise GibbsmapError(
                f"{what} is for three components, and this system has {len(self.components)}. Use {other}."
            )

    def _pressure(self, P: Any) -> float:
        if P is not None:
            return units.value(P, "P")
        return self.record.P if isinstance(self.record.P, float) else self._left_out("P")

    def _warned(self, notes: list[str], T: Any, P: float, found: Iterable[Any]) -> tuple[str, ...]:
        """Issue the notes, and the limits that are broken by the regions or points that were `found`."""
        for note in notes:
            warn(note)
        phases = functools.reduce(Counter.__or__, (Counter(item.phases) for item in found), Counter[str]())
        return (*notes, *self._check_limits(T, P, phases.elements()))

    def _solve_feeds(self, z: Array, T: Array | None, P: Array | None, fraction: Array | None) -> Solved:
        from ..mapping.ternary.solving import solve_feeds

        solved, notes = solve_feeds(self._model, z, T, P, fraction)
        for note in notes:
            warn(note)
        return solved

    def _section(self, T: float, P: float, grid: int | None) -> Section:
        from ..mapping.ternary.section import GRID, map_section
        from .multi_results import Section

        self._need_ternary("A section")
        parts, notes = map_section(self._model, T, P, GRID if grid is None else count(grid, "grid", 8, MAX_GRID))
        if len(parts["regions"]) == 1 and (advice := units.hint(T, P)):
            notes.append(f"The section is one region throughout.{advice}")
        section = Section(self.record, T, P, **parts, warnings=self._warned(notes, T, P, parts["regions"]))
        vars(section)["system"] = self
        return section

    def bubble_map(self, P: Any = None, *, grid: int | None = None) -> BubbleMap:
        """The bubble temperatures of a ternary at one P, with its binary and ternary azeotropes.

        `grid` counts the nodes along an edge.
        """
        from ..mapping.ternary.boiling import GRID, map_boiling
        from .multi_results import BubbleMap

        self._need_ternary("bubble_map")
        self._need_vapour("A map of bubble temperatures")  # type: ignore[attr-defined]
        P = self._pressure(P)
        parts, notes = map_boiling(self._model, P, GRID if grid is None else count(grid, "grid", 8, MAX_GRID))
        points = (*parts["boiling_points"], *parts["azeotropes"])
        found = BubbleMap(self.record, P, **parts, warnings=self._warned(notes, parts["T"], P, points))
        vars(found)["system"] = self
        return found

    def vertical_section(self, start: Any, end: Any, T: Any = None, P: Any = None) -> VerticalSection:
        """The stable phases over a range of T, along the straight line of feeds from `start` to `end`.

        Each end is all the mole fractions, or the name of a component. Without T, a range is found.
        """
        from ..formats.view import View
        from ..mapping.ternary.vertical import Line, map_vertical
        from .multi_results import VerticalSection

        if len(self.components) == 2:
            raise GibbsmapError("A vertical section is for three or more components. For a binary, use diagram.")
        pure = np.eye(len(self.components))
        start, end = (
            pure[View(self.record, component=x).index] if isinstance(x, str) else self._fractions(x)
            for x in (start, end)
        )
        if start.ndim > 1 or end.ndim > 1 or np.array_equal(start, end):
            raise GibbsmapError("The line needs two different compositions. Give one as start and another as end.")
        window = system_file.condition(T, "T") if T is not None else self.record.T
        if T is not None and not (isinstance(window, tuple) and 0 < window[0] < window[1] * (1 - 1e-6)):
            raise GibbsmapError("T is the axis of a vertical section. Give a range above 0 K, as T=(300, 400).")
        line = Line(self._model, start, end, self._pressure(P))
        window = window if isinstance(window, tuple) and window[0] > 0 else line.window()
        boundaries, regions = map_vertical(line, window)
        changes = np.concatenate([[], *(boundary.curve[:, 1] for boundary in boundaries)])
        warnings = self._warned(line.notes, changes, line.P, regions)
        return VerticalSection(self.record, start, end, window, line.P, boundaries, regions, warnings)
