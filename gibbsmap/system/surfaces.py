"""A binary's phase boundaries as surfaces in x, T and P."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .. import units
from ..errors import GibbsmapError, argument, collecting
from ..formats.blocks import Block
from ..formats.spreadsheet import Table
from ..formats.system_file import condition
from ..formats.view import OPTIONS, View
from ..plot import Chart
from ..plot.surfaces import surfaces_chart
from ..records import Sheet
from ..results import Drawn
from .arguments import need_components
from .projection import Projection, bounded, projection

if TYPE_CHECKING:
    from .diagram import Diagram
    from .system import System


@dataclass(frozen=True, eq=False, repr=False)
class Surfaces(Drawn):
    """The `sheets`, the `projection` whose lines are their edges, and the diagram that is the `slice` through them."""

    projection: Projection
    sheets: tuple[Sheet, ...]
    slice: Diagram
    _options = (*OPTIONS, "log")

    @property
    def system(self) -> System:
        return self.projection.system

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.projection.warnings

    def blocks(self, **options: Any) -> Iterable[Block]:
        yield from self.projection.blocks(**options)
        yield from self.slice.blocks(**options)

    def table(self, **options: Any) -> Table:
        """A row for each node of each sheet."""
        view = View(self.system.record, options)
        header = ["sheet", "phase", "other", view.header("T"), view.header("P"), f"{view.letter}_{view.component}"]
        rows = []
        for number, sheet in enumerate(self.sheets, 1):
            x, T, P = sheet.nodes.reshape(-1, 3).T
            columns = view.level(T, "T").tolist(), view.level(P, "P").tolist(), view.x(x).tolist()
            rows += [[number, *sheet.labels, *node] for node in zip(*columns, strict=True)]
        return header, rows

    def chart(self, **options: Any) -> Chart:
        return surfaces_chart(self, options)


def surfaces(system: System, T: Any = None, P: Any = None, *, slice_T: Any = None, slice_P: Any = None) -> Surfaces:
    """A binary's phase boundaries in x, T and P, over a range of each. Its html figure turns.

    A slice is drawn through them at `slice_T` or at `slice_P`; without either, in the middle of the range of T.
    """
    from ..mapping.projection.sheets import sheets

    need_components(system, 2, "surfaces")
    if slice_T is not None and slice_P is not None:
        raise GibbsmapError("The slice is at one T or at one P, and both are given. Leave one out.")
    typed = units.typed(T=T, P=P)
    T, P = (system.record.T, system.record.P) if T is None and P is None else (condition(T, "T"), condition(P, "P"))
    if not (isinstance(T, tuple) and isinstance(P, tuple)):
        example = argument("T", (300, 400)) + " and " + argument("P", (0.1, 5))
        raise GibbsmapError("The surfaces need ranges of both T and P. Give them, as in " + example + ".")
    window = bounded((T, P))
    axis, given = ("T", sum(T) / 2 if slice_T is None else slice_T) if slice_P is None else ("P", slice_P)
    ranges: dict[str, Any] = dict(zip("TP", window, strict=True))
    if not ranges[axis][0] <= (level := units.value(given, axis)) <= ranges[axis][1]:
        raise GibbsmapError(
            f"The slice at {axis} = {level:g} {units.BASE[axis]} lies outside the range, which runs from "
            f"{ranges[axis][0]:g} to {ranges[axis][1]:g}. Give a value within it."
        )
    whole, ranges[axis] = projection(system, T, P, typed), given
    with collecting():  # the projection has warned of the same
        through = system.diagram(**ranges)
    return Surfaces(whole, sheets(system.compiled.solver(), window, whole.lines), through)
