"""The units of parameters, where the formulas settle them: G is in J/mol, T in K, P in bar, and a sum has one unit.

A number in a formula may hide a unit, as 1000 does in 1000*a. So only 1, 2 and ½ count as pure numbers.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ..units import R
from .energy import Energy
from .graph import FUNCTIONS

# A dimension is the powers of J/mol, K and bar.
_PURE, _G, _T, _P = np.vstack([np.zeros(3), np.eye(3)])
_NAMES = {
    (0, 0, 0): "",
    (1, 0, 0): "J/mol",
    (1, -1, 0): "J/(mol K)",
    (1, -2, 0): "J/(mol K²)",
    (1, 1, 0): "J K/mol",
    (1, 0, -1): "J/(mol bar)",
    (0, 1, 0): "K",
    (0, -1, 0): "1/K",
    (0, 2, 0): "K²",
    (0, 0, 1): "bar",
    (0, 0, -1): "1/bar",
}

Rule = tuple[Sequence[tuple[float, int]], Any]  # the sum of weight × a node's dimension, and what it equals


def _rules(energy: Energy) -> Iterator[Rule]:
    nodes = energy.shape.nodes

    def alike(i: int, others: Iterable[int]) -> Iterator[Rule]:
        return (([(1, i), (-1, k)], _PURE) for k in others if not hidden(k))

    def hidden(i: int) -> bool:
        return nodes[i][0] == "integer" and abs(nodes[i][1]) not in (1, 2)

    yield [(1, energy.shape.results[0])], _G
    for i, (kind, *parts) in enumerate(nodes):
        if kind in ("T", "P"):
            yield [(1, i)], _T if kind == "T" else _P
        elif kind == "slot" and energy.slots[parts[0]] in (R, -R):
            yield [(1, i)], _G - _T
        elif kind == "slot" and energy.slots[parts[0]] == 0.5:
            yield [(1, i)], _PURE
        elif kind in ("add", "select"):
            yield from alike(i, parts[kind == "select" :])
        elif kind == "less" and not hidden(parts[0]):
            yield from alike(parts[0], parts[1:])
        elif kind == "multiply" and not any(map(hidden, parts)):
            yield [(-1, i), *((1, k) for k in parts)], _PURE
        elif kind == "sqrt" or (kind == "power" and nodes[parts[1]][0] == "integer" and not hidden(parts[0])):
            yield [(-1, i), (0.5 if kind == "sqrt" else nodes[parts[1]][1], parts[0])], _PURE
        elif kind == "fraction" and energy.variables:
            continue  # it may stand for a variable that has a unit
        elif kind in FUNCTIONS or kind == "fraction" or (kind == "integer" and not hidden(i)):
            yield [(1, i)], _PURE
            if kind in FUNCTIONS and kind != "log":  # ln P is of a pressure in bar
                yield from alike(i, parts)


def _dimensions(energy: Energy) -> dict[int, Any]:
    """Settle one node after another. Formulas whose units do not agree settle nothing."""
    known: dict[int, Any] = {}
    waiting = list(_rules(energy))
    for _ in range(50):
        rules, waiting = waiting, []
        for terms, total in rules:
            unknown = [(weight, i) for weight, i in terms if i not in known and weight]
            if len(unknown) > 1:
                waiting.append((terms, total))
                continue
            rest = total - sum(weight * known[i] for weight, i in terms if i in known)
            if unknown:
                known[unknown[0][1]] = rest / unknown[0][0]
            elif np.any(rest):
                return {}
        if len(waiting) == len(rules):
            break
        waiting.reverse()  # units travel from G down to the leaves, as well as up
    return known


def parameter_units(energies: Iterable[Energy]) -> dict[str, str]:
    """Each parameter's unit, or "" for a pure number. One that the phases leave open or disagree on is left out."""
    found: dict[str, set[tuple[Any, ...]]] = {}
    for energy in energies:
        for i, dimension in _dimensions(energy).items():
            kind, *parts = energy.shape.nodes[i]
            if kind == "slot" and isinstance(name := energy.slots[parts[0]], str):
                found.setdefault(name, set()).add(tuple(dimension))
    return {name: _NAMES[one] for name, (one, *others) in found.items() if not others and one in _NAMES}
