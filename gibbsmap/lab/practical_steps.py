"""The boiling-point practical: from a student's sheet to activity coefficients, a model and both diagrams."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import files, units
from ..errors import GibbsmapError, GibbsmapWarning, argument, warn
from ..fitting.comparison import quiet_compare
from ..fitting.pure_pressures import pressures
from ..measured.data import Data, listed
from ..measured.plausibility import doubts
from ..models import mixture
from ..records import Array
from .consistency import gammas, quiet_check
from .practical_report import Calibration, Practical
from .practical_sheet import Sheet, mole_fraction, read_sheet, write_rows

AGREEMENT = 1.0  # K, between the readings before and after sampling
_MODELS = ("ideal", "regular", "margules", "van-laar", "wilson", "nrtl", "redlich-kister:2")
_VOLUMES = range(0, 101, 10)


def write_sheet(
    path: files.StrPath, components: Sequence[str] | None = None, *, P: float | str | None = None, example: bool = False
) -> None:
    """Write a blank sheet, csv or xlsx. With `example` it is filled with simulated measurements, and says so."""
    if example and (components or P):
        raise GibbsmapError("The example is of chloroform and hexane at 101.3 kPa. Leave out the components and P.")
    if example:
        return write_rows(path, *_simulated())
    if components is not None and (isinstance(components, str) or len(components) != 2):
        raise GibbsmapError(
            argument("components", components) + ' must be two names, such as ["chloroform", "hexane"].'
        )
    fields = dict(zip(("component1", "component2"), components or (), strict=False))
    if P is not None:
        fields["pressure"] = f"{100 * units.value(P, 'P'):.6g} kPa"
    write_rows(path, fields, [[volume] for volume in _VOLUMES])


def _simulated() -> tuple[dict[str, Any], list[list[float]]]:
    masses, densities, pure, a = (119.39, 86.17), (1.489, 0.660), (1.4459, 1.3749), 1150
    fields = {
        "note": f"Simulated data, not measurements: a regular solution of {a} J/mol with random errors",
        "component1": "chloroform",
        "component2": "hexane",
        "pressure": "101.3 kPa",
        **{f"molarmass{i}": M for i, M in enumerate(masses, 1)},
        **{f"density{i}": d for i, d in enumerate(densities, 1)},
    }
    phi2 = np.array(_VOLUMES) / 100
    system = mixture("chloroform", "hexane", model="regular", parameters={"a": a})
    boiling = system.bubble(mole_fraction(phi2, masses, densities), P=1.013)
    condensate = mole_fraction(boiling.vapour[:, 1], densities, masses)  # the inverse has M and d exchanged
    noise = np.random.default_rng(1).normal(size=(4, len(phi2)))
    T = np.round(boiling.T - 273.15 + 0.08 * noise[:2] + [[-0.05], [0.05]], 1)
    n = np.round(pure[0] + (pure[1] - pure[0]) * np.array([phi2, condensate]) + 2e-4 * noise[2:], 4)
    return fields, [[volume, *row] for volume, row in zip(_VOLUMES, np.vstack([T, n]).T.tolist(), strict=True)]


def _calibrate(sheet: Sheet) -> Calibration:
    has = ~np.isnan(sheet.indices[:, 0])
    phi2, n = sheet.phi2[has], sheet.indices[has, 0]
    if len(np.unique(phi2)) < 3:
        raise GibbsmapError(f"{sheet.source}: the calibration needs the refractive index of 3 mixtures. Fill in more.")
    slope, intercept = np.polyfit(phi2, n, 1)
    squares = float(np.sum((intercept + slope * phi2 - n) ** 2))
    scatter = math.sqrt(squares / (len(n) - 2))
    if abs(slope) < max(5 * scatter, 1e-3):
        worst = sheet.lines[has][np.argmax(abs(intercept + slope * phi2 - n))]
        raise GibbsmapError(
            f"{sheet.source}: the refractive index changes by {abs(slope):.2g} from one liquid to the other, and "
            f"scatters by {scatter:.2g}, so it cannot give the composition. "
            f"Check the indices, first on {sheet.place} {worst}."
        )
    return Calibration(float(intercept), float(slope), scatter, 1 - squares / float(np.var(n) * len(n)))


def _measurements(sheet: Sheet, line: Calibration, cautions: list[str]) -> tuple[Array, Array]:
    """The condensates' φ2 and the boiling temperatures; NaN, with a warning, where a row cannot give one."""

    def caution(rows: Any, message: str) -> None:
        if rows.any():
            cautions.append(message.format(listed(sheet.place, sheet.lines[rows])))

    off = abs(sheet.indices[:, 0] - line.intercept - line.slope * sheet.phi2)
    caution(
        off > max(5 * np.nanmedian(off), 0.03 * abs(line.slope)),
        "Check the mixture's index on {}: it is far off the line.",
    )
    both = ~np.isnan(sheet.indices).any(axis=1)
    if len(np.unique(sheet.phi2[both])) >= 5:
        mixture_misfit, condensate_misfit = np.polyfit(sheet.phi2[both], sheet.indices[both], 1, full=True)[1]
        if condensate_misfit < mixture_misfit / 10:
            cautions.append(
                "The columns of refractive index look swapped: the values of the condensate lie on a straight line, "
                "but those of the mixture do not."
            )
    pure = (sheet.phi2 == 0) | (sheet.phi2 == 1)
    condensate = np.where(pure, sheet.phi2, (sheet.indices[:, 1] - line.intercept) / line.slope)
    outside = ~pure & ~((condensate > 0) & (condensate < 1))
    caution(outside, "No vapour is found for {}: the condensate's index is missing, or beyond the pure liquids'.")
    difference = abs(sheet.readings[:, 0] - sheet.readings[:, 1])
    caution(difference > AGREEMENT + 1e-9, "Left out, since the two temperatures differ by more than 1 K: {}.")
    caution(np.isnan(difference), "Left out, since a temperature is missing: {}.")
    T = np.where(difference <= AGREEMENT + 1e-9, sheet.readings.mean(axis=1), np.nan)
    return np.where(outside, np.nan, condensate), T


def practical(
    sheet: Any,
    components: Sequence[str] | None = None,
    psat: Any = None,
    *,
    P: float | str | None = None,
    T: float | str | None = None,
    T_unit: str | None = None,
    T_error: float = 0.3,
    y_error: float | None = None,
    skip: Sequence[int] = (),
) -> Practical:
    """Work a student's sheet through every step. `.save("report.html")` writes the report.

    `components`, `P` and `T_unit` take the place of the sheet's own. `T` is that of the P-x-y diagram: by default the
    mean boiling temperature. A model describes the data if its rms residuals are within `T_error`, in K, and
    `y_error`, which by default is twice the calibration's scatter in composition, and at least 0.015.
    """
    for name, error in (("T_error", T_error), ("y_error", 1 if y_error is None else y_error)):
        if not isinstance(error, numbers.Real) or not 0 < float(error) < math.inf:
            raise GibbsmapError(argument(name, error) + " must be a positive number.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GibbsmapWarning)
        read = read_sheet(sheet, components, P, T_unit, skip)
        cautions = list(read.warnings)
        line = _calibrate(read)
        condensate, boiling = _measurements(read, line, cautions)
        x2, y2 = (mole_fraction(phi2, read.molar_masses, read.densities) for phi2 in (read.phi2, condensate))
        count, used = len(x2), ~np.isnan(boiling)
        arrays = boiling, np.full(count, read.P), 1 - x2, 1 - y2, np.full(count, np.nan), np.full(count, "")
        rows = Data("vle", read.components, *arrays, read.lines, read.source, read.place, read.display)
        data = rows[used]
        if np.count_nonzero(data.paired) < 3:
            raise GibbsmapError(f"{read.source} needs 3 mixtures with a temperature and a vapour. {' '.join(cautions)}")
        cautions += doubts(data)
        found = pressures(data, psat)
        p, gamma, paired = np.full((count, 2), np.nan), np.full((count, 2), np.nan), used & rows.paired
        p[used] = found(data.T)
        gamma[paired] = gammas(rows[paired], p[paired])
        middle = paired & (x2 >= 0.25) & (x2 <= 0.75)
        ratios = units.R * boiling[middle, None] * np.log(gamma[middle]) / np.column_stack([x2, 1 - x2])[middle] ** 2
        regular = tuple(ratios.mean(axis=0).tolist()) if middle.any() else (math.nan, math.nan)

        errors = float(T_error), y_error or max(0.015, 2 * line.scatter / abs(line.slope))
        comparison = quiet_compare(data, _MODELS, psat, y_weight=1.0)
        fits = sorted(comparison.fits, key=lambda fit: (len(fit.parameters), fit.aicc))
        adequate = tuple((fit.rms_T or 0) <= errors[0] and fit.rms_y <= errors[1] and not fit.splits for fit in fits)
        kept = fits[adequate.index(True)] if any(adequate) else comparison.best
        if not any(adequate):
            cautions.append(
                f"No model describes the data within the errors of {errors[0]:.2g} K in T and {errors[1]:.2g} in "
                "y. Look for a misreading; if the measurements are less precise, give a larger "
                + argument("T_error")
                + " or "
                + argument("y_error")
                + "."
            )
        isotherm = kept.system.diagram(T=round(data.T.mean() - 273.15) + 273.15 if T is None else units.value(T, "T"))
        checked = quiet_check(data, psat)
        if failed := [test.name for test in checked.tests if test.passed is False]:
            cautions.append(f"The points fail a test of consistency: {'; '.join(failed)}. Check the readings.")
    cautions += [item.message.said for item in caught if isinstance(item.message, GibbsmapWarning)]
    said = tuple(dict.fromkeys([*cautions, *kept.warnings]))
    for message in said:
        warn(message)
    steps = line, x2, condensate, y2, boiling, p, gamma, regular, checked
    return Practical(read, *steps, tuple(fits), adequate, kept, errors, isotherm, (*read.notes, *kept.notes), said)
