"""Scenes drawn by mpltern."""

from __future__ import annotations

from typing import Any

import mpltern
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import GibbsmapError
from ...formats import checks
from ...records import Array
from ..parts import INK, LINES, MARKERS, hex_colour
from ..static import AS_TEXT, figure_bytes, measure, wrapped
from .scene import HEIGHT, Scene, Trace

_SIZE = 6.2, 5.9
_BOX = 0.09, 0.105, 0.82, 0.82 * HEIGHT * _SIZE[0] / _SIZE[1]


def _tlr(points: Array) -> tuple[Any, Any, Any]:
    """mpltern's order: top, left, right."""
    return points[..., 2], points[..., 0], points[..., 1]


def _style(trace: Trace) -> dict[str, Any]:
    colour = hex_colour(trace.colour)
    if trace.style in LINES:
        width, dashes = LINES[trace.style]
        return {"color": colour, "lw": width, "ls": (0, dashes) if dashes else "-", "zorder": 1 + width}
    shape = MARKERS[trace.style.removeprefix("open ")][0]
    face, size = (
        "white" if trace.style.startswith("open") else colour,
        {"*": 9, "D": 5, "o": 5, "s": 4.5}.get(shape, 6.5),
    )
    return {"color": colour, "ls": "none", "marker": shape, "ms": size, "mfc": face, "zorder": 6, "clip_on": False}


def _draw(scene: Scene, ax: Any) -> Any:
    box, scale = ax.get_position(original=True), 72
    side = min(box.width * ax.figure.bbox.width, box.height * ax.figure.bbox.height / HEIGHT) * scale / ax.figure.dpi
    # The scales rise clockwise, as plotly's must, so that a figure and its html are read alike.
    for axis, name in zip((ax.laxis, ax.raxis, ax.taxis), scene.components, strict=True):
        axis.set_ticks_position("tick2")
        axis.set_label_position("tick2")
        axis.set_label_text(wrapped(f"{scene.caption} of {name}", 10, side), size=10, **AS_TEXT)
        axis.labelpad = 8 if axis is ax.laxis else 16 if axis is ax.raxis else 23
        axis.set_ticks([k / 5 for k in range(1, 5)])
        axis.set_ticks([k / 10 for k in range(1, 10, 2)], minor=True)
    ax.tick_params(labelsize=9, labelrotation="horizontal")
    corners = ((0, 0), -7, "top"), ((1, 0), -7, "top"), ((0.5, 1), 6, "bottom")
    for name, more, (place, dy, va) in zip(scene.components, scene.corners, corners, strict=True):
        name = wrapped(name, 10, (0.3 if va == "top" else 1) * side)
        inwards = (1 - 2 * place[0]) * max(measure(name, 10)[0] / 2 - 0.08 * side, 0)  # a long name stays on the page
        name = ("\n" if va == "top" else ", ").join(filter(None, (name, more)))
        offset = {"xycoords": "axes fraction", "textcoords": "offset points", "annotation_clip": False}
        ax.annotate(name, place, (inwards, dy), size=10, ha="center", va=va, **offset, **AS_TEXT)
    for area in scene.areas:
        ax.fill(*_tlr(area.outline), facecolor=hex_colour(area.colour), edgecolor="none", lw=0, zorder=0.5)
    lines = [ax.plot(*_tlr(trace.points), **_style(trace))[0] for trace in scene.traces]
    for text in scene.texts(side, measure):
        ground = {"fc": text.ground, "ec": "none", "boxstyle": "round,pad=0.1"}
        style = {"size": text.font, "color": hex_colour(text.colour), "rotation": text.angle, "bbox": ground, **AS_TEXT}
        ax.text(*map(float, _tlr(text.place)), text.text, ha="center", va="center", zorder=5, **style)
        if text.leader is not None:
            ax.plot(*_tlr(text.leader), color=INK, lw=0.5, marker="o", ms=1.8, mew=0, markevery=[0], zorder=4)
    if entries := scene.legend():
        options = {"frameon": False, "fontsize": 8, "borderpad": 0, "handletextpad": 0.4, "labelspacing": 0.35}
        names = [wrapped(name, 8, 0.31 * side) for name in entries]
        ax.legend([lines[n] for n in entries.values()], names, loc="upper left", bbox_to_anchor=(0.69, 1), **options)
    if scene.title:
        ax.set_title(wrapped(scene.title, 10.5, 1.15 * side), size=10.5, y=1, pad=27, **AS_TEXT)
    return ax


def plot(scene: Scene, ax: Any = None) -> Any:
    """Draw on a new pyplot figure, or on the given Axes. Ordinary Axes give their place to ternary ones."""
    if ax is None:
        from matplotlib import pyplot

        return _draw(scene, pyplot.figure(figsize=_SIZE).add_axes(_BOX, projection="ternary"))
    if not isinstance(ax, Axes | mpltern.TernaryAxes):
        raise GibbsmapError(f'ax must be matplotlib Axes, best with projection="ternary"; got {checks.shown(ax)}.')
    if not isinstance(ax, mpltern.TernaryAxes):
        figure, cell, box = ax.figure, ax.get_subplotspec(), ax.get_position(original=True)
        ax.remove()
        ax = (
            figure.add_subplot(cell, projection="ternary")
            if cell
            else figure.add_axes(box.bounds, projection="ternary")
        )
    return _draw(scene, ax)


def render(scene: Scene, kind: str, dpi: float) -> bytes:
    def draw(dots: float) -> Figure:
        figure = Figure(figsize=_SIZE, dpi=dots)
        _draw(scene, figure.add_axes(_BOX, projection="ternary"))
        return figure

    lettering = "".join([scene.title, *scene.components, *scene.corners, *(area.label for area in scene.areas)])
    return figure_bytes(draw, lettering, kind, dpi)
