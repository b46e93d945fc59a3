"""T against a line of feeds. Each column is bisected for its changes of phases; columns are added where they differ.

A boundary's T is bisected to a relative 1e-9, and the places where boundaries meet to 4e-5 of the line.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.multi.space import Space
from ...errors import GibbsmapError
from ...records import Array, Described, Region, Solved
from ..equilibria import solve_feeds
from ..parts import Parts
from .records import Transition
from .regions import area, contains, with_hole

LEVELS, COLUMNS = 48, 25  # at first
_NARROWEST = 2e-5  # between columns
_SMOOTH = 1e-3  # of the window: the most that a new column may differ from the line between its neighbours
_MOST_CHANGES = 100  # in one column
_INSET = 1e-8  # the ends of the line are approached from within it
Phases = tuple[int, ...]
Vertex = tuple[float, float]


class Column(NamedTuple):
    """Field k has `phases[k]`, from `levels[k]` to `levels[k + 1]`."""

    phases: tuple[Phases, ...]
    levels: Array


class Line:
    def __init__(self, model: Parts, start: Array, end: Array, P: float) -> None:
        self.model, self.start, self.end, self.P = model, start, end, P
        self.notes: list[str] = []
        self._labels: dict[Any, int] = {}
        self._as_liquid = np.arange(len(model.typed))
        self._as_liquid[model.owners[:-1, 1]] = model.owners[:-1, 0]

    def feeds(self, t: Array) -> Array:
        t = np.clip(t, _INSET, 1 - _INSET)[:, None]
        return (1 - t) * self.start + t * self.end

    def _solve(self, t: Array, T: Array) -> tuple[Solved, NDArray[np.bool_]]:
        solved, notes = solve_feeds(self.model, self.feeds(t), T, np.full(len(t), self.P), None)
        self.notes = self.notes or notes
        # On a join between two phases, rounding adds a speck of a third, now from one side and now from the other.
        return solved, (solved.phase_index >= 0) & (solved.amounts > 1e-12)

    def flash(self, t: Array, T: Array) -> list[tuple[Phases, Array]]:
        """The phases, with one index for a fluid's liquid and vapour; and numbers that leap if they change."""
        solved, real = self._solve(t, T)
        x, labels = solved.compositions, solved.described.labels
        if self.model.width:
            codes = [self._labels.setdefault(label, len(self._labels)) for label in labels.flat]
            x = np.dstack([x, np.reshape(codes, labels.shape)])
        rows = zip(self._as_liquid[solved.phase_index], x, real, strict=True)
        return [(tuple(sorted(phases[kept].tolist())), x[kept]) for phases, x, kept in rows]

    def told(self, phases: Phases, places: list[Vertex]) -> dict[str, Any]:
        """The names, states and labels that these phases most often have at some of the places."""
        found = Described.plain(self.model.typed, np.array(phases)).keywords()
        if self.model.width and places:
            solved, real = self._solve(*np.array(places[:: 1 + len(places) // 9]).T)
            own = [solved.described[i, kept] for i, kept in enumerate(real)]
            words = [row.keywords() for row in own if sorted(self._as_liquid[row.index]) == [*phases]]
            labels = [item["labels"] for item in words]
            found = max(words, key=lambda item: labels.count(item["labels"]), default=found)
        return {key: found[key] for key in ("phases", "states", "labels")}

    def window(self) -> tuple[float, float]:
        """A range of T about the boiling of a fluid, or else about every change of phases from 100 to 5000 K."""
        z, changes = self.feeds(np.linspace(0, 1, 13)), np.empty(0)
        if {phase.state for phase in self.model.phases} in ({"liquid", "vapour"}, {"fluid"}):
            P, fraction = np.full(2 * len(z), self.P), np.repeat([0.0, 1.0], len(z))
            try:
                changes = solve_feeds(self.model, np.vstack([z, z]), None, P, fraction)[0].T
            except GibbsmapError:  # some feeds of a fluid are beyond their critical points
                if not any(phase.state == "fluid" for phase in self.model.phases):
                    raise
        if not len(changes):
            T, present = np.geomspace(100, 5000, 200), np.flatnonzero(z[0])
            answers = Space(self.model, present.tolist()).solve(
                np.tile(z[:, present], (len(T), 1)), T=T.repeat(len(z)), P=self.P
            )
            phases = np.sort(answers.found["phase"]).reshape(len(T), len(z), -1)
            sound = answers.questions["status"].reshape(len(T), -1) == 0
            changed = ((phases[1:] != phases[:-1]).any(2) & sound[1:] & sound[:-1]).any(1)
            changes = np.r_[T[1:][changed], T[:-1][changed]]
        if not len(changes):
            raise GibbsmapError("The phases do not change on this line from 100 to 5000 K. Give T a range.")
        margin = max(0.15 * np.ptp(changes), 1.0)
        return float(np.floor(max(changes.min() - margin, changes.min() / 2))), float(np.ceil(changes.max() + margin))

    def columns(self, scans: dict[float, Array]) -> dict[float, Column]:
        """The column at each place, starting from the given temperatures."""
        places = np.concatenate([np.full(len(T), t) for t, T in scans.items()])
        T = np.concatenate(list(scans.values()))
        samples = list(zip(places.tolist(), T.tolist(), self.flash(places, T), strict=True))
        spans = [(a, b) for a, b in itertools.pairwise(samples) if a[0] == b[0]]
        changes: dict[float, list[tuple[float, Phases]]] = {t: [(T, s[0])] for t, T, s in samples[::-1]}
        while spans:
            unsure = []
            for a, b in spans:
                (phases, x), (others, y) = a[2], b[2]
                if b[1] - a[1] < 1e-9 * b[1]:
                    changes[a[0]] += [((a[1] + b[1]) / 2, others)] * (phases != others)
                elif phases != others or abs(x - y).max() > 0.1:  # a leap in x hides a thin field
                    unsure.append((a, b))
            if len(unsure) > _MOST_CHANGES * len(scans):
                raise GibbsmapError(
                    f"The phases change too often to follow near {unsure[0][0][1]:.6g} K. Check for two phases with "
                    "the same G, or move the line a little."
                )
            places, T = np.array([(a[0], (a[1] + b[1]) / 2) for a, b in unsure]).reshape(-1, 2).T
            middles = zip(places.tolist(), T.tolist(), self.flash(places, T) if unsure else (), strict=True)
            spans = [
                span for (a, b), middle in zip(unsure, middles, strict=True) for span in ((a, middle), (middle, b))
            ]
        return {
            t: Column(tuple(phases for _, phases in found), np.array([*(T for T, _ in found), scans[t][-1]]))
            for t, found in zip(changes, map(sorted, changes.values()), strict=True)
        }


def _sweep(line: Line, window: tuple[float, float]) -> list[tuple[float, Column]]:
    levels = np.linspace(*window, LEVELS)
    columns = line.columns(dict.fromkeys(np.linspace(0, 1, COLUMNS).tolist(), levels))
    spans = list(itertools.pairwise(sorted(columns)))
    while spans:
        # The middle of each of the neighbours' fields is tried too, so that a thin field is followed to its tip.
        known = {(a + b) / 2: (columns[a].levels, columns[b].levels) for a, b in spans}
        columns |= line.columns(
            {t: np.unique(np.r_[levels, *((T[1:] + T[:-1]) / 2 for T in both)]) for t, both in known.items()}
        )
        wider, spans = spans, []
        for a, b in wider:
            t = (a + b) / 2
            left, middle, right = columns[a], columns[t], columns[b]
            alike = left.phases == middle.phases == right.phases
            if b - a > 2 * _NARROWEST and not (
                alike and abs((left.levels + right.levels) / 2 - middle.levels).max() < _SMOOTH * np.ptp(window)
            ):
                spans += [(a, t), (t, b)]
    return sorted(columns.items())


def _pieces(columns: list[tuple[float, Column]]) -> Iterator[tuple[Phases | None, Phases | None, list[Vertex]]]:
    """Every stretch of boundary or frame, with the phases on its right and on its left; None is outside."""
    runs = [list(run) for _, run in itertools.groupby(columns, key=lambda item: item[1].phases)]
    seams = [0.0, *((a[-1][0] + b[0][0]) / 2 for a, b in itertools.pairwise(runs)), 1.0]
    for run, (first, last) in zip(runs, itertools.pairwise(seams), strict=True):
        fields = (None, *run[0][1].phases, None)
        for k, (below, above) in enumerate(itertools.pairwise(fields)):
            points = [(t, float(column.levels[k])) for t, column in run]
            yield below, above, list(dict.fromkeys([(first, points[0][1]), *points, (last, points[-1][1])]))
    for t, before, after in zip(seams, [None, *runs], [*runs, None], strict=True):
        sides = [after[0][1] if after else None, before[-1][1] if before else None]
        for low, high in itertools.pairwise(np.unique(np.concatenate([s.levels for s in sides if s])).tolist()):
            right, left = (s.phases[np.searchsorted(s.levels, low, "right") - 1] if s else None for s in sides)
            if right != left:
                yield right, left, [(t, low), (t, high)]


def _outlines(paths: list[list[Vertex]]) -> list[Array]:
    """Chain the paths round one kind of field into outlines, with their holes."""
    starting: dict[Vertex, list[list[Vertex]]] = {}
    for path in paths:
        starting.setdefault(path[0], []).append(path)
    loops = []
    for first in starting:
        loop = [first]
        while starting[loop[-1]]:
            loop += starting[loop[-1]].pop()[1:]
        loops += [np.array(loop[:-1])] * (len(loop) > 1)
    outer = sorted((loop for loop in loops if area(loop) >= 0), key=area)
    for hole in (loop for loop in loops if area(loop) < 0):
        n = next((n for n, rim in enumerate(outer) if contains(rim, hole[0])), len(outer) - 1)
        outer[n] = with_hole(outer[n], hole)
    return outer


def map_vertical(line: Line, window: tuple[float, float]) -> tuple[tuple[Transition, ...], tuple[Region, ...]]:
    columns = _sweep(line, window)

    def named(phases: Phases, curve: list[Vertex], side: int) -> tuple[str, ...]:
        return line.told(phases, [(t, T * (1 + side * 1e-8)) for t, T in curve])["phases"]

    def region(phases: Phases, outline: Array) -> Region:
        places = [
            (t, (column.levels[k] + column.levels[k + 1]) / 2)
            for t, column in (columns if line.model.width else ())
            for k, own in enumerate(column.phases)
            if own == phases
        ]
        return Region(outline=outline, **line.told(phases, [at for at in places if contains(outline, np.array(at))]))

    rims: dict[Phases, list[list[Vertex]]] = {}
    curves: dict[tuple[Phases, Phases], list[list[Vertex]]] = {}
    step = 2 * _SMOOTH * (window[1] - window[0])
    for right, left, path in _pieces(columns):
        for phases, way in ((left, path), (right, path[::-1])):
            if phases is not None:
                rims.setdefault(phases, []).append(way)
        if right is None or left is None or (path[0][0] == path[-1][0] and path[-1][1] - path[0][1] < step):
            continue
        alike = curves.setdefault((right, left), [])
        before = next((c for c in alike if c[-1][0] == path[0][0] and abs(c[-1][1] - path[0][1]) <= step), None)
        if before is None:
            alike.append(list(path))
        else:
            before += path[1:]
    boundaries = (
        Transition(named(a, c, -1), named(b, c, 1), np.array(c)) for (a, b), alike in curves.items() for c in alike
    )
    regions = (region(phases, outline) for phases in sorted(rims) for outline in _outlines(rims[phases]))
    return tuple(boundaries), tuple(regions)
