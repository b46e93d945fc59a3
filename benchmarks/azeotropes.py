"""The azeotropes that `mixture` predicts, beside those in measured data. docs/validation.md sums them up.

GIBBSMAP_MEASURED names the folder that holds kdb/ and kdb-awkward/.
"""

import csv
import json
import os
import warnings
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial

import gibbsmap
from gibbsmap import units

# Those of the awkward files that hold no error of units or typing, and that kdb/ does not cover.
MORE = {
    "kdb-awkward/kdb2812.csv": ["water", "1-butanol"],
    "kdb-awkward/kdb3656.csv": ["butanone", "cyclohexane"],
    "kdb-awkward/kdb4284.csv": ["benzene", "hexafluorobenzene"],
}
MODELS = {"default": None, "Dortmund": "unifac-dortmund"}


def read(path):
    """T in K, P in bar, x1 and y1, in order of x1."""
    header, *rows = csv.reader(path.read_text().splitlines())
    table = np.array([[float(cell or "nan") for cell in row[:4]] for row in rows])
    T, P, x, y = table[np.argsort(table[:, 2])].T
    T_unit, P_unit = (name.split(",")[1] for name in header[:2])
    return units.to_base(T, T_unit, "T"), units.to_base(P, P_unit, "P"), x, y


def measured(level, x, y):
    """(x1, level) of each azeotrope: where y - x changes sign, or without y where the level has an extreme."""

    def parabola(values, around):
        near = np.argsort(np.abs(x - around))[:5]
        return Polynomial.fit(x[near], values[near], 2)

    inside = (x > 0) & (x < 1)
    if np.isnan(y[inside]).any():
        peaks = [i for i in (level.argmin(), level.argmax()) if 1 < i < len(x) - 2]
        places = [parabola(level, x[i]).deriv().roots()[0] for i in peaks]
    else:
        at, gap = x[inside & (y != x)], (y - x)[inside & (y != x)]
        changes = np.flatnonzero(gap[:-1] * gap[1:] < 0)
        places = [at[i] - gap[i] * (at[i + 1] - at[i]) / (gap[i + 1] - gap[i]) for i in changes]
    return [(place, parabola(level, place)(place)) for place in places]


def predicted(names, model, axis, fixed):
    """The model's name, and (x1, level) of each azeotrope and heteroazeotrope."""
    system = gibbsmap.mixture(*names, model=model)
    diagram = system.diagram(**{"P" if axis == "T" else "T": fixed})
    points = [p for p in diagram.points if p.kind in ("congruent", "three-phase") and "azeotrope" in p.name]
    found = sorted((p.compositions[p.phases.index("V"), 0], getattr(p, axis)) for p in points)
    return "NRTL" if "NRTL" in system.description else "UNIFAC", found


def cell(found, axis):
    level = "{:.2f} K" if axis == "T" else "{:.2f} kPa"
    return "; ".join(f"{x:.3f}, {level.format(v * (1 if axis == 'T' else 100))}" for x, v in found) or "none"


def main():
    if not os.environ.get("GIBBSMAP_MEASURED"):
        print("Skipped: set GIBBSMAP_MEASURED to the folder of measured data.")
        return
    folder = Path(os.environ["GIBBSMAP_MEASURED"])
    sets = {f"kdb/{case['file']}": case["components"] for case in json.loads((folder / "kdb/fits.json").read_text())}
    warnings.simplefilter("ignore", gibbsmap.GibbsmapWarning)
    print("| Set | Mixture | At | Measured | Default | Its model | Dortmund |\n|---|---|---|---|---|---|---|")
    errors, right = {label: [] for label in MODELS}, dict.fromkeys(MODELS, 0)
    for file, names in (sets | MORE).items():
        T, P, x, y = read(folder / file)
        axis, level, fixed = ("P", P, T.mean()) if np.ptp(T) < 0.1 else ("T", T, P.mean())
        truth = measured(level, x, y)
        at = f"{fixed:.2f} K" if axis == "P" else f"{100 * fixed:.1f} kPa"
        row = [Path(file).stem.removeprefix("kdb"), ", ".join(names), at, cell(truth, axis)]
        for label, model in MODELS.items():
            try:
                used, found = predicted(names, model, axis, fixed)
            except gibbsmap.GibbsmapError:
                row += ["**no parameters**", *["none"] * (model is None)]
                continue
            misses = [abs(a[0] - b[0]) for a, b in zip(found, truth, strict=False)]
            if len(found) == len(truth):
                right[label] += 1
                errors[label] += misses
            miss = len(found) != len(truth) or max(misses, default=0) > 0.05
            row += [f"**{cell(found, axis)}**" if miss else cell(found, axis), *[used] * (model is None)]
        print(f"| {' | '.join(row)} |")
    print()
    for label, misses in errors.items():
        print(
            f"- {label.capitalize()}: the right number of azeotropes in {right[label]} of {len(sets | MORE)} sets; "
            f"there x1 is off by {np.median(misses):.3f} in the median and {max(misses):.3f} at most."
        )


if __name__ == "__main__":
    main()
