"""A binary's diagram and its tie-lines: the questions, and the results that users hold."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, warn
from ..files import StrPath
from ..formats import diagram_file, diagram_tables, frames, system_file
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import OPTIONS, View
from ..mapping.bands import slice_at
from ..mapping.diagram import LEVELS, is_logarithmic, map_diagram
from ..plot import Chart
from ..plot.diagram import OVERLAYS, diagram_chart, wanted_spinodal
from ..records import Array, Condition, DiagramRecord, Point, Region, SystemRecord, TieLine, TieLines
from ..results import Drawn, Result
from .arguments import count, left_out, need_components
from .limits import beyond_limits, check_limits, holds_throughout
from .projection import projection
from .reactions import Reactions
from .sections import section
from .zones import Zones, diagram_zones

if TYPE_CHECKING:
    from .system import System

MAX_GRID = MAX_LEVELS = 100_000
MAX_EVALUATIONS = 2e10  # levels × grid × phases


@dataclass(frozen=True, eq=False, repr=False)
class Diagram(Drawn, DiagramRecord):
    """A T-x or P-x diagram: `tie_lines`, `points`, `regions`, `boundaries` and `warnings`."""

    system: System = field(compare=False, kw_only=True)
    _typed: Mapping[str, str] = field(default_factory=dict, compare=False, kw_only=True)
    _rough: bool = field(default=False, compare=False, kw_only=True)
    _options = (*OPTIONS, "xlim", "ylim", *OVERLAYS)

    @property
    def azeotropes(self) -> tuple[Point, ...]:
        """The points at which a liquid, or a pair of liquids, boils without change."""
        return tuple(point for point in self.points if point.name.endswith("azeotrope"))

    def spinodal(self) -> tuple[Array, ...]:
        """Curves, n by 2 of x and the axis, on which a phase with a gap in this diagram loses its curvature."""
        from ..mapping.spinodal import spinodal

        return spinodal(self.system.compiled.solver(), self)

    def order_lines(self) -> tuple[Array, ...]:
        """Curves, n by 2 of x and the axis, on which order sets in continuously, with no tie-line."""
        return tuple(line for zones in self._zones if zones for line in zones.lines)

    @functools.cached_property
    def _zones(self) -> list[Zones | None]:
        return diagram_zones(self.system, self, self._rough)

    def reactions(self) -> Reactions:
        """The special points as a table of reactions, such as L = FCC + θ, with each phase's composition."""
        return Reactions(self)

    def _over(self, window: tuple[float, float]) -> Diagram:
        """The diagram solved again over a part of its range, for a zoom."""
        found = map_diagram(self.system.compiled.solver(), self.axis, window, self.fixed, LEVELS)
        parts = {name: getattr(found, name) for name in ("tie_lines", "points", "regions", "boundaries")}
        return dataclasses.replace(self, window=window, logarithmic=is_logarithmic(self.axis, window), **parts)

    @property
    def title(self) -> str:
        return diagram_tables.title(self, View.of(self))

    def table(self, **options: Any) -> Table:
        """The header and rows of the special points."""
        self._check(options)
        return diagram_tables.points_table(self, View.of(self, options))

    def blocks(self, **options: Any) -> Iterable[Block]:
        view = View.of(self, options)
        if view.alloy and self.points:
            yield from self.reactions().blocks(**options)
            return
        yield diagram_tables.title(self, view)
        fields = "; ".join(dict.fromkeys(" + ".join(region.labels or region.phases) for region in self.regions))
        yield Grid(*self.table(**options)) if self.points else f"No special points. Regions: {fields}"

    def chart(self, **options: Any) -> Chart:
        return diagram_chart(self, **options)

    def _numbers(self, **options: Any) -> Table:
        spinodal = wanted_spinodal(self, options.get("spinodal"))
        return diagram_tables.numbers_table(self, View.of(self, options), spinodal, options.get("component") is None)

    def _frame(self, *, points: bool = False, **options: Any) -> Table:
        names = {"name": [point.name for point in self.points]} if points else {}
        return frames.phases_frame(View.of(self, options), self.points if points else self.tie_lines, names)

    def _json(self, path: StrPath, **options: Any) -> None:
        diagram_file.write(self, path)

    def _brief(self) -> str:
        return f"{self.title}; {len(self.points)} points, {len(self.regions)} regions, {len(self.tie_lines)} tie-lines"


class Slice(Result, tuple[TieLine, ...]):
    """A binary's tie-lines at one T and P: a tuple, in order of x."""

    _options = OPTIONS
    _record: SystemRecord
    _typed: Mapping[str, str]
    _at: dict[str, float]

    def table(self, **options: Any) -> Table:
        self._check(options)
        view = View(self._record, options)
        rows = [
            [k, name, *fractions]
            for k, tie in enumerate(self, 1)
            for name, fractions in zip(view.listed_in(tie), view.fractions(tie.compositions).tolist(), strict=True)
        ]
        return ["tie-line", "phase", *(f"{view.letter} {name}" for name in self._record.components)], rows

    def blocks(self, **options: Any) -> Iterable[Block]:
        yield f"Tie-lines of {View(self._record, options, self._typed).title(**self._at)}"
        yield Grid(*self.table(**options), 8) if self else "No tie-line: one phase is stable at every composition."
        yield from frames.variables_blocks(View(self._record), self)

    def _frame(self, **options: Any) -> Table:
        return frames.phases_frame(View(self._record, options), self)


def tie_lines(system: System, T: Any = None, P: Any = None, *, phases: Iterable[str] | None = None) -> Slice:
    """The tie-lines of a binary at one T and P, in order of x."""
    if phases is not None:
        return system.only(phases).tie_lines(T, P)
    need_components(system, 2, "tie_lines")
    typed = units.typed(T=T, P=P)
    T, P = (left_out(system, axis) if v is None else units.value(v, axis) for axis, v in (("T", T), ("P", P)))
    solver = system.compiled.solver()
    ties, first = slice_at(solver, T, P)
    for message in solver.absences():
        warn(message)
    if system.record.limits:
        present = np.vstack([(-1, first), ties.phase_index])
        at = np.full(len(present), T), np.full(len(present), P)
        check_limits(system.record, *at, ties.names, present, units.hint(T, P))
    found = Slice(ties)
    found._record, found._typed, found._at = system.record, typed, {"T": T, "P": P}
    return found


def _window(system: System, T: Any, P: Any) -> tuple[Condition, Condition]:
    """The conditions as given, with those of the file standing in where they cannot be meant as an axis."""
    if T is None and P is None:
        return system.record.T, system.record.P
    T, P = system_file.condition(T, "T"), system_file.condition(P, "P")
    many = len(system.components) > 2
    if P is None and (many or isinstance(T, tuple)) and isinstance(system.record.P, float):
        P = system.record.P
    if T is None and (many or isinstance(P, tuple)) and isinstance(system.record.T, float):
        T = system.record.T
    return T, P


def _axis(system: System, T: Condition, P: Condition) -> tuple[str, tuple[float, float] | None, float]:
    """The axis, its range if given, and the fixed condition."""
    if isinstance(T, float) and isinstance(P, float):
        raise GibbsmapError(
            "T and P are both fixed, so the diagram has no axis. Give one a range or leave it out; "
            "for one T and P, use tie_lines."
        )
    if T is None and P is None and system.compiled.uses("P"):
        raise GibbsmapError(
            "Neither T nor P is given. Fix one, as "
            + argument("P", 1)
            + " or "
            + argument("T", 350)
            + "; the other becomes the axis."
        )
    if isinstance(P, tuple) or isinstance(T, float):
        if P is None and not system.compiled.uses("P"):
            raise GibbsmapError("No G depends on P, so P cannot be the axis. Give T a range, or leave it out.")
        return "P", P if isinstance(P, tuple) else None, T if isinstance(T, float) else left_out(system, "T")
    return "T", T, left_out(system, "P") if P is None else P


def roughly(diagram: Diagram) -> Diagram:
    """The same diagram, whose lines of ordering are found only as well as a moving picture needs."""
    return dataclasses.replace(diagram, _rough=True)


def diagram(
    system: System,
    T: Any = None,
    P: Any = None,
    levels: int | None = None,
    grid: int | None = None,
    *,
    phases: Iterable[str] | None = None,
) -> Any:
    """The Diagram of a binary, the Section of a ternary at one T and P, or a Projection over ranges of both.

    A pair is the axis, a number is fixed, and an axis left out gets a range that shows the features. With no
    arguments the file's [diagram] is used. `phases` leaves the others out, for a metastable diagram.
    """
    if phases is not None:
        return system.only(phases).diagram(T, P, levels, grid)
    typed = units.typed(T=T, P=P)
    ends = {axis: end[-1] if isinstance(end, tuple | list) and end else end for axis, end in (("T", T), ("P", P))}
    T, P = _window(system, T, P)
    if len(system.components) == 1 or (isinstance(T, tuple) and isinstance(P, tuple)):
        if levels is not None or grid is not None:
            raise GibbsmapError("A P-T projection chooses its own steps. Leave out levels and grid.")
        return projection(system, T, P, typed)
    if len(system.components) == 2:
        return _binary_diagram(system, *_axis(system, T, P), levels, grid, typed, list(units.typed(**ends)))
    if isinstance(T, tuple) or isinstance(P, tuple):
        raise GibbsmapError("With more than two components the diagram is a section. Give one T and one P.")
    return section(system, T or left_out(system, "T"), P or left_out(system, "P"), grid, typed)


def _binary_diagram(
    system: System,
    axis: str,
    window: tuple[float, float] | None,
    fixed: float,
    levels: int | None,
    grid: int | None,
    typed: Mapping[str, str],
    with_unit: list[str],
) -> Diagram:
    levels = LEVELS if levels is None else count(levels, "levels", 2, MAX_LEVELS)
    solver, notes = system.compiled.solver(None if grid is None else count(grid, "grid", 16, MAX_GRID)), []
    if grid is not None and levels * grid * len(system.phases) > MAX_EVALUATIONS:
        raise GibbsmapError(f"levels × grid × phases is beyond the limit of {MAX_EVALUATIONS:.0e}. Lower them.")
    if window is not None and window[1] - window[0] < 1e-8 * window[1]:
        raise GibbsmapError(f"The range of {axis} is too narrow to step through. Widen it, or use tie_lines.")
    if window is None:
        from ..mapping.window import FEATURELESS, find_window, searched

        low, high = within = searched(axis, system.record.limits)
        window = find_window(solver, axis, fixed, within, functools.partial(_is_doubted, system))
        if window is None:
            window = FEATURELESS[axis]
            notes.append(
                f"No special point lies between {axis} = {low:g} and {high:g} {units.BASE[axis]}, so the range "
                f"shown is arbitrary. Give {axis} a range to see another."
            )
    ties, points, regions, boundaries, warnings = map_diagram(solver, axis, window, fixed, levels)
    notes += solver.layout.cautions + _unit_hints(system, axis, window, fixed, len(points), len(regions), with_unit)
    if not holds_throughout(system.record, {"T": (fixed, fixed), "P": (fixed, fixed), axis: window}):
        notes += _beyond(system, ties, regions, axis, fixed)
    warnings += notes
    for message in warnings:
        warn(message)
    logarithmic = is_logarithmic(axis, window)
    parts = ties, points, regions, boundaries, (*warnings,)
    return Diagram(system.record, axis, window, fixed, logarithmic, *parts, system=system, _typed=typed)


def _beyond(system: System, ties: TieLines, regions: Iterable[Region], axis: str, fixed: float) -> list[str]:
    """The limits that a diagram breaks: on its tie-lines, and in the fields of a liquid alone."""
    liquids = [region for region in regions if region.states == ("liquid",)]
    levels = np.array([extreme(region.outline[:, 1]) for region in liquids for extreme in (np.min, np.max)])
    alone = np.array([(-1, ties.names.index(region.phases[0])) for region in liquids], int).reshape(-1, 2)
    at = {"T": np.full(len(levels), fixed), "P": np.full(len(levels), fixed), axis: levels}
    present = np.vstack([ties.phase_index, alone.repeat(2, axis=0)])
    return beyond_limits(system.record, np.append(ties.T, at["T"]), np.append(ties.P, at["P"]), ties.names, present)


def _is_doubted(system: System, point: Point) -> bool:
    """Whether a point within one phase's gap breaks a limit."""
    return len(set(point.phases)) == 1 and bool(beyond_limits(system.record, point.T, point.P, point.phases * 2))


def _unit_hints(
    system: System,
    axis: str,
    window: tuple[float, float],
    fixed: float,
    points: int,
    regions: int,
    with_unit: list[str],
) -> list[str]:
    """A warning if the diagram is empty or absurd, and T looks like Celsius or P like pascals."""
    T, P = (window[1], fixed) if axis == "T" else (fixed, window[1])
    is_fluid = True in system.compiled.parts.is_fluid.tolist()  # high pressures are usual then
    if is_fluid or not (advice := units.hint(None if "T" in with_unit else T, None if "P" in with_unit else P)):
        return []
    boils = any(phase.state == "vapour" for phase in system.phases)
    if not points and (regions == 1 or boils):
        return ["The diagram has no special point." + advice]
    return ["The pressures of this diagram are extreme." + advice] if boils and not 1e-8 < P < 1e4 else []
