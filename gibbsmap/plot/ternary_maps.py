"""The pictures of a map of bubble temperatures and of a vertical section."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import GibbsmapError
from ..formats import checks, section_tables
from ..formats.view import View, digits_apart
from ..mapping.ternary.records import BubbleMapRecord, VerticalRecord
from ..records import Array
from .chart import Chart
from .options import level_axis
from .parts import Area, Axis, Panel, Series
from .ternary_scene import Scene, Text, Trace, broken, flat
from .ternary_section import caption, label, tints

_SHAPES = {"minimum": "down", "maximum": "triangle", "saddle": "diamond"}
_COLD, _WARM = np.array([0x00, 0x72, 0xB2]), np.array([0xD5, 0x5E, 0x00])


def _levels(T: Array, wanted: Any) -> Array:
    """Round temperatures, which are closer where much of the map is flat."""
    if checks.is_list(wanted):
        return np.array([checks.number(level, "Each isotherm") for level in wanted])
    if not isinstance(wanted, numbers.Integral) or isinstance(wanted, bool) or not 0 <= int(wanted) <= 200:
        raise GibbsmapError(f"isotherms is {checks.shown(wanted)}. Give a count up to 200, or a list of temperatures.")
    if not wanted or np.ptp(T) < 1e-6:
        return np.empty(0)
    aims = np.quantile(T, (np.arange(int(wanted) + 1) + 0.2) / (int(wanted) + 0.4))
    gaps = np.maximum(np.gradient(aims), np.ptp(T) / 500)
    decades = 10 ** np.floor(np.log10(gaps))
    steps = decades * np.array([1, 2, 5])[np.searchsorted([2, 5], gaps / decades)]
    return np.unique((np.round(aims / steps) * steps).round(9))


def _isotherms(found: BubbleMapRecord, T: Array, levels: Array) -> Iterator[tuple[float, list[Array]]]:
    from contourpy import contour_generator

    divisions = np.count_nonzero(found.liquid[:, 2] == 0) - 1
    table = np.full((divisions + 1, divisions + 1), np.nan)
    table[tuple(np.rint(found.liquid[:, :0:-1].T * divisions).astype(int))] = T
    generator = contour_generator(z=np.ma.masked_invalid(table), corner_mask=True, line_type="Separate")
    for level in levels.tolist():
        lines = [np.asarray(line) / divisions for line in generator.lines(level)]
        yield level, [np.column_stack([np.maximum(1 - line.sum(1), 0), line]) for line in lines]


def _tag(text: str, line: Array, colour: str, taken: list[Array]) -> Iterator[Text]:
    """The text on the line, in the place that is furthest from the edges and all else; if there is room."""
    if len(line) < 7:
        return
    page = flat(line)
    clear = np.linalg.norm(page[:, None] - np.array(taken), axis=2).min(1)
    room = np.minimum(clear / 2, line.min(1))[2:-2]
    n = 2 + int(np.argmax(room))
    if room.max() > 0.03:
        taken.append(page[n])
        dx, dy = page[n + 2] - page[n - 2]
        yield Text(text, line[n], 7.5, colour, angle=(math.degrees(math.atan2(dy, dx)) + 90) % 180 - 90)


def boiling_scene(found: BubbleMapRecord, view: View, title: str, isotherms: Any = 12) -> Scene:
    T, unit = view.level(found.T, "T"), view.unit("T")
    points = (*found.azeotropes, *found.boiling_points)
    taken = [flat(view.fractions(point.composition)) for point in points]
    traces, levels = [], _levels(T, isotherms)
    tags: list[Text] = []
    for n, (level, lines) in enumerate(_isotherms(found, T, levels)):
        colour = "#" + bytes(np.rint(_COLD + (_WARM - _COLD) * n / max(len(levels) - 1, 1)).astype(np.uint8)).hex()
        text = f"{level:.9g}".replace("-", "−")
        for line in map(view.fractions, lines):
            traces.append(Trace(f"bubble temperature ({unit})", line, "thin", colour, about=f"{text} {unit}"))
            tags += _tag(text, line, colour, taken)
    if found.gaps:
        traces.append(Trace("the liquid splits", view.fractions(broken(found.gaps)), "dashed", "black"))
    shown = [view.level(point.T, "T") for point in points]
    digits, notes = digits_apart(shown, 5 if unit == "K" else 4), []
    for point, level in zip(points, shown, strict=True):
        place, text = view.fractions(point.composition), f"{level:#.{digits}g} {unit}".replace("-", "−")
        name = point.name.removeprefix("binary ").removeprefix("ternary ")
        shape = next((shape for word, shape in _SHAPES.items() if word in name), "circle")
        hollow = "open " * ("hetero" in name or place.max() == 1)
        if len(point.phases) > 2:
            liquids = view.fractions(point.compositions[[*range(len(point.phases) - 1), 0]])
            traces.append(Trace("tie-line", liquids, "hair", "black", False))
        traces.append(Trace(name, place[None], hollow + shape, "black", about=f"{point.name}, {text}"))
        notes.append(Text(text, place))
    return Scene(title, found.record.components, caption(view), traces, notes=notes, tags=tags)


def vertical_chart(section: VerticalRecord, view: View, title: str) -> Chart:
    i, names = section_tables.along(section, view), section.record.components

    def page(points: Array) -> Array:
        x = view.fractions(section_tables.feeds(section, points[:, 0]))[:, i]
        return np.column_stack([x, view.level(points[:, 1], "T")])

    def recipe(x: Array) -> str:
        parts = zip(view.fractions(x), names, strict=True)
        return names[np.argmax(x)] if x.max() == 1 else " + ".join(f"{v:.3g} {name}" for v, name in parts if v)

    ends = view.fractions(np.array([section.start, section.end]))[:, i]
    series = [
        Series("boundary", x, y, "line", "black", False, about=f"{label(b.below)} → {label(b.above)}")
        for b in section.boundaries
        for x, y in [page(b.curve).T]
    ]
    areas = [
        # A field too thin to see, at the very end of the line, goes without a label.
        Area(label(region.phases) * bool(np.ptp(region.outline[:, 0]) > 1e-3), page(region.outline), hue)
        for region, hue in zip(section.regions, tints(section.regions, view.states), strict=True)
    ]
    x = Axis(f"{caption(view)} of {names[i]}", limits=(ends.min(), ends.max()))
    line = f"from {recipe(section.start)} to {recipe(section.end)}" if title else ""
    return Chart([Panel(x, level_axis(view, "T", section.window, False, None), series, areas=areas, title=line)], title)
