"""A binary diagram as a chart."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import GibbsmapError, collecting, warn
from ..formats import checks
from ..formats.diagram_tables import fixed_axis
from ..formats.view import View, labels_of
from ..records import Array, Boundary, DiagramRecord
from . import fields
from .chart import Chart
from .colours import field_colour
from .options import Options, tie_line_count
from .overlays import component_order, measured_marks, model_name
from .parts import Area, Axis, Colour, Panel, Series
from .points import atlas_notes, point_marks, point_notes
from .zones import ORDER_LINE, zone_areas, zones_of
from .zoom import zoomed

OVERLAYS = "tie_lines", "spinodal", "measured", "compare"
_CROWDED = 14  # with more regions, labels give way to one another as they do in any alloy's figure

# The name, style and colour of a boundary, by the state of its phase and of the other.
CURVES: dict[tuple[str, str], tuple[str, str, Colour]] = {
    ("liquid", "vapour"): ("bubble curve", "line", 0),
    ("vapour", "liquid"): ("dew curve", "dashed", 1),
    ("liquid", "liquid"): ("binodal", "line", 6),
    ("liquid", "solid"): ("liquidus", "line", 2),
    ("solid", "liquid"): ("solidus", "dashed", 7),
    ("solid", "solid"): ("solvus", "line", 8),
    ("vapour", "solid"): ("frost curve", "dashdot", 1),
    ("solid", "vapour"): ("sublimation curve", "line", 7),
    ("vapour", "vapour"): ("vapour binodal", "line", 1),
}


def curve_kind(state: str, other: str) -> tuple[str, str, Colour]:
    return CURVES[state.replace("fluid", "liquid"), other.replace("fluid", "liquid")]


def sides(diagram: DiagramRecord) -> Iterator[tuple[Boundary, Boundary]]:
    """The left and the right boundary of each two-phase field."""
    return zip(diagram.boundaries[::2], diagram.boundaries[1::2], strict=True)


def segments(x0: Any, y0: Any, x1: Any, y1: Any) -> tuple[Array, Array]:
    """The x and y of one series that is many separate straight lines."""
    x0, y0, x1, y1, gap = np.broadcast_arrays(x0, y0, x1, y1, np.nan)
    return np.column_stack([x0, x1, gap]).ravel(), np.column_stack([y0, y1, gap]).ravel()


def _compounds(diagram: DiagramRecord) -> dict[str, float]:
    return {phase.name: phase.composition[1] for phase in diagram.record.phases if phase.composition}


def boundary_series(diagram: DiagramRecord, view: View) -> list[Series]:
    """Every line of the diagram: the curves by their names, the compounds, and the three-phase lines."""
    compounds, found = _compounds(diagram), []
    for pair in sides(diagram):
        for side, other in (pair, pair[::-1]):
            name, style, colour = curve_kind(*view.states_of(side))
            if side.phase in compounds:
                if compounds[side.phase] in (0, 1):
                    continue
                name, style, colour = "compound", "line", "black"
            if view.alloy:  # an atlas draws every boundary alike, and keeps dashes for other lines
                style, colour = "line" if name == "compound" else "thin", "black"
            found.append(
                Series(
                    name,
                    view.x(side.curve[:, 0]),
                    view.level(side.curve[:, 1], diagram.axis),
                    style,
                    colour,
                    legend=name != "compound" and not view.alloy,
                    about=f"{' with '.join(view.names_of(side))}: {name}",
                    details={f"{view.x_title} in the other phase": view.x(other.curve[:, 0])},
                )
            )
    rank = [name for name, _, _ in CURVES.values()] + ["compound"]
    found.sort(key=lambda series: rank.index(series.name))
    for zones in filter(None, zones_of(diagram)):
        for x, level in (line.T for line in zones.lines):
            found.append(Series(ORDER_LINE, view.x(x), view.level(level, diagram.axis), "thin dashed", "black"))
    flats = _flat_edges(diagram)
    if len(flats):
        level = view.level(flats[:, 2], diagram.axis)
        x, y = segments(view.x(flats[:, 0]), level, view.x(flats[:, 1]), level)
        found.append(Series("three-phase line", x, y, "thin", "black", legend=False))
    return found


def _flat_edges(diagram: DiagramRecord) -> Array:
    """Left x, right x and level of each three-phase line, and of any other tie-line at which a field ends."""
    flats = [(p.x.min(), p.x.max(), getattr(p, diagram.axis)) for p in diagram.points if p.kind == "three-phase"]
    rims = [(a.curve[i, 0], b.curve[i, 0], a.curve[i, 1], a.phase, b.phase) for a, b in sides(diagram) for i in (0, -1)]
    levels = diagram.tie_lines.T if diagram.axis == "T" else diagram.tie_lines.P
    bottom = levels.min(initial=np.inf) if diagram.window[0] == 0 else diagram.window[0]
    for rim in rims:
        left, right, level = rim[:3]
        drawn = any(math.isclose(level, at) and a - 1e-6 <= left < b for a, b, at in flats)
        if right - left > 1e-3 and bottom < level < diagram.window[1] and rims.count(rim) == 1 and not drawn:
            flats.append((left, right, level))
    return np.array(flats).reshape(-1, 3)


def _tie_lines(diagram: DiagramRecord, view: View, y: Axis, count: Any) -> list[Series]:
    assert y.limits is not None
    levels = (np.geomspace if y.log else np.linspace)(*y.limits, 2 * tie_line_count(count, 30) + 1)[1::2]
    lines = []
    for left, right in sides(diagram):
        along = view.level(left.curve[:, 1], diagram.axis)
        at = levels[(levels > along[0]) & (levels < along[-1])]
        x0, x1 = (view.x(np.interp(at, along, side.curve[:, 0])) for side in (left, right))
        lines += [segments(x0, at, x1, at)] if len(at) else []
    return [Series("tie-line", x, y, "hair", "grey") for x, y in lines]


def wanted_spinodal(diagram: DiagramRecord, wanted: Any) -> tuple[Array, ...]:
    if not wanted:
        return ()
    curves = diagram.spinodal()  # type: ignore[attr-defined]
    if not curves:
        warn("No phase splits in this diagram, so it has no spinodal. Leave phases out to see a metastable gap.")
    return curves


def _region_areas(diagram: DiagramRecord, close: DiagramRecord, view: View, ranked: bool) -> Iterator[Area]:
    """The regions of `close`, the part of the diagram that is drawn, with the names of the whole."""
    names = fields.region_names(diagram)

    def page(outline: Array) -> Array:
        return np.column_stack([view.x(outline[:, 0]), view.level(outline[:, 1], diagram.axis)])

    for i, (region, zones) in enumerate(zip(close.regions, zones_of(close), strict=True)):
        n = i if close is diagram else fields.region_around(diagram, region)
        own = view.names_of(region) if n is None else names[n]
        label, tint = fields.label(region, own, view.states), field_colour(labels_of(region), view.states, view.alloy)
        area = Area(label, page(region.outline), tint, own if view.index else own[::-1], ranked and len(own) > 1)
        yield from zone_areas(area, zones and zones.mapped(page), view)


def _compound_areas(diagram: DiagramRecord, view: View) -> Iterator[Area]:
    """A compound is a field of no width, and is labelled as any thin field is."""
    for name, x in _compounds(diagram).items():
        curves = [view.level(side.curve[:, 1], diagram.axis) for side in diagram.boundaries if side.phase == name]
        if 0 < x < 1 and curves:
            spans: list[list[float]] = []  # it may be stable over more than one range
            for low, high in sorted((curve[0], curve[-1]) for curve in curves):
                if spans and low <= spans[-1][1] + 1e-9 * abs(low):
                    spans[-1][1] = max(spans[-1][1], high)
                else:
                    spans.append([low, high])
            for low, high in spans:
                yield Area(view.names[name], np.column_stack([view.x([x] * 3), [low, high, low]]))


def _compared(diagram: DiagramRecord, other: Any, view: View) -> list[Series]:
    """Another diagram's lines, all of one kind. A system is solved over the same window."""
    if other is None:
        return []
    if hasattr(other, "tie_lines") and hasattr(other, "diagram"):
        with collecting():  # its doubts are not those of this diagram
            other = other.diagram(**{diagram.axis: diagram.window, fixed_axis(diagram): diagram.fixed})
    if not isinstance(other, DiagramRecord) or other.axis != diagram.axis:
        raise GibbsmapError(f"compare is {checks.shown(other)}. Give a System, or a diagram along {diagram.axis}.")
    order = component_order(other.record.components, diagram.record.components, "The other diagram's components")
    theirs = View(
        dataclasses.replace(
            other.record, molar_masses=view.record.molar_masses and tuple(view.record.molar_masses[i] for i in order)
        ),
        T_unit=view.units["T"],
        P_unit=view.units["P"],
        component=order[view.index],
        basis=view.basis,
    )
    name = model_name(other.record, "the other diagram")
    if not np.isclose(other.fixed, diagram.fixed, rtol=1e-9, atol=0):
        name += f", at {view.quantity(other.fixed, fixed_axis(other))}"
    return [
        dataclasses.replace(one, name=name, style="short", colour="grey", legend=True, about=f"{name}, {one.about}")
        for one in boundary_series(other, theirs)
    ]


def diagram_panel(diagram: DiagramRecord, **options: Any) -> Panel:
    """The diagram as one panel, to which other pictures add."""
    return shown_panel(diagram, Options(diagram.record, options, *OVERLAYS))


def shown_panel(diagram: DiagramRecord, view: Options, keep: Sequence[float] = ()) -> Panel:
    """The levels `keep` stay in view when the axis is fitted to a zoom in x."""
    ((close,), y), options = zoomed([diagram], view, keep), view.given
    crowded = len(close.regions) > _CROWDED
    ranked = crowded or view.alloy
    areas = [*_region_areas(diagram, close, view, ranked), *_compound_areas(close, view)]
    splits = any(side.phase == side.other for side in close.boundaries)
    series = [
        *boundary_series(close, view),
        *(
            Series("spinodal", view.x(curve[:, 0]), view.level(curve[:, 1], diagram.axis), "dotted", 6)
            for curve in wanted_spinodal(close if splits else diagram, options.get("spinodal"))
        ),
        *_tie_lines(close, view, y, options.get("tie_lines")),
        *_compared(diagram, options.get("compare"), view),
        *point_marks(diagram, view, diagram.points),
        *measured_marks(options.get("measured"), [diagram], view),
    ]
    notes = atlas_notes(diagram, view, y, crowded) if ranked else point_notes(diagram, view, y, diagram.points)
    return Panel(view.x_axis(), y, series, notes=notes, areas=areas)


def diagram_chart(diagram: DiagramRecord, **options: Any) -> Chart:
    """The diagram as a chart."""
    view = Options(diagram.record, options, *OVERLAYS, typed=getattr(diagram, "_typed", None))
    return view.styled(Chart([shown_panel(diagram, view)], view.diagram_title(diagram)))
