"""The inner interface: a system's energies, and the solvers over them. It checks no argument and warns of nothing.

`system.compiled` is for the package's own code, such as fits, whose searches cannot afford the public methods' checks.
"""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import ExpressionError, GibbsmapError, suggestion
from ..language import Energy, read_energies
from ..language.dimensions import parameter_units
from ..language.graph import Refusal
from ..mapping.describing import describe
from ..mapping.parts import Parts
from ..mapping.solver import GRID, Layout, Solver
from ..records import Array, Described, Solved, SystemRecord

if TYPE_CHECKING:
    from ..mapping.minima import Minima
    from ..mapping.profiles import SolveFeeds

TRACE = 1e-300  # stands for zero: x·ln x and its slope are finite there, and G is the pure component's to rounding


class Compiled:
    """Systems that differ only in numbers share their `energies` and their layouts."""

    def __init__(self, record: SystemRecord, energies: Sequence[Energy] | None = None) -> None:
        if energies is None:
            energies = read_energies(record.phases, record.where, len(record.components))
        self.record, self.energies = record, tuple(energies)
        self.names = [phase.name for phase in record.phases]
        self._layouts: dict[int, Layout] = {}
        self._first: list[Parts] = []
        for p, energy in enumerate(self.energies):
            try:
                if energy.variables:
                    energy.domain(self.numbers[p])
            except Refusal as refusal:
                raise ExpressionError(f"Phase {self.names[p]!r}: {refusal}", self.names[p]) from None

    def with_record(self, record: SystemRecord) -> Compiled:
        """For a record with the same phases and definitions."""
        other = Compiled(record, self.energies)
        other._layouts, other._first = self._layouts, self._first
        return other

    @functools.cached_property
    def numbers(self) -> list[Array]:
        return [np.array(energy.numbers(self.record.where), dtype=float) for energy in self.energies]

    @functools.cached_property
    def parts(self) -> Parts:
        if not self._first:
            self._first.append(Parts(self.record, self.energies))
        return self._first[0].with_values(self.record)

    def index(self, phase: str) -> int:
        if not isinstance(phase, str) or phase not in self.names:
            near = suggestion(str(phase), self.names)
            raise GibbsmapError(f"There is no phase {phase!r}.{near} The phases are {', '.join(self.names)}.")
        return self.names.index(phase)

    def uses(self, axis: str, phase: int | None = None) -> bool:
        """Whether G, of any phase or of one, depends on "T" or on "P"."""
        return any(e.shape.uses(axis) for e in (self.energies if phase is None else [self.energies[phase]]))

    def parameter_units(self) -> dict[str, str]:
        """The units that the formulas settle; "" for a pure number."""
        return parameter_units(self.energies)

    def evaluate(self, phase: int, x: Array, T: Array, P: Array, floor: float = TRACE) -> Array:
        """For each row of fractions, with its T and P: a row of G, ∂G/∂T and each ∂G/∂xi.

        G is the least over the phase's variables, and infinite at a composition that they cannot reach.
        """
        energy, numbers, x = self.energies[phase], self.numbers[phase], np.maximum(x, floor)
        if not energy.variables:
            return energy.evaluate(numbers, x, T, P)
        part, (G, mu, y) = self._least(phase, x, T, P)
        by_T = self.parts.energies[part].rates(self.parts.numbers[part], y, T, P)[:, 1]
        return np.column_stack([G, by_T, mu])

    def potentials(self, phase: int, x: Array, T: Array, P: Array, state: str = "") -> Array:
        """Rows of μi. The `state`, "liquid" or "vapour", picks that minimum of a fluid, though it may be metastable."""
        if self.energies[phase].variables:
            return self._least(phase, np.maximum(x, TRACE), T, P, state)[1][1]
        out = self.evaluate(phase, x, T, P)
        return out[:, :1] + out[:, 2:] - (x * out[:, 2:]).sum(axis=1, keepdims=True)

    def rates(self, phase: int, x: Array, T: Array, P: Array, fractions: Array | None = None) -> Array:
        """The same, but rows of G, ∂G/∂T and ∂G/∂P. With a result's `fractions`, they are for that very state."""
        x = np.maximum(x, TRACE)
        if not self.energies[phase].variables:
            return self.energies[phase].rates(self.numbers[phase], x, T, P)
        energy, numbers = self.parts.energies[self.parts.of(phase)], self.parts.numbers[self.parts.of(phase)]
        if fractions is not None:
            return energy.rates(numbers, fractions[:, : energy.shape.components], T, P)
        G, _, y = self._least(phase, x, T, P)[1]
        return np.column_stack([G, energy.rates(numbers, y, T, P)[:, 1:]])

    def branches(self, phase: int, x: Array, T: Array, P: Array, most: int = 1) -> tuple[Array, Described]:
        """Rows by `most`: the lowest local minima of G over a phase's variables, in order, and what each is."""
        part, found = self._minima(phase, np.maximum(x, TRACE), T, P, most)
        index, rows = np.where(np.isfinite(found.G), part, -1).reshape(-1, 1), (T.repeat(most), P.repeat(most))
        y = found.fractions.reshape(len(index), 1, -1)
        return found.G, describe(self.parts, index, y, *rows)[:, 0].rows_as(found.G.shape)

    def _minima(self, phase: int, x: Array, T: Array, P: Array, most: int) -> tuple[int, Minima]:
        from ..mapping.minima import minima

        parts, p = self.parts, self.parts.of(phase)
        return p, minima(self.names[phase], parts.energies[p], parts.numbers[p], x, T, P, most)

    def _least(self, phase: int, x: Array, T: Array, P: Array, state: str = "") -> tuple[int, tuple[Array, ...]]:
        """The liquid of a joined fluid is its dense minimum and the vapour its light one. A single minimum is both."""
        own = self.record.phases[phase]
        joined = (own.state == "fluid" and state) or (
            own.internal and phase in self.parts.owners[np.diff(self.parts.owners)[:, 0] != 0]
        )
        p, found = self._minima(phase, x, T, P, 2 if joined else 1)
        chosen = np.zeros(len(x), int)
        if joined and (two := np.isfinite(found.G[:, 1])).any():
            energy, numbers = self.parts.energies[p], self.parts.numbers[p]
            V = [energy.rates(numbers, found.fractions[two, k], T[two], P[two])[:, 2] for k in (0, 1)]
            chosen[two] = (V[1] > V[0]) == ((state or own.state) == "vapour")
        return p, tuple(array[np.arange(len(x)), chosen] for array in found)

    def potentials_by_values(
        self, phase: str, names: Sequence[str], x2: Array, T: Array, P: Array
    ) -> Callable[[Array], Array]:
        """A binary's `with_parameters(...).potentials(phase, x2, T, P)`, as a function of these parameters' values."""
        energy = self.energies[self.index(phase)]
        numbers = np.array(energy.numbers(self.record.where))
        slots = np.array([i for i, slot in enumerate(energy.slots) if slot in names], dtype=int)
        sources = np.array([names.index(str(energy.slots[i])) for i in slots], dtype=int)
        x = np.maximum(np.column_stack([1 - x2, x2]), TRACE)
        if energy.variables:

            def least(values: Array) -> Array:
                where = {**self.record.where, **dict(zip(names, values.tolist(), strict=True))}
                other = self.with_record(dataclasses.replace(self.record, where=where))
                return other.evaluate(self.index(phase), x, T, P)[:, 2:]

            return least
        levers = np.column_stack([-x[:, 1], x[:, 0]])

        def potentials(values: Array) -> Array:
            numbers[slots] = values[sources]
            out = energy.evaluate(numbers, x, T, P)
            return out[:, :1] + levers * (out[:, 3:] - out[:, 2:3])  # G - x2·G′ and G + x1·G′

        return potentials

    def solver(self, grid: int | None = None) -> Solver:
        """Fresh working memory for the engine of two components."""
        layout = self._layouts.get(size := grid or GRID)
        if layout is None:
            layout = Layout(self.parts, size)
            if len(self._layouts) < 4:
                self._layouts[size] = layout
        return Solver(layout, self.parts)

    def flasher(self) -> SolveFeeds:
        """A `solve_feeds` for many small calls in one thread, which keeps its working memory between them."""
        return functools.partial(self.solve_feeds, kept={})

    def solve_feeds(
        self,
        feeds: Array,
        T: Array | None,
        P: Array | None,
        fraction: Array | None,
        retrograde: bool = False,
        kept: dict[Any, Any] | None = None,
    ) -> tuple[Solved, list[str]]:
        """Rows of feeds at T and P, or at one of them and a fraction of vapour; and the notes to warn of."""
        if len(self.record.components) != 2 or (fraction is not None and self.parts.width) or retrograde:
            from ..mapping import equilibria

            return equilibria.solve_feeds(self.parts, feeds, T, P, fraction, retrograde, kept)
        from ..mapping.feeds import solve_feeds

        kept = {} if kept is None else kept
        solver = kept.pop("solver", None) or self.solver()
        solved, kept["solver"] = solve_feeds(solver, feeds, T, P, fraction), solver  # one that fails is not kept
        # A search passes through levels that are no part of its answer.
        return solved, solver.absences() if fraction is None else []
