"""Quick looks at many levels: which states are stable, and how a phase bends."""

from typing import Any

from .hull import find_hull
from .jit import entry
from .work import OK, set_level, state_at


@entry
def survey(works: Any, T: Any, P: Any, bits: Any, states: Any) -> None:
    """Fill `states` with the union of the stable phases' `bits`, or 0 where there is no hull."""
    work = works[0]
    for i in range(len(states)):
        set_level(work, T[i], P[i])
        find_hull(work, True)
        states[i] = 0
        for k in range(work.n_hull if work.status == OK else 0):
            states[i] |= bits[work.hull[k].phase]


@entry
def bends(works: Any, p: int, T: Any, P: Any, x: Any, out: Any) -> None:
    """Fill `out` with the bend of phase p at each T, P and x."""
    work = works[0]
    for i in range(len(out)):
        set_level(work, T[i], P[i])
        out[i] = state_at(work, p, 0.0, 1 - x[i], x[i]).bend
