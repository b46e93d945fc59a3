"""The P-T projection of one or two components."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, warn
from ..formats import plane_tables
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import OPTIONS, View
from ..plot import Chart
from ..plot.projection import Field, projection_chart
from ..records import Condition, Line, Phase, Point, SystemRecord, Window
from ..results import Drawn, shortened
from .compiled import Compiled
from .limits import beyond_limits

if TYPE_CHECKING:
    from .system import System

_LOWEST = {"T": 1e-3, "P": 1e-20}  # what stands for a range's low end of zero, as a share of its high end


@dataclass(frozen=True, eq=False, repr=False)
class InPlane(Drawn):
    """`lines` in T and P, and the `points` at which they end or meet. `window` has the range of T and that of P."""

    window: Window
    points: tuple[Point, ...]
    warnings: tuple[str, ...]
    system: System = field(kw_only=True)
    _typed: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    _options = (*OPTIONS, "xlim", "ylim", "log")

    if TYPE_CHECKING:

        @property
        def lines(self) -> tuple[Line, ...]: ...

    @property
    def record(self) -> SystemRecord:
        return self.system.record

    def table(self, **options: Any) -> Table:
        """The header and rows of the points; or of the lines' ends, if there is no point."""
        self._check(options)
        view = View.of(self, options)
        return (
            plane_tables.points_table(self.points, view) if self.points else plane_tables.lines_table(self.lines, view)
        )

    def _numbers(self, **options: Any) -> Table:
        return plane_tables.numbers_table(self.lines, self.points, View.of(self, options))

    def _json(self, path: Any, **options: Any) -> None:
        plane_tables.write(self, type(self).__name__.lower(), path)


@dataclass(frozen=True, eq=False, repr=False)
class Projection(InPlane):
    """Where the diagram of one or two components has its special points, over a whole `window` of T and P.

    A slice at one P crosses the `lines` at the points of the T-x diagram there. `points` are where lines end or meet.
    """

    lines: tuple[Line, ...]

    @property
    def title(self) -> str:
        return plane_tables.title(self.window, View.of(self))

    def blocks(self, **options: Any) -> Iterable[Block]:
        view = View.of(self, options)
        yield plane_tables.title(self.window, view)
        yield from [shortened(*plane_tables.points_table(self.points, view))] if self.points else ()
        yield Grid(*plane_tables.lines_table(self.lines, view)) if self.lines else "No line crosses this window."

    def chart(self, **options: Any) -> Chart:
        return projection_chart(self, options, self._fields if len(self.record.components) == 1 else None)

    def _fields(self, T: Any, P: Any) -> list[Field]:
        """What one component is at each of these conditions."""
        feeds = np.tile([1.0, 0.0], (len(T), 1))
        found = _as_binary(self.system.compiled).solve_feeds(feeds, T, P, None)[0].described
        return list(zip(found.labels[:, 0], found.states[:, 0], strict=True))

    def _brief(self) -> str:
        return f"{self.title}; {len(self.lines)} lines, {len(self.points)} points"


def _as_binary(compiled: Compiled) -> Compiled:
    """One component as the edge of a binary, whose second component is a solid that takes no part."""
    record = compiled.record
    phases = [
        dataclasses.replace(phase, amounts=(*phase.amounts, "0"))
        if phase.amounts
        else dataclasses.replace(phase, composition=(1.0, 0.0))
        for phase in record.phases
    ]
    inert = Phase("-" * (1 + max(len(name) for name in compiled.names)), "0", "solid", (0.0, 1.0))
    return Compiled(SystemRecord((*phases, inert), (*record.components, ""), record.where))


def bounded(window: Window) -> Window:
    """The window that is solved: a low end of zero is a small number."""
    T, P = ((low or _LOWEST[axis] * high, high) for axis, (low, high) in zip("TP", window, strict=True))
    for axis, (low, high) in (("T", T), ("P", P)):
        if high - low < 1e-6 * high:
            raise GibbsmapError(f"The range of {axis} is too narrow to step through. Widen it.")
    return T, P


def need_both(system: System, what: str) -> None:
    for axis, other, example in (("P", "T", 1), ("T", "P", 300)):
        if not system.compiled.uses(axis):
            ask: str = " Ask for the diagram at one value, as in " + argument(axis, example) + f", along {other}."
            ask = ask if len(system.components) == 2 else ""
            how = "a vapour, or a term P·V in a G" if axis == "P" else "a term T·S in a G"
            raise GibbsmapError(f"No G depends on {axis}, so {what} shows nothing." + ask + f" Else add {how}.")


def limit_notes(record: SystemRecord, lines: Sequence[Line]) -> list[str]:
    """The limits that the lines break."""
    if not lines or not record.limits:
        return []
    most = max(len(line.phases) for line in lines)
    index = [np.pad(line.described.index, ((0, 0), (0, most - len(line.phases))), constant_values=-1) for line in lines]
    T, P = (np.concatenate([getattr(line, axis) for line in lines]) for axis in "TP")
    return beyond_limits(record, T, P, [phase.name for phase in record.phases], np.concatenate(index))


def _found_window(binary: Compiled, T: Condition, P: Condition) -> Window:
    """For one component: ranges around its changes at 1 bar, and then around the points that lie there."""
    from ..mapping.projection.project import project
    from ..mapping.window import find_points, searched

    if not isinstance(wide := T, tuple):
        points = find_points(binary.solver(), "T", 1.0, searched("T", binary.record.limits))[0]
        if not (changes := [point.T for point in points if point.kind == "pure"]):
            example = argument("T", (200, 700)) + " and " + argument("P", (0.001, 1000))
            raise GibbsmapError(
                "No phase changes at 1 bar, so no range can be chosen. Give ranges, as " + example + "."
            )
        wide = 0.7 * min(changes), 2.2 * max(changes)
    found = project(binary.solver(), bounded((wide, P if isinstance(P, tuple) else (1e-9, 1e3))), True)
    cold, hot = (f(point.T for point in found.points) if found.points else None for f in (min, max))
    critical = [point.T for point in found.points if point.kind == "critical"]
    if not isinstance(T, tuple):
        T = (
            max(min(0.8 * (cold or math.inf), wide[0] / 0.85), wide[0]),
            1.15 * max(critical or [0.6 * wide[1], hot or 0]),
        )
    pressures = [point.P for point in found.points] + [1.0]
    return T, P if isinstance(P, tuple) else (0.01 * min(pressures), max(4 * max(pressures), 100.0))


def projection(system: System, T: Condition, P: Condition, typed: Mapping[str, str]) -> Projection:
    from ..mapping.projection.project import project

    if (n := len(system.components)) > 2:
        raise GibbsmapError(
            f"A P-T projection is for one or two components, and this system has {n}. Ask for the envelope of one "
            "feed, or for the diagram at one T and one P."
        )
    need_both(system, "a P-T projection")
    compiled = system.compiled if n == 2 else _as_binary(system.compiled)
    if isinstance(T, float) or isinstance(P, float):
        raise GibbsmapError(
            "The diagram of one component is over both T and P. Give each a range or leave it out; for the phase at "
            "one T and P use equilibrium, and for a boiling point use bubble."
        )
    if T is None or P is None:
        T, P = T or system.record.T, P or system.record.P
    window = (T, P) if isinstance(T, tuple) and isinstance(P, tuple) else _found_window(compiled, T, P)
    solver = compiled.solver()
    lines, points, warnings = project(solver, bounded(window), n == 1)
    if n == 1:
        lines = tuple(dataclasses.replace(line, compositions=line.compositions[..., :1]) for line in lines)
        points = tuple(dataclasses.replace(point, compositions=point.compositions[:, :1]) for point in points)
    warnings += solver.layout.cautions + limit_notes(system.record, lines)
    if not lines and (advice := units.hint(window[0][1], window[1][0])):
        warnings.append("The projection has no line." + advice)
    for message in warnings:
        warn(message)
    return Projection(window, points, (*warnings,), lines, system=system, _typed=typed)
