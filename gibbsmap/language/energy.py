"""Read all the texts of a system into one Energy for each phase."""

import graphlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..errors import ExpressionError
from ..records import Array
from .code import Code, Kind, compiled
from .graph import Graph, Refusal, Shape
from .names import Names
from .parser import Parser
from .tokens import is_name, plain_name


@dataclass(frozen=True, eq=False)
class Energy:
    """One phase's G: its shape, and for each slot a number or the name of a parameter."""

    shape: Shape
    slots: tuple[float | str, ...]
    _codes: dict[Kind, Code] = field(default_factory=dict, repr=False)

    def numbers(self, where: Mapping[str, float | str]) -> list[float]:
        """What the compiled code takes as its parameters."""
        return [float(where[slot]) if isinstance(slot, str) else slot for slot in self.slots]

    def evaluate(self, numbers: Array, x: Array, T: Array, P: Array) -> Array:
        """For each row of fractions, none of them zero, with its T and P: a row of G, ∂G/∂T and each ∂G/∂xi."""
        arrays = [np.ascontiguousarray(given, dtype=float) for given in (x, T, P, numbers)]
        out = np.empty((len(x), 2 + self.shape.components))
        self.code("properties").many(len(x), *[array.ctypes.data for array in arrays], out.ctypes.data)
        return out

    def code(self, kind: Kind) -> Code:
        """Compiled functions, whose addresses stay valid as long as this object lives."""
        return self._codes.get(kind) or self._codes.setdefault(kind, compiled(self.shape, kind))


def _plain_names(where: Mapping[str, float | str], components: int) -> dict[str, str]:
    built_in = Names(components, ())
    plain: dict[str, str] = {}
    for name in where:
        if not is_name(name):
            raise ExpressionError(f"{name!r} in `where` is not a name. Use letters, then letters, digits or _.", name)
        if built_in.is_reserved(plain_name(name)):
            raise ExpressionError(
                f"{name!r} is built in, so `where` cannot define it. Choose another name; "
                "T and P are given with each question.",
                name,
            )
        if (twin := plain.setdefault(plain_name(name), name)) != name:
            raise ExpressionError(f"{name!r} and {twin!r} in `where` are the same name. Rename one.", name)
    return plain


def read_energies(phases: Mapping[str, str], where: Mapping[str, float | str], components: int) -> tuple[Energy, ...]:
    """Check every text, used or not, and give the phases' energies in order. Nothing is compiled yet."""
    given = _plain_names(where, components)
    names, graph = Names(components, given), Graph(components)
    values: dict[str, int] = {}
    definitions: dict[str, Parser] = {}
    for plain, name in given.items():
        if isinstance(text := where[name], str):
            definitions[plain] = Parser(f"Definition {name!r}", name, text, names, graph)
            continue
        try:
            values[plain] = graph.node("parameter", name)
        except Refusal as refusal:
            raise ExpressionError(f"Parameter {name!r}: {refusal}", name) from None
    needs = {name: [t.text for t in parser.tokens if t.text in definitions] for name, parser in definitions.items()}
    try:
        order = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        parser = definitions[circle[0]]
        place = next(token.position for token in parser.tokens if token.text == circle[1])
        parser.fail(f"the definitions run in a circle: {' -> '.join(circle[:12])}. Give one of them a value.", place)
    for name in order:
        values[name] = definitions[name].parse(values)
    roots = [Parser(f"Phase {name!r}", name, text, names, graph).parse(values) for name, text in phases.items()]
    return tuple(Energy(*graph.shape(root)) for root in roots)
