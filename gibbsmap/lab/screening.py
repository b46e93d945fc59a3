"""Quick looks at a set that has just been read, for the faults that tables really have. No model is fitted."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from .. import units
from ..records import Array
from ..substances.pure import known
from .data import Data

_P_UNITS = ("Pa", "hPa", "kPa", "bar", "MPa", "mmHg", "psi")


def doubts(data: Data) -> list[str]:
    if data.kind == "liquidus":
        melting = [found.Tm for name in data.components if (found := known(name)) and found.Tm]
        return _ends_swapped(data, data.T, melting[::-1], 3.0, "melting points") if len(melting) == 2 else []
    if data.kind == "density":
        pure = [1e3 * found.density for name in data.components if (found := known(name)) and found.density]
        return _ends_swapped(data, data.density, pure[::-1], 30.0, "densities") if len(pure) == 2 else []
    if data.kind != "vle":
        return []
    found = []
    equations = [it.vapour_pressure for name in data.components if (it := known(name)) and it.has_vapour_pressure]
    if len(equations) == 2:
        p = np.stack([equation(data.T) for equation in equations], axis=1)
        found = wrong_scale(data, p) or swapped(data, p)
        if found and "_unit" in found[0] and not any(data.unit("T") == unit for unit in ("°C", "°F")):
            hot = np.stack([equation(data.T + 273.15) for equation in equations], axis=1)
            if np.median(data.T) < 250 and not wrong_scale(data, hot):
                found = ['The temperatures look like Celsius, not kelvin. Give T_unit="°C", or the unit with T=.']
    runs = data.runs()
    return found + [message for run in runs[:20] for message in _strays(run)]


def wrong_scale(data: Data, p: Array) -> list[str]:
    """A liquid boils at no more than p1 + p2, and hardly below a third of the lesser."""
    with np.errstate(all="ignore"):
        ratio = data.P / (data.x1 * p[:, 0] + data.x2 * p[:, 1])
        above, below = np.median(data.P / p.sum(axis=1)), np.median(data.P / p.min(axis=1))
    pure = ratio[~data.mixed]
    if above < 1.5 and below > 0.25 and not (len(pure) > 1 and (pure.min() > 3 or pure.max() < 1 / 3)):
        return []
    factor = float(np.median(pure if len(pure) else ratio))
    if not 1e-12 < factor < 1e12:
        return ["At these temperatures the components cannot boil at these pressures. Check T_unit= and P_unit=."]
    stated = units.scale(data.unit("P"), "P")[0]
    misses = {unit: abs(np.log(factor * units.scale(unit, "P")[0] / stated)) for unit in _P_UNITS}
    unit = min(misses, key=misses.__getitem__)
    remedy = "Check the components, T_unit= and P_unit=."
    if misses[unit] < 0.7 and unit != data.unit("P"):
        factor = stated / units.scale(unit, "P")[0]
        remedy = f'They are read in {data.unit("P")} but look like {unit}: if so, give P_unit="{unit}".'
    size = f"{float(f'{max(factor, 1 / factor):.3g}'):g} times too {'high' if factor > 1 else 'low'}"
    return [f"The pressures are about {size} for the vapour pressures of {' and '.join(data.components)}. {remedy}"]


def _misfit(data: Data, p: Array) -> tuple[float, float]:
    """How far the ends are from these vapour pressures, and how far the area under ln(γ1/γ2) is from zero."""
    ends = [
        abs(np.log(data.P[i] / p[i, k])) - 25 * (1 - x[i]) * bool(x[i] < 1)
        for k, x in enumerate((data.x1, data.x2))
        if x[i := int(np.argmax(x))] > 0.98
    ]
    area, x, y = 0.0, data.x1[data.paired], data.y1[data.paired]
    if len(np.unique(x)) >= 4 and x.min() < 0.3 and x.max() > 0.7:
        ln_ratio = np.log(y * (1 - x) / (x * (1 - y)) * p[data.paired, 1] / p[data.paired, 0])
        area = abs(legendre.legfit(2 * x - 1, ln_ratio, min(3, len(np.unique(x)) - 3))[0])
    elif len(np.unique(data.x1)) >= 5 and np.ptp(data.x1) > 0.6 and len(ends) < 2:
        # Without vapours: a smooth ln(P/P_Raoult) must head for zero at both ends.
        excess = np.log(data.P / (data.x1 * p[:, 0] + data.x2 * p[:, 1]))
        left, right = legendre.legval([-1, 1], legendre.legfit(2 * data.x1 - 1, excess, 3))
        area = max(0.0, abs(left - right) / 2 - float(np.ptp(excess)) / 3)
    return max([0.0, *ends]), float(area)


def swapped(data: Data, p: Array) -> list[str]:
    """Whether the points suit the vapour pressures far better with the components the other way round."""
    if not np.all((p > 0) & np.isfinite(p)):
        return []
    (ends, area), (other_ends, other_area) = _misfit(data, p), _misfit(data, p[:, ::-1])
    if (ends > 0.012 and other_ends < ends / 3 and other_area < area + 0.05) or (
        area > 0.12 and other_area < area / 3 and other_ends <= ends + 0.005
    ):
        return [_swap_message(data, "vapour pressures")]
    return []


def _swap_message(data: Data, evidence: str) -> str:
    first, second = data.components
    return (
        f"The components look swapped: x is read as the fraction of {first}, but the pure {evidence} suggest that it "
        f"is that of {second}. If so, give the components in the other order."
    )


def _ends_swapped(data: Data, values: Array, pure: list[float], margin: float, evidence: str) -> list[str]:
    """`pure` holds the values expected at x1 = 0 and at x1 = 1."""
    if data.x1.min() > 0.05 or data.x1.max() < 0.95:
        return []
    ends = values[[np.argmin(data.x1), np.argmax(data.x1)]]
    miss, other = abs(ends - pure).max(), abs(ends - pure[::-1]).max()
    return [_swap_message(data, evidence)] if miss > margin and other < miss / 3 else []


def _strays(run: Data) -> list[str]:
    return []
