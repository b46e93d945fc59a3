"""A binary's enthalpy-composition diagram: its T-x diagram, with each phase's H in place of T."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument
from ..formats import checks
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import OPTIONS, View
from ..mapping import profiles
from ..plot import Chart
from ..plot.diagram import sides
from ..plot.enthalpy import Outline, enthalpy_chart, per_unit, round_levels, unit_of
from ..records import Array, Record, Solved
from ..results import Drawn, Result
from . import thermal
from .arguments import need_components
from .diagram import Diagram
from .ranges import either_way, fixed_pressure

if TYPE_CHECKING:
    from .system import System

_ASIDE = 2e-9  # of T: how far from an invariant a phase is asked for its H


@dataclass(frozen=True, eq=False)
class EnthalpyField(Record):
    """The tie-lines of one two-phase field, as T rises. `x` and `H` are tie-lines by their two ends."""

    phases: tuple[str, str]
    states: tuple[str, ...]
    labels: tuple[str, ...]
    T: Array
    x: Array
    H: Array


def _flash(system: System, x: Array, T: Array, P: float) -> Solved:
    return system.compiled.solve_feeds(np.column_stack([1 - x, x]), T, np.full(len(x), P), None)[0]


def _enthalpies(diagram: Diagram, x: Array, T: Array) -> Array:
    """H at both ends of a field's tie-lines. Where the ends meet, one phase is stable just below T and one above."""
    system, P, H = diagram.system, diagram.fixed, np.zeros(x.shape)
    inside = T.clip(T[0] * (1 + _ASIDE), max(T[-1] * (1 - _ASIDE), T[0] * (1 + _ASIDE)))
    solved = _flash(system, x.mean(axis=1), inside, P)
    two = (solved.phase_index >= 0).sum(axis=1) == 2
    two &= abs(solved.compositions[:, :2, 1] - x).max(axis=1) < 0.3 * (x[:, 1] - x[:, 0])
    H[two] = thermal.of_phases(system, solved)["H"][two, :2]
    for k in np.flatnonzero(~two).tolist():
        near = _flash(system, x[k].repeat(2), T[k] * (1 + _ASIDE * np.array([-1, 1, -1, 1])), P)
        H[k] = thermal.totals(system, near)["H"].reshape(2, 2)[[0, 1], [0, 1]]
        if two.any() and np.subtract(*H[two][np.argmin(abs(T[two] - T[k]))]) * np.subtract(*H[k]) < 0:
            H[k] = thermal.totals(system, near)["H"].reshape(2, 2)[[0, 1], [1, 0]]
    return H


@dataclass(frozen=True, eq=False, repr=False)
class EnthalpyDiagram(Record, Drawn):
    """H in J/mol against x at one P: the `fields` of two phases, and the T-x `diagram` that they come from."""

    diagram: Diagram
    fields: tuple[EnthalpyField, ...]
    warnings: tuple[str, ...]
    _typed: Mapping[str, str] = field(compare=False)
    _options = OPTIONS
    _json = Result._json

    @property
    def system(self) -> System:
        return self.diagram.system

    def _view(self, options: Mapping[str, Any]) -> View:
        self._check(options)
        return View(self.system.record, options, self._typed)

    @property
    def title(self) -> str:
        return self._view({}).title(P=self.diagram.fixed)

    def isotherm(self, T: Any) -> Array:
        """n by 2, x and H. It is straight across each field of two phases."""
        level, P = units.value(T, "T"), self.diagram.fixed

        def flash(x: Array) -> Solved:
            return _flash(self.system, x, np.full(len(x), level), P)

        x = profiles.sample(flash, np.linspace(0, 1, 61), 1e-7, smooth=1)[0]
        return np.column_stack([x, thermal.totals(self.system, flash(x))["H"]])

    def _at_points(self) -> list[Array]:
        """H of each phase of each special point, from the nearest end of a tie-line."""
        ends = [
            (name, one.T[k], one.x[k, j], one.H[k, j])
            for one in self.fields
            for k in (0, -1)
            for j, name in enumerate(one.phases)
        ]
        found = []
        for point in self.diagram.points:
            H = []
            for name, x, state in zip(point.phases, point.x, point.states, strict=True):
                fits = [(abs(T / point.T - 1) + abs(at - x), value) for own, T, at, value in ends if own == name]
                near = [value for apart, value in fits if apart < min(fits)[0] + 1e-9]
                H.append((max if state == "vapour" else min)(near) if fits else np.nan)
            found.append(np.array(H))
        return found

    def table(self, **options: Any) -> Table:
        """The header and rows of the special points, with the enthalpy of each phase."""
        view = self._view(options)
        rows = [
            [point.name, view.level(point.T, "T"), view.listed(name), float(view.x(x)), float(per_unit(view, x, value))]
            for point, H in zip(self.diagram.points, self._at_points(), strict=True)
            for name, x, value in zip(point.labels, point.x, H, strict=True)
        ]
        return ["point", view.header("T"), "phase", f"{view.letter} {view.component}", f"H ({unit_of(view)})"], rows

    def blocks(self, **options: Any) -> Iterable[Block]:
        yield f"{self._view(options).title(P=self.diagram.fixed)}: enthalpy against composition"
        yield Grid(*self.table(**options), 7) if self.diagram.points else "No special points."
        if thermal.lacks_sensible_heat(self.system, np.ones(2), self.diagram.window[1], self.diagram.fixed):
            yield thermal.without_sensible_heat()

    def _numbers(self, **options: Any) -> Table:
        view = self._view(options)
        x, H = f"{view.letter}_{view.component}", f"({unit_of(view)})"
        header = [view.header("T"), "phase", x, f"H {H}", "other phase", f"other_{x}", f"other_H {H}"]
        return header, [
            [T, one.phases[0], x[0], H[0], one.phases[1], x[1], H[1]]
            for one in self.fields
            for T, x, H in zip(
                *(a.tolist() for a in (view.level(one.T, "T"), view.x(one.x), per_unit(view, one.x, one.H))),
                strict=True,
            )
        ]

    def chart(self, *, isotherms: Any = 8, **options: Any) -> Chart:
        """`isotherms` is about how many to draw, or a list of their temperatures in the unit shown."""
        view, (low, high) = self._view(options), self.diagram.window
        if chosen := not checks.is_list(isotherms):
            isotherms = round_levels(self.diagram, view, isotherms)
        levels = [checks.number(level, "Each isotherm") for level in isotherms]
        lines = {level: self.isotherm(float(view.base_level(level, "T"))) for level in levels}
        outline = Outline(self.fields, self._at_points(), self.isotherm(low), self.isotherm(high), lines, chosen)
        return enthalpy_chart(self.diagram, outline, view, view.title(P=self.diagram.fixed))

    def _brief(self) -> str:
        return f"{self.title}; H against x, {len(self.fields)} fields of two phases"


def enthalpy_diagram(
    system: System, T: Any = None, P: Any = None, *, phases: Iterable[str] | None = None
) -> EnthalpyDiagram:
    """A binary's H against x at one P, with the tie-lines and isotherms. `T` is a range, and may be left out."""
    system = system if phases is None else system.only(phases)
    need_components(system, 2, "An enthalpy-composition diagram")
    if isinstance(window := either_way(T, "T"), float) or checks.is_list(P):
        raise GibbsmapError(
            "An enthalpy-composition diagram is at one P, over a range of T. Give T a range, as "
            + argument("T", (300, 400))
            + ", or leave it out. For H against x at one T, use profile."
        )
    typed, P, stored = units.typed(P=P), fixed_pressure(system, P), system.record
    if window is None and isinstance(stored.T, tuple) and stored.P in (None, P):
        window = either_way(stored.T, "T")
    diagram, fields = system.diagram(T=window, P=P), []
    for left, right in sides(diagram):
        x, levels = np.column_stack([left.curve[:, 0], right.curve[:, 0]]), left.curve[:, 1]
        names = (left.phase, right.phase), left.states, left.labels
        fields.append(EnthalpyField(*names, levels, x, _enthalpies(diagram, x, levels)))
    return EnthalpyDiagram(diagram, tuple(fields), diagram.warnings, typed)
