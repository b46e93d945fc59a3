"""A sweep's slices: a linked list in order of t, which is T or ln P.

A band is a run of slices with the same phases in the same order. Two bands meet in a bracket: two slices, about 1e-12
apart, on either side of a special point.
"""

import math
from typing import Any, NamedTuple

from .hull import find_hull
from .jit import kernel
from .margins import measure
from .work import OK, OUT_OF_ROOM, record, set_level

# One stable piece of a slice, with u, x1 and x2 at its left and its right end.
FIELD = record("", "phase", u=("f8", 2), x1=("f8", 2), x2=("f8", 2))

# `point` is the exact t if this slice and the next are a bracket, and NaN otherwise. `solved` tells whether it is a
# margin's root. A slice that is `followed` from its neighbours has no hull of its own, and no margins.
SLICE = record("t point", "before after fields n_fields margins n_margins solved followed")

# `even` tells whether slices are spread evenly in t, or else in exp(t).
SWEEP = record("fixed", "along_T even n_slices n_fields n_margins")


class Store(NamedTuple):
    """`sweep` has one record. Slice 0 is the lowest."""

    sweep: Any
    slices: Any
    fields: Any
    margins: Any


@kernel
def go_to(work: Any, sweep: Any, t: float) -> None:
    if sweep.along_T:
        set_level(work, t, sweep.fixed)
    else:
        set_level(work, sweep.fixed, math.exp(t))


@kernel
def resolution(sweep: Any, t: float) -> float:
    """Half the least width of a bracket."""
    return 1e-12 * (t if sweep.along_T else 1.0)


@kernel
def put(field: Any, side: int, s: Any) -> None:
    field.u[side], field.x1[side], field.x2[side] = s.u, s.x1, s.x2


@kernel
def has_room(work: Any, store: Store, n_fields: int) -> bool:
    sweep = store.sweep[0]
    full = sweep.n_slices == len(store.slices) or sweep.n_margins + 1 >= len(store.margins)
    if full or sweep.n_fields + n_fields > len(store.fields):
        work.status = OUT_OF_ROOM
    return work.status == OK


@kernel
def link(store: Store, before: int, t: float, n_fields: int, followed: bool) -> int:
    """Make the fields just written a slice, after slice `before`."""
    sweep = store.sweep[0]
    k, new = sweep.n_slices, store.slices[sweep.n_slices]
    new.t, new.point, new.solved, new.followed = t, math.nan, False, followed
    new.fields, new.n_fields, new.margins, new.n_margins = sweep.n_fields, n_fields, sweep.n_margins, 0
    new.before, new.after = before, store.slices[before].after if before >= 0 else -1
    if new.before >= 0:
        store.slices[new.before].after = k
    if new.after >= 0:
        store.slices[new.after].before = k
    sweep.n_slices += 1
    sweep.n_fields += n_fields
    return k


@kernel
def add_hull(work: Any, store: Store, before: int, t: float) -> int:
    """Add the slice at t after slice `before`. On a fault, which `work.status` names, nothing is added."""
    sweep = store.sweep[0]
    if work.status == OK:
        go_to(work, sweep, t)
        find_hull(work, True)
    if not has_room(work, store, work.n_hull):
        return before
    for j in range(work.n_hull):
        field = store.fields[sweep.n_fields + j]
        field.phase = work.hull[j].phase
        put(field, 0, work.hull[j].left)
        put(field, 1, work.hull[j].right)
    k = link(store, before, t, work.n_hull, False)
    sweep.n_margins = measure(work, store.margins, sweep.n_margins)
    store.slices[k].n_margins = sweep.n_margins - store.slices[k].margins
    return k


@kernel
def shift(store: Store, i: int, j: int) -> float:
    """The furthest that a boundary moves in x between two slices; infinite if their phases differ."""
    a, b = store.slices[i], store.slices[j]
    if a.n_fields != b.n_fields:
        return math.inf
    furthest = 0.0
    for k in range(a.n_fields):
        f, g = store.fields[a.fields + k], store.fields[b.fields + k]
        if f.phase != g.phase:
            return math.inf
        furthest = max(furthest, abs(f.x2[0] - g.x2[0]), abs(f.x2[1] - g.x2[1]))
    return furthest


@kernel
def neighbour(slices: Any, k: int, upwards: bool) -> int:
    """The next slice in one direction, or -1 at a bracket or the window's edge."""
    j = slices[k].after if upwards else slices[k].before
    return j if j >= 0 and math.isnan(slices[k if upwards else j].point) else -1
