"""The equilibrium of a feed at a given P and H, or P and S."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import GibbsmapError, argument, warn
from ..mapping import profiles
from ..records import Array, Solved
from . import thermal
from .ranges import Span, either_way, searched, usual

if TYPE_CHECKING:
    from .system import System

UNITS = {"H": "J/mol", "S": "J/(mol K)"}
_WIDER = 1.35  # each try looks so much further up and down in T
_RESOLUTION = 1e-11  # of ln T


class _Curve:
    """H or S of one feed against ln T. It rises wherever the system is stable, and jumps at an invariant."""

    def __init__(self, system: System, feed: Array, P: float, name: str, window: Span | None) -> None:
        self.system, self.feed, self.P, self.name = system, feed, P, name
        self._solve, self.notes = system.compiled.flasher(), list[str]()
        self.ends = [math.log(end) for end in window or searched(system, "T")]
        self.t, self.values = np.empty(0), np.empty(0)
        middle = math.log(usual(system, "T"))
        self._add(*(self.ends if window else (middle - math.log(_WIDER), middle + math.log(_WIDER))))

    def _flash(self, t: Array) -> Solved:
        feeds, P = np.tile(self.feed, (len(t), 1)), np.full(len(t), self.P)
        solved, self.notes = self._solve(feeds, np.exp(t), P, None)
        return solved

    def _value(self, t: Any) -> Array:
        return thermal.totals(self.system, self._flash(np.atleast_1d(t)))[self.name]

    def _add(self, low: float, high: float) -> None:
        places = np.linspace(low, high, 3 + int((high - low) / 0.04))
        t = profiles.sample(self._flash, places, 1e-6, smooth=1)[0]
        self.t, first = np.unique(np.r_[self.t, t], return_index=True)
        self.values = np.r_[self.values, self._value(t)][first]

    def _widen(self) -> bool:
        step, grown = math.log(_WIDER), False
        for side, (low, high) in enumerate(((self.t[0] - step, self.t[0]), (self.t[-1], self.t[-1] + step))):
            if (low := max(low, self.ends[0])) < (high := min(high, self.ends[1])):
                try:
                    self._add(low, high)
                    grown = True
                except GibbsmapError:  # the formulas end here
                    self.ends[side] = (high, low)[side]
        return grown

    def solve(self, wanted: float) -> Solved:
        from scipy.optimize import brentq

        given = f"{self.name} = {wanted:g} {UNITS[self.name]}"
        while not len(rising := np.flatnonzero((self.values[:-1] <= wanted) & (wanted < self.values[1:]))):
            if not self._widen():
                rising = np.flatnonzero((self.values[:-1] >= wanted) & (wanted > self.values[1:]))
                break
        if len(rising) != 1:
            low, high = np.exp(self.t[[0, -1]])
            near = " and ".join(f"{T:.4g}" for T in np.exp(self.t[rising[:3]]))
            raise GibbsmapError(
                f"The feed has {given} near {near} K alike. Give "
                + argument("T", words="T")
                + " a range that holds one."
                if len(rising)
                else f"The feed does not reach {given} between {low:.6g} and {high:.6g} K, where it runs "
                f"from {self.values.min():.6g} to {self.values.max():.6g}. {self.name} is for a mole, and counts from "
                "the zero of the system's own G: profile shows it against T."
            )
        root = brentq(lambda t: self._value(t)[0] - wanted, *self.t[rising[0] :][:2], xtol=_RESOLUTION / 8, maxiter=400)
        sides = self._flash(root + _RESOLUTION / 4 * np.array([-1, 1]))
        below, above = thermal.totals(self.system, sides)[self.name]
        return profiles.mixed(sides, float(np.clip((wanted - below) / (above - below), 0, 1)) if above != below else 0)


def solve(system: System, feeds: Array, P: Array, name: str, values: Array, T: Any) -> tuple[Solved, list[str]]:
    """Rows of feeds at P and at these values of "H" or "S". T is a range to look within, or None."""
    window = either_way(T, "T")
    if isinstance(window, float):
        raise GibbsmapError(f"T and {name} are both given, and each fixes the other. Leave T out, or give it a range.")
    if not len(values) or not np.isfinite(values).all():
        raise GibbsmapError(f"{name} needs one finite number or more. Give it in {UNITS[name]}.")
    rows, curve = [], None
    for feed, pressure, wanted in zip(feeds, P.tolist(), values.tolist(), strict=True):
        if curve is None or pressure != curve.P or (feed != curve.feed).any():
            curve = _Curve(system, feed, pressure, name, window)
        rows.append(curve.solve(wanted))
    if thermal.lacks_sensible_heat(system, feeds[0], float(rows[0].T[0]), float(P[0])):
        warn(thermal.without_sensible_heat())
    return profiles.stacked(rows), curve.notes if curve else []
