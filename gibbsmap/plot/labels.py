"""Where a panel's labels go, so that none covers a line, a mark or another label."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from ..records import Array
from .parts import Panel, hex_colour
from .room import ADJACENT, CELL, Mask, Room, Size
from .triangle import CORNERS

AREA_FONT, NOTE_FONT = 10.0, 8.0  # points
_SMALL_AREA_FONT, _LINE_FONT = 8.5, 7.5
_FULL_SIZE, _LEAST_SCALE = 290 * 200, 0.75  # on axes of fewer square points the letters shrink, down to this share
_POOR = 65.0  # the cost of a place at which a label is tried again, ahead of the others
_CROSSING = 130.0  # and that at which all the labels are tried again, smaller
_LEFT_OUT = 500.0
_TRIES = 3
_CORNERS = np.array([[0, 1], [1, 1], [0, 0], [1, 0]])


@dataclasses.dataclass(frozen=True)
class Label:
    """Text centred on `centre`, about the place `anchor`. A leader runs from `leader` to the anchor. All in points."""

    text: str
    font: float
    colour: str
    centre: Array
    anchor: Array
    leader: Array | None = None
    angle: float = 0
    boxed: bool = False  # whether it hides the lines under it
    ground: str = "#ffffff"  # the colour of the area that it lies in


def place(
    panel: Panel,
    size: Size,
    to_points: Callable[[Array], Array],
    measure: Callable[[str, float], Size],
    hurry: bool = False,
    font: float = 1.0,
) -> dict[int, Label]:
    """The labels that are in view, by their index among the panel's areas and then its notes.

    `size` is that of the axes, `to_points` maps n by 2 data onto them, and `measure` sizes text in a font size. In
    a `hurry`, as when a figure follows a slider, the first arrangement that has every label stands. `font` scales the
    letters.
    """
    if not panel.areas and not panel.notes:
        return {}
    placer = _Placer(panel, size, to_points, measure, hurry)
    masks = {i: placer.room.fill(outline) for i, outline in enumerate(placer.outlines) if panel.areas[i].label}
    largest = 1.0 if hurry else math.sqrt(size[0] * size[1] / _FULL_SIZE)  # a screen needs large letters
    largest, least = (
        min(largest, 1.0) * font if font > 1 else min(largest, font),
        min(_LEAST_SCALE * max(font, 1), font),
    )
    tries, early = [], {i for i in masks if np.count_nonzero(masks[i]) < 0.08 * masks[i].size}
    for scale in dict.fromkeys(max(largest * step, least) for step in (1.0, 0.87, 0.75)):
        placer.restore({})
        placer.scale = scale
        for i, note in enumerate(panel.notes, len(panel.areas)):
            if note.angle is not None:
                placer.pin(i)
        costs = _by_rank(placer, masks) if panel.ranked else _by_need(placer, masks, early)
        tries.append((sum(costs), placer.labels))
        if max(costs, default=0) < (_LEFT_OUT if hurry or panel.ranked else _CROSSING):
            break

    def ground(point: Array) -> str:
        cell = placer.room.index(point)
        return next((hex_colour(panel.areas[i].colour) for i, mask in masks.items() if mask[cell]), "#ffffff")

    best = min(tries, key=lambda found: found[0])[1]
    return {i: dataclasses.replace(label, ground=ground(label.centre)) for i, (label, _) in best.items()}


def _by_need(placer: _Placer, masks: dict[int, Mask], early: set[int]) -> list[float]:
    """Those with the least choice go first: small areas, notes, the areas that need a leader, and then large areas."""
    by_size, panel = sorted(masks, key=lambda i: np.count_nonzero(masks[i])), placer.panel
    thin = [i for i in by_size if i in early and not placer.within(i, masks[i])]
    loose = [i for i, note in enumerate(panel.notes, len(panel.areas)) if note.angle is None]
    costs = placer.arrange([*loose, *thin])
    crowded_out = [i for i in by_size if i not in early and not placer.within(i, masks[i])]
    early.update(crowded_out)
    return costs + [placer.lead(i) for i in crowded_out]


def _by_rank(placer: _Placer, masks: dict[int, Mask]) -> list[float]:
    """As in an atlas: the single phases, the values on the lines, the other notes, and then what is optional."""
    panel, placer.room.strict = placer.panel, True
    by_size = sorted(masks, key=lambda i: np.count_nonzero(masks[i]))
    notes = {i: note for i, note in enumerate(panel.notes, len(panel.areas)) if note.angle is None}
    thin = [i for i in by_size if not panel.areas[i].optional and not placer.within(i, masks[i])]
    thin = [i for i in thin if not placer.by_upright(i)]
    lines = sorted((i for i in notes if notes[i].span), key=lambda i: np.ptp(notes[i].span or 0))
    lines = [i for i in lines if not placer.on_line(i)]
    points = [i for i, note in notes.items() if not note.span and not note.optional]
    costs = [placer.note(i) for i in points] + [placer.lead(i) for i in thin] + [placer.note(i) for i in lines]
    left = [i for i in by_size if panel.areas[i].optional and not placer.within(i, masks[i])]
    for i in notes:
        if notes[i].optional:
            placer.note(i, most=25)
    for i in left if len(left) <= 4 else ():
        placer.lead(i, most=40)
    return costs


def _lines_and_marks(panel: Panel) -> tuple[Array, Array]:
    lines, marks = [np.empty((0, 2))], [np.empty((0, 2))]
    for series in panel.series:
        points = np.column_stack([series.x, series.y])
        if series.marker:
            marks.append(points)
        elif series.style != "hair":
            lines += [points, np.full((1, 2), np.nan)]
        if series.y_error is not None:
            bars = series.y[:, None] + series.y_error[:, None] * [-1, 1, np.nan]
            lines.append(np.column_stack([series.x.repeat(3), bars.ravel()]))
    return np.concatenate(lines), np.concatenate(marks)


class _Placer:
    def __init__(
        self,
        panel: Panel,
        size: Size,
        to_points: Callable[[Array], Array],
        measure: Callable[[str, float], Size],
        hurry: bool,
    ) -> None:
        def mapped(data: Array) -> Array:
            return np.clip(to_points(data), -1e12, 1e12)

        self.panel, self.measure, self.scale, self.mapped, self.hurry = panel, measure, 1.0, mapped, hurry
        lines, marks = _lines_and_marks(panel)
        self.room = Room(size, mapped(lines), mapped(marks), mapped(CORNERS) if panel.triangle else None)
        self.labels: dict[int, tuple[Label, Size]] = {}
        self.outlines = [mapped(area.outline) for area in panel.areas]
        self.anchors = mapped(np.array([(note.x, note.y) for note in panel.notes], float).reshape(-1, 2))

    def arrange(self, order: list[int]) -> list[float]:
        """Set these notes and leaders in turn. If one fares badly, see whether all fare better when it goes first.

        The result is the cost of each place.
        """
        settled, first_note = dict(self.labels), len(self.panel.areas)
        tries = []
        while True:
            costs = {i: self.lead(i) if i < first_note else self.note(i) for i in order}
            tries.append((list(costs.values()), self.labels))
            worst = max(costs, key=costs.__getitem__, default=None)
            if worst is None or self.hurry or costs[worst] < _POOR or worst == order[0] or len(tries) == _TRIES:
                break
            order = [worst, *(i for i in order if i != worst)]
            self.restore(settled)
        least, labels = min(tries, key=lambda found: sum(found[0]))
        if labels is not self.labels:
            self.restore(labels)
        return least

    def restore(self, labels: dict[int, tuple[Label, Size]]) -> None:
        self.room.clear()
        self.labels = {}
        for i, kept in labels.items():
            self._keep(i, *kept)

    def _keep(self, i: int, label: Label, size: Size, space: float = 8) -> None:
        room = self.room
        self.labels[i] = label, size
        room.cover(label.centre, (size[0] + space, size[1] + 2), room.taken)
        room.cover(label.centre, (size[0], size[1] - 1), room.lettered)
        if label.leader is not None:
            room.leaders.append(np.array([label.anchor, label.leader]))
            room.stroke(room.leaders[-1], room.taken)

    def within(self, i: int, mask: Mask) -> bool:
        """Set an area's label inside it, if need be smaller, on two lines or upright."""
        label, large, small = self.panel.areas[i].label, AREA_FONT * self.scale, _SMALL_AREA_FONT * self.scale
        if self.panel.ranked and self.panel.areas[i].optional:
            large, small = small, _LINE_FONT * self.scale
        folded = label.replace(" + ", "\n+ ") if len(label) > 9 else label
        forms = (label, large, False), (label, small, False), (folded, small, False), (label, small, True)
        for text, font, upright in dict.fromkeys(forms):
            w, h = self.measure(text, font)
            if upright and (self.panel.areas[i].optional or w < 1.3 * h):  # it would be misread
                break
            if upright and mask.sum(axis=0).max() * CELL < 1.3 * w + 40:  # only a tall strip reads well that way
                break
            size = (h, w) if upright else (w, h)
            centre = self.room.inside(mask, size)
            if centre is not None:
                self._keep(i, Label(text, font, hex_colour("black"), centre, centre, None, 90 * upright), size)
                return True
        return False

    def lead(self, i: int, most: float = math.inf) -> float:
        """Set an area's label nearby, with a leader line, and give the cost of its place."""
        text, font = self.panel.areas[i].label, _SMALL_AREA_FONT * self.scale
        size, anchors = self.measure(text, font), self.room.inner_points(self.outlines[i])[:25:6]
        twins = [label.anchor for label, _ in self.labels.values() if label.text == text and label.leader is not None]
        if len(anchors) and any(np.hypot(*(twin - anchors[0])) < ADJACENT for twin in twins):
            return 0.0  # two specks side by side share a label
        places, best = [], most
        for anchor in anchors[: 2 if self.hurry else None]:
            if found := self.room.beside(anchor, size, ADJACENT, 30, best):
                places.append((found, anchor))
                best = min(best, found.cost)
                if found.cost < 30:
                    break
        if not places:
            return _LEFT_OUT * bool(len(anchors))
        (cost, centre, end, _), anchor = min(places, key=lambda place: place[0].cost)
        if cost < most:
            self._keep(i, Label(text, font, hex_colour("black"), centre, anchor, end), size)
        return cost

    def pin(self, i: int) -> None:
        """Write a note right on its point."""
        n = i - len(self.panel.areas)
        note, font, place = self.panel.notes[n], NOTE_FONT * self.scale, self.anchors[n]
        (w, h), turn = self.measure(note.text, font), math.radians(note.angle or 0)
        size = abs(w * math.cos(turn)) + abs(h * math.sin(turn)), abs(w * math.sin(turn)) + abs(h * math.cos(turn))
        self._keep(i, Label(note.text, font, hex_colour(note.colour), place, place, None, note.angle or 0), size)

    def on_line(self, i: int) -> bool:
        """Write a note above its level line, or else under it."""
        note, font = self.panel.notes[i - len(self.panel.areas)], _LINE_FONT * self.scale
        start, end = self.mapped(np.array([(x, note.y) for x in note.span or ()]))
        w, h = self.measure(note.text, font)
        size = w, 0.6 * h  # the letters, without the space between lines
        for side, spare in ((1, 0.0), (-1, 1.5 * size[1])):  # close above the next line, it would be read as that one's
            if (centre := self.room.along(start, end, (w, size[1] + spare), side)) is not None:
                centre[1] += spare / 2
                self._keep(i, Label(note.text, font, hex_colour("black"), centre, centre), size, 2)
                return True
        return False

    def by_upright(self, i: int) -> bool:
        """Write a label along a compound's line, or along an area that is hardly wider.

        It stands beside the line only where no other is as near. Or else it breaks its line, which leaves no doubt.
        """
        outline, text, font, room = (
            self.outlines[i],
            self.panel.areas[i].label,
            _SMALL_AREA_FONT * self.scale,
            self.room,
        )
        start, end = np.clip([outline.min(axis=0), outline.max(axis=0)], 0, room.size)
        width, height = end - start
        if self.panel.triangle or width > 6 or height < 20 or not 0 < start[0] < room.size[0] - width:
            return False
        w, h = self.measure(text, font)
        turned = w > 1.3 * h  # a Greek letter on its side is hard to read
        size = (0.75 * h, w) if turned else (w, 0.8 * h)
        for side in (-1, 0, 1):
            centre = room.along(start, end, (2 * size[0], size[1]), side) if side else room.astride(start, end, size)
            if centre is not None:
                centre[0] -= side * size[0] / 2
                self._keep(
                    i, Label(text, font, hex_colour("black"), centre, centre, None, 90 * turned, not side), size, 2
                )
                return True
        return False

    def note(self, i: int, most: float = math.inf) -> float:
        """Set a note by its point, or else in a corner, and give the cost of its place."""
        n, room = i - len(self.panel.areas), self.room
        note, font = self.panel.notes[n], (_LINE_FONT if self.panel.ranked else NOTE_FONT) * self.scale
        size, loose = self.measure(note.text, font), note.x is None or note.y is None
        anchors = list(filter(room.holds, _CORNERS * room.size if loose else self.anchors[[n]]))
        gap = ADJACENT + 1 if note.span else 3  # off its line, a value needs a leader
        others = np.delete(self.anchors, n, axis=0)
        apart = np.abs(others - self.anchors[n]).max(axis=1)
        rivals = [
            others[k] for k in np.argsort(apart)[:8] if apart[k] < max(size) + 3 * ADJACENT and room.holds(others[k])
        ]
        places = [(found, anchor) for anchor in anchors if (found := room.beside(anchor, size, gap, 20, most, rivals))]
        if not places:
            return _LEFT_OUT * bool(anchors)
        (cost, centre, end, plain), anchor = min(places, key=lambda place: place[0].cost // 20)
        far = not loose and not plain
        if cost < most:
            self._keep(i, Label(note.text, font, hex_colour(note.colour), centre, anchor, end if far else None), size)
        return cost
