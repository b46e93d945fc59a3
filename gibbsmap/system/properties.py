"""One phase on its own: G, chemical potentials, activities and excess properties."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import GibbsmapError, each_once, warn
from ..formats import frames
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import View, component_index
from ..records import Array, Coexistence, Record, SystemRecord
from ..results import Result, shortened
from ..units import R, hint
from .arguments import condition, floats, fractions, need_components, spread
from .compiled import TRACE
from .limits import check_limits

if TYPE_CHECKING:
    from .system import System

_DILUTE = 1e-20  # γ no longer changes below this fraction, and ln x stays small enough not to swamp it


@dataclass(frozen=True, eq=False, repr=False)
class Properties(Record, Result):
    """A phase at given compositions. Components run along the last axis of `mu`, `activities` and `ln_gamma`.

    Activities and excess properties are relative to the pure components in this same phase, at the same T and P.
    """

    G: Any
    mu: Array
    activities: Array
    ln_gamma: Array
    GE: Any
    HE: Any
    SE: Any
    _asked: tuple[SystemRecord, str, Array, Array, Array] = field(compare=False)  # the phase, rows of x, T and P

    @property
    def gamma(self) -> Array:
        return np.exp(self.ln_gamma)

    def table(self) -> Table:
        """A row for each composition."""
        record, _, x, T, P = self._asked
        header, rows = frames.arrays_frame(View(record), T, P, x=x)
        for title, values in (("activity_{}", self.activities), ("gamma_{}", self.gamma), ("mu_{} (J/mol)", self.mu)):
            header += map(title.format, record.components)
            rows = [row + more for row, more in zip(rows, map(list, values.reshape(x.shape)), strict=True)]
        whole = np.column_stack([np.ravel(value) for value in (self.G, self.GE, self.HE, self.SE)]).tolist()
        header += "G (J/mol)", "GE (J/mol)", "HE (J/mol)", "SE (J/(mol K))"
        return header, [row + more for row, more in zip(rows, whole, strict=True)]

    def blocks(self) -> Iterable[Block]:
        record, phase, x, T, P = self._asked
        if self.mu.ndim > 1:
            return [f"Phase {phase} of {View(record).title()}, at {len(x)} points", shortened(*self.table())]
        rows = {"mole fraction": x[0], "activity": self.activities, "γ": self.gamma, "μ (J/mol)": self.mu}
        GE, HE, SE = (f"{round(value, 9):z.8g}" for value in (self.GE, self.HE, self.SE))
        return [
            f"Phase {phase} of {View(record).title(T=T[0], P=P[0])}",
            Grid([phase, *record.components], [[name, *values] for name, values in rows.items()], 8),
            f"GE = {GE} J/mol, HE = {HE} J/mol, SE = {SE} J/(mol K)",
        ]


def _shaped(values: Array, shape: tuple[int, ...]) -> Any:
    shaped = values.reshape((*shape, *values.shape[1:]))
    return shaped if shaped.ndim else float(shaped)


def _potentials(x: Array, out: Array) -> Array:
    """μi = G + ∂G/∂xi - Σ xj·∂G/∂xj."""
    return out[:, 2:] + (out[:, 0] - np.einsum("ij,ij->i", x, out[:, 2:]))[:, None]


def _points(
    system: System, phase: str, x: Any, T: Any, P: Any, basis: str | None
) -> tuple[int, tuple[int, ...], Array, Array, Array]:
    p = system.compiled.index(phase)
    shape, rows, (T, P) = spread(
        fractions(system, x, basis), condition(system, T, "T", p), condition(system, P, "P", p)
    )
    return p, shape, rows, T, P


def _place(system: System, p: int, wrong: Any, x: Array, T: Array, P: Array) -> str:
    i = int(np.argmax(wrong))
    at = f"{x[i, 1]:.6g}" if x.shape[1] == 2 else str(x[i].round(6).tolist())
    more = f" and at {wrong.sum() - 1} more points" if wrong.sum() > 1 else ""
    return (
        f"G of phase {system.phases[p].name!r} is not a real, finite number at x = {at}, T = {T[i]:.6g} K, "
        f"P = {P[i]:.6g} bar{more}"
    )


def _defined(system: System, p: int, x: Array, T: Array, P: Array, floor: float = TRACE) -> Array:
    out = system.compiled.evaluate(p, x, T, P, floor)
    if system.phases[p].amounts and (beyond := out[:, 0] == np.inf).any():
        raise GibbsmapError(
            f"Phase {system.phases[p].name!r} cannot have the composition {x[beyond.argmax()].round(6).tolist()}: its "
            "amounts do not reach it. Stay within its range; activities need both pure components in it."
        )
    if not np.isfinite(out).all():
        place = _place(system, p, ~np.isfinite(out).all(axis=1), x, T, P)
        raise GibbsmapError(f"{place}, or has no slope there. Check its formula." + hint(T[0], P[0]))
    return out


def gibbs(system: System, phase: str, x: Any, T: Any = None, P: Any = None, *, basis: str | None = None) -> Any:
    """G of one phase in J/mol; arrays broadcast.

    G is infinite where the phase is absent: outside its range of x, and, with a warning, where its formula is not a
    real, finite number.
    """
    p, shape, rows, T, P = _points(system, phase, x, T, P, basis)
    G = system.compiled.evaluate(p, rows, T, P)[:, 0]
    G[abs(G) < 1e-280] = 0.0
    own = system.phases[p]
    inside: Any = np.ones(len(G), bool)
    if own.composition is not None:
        inside = (abs(rows - own.composition) < 1e-6).all(axis=1)
    elif own.range is not None:
        inside = (rows[:, 1] >= own.range[0] - 1e-15) & (rows[:, 1] <= own.range[1] + 1e-15)
        if (edge := inside & ~np.isfinite(G)).any():  # 0·ln 0 at the very end of the range
            x2 = rows[edge, 1].clip(own.range[0] + 2e-15, own.range[1] - 2e-15)
            G[edge] = system.compiled.evaluate(p, np.column_stack([1 - x2, x2]), T[edge], P[edge])[:, 0]
    if own.amounts:
        inside &= G != np.inf
    if (wrong := inside & ~np.isfinite(G)).any():
        warn(f"{_place(system, p, wrong, rows, T, P)}, so the phase is absent there and G is given as infinite.")
    G[wrong | ~inside] = np.inf
    return _shaped(G, shape)


def _need_solution(system: System, p: int, rows: Array) -> None:
    own = system.phases[p]
    if own.composition is not None:
        raise GibbsmapError(
            f"Phase {own.name!r} is a compound, which has no chemical potentials of its own. Use equilibrium."
        )
    if own.range is not None and ((rows[:, 1] < own.range[0]) | (rows[:, 1] > own.range[1])).any():
        raise GibbsmapError(f"Phase {own.name!r} exists only for x in {list(own.range)}. Stay within that range.")


def potentials(system: System, phase: str, x: Any, T: Any = None, P: Any = None, *, basis: str | None = None) -> Array:
    """The chemical potentials in one phase, in J/mol, with the components along the last axis."""
    p, shape, rows, T, P = _points(system, phase, x, T, P, basis)
    _need_solution(system, p, rows)
    return _shaped(_mu(system, p, rows, T, P), shape)


def trace_potentials(system: System, state: Coexistence, k: int) -> Array:
    """μ/RT in one of coexisting phases, with a trace of each component that it lacks."""
    p, x = system.compiled.index(state.phases[k]), np.where(state.compositions[k] > 0, state.compositions[k], 1e-20)
    side = state.states[k] if system.phases[p].state == "fluid" else ""
    return system.compiled.potentials(p, x[None], np.array([state.T]), np.array([state.P]), side)[0] / (R * state.T)


def _mu(system: System, p: int, rows: Array, T: Array, P: Array) -> Array:
    mu = _potentials(rows, _defined(system, p, rows, T, P))
    if system.phases[p].has_variables:
        mu[rows == 0] = -np.inf
    elif not rows.all():  # with any entropy of mixing, an absent component's potential is -inf
        moves = abs(mu - _potentials(rows, _defined(system, p, rows, T, P, 1e-150))) > 1e-9 * abs(mu)
        mu[(rows == 0) & moves] = -np.inf
    return mu


def properties(
    system: System, phase: str, x: Any, T: Any = None, P: Any = None, *, basis: str | None = None
) -> Properties:
    """G, μ, activities, γ, GE, HE and SE of one phase, stable or not; arrays broadcast."""
    p, shape, rows, T, P = _points(system, phase, x, T, P, basis)
    _need_solution(system, p, rows)
    if system.phases[p].range not in (None, (0.0, 1.0)):
        raise GibbsmapError(
            f"Phase {phase!r} does not reach both pure components, so its activities have no reference. "
            "`potentials` gives its chemical potentials."
        )
    n, RT = rows.shape[1], R * T[:, None]
    pure = np.stack([_defined(system, p, np.tile(corner, (len(T), 1)), T, P)[:, :2] for corner in np.eye(n)], axis=2)
    dilute = np.maximum(rows, _DILUTE)
    out = _defined(system, p, dilute, T, P)
    ln_gamma = (_potentials(dilute, out) - pure[:, 0]) / RT - np.log(dilute)
    mixing = R * (rows * np.log(dilute)).sum(axis=1)
    GE = out[:, 0] - (rows * pure[:, 0]).sum(axis=1) - T * mixing
    SE = (rows * pure[:, 1]).sum(axis=1) + mixing - out[:, 1]
    mu = _mu(system, p, rows, T, P)
    values = (out[:, 0], mu, np.exp((mu - pure[:, 0]) / RT), ln_gamma, GE, GE + T * SE, SE)
    if system.record.limits and len(rows):
        check_limits(system.record, T, P, [phase])
    G, mu, activities, ln_gamma, GE, HE, SE = (_shaped(value, shape) for value in values)
    return Properties(G, mu, activities, ln_gamma, GE, HE, SE, (system.record, phase, rows, T, P))


def gamma_infinity(system: System, phase: str, T: Any = None, P: Any = None) -> Array:
    """γ at infinite dilution: of each component in the other, or, with more, of component i in component j."""
    n = len(system.components)
    solvents: Any = [1.0, 0.0] if n == 2 else np.eye(n)
    with each_once():
        gammas = [system.properties(phase, solvent, T, P).gamma for solvent in solvents]
    return np.stack([gammas[0][..., 0], gammas[1][..., 1]] if n == 2 else gammas, axis=-1)


@each_once()
def x_at_gamma(system: System, phase: str, component: str, value: float, T: Any = None, P: Any = None) -> Array:
    """Every x, the second component's fraction, at which the component's γ has this value."""
    from scipy.optimize import brentq, minimize_scalar

    need_components(system, 2, "x_at_gamma")
    i = component_index(system.components, component)
    target = floats(value, "The value of γ")
    if target.ndim or not 0 < target < np.inf or np.ndim(T) or np.ndim(P):
        raise GibbsmapError("x_at_gamma takes one value of γ, above zero, at one T and P. Give single numbers.")

    def excess(x: Any) -> Any:
        return system.properties(phase, x, T, P).ln_gamma[..., i] - np.log(target)

    x = np.sin(np.linspace(0, np.pi / 2, 801)) ** 2
    rise = np.diff(excess(x))
    turns = [
        minimize_scalar(lambda at, k=k: -np.sign(rise[k]) * excess(at), bounds=(x[k], x[k + 2])).x
        for k in np.flatnonzero((rise[:-1] * rise[1:] < 0) & (abs(np.diff(rise)) > 1e-11))
    ]
    x = np.union1d(x, turns)
    f = excess(x)
    if abs(f).max() < 1e-11:
        raise GibbsmapError(f"γ of {component} is {value:g} at every composition, so there is no single answer.")
    clear = np.flatnonzero(abs(f) > 1e-13)
    roots = [brentq(excess, x[a], x[b], xtol=1e-15) for a, b in itertools.pairwise(clear) if f[a] * f[b] < 0]
    roots += [x[k] for k in (0, -1) if abs(f[k]) <= 1e-13]
    if not roots:
        low, high = target * np.exp([f.min(), f.max()])
        raise GibbsmapError(f"γ of {component} is never {value:g} here. Ask for a value from {low:.6g} to {high:.6g}.")
    return np.sort(roots)
