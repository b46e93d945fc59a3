"""A coarse map of what is drawn where on a pair of axes, for finding room. Lengths are in points, from bottom left."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..records import Array

CELL = 2.0
ADJACENT = 11.0  # a label that is further from its point needs a leader
_PLAINLY = 8.0  # and so does one that is not further from every other point by this much
_MARK = 7.0
Mask = NDArray[np.bool_]
Size = tuple[float, float]


def spans(outline: Array, first: float, step: float, count: int) -> tuple[NDArray[np.intp], Array, Array]:
    """Where the lines y = first + i*step run inside a polygon: i, the left end and the right end of each stretch."""
    a, b = outline, np.concatenate([outline[1:], outline[:1]])
    row = np.clip(np.ceil((a[:, 1] - first) / step), 0, count).astype(np.intp)
    following = np.concatenate([row[1:], row[:1]])
    edge, nth = _repeat(np.abs(following - row))
    rows = np.minimum(row, following)[edge] + nth
    a, b = a[edge], b[edge]
    x = a[:, 0] + (first + rows * step - a[:, 1]) / (b[:, 1] - a[:, 1]) * (b[:, 0] - a[:, 0])
    order = np.lexsort((x, rows))
    return rows[order][::2], x[order][::2], x[order][1::2]


def _repeat(counts: NDArray[np.intp]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each index as often as its count, and a number that counts those repeats from 0."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def _running_sums(mask: Mask) -> NDArray[np.int32]:
    sums = np.zeros((mask.shape[0] + 1, mask.shape[1] + 1), np.int32)
    np.cumsum(np.cumsum(mask, 1, np.int32), 0, out=sums[1:, 1:])
    return sums


def _box_sums(sums: NDArray[np.int32], w: int, h: int, stride: int = 1) -> NDArray[np.int32]:
    """The marked cells in every box of w by h, indexed by its lower left cell."""
    s = stride
    return sums[h::s, w::s] - sums[:-h:s, w::s] - sums[h::s, :-w:s] + sums[:-h:s, :-w:s]


def _cells(size: Size) -> tuple[int, int]:
    return math.ceil(size[0] / CELL) + 1, math.ceil(size[1] / CELL) + 1


def _widened(mask: Mask) -> Mask:
    """The marked cells and their neighbours."""
    padded = np.pad(mask, 1)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]


def _crosses(start: Array, ways: Array, line: Array) -> Mask:
    """Which of the straight `ways` from one start cut a line, 2 by 2."""

    def turn(u: Array, v: Array) -> Array:
        return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]

    a, b = line - start
    return (turn(ways, a) * turn(ways, b) < 0) & (turn(b - a, -a) * turn(b - a, ways - a) < 0)


class Place(NamedTuple):
    """A box for a label: how poor it is, its centre, its place nearest to the point that it is about, and
    whether it is near that point, and plainly nearer than to any other, so that it needs no leader.
    """

    cost: float
    centre: Array
    end: Array
    plain: bool


class Room:
    """Layers of cells. `ink` is where lines run, which a label avoids, and `halo` is beside them. `taken` is where
    marks, leaders and labels are, which a label never covers. `lettered` is the labels alone, which no leader crosses.
    """

    def __init__(self, size: Size, lines: Array, marks: Array, frame: Array | None = None) -> None:
        self.size = np.array(size)
        self.strict = False  # whether a label that would cross a line is left out
        self.shape = max(int(size[1] / CELL), 4), max(int(size[0] / CELL), 4)
        self.ink, self._marks = np.zeros((2, *self.shape), bool)
        self.stroke(lines, self.ink)
        if frame is not None:
            self.ink |= ~self.fill(frame)
        self.ink[0] = self.ink[-1] = self.ink[:, 0] = self.ink[:, -1] = True
        self.halo = _widened(self.ink)
        self.ink[1] = self.ink[-2] = self.ink[:, 1] = self.ink[:, -2] = True  # the ticks
        self._ink_sums, self._halo_sums = _running_sums(self.ink), _running_sums(self.halo)
        for mark in filter(self.holds, marks):
            self.cover(mark, (_MARK, _MARK), self._marks)
        self.clear()

    def clear(self) -> None:
        """Take the labels off."""
        self.taken, self.lettered = self._marks.copy(), np.zeros(self.shape, bool)
        self.leaders: list[Array] = []

    def stroke(self, line: Array, layer: Mask) -> None:
        """Mark the cells under a line, which NaN breaks."""
        a, run = line[:-1], np.diff(line, axis=0)
        # Cut each segment to the map, so that a deep zoom costs no more.
        with np.errstate(divide="ignore", invalid="ignore"):
            t0, t1 = -a / run, (self.size - a) / run
        low, high = np.fmin(t0, t1), np.fmax(t0, t1)
        enter, leave = np.maximum(np.maximum(*low.T), 0), np.minimum(np.minimum(*high.T), 1)
        seen = enter <= leave
        a, run = a[seen] + run[seen] * enter[seen, None], run[seen] * (leave - enter)[seen, None]
        counts = (np.hypot(*run.T) * (1.5 / CELL)).astype(np.intp) + 2
        segment, nth = _repeat(counts)
        layer[self.index(a[segment] + run[segment] * (nth / (counts[segment] - 1))[:, None])] = True

    def index(self, points: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        cell = (points / CELL).astype(np.intp)
        return np.clip(cell[..., 1], 0, self.shape[0] - 1), np.clip(cell[..., 0], 0, self.shape[1] - 1)

    def cover(self, centre: Array, size: Size, layer: Mask) -> None:
        (x, y), (w, h) = centre, size
        rows = slice(max(int((y - h / 2) / CELL), 0), max(int((y + h / 2) / CELL) + 1, 0))
        layer[rows, max(int((x - w / 2) / CELL), 0) : max(int((x + w / 2) / CELL) + 1, 0)] = True

    def holds(self, point: Array) -> bool:
        return bool(-0.5 <= point[0] <= self.size[0] + 0.5 and -0.5 <= point[1] <= self.size[1] + 0.5)

    def fill(self, outline: Array) -> Mask:
        """The cells inside a polygon."""
        rows, left, right = spans(outline, CELL / 2, CELL, self.shape[0])
        start, stop = (np.clip(np.rint(end / CELL), 0, self.shape[1]).astype(np.intp) for end in (left, right))
        mask = np.zeros(self.shape, bool)
        for row, a, b in zip(rows.tolist(), start.tolist(), stop.tolist(), strict=True):
            mask[row, a:b] = True
        return mask

    def inner_points(self, outline: Array) -> Array:
        """Points well inside the part of a polygon that is on the map, however thin it is; the best comes first."""
        low, high = max(outline[:, 1].min(), 0.0), min(outline[:, 1].max(), self.size[1])
        if not high > low:
            return np.empty((0, 2))
        count = 48
        step = (high - low) / count
        rows, left, right = spans(outline, low + step / 2, step, count)
        seen = ((right > 0) & (left < self.size[0])) | ((left == right) & (left >= 0) & (left <= self.size[0]))
        rows, left, right = rows[seen], np.maximum(left[seen], 0), np.minimum(right[seen], self.size[0])
        points = np.column_stack([(left + right) / 2, low + (rows + 0.5) * step])
        if not len(rows):
            return points
        share = (rows - rows.min() + 0.5) / (np.ptp(rows) + 1)
        score = np.sqrt(right - left + 0.01) * share * (1 - share) * np.where(self.taken[self.index(points)], 0.1, 1)
        order = np.argsort(-score, kind="stable")
        return points[order[score[order] >= 0.6 * score.max()]]

    def inside(self, mask: Mask, size: Size, ink: Mask | None = None) -> Array | None:
        """The centre of a free box within `mask`, as far as can be from all else. `ink` stands in for the lines."""
        w, h = _cells(size)
        rows, columns = np.flatnonzero(mask.any(1)), np.flatnonzero(mask.any(0))
        if len(rows) < h or len(columns) < w:
            return None
        part = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
        sums = _running_sums(~mask[part] | (self.ink if ink is None else ink)[part] | self.taken[part])
        best, low, high = None, 0, min(len(rows) - h, len(columns) - w) // 2
        while low <= high:
            margin = (low + high) // 2
            free = _box_sums(sums, w + 2 * margin, h + 2 * margin) == 0
            if free.any():
                best, low = (margin, free), margin + 1
            else:
                high = margin - 1
        if best is None:
            return None
        corners = np.argwhere(best[1])[:, ::-1]
        corner = corners[np.argmin(((corners - corners.mean(0)) ** 2).sum(1))]
        return (corner + best[0] + np.array([columns[0] + w / 2, rows[0] + h / 2])) * CELL

    def along(self, start: Array, end: Array, size: Size, side: int) -> Array | None:
        """The centre of a free box against a level or an upright line: above or right of it, if `side` is 1."""
        across = int(abs(end[0] - start[0]) > abs(end[1] - start[1]))  # the axis at right angles to the line
        low, high = np.sort([start, end], axis=0) / CELL
        cells, line = _cells(size), int(low[across] if side < 0 else high[across])
        spare = max(cells[1 - across] - (high - low)[1 - across], 0) / 2 + 1  # beside a short line it may overhang
        first = line + 1 if side > 0 else line - cells[across]
        strip = [slice(max(int(low[1 - across] - spare), 0), max(int(high[1 - across] + spare) + 1, 0))] * 2
        strip[across] = slice(max(first, 0), max(first + cells[across], 0))
        mask = np.zeros(self.shape, bool)
        mask[strip[1], strip[0]] = True
        centre = self.inside(mask, size)
        if centre is not None:
            away = size[across] / 2 + 2 + (side < 0) * across
            centre[across] = (low if side < 0 else high)[across] * CELL + side * away
        return centre

    def astride(self, start: Array, end: Array, size: Size) -> Array | None:
        """The centre of a box that breaks an upright line, or a thin strip, and covers no other line."""
        (left, bottom), (right, top) = (np.sort([start, end], axis=0) / CELL).astype(int)
        x, mask, ink = (start[0] + end[0]) / 2, np.zeros(self.shape, bool), self.ink.copy()
        first = max(int((x - size[0] / 2) / CELL), 0)
        mask[bottom + 4 : max(top - 3, 0), first : first + _cells(size)[0]] = True
        ink[:, max(left, 2) : right + 1] = False
        centre = self.inside(mask, size, ink)
        return None if centre is None else np.array([x, centre[1]])

    def beside(
        self, point: Array, size: Size, gap: float, reach: float, most: float, rivals: Sequence[Array] = ()
    ) -> Place | None:
        """The best free box at least `gap` from a point, and not one that seems to belong to one of the `rivals`.

        A box costs more than its distance, so none is sought further than the `most` that it may cost.
        """
        found = self._within_reach(point, size, gap, reach, rivals)
        most = min(most, found.cost if found else math.inf)
        if most > 1.8 * reach and reach < self.size.max():
            further = self.beside(point, size, gap, min(2.5 * reach, most), most, rivals)
            return min(filter(None, (found, further)), key=lambda place: place.cost, default=None)
        return found

    def _within_reach(
        self, point: Array, size: Size, gap: float, reach: float, rivals: Sequence[Array]
    ) -> Place | None:
        w, h = _cells(size)
        (row, column), cells = map(int, self.index(point)), int(reach / CELL)
        r0, r1, c0, c1 = max(row - h - cells, 0), row + h + cells, max(column - w - cells, 0), column + w + cells
        barred = self.taken | self.ink if self.strict else self.taken
        stride = 1 if reach <= 20 else 2 if reach <= 80 else 4
        rows, columns = np.nonzero(_box_sums(_running_sums(barred[r0:r1, c0:c1]), w, h, stride) == 0)
        if not len(rows):
            return None
        crossed, touched = (
            _box_sums(sums[r0 : r1 + 1, c0 : c1 + 1], w, h, stride)[rows, columns]
            for sums in (self._ink_sums, self._halo_sums)
        )
        x, y = (columns * stride + (c0 + w / 2)) * CELL, (rows * stride + (r0 + h / 2)) * CELL

        def way_from(start: Array) -> tuple[Array, Array]:
            """To the nearest place on each box."""
            dx, dy = x - start[0], y - start[1]
            return dx - dx.clip(-size[0] / 2 - 2, size[0] / 2 + 2), dy - dy.clip(-size[1] / 2 - 1, size[1] / 2 + 1)

        way = np.column_stack(way_from(point))
        distance = np.hypot(*way.T)
        middle = np.hypot(x - point[0], y - point[1])
        cost = distance + 0.15 * middle + 1000 * (distance < gap)
        cost += 150 * (crossed > 0) + 6 * crossed + np.minimum(0.5 * touched, 5)
        if self.strict:  # a level leader would be taken for a reaction's line
            cost += 40 * ((distance > 6) & (abs(way[:, 1]) < 0.25 * abs(way[:, 0])))
        doubtful = np.zeros(len(cost), bool)
        for rival in rivals:
            away = np.hypot(*way_from(rival))
            if np.hypot(*(rival - point)) > 4:
                doubtful |= away < np.minimum(distance, ADJACENT) + _PLAINLY
                doubtful |= (away < 2 * ADJACENT) & (np.hypot(x - rival[0], y - rival[1]) < middle)
            if abs(rival[0] - point[0]) < size[0]:  # labels keep the order of their points
                cost += 10 * ((y - point[1]) * (rival[1] - point[1]) > 0) * (away < 2 * ADJACENT)
        cost += doubtful * np.where(distance > ADJACENT, 30, 60)  # a short leader is hard to see
        # Try the leaders of the cheapest boxes, and of a spread of the rest. One should follow no line, and cross few.
        order = np.flatnonzero(cost < cost.min() + 100)
        order = order[np.argsort(cost[order], kind="stable")]
        tried = np.r_[order[:80], order[80 :: len(order) // 150 + 1]]
        along = np.linspace(0, 1, min(8 + cells, 60))[:, None]
        path, length = self.index(point + along[..., None] * way[tried]), distance[tried]
        cost = cost[tried] + 200 * self.lettered[path].any(0) + 25 * (self.taken[path] & (along * length > 7)).any(0)
        cost += 1.5 * (self.halo[path] & (along * length > 4)).mean(0) * length
        for leader in self.leaders:
            cost += 120 * _crosses(point, way[tried], leader)
        i = tried[np.argmin(cost)]
        return Place(
            float(cost.min()), np.array([x[i], y[i]]), point + way[i], distance[i] <= ADJACENT and not doubtful[i]
        )
