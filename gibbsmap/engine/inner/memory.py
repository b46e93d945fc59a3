"""The memory of phases with internal variables, and the seeds from which their minima are sought."""

import array
import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...language import Energy
from ...language.domain import Domain
from ...language.symmetry import Symmetry
from ...records import Array
from ..structs import address
from .phase import DEAD, FLOOR, INFINITY, LANES, MAX_STARTS, BinaryFluid, Inner
from .starts import SCANNED, SHARES, connect, connect_binary_fluid

MOST_SEEDS, MOST_SPECIES_SEEDS = 48, 12  # the second for a gas or a liquid, which has one list
_WORDS = {name: Inner.dtype().fields[name][1] // 8 for name in Inner.hints()}  # type: ignore[index]


def _distinct(points: Array, orders: Any) -> Array:
    """One of each set of points that are the same but for symmetry."""
    keys = (points[:, orders] @ np.sqrt(np.arange(2.5, 2 + points.shape[1]))).min(axis=1)
    return points[np.sort(np.unique(keys.round(9), return_index=True)[1])]


def _spread(points: Array, most: int) -> Array:
    """So many points, each as far from those before it as any."""
    chosen, distance = [0], np.full(len(points), np.inf)
    while len(chosen) < most < len(points):
        distance = np.minimum(distance, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(distance.argmax()))
    return points[chosen] if most < len(points) else points


def _own_seeds(energy: Energy, domain: Domain, orders: Any) -> Array:
    """The end members, the centre, and midway between end members if they are few. The mole fractions are left even."""
    assert energy.variables
    corners, direct = domain.corners.copy(), energy.variables.composition
    corners[:, direct] = domain.centre[direct]
    corners = _distinct(corners[:: 1 + len(corners) * len(orders) // 200_000], orders)
    pairs = [(a + b) / 2 for a, b in itertools.combinations(corners if len(corners) <= 4 else (), 2)]
    # Near its highest T, an ordered state may exist only on the inner side of its ideal composition.
    ordered = corners[np.ptp(corners[:, orders], axis=1).any(axis=1)]
    points = _distinct(np.vstack([domain.centre, corners, *pairs, 0.7 * ordered + 0.3 * domain.centre]), orders)
    return domain.softened(_spread(points, MOST_SEEDS if len(energy.variables.lists) > 1 else MOST_SPECIES_SEEDS))


class Blueprint:
    """What an Inner holds that never changes. Where the composition is `held`, no seeds are spread over it."""

    def __init__(self, energy: Energy, domain: Domain, symmetry: Symmetry, held: bool) -> None:
        assert energy.variables
        variables, self.code = energy.variables, energy.code("internal")
        size, n, direct = energy.shape.components, energy.shape.amounts, variables.composition
        seeds = _own_seeds(energy, domain, symmetry.orders)
        if len(direct) == 2 and domain.live[direct].all() and not held:
            shares = (0.5, 1e-10, 1 - 1e-10, 0.25, 0.75)[: 5 if len(seeds) < 4 else 3]
            seeds = np.tile(seeds, (len(shares), 1))
            seeds[:, direct] = np.repeat([(1 - x, x) for x in shares], len(seeds) // len(shares), axis=0)
        self.arrays = {
            "kinds": np.where(domain.live, variables.kinds, DEAD).astype(np.int64),
            "list_of": np.repeat(np.arange(len(variables.lists)), list(map(len, variables.lists))).astype(np.int64),
            "rows": np.ascontiguousarray(domain.rows),
            "seeds": np.where(domain.live, seeds, FLOOR),
            "symmetries": symmetry.orders,
            "alike": symmetry.alike,
            "weights": symmetry.weights,
            "shares": SHARES,
        }
        rows, d = len(domain.rows), int(domain.live.sum()) - len(domain.rows)
        lanes = -(-d // LANES) * LANES
        lengths = {
            "reduced": rows * (size + 1),
            "pivots": rows,
            "free": size,
            "J": n * d,
            "factors": d * d,
            "step": d,
            "starts": MAX_STARTS * size,
            "along": lanes * size,
            "out": 2 + 2 * n + size,
            "rates": max(lanes * (n + size), SCANNED + 2, 2 * rows),
            "lean": d,
            "trial": size,
            "c": self.code.coefficients,
        }
        self.memory = np.zeros(sum(lengths.values()) + 1)
        self.memory[: domain.rows.size] = domain.rows.ravel()
        self.record = record = np.zeros(1, Inner.dtype())
        counts = {"components": n, "size": size, "n_lists": len(variables.lists), "n_rows": rows, "n_free": d}
        counts |= {"n_seeds": len(seeds), "n_symmetries": len(symmetry.orders), "direct": direct[0] if direct else -1}
        counts |= {
            "unbounded": bool(symmetry.weights[:, 2].any()) or INFINITY in variables.kinds,
            "n_alike": len(symmetry.alike),
        }
        offsets = dict(zip(lengths, 8 * np.cumsum([0, *lengths.values()]), strict=False))
        addresses = {name: address(own) for name, own in self.arrays.items()}
        for name, value in (counts | offsets | addresses | self.code.addresses).items():
            record[name] = value
        is_fluid = variables.fluid and all(getattr(BinaryFluid, name, count) == count for name, count in counts.items())
        (connect_binary_fluid if is_fluid else connect)(record)
        self.words, self.relative = record.view(np.int64).tolist(), [_WORDS[name] for name in lengths]


_kept = functools.lru_cache(maxsize=256)(Blueprint)


def blueprint(energy: Energy, numbers: Array, present: Sequence[int] | None = None, held: bool = False) -> Any:
    """For all components, or only some. None if the phase cannot be made of those."""
    domain = energy.domain(numbers, present)
    return domain and _kept(energy, domain, energy.symmetry(numbers), held)


class Inners:
    """Working memory for one thread: `records` has an Inner for each blueprint, with its energy's `numbers`."""

    def __init__(self, blueprints: Sequence[Blueprint], numbers: Sequence[Array]) -> None:
        self.blueprints, self._numbers = blueprints, numbers
        self._memory, words = [plan.memory.copy() for plan in blueprints], []
        for plan, memory, parameters in zip(blueprints, self._memory, numbers, strict=True):
            own, start = plan.words.copy(), address(memory)
            for k in plan.relative:
                own[k] += start
            own[_WORDS["parameters"]] = address(parameters)
            words += own
        self.records = np.frombuffer(array.array("q", words), Inner.dtype())
