"""The answers for one feed, and for arrays of feeds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import GibbsmapError
from ..records import Array, Coexistence, Record, Solved


class _Volatility:
    """What follows from the liquid and the vapour, for one feed or for many. Components run along the last axis."""

    def _parts(self) -> tuple[Any, Array, Array]:
        """Each phase's state, amount and composition."""
        raise NotImplementedError

    def _dilute_K(self) -> Array:
        """K from the phases' energies, which has a value for an absent component too."""
        raise NotImplementedError

    def _overall(self, state: str) -> Array:
        states, amounts, compositions = self._parts()
        present = states == state
        if not present.any(axis=-1).all():
            raise GibbsmapError(
                f"There is no {state} phase at this equilibrium, or at one of these. Look at `phases` first, or ask "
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


@dataclass(frozen=True, eq=False)
class Equilibrium(Coexistence, _Volatility):
    """The stable phases of a feed. `amounts` are mole fractions of the feed; an incipient phase has none.

    `mu` and `G` are in J/mol. The potential of an absent component is -inf.
    """

    amounts: Array
    feed: Array
    mu: Array
    G: float
    states: tuple[str, ...]
    _system: Any = field(repr=False, compare=False)

    def _parts(self) -> tuple[Any, Array, Array]:
        return np.array(self.states), self.amounts, self.compositions

    def _dilute_K(self) -> Array:
        """Every phase holds a trace in inverse proportion to exp(μ/RT) at equal traces."""
        absent = self.compositions.min(axis=0) == 0
        mu = np.zeros(self.compositions.shape)
        for k, (name, x) in enumerate(zip(self.phases, self.compositions, strict=True)):
            if self.states[k] != "solid":
                mu[k] = self._system._trace_potentials(name, np.where(absent, 1e-20, x), self.T, self.P)
        fluid = np.array(self.states) != "solid"
        held = np.exp(mu[fluid].min(axis=0) - np.where(fluid[:, None], mu, np.inf))
        traces = Equilibrium(**{**vars(self), "compositions": held})
        return traces.vapour / traces.liquid


@dataclass(frozen=True, eq=False, repr=False)
class Equilibria(Record, _Volatility, Sequence[Any]):
    """The equilibria of an array of feeds: a sequence of Equilibrium, with their numbers as arrays too."""

    feed: Array
    _solved: Solved
    _system: Any = field(compare=False)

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
        states = np.array([*(phase.state for phase in self._system.phases), ""])
        return states[self._solved.phase_index], self.amounts, self.compositions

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
        return answer(self._system, self.feed[i], Solved(*(array[i] for array in self._solved)))

    def __repr__(self) -> str:
        return f"<{self.T.size} equilibria>"


def answer(system: Any, feed: Array, solved: Solved) -> Any:
    """An Equilibrium for one feed, and Equilibria for an array."""
    if feed.ndim > 1:
        return Equilibria(feed, solved, system)
    used = solved.phase_index >= 0
    phases = [system.phases[p] for p in solved.phase_index[used].tolist()]
    names, states = tuple(phase.name for phase in phases), tuple(phase.state for phase in phases)
    T, P, G = float(solved.T), float(solved.P), float(solved.G)
    return Equilibrium(T, P, names, solved.compositions[used], solved.amounts[used], feed, solved.mu, G, states, system)
