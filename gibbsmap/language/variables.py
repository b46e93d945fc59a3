"""A phase's own variables, all written as fractions in lists that each sum to one. The solver knows nothing else.

- A list of `sites` is such a list.
- An `internal` variable is a list of two, s0 and s1. It is low·s0 + high·s1, or low + s1/s0 if it has no upper bound.
- Without `amounts`, the mole fractions are a list too: or two fractions across a range of x, or none for a compound.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..records import Phase
from .graph import LEAVES, Graph, Refusal, Shape

# What it means when a fraction falls to zero: a site is empty, a variable is at its bound, or it is infinite.
SITE, BOUND, INFINITY = range(3)

Read = Callable[[str, str], int]  # the node of a text, given what it is, for messages


@dataclass(frozen=True)
class Variables:
    """The results of its shape are G, the amounts, the room between bounds, the constraints, and the `names`."""

    names: tuple[str, ...]
    lists: tuple[range, ...]
    kinds: tuple[int, ...]
    constraints: int
    composition: range  # the fractions that are the mole fractions themselves, if any are
    fluid: bool  # whether a variable is a density or a volume, which may be far below its upper bound


class _Rewriter:
    """Rebuilds nodes with the phase's fractions in place of its names and of x."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.lists: list[range] = []
        self.kinds: list[int] = []
        self.done: dict[int, int] = {}
        # Two terms of a sum, and their difference in a form that keeps its digits, such as 1 - y1 = y2.
        self.differences: dict[int, list[tuple[int, int]]] = {}

    def new_list(self, kinds: list[int]) -> list[int]:
        self.lists.append(range(len(self.kinds), len(self.kinds) + len(kinds)))
        self.kinds += kinds
        return [self.graph.node("site", j) for j in self.lists[-1]]

    def _without_cancellation(self, terms: list[int]) -> list[int]:
        new = [self.done[term] for term in terms]
        for k, term in enumerate(terms):
            for other, difference in self.differences.get(term, ()):
                if other in terms:
                    return [difference, *(t for j, t in enumerate(new) if j not in (k, terms.index(other)))]
        return new

    def __call__(self, root: int, allowed: str) -> int:
        graph, stack = self.graph, [root]
        while stack:
            index = stack.pop()
            kind, *parts = graph.nodes[index]
            if index in self.done:
                continue
            if kind in ("variable", "fraction"):
                name = parts[0] if kind == "variable" else f"x{parts[0] + 1}"
                raise Refusal(f"{name} cannot be used here. {allowed}")
            if kind in LEAVES:
                self.done[index] = index
            elif waiting := [i for i in parts if i not in self.done]:
                stack += [index, *waiting]
            elif kind == "add":
                terms = self._without_cancellation(parts)
                self.done[index] = graph.node("add", *terms) if len(terms) > 1 else terms[0]
            else:
                self.done[index] = graph.node(kind, *(self.done[i] for i in parts))
        return self.done[root]

    def site_list(self, nodes: list[int]) -> list[int]:
        graph, fractions = self.graph, self.new_list([SITE] * len(nodes))
        self.done.update(zip(nodes, fractions, strict=True))
        for node, fraction in zip(nodes, fractions, strict=True) if 1 < len(nodes) < 8 else ():
            rest = graph.add([other for other in fractions if other != fraction])
            self.differences[graph.negative(node)] = [(graph.number(1), rest)]
        return fractions

    def _choices(self, node: int, least: bool) -> list[int]:
        """The two values of which a node is the least, or the greatest; or else the node alone."""
        graph, (kind, *parts) = self.graph, self.graph.nodes[node]
        if kind == "multiply" and len(parts) == 2 and graph.value(parts[0]) == -1:
            found = self._choices(parts[1], not least)
            return [graph.negative(choice) for choice in found] if found[1:] else [node]
        is_extreme = kind == "select" and graph.nodes[parts[0]] == ("less", *parts[1:][:: 1 if least else -1])
        return parts[1:] if is_extreme else [node]

    def _towards(self, rooms: list[int], s: int, rest: int) -> tuple[int, list[int]]:
        """A distance that goes from 0 to the least of the rooms as s goes to 1, and what is left of each room.

        With two rooms A and B, s·min(A, B) would put a kink into G. The c of s·(A - c)·(B - c) = (1 - s)·c·(A + B) has
        none.
        """
        g = self.graph
        if len(rooms) == 1:
            return g.multiply([s, rooms[0]]), [g.multiply([rest, rooms[0]])]
        total, d, two, four = g.add(rooms), g.add([rooms[0], g.negative(rooms[1])]), g.number(2), g.number(4)
        root = g.call("sqrt", g.add([g.multiply([d, d]), g.multiply([four, *rooms, rest, g.add([g.number(1), s])])]))
        per_s = g.multiply([two, *rooms, g.reciprocal(g.add([total, root]))])
        product, positive = g.multiply([rest, total, per_s]), g.less(g.number(0), d)
        span = g.call("sqrt", g.add([g.multiply([d, d]), g.multiply([four, product])]))
        larger = g.multiply([g.add([span, g.select(positive, d, g.negative(d))]), g.reciprocal(two)])
        smaller = g.multiply([product, g.reciprocal(larger)])
        return g.multiply([s, per_s]), [g.select(positive, larger, smaller), g.select(positive, smaller, larger)]

    def bounded(self, node: int, given: list[int | None]) -> int | None:
        """Put in a variable between two nodes, of which None is infinite. Gives the room between them."""
        graph = self.graph
        allowed = "A bound may use T, P, x, the site fractions, and the variables that stand before it."
        low, high = (None if end is None else self(end, allowed) for end in given)
        s0, s1 = self.new_list([INFINITY if end is None else BOUND for end in (high, low)])
        room = None if low is None or high is None else graph.add([high, graph.negative(low)])
        lows, highs = ([] if end is None else [end] for end in given)
        if room is not None:
            lows, highs = self._choices(lows[0], False), self._choices(highs[0], True)
        if lows[1:] or highs[1:]:
            ends = [[self(end, allowed) for end in ends] for ends in (lows, highs)]
            mean = graph.multiply([graph.add([*ends[0], *ends[1]]), graph.reciprocal(graph.number(4))])
            start = mean if lows[1:] and highs[1:] else ends[bool(lows[1:])][0]
            rooms = [graph.add([start, graph.negative(end)]) for end in ends[0]]
            down, aboves = self._towards(rooms, s0, s1) if lows[1:] else (graph.number(0), [graph.number(0)])
            rooms = [graph.add([end, graph.negative(start)]) for end in ends[1]]
            up, belows = self._towards(rooms, s1, s0) if highs[1:] else (graph.number(0), [graph.number(0)])
            terms = [up, graph.negative(down)]
            aboves, belows = [graph.add([a, up]) for a in aboves], [graph.add([b, down]) for b in belows]
        elif low is None and high is None:  # steps of about 1 near zero, and of a tenth of the value far from it
            logit = graph.call("log", graph.multiply([s1, graph.reciprocal(s0)]))
            tenth = graph.multiply([logit, graph.reciprocal(graph.number(10))])
            start, terms, aboves, belows = (
                graph.number(0),
                [graph.multiply([graph.number(10), graph.call("sinh", tenth)])],
                [],
                [],
            )
        else:
            pairs = (s1, s0), (s0, s1)
            aboves, belows = ([graph.multiply([s, graph.reciprocal(t) if room is None else room])] for s, t in pairs)
            start, terms = (self.done[highs[0]], [graph.negative(belows[0])]) if low is None else (low, aboves)
        self.done[node] = graph.add([start, *terms] if graph.value(start) != 0 else terms)
        opposites = (self._opposite(end) for end in lows)
        self.differences[node] = list(zip(opposites, aboves, strict=False))
        self.differences[graph.negative(node)] = list(zip(highs, belows, strict=False))
        return room

    def _opposite(self, node: int) -> int:
        kind, *parts = self.graph.nodes[node]
        is_negated = kind == "multiply" and len(parts) == 2 and self.graph.value(parts[0]) == -1
        return parts[1] if is_negated else self.graph.negative(node)


def _composition(phase: Phase, rewrite: _Rewriter, read: Read) -> list[int]:
    """The amounts, with the mole fractions put in as they follow from them."""
    graph = rewrite.graph
    fractions = [graph.node("fraction", i) for i in range(graph.components)]
    if phase.amounts:
        allowed = "An amount is a text in the site fractions of its phase."
        amounts = [rewrite(read(f"amount {i}", text), allowed) for i, text in enumerate(phase.amounts, 1)]
    elif phase.composition:
        amounts = [graph.number(x) for x in phase.composition]
    elif phase.range:
        ends = list(zip(phase.range, rewrite.new_list([SITE, SITE]), strict=True))
        amounts = [graph.add([graph.multiply([graph.number(x if i else 1 - x), s]) for x, s in ends]) for i in (0, 1)]
    else:
        return rewrite.site_list(fractions)
    if all(graph.value(amount) == 0 for amount in amounts):
        raise Refusal("the amounts are all zero. Give the moles of each component that it holds.")
    per_mole = graph.reciprocal(graph.add(amounts))
    for fraction, amount in zip(fractions, amounts, strict=True):
        # A trace in place of nothing, so that x·ln x has a value.
        rewrite.done[fraction] = (
            graph.number(1e-300) if graph.value(amount) == 0 else graph.multiply([amount, per_mole])
        )
    return amounts


def with_variables(phase: Phase, G: int, graph: Graph, read: Read) -> tuple[Shape, tuple[float | str, ...], Variables]:
    """The shape of a phase in its fractions, with its slots. `G` is the node of its text."""
    rewrite = _Rewriter(graph)
    for names in phase.sites:
        rewrite.site_list([graph.node("variable", name) for name in names])
    allowed = "A constraint is a text in the site fractions of its phase."
    constraints = [rewrite(read(f"constraint {i}", text), allowed) for i, text in enumerate(phase.constraints, 1)]
    amounts = _composition(phase, rewrite, read)
    direct = range(0) if phase.amounts or phase.composition or phase.range else rewrite.lists[-1]
    rooms = []
    for name, bounds in phase.internal:
        what = f"a bound of {name}"
        ends = [read(what, b) if isinstance(b, str) else graph.number(b) if math.isfinite(b) else None for b in bounds]
        rooms.append(rewrite.bounded(graph.node("variable", name), ends))
    room = functools.reduce(
        lambda a, b: graph.select(graph.less(b, a), b, a), (r for r in rooms if r is not None), graph.number(1)
    )
    G = rewrite(G, "It is a variable of another phase, and each phase lists its own.")
    named = [rewrite.done[graph.node("variable", name)] for name in phase.variables]
    shape, slots = graph.shape([G, *amounts, room, *constraints, *named], len(rewrite.kinds))
    variables = Variables(
        phase.variables, (*rewrite.lists,), (*rewrite.kinds,), len(constraints), direct, phase.state == "fluid"
    )
    pairs = tuple(own[0] for own in rewrite.lists if rewrite.kinds[own[0]] != SITE)
    return replace(shape, pairs=pairs, molar=not phase.amounts), slots, variables
