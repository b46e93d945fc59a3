"""Read a question that follows one feed along T or P: which of them runs, over what range, and from where."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from .. import units
from ..errors import GibbsmapError, argument
from ..formats import checks, system_file
from ..records import Array, Condition
from .arguments import fractions, left_out

if TYPE_CHECKING:
    from .system import System

Span = tuple[float, float]

_WIDEST = {"T": (1.0, 6000.0), "P": (1e-30, 1e6)}


def one_feed(system: System, x: Any, basis: str | None, what: str) -> Array:
    feed = fractions(system, x, basis)
    if feed.ndim > 1:
        example = {name: round(1 / len(system.components), 1) for name in system.components[1:]}
        raise GibbsmapError(f"{what} is for one feed. Give one, such as " + argument("x", example) + ".")
    return feed


def either_way(given: Any, axis: str) -> Condition:
    """One value, or a range whose ends may come in either order, as those of a cooling do."""
    if checks.is_list(given) and len(given) == 2:
        given = sorted(units.value(end, axis, zero=True) for end in given)
    found = system_file.condition(given, axis)
    return (max(found[0], min(_WIDEST[axis][0], found[1] / 2)), found[1]) if isinstance(found, tuple) else found


def fixed_pressure(system: System, P: Any) -> float:
    """The pressure given, or else that of the system's file."""
    if P is not None:
        return units.value(P, "P")
    return system.record.P if isinstance(system.record.P, float) else left_out(system, "P")


def along(system: System, T: Any, P: Any, what: str) -> tuple[str, Span | None, float]:
    """The axis, its range if one is given, and the other condition."""
    T, P = either_way(T, "T"), either_way(P, "P")
    if type(T) is type(P) and T is not None:
        both = "ranges" if isinstance(T, tuple) else "fixed"
        raise GibbsmapError(
            f"{what} runs along T or P, and both are {both}. Fix one, as "
            + argument("P", 1)
            + "; leave out the other, or give it a range."
        )
    stored = system.record
    if T is None and (isinstance(P, tuple) or (P is None and len(system.components) == 2)):
        T = stored.T if isinstance(stored.T, float) else None
    if not isinstance(T, float) and not isinstance(P, tuple):
        return "T", T, fixed_pressure(system, P)
    if not system.compiled.uses("P"):
        raise GibbsmapError(
            "No G depends on P, so nothing changes along P. Leave out "
            + argument("T", words="T")
            + " and P, so that T varies; or give T a range."
        )
    return "P", P if isinstance(P, tuple) else None, T if isinstance(T, float) else left_out(system, "T")


def searched(system: System, axis: str) -> Span:
    """Where to look when no range is given."""
    return _WIDEST[axis]


def usual(system: System, axis: str) -> float:
    """A level at which the system's formulas are likely to make sense."""
    stored = getattr(system.record, axis)
    if isinstance(stored, tuple):
        return math.sqrt(max(stored[0], stored[1] / 100) * stored[1])
    return stored or (350.0 if axis == "T" else 1.0)
