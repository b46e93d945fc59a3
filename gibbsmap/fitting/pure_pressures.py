"""The vapour pressures that go with a set of boiling points."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import GibbsmapError, argument
from ..measured import plausibility
from ..measured.data import Data
from ..models import usual_vapour, vapour_pressures
from ..models.pressures import pressure_entries
from ..models.vapours import is_acid
from ..records import Array
from ..substances import VapourPressure
from ..substances.pure import known
from .diagnosis import above_critical

_DOUBTFUL_SCALE, _WRONG_SCALE = 1.05, 2.0
_ISOTHERMAL = 0.1  # K
_LOW = 0.01  # bar
HIGH_PRESSURE = 5.0  # bar; above it a vapour is not taken as ideal


@dataclass(frozen=True)
class Pressures:
    equations: tuple[VapourPressure, ...]
    notes: list[str]
    warnings: list[str]
    anchors: tuple[int, ...]

    def __call__(self, T: Array) -> Array:
        """Points by components, in bar."""
        return np.stack([np.broadcast_to(equation(T), np.shape(T)) for equation in self.equations], axis=-1)


def vapour_for(data: Data, psat: Any, vapour: str | None) -> str:
    """The vapour that is asked for. Else dimers with an acid, virial above 5 bar; but ideal beside given pressures."""
    if vapour is not None:
        return str(vapour)
    if psat is not None:
        return "ideal"
    if any(is_acid(known(name)) for name in data.components):
        return "dimers"
    return usual_vapour(data.components) if data.P.max() > HIGH_PRESSURE else "ideal"


def _stored(name: str) -> bool:
    return bool((found := known(name)) and found.has_vapour_pressure)


def pressures(data: Data, psat: Any) -> Pressures:
    """The vapour pressures: given ones as they are, and looked-up ones scaled to the measured pure ends."""
    entries = pressure_entries(data.components, psat)
    measured = [entry is None and not _stored(name) for name, entry in zip(data.components, entries, strict=True)]
    for i in np.flatnonzero(measured).tolist():
        pure = data.x1 == 1 - i
        if np.ptp(data.T) <= _ISOTHERMAL and pure.any():
            entries[i] = float(data.P[pure].mean())
        elif not data.named:
            raise GibbsmapError(
                f"{data.source} does not name both components, so their vapour pressures cannot be looked up. Name "
                "them with " + argument("components") + " when you read it, or give " + argument("psat") + "."
            )
    equations = list(vapour_pressures(data.components, entries))
    warnings: list[str] = []
    notes, anchors = [], [0, 0]
    p = Pressures(tuple(equations), [], [], ())(data.T)
    if not np.all((p > 0) & np.isfinite(p)):
        raise GibbsmapError(
            "A vapour pressure is not a positive number at every measured T. Check "
            + argument("psat")
            + " and "
            + argument("T_unit")
            + "."
        )
    gas = above_critical(data)
    warnings += [gas] * bool(gas and entries == [None, None])
    if wrong := plausibility.wrong_scale(data, p):
        if gas and entries == [None, None]:
            raise GibbsmapError(gas)
        if entries == [None, None]:
            raise GibbsmapError(
                f"{data.source}: " + wrong[0] + " To fit them as they are, give " + argument("psat") + "."
            )
        warnings += [wrong[0] + " Check " + argument("psat") + " too: it is in bar."]
    for i, (name, equation) in enumerate(zip(data.components, equations, strict=True)):
        pure = data.x1 == 1 - i
        if measured[i]:
            notes.append(
                f"No vapour pressure is stored for {name}; that on {data.where(pure)} is used, at this T only."
            )
            equations[i] = dataclasses.replace(equation, source="the measured pure liquid")
            anchors[i] = int(pure.sum())
            continue
        if entries[i] is not None:
            notes.append(f"The vapour pressure of {name} is used as given.")
            if not isinstance(equation.text, str) and np.ptp(data.T) > _ISOTHERMAL:
                warnings.append(
                    f"T varies, but the vapour pressure of {name} is one number. Give "
                    + argument("psat")
                    + " as text in T."
                )
            continue
        if not pure.any():
            notes.append(
                f"The vapour pressure of {name} is looked up and not scaled, since the pure liquid was not measured."
            )
            continue
        ln_ratio, inverse = np.log(data.P[pure] / p[pure, i]), 1 / data.T[pure]
        # Pure points at several temperatures fix the slope too.
        b, a = np.polyfit(inverse, ln_ratio, 1) if np.ptp(data.T[pure]) > 5 else (0.0, ln_ratio.mean())
        factor = math.exp(ln_ratio.mean())
        said = f"The looked-up vapour pressure of {name} is scaled by {factor:.5g} to match {data.where(pure)}."
        # Below 1 kPa the stored equations are extrapolated, and a gauge is at its limit.
        uncertain = max(p[pure, i].max(), data.P[pure].max()) < _LOW and not plausibility.swapped(data, p)
        if uncertain and abs(ln_ratio.mean()) > math.log(_DOUBTFUL_SCALE):
            said += " Vapour pressures as low as this are uncertain."
        elif abs(ln_ratio).max() > math.log(_WRONG_SCALE):
            remedy = " ".join(plausibility.swapped(data, p)) or "Check the components, their order and the units."
            raise GibbsmapError(
                f"{data.source}, {data.where(pure)}: pure {name} has {factor:.3g} times its looked-up vapour "
                f"pressure. {remedy} To fit the points as they are, give " + argument("psat") + "."
            )
        notes.append(said)
        if abs(ln_ratio.mean()) > math.log(_WRONG_SCALE if uncertain else _DOUBTFUL_SCALE):
            warnings.append(f"{said} That is a lot: check the components, their order and the units.")
        equations[i], anchors[i] = _scaled(equation, float(a), float(b)), int(pure.sum())
    return Pressures(tuple(equations), notes, warnings, tuple(anchors))


def _scaled(equation: VapourPressure, a: float, b: float) -> VapourPressure:
    """p·exp(a + b/T)."""
    factor = f"exp({a!r} + {b!r}/T)" if b else repr(math.exp(a))
    return VapourPressure(
        f"{factor}*({equation.text})",
        f"{equation.source}, scaled to the measured pure liquid",
        equation.range,
        lambda T: equation.ln_p(T) + a + b / T,
    )
