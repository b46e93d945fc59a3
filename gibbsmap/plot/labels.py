"""Where a panel's labels go, so that none covers a line, a mark or another label."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable

import numpy as np

from ..records import Array
from .parts import Panel, hex_colour
from .sheet import Mask, Sheet, Size

AREA_FONT, NOTE_FONT = 10.0, 8.0  # points
_SMALL_AREA_FONT = 8.5
_MARK = 7.0


@dataclasses.dataclass(frozen=True)
class Label:
    """Text centred on `centre`, about the place `anchor`. A leader runs from `leader` to the anchor. All in points."""

    text: str
    font: float
    colour: str
    centre: Array
    anchor: Array
    leader: Array | None = None
    upright: bool = False
    ground: str = "#ffffff"  # the colour of the area that it lies in


def place(
    panel: Panel, size: Size, to_points: Callable[[Array], Array], measure: Callable[[str, float], Size]
) -> dict[int, Label]:
    """The labels that are in view, by their index among the panel's areas and then its notes.

    `size` is that of the axes, `to_points` maps n by 2 data onto them, and `measure` sizes text in a font size.
    """
    if not panel.areas and not panel.notes:
        return {}
    placer = _Placer(panel, size, to_points, measure)

    def ground(point: Array) -> str:
        cell = placer.sheet.index(point)
        return next((hex_colour(panel.areas[i].colour) for i, mask in masks.items() if mask[cell]), "#ffffff")

    # Those with the least choice go first: small areas, notes, the areas that need a leader, and then large areas.
    masks = {i: placer.sheet.fill(outline) for i, outline in enumerate(placer.outlines) if panel.areas[i].label}
    shares = {i: np.count_nonzero(mask) / mask.size for i, mask in masks.items()}
    by_size = sorted(masks, key=shares.__getitem__)
    thin = [i for i in by_size if shares[i] < 0.08 and not placer.within(i, masks[i])]
    for i in range(len(panel.notes)):
        placer.note(i)
    for i in thin:
        placer.lead(i)
    for i in by_size:
        if shares[i] >= 0.08 and not placer.within(i, masks[i]):
            placer.lead(i)
    return {i: dataclasses.replace(label, ground=ground(label.centre)) for i, label in placer.labels.items()}


class _Placer:
    def __init__(
        self, panel: Panel, size: Size, to_points: Callable[[Array], Array], measure: Callable[[str, float], Size]
    ) -> None:
        self.panel, self.to_points, self.measure = panel, to_points, measure
        self.sheet = sheet = Sheet(size)
        self.labels: dict[int, Label] = {}
        self.outlines = [np.clip(to_points(area.outline), -1e12, 1e12) for area in panel.areas]
        lines = []
        for series in panel.series:
            points = np.column_stack([series.x, series.y])
            if series.marker:
                for point in filter(sheet.holds, to_points(points)):
                    sheet.take(point, (_MARK, _MARK))
            elif series.style != "hair":
                lines += [points, np.full((1, 2), np.nan)]
            if series.y_error is not None:
                bars = series.y[:, None] + series.y_error[:, None] * [-1, 1, np.nan]
                lines.append(np.column_stack([series.x.repeat(3), bars.ravel()]))
        if lines:
            sheet.stroke(np.clip(to_points(np.concatenate(lines)), -1e12, 1e12), sheet.ink)

    def _keep(self, i: int, label: Label, size: Size) -> None:
        self.labels[i] = label
        self.sheet.take(label.centre, (size[0] + 2, size[1] + 1))
        if label.leader is not None:
            self.sheet.stroke(np.array([label.anchor, label.leader]), self.sheet.taken)

    def within(self, i: int, mask: Mask) -> bool:
        """Set an area's label inside it, if need be smaller or upright."""
        area = self.panel.areas[i]
        for font, upright in ((AREA_FONT, False), (_SMALL_AREA_FONT, False), (_SMALL_AREA_FONT, True)):
            w, h = self.measure(area.label, font)
            size = (h, w) if upright else (w, h)
            centre = self.sheet.inside(mask, size)
            if centre is not None:
                self._keep(i, Label(area.label, font, hex_colour("black"), centre, centre, None, upright), size)
                return True
        return False

    def lead(self, i: int) -> None:
        """Set an area's label nearby, with a leader line."""
        text = self.panel.areas[i].label
        size = self.measure(text, _SMALL_AREA_FONT)
        best = None
        for anchor in self.sheet.inner_points(self.outlines[i])[::5]:
            found = self.sheet.beside(anchor, size, 11, 30)
            if found is not None and (best is None or found[0] < best[0]):
                best = (*found, anchor)
            if best is not None and best[0] < 30:
                break
        if best is not None:
            _, centre, end, anchor = best
            self._keep(i, Label(text, _SMALL_AREA_FONT, hex_colour("black"), centre, anchor, end), size)

    def note(self, i: int) -> None:
        note, sheet = self.panel.notes[i], self.sheet
        size = self.measure(note.text, NOTE_FONT)
        loose = note.x is None or note.y is None
        if loose:
            anchors = np.array([[0, 1], [1, 1], [0, 0], [1, 0]]) * sheet.size
        else:
            anchors = self.to_points(np.array([[note.x, note.y]], float))
        places = [(*found, a) for a in filter(sheet.holds, anchors) if (found := sheet.beside(a, size, 3, 20))]
        if not places:
            return
        _, centre, end, anchor = min(places, key=lambda found: found[0] // 20)
        far = not loose and np.hypot(*(end - anchor)) > 11
        label = Label(note.text, NOTE_FONT, hex_colour(note.colour), centre, anchor, end if far else None)
        self._keep(len(self.panel.areas) + i, label, size)
