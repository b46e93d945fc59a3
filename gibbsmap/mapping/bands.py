"""Run a sweep, and read it as bands: stretches of the axis with the same phases in the same order."""

import struct
from itertools import pairwise
from typing import Any, Final, NamedTuple

import numpy as np

from ..engine.binary import memory, sweep
from ..engine.structs import empty
from ..records import Array, Described, TieLines
from .describing import describe
from .solver import Solver

# One stable piece of a slice, as a memory.Field has it: its phase, its own index, and the rest at both ends.
Piece = tuple[Any, ...]
Span = tuple[float, float]
PHASE: Final = 0
FIELD, U, X1, X2, MARK, SCALE = 1, 2, 4, 6, 8, 10

_PIECE, _START = struct.Struct("2q12d"), struct.Struct("d2?2d24x3q32x")  # a Field, and what a Sweep is given
_SWEEP, _SLICE, _FIELD, _MARGIN = (kind.dtype() for kind in (memory.Sweep, memory.Slice, memory.Field, memory.Margin))
_BAND = sweep.Band.dtype()
# As a share of the level: how far rounding blurs the tip of a gap that closes at a kink in G″, or at an ordering line.
_FLICKER, _ORDERING_FLICKER = 1e-8, 5e-5
_SPARE = (1, 8, 64)  # tries at the room that special points and bends take


class Band(NamedTuple):
    """`curves` has the left and the right side of each piece, as rows of x and level.

    `bottom` and `top` are the pieces just inside its ends. `solved` tells whether the top is the root of a margin.
    `ties` are its own among the sweep's tie-lines.
    """

    curves: Array
    bottom: list[Piece]
    top: list[Piece]
    solved: bool
    ties: range


class Run(NamedTuple):
    """A finished sweep. `fractions` are the engine's y, for each field at its left and its right end."""

    state: Any
    slices: Any
    fields: Any
    fractions: Array
    margins: Any


class Swept(NamedTuple):
    """The arrays have the tie-lines, as `sweep.collect` writes them."""

    bands: list[Band]
    run: Run
    T: Array
    P: Array
    x: Array
    phases: Any
    places: Any
    runs: Any


def _run(
    solver: Solver, axis: str, fixed: float, window: Span, steps: int, logarithmic: bool, levels: int, patient: bool
) -> Run:
    phases, width, status = len(solver.parts.names), solver.parts.width, memory.OK
    phases += 2 * bool(width)
    for spare in _SPARE if patient else _SPARE[:2]:
        hulls = steps + 200 * spare
        n_slices = hulls + levels * 3 // 2 + 400 * spare
        n_fields = n_slices * (min(phases, 8) + 1 + spare.bit_length())
        n_margins = hulls * (2 * phases + 1 + spare.bit_length())
        slices, fields, margins = empty(n_slices, _SLICE), empty(n_fields, _FIELD), empty(n_margins, _MARGIN)
        fractions = np.empty((n_fields + 2 * n_margins, 2, width))
        even = axis == "T" or logarithmic
        state = np.frombuffer(
            bytearray(_START.pack(fixed, axis == "T", even, *window, n_slices, n_fields, n_margins)), _SWEEP
        )
        status = sweep.run(solver.work, state, slices, fields, margins, fractions, steps, logarithmic, levels)
        if status == memory.OK:
            return Run(state, slices, fields, fractions, margins)
        if status != memory.OUT_OF_ROOM:
            break
    solver.fail(status, *((window[1], fixed) if axis == "T" else (fixed, window[1])))


def _described(solver: Solver, run: Run, index: Any, places: Any, T: Array, P: Array, runs: Any) -> Described:
    """Tie-lines, given the places of their ends among the sweep's fractions."""
    parts = solver.parts
    if not parts.width:
        return parts.described(index)
    y = run.fractions.reshape(-1, parts.width).take(places, axis=0)
    return describe(parts, index, y, T, P, runs, inners=solver.inners)


def slice_at(solver: Solver, T: float, P: float) -> tuple[TieLines, int]:
    """The tie-lines at one level in order of x, and the system's phase that is stable at x = 0."""
    run = _run(solver, "T", P, (T, T), 0, False, 0, True)
    fields = run.fields[: run.state["n_fields"].item()]
    left, levels = np.arange(count := len(fields) - 1), (np.full(count, T), np.full(count, P))
    ends = left[:, None] + (0, 1)
    x = np.stack([fields[name][ends, (1, 0)] for name in ("x1", "x2")], axis=2)
    described = _described(solver, run, fields["phase"][ends], 2 * ends + (1, 0), *levels, None)
    return TieLines(*levels, x, described), int(solver.parts.owners[fields["phase"][0], 0])


def tie_lines(solver: Solver, swept: Swept) -> TieLines:
    _, run, T, P, x, phases, places, runs = swept
    return TieLines(T, P, x, _described(solver, run, phases, places, T, P, runs))


def _without_slivers(pieces: list[Piece]) -> tuple[list[int], set[int]]:
    """The phases in order if the thinnest gaps were closed, and the phases that have such a gap."""
    phases, slivers = [pieces[0][PHASE]], set()
    for a, b in pairwise(pieces):
        if a[PHASE] == b[PHASE] and b[U] - a[U + 1] < 2e-3 and abs(b[MARK] - a[MARK + 1]) < 2e-3:
            slivers.add(a[PHASE])
        else:
            phases.append(b[PHASE])
    return phases, slivers


def _is_flicker(solver: Solver, below: Band, band: Band, above: Band) -> bool:
    """Whether a band is only rounding, in which gaps of no width come and go."""
    height = band.curves.item(-1) - band.curves.item(1)
    if height > _ORDERING_FLICKER * band.curves.item(1):
        return False
    rows = below.top, band.bottom, band.top, above.bottom
    phases, found = zip(*map(_without_slivers, rows), strict=True)
    if not (slivers := set().union(*found)) or phases.count(phases[0]) < len(phases):
        return False
    if solver.work["blurred"][0] and all(solver.parts.phases[p].has_variables for p in slivers):
        return True
    return height < _FLICKER * band.curves.item(1) and len(below.top) == len(above.bottom)


def _steadied(bands: list[Band], solver: Solver) -> list[Band]:
    kept = bands[:2]
    for above in bands[2:]:
        if len(kept) > 1 and _is_flicker(solver, kept[-2], kept[-1], above):
            below, level = kept[-2], kept.pop().curves.item(-1)
            below.curves[:, -1, 1] = level
            if len(below.top) == len(above.bottom) and np.allclose(below.curves[:, -1], above.curves[:, 0], atol=1e-3):
                curves = np.concatenate([below.curves, above.curves], 1)
                ties = range(below.ties.start, above.ties.stop)
                above = above._replace(curves=curves, bottom=kept.pop().bottom, ties=ties)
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
    low, high = window
    start = low or high * min(1e-6 if axis == "T" else 1e-100, 0.002 / hulls)
    run = _run(solver, axis, fixed, (start, high), hulls, logarithmic, levels, patient)
    n_slices, n_fields = run.state.item()[5:7]
    room = n_fields - n_slices
    table, ends, curves = empty(n_slices, _BAND), empty(2 * n_fields, _FIELD), np.empty((2 * n_fields, 2))
    swept, other, x, runs = np.empty(room), np.empty(room), np.empty((room, 2, 2)), np.empty(room, np.int64)
    phases, places = np.empty((room, 2), np.int64), np.empty((room, 2), np.int64)
    rows = table[: sweep.collect(run.state, table, ends, curves, swept, x, phases, places, runs)].tolist()
    pieces = list(_PIECE.iter_unpack(ends[: 2 * sum([row[1] for row in rows])].tobytes()))
    bands, row, piece, first = [], 0, 0, 0
    for count, n, solved, stop in rows:
        own = curves[row : (row := row + 2 * n * count)].reshape(-1, count, 2)
        bottom, top = pieces[piece : piece + n], pieces[piece + n : (piece := piece + 2 * n)]
        bands.append(Band(own, bottom, top, solved, range(first, first := stop)))
    if low == 0:
        bands[0].curves[:, 0, 1] = 0.0
    other.fill(fixed)
    T, P = (swept, other) if axis == "T" else (other, swept)
    return Swept(
        _steadied(bands, solver), run, T[:first], P[:first], x[:first], phases[:first], places[:first], runs[:first]
    )
