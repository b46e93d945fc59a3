"""The projection of a binary on the plane of T and P.

Seventeen T-x and P-x diagrams are solved across the window. From each of their special points the line is followed both
ways, and at each end every line that could leave it is tried. So a short line is found though no diagram crosses it.
"""

import contextlib
from collections.abc import Iterable
from typing import NamedTuple

from ...errors import GibbsmapError
from ...records import Array, Line, Point, Solved, Window
from ..feeds import solve_feeds
from ..solver import Solver
from .islands import Key, doubtful_levels, least_margins
from .network import Network
from .reading import lines_and_points
from .slices import Known, cut, follow_from, levels_across
from .tracks import Plane, Track

_MOST_DIPS = 16


class Projected(NamedTuple):
    lines: tuple[Line, ...]
    points: tuple[Point, ...]
    warnings: list[str]


def unfinished(loose: Iterable[Track], lost: Iterable[tuple[str, float, float]] = ()) -> list[str]:
    """A warning of the nodes at which a line could not be followed, and of the named points that have no line."""
    places = [(f"the line of the {name}", T, P) for name, T, P in lost]
    for node in loose:
        names = " + ".join(node.set.plane.parts.names[p] for p in node.set.parts)
        T, P = map(float, node.set.plane.levels_shown(node.levels))
        places.append((f"a line of {names}", T, P))
    told = list(dict.fromkeys(f"{what} at T = {T:.6g} K, P = {P:.6g} bar" for what, T, P in places))
    more = f"; and {len(told) - 3} more" if told[3:] else ""
    return [
        f"Not every line could be followed to its end: {'; '.join(told[:3])}{more}. A G that steps, ends, or has a "
        "kink in x there can cause this. Check the formulas, or choose ranges that avoid the place."
    ][: len(told)]


def project(solver: Solver, window: Window, pure: bool = False) -> Projected:
    """If `pure`, only what the first component does alone."""

    def flash(feeds: Array, T: Array, P: Array) -> Solved:
        for nudge in (0.0, 3e-12):  # right on a line, the hull may be unable to choose
            with contextlib.suppress(GibbsmapError):
                return solve_feeds(solver, feeds, T * (1 + nudge), P, None)
        return solve_feeds(solver, feeds, T * (1 - 2e-11), P, None)

    plane = Plane(solver.parts, window)
    network = Network(plane, flash, pure)
    known, lost = Known(network), []
    isobars: dict[float, dict[Key, float]] = {}

    def slice_at(axis: str, fixed: float) -> None:
        one = cut(plane, solver, axis, fixed)
        if follow_from(network, known, solver, one):
            # A point that no equations bear out may be the rounding of one slice, which another lacks.
            lost.extend(follow_from(network, known, solver, cut(plane, solver, axis, fixed, 7e-3)))
        if axis == "T":
            isobars[fixed] = least_margins(one.swept.run)

    for axis, fixed in levels_across(plane):
        slice_at(axis, fixed)
    for _ in range(_MOST_DIPS):
        if (P := next(doubtful_levels(isobars), None)) is None:
            break
        slice_at("T", P)
    return Projected(*lines_and_points(network), solver.absences() + unfinished(network.loose, lost))
