"""A binary diagram from a sweep: its points, its regions and its warnings."""

import functools
import itertools
from typing import NamedTuple

from ..records import Boundary, Point, Region, TieLines
from .bands import PHASE, Band, Swept, sweep_bands, tie_lines
from .changes import end_of
from .points import phase_fields, special_points
from .regions import Strip, Words, regions_and_boundaries
from .solver import Solver

LEVELS = 300
# One slice in so many starts as a full hull. The rest are followed from them, once no feature can lie between.
HULL_EVERY, HULL_EVERY_WITH_VARIABLES = 6, 10


class Mapped(NamedTuple):
    tie_lines: TieLines
    points: tuple[Point, ...]
    regions: tuple[Region, ...]
    boundaries: tuple[Boundary, ...]
    warnings: list[str]


def is_logarithmic(axis: str, window: tuple[float, float]) -> bool:
    return axis == "P" and 0 < 1000 * window[0] <= window[1] * (1 + 1e-9)


def _ties_in(band: Band, strip: int) -> range:
    """Those in a strip, or else on its right, or else on its left."""
    count = len(band.top) - 1  # in one slice
    return band.ties[min(strip // 2, count - 1) :: count] if count else range(0)


def _typical(swept: Swept, ties: TieLines, strips: list[Strip]) -> Words | None:
    """The phases of a region, from the middle of the tie-lines in it or beside it. None if there are none.

    Two fluids are a liquid and a vapour, if they are so anywhere in their field.
    """
    bands, described, states, labels = swept.bands, ties.described, ties.states, ties.labels
    runs, strip = [(_ties_in(bands[b], s), b, s) for b, s in strips], strips[0][1]
    if strip % 2:
        rows = sorted(itertools.chain(*(run[0] for run in runs)))
        i, ends = rows[len(rows) // 2] if rows else -1, [0, 1]
    else:
        own, b, strip = max(runs, key=lambda run: len(run[0]))
        i, ends = own[len(own) // 2] if own else -1, [int(strip // 2 == len(bands[b].top) - 1)]
    if i < 0:
        return None
    if strip % 2 and states[i, 0] == states[i, 1] == "liquid":
        boiling = [row for row, (a, b) in zip(rows, states.take(rows, axis=0).tolist(), strict=True) if a != b]
        i = boiling[len(boiling) // 2] if boiling else i
    names = [described.phases[described.index[i, k]].name for k in ends]
    return tuple(names), tuple([states[i, k] for k in ends]), tuple([labels[i, k] for k in ends])


def _region_words(solver: Solver, swept: Swept, ties: TieLines, axis: str, fixed: float, strips: list[Strip]) -> Words:
    (b, strip), phases = strips[0], solver.parts.phases
    pieces = swept.bands[b].top[strip // 2 : (strip + 3) // 2]
    left, right = phases[pieces[0][PHASE]], phases[pieces[-1][PHASE]]
    if not (left.has_variables or right.has_variables):
        names = (left.name, right.name)[: len(pieces)]
        return names, (left.state, right.state)[: len(pieces)], names
    if typical := _typical(swept, ties, strips):
        return typical
    level, ends = swept.bands[b].curves.item(-1), [end_of(piece, 1 - k, False) for k, piece in enumerate(pieces)]
    told = phase_fields(solver, swept, [ends], *(([level], [fixed]) if axis == "T" else ([fixed], [level])))[0]
    return told["phases"], told["states"], told["labels"]


def map_diagram(solver: Solver, axis: str, window: tuple[float, float], fixed: float, levels: int) -> Mapped:
    hulls = max(levels // (HULL_EVERY_WITH_VARIABLES if solver.parts.width else HULL_EVERY), 16)
    swept = sweep_bands(solver, axis, window, fixed, is_logarithmic(axis, window), hulls, levels)
    points, running, newborn, warnings = special_points(solver, swept, axis, fixed)
    ties = tie_lines(solver, swept)
    name = functools.partial(_region_words, solver, swept, ties, axis, fixed)
    regions, boundaries = regions_and_boundaries(swept.bands, running, newborn, name)
    return Mapped(ties, tuple(points), regions, boundaries, solver.absences() + warnings)
