"""Charts as plotly figures, built as plain dicts because a slider redraws them many times a second."""

from __future__ import annotations

import html
import json
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..records import Array
from . import labels
from .parts import INK, LINES, MARKERS, Axis, Band, Panel, Series, hex_colour
from .triangle import SIDE, composition, corner_text

if TYPE_CHECKING:
    from .chart import Chart

PIXELS = 1.4  # to a point
_PLOT_SIZE = 580.0, 400.0  # pixels: labels are placed for a small window, so that they have room in any larger one
FONT = "Helvetica, Arial, sans-serif"
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;", "\n": "<br>"})
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
body {{ margin: 0; background: white }}
#figure {{ height: 98vh; min-height: {height}px; max-width: {width}; margin: auto }}
#readout, #tie {{ position: fixed; pointer-events: none; z-index: 9 }}
#tie {{ border-top: 2px solid {ink} }}
#readout {{ font: 13px/1.35 {font}; color: {ink}; white-space: pre; background: white }}
#readout {{ border: 1px solid; padding: 4px }}
#readout::first-line {{ font-weight: bold }}
</style>
<script>{library}</script>
</head>
<body>
<div id="figure" role="img" aria-label="{title}"></div>
<div id="tie" hidden></div>
<div id="readout" hidden></div>
<script>
{pointer}
Plotly.newPlot("figure", {figure}).then(followPointer);
</script>
</body>
</html>
"""


def plain(text: str) -> str:
    """Text that plotly shows as it is, and does not read as HTML, LaTeX or a template."""
    return text.translate(_ENTITIES)


def page(figure: dict[str, Any], title: str) -> str:
    """One HTML file that holds the figure and plotly itself, and may fetch nothing."""
    from plotly.offline import get_plotlyjs

    buttons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]]
    if "scene" in figure["layout"]:
        buttons = [["toImage", "tableRotation", "zoom3d", "pan3d", "resetCameraLastSave3d"]]
    config = {"responsive": True, "displaylogo": False, "modeBarButtons": buttons}
    rows = len({round(axis["domain"][1], 6) for key, axis in figure["layout"].items() if key.startswith("yaxis")})
    return _PAGE.format(
        title=html.escape(title or "gibbsmap"),
        height=max(520, 230 * rows),
        width="max(92vh, 520px)" if figure["layout"].get("meta") == "square" else "1200px",
        font=FONT,
        ink=INK,
        pointer=(Path(__file__).parent / "pointer.js").read_text("utf-8"),
        library=get_plotlyjs(),
        figure=json.dumps({**figure, "config": config}, default=np.ndarray.tolist).replace("<", "\\u003c"),
    )


def chart_figure(chart: Chart, room: tuple[float, float] | None = None, hurry: bool = False) -> dict[str, Any]:
    """The chart as {"data": ..., "layout": ...}, which plotly takes as it is.

    A live page gives the `room` of its plotting area in pixels, and may want its labels placed in a `hurry`.
    """
    data: list[dict[str, Any]] = []
    layout: dict[str, Any] = {
        "font": {"family": FONT, "size": 14, "color": INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}},
        "legend": {"orientation": "h", "x": 0.5, "xanchor": "center", "y": 0, "yref": "container", "yanchor": "bottom"},
        "showlegend": True,
        "title": {"text": plain(chart.title), "x": 0.5, "font": {"size": 16}},
        "margin": {"l": 70, "r": 24, "t": 24 + 30 * bool(chart.title) + 16 * bool(chart.panels[0].title), "b": 56},
        "annotations": [],
        "meta": "square" if len(chart.panels) == 1 and chart.panels[0].square else "",
    }
    if chart.panels[0].triangle:
        data, own = _triangle(chart.coloured()[0], min(room or (460.0,)), hurry)
        layout["title"] |= {"y": 0.98, "yanchor": "top"}
        layout["margin"] = {"l": 70, "r": 70, "t": 50 + 35 * bool(chart.title), "b": 70}
        return {"data": data, "layout": layout | own}
    heights, widths = chart.shares()
    width, height = room or (_PLOT_SIZE[0] * min(len(widths), 1.6), _PLOT_SIZE[1] * max(len(heights) / 2, 1))
    for i, (panel, (rows, columns)) in enumerate(zip(chart.coloured(), chart.cells(), strict=True)):
        n = str(i + 1) if i else ""
        on = {"xaxis": f"x{n}", "yaxis": f"y{n}"}
        across, down = _domain(widths, columns, 0.11), _domain(heights, rows, 0.1)
        layout[f"xaxis{n}"] = _axis(panel.x, panel.limits("x"), across, f"y{n}")
        layout[f"yaxis{n}"] = _axis(panel.y, panel.limits("y"), [1 - down[1], 1 - down[0]], f"x{n}")
        if chart.stacked(i):
            layout[f"xaxis{n}"].update(title={"text": ""}, showticklabels=False)
        data += [{**trace, **on} for trace in _traces(panel)]
        size = width * (across[1] - across[0]), height * (down[1] - down[0])
        layout["annotations"] += _annotations(panel, np.maximum(size, 150) / PIXELS, n, hurry)
    return {"data": data, "layout": layout}


def _domain(shares: list[float], span: slice, gap: float) -> list[float]:
    gap = min(gap, 0.4 / len(shares))
    unit = (1 - gap * (len(shares) - 1)) / sum(shares)
    start = sum(shares[: span.start]) * unit + gap * span.start
    return [start, min(start + sum(shares[span]) * unit + gap * (span.stop - span.start - 1), 1.0)]


def _axis(axis: Axis, limits: tuple[float, float], domain: list[float], anchor: str) -> dict[str, Any]:
    return {
        "title": {"text": plain(axis.title), "standoff": 10},
        "type": "log" if axis.log else "linear",
        "range": _scaled(np.array(limits, float), axis).tolist(),
        "domain": domain,
        "anchor": anchor,
        "showgrid": False,
        "zeroline": False,
        "showline": True,
        "linecolor": INK,
        "mirror": "ticks",
        "ticks": "inside",
        "ticklabelstandoff": 5,
        "automargin": True,
        "exponentformat": "power",
        "minorloglabels": "complete",
        **decades(axis, limits),
    }


def decades(axis: Axis, limits: Any) -> dict[str, int]:
    """Keep a long logarithmic axis to whole powers of ten. A zoom still gets finer ticks."""
    span = np.ptp(_scaled(np.array(limits, float), axis))
    return {"nticks": min(int(span / 0.75), 9)} if axis.log and span > 2.3 else {}


def _scaled(values: Array, axis: Axis) -> Array:
    return np.log10(np.maximum(values, 1e-300)) if axis.log else values


def as_list(values: Any) -> list[Any]:
    values = np.asarray(values, float)
    found = values.tolist()
    for i in np.flatnonzero(~np.isfinite(values)):
        found[i] = None
    return found


def _traces(panel: Panel) -> list[dict[str, Any]]:
    titles = panel.x.title, panel.y.title
    areas = [
        {
            **_filled(area.outline[:, 0], area.outline[:, 1], hex_colour(area.colour)),
            "name": plain(area.label),
            "text": plain(area.label),
            "hoveron": "fills",
            "hoverinfo": "text",
            "showlegend": False,
            **({"meta": {"label": area.label, "phases": area.phases, "titles": titles}} if area.phases else {}),
        }
        for area in panel.areas
    ]
    marks_last = sorted(panel.series, key=lambda series: (series.marker is not None, series.style != "wide"))
    return [*areas, *map(_band, panel.bands), *(_series(series, panel) for series in marks_last)]


def _filled(x: Array, y: Array, colour: str) -> dict[str, Any]:
    shape = {"x": as_list(x), "y": as_list(y), "line": {"width": 0, "simplify": False}}
    return {"type": "scatter", "mode": "lines", "fill": "toself", "fillcolor": colour, **shape}


def _band(band: Band) -> dict[str, Any]:
    red, green, blue = bytes.fromhex(str(band.colour)[1:7])
    kept = np.isfinite(band.x + band.low + band.high)
    x, low, high = band.x[kept], band.low[kept], band.high[kept]
    trace = _filled(np.r_[x, x[::-1]], np.r_[low, high[::-1]], f"rgba({red},{green},{blue},0.22)")
    return {**trace, "name": plain(band.name), "showlegend": band.legend, "hoverinfo": "skip"}


def _series(series: Series, panel: Panel) -> dict[str, Any]:
    hover = [f"<b>{plain(series.about or series.name)}</b>"]
    if panel.triangle:
        hover += [
            f"{plain(name)}: %{{{axis}:.6~g}}" for name, axis in zip(panel.triangle.components, "bca", strict=True)
        ]
    else:
        hover += [f"{plain(panel.y.title)}: %{{y:.7~g}}", f"{plain(panel.x.title)}: %{{x:.6~g}}"]
    hover += [f"{plain(title)}: %{{customdata[{i}]:.6~g}}" for i, title in enumerate(series.details)]
    trace: dict[str, Any] = {
        "type": "scatter",
        "x": as_list(series.x),
        "y": as_list(series.y),
        "name": plain(series.name),
        "legendgroup": series.name,
        "showlegend": series.legend,
        "hovertemplate": "<br>".join(hover) + "<extra></extra>",
    }
    if series.details:
        trace["customdata"] = list(zip(*map(as_list, series.details.values()), strict=True))
    for name, error in (("error_x", series.x_error), ("error_y", series.y_error)):
        if error is not None:
            trace[name] = {"array": as_list(error), "color": series.colour, "thickness": 1, "width": 0}
    if series.marker:
        face = "white" if series.style.startswith("open") else series.colour
        edge = {"color": series.colour, "width": 1.4}
        marker = {
            "symbol": MARKERS[series.marker][1],
            "size": {"dot": 4, "block": 14}.get(series.marker, 9),
            "color": face,
            "line": edge,
        }
        return {**trace, "mode": "markers", "marker": marker, "cliponaxis": False}
    width, dashes = LINES[series.style]
    dash = ",".join(f"{length * width * PIXELS:.1f}px" for length in dashes) or "solid"
    return {**trace, "mode": "lines", "line": {"color": series.colour, "width": width * PIXELS, "dash": dash}}


def text_size(text: str, font: float) -> tuple[float, float]:
    """A generous guess at the size of text, as only the browser knows its fonts."""

    def width(letter: str) -> float:
        if letter in " .,:()il'′":
            return 0.3
        return 1.0 if unicodedata.east_asian_width(letter) == "W" else 0.74 if letter.isupper() else 0.58

    lines = text.split("\n")
    return max(sum(map(width, line)) for line in lines) * font, 1.3 * font * len(lines)


def _annotations(panel: Panel, size: Array, n: str, hurry: bool) -> list[dict[str, Any]]:
    def scaled(data: Array) -> Array:
        return np.column_stack([_scaled(data[:, 0], panel.x), _scaled(data[:, 1], panel.y)])

    low, high = scaled(np.array([panel.limits("x"), panel.limits("y")], float).T)
    stretch = size / (high - low)
    found = []
    placed = labels.place(panel, (size[0], size[1]), lambda d: (scaled(d) - low) * stretch, text_size, hurry)
    for label in placed.values():
        x, y = np.clip(label.anchor / stretch + low, np.minimum(low, high), np.maximum(low, high)).tolist()
        dx, dy = ((label.centre - label.anchor) * PIXELS).tolist()
        note = {"text": plain(label.text), "x": x, "y": y, "xref": f"x{n}", "yref": f"y{n}", "borderpad": 0}
        note |= {"font": {"size": label.font * PIXELS, "color": label.colour}, "textangle": -label.angle}
        note |= {"bgcolor": label.ground} if label.boxed else {}
        if label.leader is None:
            found.append({**note, "showarrow": False, "xshift": dx, "yshift": dy})
        else:
            found.append({**note, "ax": dx, "ay": -dy, "arrowhead": 6, "arrowwidth": 0.8, "arrowcolor": INK})
    if panel.title:
        above = {"x": 0.5, "y": 1, "xref": f"x{n} domain", "yref": f"y{n} domain", "yanchor": "bottom"}
        found.append({"text": plain(panel.title), "showarrow": False, **above})
    return found


def _in_triangle(trace: dict[str, Any]) -> dict[str, Any]:
    """plotly's a is at the top, b at the left and c at the right."""
    points = np.maximum(composition(np.array([trace.pop("x"), trace.pop("y")], float).T), 0)
    trace.get("line", {}).pop("simplify", None)
    return {**trace, "type": "scatterternary", **{axis: as_list(points[:, i]) for i, axis in enumerate("bca")}}


def _triangle(panel: Panel, side: float, hurry: bool) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The traces and the layout of a triangle whose side has so many pixels."""
    assert panel.triangle is not None
    frame, data, height, low = panel.triangle, _traces(panel), side / PIXELS / SIDE, np.array([-SIDE / 2, 0])
    quiet = {"hoverinfo": "skip", "showlegend": False, "cliponaxis": False}
    for label in labels.place(
        panel, (height * SIDE, height), lambda xy: (xy - low) * height, text_size, hurry
    ).values():
        halo = ", ".join(f"{dx}px {dy}px 1px {label.ground}" for dx in (-2, 0, 2) for dy in (-2, 0, 2))
        font, (x, y) = {"size": label.font * PIXELS, "color": label.colour, "shadow": halo}, label.centre / height + low
        data.append({"x": [x], "y": [y], "mode": "text", "text": [plain(label.text)], "textfont": font, **quiet})
        if label.leader is not None:
            x, y = (np.array([label.anchor, label.leader]) / height + low).T
            data.append({"x": x, "y": y, "mode": "lines", "line": {"color": INK, "width": 0.8}, **quiet})
    look = {"showgrid": False, "showline": True, "linecolor": INK, "ticks": "outside", "min": 0}
    axes = {
        f"{axis}axis": {"title": {"text": plain(corner_text(name, more, axis == "a"))}, **look}
        for name, more, axis in zip(frame.components, frame.corners, "bca", strict=True)
    }
    key = {"text": f"{plain(frame.caption)},<br>each rising clockwise<br>to its corner", "align": "left"}
    return [_in_triangle(trace) for trace in data], {
        "ternary": {"sum": frame.whole, "bgcolor": "white", **axes},
        "legend": {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"},
        "annotations": [{**key, "x": 0, "y": 1, "xref": "paper", "yref": "paper", "showarrow": False}],
    }
