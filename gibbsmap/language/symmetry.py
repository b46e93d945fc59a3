"""Which states of a phase are one state, and which are disordered. Both are found by trying G, not from its text."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..records import Array, Record
from .arithmetic import calculate
from .domain import Texts
from .variables import INFINITY, SITE, Variables

_MOST_ORDERS = 800
_T, _P = np.array([300.0, 700.0, 1500.0]), np.array([1.3, 7.0, 0.6])


@dataclass(frozen=True, eq=False)
class Symmetry(Record):
    orders: NDArray[np.int64]  # of the fractions, that leave G and the amounts as they are; the first changes nothing
    alike: NDArray[
        np.int64
    ]  # pairs of fractions that are equal in the disordered state; none if there is no such state
    weights: Array  # for each fraction, of y, y² and ln y in a number that tells branches apart

    def __hash__(self) -> int:
        return id(self)


def may_have_order(variables: Variables) -> bool:
    """If not, no number changes its symmetry."""
    lists = [fractions for fractions in variables.lists if len(fractions) > 1 and fractions != variables.composition]
    return len(lists) > 1 or any(variables.kinds[pair[0]] == variables.kinds[pair[1]] != SITE for pair in lists)


def _values(texts: Texts, points: Array) -> Array:
    """G and the amounts, for any array of three points, one at each of three T and P."""
    rows, repeats = points.reshape(-1, points.shape[-1]), math.prod(points.shape[:-2])
    found = calculate(
        texts.shape, range(1 + texts.shape.amounts), texts.numbers, rows, np.tile(_T, repeats), np.tile(_P, repeats)
    )
    return found.reshape(*points.shape[:-1], -1)


def _alike_lists(texts: Texts, y: Array) -> list[list[range]]:
    """Groups of sublattices that hold the same components in the same order."""
    groups, usual = defaultdict(list), texts.amounts(y[None])
    for fractions in texts.site_lists:
        if len(fractions) > 1 and fractions != texts.variables.composition:
            change = texts.amounts(y + 0.01 * np.eye(len(y))[fractions]) - usual
            groups[tuple((change / max(abs(change).max(), 1e-300)).round(6).flat)].append(fractions)
    return [group for group in groups.values() if len(group) > 1]


def _candidates(size: int, groups: list[list[range]], mirrors: list[range]) -> NDArray[np.int64]:
    choices: list[Iterable[tuple[list[int], list[int]]]] = []
    for group in groups:
        shuffles = itertools.islice(itertools.permutations(group), _MOST_ORDERS)
        choices.append([([*itertools.chain(*group)], [*itertools.chain(*shuffle)]) for shuffle in shuffles])
    choices += [[([], []), ([*pair], [*pair[::-1]])] for pair in mirrors]
    orders = []
    for moves in itertools.islice(itertools.product(*choices), _MOST_ORDERS):
        orders.append(order := np.arange(size))
        for places, sources in moves:
            order[places] = sources
    return np.array(orders)


def _can_disorder(texts: Texts, y: Array, pair: tuple[range, range], group: list[range]) -> bool:
    """Whether G is level, where all sublattices are equal, against ordering between two of them."""
    even, along = y.copy(), np.zeros((2, y.shape[1]))
    for fractions in group:
        even[:, fractions] = y[:, group[0]]
    for direction, fractions in zip(along, pair, strict=True):
        direction[fractions[0]], direction[fractions[1]] = 1e-5, -1e-5
    rates = _values(texts, even + along[:, None]) - _values(texts, even - along[:, None])
    with np.errstate(all="ignore"):
        slopes = rates[..., 0] / abs(rates[..., 1:]).sum(axis=-1)
    return bool(np.allclose(slopes[0], slopes[1], rtol=1e-6, atol=1e-2))


def find_symmetry(texts: Texts) -> Symmetry:
    y, lists, kinds = texts.random_points(3), texts.variables.lists, texts.variables.kinds
    groups = _alike_lists(texts, y[0])
    bounded = [pair for pair in lists if kinds[pair[0]] != SITE]
    orders = _candidates(y.shape[1], groups, [pair for pair in bounded if kinds[pair[0]] == kinds[pair[1]]])
    if len(orders) > 1:
        values = _values(texts, y[:, orders].swapaxes(0, 1))
        same = np.isclose(values, values[0], rtol=1e-11, atol=1e-8, equal_nan=True).all(axis=(1, 2))
        orders = orders[same & np.isfinite(values[0]).all(axis=1).any() | (np.arange(len(orders)) == 0)]
    mirrored = [pair for pair in bounded if (orders[:, pair[0]] != pair[0]).any()]
    alike = [(pair[0], pair[1]) for pair in mirrored]
    for group in groups:
        for a, b in itertools.combinations(group, 2):
            if (orders[:, a[0]] == b[0]).any() or _can_disorder(texts, y, (a, b), group):
                alike += zip(a, b, strict=True)

    weights = np.zeros((y.shape[1], 3))
    for fractions in texts.site_lists:
        weights[fractions, 1] = (fractions != texts.variables.composition) / len(texts.site_lists)
    for pair in bounded:
        if pair in mirrored:
            weights[pair, 1] = 2.0
        elif INFINITY in (kinds[pair[0]], kinds[pair[1]]):
            weights[pair, 2] = -1.0, 1.0
        else:
            weights[pair[1]] = 3.0, 0.0, texts.variables.fluid
    return Symmetry(np.ascontiguousarray(orders, np.int64), np.array(alike, np.int64).reshape(-1, 2), weights)
