"""The records that the kernels work in. Each kernel takes one WORK record, which points to all the rest."""

from typing import Any

import numba
import numpy as np
from numba.core import types
from numba.extending import intrinsic

MAX_COMPONENTS = N = 20
FLOOR = 1e-300  # the least fraction of a solution
CONDENSED, VAPOUR, ANY = 1, 2, 3  # bits of a mask that picks phases
SOLVED, UNCOVERED, UNSETTLED, NO_ROOT = range(4)
FILLER = -1  # the phase of a stand-in pure component, which starts a flash where no solution can

# The first sets are scratch: the lowest point of a search, the point under way, its next step, and a difference.
LOWEST, TRIAL, NEXT, NUDGED = -4, -3, -2, -1
SPARE = 4


def _record(integers: str, floats: str, vectors: str, *more: Any) -> np.dtype:
    fields: list[Any] = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype([*fields, *((name, "f8", (N,)) for name in vectors.split()), *more], align=True)


# `heights` points to g at each node. A compound has `fixed` set, its fractions in `x` and its energy in `g`.
# `kind` is 0 for a compound that holds an absent component. `holes` counts the nodes where g is not finite.
PHASE = _record("level point parameters coefficients heights fixed kind holes", "g shift", "x")

# One composition of one phase. `response` is d ln x/d plane, with `damping` added to a curvature that is not positive.
SET = _record(
    "phase fixed",
    "g amount change kept_amount capacity damping",
    "x mu step kept_x",
    ("response", "f8", (N, N)),
)

# `n` components are `present`. `nodes` points to `size` compositions, `neighbours` to `degree` indices
# for each. `plane` holds the potentials, and `least` the height of the LOWEST set above it.
# A flash solves `feed`, which is the `given` one or next to it, and takes a height below `rounding` as zero.
WORK = _record(
    "n phases phase_count sets count nodes size neighbours degree distances mask",
    "T P RT least rounding",
    "given feed plane direction full",
    ("present", "i8", (N,)),
    ("out", "f8", (N + 1,)),
    ("matrix", "f8", (2 * N + 3, 2 * N + 4)),
)


def _indexer(dtype: np.dtype) -> Any:
    record = numba.from_dtype(dtype)

    def record_at(typing: Any, address: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            offset = builder.mul(arguments[1], arguments[1].type(dtype.itemsize))
            return builder.inttoptr(builder.add(arguments[0], offset), context.get_value_type(record))

        return record(types.int64, types.int64), generate

    return intrinsic(record_at)


phase_at, set_at = _indexer(PHASE), _indexer(SET)
