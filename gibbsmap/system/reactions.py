"""A diagram's invariant reactions, written as an atlas writes them: L = FCC + θ, with each phase's composition."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import collecting
from ..formats import diagram_tables
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import OPTIONS, View, digits_apart, numbered
from ..plot.fields import point_names
from ..records import Point
from ..results import Result

if TYPE_CHECKING:
    from .diagram import Diagram


def _hot_side(diagram: Diagram, point: Point) -> list[int]:
    """Which of a point's phases are stable on the side of higher T, or of lower P."""
    level, hot = getattr(point, diagram.axis), 1 if diagram.axis == "T" else -1
    if point.kind == "critical":  # one phase, and then its two copies
        return [0] if ("upper" in point.name) == (hot > 0) else [1, 2]
    if len(point.phases) == 3:  # the outer two coexist on one side, and the middle one is stable on the other
        ends = []
        for left, right in zip(diagram.boundaries[::2], diagram.boundaries[1::2], strict=True):
            for i, side in ((0, 1), (-1, -1)):
                miss = abs(left.curve[i, 0] - point.x[0]) + abs(right.curve[i, 0] - point.x[2])
                if (left.phase, right.phase) == point.phases[::2]:
                    ends.append((abs(left.curve[i, 1] / level - 1) + miss, side))
        return [0, 2] if ends and min(ends)[1] == hot else [1]
    feed = dict(zip(diagram.record.components, point.compositions[0], strict=True))

    def stable(away: float) -> str:
        with collecting():  # the diagram has given its warnings
            found = diagram.system.equilibrium(feed, **{"T": point.T, "P": point.P, diagram.axis: level * (1 + away)})
        return found.labels[int(np.argmax(found.amounts))]

    # A database changes formulas at a melting point, and their rounding can bring the solid back just above it.
    for step in (1e-7, 1e-6, 1e-5):
        if (main := stable(step * hot)) != stable(-step * hot):
            break
    return [point.labels.index(main) if main in point.labels else 0]


@dataclass(frozen=True, eq=False, repr=False)
class Reactions(Result):
    """From the hottest down, each written as it runs on cooling; in a P-x diagram, as it runs under rising pressure."""

    diagram: Diagram
    _options = OPTIONS

    def _rows(self, view: View) -> Iterable[tuple[str, Point, list[float]]]:
        named = list(zip(self.diagram.points, map(tuple, point_names(self.diagram)), strict=True))
        for point, names in named[:: -1 if self.diagram.axis == "T" else 1]:
            x = view.fractions(point.compositions)[:, view.index]
            states, hot = view.states_of(point), _hot_side(self.diagram, point)
            if states == ("fluid",):  # the label is the reaction, L = V
                yield names[0], point, [float(x[0]) * view.whole] * 2
                continue
            if point.kind == "critical":
                names, x, states = (names[0], *numbered(names * 2)), x[[0, 0, 0]], states * 3
            else:  # a congruent point lists one phase on both sides of the other
                names = tuple(numbered(names if point.kind == "three-phase" else names[:2]))
            fluid_first = sorted(range(len(names)), key=lambda k: states[k] == "solid")
            sides = [k for k in fluid_first if k in hot], [k for k in fluid_first if k not in hot]
            text = " = ".join(" + ".join(names[k] for k in side) for side in sides)
            yield text, point, [float(x[k]) * view.whole for side in sides for k in side]

    def table(self, **options: Any) -> Table:
        """The compositions are in the order of the reaction's phases."""
        self._check(options)
        view, axis = View.of(self.diagram, options), self.diagram.axis
        unit = "%" if view.whole == 100 else "mol/mol" if view.masses is None else "kg/kg"
        header = ["Reaction", "Type", view.header(axis)]
        header += [f"{view.letter} {view.component} in phase {n} ({unit})" for n in (1, 2, 3)]
        rows = self._rows(view)
        return header, [[text, p.name, view.level(getattr(p, axis), axis), *x, None][:6] for text, p, x in rows]

    def blocks(self, **options: Any) -> Iterable[Block]:
        view, (header, rows) = View.of(self.diagram, options), self.table(**options)
        yield diagram_tables.title(self.diagram, view)
        if not rows:
            yield "No invariant reactions."
            return
        form = f"#.{digits_apart([row[2] for row in rows], 6)}g"
        shares = [[view.share_text(x / view.whole, 4) for x in row[3:] if x is not None] for row in rows]
        width = max(len(text) for row in shares for text in row)
        cells = [
            [*row[:2], format(row[2], form), "  ".join(t.ljust(width) for t in x).rstrip()]
            for row, x in zip(rows, shares, strict=True)
        ]
        yield Grid([*header[:3], f"{view.share_title} in each phase"], cells)
        present = dict.fromkeys(name for point in self.diagram.points for name in point.labels)
        renamed = [name for name in present if unicodedata.normalize("NFKC", view.names[name]).upper() != name.upper()]
        if key := ", ".join(f"{view.names[name]} is {name}" for name in renamed):
            yield f"{key}."

    def _brief(self) -> str:
        return f"{len(self.diagram.points)} of {self.diagram.title}"
