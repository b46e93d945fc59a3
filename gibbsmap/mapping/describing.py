"""Say what solved phases are: their variables, liquid or vapour, ordered or disordered."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.inner.fluids import find_vapours
from ..engine.inner.memory import Inners, blueprint
from ..records import Array, Described
from .parts import Parts

Mask = NDArray[np.bool_]


def _vapours(parts: Parts, index: Any, y: Array, T: Array, P: Array, runs: Any, inners: Inners | None) -> Any:
    """Which of each row's coexisting phases is a fluid's vapour: the most compressible, or none."""
    own = [p for p, phase in enumerate(parts.phases) if (phase.has_variables if inners else phase.state == "fluid")]
    if inners is None:
        plans = [blueprint(parts.energies[p], parts.numbers[p], held=True) for p in own]
        inners = Inners(plans, [parts.numbers[p] for p in own])
    places = np.array([*(own.index(p) if fluid else -1 for p, fluid in enumerate(parts.is_fluid.tolist()))])
    runs = np.arange(len(index)) if runs is None else np.ascontiguousarray(runs, np.int64)
    rows = (np.ascontiguousarray(array, float) for array in (y, T, P))
    found, order = np.empty(index.shape, np.int64), runs.argsort(kind="stable")
    find_vapours(inners.records, places.take(index), *rows, y.shape[2], runs, order, found)
    return found


def _order_labels(parts: Parts, p: int, y: Array) -> Any:
    phase, alike = parts.phases[p], parts.energies[p].symmetry(parts.numbers[p]).alike
    if not len(alike):
        return phase.name
    a, b = y[:, alike[:, 0]], y[:, alike[:, 1]]
    disordered = (abs(a - b) <= 1e-4 * (a + b) + 1e-15).all(axis=1)
    words = (phase.name, phase.disordered) if phase.disordered else (f"{phase.name} ({w}ordered)" for w in ("", "dis"))
    return np.array([*words], object)[disordered.astype(int)]


def describe(
    parts: Parts,
    index: Any,
    y: Array,
    T: Array,
    P: Array,
    runs: Any = None,
    vapour: Mask | None = None,
    inners: Inners | None = None,
) -> Described:
    """For m rows of coexisting parts, m by k, with the engine's fractions y.

    Rows with the same number in `runs` follow one another along a smooth curve. `vapour` says which fluids are
    vapours, if that is known. `inners` is memory to work in, for all the parts that have variables.
    """
    if not parts.width or not index.size:
        return parts.described(index)
    present = np.bincount(index.reshape(-1) + 1).nonzero()[0].tolist()
    present = [p - 1 for p in present if p and parts.energies[p - 1].variables]
    if vapour is not None:
        vapour = vapour & parts.is_fluid[index]
    elif any(parts.phases[p].state == "fluid" for p in present):
        vapour = _vapours(parts, index, y, T, P, runs, inners)
    found = parts.described(index, vapour, y)
    rows, columns = y.reshape(-1, y.shape[2]), index.shape[1]
    for p in present:
        own = (index == p).reshape(-1).nonzero()[0]
        fractions, row = rows.take(own, axis=0), own // columns
        values = parts.energies[p].variables_at(parts.numbers[p], fractions, T.take(row), P.take(row))
        values[abs(values) < 1e-120] = 0.0
        found.values.reshape(index.size, -1)[own, : values.shape[1]] = values
        if parts.phases[p].state != "fluid":
            found.labels.reshape(-1)[own] = _order_labels(parts, p, fractions)
    return found
