"""A system's arithmetic as one graph of shared operations, and the shape of each phase within it."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

MAX_OPERATIONS = 200_000
MAX_EXPANDED = 5_000_000
# Integers up to this size are part of a shape. Any other number is passed at run time, as a parameter is.
SMALL = 12

FUNCTIONS: dict[str, Callable[[float], float]] = {
    name: getattr(math, name) for name in ("log", "exp", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan")
}
# A "variable" is known by its name, and a "site" is one of the fractions that stand for a phase's variables.
LEAVES = ("integer", "number", "parameter", "slot", "fraction", "variable", "site", "T", "P")

Node = tuple[Any, ...]  # an operation and the indices of its operands, or a leaf and its value


class Refusal(Exception):
    """Arithmetic that cannot be done. The parser adds the place."""


@dataclass(frozen=True)
class Shape:
    """One phase's operations, each after its operands, with every name and number replaced by a numbered slot.

    It is a function of `components` fractions, and G is the first of its `results`. If it has internal variables, the
    fractions are theirs, and G is followed by so many `amounts`. `pairs` then has the first of the two fractions of
    each `internal` variable, and `molar` says that the amounts sum to one.
    """

    components: int
    nodes: tuple[Node, ...]
    results: tuple[int, ...]
    amounts: int = 0
    pairs: tuple[int, ...] = ()
    molar: bool = False

    @functools.cached_property
    def _hash(self) -> int:
        return hash(self.nodes)

    def __hash__(self) -> int:
        return self._hash

    def uses(self, leaf: str) -> bool:
        return (leaf,) in self.nodes


class Graph:
    """Nodes are known by their index. Equal nodes are one node, and arithmetic on plain numbers is done at once."""

    def __init__(self, components: int) -> None:
        self.components = components
        self.nodes: list[Node] = []
        self._index: dict[Node, int] = {}
        self._expanded: list[int] = []

    def node(self, *node: Any) -> int:
        index = self._index.get(node)
        if index is None:
            size = 1 if node[0] in LEAVES else 1 + sum(self._expanded[i] for i in node[1:])
            if size > MAX_EXPANDED:
                raise Refusal(f"the definitions expand to more than the limit of {MAX_EXPANDED:,} symbols. Simplify.")
            if len(self.nodes) >= MAX_OPERATIONS:
                raise Refusal(f"the system is too large: the limit is {MAX_OPERATIONS:,} operations. Simplify it.")
            index = self._index[node] = len(self.nodes)
            self.nodes.append(node)
            self._expanded.append(size)
        return index

    def number(self, value: float) -> int:
        if not math.isfinite(value):
            raise Refusal("this number is too large; the largest is about 1e308. Check the exponents.")
        if abs(value) <= SMALL and value == int(value):
            return self.node("integer", int(value))
        # Its own index keeps each number apart, so that two which happen to be equal do not change the shape.
        return self.node("number", value, len(self.nodes))

    def value(self, index: int) -> float | None:
        node = self.nodes[index]
        return float(node[1]) if node[0] in ("integer", "number") else None

    def _folded(self, function: Callable[..., float], operands: Sequence[int]) -> int | None:
        values = [self.value(i) for i in operands]
        if None in values:
            return None
        try:
            return self.number(function(*values))
        except OverflowError:
            return self.number(math.inf)
        except ValueError:
            raise Refusal("this is not a real, finite number. Check the signs, and for a zero.") from None

    def add(self, terms: Sequence[int]) -> int:
        if len(terms) == 1:
            return terms[0]
        if (folded := self._folded(lambda *values: sum(values), terms)) is not None:
            return folded
        terms = self._without_cancellation(terms)
        return terms[0] if len(terms) == 1 else self.node("add", *terms)

    def _without_cancellation(self, terms: Sequence[int]) -> Sequence[int]:
        """Write 1 - x2 as x1, using that the fractions sum to one, so that a trace of either keeps its digits."""
        constant, weights, others = 0, [0] * self.components, []
        for term in terms:
            node, weight = self.nodes[term], 1
            if node[0] == "multiply" and len(node) == 3 and self.nodes[node[1]][0] == "integer":
                node, weight = self.nodes[node[2]], self.nodes[node[1]][1]
            if node[0] == "integer":
                constant += weight * node[1]
            elif node[0] == "fraction":
                weights[node[1]] += weight
            else:
                others.append(term)
        if constant == 0 or -constant not in weights:
            return terms
        for i, weight in enumerate(weights):
            if weight + constant:
                others.append(self.multiply([self.number(weight + constant), self.node("fraction", i)]))
        return others or [self.number(0)]

    def multiply(self, factors: Sequence[int]) -> int:
        factors = [i for i in factors if self.nodes[i] != ("integer", 1)]
        if len(factors) == 1:
            return factors[0]
        folded = self._folded(lambda *values: math.prod(values), factors)
        return self.node("multiply", *factors) if folded is None else folded

    def negative(self, operand: int) -> int:
        return self.multiply([self.number(-1), operand])

    def reciprocal(self, operand: int) -> int:
        if self.value(operand) == 0:
            raise Refusal("this divides by zero, so it is not a real, finite number. Check the denominator.")
        return self.power(operand, self.number(-1))

    def power(self, base: int, exponent: int) -> int:
        folded = self._folded(math.pow, (base, exponent))
        return self.node("power", base, exponent) if folded is None else folded

    def call(self, name: str, operand: int) -> int:
        if (folded := self._folded(FUNCTIONS[name], (operand,))) is not None:
            return folded
        return self._logarithm(operand, 8) if name == "log" else self.node(name, operand)

    def _logarithm(self, operand: int, depth: int) -> int:
        """Undo an exponential, so that ln p is there even where p itself would underflow."""
        kind, *parts = self.nodes[operand]
        if (exponent := self._exponent(operand)) is not None:
            return exponent
        if kind == "multiply" and any(self._exponent(i) is not None for i in parts):
            exponents = [found for i in parts if (found := self._exponent(i)) is not None]
            rest = self.multiply([i for i in parts if self._exponent(i) is None])
            return self.add([*exponents, self.call("log", rest)])
        if kind == "select" and depth:
            return self.node("select", parts[0], *(self._logarithm(i, depth - 1) for i in parts[1:]))
        return self.node("log", operand)

    def _exponent(self, operand: int) -> int | None:
        kind, *parts = self.nodes[operand]
        if kind == "power" and (self.value(parts[0]) or 0) > 0:
            return self.multiply([self.call("log", parts[0]), parts[1]])
        return parts[0] if kind == "exp" else None

    def less(self, left: int, right: int) -> int:
        """1 if left < right, else 0."""
        folded = self._folded(lambda a, b: float(a < b), (left, right))
        return self.node("less", left, right) if folded is None else folded

    def opposite(self, condition: int) -> int:
        return self.select(condition, self.number(0), self.number(1))

    def select(self, condition: int, yes: int, no: int) -> int:
        known = self.value(condition)
        return self.node("select", condition, yes, no) if known is None else yes if known else no

    def shape(self, roots: Sequence[int], sites: int | None = None) -> tuple[Shape, tuple[float | str, ...]]:
        """The shape of what the roots compute, and for each of its slots the number or the parameter's name.

        `sites` counts the fractions of a phase with internal variables.
        """
        renumbered: dict[int, int] = {}
        nodes: list[Node] = []
        slots: list[float | str] = []
        stack = list(roots[::-1])
        while stack:
            index = stack.pop()
            if index in renumbered:
                continue
            node = self.nodes[index]
            if node[0] in ("number", "parameter"):
                slots.append(node[1])
                node = ("slot", len(slots) - 1)
            elif node[0] == "site":
                node = ("fraction", node[1])
            elif node[0] == "variable":
                raise Refusal(f"{node[1]} is a variable of another phase, and each phase lists its own.")
            elif node[0] not in LEAVES:
                if waiting := [i for i in node[:0:-1] if i not in renumbered]:
                    stack += [index, *waiting]
                    continue
                node = (node[0], *(renumbered[i] for i in node[1:]))
            renumbered[index] = len(nodes)
            nodes.append(node)
        counts = (self.components, 0) if sites is None else (sites, self.components)
        return Shape(counts[0], tuple(nodes), tuple(renumbered[root] for root in roots), counts[1]), tuple(slots)
