"""The liquid of a named mixture by an activity model, with whatever was not given looked up."""

from collections.abc import Sequence
from itertools import combinations

from ..errors import GibbsmapError, argument
from ..records import Limit
from ..substances import pairs
from .excess_energies import each, index, symmetric
from .parts import Part, Request, series
from .registry import Model, used
from .unifac import unifac

ROUGH_GAP = Limit(
    "The liquid splits in two. The parameters come from boiling points, so this miscibility gap is only approximate, "
    "and the real liquids may even mix. Check it against measured solubilities.",
    phase="L",
    gap=True,
)


def predicted(request: Request, model: Model) -> Part:
    """The liquid by a group method."""
    GE, names = unifac([request.substance(i, "a model's constants") for i in each(request.n)], model.name)
    source = f"Liquid: predicted by {model.title}, from the published group tables, by way of thermo."
    return Part(f"{model.title} liquid", names=names, sources=[source], limits=[ROUGH_GAP], excess=GE)


def classical(request: Request, model: Model, refitted: bool = False) -> Part:
    """The liquid by a model with constants for each pair. `refitted` takes NRTL's from nrtl.tsv, not from ChemSep."""
    assert model.form is not None
    n, given = request.n, request.given
    GE, names = model.form(n, given, model.order(request.order, given, n))
    part = Part(f"{model.title} liquid", names=names, excess=GE)

    def lacking() -> list[str]:
        return [name for name, value in used([GE], {**part.names, **given}).items() if value is None]

    if model.name in pairs.STORED_MODELS:
        part += _stored_pairs(request, model, lacking(), refitted)
    if own := [name for name in used([GE], {**part.names, **given}) if name in given]:
        part.sources.append(f"Liquid: {model.title} with given {', '.join(own)}.")
    sizes = [(letter, i) for letter in model.needs for i in each(n) if f"{letter}{i}" in lacking()]
    if model.name == "wilson" and len(sizes) == n and not all(it and it.V for it in request.found):
        # The ratio of volumes only shifts a12 and a21, so a fit loses nothing.
        part.names |= {f"V{i}": 1.0 for i in each(n)}
        part.sources.append("Liquid volumes: not all are known, so they are taken as equal.")
    elif model.name == "flory-huggins" and 0 < len(sizes) < n:
        part.names |= {f"N{i}": 1.0 for _, i in sizes}
    elif sizes:
        part.names |= {f"{letter}{i}": _size(request, letter, i) for letter, i in sizes}
        what = (
            "UNIQUAC r and q: ChemSep databank, else UNIFAC groups" if "r" in model.needs else "Liquid volumes: 25 °C"
        )
        part.sources.append(f"{what}, by way of chemicals.")
    part.sources = part.sources or [f"Liquid: {model.title}."]
    return part


def _size(request: Request, letter: str, i: int) -> float:
    """A volume, Flory's number of segments, or UNIQUAC's r or q."""
    if letter == "N":
        return round(_size(request, "V", i) / min(_size(request, "V", j) for j in each(request.n)), 4)
    found = request.substance(i, f"{letter}{i}")
    size = found.V if letter == "V" else (both := pairs.uniquac_size(found.CAS)) and both["rq".index(letter)]
    if not size:
        what = "liquid volume (cm³/mol)" if letter == "V" else f"UNIQUAC {letter}"
        raise GibbsmapError(
            f"No {what} is stored for {found.name}. Give {letter}{i} with " + argument("parameters") + "."
        )
    return size


def _stored_pairs(request: Request, model: Model, lacking: Sequence[str], refitted: bool) -> Part:
    """The stored values of each pair that lacks a parameter."""
    n, letter, part = request.n, "b" if model.name == "nrtl" else "a", Part()
    taken, missing = [], []
    for i, j in combinations(each(n), 2):
        ij, ji = index(i, j, n), index(j, i, n)
        if letter + ij not in lacking and letter + ji not in lacking:
            continue
        CAS = [request.substance(k, "a model's constants").CAS for k in (i, j)]
        pair = f"{request.names[i - 1]} with {request.names[j - 1]}"
        rows = [pairs.refitted(*key) if refitted else pairs.stored(model.name, *key) for key in (CAS, CAS[::-1])]
        if rows[0] is None or rows[1] is None:
            missing.append((pair, f"{letter}{ij}, {letter}{ji}"))
            continue
        taken.append(pair)
        if not refitted and pairs.is_outlier(model.name, *CAS):
            note = (
                f"The stored {model.title} parameters of {pair} disagree widely with the other sources. Compare with "
            )
            part.limits.append(Limit(note + argument("model", "unifac-dortmund") + ", or fit measured data."))
        for subscript, row in ((ij, rows[0]), (ji, rows[1])):
            part.names[letter + subscript] = row[letter]
            if "alpha" in row:
                part.names[symmetric("alpha", i, j, n)] = row["alpha"]
            if "ratio" in row:
                part.names[f"Lambda{subscript}"] = f"{row['ratio']!r}*exp(-a{subscript}/RT)"
            if "T0" in row:
                text, names = series(f"t{subscript}", ij, row["T0"], (row["c"], row["d"]), first=1)
                part.names |= names | {f"tau{subscript}": f"b{subscript}/T + {text}"}
    if missing:
        raise GibbsmapError(
            f"No {model.title} parameters are stored for {'; '.join(pair for pair, _ in missing)}. "
            f"Give {', '.join(needed for _, needed in missing)} with "
            + argument("parameters")
            + ", fit them to measured data, or predict the mixture with "
            + argument("model", "unifac-dortmund")
            + "."
        )
    if taken:
        listed = "" if n == 2 else f" for {'; '.join(taken)}"
        how = "fitted to modified UNIFAC together with" if refitted else "from"
        part.sources.append(f"Liquid: {model.title} parameters{listed} {how} {pairs.CHEMSEP}.")
        part.limits.append(ROUGH_GAP)
    return part
