"""The tables of docs/volatility.md and docs/densities.md, from the measurements in the folder GIBBSMAP_MEASURED."""

import json
import math
import os
import statistics
import warnings
from pathlib import Path

from gibbsmap import GibbsmapError, GibbsmapWarning, lab

# The other sets with measured vapours and one liquid: the components, and the options of read_data.
SETS = {
    "as-saved/Kamihama2012.tsv": (["ethanol", "water"], {}),
    "as-saved/Pxy1.csv": (["diisopropyl ether", "1-propanol"], {}),
    "as-saved/bubble_point.csv": (["ethanol", "water"], {"T_unit": "K", "P_unit": "Pa"}),
    "as-saved/acetone - chloroform.csv": (["acetone", "chloroform"], {"P": "1 atm"}),
    "as-saved/benzene-dmac.csv": (["benzene", "dimethylacetamide"], {"P": "1 atm"}),
    "kdb-awkward/kdb4582.csv": (["butanone", "benzene"], {"skip": [28]}),
    "kdb-awkward/kdb3656.csv": (["butanone", "cyclohexane"], {}),
    "kdb-awkward/kdb4284.csv": (["benzene", "hexafluorobenzene"], {}),
}
# x1, t in °C and P in kPa: the method's published estimate, and the measurement quoted with it.
AZEOTROPES = {
    "ethanol": ((0.450, 55, 58.0), (0.407, 49.3, 55.9)),
    "1-propanol": ((0.200, 55, 61.0), (0.198, 58, 57.0)),
    "benzene": ((0.420, 40, 27.5), (0.493, 40, 27.5)),
}
TIE = 1.05  # residuals within this ratio count as equal


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def rms(data, form, degree):
    try:
        return lab.correlate(data, form, degree).rms_y
    except GibbsmapError:
        return math.inf


def dykyj(folder):
    listed = json.loads((folder / "kdb/fits.json").read_text(encoding="utf-8"))
    files = {f"kdb/{case['file']}": (case["components"], {}) for case in listed} | SETS
    sets = [lab.read_data(folder / name, names, **options) for name, (names, options) in files.items()]
    sets = [data for data in sets if data.paired.sum() >= 8]
    found = [
        [rms(data, *form) for n in (1, 2) for form in (("hala", n), ("dykyj", n), ("dodge", 2 * n))] for data in sets
    ]
    header = [f"{form} {count}" for count in (3, 5) for form in ("Hála", "Dykyj", "Dodge")]
    cells = [[f"{1e3 * value:.2f}" if value < math.inf else "no fit" for value in row] for row in found]
    table(["Set", "Points", *header], [[d.title, d.paired.sum(), *row] for d, row in zip(sets, cells, strict=True)])
    rows = []
    for count, i in ((3, 0), (5, 3)):
        ratios = [row[i + 1] / row[i] for row in found if max(row[i : i + 2]) < math.inf]
        better, worse = sum(r < 1 / TIE for r in ratios), sum(r > TIE for r in ratios)
        lacking = [sum(row[j] == math.inf for row in found) for j in (i + 1, i)]
        rows.append([count, better, len(ratios) - better - worse, worse, f"{statistics.median(ratios):.2f}", *lacking])
    header = ["Dykyj better", "Equal", "Hála better", "Median Dykyj/Hála", "No Dykyj fit", "No Hála fit"]
    table(["Constants", *header], rows)


def densities(folder):
    rows = []
    for name, (published, measured) in AZEOTROPES.items():
        data = lab.read_data(next(folder.glob(f"density/{name}-cyclohexane*")))
        found = lab.pceas(data, f"{published[1]} °C")
        x1, P = found.azeotropes[0]
        points = (f"{x:.3f}, {t:g}, {p:.1f}" for x, t, p in ((x1, published[1], 100 * P), published, measured))
        rows.append([name, f"{found.points.T[0]:g}", f"{found.solvation:.3f}", *points])
    table(["With cyclohexane", "Densities at (K)", "λ", "gibbsmap", "Published estimate", "Measured"], rows)


def main():
    if not (folder := os.environ.get("GIBBSMAP_MEASURED")):
        return print("skipped: set GIBBSMAP_MEASURED to the folder of measured data")
    warnings.simplefilter("ignore", GibbsmapWarning)
    dykyj(Path(folder))
    densities(Path(folder))


if __name__ == "__main__":
    main()
