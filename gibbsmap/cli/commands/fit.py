"""From a table of measurements: fit, check, alpha and pceas."""

from typing import Annotated, Any

import typer

from ...errors import GibbsmapError, collecting
from ..application import app
from ..console import paragraph, working
from ..measurements import PairCommand, Psat, pressures, reads_data
from ..options import (
    Settings,
    number_or_text,
    settings,
)
from ..output import Output

Vapour = Annotated[
    str | None, typer.Option(help="ideal, virial or dimers. By default dimers for an acid, and virial above 5 bar.")
]


def _free(items: list[str] | None) -> dict[str, Any] | None:
    """NAME or NAME=LOW..HIGH; a lone dash frees none."""
    if items == ["-"]:
        return {}
    found = {}
    for item in items or ():
        name, sign, ends = item.partition("=")
        found[name.strip()] = tuple(map(number_or_text, ends.split(".."))) if sign else None
    return found or None


@app.command(cls=PairCommand)
@reads_data
def fit(
    data: Any,
    output: Output,
    model: Annotated[
        list[str] | None,
        typer.Option(help="A model, as wilson or redlich-kister:2. With several, or none, they are compared."),
    ] = None,
    system: Annotated[
        str | None, typer.Option(help="A system file or library name to fit, in place of a model.")
    ] = None,
    free: Annotated[
        list[str] | None, typer.Option(help="A parameter to vary: a, or a=0..10; - for none. May be repeated.")
    ] = None,
    parameters: Settings = None,
    psat: Psat = None,
    vapour: Vapour = None,
    y_weight: Annotated[float, typer.Option(help="Also fit the measured y, with this weight.")] = 0.0,
    linear_in_T: Annotated[
        bool | None, typer.Option("--linear-in-T/--no-linear-in-T", help="Let each constant change linearly with T.")
    ] = None,
    bands: Annotated[bool, typer.Option("--bands", help="Add 95% confidence bands to the diagram.")] = False,
    plot_basis: Annotated[str, typer.Option(help="The fractions that are drawn: mole or mass.")] = "mole",
) -> None:
    """Check measured points, fit a model, and draw its diagram over them.

    The output is the picture (png, svg, pdf, html), the points with residuals (csv), or the fitted system (toml).
    --basis, --T-unit and --P-unit say what the file holds. The picture has the file's units, and --plot-basis.
    """
    from ... import lab
    from ...formats.blocks import as_text

    held = settings(parameters)
    options: dict[str, Any] = {"psat": pressures(psat), "free": _free(free), "parameters": held}
    options |= {"vapour": vapour, "y_weight": y_weight, "linear_in_T": linear_in_T}
    if plot_basis not in ("mole", "mass"):
        raise GibbsmapError(f"--plot-basis {plot_basis} is unknown. Write mole or mass.")
    if system and model:
        raise GibbsmapError("Give --model or --system, not both.")
    if (free or held) and not system and len(model or ()) != 1:
        raise GibbsmapError("--free and --set name the parameters of one model. Choose it with --model.")
    paragraph(data.summary())
    if data.kind == "vle" and not system and not data.unknown:
        with collecting():  # the fit gives the same warnings
            paragraph(as_text([lab.check(data, options["psat"], vapour=vapour).verdicts()]))
    if system or len(model or ()) == 1:
        from ...loading import load

        with working("Fitting"):
            result = lab.fit(data, model[0] if model else load(str(system)), **options)
    else:
        with working("Fitting and comparing the models"):
            comparison = lab.compare(data, model or None, **options)
        paragraph(comparison.summary())
        result = comparison.best
    paragraph(result.summary())
    if len(data.runs()) == 1 and (points := result.special_points()):
        paragraph(points)
    banded = result.bands() if bands else result
    if bands:
        paragraph(banded.summary())
    for path in output.paths:
        (result if path.suffix.lower() in (".csv", ".toml") else banded).save(path, basis=plot_basis, **output.drawn)
    output.written()


@app.command(cls=PairCommand)
@reads_data
def check(data: Any, output: Output, psat: Psat = None, vapour: Vapour = None) -> None:
    """Read measured points; for boiling points give γ, GE and α, and test their consistency."""
    from ... import lab

    result = lab.check(data, pressures(psat), vapour=vapour) if data.kind == "vle" and not data.unknown else data
    paragraph(result.summary())
    output.write(result)


@app.command(cls=PairCommand)
@reads_data
def alpha(
    data: Any,
    output: Output,
    form: Annotated[str, typer.Option(help="dodge, hala, dykyj or redlich-kister.")] = "dykyj",
    degree: Annotated[int, typer.Option(help="The degree of the polynomials.")] = 1,
    denominator: Annotated[int | None, typer.Option(help="The degree of Hála's denominator, if it differs.")] = None,
    psat: Psat = None,
) -> None:
    """Correlate the relative volatility with x, and draw the y-x curve."""
    from ... import lab

    result = lab.correlate(data, form, degree if denominator is None else (degree, denominator), psat=pressures(psat))
    paragraph(data.summary())
    paragraph(result.summary())
    output.write(result)


@app.command(cls=PairCommand)
@reads_data
def pceas(
    data: Any,
    output: Output,
    T: Annotated[
        str | None, typer.Option("-T", help="The temperature of the estimate. The nearest densities are used.")
    ] = None,
    measured: Annotated[
        tuple[float, str] | None,
        typer.Option(metavar="X1 P", help="x1 and the measured vapour pressure of one mixture: 0.4 56kPa."),
    ] = None,
    solvation: Annotated[
        float | None, typer.Option(help="The solvation ratio λ. By default it makes VE most symmetric.")
    ] = None,
    terms: Annotated[int | None, typer.Option(help="The number of terms in the fit of VE; by default up to 3.")] = None,
    model: Annotated[str, typer.Option(help="scatchard-hamer, van-laar or redlich-kister.")] = "scatchard-hamer",
    molar_masses: Annotated[
        tuple[float, float] | None, typer.Option(help="In g/mol, if they cannot be looked up.")
    ] = None,
    psat: Psat = None,
) -> None:
    """Estimate an azeotrope from the densities of mixtures.

    The method is PCEAS (Phase Chart Eutectic and Azeotropic Systems). It is an empirical recipe, not thermodynamics.
    """
    from ... import lab

    options: dict[str, Any] = {"solvation": solvation, "terms": terms, "model": model, "molar_masses": molar_masses}
    result = lab.pceas(data, T, pressures(psat), measured=measured, **options)
    paragraph(data.summary())
    paragraph(result.summary())
    output.write(result)
