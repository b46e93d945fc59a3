"""The phase envelope of one feed."""

from __future__ import annotations

import functools
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, warn
from ..formats import plane_tables, system_file
from ..formats.blocks import Block, Grid
from ..formats.view import View
from ..plot import Chart
from ..plot.envelope import envelope_chart
from ..records import Array, Line, Point, Solved
from .arguments import floats, fractions, need_vapour
from .projection import InPlane, bounded, limit_notes, need_both

if TYPE_CHECKING:
    from .system import System

FRACTIONS = (0.1, 0.25, 0.5, 0.75, 0.9)
_T = 0.5, 10_000.0
_P_OF_FLUIDS, _P_OF_OTHERS = (1.0, 1000.0), (0.01, 10.0)
_LOCK = threading.Lock()


class Curve(NamedTuple):
    T: Array
    P: Array


@dataclass(frozen=True, eq=False, repr=False)
class Envelope(InPlane):
    """Where a `feed` begins to boil and to condense. `boundary` has the smooth pieces of those two curves.

    `lines` has these and the lines of equal vapour fraction, which are followed when they are first asked for.
    """

    feed: Array
    boundary: tuple[Line, ...]
    vapour_fractions: tuple[float, ...]
    _fraction_lines: Any = field(kw_only=True)

    @functools.cached_property
    def lines(self) -> tuple[Line, ...]:
        return (*self.boundary, *self._fraction_lines())

    def _curve(self, kind: str) -> Curve:
        own = sorted((line for line in self.boundary if line.kind == kind), key=lambda line: line.P[0])
        return Curve(*(np.concatenate([np.empty(0), *(getattr(line, axis) for line in own)]) for axis in "TP"))

    @property
    def bubble(self) -> Curve:
        """The arrays `T` and `P` of the whole bubble curve, from its low end."""
        return self._curve("bubble")

    @property
    def dew(self) -> Curve:
        return self._curve("dew")

    def _point(self, name: str) -> Point | None:
        return next((point for point in self.points if point.name == name), None)

    @property
    def critical_point(self) -> Point | None:
        """None if the feed has no stable one within the window, as are the next two."""
        return self._point("critical point")

    @property
    def cricondenbar(self) -> Point | None:
        """The highest pressure at which the feed can be two phases."""
        return self._point("cricondenbar")

    @property
    def cricondentherm(self) -> Point | None:
        """The highest temperature at which the feed can be two phases."""
        return self._point("cricondentherm")

    @property
    def title(self) -> str:
        return f"Envelope of {plane_tables.feed_title(self.feed, View.of(self))}"

    def blocks(self, **options: Any) -> Iterable[Block]:
        view = View.of(self, options)
        yield f"Envelope of {plane_tables.feed_title(self.feed, view)}"
        yield Grid(*plane_tables.points_table(self.points, view)) if self.points else "It has no critical point here."
        yield Grid(*plane_tables.lines_table(self.boundary, view))

    def chart(self, **options: Any) -> Chart:
        return envelope_chart(self, options)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "lines": self.lines, "_fraction_lines": None}


def _wanted(given: Any) -> tuple[float, ...]:
    wanted = floats(given, "vapour_fractions").ravel()
    if not ((wanted > 0) & (wanted < 1)).all() or len(wanted) > 100:
        raise GibbsmapError(
            f"vapour_fractions = {given!r:.80} must be up to 100 numbers between 0 and 1, as in "
            + argument("vapour_fractions", [0.25, 0.5])
            + "."
        )
    return tuple(np.unique(wanted).tolist())


def envelope(
    system: System, x: Any, P: Any = None, *, vapour_fractions: Any = FRACTIONS, basis: str | None = None
) -> Envelope:
    """A feed's bubble and dew curves in T and P, with its critical point, cricondenbar and cricondentherm.

    The range `P` is 1 to 1000 bar for an equation of state, and 0.01 to 10 bar for other systems, unless it is given.
    """
    from ..mapping.projection import curves, envelope
    from ..mapping.projection.project import unfinished
    from ..mapping.projection.tracks import Plane

    feed, wanted, compiled = fractions(system, x, basis), _wanted(vapour_fractions), system.compiled
    if feed.ndim > 1:
        raise GibbsmapError("An envelope is that of one feed. Give one composition.")
    need_both(system, "an envelope")
    need_vapour(system, "An envelope")
    has_fluid = any(phase.state == "fluid" for phase in compiled.parts.phases)
    pressures = system_file.condition(P, "P") or (_P_OF_FLUIDS if has_fluid else _P_OF_OTHERS)
    if not isinstance(pressures, tuple):
        raise GibbsmapError(
            "An envelope runs over a range of P. Give one, as in " + argument("P", (1, 200)) + ", or use bubble or dew."
        )
    window = bounded((_T, (pressures[0] or min(1e-3 * pressures[1], 0.1), pressures[1])))

    flash = compiled.flasher()

    def solve(*question: Any) -> Solved:
        return flash(*question)[0]

    found = envelope.Envelope(Plane(compiled.parts, window, feed), solve)
    found.add_boundary()
    boundary, count = curves.lines_of(found.legs), len(found.legs)
    points = [curves.point_of(leg.end, leg.fraction, "critical") for leg in found.legs if leg.end]
    for axis, kind in ((1, "cricondenbar"), (0, "cricondentherm")) if boundary and has_fluid else ():
        if peak := found.extreme(axis):
            points.append(curves.point_of(peak[1], peak[0], kind))
    warnings = unfinished(found.loose) + limit_notes(system.record, boundary)
    for message in warnings:
        warn(message)

    @functools.cache
    def fraction_lines() -> tuple[Line, ...]:
        with _LOCK:
            del found.legs[count:], found.loose[:]
            for fraction in wanted if np.count_nonzero(feed) > 1 else ():
                found.add_fraction(fraction)
            for message in unfinished(found.loose):
                warn(message)
            return curves.lines_of(found.legs[count:])

    shown = (*points,), (*warnings,), feed, boundary, wanted
    return Envelope(window, *shown, system=system, _typed=units.typed(P=P), _fraction_lines=fraction_lines)
