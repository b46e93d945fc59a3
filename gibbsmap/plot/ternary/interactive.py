"""Scenes as plotly figures, in plain dicts."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...records import Array
from ..interactive import FONT, PIXELS, as_list, plain, text_size
from ..parts import INK, LINES, MARKERS, hex_colour
from .scene import Scene, Text, Trace

_SIDE = 460.0  # pixels: labels are placed for a small window, so that they have room in any larger one


def _at(points: Array, **more: Any) -> dict[str, Any]:
    """plotly's a is at the top, b at the left and c at the right."""
    places = {axis: as_list(np.maximum(points[:, i], 0)) for i, axis in enumerate("bca")}
    return {"type": "scatterternary", "mode": "lines", "showlegend": False, **places, **more}


def _trace(scene: Scene, trace: Trace, listed: bool) -> dict[str, Any]:
    hover = [f"<b>{plain(trace.about or trace.name)}</b>"]
    hover += [f"{plain(name)}: %{{{axis}:.6~g}}" for name, axis in zip(scene.components, "bca", strict=True)]
    found = _at(trace.points, name=plain(trace.name), legendgroup=trace.name, showlegend=listed)
    found["hovertemplate"], colour = "<br>".join(hover) + "<extra></extra>", hex_colour(trace.colour)
    if trace.style in LINES:
        width, dashes = LINES[trace.style]
        dash = ",".join(f"{length * width * PIXELS:.1f}px" for length in dashes) or "solid"
        return {**found, "line": {"color": colour, "width": width * PIXELS, "dash": dash}}
    face, symbol = "white" if trace.style.startswith("open") else colour, MARKERS[trace.style.removeprefix("open ")][1]
    marker = {"symbol": symbol, "size": 9, "color": face, "line": {"color": colour, "width": 1.4}}
    return {**found, "mode": "markers", "marker": marker, "cliponaxis": False}


def _text(text: Text) -> list[dict[str, Any]]:
    halo = ", ".join(f"{dx}px {dy}px 1px {text.ground}" for dx in (-2, 0, 2) for dy in (-2, 0, 2))
    font = {"size": text.font * PIXELS, "color": hex_colour(text.colour), "shadow": halo}
    found = [
        _at(text.place[None], mode="text", text=[plain(text.text)], textfont=font, hoverinfo="skip", cliponaxis=False)
    ]
    return found + (
        [] if text.leader is None else [_at(text.leader, line={"color": INK, "width": 0.8}, hoverinfo="skip")]
    )


def scene_figure(scene: Scene, side: float = _SIDE) -> dict[str, Any]:
    data = []
    for area in scene.areas:
        fill = {"fill": "toself", "fillcolor": hex_colour(area.colour), "line": {"width": 0}}
        data.append(
            _at(area.outline, **fill, name=plain(area.label), text=plain(area.label), hoveron="fills", hoverinfo="text")
        )
    listed = scene.legend().values()
    data += [_trace(scene, trace, n in listed) for n, trace in enumerate(scene.traces)]
    data += [trace for text in scene.texts(side / PIXELS, text_size) for trace in _text(text)]
    look = {
        "showgrid": False,
        "showline": True,
        "linecolor": INK,
        "ticks": "outside",
        "min": 0,
        "layer": "above traces",
    }
    axes = {
        f"{axis}axis": {"title": {"text": plain((", " if axis == "a" else "\n").join(filter(None, words)))}, **look}
        for *words, axis in zip(scene.components, scene.corners, "bca", strict=True)
    }
    layout = {
        "font": {"family": FONT, "size": 14, "color": INK},
        "paper_bgcolor": "white",
        "ternary": {"sum": 1, "bgcolor": "white", **axes},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}},
        "showlegend": True,
        "legend": {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"},
        "title": {"text": plain(scene.title), "x": 0.5, "y": 0.98, "yanchor": "top", "font": {"size": 16}},
        "margin": {"l": 70, "r": 70, "t": 50 + 35 * bool(scene.title), "b": 70},
        "annotations": [
            {
                "text": f"{scene.caption}s,<br>each rising clockwise<br>to its corner",
                "align": "left",
                "x": 0,
                "y": 1,
                "xref": "paper",
                "yref": "paper",
                "showarrow": False,
            }
        ],
    }
    return {"data": data, "layout": layout}
