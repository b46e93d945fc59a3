"""Questions about a feed: its phases, and its bubble and dew points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import GibbsmapError, warn
from ..records import Array, Solved
from ..units import hint, typed
from . import heat_flash
from .arguments import condition, conditions, floats, fractions, need_vapour, spread
from .equilibrium import answer
from .limits import check_limits, holds_throughout
from .ranges import fixed_pressure

if TYPE_CHECKING:
    from .system import System


def equilibrium(
    system: System,
    x: Any,
    T: Any = None,
    P: Any = None,
    *,
    vapour_fraction: Any = None,
    H: Any = None,
    S: Any = None,
    phases: Iterable[str] | None = None,
    basis: str | None = None,
    retrograde: bool = False,
) -> Any:
    """The stable phases of a feed at T and P, at one of them and a fraction of vapour, or at P and H or S.

    `x` gives fractions by name, as {"ethanol": 0.3}, where one component may be left to make up the rest. A bare
    number is a binary's second fraction, and a list has all the fractions of more components. With `basis="mass"` they
    are mass fractions. Arrays broadcast, and give Equilibria in place of an Equilibrium. H is in J/mol and S in
    J/(mol K), and with either, T may be a range to look within. `retrograde` is as for `dew`.
    """
    system, feeds = system if phases is None else system.only(phases), fractions(system, x, basis)
    if heat := {name: floats(value, name) for name, value in (("H", H), ("S", S)) if value is not None}:
        if len(heat) > 1 or vapour_fraction is not None:
            raise GibbsmapError("With P, one of H, S and vapour_fraction fixes the state. Give only one.")
        pressure = np.array(fixed_pressure(system, None)) if P is None else conditions(P, "P")
        return _ask(system, feeds, {"P": pressure, **heat}, typed(P=P), T)
    if vapour_fraction is None:
        if retrograde:
            raise GibbsmapError(
                "retrograde chooses between two states with one vapour fraction. Give that fraction too."
            )
        return _ask(system, feeds, {"T": condition(system, T, "T"), "P": condition(system, P, "P")}, typed(T=T, P=P))
    fraction = floats(vapour_fraction, "vapour_fraction")
    if not ((fraction >= 0) & (fraction <= 1)).all():
        raise GibbsmapError(f"vapour_fraction = {vapour_fraction} lies outside [0, 1]. Give a mole fraction.")
    return _saturated(system, "A vapour fraction", feeds, T, P, fraction, retrograde)


def bubble(
    system: System,
    x: Any,
    T: Any = None,
    P: Any = None,
    *,
    phases: Iterable[str] | None = None,
    basis: str | None = None,
    retrograde: bool = False,
) -> Any:
    """Where a feed first gives vapour: the P at a given T, or the T at a given P. Arrays broadcast.

    If it has two such points, this is the one met on heating it or lowering P, and `retrograde=True` gives the other.
    """
    system = system if phases is None else system.only(phases)
    return _saturated(system, "A bubble point", fractions(system, x, basis), T, P, np.zeros(()), retrograde)


def dew(
    system: System,
    x: Any,
    T: Any = None,
    P: Any = None,
    *,
    phases: Iterable[str] | None = None,
    basis: str | None = None,
    retrograde: bool = False,
) -> Any:
    """Where a vapour first condenses: the P at a given T, or the T at a given P. Arrays broadcast.

    If it has two dew points, this is the one met on cooling or compressing it: the higher T, or the lower P.
    `retrograde=True` gives the other, where the liquid has gone again.
    """
    system = system if phases is None else system.only(phases)
    return _saturated(system, "A dew point", fractions(system, x, basis), T, P, np.ones(()), retrograde)


def _saturated(system: System, what: str, feeds: Array, T: Any, P: Any, fraction: Array, retrograde: bool) -> Any:
    if (T is None) == (P is None):
        given = "neither is" if T is None else "both are"
        raise GibbsmapError(f"{what} takes T or P, and {given} given. Give one, and the other is calculated.")
    need_vapour(system, what)
    level = {"P": conditions(P, "P")} if T is None else {"T": conditions(T, "T")}
    return _ask(system, feeds, {**level, "fraction": fraction}, typed(T=T, P=P), retrograde=bool(retrograde))


def _ask(
    system: System,
    x: Array,
    given: dict[str, Array],
    units: dict[str, str],
    within: Any = None,
    retrograde: bool = False,
) -> Any:
    shape, feeds, flat = spread(x, *given.values())
    known = dict(zip(given, flat, strict=True))
    T, P, fraction = known.get("T"), known.get("P"), known.get("fraction")
    if name := next((name for name in "HS" if name in known), None):
        solved, notes = heat_flash.solve(system, feeds, known["P"], name, known[name], within)
    else:
        solved, notes = system.compiled.solve_feeds(feeds, T, P, fraction, retrograde)
    for note in notes:
        warn(note)
    at = {"T": (solved.T.item(),) * 2, "P": (solved.P.item(),) * 2} if len(feeds) == 1 else None
    if system.record.limits and len(feeds) and not (at and holds_throughout(system.record, at)):
        asked = hint(None if T is None else T.max(), None if P is None else P.min())
        check_limits(system.record, solved.T, solved.P, system.compiled.names, solved.phase_index, asked)
    if not shape:
        return answer(system, feeds[0], Solved._make(part[0] for part in solved), units)
    k = solved.phase_index.shape[1]
    while k > 1 and (solved.phase_index[:, k - 1] < 0).all():
        k -= 1
    trimmed: Any = (*solved[:2], *(array[:, :k] for array in solved[2:5]), *solved[5:7])
    arrays: Any = [array.reshape((*shape, *array.shape[1:])) for array in trimmed]
    shaped = Solved._make([*arrays, solved.described[:, :k].rows_as(shape)])
    return answer(system, feeds.reshape((*shape, feeds.shape[1])), shaped, units)
