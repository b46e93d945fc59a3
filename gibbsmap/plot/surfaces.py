"""Surfaces in composition, T and P: a figure that turns in a page, and one view of it for print."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import GibbsmapError
from ..formats import diagram_tables
from ..formats.plane_tables import full_name
from ..formats.view import View
from ..records import Array
from .chart import Chart
from .colours import phase_colour
from .parts import INK, LINES, Axis, Colour, Panel, Series
from .projection import line_style, plane_axes

_HEIGHT = "z"  # the key of a curve's third column among its details
_OPACITY = 0.42


@dataclass(frozen=True, repr=False)
class Scene(Chart):
    """Its one panel is the floor, and `z` stands on it. Each sheet has the name of a series, whose colour it takes."""

    z: Axis = field(default_factory=lambda: Axis(""))
    sheets: Sequence[tuple[str, Array]] = ()  # rows by columns by x, y and z

    def inches(self) -> tuple[float, float]:
        return self.size or (6.6, 6.0)

    def _height(self, values: Any) -> Array:
        return np.log10(values) if self.z.log else np.asarray(values)

    def _sheets(self) -> Iterator[tuple[Series, list[Array]]]:
        whole = self.panels[0].limits("x")[1]  # 100 on an axis in per cent
        keys = {series.name: series for series in self.coloured()[0].series if not len(series.x)}
        return ((keys[name], list(np.moveaxis(nodes * (whole, 1, 1), 2, 0))) for name, nodes in self.sheets)

    def draw(self, ax: Any = None) -> Any:
        from matplotlib import pyplot

        if ax is None:
            return self.fill(pyplot.figure(figsize=self.inches()))
        if getattr(ax, "name", "") != "3d":
            raise GibbsmapError('Surfaces are drawn on Axes made with projection="3d". Give such Axes, or none.')
        return self._draw_on(ax)

    def fill(self, figure: Any) -> Any:
        return self._draw_on(figure.add_axes((0.0, 0.1, 0.94, 0.85), projection="3d", computed_zorder=False))

    def _draw_on(self, ax: Any) -> Any:
        from matplotlib import ticker

        from ..formats.view import RAISED
        from .lettering import AS_TEXT

        (panel,), font = self.coloured(), self.font_size
        for key, (x, y, z) in self._sheets():
            look = {"color": key.colour, "alpha": 0.7 * _OPACITY, "linewidth": 0, "shade": False, "zorder": 1}
            ax.plot_surface(x, y, self._height(z), rstride=1, cstride=1, antialiased=False, **look)
        handles = []
        for series in panel.series:
            width, dashes = LINES[series.style]
            stroke = {"color": series.colour, "linewidth": width, "linestyle": (0, dashes) if dashes else "-"}
            z = self._height(series.details.get(_HEIGHT, []))
            (drawn,) = ax.plot(
                series.x, series.y, z, alpha=1.0 if len(series.x) else _OPACITY, zorder=2 + width, **stroke
            )
            handles += [(drawn, series.name)] if series.legend else []
        ax.set(xlim=panel.x.limits, ylim=panel.y.limits, zlim=self._height(self.z.limits))
        for name, axis in zip("xyz", (panel.x, panel.y, self.z), strict=True):
            getattr(ax, f"set_{name}label")(axis.title, size=font, **AS_TEXT)
            getattr(ax, f"{name}axis").set_pane_color("white")
        if self.z.log:
            ax.zaxis.set_major_locator(ticker.MaxNLocator(7, integer=True))
            ax.zaxis.set_major_formatter(lambda power, _: f"10{f'{power:g}'.translate(RAISED)}")
        ax.tick_params(labelsize=0.85 * font)
        ax.view_init(20, -58)
        ax.set_title(self.title, size=1.1 * font, **AS_TEXT)
        if handles:
            place = {"loc": "upper center", "bbox_to_anchor": (0.53, -0.01), "ncols": 4, "frameon": False}
            for text in ax.legend(*zip(*handles, strict=True), fontsize=0.85 * font, **place).get_texts():
                text.set(**AS_TEXT)
        return ax

    def figure(self) -> dict[str, Any]:
        from .interactive import FONT, PIXELS, as_list, decades, plain

        (panel,), data, listed = self.coloured(), [], set()
        axes = dict(zip("xyz", (panel.x, panel.y, self.z), strict=True))
        readout = "<br>".join(f"{plain(axis.title)}: %{{{name}:.5g}}" for name, axis in axes.items())

        def trace(series: Series, columns: Sequence[Any], **own: Any) -> dict[str, Any]:
            name, about = plain(series.name), plain(series.about or series.name)
            shared = {"name": name, "legendgroup": name, "showlegend": series.legend and name not in listed}
            listed.add(name)
            return (
                dict(zip("xyz", columns, strict=True))
                | shared
                | own
                | {"hovertemplate": f"{about}<br>{readout}<extra></extra>"}
            )

        for name in dict.fromkeys(name for name, _ in self.sheets):  # one mesh for each colour, which draws quickly
            own = [(key, np.stack(columns, axis=2)) for key, columns in self._sheets() if key.name == name]
            nodes, triangles = _mesh([grid for _, grid in own])
            look = {"color": own[0][0].colour, "opacity": _OPACITY, "lighting": {"ambient": 0.85, "diffuse": 0.3}}
            corners = dict(zip("ijk", triangles.T.tolist(), strict=True))
            data.append(trace(own[0][0], list(map(as_list, nodes.T)), type="mesh3d", **corners, **look))
        for series in (series for series in panel.series if len(series.x)):
            width, dashes = LINES[series.style]
            line = {"color": series.colour, "width": 2 * PIXELS * width, "dash": "dash" if dashes else "solid"}
            lists = [as_list(column) for column in (series.x, series.y, series.details[_HEIGHT])]
            data.append(trace(series, lists, type="scatter3d", mode="lines", line=line))
        scene: dict[str, Any] = {
            "aspectmode": "cube",
            "camera": {"eye": {"x": 1.2, "y": -1.85, "z": 0.45}, "center": {"x": 0, "y": 0, "z": -0.18}},
        }
        for name, axis in axes.items():
            ends = (np.log10(axis.limits or ()) if axis.log else np.array(axis.limits)).tolist()
            scene[f"{name}axis"] = {
                "title": {"text": plain(axis.title)},
                "range": ends,
                "type": "log" if axis.log else "linear",
                **decades(axis, axis.limits),
            }
        layout = {
            "scene": scene,
            "font": {"family": FONT, "size": 13, "color": INK},
            "margin": {"l": 0, "r": 0, "t": 50, "b": 0},
        }
        layout |= {
            "title": {"text": plain(self.title), "x": 0.5},
            "legend": {"orientation": "h", "x": 0.5, "xanchor": "center"},
        }
        return {"data": data, "layout": layout}


def _mesh(grids: Sequence[Array]) -> tuple[Array, Any]:
    """The nodes of some grids as rows, and the corners of their triangles."""
    triangles, first = [], 0
    for grid in grids:
        index = first + np.arange(grid[..., 0].size).reshape(grid.shape[:2])
        a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
        triangles.append(np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3))
        first += index.size
    return np.vstack([grid.reshape(-1, 3) for grid in grids]), np.vstack(triangles)


def surfaces_chart(result: Any, options: Mapping[str, Any]) -> Scene:
    """Surfaces: its sheets, the lines of its projection, and its slice."""
    projection, through = result.projection, result.slice
    view, (low, high) = View.of(projection, options), projection.window[1]
    floor, height = plane_axes(projection.window, view, options, high >= 300 * low)

    def shown(x: Any, T: Any, P: Any) -> list[Array]:
        return list(np.broadcast_arrays(view.x(x), view.level(T, "T"), view.level(P, "P")))

    def curve(
        name: str, columns: list[Array], style: str, colour: Colour, legend: bool = True, about: str = ""
    ) -> Series:
        x, T, P = columns
        return Series(name, x, T, style, colour, legend, about=about, details={_HEIGHT: P})

    series, sheets = {}, []
    for sheet in result.sheets:
        label, state = sheet.labels[0], sheet.states[0]
        name = view.names.get(label, label) if state == "solid" else state
        series[name] = Series(name, [], [], "wide", phase_colour(label, state))
        sheets.append((name, np.stack(shown(*np.moveaxis(sheet.nodes, 2, 0)), axis=2)))
    curves = []
    for line in projection.lines:
        name, style, colour = line_style(line, view)
        for x in line.x.T[: 3 if line.kind == "three-phase" else 1]:
            look = ("pure component", "thin", "black") if line.kind == "pure" else (name, style, colour)
            curves.append(curve(look[0], shown(x, line.T, line.P), *look[1:], about=full_name(line, view)))
    fixed = diagram_tables.fixed_axis(through)
    name = f"slice at {view.quantity(through.fixed, fixed, 5, View.of(through, options).typed.get(fixed))}"
    flat = [(boundary.curve.T, "thick") for boundary in through.boundaries]
    flat += [
        ((point.x, getattr(point, through.axis)), "line") for point in through.points if point.kind == "three-phase"
    ]
    ends = projection.window["TP".index(through.axis)]
    flat.append((([0, 1, 1, 0, 0], np.array(ends)[[0, 0, 1, 1, 0]]), "hair"))
    for (x, level), style in flat:
        levels = (level, through.fixed) if fixed == "P" else (through.fixed, level)
        curves.append(curve(name, shown(x, *levels), style, "black", style == "thick"))
    across = Axis(view.x_title, limits=(0, 1))
    return Scene([Panel(across, floor, [*series.values(), *curves])], view.title(), z=height, sheets=sheets)
