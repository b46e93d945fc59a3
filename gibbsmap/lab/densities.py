"""Azeotropes estimated from densities: the PCEAS method. It is an empirical recipe, not thermodynamics.

PCEAS stands for Phase Chart Eutectic and Azeotropic Systems.
"""

from __future__ import annotations

import dataclasses
import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, warn
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..measured.data import Data, fraction_axis, require, tabled
from ..models import find_model, from_azeotrope, mixture, vapour_pressures
from ..plot import Axis, Chart, Panel, Series
from ..plot.diagram import diagram_panel
from ..records import Array, Limit
from ..results import Drawn
from ..system import System
from .excess_volume import (
    INSIDE,
    check_curves,
    closest_approach,
    effective,
    excess_volumes,
    fitted_series,
    gammas,
    series,
    shift,
)

ESTIMATE = (
    "This is an estimate from densities (PCEAS), not thermodynamics. The method finds an azeotrope in every mixture, "
    "whether it has one or not."
)
_UNSCALED = (
    "Densities alone do not fix the scale of the pressures, nor whether the azeotrope boils lowest or highest. So only "
    "its composition is given, and the P-x-y diagram is not to be trusted. One mixture's measured pressure fixes both"
)
_MODELS = ("scatchard-hamer", "van-laar", "redlich-kister")


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Drawn):
    """Each step of the method. `azeotropes` are pairs of x1 and P in bar; the first fixes `constants` and `system`.

    `VE` is in cm³/mol at the `points`, and `coefficients` are the Ak of its fit in `z1`. `solvation` is λ.
    Without a `measured` pressure only x1 is an estimate: P, `constants` and `system` then have no determined scale.
    """

    points: Data
    T: float
    p: tuple[float, float]
    VE: Array
    solvation: float
    coefficients: Array
    b: float
    azeotropes: tuple[tuple[float, float], ...]
    constants: dict[str, float]
    system: System
    measured: tuple[float, float] | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def z1(self) -> Array:
        return effective(self.points.x1, self.solvation)

    @property
    def association(self) -> float:
        """λ/b, the vapour's association ratio."""
        return self.solvation / self.b

    def gamma(self, z1: Any) -> Array:
        """The method's own γ1 and γ2, on the last axis, before the shift. They do not tend to 1."""
        return gammas(self.coefficients, np.asarray(z1, dtype=float), self.p)

    def h(self, z1: Any) -> Array:
        """The method's own check: h1 = p2·VE and h2 = z1·p1·V1E + z2·p2·V2E, on the last axis, in bar cm³/mol."""
        return check_curves(self.coefficients, np.asarray(z1, dtype=float), self.p)

    @property
    def closest(self) -> float | None:
        """The z1 at which h1 and h2 come closest; None if they do so only in the pure liquids."""
        return closest_approach(self.coefficients)

    def _frame(self) -> Table:  # type: ignore[override]
        own = {"z1": self.z1, "VE (cm³/mol)": self.VE, **dict(zip(("h1", "h2"), self.h(self.z1).T, strict=True))}
        return tabled(self.points.columns(plain=True) | own)

    def _brief(self) -> str:
        return f"{' + '.join(self.points.components)}: estimated azeotrope at x1 = {self.azeotropes[0][0]:.3f}"

    def chart(self) -> Chart:
        name, z = self.points.components[0], np.linspace(0, 1, 201)
        axis = Axis(f"Effective fraction z₁ of {name}", limits=(0, 1))
        volume = [
            Series("fit", z, z * (1 - z) * series(self.coefficients)(z), colour=0),
            Series("from densities", self.z1, self.VE, "circle", "black"),
        ]
        gamma, level = self.gamma(z[2:-2]), math.log10(self.p[1] / self.p[0])
        ratio = np.log10(gamma[:, 0] / gamma[:, 1])
        crossings = effective(np.array(self.azeotropes)[:, 0], self.solvation)
        ratios = [
            Series("before the shift", z[2:-2], ratio, "dotted", "grey"),
            Series("shifted by lg b", z[2:-2], ratio + math.log10(self.b), colour=2),
            Series("lg(p₂/p₁)", [0, 1], level, "dashdot", 3),
            Series("estimated azeotrope", crossings, level, "diamond", "black"),
        ]
        h = 100 * self.h(z)
        curves = [Series("h₁", z, h[:, 0], colour=4), Series("h₂", z, h[:, 1], "dashed", 5)]
        if (closest := self.closest) is not None:
            curves.append(Series("closest approach", [closest] * 2, 100 * self.h(closest), "open circle", "black"))
        panels = [
            Panel(axis, Axis("lg(γ₁/γ₂)"), ratios, title="The shifted ratio"),
            Panel(axis, Axis("Excess volume", "cm³/mol"), volume, title=f"Excess volume at {self.points.T[0]:g} K"),
            Panel(axis, Axis("h", "kPa cm³/mol"), curves, title="The method's own check"),
        ]
        title = f"{' + '.join(self.points.components)}: an estimate from densities (PCEAS)"
        if not self.measured:
            return Chart(panels, title, layout=((1, 0), (2, 0)), size=(10, 6.4))
        diagram = diagram_panel(self.system.diagram(T=self.T), component=0, P_unit="kPa")
        marks = [*diagram.series, Series("measured mixture", [self.measured[0]], [100 * self.measured[1]], "square", 3)]
        main = dataclasses.replace(
            diagram, x=fraction_axis(name), series=marks, title=f"Estimated P-x-y at {self.T:g} K"
        )
        return Chart([main, *panels], title, layout=((2, 0), (1, 0), (3, 0)), widths=(2, 3), size=(10.5, 8))

    def blocks(self) -> Iterable[Block]:
        yield f"{' + '.join(self.points.components)}: estimate at {self.T:g} K, from {len(self.points)} densities."
        rows = [["solvation ratio λ", self.solvation]]
        rows += [[f"A{k} (cm³/mol)", A] for k, A in enumerate(self.coefficients.round(6) + 0.0, 1)]
        rows += [["shift lg b", math.log10(self.b)], ["association ratio λ/b", self.association]]
        rows += [[f"p of {name} (kPa)", 100 * p] for name, p in zip(self.points.components, self.p, strict=True)]
        yield Grid(["quantity", "value"], [*rows, *(self.constants.items() if self.measured else ())])
        for x1, P in self.azeotropes:
            pressure = f", P = {100 * P:.3g} kPa" if self.measured else ""
            yield f"Estimated azeotrope: x of {self.points.components[0]} = {x1:.3f}{pressure}."
        if (closest := self.closest) is None:
            yield "The check curves h1 and h2 come closest only in the pure liquids, so they mark no azeotropic range."
        else:
            yield f"The check curves h1 and h2 come closest at x = {effective(closest, 1 / self.solvation):.2f}."
        yield from self.notes


def _constants(model: str, x1: float, P: float, T: float, p: Sequence[float], solvation: float) -> dict[str, float]:
    """The model's parameters that put an azeotrope at x1 and P, where γi = P/pi."""
    if model != "scatchard-hamer":
        return dict(from_azeotrope(model, x=1 - x1, T=T, P=P, p1=p[0], p2=p[1])[0])
    # ln γ1 = z2²·(A12 + 2·z1·(A21/λ - A12)) and its twin are linear in the constants.
    z1 = effective(x1, solvation)
    z2 = 1 - z1
    matrix = [[z2**2 * (1 - 2 * z1), 2 * z1 * z2**2 / solvation], [2 * z2 * z1**2 * solvation, z1**2 * (1 - 2 * z2)]]
    A12, A21 = np.linalg.solve(matrix, np.log(np.divide(P, p))).tolist()
    return {"A12": A12, "A21": A21, "V1": 1.0, "V2": solvation}


def _measured(given: Any) -> tuple[float, float]:
    if not isinstance(given, tuple | list) or len(given) != 2 or not (isinstance(given[0], float) and 0 < given[0] < 1):
        raise GibbsmapError(
            argument("measured") + " must be a mixture's x1, between 0 and 1, and its pressure with the unit."
        )
    return given[0], units.value(given[1], "P")


def _scaled_pressure(build: Any, measured: tuple[float, float], T: float, p: Sequence[float]) -> float:
    """The azeotrope's pressure with which the P-x curve passes through the measured point."""
    from scipy.optimize import brentq

    x1, P = measured

    def miss(azeotrope: float) -> float:
        gamma = build(azeotrope).properties("L", 1 - x1, T=T, P=P).gamma
        return math.log((x1 * gamma[0] * p[0] + (1 - x1) * gamma[1] * p[1]) / P)

    # An azeotrope lies above both vapour pressures or below both.
    for low, high in ((max(p) * (1 + 1e-9), sum(p)), (min(p) / 10, min(p) * (1 - 1e-9))):
        if miss(low) * miss(high) < 0:
            return float(brentq(miss, low, high, xtol=1e-13))
    raise GibbsmapError(
        f"No azeotrope at the estimated composition gives {P:g} bar at x1 = {x1:g}, with pure pressures of {p[0]:.4g} "
        f"and {p[1]:.4g} bar at {T:g} K. Check T and the unit; or the mixture has no azeotrope."
    )


def pceas(
    data: Data,
    T: float | str | None = None,
    psat: Any = None,
    *,
    solvation: float | None = None,
    terms: int | None = None,
    model: str = "scatchard-hamer",
    measured: tuple[float, float | str] | None = None,
    molar_masses: Sequence[float] | None = None,
) -> Estimate:
    """Estimate a binary's azeotrope and P-x-y diagram at T from its densities, of which the nearest isotherm is used.

    solvation: λ; by default the value that makes VE most nearly symmetric.
    terms: how many Ak are fitted; by default three, or fewer if γ would be negative with three.
    model: scatchard-hamer (the method's own equations in z and λ), van-laar or redlich-kister.
    measured: x1 and the pressure of one mixture at T, which fixes the scale of the pressures.
    """
    from scipy.optimize import brentq

    runs = require(data, "The PCEAS method", "density").runs()
    if T is None and len(runs) > 1:
        levels = ", ".join(f"{run.T[0]:g}" for run in runs[:12])
        raise GibbsmapError(
            f"{data.source} has densities at {levels} K. Give " + argument("T") + ", the temperature of the estimate."
        )
    kelvin = float(np.median(data.T)) if T is None else units.value(T, "T")
    points = min(runs, key=lambda run: abs(run.T[0] - kelvin))
    if (model := find_model(model).name) not in _MODELS:
        raise GibbsmapError(f"The method gives no constants of {model}. Choose from {', '.join(_MODELS)}.")
    if model == "van-laar" and measured is None:
        raise GibbsmapError(
            "van Laar's constants need a pressure beyond both pure ones. Give " + argument("measured") + ", as (x1, P)."
        )
    if solvation is not None and not (isinstance(solvation, numbers.Real) and 1e-3 < solvation < 1e3):
        raise GibbsmapError(argument("solvation", solvation) + " must be a number from 0.001 to 1000.")
    if psat is None and not data.named:
        raise GibbsmapError(
            f"{data.source} does not name both components. Give "
            + argument("components")
            + " to read_data, or "
            + argument("psat")
            + "."
        )
    equations = vapour_pressures(data.components, psat)
    p = float(equations[0](kelvin)), float(equations[1](kelvin))
    notes = [f"The densities are those at {points.T[0]:g} K."] * bool(abs(points.T[0] - kelvin) > 0.5)
    cautions = [ESTIMATE]
    if solvation is None:
        notes.append(
            "λ makes VE most nearly symmetric. That rule is gibbsmap's: the method only says that λ minimises GE."
        )

    VE = excess_volumes(points, molar_masses)
    ratio, A = fitted_series(points.x1, VE, solvation, terms)
    b = shift(A, p)

    def height(z1: Any) -> Any:
        gamma = gammas(A, np.asarray(z1), p)
        return np.log(b * gamma[..., 0] / gamma[..., 1] * p[0] / p[1])

    crossings = np.flatnonzero(np.diff(height(INSIDE) > 0))
    if not len(crossings):
        raise GibbsmapError(
            "The shifted ratio does not meet lg(p2/p1) between the pure components: there is no azeotrope."
        )
    roots = sorted((brentq(height, *INSIDE[i : i + 2], xtol=1e-14) for i in crossings), key=lambda z: abs(z - 0.5))
    azeotropes = [(effective(z, 1 / ratio), float(gammas(A, np.asarray(z), p) * p @ [z, 1 - z])) for z in roots]
    x1, P = azeotropes[0]

    def build(pressure: float) -> System:
        parameters = _constants(model, x1, pressure, kelvin, p, ratio)
        return mixture(*data.components, model=model, parameters=parameters, psat=equations)

    if point := None if measured is None else _measured(measured):
        scaled = _scaled_pressure(build, point, kelvin, p)
        notes.append(f"The measured pressure scales the method's own, {100 * P:.3g} kPa, by {scaled / P:.4g}.")
        azeotropes, P = [(x, pressure * scaled / P) for x, pressure in azeotropes], scaled
    else:
        cautions.append(f"{_UNSCALED}: give it as " + argument("measured") + ".")
    constants = _constants(model, x1, P, kelvin, p, ratio)
    if model == "scatchard-hamer":
        constants = {"A": constants["A12"] / math.log(10), "B": constants["A21"] / math.log(10)}
    record = (system := build(P)).record
    if point and system.only(["L"]).tie_lines(T=kelvin, P=P):
        cautions.append("With these constants the liquid splits, so the P-x-y diagram may not show this azeotrope.")
    limits = (*record.limits, Limit(ESTIMATE), *[Limit(f"{_UNSCALED}.")] * (point is None))
    record = dataclasses.replace(record, T=kelvin, P=None, description=f"Estimate. {record.description}", limits=limits)
    for message in cautions:
        warn(message)
    texts = tuple(notes), (*data.warnings, *cautions)
    return Estimate(
        points, kelvin, p, VE, ratio, A, b, tuple(azeotropes), constants, System.from_record(record), point, *texts
    )
