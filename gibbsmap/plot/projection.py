"""Lines and points in the plane of T and P."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..formats.plane_tables import full_name, phase_words, pure_component
from ..formats.view import View
from ..records import Array, Line, Point, Window
from .chart import Chart
from .options import level_axis
from .parts import Axis, Colour, Note, Panel, Series

Field = tuple[str, str]  # a phase's label and its state

_LINES: dict[str, tuple[str, str, Colour]] = {
    "critical": ("critical line", "dashed", 3),
    "three-phase": ("three phases", "line", 2),
    "congruent": ("congruent line", "dashdot", 6),
}
_MARKERS = {"critical": "open circle", "triple": "triangle", "quadruple": "square", "critical-end": "open triangle"}
_CELLS = 48
_SHAPE = 1.0, 1.3  # a word needs less room above it than beside it


def plane_axes(window: Window, view: View, options: Mapping[str, Any], log: bool) -> tuple[Axis, Axis]:
    log = bool(log if options.get("log") is None else options["log"])
    T = level_axis(view, "T", window[0], False, options.get("xlim"), "xlim")
    return T, level_axis(view, "P", window[1], log, options.get("ylim"))


def line_style(line: Line, view: View) -> tuple[str, str, Colour]:
    """Its name in the legend, its style and its colour."""
    if line.kind == "pure":
        component = pure_component(line, view)
        return (component, "line", view.components.index(component)) if component else ("", "line", "black")
    name, style, colour = _LINES[line.kind]
    return "azeotrope" if line.kind == "congruent" and line.name.endswith("azeotrope") else name, style, colour


def curve(line: Line, view: View, name: str, style: str, colour: Colour, legend: bool = True) -> Series:
    words, x = phase_words(line, view), view.fractions(line.compositions)[..., view.index]
    details = (
        {f"{view.x_title} in {word}": x[:, k] for k, word in enumerate(words)} if len(view.components) == 2 else {}
    )
    about = f"{full_name(line, view)}: {' + '.join(words)}"
    T, P = view.level(line.T, "T"), view.level(line.P, "P")
    return Series(name, T, P, style, colour, legend, about=about, details=details)


def marks(points: Sequence[Point], view: View, styles: Mapping[str, str], legend: bool = True) -> list[Series]:
    return [
        Series(
            point.name.removeprefix("upper ").removeprefix("lower ") if point.kind in styles else "end of a line",
            view.level(point.T, "T"),
            view.level(point.P, "P"),
            styles.get(point.kind, "open diamond"),
            "black",
            legend,
            about=f"{full_name(point, view)}: {' + '.join(phase_words(point, view))}",
        )
        for point in points
    ]


def _shares(values: Array, axis: Axis) -> Array:
    """Places along an axis, from 0 to 1."""
    assert axis.limits
    scale = np.log if axis.log else np.asarray
    return (scale(values) - scale(axis.limits[0])) / np.ptp(scale(np.array(axis.limits)))


def along(series: Series, text: str, axes: tuple[Axis, Axis], share: float = 0.5) -> list[Note]:
    """A note at a share of the way along the part of a curve that is in view."""
    x, y = _shares(series.x, axes[0]), _shares(series.y, axes[1])
    seen = np.flatnonzero((abs(x - 0.5) <= 0.5) & (abs(y - 0.5) <= 0.5))
    if len(seen) < 2:
        return []
    way = np.append(0, np.hypot(np.diff(x[seen]), np.diff(y[seen])).cumsum())
    T, P = (float(np.interp(share * way[-1], way, values[seen])) for values in (series.x, series.y))
    return [Note(text, T, P, "black" if series.colour is None else series.colour, optional=bool(way[-1] < 0.15))]


def _roomiest(lines: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Places that are further from these lines and from the frame than their neighbours are, and how far that is.

    Lines and places are in shares of the axes. Every field that is wider than a cell has such a place.
    """
    import shapely

    shares = (np.arange(_CELLS) + 0.5) / _CELLS
    places = np.stack(np.meshgrid(shares, shares), axis=-1)
    walls = [shapely.LineString(np.column_stack(line) * _SHAPE).simplify(0.002) for line in lines]
    wall = shapely.GeometryCollection([*walls, shapely.box(0, 0, *_SHAPE).boundary])
    room = shapely.distance(shapely.points(places * _SHAPE), wall)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(room, 1), (3, 3)).max(axis=(2, 3))
    return places[room >= around - 1e-9], room[room >= around - 1e-9]


def _field_names(
    result: Any, view: View, axes: tuple[Axis, Axis], series: Sequence[Series], fields: Callable[..., list[Field]]
) -> list[Note]:
    """The name of each field of one component, where it is furthest from the others and from the frame."""
    critical = [point for point in result.points if point.kind == "critical" and point.states == ("fluid",)]
    lines = [(_shares(line.x, axes[0]), _shares(line.y, axes[1])) for line in series if len(line.x) > 1]
    for point in critical:
        across, up = _shares(view.level(point.T, "T"), axes[0]), _shares(view.level(point.P, "P"), axes[1])
        lines.append((np.array([across, across, 2]), np.array([2, up, up])))
    (places, room), shown = _roomiest(lines), []
    for axis, shares in zip(axes, places.T, strict=True):
        assert axis.limits
        low, high = axis.limits
        shown.append(low * (high / low) ** shares if axis.log else low + (high - low) * shares)
    T, P = view.base_level(shown[0], "T"), view.base_level(shown[1], "P")
    found = fields(T, P)
    once = {state for _, state in found if len({label for label, other in found if other == state}) == 1}
    names = np.array([state if state in once else view.names.get(label, label) for label, state in found], object)
    for point in critical:
        fluid = np.array([state != "solid" for _, state in found])
        names[fluid & (point.P < P)], names[fluid & (point.T < T)] = "liquid", "vapour"
        names[fluid & (point.T < T) & (point.P < P)] = "supercritical\nfluid"
    notes = []
    for name in dict.fromkeys(names):
        own = np.flatnonzero(names == name)
        i = own[np.argmax(room[own] - 0.01 * np.linalg.norm(places[own] - places[own].mean(axis=0), axis=1))]
        notes.append(Note(name, shown[0][i], shown[1][i], angle=0.0 if room[i] > 0.03 else None))
    return notes


def projection_chart(result: Any, options: Mapping[str, Any], fields: Callable[..., list[Field]] | None) -> Chart:
    """A Projection. For one component, `fields` tells what it is at rows of T and P."""
    view, (low, high) = View.of(result, options), result.window[1]
    fluid_only = any(line.kind == "critical" for line in result.lines) and low > 1e-3 * high
    axes = plane_axes(result.window, view, options, high >= 100 * low and not fluid_only)
    series = [curve(line, view, *line_style(line, view)) for line in result.lines]
    if fields:
        words = [f"{p.name}\n{view.quantity(p.T, 'T', 5)}, {view.quantity(p.P, 'P', 4)}" for p in result.points]
        notes = [
            Note(text, view.level(p.T, "T"), view.level(p.P, "P")) for text, p in zip(words, result.points, strict=True)
        ]
        notes = _field_names(result, view, axes, series, fields) + notes
    else:
        pairs = [(one, line) for one, line in zip(series, result.lines, strict=True) if line.kind != "pure"]
        notes = [note for one, line in pairs for note in along(one, _reaction(line, view), axes)]
    series += marks(result.points, view, _MARKERS, not fields)
    return Chart([Panel(*axes, series, notes=notes if result.lines else [*notes, Note("no line")])], view.title())


def _reaction(line: Line, view: View) -> str:
    words = phase_words(line, view)
    if line.kind == "critical":
        return words[0] if "=" in words[0] else f"{words[0]}₁ = {words[0]}₂"
    return " + ".join(words) if line.kind == "three-phase" else " ⇌ ".join(words)
