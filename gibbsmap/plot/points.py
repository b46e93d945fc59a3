"""The marks and the values of a diagram's special points."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ..formats.view import View, digits_from, figures, fraction_text, typeset
from ..records import DiagramRecord, Point
from .options import Options
from .parts import MARKERS, Axis, Note, Series

_SHAPES = {
    "pure": ("open circle", "open square", "open triangle"),
    "congruent": ("circle", "square", "plus"),
    "three-phase": ("diamond", "down", "triangle", "cross"),
    "critical": ("star", "open star"),
}
# The commonest points have the same mark in every diagram.
_USUAL_SHAPES = {
    "boiling point": "open circle",
    "melting point": "open square",
    "minimum-boiling azeotrope": "circle",
    "maximum-boiling azeotrope": "square",
    "eutectic": "diamond",
    "peritectic": "triangle",
    "upper critical solution temperature": "star",
    "lower critical solution temperature": "open star",
}
_ALL_SHAPES = [f"{fill}{marker}" for fill in ("", "open ") for marker in MARKERS if marker not in ("dot", "block")]


def marked_x(point: Point, view: View) -> float:
    """Where a point is marked: at its middle phase."""
    return float(view.fractions(point.compositions)[len(point.phases) // 2, view.index])


def point_shapes(diagram: DiagramRecord, settled: Mapping[str, str] | None = None) -> dict[str, str]:
    """A marker for each name of a point, besides those already `settled`."""
    shapes = dict(settled or {})
    for point in sorted(diagram.points, key=lambda point: point.name not in _USUAL_SHAPES):
        choices = _USUAL_SHAPES.get(point.name), *_SHAPES[point.kind], *_ALL_SHAPES
        free = (shape for shape in choices if shape and shape not in shapes.values())
        shapes.setdefault(point.name, next(free, "circle"))
    return shapes


def point_marks(diagram: DiagramRecord, view: View, points: Sequence[Point]) -> list[Series]:
    """The marks of these points, with those of the pure components underneath."""
    shapes, marks = point_shapes(diagram), []
    for point in sorted(points, key=lambda point: point.kind != "pure"):
        fractions = view.fractions(point.compositions)[:, view.index]
        place = marked_x(point, view), view.level(getattr(point, diagram.axis), diagram.axis)
        ends = {
            f"{view.x_title} at the {end} of the line": [pick(fractions)]
            for end, pick in (("left end", min), ("right end", max))
        }
        about = f"{point.name}: {', '.join(point.phases)}"
        details = ends if point.kind == "three-phase" else {}
        marks.append(Series(point.name, *place, shapes[point.name], "black", about=about, details=details))
    return marks


def point_notes(diagram: DiagramRecord, view: Options, y: Axis, points: Sequence[Point]) -> list[Note]:
    """The values of these points. Those whose marks hide one another share a note, which names them."""
    assert y.limits is not None
    axis, (low, high), scaled = diagram.axis, view.fractions_shown(), math.log if y.log else float
    least = 5 if view.unit(axis) == "K" else 4
    placed = [(marked_x(point, view), float(view.level(getattr(point, axis), axis)), point) for point in points]
    levels, height = [level for _, level, _ in placed], scaled(y.limits[1]) - scaled(y.limits[0])
    groups: list[list[tuple[float, float, Point]]] = []
    bottom, top = y.limits
    for x, level, point in sorted(
        placed, key=lambda at: (not (low <= at[0] <= high and bottom <= at[1] <= top), -at[1])
    ):
        gaps = [math.hypot((x - g[0][0]) / (high - low), (scaled(level) - scaled(g[0][1])) / height) for g in groups]
        if gaps and min(gaps) < 0.012:
            groups[gaps.index(min(gaps))].append((x, level, point))
        else:
            groups.append([(x, level, point)])

    def values(x: float, level: float, point: Point) -> list[str]:
        text = f"{figures(level, digits_from(level, levels, least))} {view.unit(axis)}"
        return [text] if point.kind == "pure" else [text, f"{view.letter} = {typeset(fraction_text(x, 3))}"]

    notes = []
    for group in groups:
        named = [f"{place[2].name}\n{', '.join(values(*place))}" for place in group]
        notes.append(Note("\n".join(named if len(group) > 1 else values(*group[0])), *group[0][:2]))
    return notes
