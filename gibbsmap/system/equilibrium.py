"""The answers for one feed, and for arrays of feeds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import GibbsmapError
from ..formats import frames
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import View
from ..records import Array, Coexistence, Record, Solved
from ..results import Result, shortened
from . import thermal
from .properties import trace_potentials

if TYPE_CHECKING:
    from .system import System


class _Answer(Result):
    """What follows from the liquid and the vapour, for one feed or for many. Components run along the last axis."""

    _options = ("T_unit", "P_unit", "basis")
    feed: Array
    _solved: Solved
    _system: System

    def _parts(self) -> tuple[Any, Array, Array]:
        """Each phase's state, amount and composition."""
        raise NotImplementedError

    def _dilute_K(self) -> Array:
        """K from the phases' energies, which has a value for an absent component too."""
        raise NotImplementedError

    def _rows(self) -> tuple[System, Array, Solved]:
        """The system, and the feeds and their equilibria as plain rows."""
        shape, solved = self.feed.shape[:-1], self._solved
        arrays = [np.reshape(part, (-1, *np.shape(part)[len(shape) :])) for part in solved[:-1]]
        every = np.ones(shape, bool)
        return self._system, self.feed[every], Solved._make([*arrays, solved.described[every]])

    def _shaped(self, rows: Array) -> Any:
        shaped = rows.reshape((*self.feed.shape[:-1], *rows.shape[1:]))
        return shaped if shaped.ndim else float(shaped)

    def _total(self, name: str) -> Any:
        system, _, solved = self._rows()
        return self._shaped(thermal.totals(system, solved)[name])

    @property
    def H(self) -> Any:
        """The enthalpy in J/mol, from the same zero as the system's G."""
        return self._total("H")

    @property
    def S(self) -> Any:
        """The entropy in J/(mol K)."""
        return self._total("S")

    @property
    def V(self) -> Any:
        """The volume in cm³/mol. A phase whose G has no P adds none."""
        thermal.need_pressure(self._system)
        return self._total("V")

    @property
    def Cp(self) -> Any:
        """dH/dT in J/(mol K), with the heat of the phases that grow as T rises. It is infinite at an invariant."""
        return self._shaped(thermal.heat_capacity(*self._rows()))

    def activities(self, reference: Any = None) -> Array:
        """Against each pure component in the phase `reference`, or in a dict's phase for it, or in its stable phase."""
        system, _, solved = self._rows()
        return self._shaped(thermal.activities(system, solved, reference))

    @property
    def driving_forces(self) -> dict[str, Any]:
        """For each phase, in J/mol: zero if it is present, and else negative by how far it is from forming."""
        system, _, solved = self._rows()
        return {name: self._shaped(rows) for name, rows in thermal.driving_forces(system, solved).items()}

    def _overall(self, state: str) -> Array:
        states, amounts, compositions = self._parts()
        present = states == state
        if not present.any(axis=-1).all():
            raise GibbsmapError(
                f"There is no {state} phase at this equilibrium, or at one of these. Look at `phases` first, or use "
                "bubble or dew, which give both."
            )
        weights = np.where((amounts * present).sum(axis=-1, keepdims=True) > 0, amounts, 1.0) * present
        return (weights[..., None] * compositions).sum(axis=-2) / weights.sum(axis=-1, keepdims=True)

    @property
    def vapour_fraction(self) -> Any:
        states, amounts, _ = self._parts()
        return (amounts * (states == "vapour")).sum(axis=-1)

    @property
    def liquid(self) -> Array:
        """The composition of all the liquid, in one phase or more."""
        return self._overall("liquid")

    @property
    def vapour(self) -> Array:
        return self._overall("vapour")

    @property
    def K(self) -> Array:
        """yi/xi, with x that of all the liquid; for an absent component, its limit at infinite dilution."""
        x, y = self.liquid, self.vapour
        return y / x if x.all() else np.where(x > 0, y / np.where(x > 0, x, 1.0), self._dilute_K())

    @property
    def alpha(self) -> Any:
        """The relative volatility K1/K2; with more components, each one's to the last."""
        K = self.K
        return K[..., 0] / K[..., 1] if K.shape[-1] == 2 else K / K[..., -1:]


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium(_Answer, Coexistence):
    """The stable phases of a feed. `amounts` are mole fractions of the feed; an incipient phase has none.

    `mu` and `G` are in J/mol. The potential of an absent component is -inf.
    """

    amounts: Array
    feed: Array
    mu: Array
    G: float
    _solved: Solved = field(compare=False)
    _system: System = field(compare=False)
    _typed: Mapping[str, str] = field(compare=False)

    def table(self, **options: Any) -> Table:
        """The feed and each phase, with its amount and its fractions."""
        self._check(options)
        view = View(self._system.record, options)
        shares = view.shares(self.amounts, self.compositions) * view.whole
        fractions = view.fractions(self.compositions) * view.whole
        rows = [[n, float(a), *x] for n, a, x in zip(view.listed_in(self), shares, fractions.tolist(), strict=True)]
        header = [f"{view.basis} {'fractions' if view.whole == 1 else 'per cent'}", "amount", *view.record.components]
        return header, [["feed", float(view.whole), *(view.fractions(self.feed) * view.whole).tolist()], *rows]

    def blocks(self, **options: Any) -> Iterable[Block]:
        view, (header, rows) = View(self._system.record, options, self._typed), self.table(**options)
        volatile = {"liquid", "vapour"} <= set(self.states)
        yield view.title(8, T=self.T, P=self.P)
        yield Grid(header, [*rows, ["μ (J/mol)", "", *self.mu], *([["K", "", *self.K]] if volatile else [])], 8)
        yield from frames.variables_blocks(view, [self])
        yield f"G = {self.G:.8g} J/mol" + (f", α = {self.alpha:.8g}" if volatile and len(self.feed) == 2 else "")

    def _numbers(self, **options: Any) -> Table:
        return frames.answers_frame(View(self._system.record, options), [self])

    def _brief(self) -> str:
        phases = " + ".join(f"{amount:.4g} {name}" for amount, name in zip(self.amounts, self.labels, strict=True))
        return f"{phases}, of {View(self._system.record, {}, self._typed).title(T=self.T, P=self.P)}"

    def _parts(self) -> tuple[Any, Array, Array]:
        return np.array(self.states), self.amounts, self.compositions

    def _dilute_K(self) -> Array:
        """Every phase holds a trace in inverse proportion to exp(μ/RT) at equal traces."""
        mu, fluid = np.zeros(self.compositions.shape), np.array(self.states) != "solid"
        for k in np.flatnonzero(fluid).tolist():
            mu[k] = trace_potentials(self._system, self, k)
        held = np.exp(mu[fluid].min(axis=0) - np.where(fluid[:, None], mu, np.inf))
        traces = Equilibrium(**{**vars(self), "compositions": held})
        return traces.vapour / traces.liquid


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Record, _Answer, Sequence[Any]):
    """The equilibria of an array of feeds: a sequence of Equilibrium, with their numbers as arrays too."""

    feed: Array
    _solved: Solved
    _system: System = field(compare=False)
    _typed: Mapping[str, str] = field(compare=False)

    @property
    def T(self) -> Array:
        return self._solved.T

    @property
    def P(self) -> Array:
        return self._solved.P

    @property
    def mu(self) -> Array:
        return self._solved.mu

    @property
    def G(self) -> Array:
        return self._solved.G

    @property
    def phases(self) -> list[Any]:
        """Each feed's phases."""
        return [item.phases for item in self]

    @property
    def states(self) -> list[Any]:
        return [item.states for item in self]

    @property
    def internal(self) -> list[Any]:
        """For each feed and each of its phases, the values of the variables by name."""
        return [item.internal for item in self]

    @property
    def amounts(self) -> Array:
        """Feeds by phases, in the order of each feed's `phases`. A feed with fewer than the most ends in zeros."""
        return self._solved.amounts

    @property
    def compositions(self) -> Array:
        """Feeds by phases by components, with zeros where `amounts` has no phase."""
        return self._solved.compositions

    @property
    def x(self) -> Array:
        return self.compositions[..., 1]

    def _parts(self) -> tuple[Any, Array, Array]:
        return self._solved.described.states, self.amounts, self.compositions

    def _dilute_K(self) -> Array:
        K = np.ones(self.feed.shape)
        for i in map(tuple, np.argwhere((self.liquid == 0).any(axis=-1))):
            K[i] = self[i].K
        return K

    def __len__(self) -> int:
        return len(self.T)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, i: Any) -> Any:
        return answer(self._system, self.feed[i], Solved._make(part[i] for part in self._solved), self._typed)

    def table(self, **options: Any) -> Table:
        """A row for each feed."""
        self._check(options)
        return frames.answers_frame(View(self._system.record, options), [self[i] for i in np.ndindex(self.T.shape)])

    def blocks(self, **options: Any) -> Iterable[Block]:
        (header, rows), (first, *others) = self.table(**options), self._system.components
        kept = [
            i
            for i, title in enumerate(header)
            if len(others) > 1 or not title.endswith(f"_{first}") or title.startswith("amount_")
        ]
        return [self._brief(), shortened([header[i] for i in kept], [[row[i] for i in kept] for row in rows])]

    def _brief(self) -> str:
        return f"{self.T.size} equilibria of {View(self._system.record).title()}"


def answer(system: System, feed: Array, solved: Solved, typed: Mapping[str, str]) -> Any:
    """An Equilibrium for one feed, and Equilibria for an array."""
    if feed.ndim > 1:
        return Equilibria(feed, solved, system, typed)
    used = solved.phase_index >= 0
    numbers = {"compositions": solved.compositions[used], "amounts": solved.amounts[used], "mu": solved.mu}
    numbers |= solved.described.keywords()
    given: Any = {"feed": feed, "G": float(solved.G), "_system": system, "_typed": typed, **numbers}
    given["_solved"] = solved
    return Equilibrium(float(solved.T), float(solved.P), **given)
