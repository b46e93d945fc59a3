"""A ternary liquid that is saturated with one, two or three crystals.

A crystal of composition y forms from a liquid whose potentials are μ when its driving force, y·μ - G, comes to zero.
The liquid's μ are those of its own stable state, which may be two liquids.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import GibbsmapError
from ...records import Array, Lowest, Solved
from ...units import R
from ..profiles import LEAP, SPECK, SolveFeeds, rows_of

TRACE = 1e-14  # stands for zero on an edge
ON_EDGE = 100 * TRACE
T_RANGE = 1.0, 20_000.0
_NUDGE = 1e-7
_ROUNDING = 1e-12  # of a driving force, in RT


class Crystal(NamedTuple):
    """A solid at one composition, with its G and ∂G/∂T at a T nearby."""

    phase: int
    y: Array
    G: float
    slope: float
    T: float

    def force(self, mu: Array, T: float) -> float:
        return float(self.y @ mu - self.G - self.slope * (T - self.T))

    def apart(self, other: Crystal) -> float:
        return float(abs(self.y - other.y).max()) if self.phase == other.phase else np.inf


class Saturated(NamedTuple):
    """`slopes` are those of each crystal's driving force, in RT, along ln(x2/x1), ln(x3/x1) and ln T.

    An `intruder` is another crystal that would form first, so that this state is not stable.
    """

    x: Array
    T: float
    crystals: tuple[Crystal, ...]
    slopes: Array
    liquids: Solved
    entropies: Array  # the liquid's partial ones
    intruder: Crystal | None

    @property
    def is_split(self) -> bool:
        return bool((self.liquids.amounts > SPECK).sum() > 1)


Node = tuple[Array, float, Crystal]  # a liquid, its liquidus temperature and its first crystal


class Surface(NamedTuple):
    """The liquidus at rows of liquids."""

    x: Array
    T: Array
    crystals: list[Crystal]
    liquids: Solved

    @property
    def nodes(self) -> list[Node]:
        return list(zip(self.x, self.T.tolist(), self.crystals, strict=True))


def snapped(x: Array) -> Array:
    x = np.where(x < ON_EDGE, 0.0, x)
    return x / x.sum()


def moved(x: Array, step: Array) -> Array:
    """The fractions after a step in ln(x2/x1) and ln(x3/x1)."""
    x = x * np.exp([0.0, step[0], step[1]])
    return x / x.sum()


def in_logs(x: Array, step: Array) -> Array:
    """What such a step does to each ln x."""
    change = np.array([0.0, step[0], step[1]])
    return change - change @ x


def _slopes(rates: Array, T: float, crystals: Sequence[Crystal]) -> Array:
    return np.array([rates @ crystal.y - [0, 0, T * crystal.slope] for crystal in crystals]) / (R * T)


class Melt:
    def __init__(self, liquid: SolveFeeds, solids: Callable[[Array, Array, Array], Lowest], P: float) -> None:
        self._liquid, self._solids, self.P = liquid, solids, P
        self.notes: list[str] = []

    def liquids(self, x: Array, T: Array) -> Solved:
        solved, notes = self._liquid(x, T, np.full(len(T), self.P), None)
        self.notes = self.notes or notes
        return solved

    def liquidus(self, x: Array, T: Array) -> Surface:
        """Newton's method in T from the given start, on the greatest driving force of all solids."""
        x, T = np.maximum(x, TRACE), T.copy()
        x /= x.sum(axis=1, keepdims=True)
        cold, hot, k = np.zeros(len(T)), np.full(len(T), np.inf), np.arange(len(T))
        found: dict[int, Crystal] = {}
        for turn in range(120):
            mu, warmer = self.liquids(np.tile(x[k], (2, 1)), np.r_[T[k], T[k] * (1 + _NUDGE)]).mu.reshape(2, -1, 3)
            lowest = self._solids(mu, T[k], np.full(len(k), self.P))
            best = np.arange(len(k)), lowest.distance.argmin(axis=1)
            force, y, slope = -lowest.distance[best], lowest.compositions[best], lowest.slope[best]
            rate = (y * (warmer - mu)).sum(axis=1) / (_NUDGE * T[k]) - slope
            done = (abs(force) < _ROUNDING * R * T[k]) | (hot[k] - cold[k] < 1e-12 * T[k])
            for j in np.flatnonzero(done).tolist():
                found[k[j]] = Crystal(int(best[1][j]), y[j], y[j] @ mu[j] - force[j], slope[j], T[k[j]])
            cold[k], hot[k] = np.where(force > 0, T[k], cold[k]), np.where(force > 0, hot[k], T[k])
            step = np.where(rate < 0, force / np.maximum(-rate, 1e-9), np.sign(force) * T[k])
            new = T[k] + step.clip(-0.25 * T[k], 0.25 * T[k])
            halve = ~((cold[k] < new) & (new < hot[k])) | (turn > 30) & (hot[k] < np.inf) & (cold[k] > 0)
            k, new = k[~done], np.where(halve, (cold[k] + hot[k]) / 2, new)[~done]
            if not len(k):
                return Surface(x, T, [found[i] for i in range(len(T))], self.liquids(x, T))
            if (beyond := ~((T_RANGE[0] < new) & (new < T_RANGE[1]))).any():
                k = k[beyond]
                break
            T[k] = new
        raise GibbsmapError(
            f"The feed {x[k[0]].round(6).tolist()} never {'melts' if cold[k[0]] else 'freezes'} between "
            f"{T_RANGE[0]:g} and {T_RANGE[1]:g} K, so the liquidus does not cover the triangle. Give each component a "
            "solid and a liquid, or use vertical_section for a part of it."
        )

    def _rates(self, x: Array, T: float) -> tuple[Solved, Array]:
        """The liquid, and the slopes of its μ."""
        near = np.array([x, *(moved(x, _NUDGE * unit) for unit in np.eye(2)), x])
        liquids = self.liquids(near, T * np.array([1, 1, 1, 1 + _NUDGE]))
        return rows_of(liquids, [0]), (liquids.mu[1:] - liquids.mu[0]) / _NUDGE

    def slopes(self, x: Array, T: float, crystals: Sequence[Crystal]) -> Array:
        """As those of a Saturated."""
        return _slopes(self._rates(x, T)[1], T, crystals)

    def saturate(
        self, x: Array, T: float, crystals: Sequence[Crystal], across: Array | None = None
    ) -> Saturated | None:
        """Newton's method for three crystals; or for two, with no step along `across`. None if it fails.

        Of two crystals of one phase, only the more stable is found anew in a turn. The other keeps its composition,
        which can only understate its driving force, so that it is the more stable in the next turn.
        """
        crystals = list(crystals)
        for _ in range(25):
            liquids, rates = self._rates(x, T)
            mu = liquids.mu[0]
            lowest = self._solids(mu[None], np.array([T]), np.array([self.P]))
            others = []
            for p in np.flatnonzero(lowest.distance[0] < np.inf).tolist():
                y = lowest.compositions[0, p]
                new = Crystal(p, y, y @ mu + lowest.distance[0, p], lowest.slope[0, p], T)
                apart = [new.apart(crystal) for crystal in crystals]
                if min(apart) < LEAP:
                    crystals[int(np.argmin(apart))] = new
                else:
                    others.append(new)
            forces = np.array([crystal.force(mu, T) for crystal in crystals]) / (R * T)
            slopes = _slopes(rates, T, crystals)
            if abs(forces).max() < 10 * _ROUNDING:
                first = max(others, key=lambda crystal: crystal.force(mu, T), default=None)
                intruder = first if first and first.force(mu, T) > 1e-9 * R * T else None
                return Saturated(x, T, tuple(crystals), slopes, liquids, -rates[2] / T, intruder)
            matrix = slopes if across is None else np.vstack([slopes, [*across, 0]])
            if not abs(np.linalg.det(matrix)) > 0:
                return None
            step = np.linalg.solve(matrix, -np.r_[forces, 0][:3])
            step /= max(1, abs(step[:2]).max() / 2, abs(step[2]) / 0.1, abs(x * in_logs(x, step)).max() / 0.1)
            x, T = moved(x, step), T * float(np.exp(step[2]))
        return None
