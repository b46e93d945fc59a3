"""Find every special point between the slices, and close a bracket around each."""

import math
from typing import Any

from .jit import kernel
from .margins import CURVATURE, remeasure
from .slices import Store, add_hull, go_to, neighbour, resolution, shift
from .work import OK

# A boundary that moves further than this in x gets a hull in between.
STRIDE = 0.1


@kernel
def _root(work: Any, sweep: Any, margin: Any, near: float, far: float) -> tuple[float, float]:
    """Where a margin, measured at t = near, reaches zero before t = far, and its rate there; NaN if it does not."""
    go_to(work, sweep, far)
    t, f = far, remeasure(work, margin)
    t_before, f_before = near, margin.value
    if not f < 0:
        return math.nan, 0.0
    rate = (f - f_before) / (t - t_before)
    for step in range(60):
        if abs(f - f_before) > 30 * margin.noise:
            rate = (f - f_before) / (t - t_before)
        t_before, f_before = t, f
        t -= f / rate
        if abs(t - t_before) < 1e-3 * resolution(sweep, t) or (step > 0 and abs(f) < margin.noise):
            return t if abs(f) < 1e7 * margin.noise else math.nan, rate  # a step in G is no root
        if not min(near, far) < t < max(near, far) or (step > 8 and step % 2 == 1):
            t = 0.5 * (near + far)
        go_to(work, sweep, t)
        f = remeasure(work, margin)
        if f != f:
            break
        near, far = (t, far) if f > 0 else (near, t)
    return math.nan, 0.0


@kernel
def _first_root(work: Any, store: Store, k: int, far: float) -> tuple[float, float]:
    """The nearest root of any margin of slice k, and how far from it the margin stands clear of the noise."""
    sweep, here, trial = store.sweep[0], store.slices[k], store.margins[len(store.margins) - 1]
    found, clearance = math.nan, 0.0
    for m in range(here.margins, here.margins + here.n_margins):
        if store.margins[m].kind <= CURVATURE:
            store.margins[len(store.margins) - 1] = store.margins[m]
            t, rate = _root(work, sweep, trial, here.t, far)
            if t == t:
                found, clearance, far = t, max(resolution(sweep, t), 32 * trial.noise / abs(rate)), t
    return found, clearance


@kernel
def _resolve(work: Any, store: Store, i: int, j: int) -> None:
    """Narrow down the change between two neighbouring slices: by a margin's root if one has it, else by half."""
    low, high = store.slices[i].t, store.slices[j].t
    t, clearance = _first_root(work, store, i, high)
    if t != t:
        t, clearance = _first_root(work, store, j, low)
    if t == t and clearance < 1e5 * resolution(store.sweep[0], t):
        below = add_hull(work, store, i, t - clearance) if t - 1.5 * clearance > low else i
        above = add_hull(work, store, below, t + clearance) if t + 1.5 * clearance < high else j
        if shift(store, below, above) > STRIDE:
            store.slices[below].point, store.slices[below].solved = min(max(t, low), high), True
    elif high - low > 2 * resolution(store.sweep[0], low):
        add_hull(work, store, i, 0.5 * (low + high))
    else:
        store.slices[i].point = 0.5 * (low + high)


@kernel
def _counterpart(margins: Any, here: Any, margin: Any) -> float:
    """The value in another slice of the same margin, or infinity."""
    value, nearest = math.inf, 0.2
    for m in range(here.margins, here.margins + here.n_margins):
        other = margins[m]
        if other.phase == margin.phase and other.kind == margin.kind and abs(other.x2 - margin.x2) < nearest:
            value, nearest = other.value, abs(other.x2 - margin.x2)
    return value


@kernel
def _may_dip(store: Store, near: int, far: int, upwards: bool) -> bool:
    """Whether a margin could touch zero and come back between two slices.

    A convex margin lies above the line through two of its values, so if that line stays positive nothing is missed.
    """
    slices = store.slices
    outer = neighbour(slices, near, not upwards)
    if outer < 0:
        return neighbour(slices, far, upwards) < 0  # a band needs three slices to tell
    ratio = (slices[far].t - slices[near].t) / (slices[near].t - slices[outer].t)
    # A margin that still falls at `far` is judged from beyond it; where the band ends, unless it ends by that margin.
    floor = 1.0 if neighbour(slices, far, upwards) >= 0 else 1e-4
    for m in range(slices[near].margins, slices[near].margins + slices[near].n_margins):
        margin = store.margins[m]
        fall = _counterpart(store.margins, slices[outer], margin) - margin.value
        heads_for_zero = margin.value < fall * ratio < math.inf and fall > 8 * margin.noise
        if heads_for_zero and _counterpart(store.margins, slices[far], margin) >= floor * margin.value:
            return True
    return False


@kernel
def find_points(work: Any, store: Store) -> None:
    """Add slices until every two neighbours are alike, with nothing between them, or are a bracket."""
    slices, sweep = store.slices, store.sweep[0]
    for dips in (False, True):
        i = 0
        while slices[i].after >= 0 and work.status == OK:
            j, count, here = slices[i].after, sweep.n_slices, slices[i]
            if math.isnan(here.point):
                moved, room = shift(store, i, j), (slices[j].t - here.t) / resolution(sweep, here.t)
                if moved == math.inf or (moved > STRIDE and room <= 2):
                    _resolve(work, store, i, j)
                elif moved > STRIDE or (dips and room > 100 and _may_hide(store, i, j)):
                    add_hull(work, store, i, 0.5 * (here.t + slices[j].t))
            if sweep.n_slices == count:
                i = j
            elif here.before >= 0:
                i = here.before


@kernel
def _may_hide(store: Store, i: int, j: int) -> bool:
    return _may_dip(store, i, j, True) or _may_dip(store, j, i, False)
