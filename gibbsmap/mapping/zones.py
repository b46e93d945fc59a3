"""Divide a one-phase region where its phase changes its nature with no tie-line: where order sets in continuously, or
where a fluid passes from liquid to vapour.

The label is sampled on a grid, and each crossing of a grid line is bisected, so the vertices lie on the true line. A
zone that fits between the probes can be missed: one under a tenth of the region's size, away from its rim.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..records import Array

_EXACT, _ROUGH = (12, 33, 10), (6, 13, 4)  # the probes and the nodes along a side, and the halvings
_SPECK = 1e-5  # of the region's bounding box
_SLIGHT = 0.04  # where no line is drawn, a zone with less of its region is left out


class Zones(NamedTuple):
    """Each zone's label and outline, and the lines between them, in the coordinates of the region."""

    parts: list[tuple[str, Array]]
    lines: list[Array]

    def mapped(self, change: Callable[[Array], Array]) -> "Zones":
        return Zones([(label, change(outline)) for label, outline in self.parts], list(map(change, self.lines)))


def _grid(count: int) -> Array:
    return np.stack(np.meshgrid(*[np.linspace(0, 1, count)] * 2), axis=-1)


def _outline(polygon: Any) -> Array:
    """With each hole joined to the rim by a slit."""
    import shapely

    rim, *holes = (np.array(ring.coords) for ring in shapely.get_rings(shapely.orient_polygons(polygon)))
    return np.vstack([rim, *(part for hole in holes for part in (hole, rim[:1]))])


def _sharpened(points: Array, inside: Callable[[Array], Any], first: Array, halvings: int) -> Array:
    """Move vertices from the middle of the grid's edges to where the answer changes. `first` has it at the nodes."""
    steps = len(first) - 1
    cells = points * steps
    half = np.where(abs(cells - cells.round()) > 0.25, 0.5 / steps, 0.0)
    moved = half.any(axis=1)
    a, b = (points - half)[moved], (points + half)[moved]
    column, row = np.rint(a * steps).astype(int).T
    at_a = first[row, column] > 0
    for _ in range(halvings):
        middle = (a + b) / 2
        same = (inside(middle) == at_a)[:, None]
        a, b = np.where(same, middle, a), np.where(same, b, middle)
    points[moved] = (a + b) / 2
    return points


def divide(outline: Array, label_at: Callable[[Array], Any], sharp: bool, rough: bool = False) -> Zones | None:
    """None if the region has one label throughout. `label_at` gives one of two words, or "", for rows of places.

    A `rough` line is good to a pixel or two, for a figure that follows a slider.
    """
    import contourpy
    import shapely

    low, size = outline.min(axis=0), np.ptp(outline, axis=0)
    if len(outline) < 3 or not (size > 1e-9).all():
        return None

    def labels(points: Array) -> Any:
        return label_at(low + size * points) if len(points) else np.empty(0, object)

    region = shapely.make_valid(shapely.Polygon((outline - low) / size), method="structure", keep_collapsed=False)
    across, count, halvings = _ROUGH if rough else _EXACT
    probes, core = _grid(across).reshape(-1, 2), region.buffer(-1e-4)
    if core.is_empty:
        return None
    rim = shapely.line_interpolate_point(core.boundary, np.linspace(0, 1, 4 * across), normalized=True)
    probes = np.vstack([probes[shapely.contains_xy(region, *probes.T)], shapely.get_coordinates(rim)])
    if len(words := sorted(set(labels(probes)) - {""})) < 2:
        return None
    count = count if sharp else max(count // 2, 12)  # without a line, the zones only place their labels
    nodes, near = _grid(count), region.buffer(2.1 / (count - 1))
    asked, first = shapely.contains_xy(near, nodes[..., 0], nodes[..., 1]), np.zeros((count, count))
    first[asked] = labels(nodes[asked]) == words[0]
    contours = contourpy.contour_generator(nodes[..., 0], nodes[..., 1], first, fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*contours.filled(0.5, 2), strict=True):
        points = np.array(points)
        if sharp:
            close = shapely.dwithin(region, shapely.points(points), 1.1 / (count - 1))
            points[close] = _sharpened(points[close], lambda at: labels(at) == words[0], first, halvings)
        shell, *holes = np.split(points, offsets[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(shell, holes), method="structure", keep_collapsed=False))
    zone = shapely.union_all(polygons)
    pieces = [p for part in (region & zone, region - zone) for p in shapely.get_parts(part) if p.area > _SPECK]
    # A chord may cut a sliver off the region where the true line runs just outside it, so each piece is asked again.
    own = labels(shapely.get_coordinates(shapely.point_on_surface(pieces)))
    merged = [shapely.union_all([p for p, label in zip(pieces, own, strict=True) if label == word]) for word in words]
    if any(part.is_empty for part in merged):
        return None
    shared = shapely.line_merge(merged[0].boundary & merged[1].buffer(1e-9))
    parts = [(word, p) for word, m in zip(words, merged, strict=True) for p in shapely.get_parts(m)]
    return Zones(
        [(word, low + size * _outline(p)) for word, p in parts if sharp or p.area > _SLIGHT * region.area],
        [low + size * np.array(line.coords) for line in shapely.get_parts(shared) if sharp and line.length > 1e-6],
    )
