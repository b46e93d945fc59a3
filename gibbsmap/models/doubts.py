"""Where a model that was chosen should not be trusted, as limits that are saved with the system.

A model cannot know that it is wrong. But two independent models seldom agree where both are, so the default is held
against the next best. All of this is settled once, on a grid, when the mixture is written.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..errors import argument
from ..records import Array, Limit
from ..units import R
from .cubic import liquid_fugacities
from .evaluation import Function, function, ln_gamma
from .liquid import ROUGH_GAP
from .parts import Part, Request, outside
from .registry import Model, used
from .vapours import is_acid

_LIQUIDS_APART, _ROUGHLY_APART = 0.05, 0.08  # in ln P, at the median composition; the second for gases and acids
_UNCHECKED = Limit("No second model can check this prediction. Compare it with measured data.", phase="V")
_SIMPLE_MOLECULE = 0.5  # the acentric factor; alcohols and chains longer than decane have more
_NEAR_SPLITTING = 0.17  # the least d ln a/d ln x, which is 1 in an ideal liquid and 0 where a gap opens
_ROOM = 295.0  # K; warmer liquids are not doubted, or most boiling points of alcohols would carry the warning
_NEAR_EDGE = 0.07  # of an azeotrope
_FREEZING_ERROR = 3.0  # K
_COLDEST_WATER = 258.0  # K; below this no model has the warmth that alcohols and water give off on mixing


def _excess(part: Part, n: int) -> Function:
    return function(part.excess, used([part.excess], part.names), n)


def _lines(n: int, steps: Array) -> Array:
    """Compositions, as components by lines by steps: every binary or, with many components, rays from the middle."""
    corners = np.eye(n)
    ends = itertools.combinations(corners, 2) if n <= 4 else ((corner, (1 - corner) / (n - 1)) for corner in corners)
    return np.stack([np.outer(a, 1 - steps) + np.outer(b, steps) for a, b in ends], axis=1)


def _trusted(T: Array, good: Array, note: str, phase: str) -> Iterator[Limit]:
    """A limit that keeps the longest run of good temperatures. A run that reaches an end of the grid goes on."""
    runs = [list(run) for is_good, run in itertools.groupby(range(len(T)), good.__getitem__) if is_good]
    if not runs:
        yield Limit(note, phase=phase)
    elif len(run := max(runs, key=len)) < len(T):
        low = (T[run[0] - 1] + T[run[0]]) / 2 if run[0] else 0
        high = (T[run[-1]] + T[run[-1] + 1]) / 2 if run[-1] + 1 < len(T) else math.inf
        yield outside(low, high, note, phase)


def of_prediction(request: Request, model: Model, first: Part, others: Iterator[tuple[Model, Part]]) -> list[Limit]:
    """Limits for a model that was chosen, not named. `others` are the next best."""
    if model.equation_of_state:
        return list(_compared_equations(request, model, first, others))
    if model.name == "henry":
        return []
    # The group methods differ widely on acids, so either of the other two may bear the first out.
    acid = any(map(is_acid, request.found))
    checks = list(itertools.islice((it for it in others if it[0].name.startswith("unifac")), 1 + acid))
    GE, *checking = (_excess(part, request.n) for part in (first, *(part for _, part in checks)))
    limits = list(_missing_gap(request, GE))
    if request.solids:
        limits += _freezing(request, first, GE, next(iter(checking), None))
    if not first.pressures:
        return limits
    boiling = [it.Tb for it in request.found if it and it.Tb] or [350.0]
    T = np.geomspace(0.65 * min(boiling), max(1.45 * min(boiling), 1.05 * max(boiling)), 30 if request.n <= 4 else 8)
    ln_p = np.array([p.ln_p(T) for p in first.pressures])
    if not checks:
        return [*limits, _UNCHECKED]
    x = _lines(request.n, np.linspace(0.1, 0.9, 9 if request.n <= 4 else 3))[..., None]
    # No activity is above 1: such a liquid splits instead, whatever the model.
    activities = (np.minimum(x * np.exp(ln_gamma(it, x, T)), 1) for it in (GE, *checking))
    P, *Q = ((a * np.exp(ln_p[:, None, None])).sum(axis=0) for a in activities)
    apart = np.median(abs(np.log(P / np.array(Q))), axis=2).max(axis=1).min(axis=0)
    allowed = _ROUGHLY_APART if acid else _LIQUIDS_APART
    limits += _trusted(T, apart <= allowed, _differs(checks[0][0], allowed), "V")
    # Dimers change the volatility, so Raoult's law does not tell where an acid's azeotrope lies.
    return limits + list(_edge_azeotrope(request, GE, T, ln_p) if request.n == 2 and not acid else ())


def _differs(model: Model, by: float) -> str:
    return (
        f"This prediction is doubtful: {model.title} gives pressures that differ by more than {by:.0%}. "
        "Compare with " + argument("model", model.name) + ", or fit measured data."
    )


def _is_guess(part: Part) -> bool:
    return any(not (limit.phase or limit.T or limit.P) for limit in part.limits)


def _compared_equations(
    request: Request, model: Model, first: Part, others: Iterator[tuple[Model, Part]]
) -> Iterator[Limit]:
    """Two equations are compared by the fugacities in their liquids, which needs no phase equilibrium."""
    found = [it for it in request.found if it]
    yield ROUGH_GAP
    if _is_guess(first):
        return
    second = next((it for it in others if it[0].equation_of_state and not _is_guess(it[1])), None)
    if second is None:
        if not any(it.is_gas for it in found):
            yield _UNCHECKED
        elif rough := [it.name for it in found if it.omega is None or it.omega > _SIMPLE_MOLECULE]:
            note = f"{model.title} often misses the solubility of gases in liquids like {rough[0]} by 10% or more. "
            yield Limit(note + _UNCHECKED.note, phase="V")
        return
    Tc = max(it.critical_point[0] for it in found if it.critical_point)
    T = np.geomspace(max(0.35 * Tc, *(0.9 * (it.Tm or 0) for it in found)), 0.9 * Tc, 20 if request.n <= 4 else 8)
    x = _lines(request.n, np.linspace(0.1, 0.9, 9 if request.n <= 4 else 3))[..., None]
    P, Q = ((x * np.exp(liquid_fugacities(part, it, x, T))).sum(axis=0) for it, part in ((model, first), second))
    apart = np.ma.median(np.ma.masked_invalid(abs(np.log(P / Q))), axis=1).max(axis=0)
    if (known := ~np.ma.getmaskarray(apart)).any():
        yield from _trusted(T[known], apart.data[known] <= _ROUGHLY_APART, _differs(second[0], _ROUGHLY_APART), "V")


def _edge_azeotrope(request: Request, GE: Function, T: Array, ln_p: Array) -> Iterator[Limit]:
    """An azeotrope that leaves the diagram in a vacuum. A tenth of ln γ then decides whether it is there."""
    x = _lines(2, np.array([0, _NEAR_EDGE, 1 - _NEAR_EDGE, 1]))[:, 0, :, None]
    ratio = -np.diff(ln_gamma(GE, x, T), axis=0)[0]
    ln_alpha = ratio + ln_p[0] - ln_p[1]
    for i, end, inside in ((0, 0, 1), (1, 3, 2)):
        frail = (ln_alpha[end] * ln_alpha[inside] < 0) & (abs(ln_alpha[end]) < 0.1 * abs(ratio[end]))
        if (cold := T[1:][(frail & (ln_p[i] < math.log(0.5)))[:-1]]).size:
            note = (
                f"Below about {cold[-1]:.0f} K the model cannot tell whether there is an azeotrope near pure "
                f"{request.names[i]}. Check against measured data."
            )
            yield outside(cold[-1], math.inf, note, "V")


def _missing_gap(request: Request, GE: Function) -> Iterator[Limit]:
    """A liquid that nearly splits. Group methods often put a critical solution temperature 50 K too low."""
    if request.n > 4:
        return
    T, steps = np.arange(200.0, _ROOM + 1, 5), np.linspace(0.03, 0.97, 32)
    x = _lines(request.n, steps)[..., None]
    G = GE(x, T, 1.0) / (R * T)
    s = steps[1:-1, None]
    stability = (1 + s * (1 - s) * np.diff(G, 2, axis=1) / (steps[1] - steps[0]) ** 2).min(axis=1)
    for pair, least in zip(itertools.combinations(request.names, 2), stability, strict=True):
        # Where the model does split at room temperature, the gap has its own warning.
        if least[-1] > 0 and (near := T[least < _NEAR_SPLITTING]).size and near[-1] > 250:
            note = (
                f"Below about {near[-1]:.0f} K {' and '.join(pair)} are close to splitting into two liquids, and the "
                "real ones may do so. Check against measured solubilities."
            )
            yield outside(near[-1], math.inf, note, "L")


def _freezing(request: Request, part: Part, GE: Function, other: Function | None) -> Iterator[Limit]:
    """For each solid, the T below which an error of a quarter in ln γ, or the second model, moves its curve much."""
    for i, (name, found) in enumerate(zip(request.names, request.found, strict=True)):
        Tm, Hm = ({**part.names, **request.given}[f"{key}{i + 1}"] for key in ("Tm", "Hm"))
        if not (isinstance(Tm, float) and isinstance(Hm, float)):
            continue
        T, corner = Tm * np.linspace(0.995, 0.5, 100), np.eye(request.n)[i]
        own = np.exp(-Hm / R * (1 / T - 1 / Tm))  # the ideal solubility
        x = np.outer(corner, own) + np.outer((1 - corner) / (request.n - 1), 1 - own)
        ln = ln_gamma(GE, x, T)[i]
        error = np.maximum(abs(ln) / 4, abs(ln - ln_gamma(other, x, T)[i]) if other else 0) * R * T**2 / Hm
        cold = T < (_COLDEST_WATER if found and found.formula == "H2O" else 0)
        if (doubtful := T[(error > _FREEZING_ERROR) | cold]).size:
            note = (
                f"Below about {doubtful[0]:.0f} K the freezing curve of {name} may be wrong by many kelvins, since the "
                "liquid's model was fitted to boiling points. Fit it to measured freezing points."
            )
            yield outside(doubtful[0], math.inf, note, f"S{i + 1}")
