"""Run a sweep, and read it as bands: stretches of the axis with the same phases in the same order."""

import math
import struct
from itertools import groupby
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..engine import sweep
from ..engine.margins import MARGIN
from ..engine.slices import FIELD, SLICE, SWEEP
from ..engine.work import OK, OUT_OF_ROOM
from ..records import Array, TieLines
from .solver import Solver

# One stable piece of a slice: its phase, then u, x1 and x2, each at the left and at the right end.
Piece = tuple[int, float, float, float, float, float, float]
PHASE: Final = 0
U, X1, X2 = 1, 3, 5

_PIECE = struct.Struct("q6d")
_FLICKER = 1e-8  # as a share of the level
_SPARE = (1, 8, 64)  # tries at the room that special points and bends take


class Band(NamedTuple):
    """`curves` has the left and the right side of each piece, as rows of x and level.

    `bottom` and `top` are the pieces just inside its ends. `solved` tells whether the top is the root of a margin.
    """

    curves: Array
    bottom: list[Piece]
    top: list[Piece]
    solved: bool


class Swept(NamedTuple):
    bands: list[Band]
    tie_lines: TieLines


def _run(
    solver: Solver, axis: str, fixed: float, t: Array, levels: int, even: bool, patient: bool = True
) -> tuple[Any, Any, Any]:
    state = np.array([(fixed, axis == "T", even, 0, 0, 0)], SWEEP)
    phases, status = len(solver.layout.names), OK
    for spare in _SPARE if patient else _SPARE[:2]:
        hulls = len(t) + 200 * spare
        slices = np.empty(hulls + levels * 3 // 2 + 400 * spare, SLICE)
        fields = np.empty(len(slices) * (min(phases, 8) + 1 + spare.bit_length()), FIELD)
        margins = np.empty(hulls * (2 * phases + 1 + spare.bit_length()), MARGIN)
        status = sweep.run(solver.work, state, slices, fields, margins, t, levels)
        if status != OUT_OF_ROOM:
            break
    if status != OK:
        solver.fail(status, *((t[-1], fixed) if axis == "T" else (fixed, math.exp(t[-1]))))
    return state, slices, fields


def _pieces(fields: memoryview, first: int, count: int) -> list[Piece]:
    return list(_PIECE.iter_unpack(fields[first * _PIECE.size : (first + count) * _PIECE.size]))


def pieces_at(solver: Solver, T: float, P: float) -> list[Piece]:
    """The stable pieces at one level, in order of x."""
    state, _, fields = _run(solver, "T", P, np.array([T]), 0, True)
    return _pieces(fields.view(np.uint8).data, 0, state.item()[4])


def _first_levels(axis: str, window: tuple[float, float], count: int, logarithmic: bool) -> Array:
    """The t of the first hulls. They avoid round numbers, where special points like to be, and hug both edges."""
    low, high = window
    share = np.arange(-1.618, count + 1, 1.0) * (1 / count)
    share[0], share[1], share[-2], share[-1] = 0.0, 0.004 / count, 1 - 0.004 / count, 1.0
    levels = low * (high / low) ** share if logarithmic else low + (high - low) * share
    levels[0], levels[-1] = low or high * (1e-6 if axis == "T" else 1e-100), high
    if levels[0] >= levels[1]:
        levels[0] = levels[1] / 2
    return levels if axis == "T" else np.log(levels)


def _is_flicker(below: Band, band: Band, above: Band) -> bool:
    """Whether a band is only rounding at the tip of a gap that closes at a kink in G″, as magnetic ones do."""
    if band.curves.item(-1) - band.curves.item(1) > _FLICKER * band.curves.item(1):
        return False
    before, within, after = ([piece[PHASE] for piece in pieces] for pieces in (below.top, band.top, above.bottom))
    return before == after and [p for p, _ in groupby(before)] == [p for p, _ in groupby(within)]


def _steadied(bands: list[Band]) -> list[Band]:
    kept = bands[:2]
    for above in bands[2:]:
        if len(kept) > 1 and _is_flicker(kept[-2], kept[-1], above):
            below = kept[-2]
            kept[-2:] = [above._replace(curves=np.concatenate([below.curves, above.curves], 1), bottom=below.bottom)]
        else:
            kept.append(above)
    return kept


def sweep_bands(
    solver: Solver,
    axis: str,
    window: tuple[float, float],
    fixed: float,
    logarithmic: bool,
    hulls: int,
    levels: int,
    patient: bool = True,
) -> Swept:
    """Sweep the window from so many hulls, to at least `levels` slices with tie-lines.

    Unless it is `patient`, it gives up early on a system that takes very many slices.
    """
    t = _first_levels(axis, window, hulls, logarithmic)
    state, slices, fields = _run(solver, axis, fixed, t, levels, axis == "T" or logarithmic, patient)
    _, _, _, n_slices, n_fields, _ = state.item()
    table: NDArray[np.int64] = np.empty((n_slices, 6), np.int64)
    curves, ties, pairs = np.empty((2 * n_fields, 2)), np.empty((n_fields, 5)), np.empty((n_fields, 2), np.int64)
    n_bands, n_ties = sweep.collect(state, slices, fields, table, curves, ties, pairs)
    raw = fields.view(np.uint8).data
    bands = [
        Band(curves[row : row + 2 * n * count].reshape(-1, count, 2), _pieces(raw, a, n), _pieces(raw, b, n), solved)
        for count, row, n, a, b, solved in table[:n_bands].tolist()
    ]
    swept, other = ties[:n_ties, 0], np.full(n_ties, fixed)
    if axis == "P":  # exp(ln P) is not quite P
        for edge, end in ((window[0], t[0]), (window[1], t[-1])):
            swept[swept == math.exp(end)] = edge or math.exp(end)
    for band, row, edge in ((bands[0], 0, window[0]), (bands[-1], -1, window[1])):
        if axis == "P" or edge == 0:
            band.curves[:, row, 1] = edge
    T, P = (swept, other) if axis == "T" else (other, swept)
    return Swept(
        _steadied(bands), TieLines(solver.layout.names, T, P, pairs[:n_ties], ties[:n_ties, 1:].reshape(-1, 2, 2))
    )
