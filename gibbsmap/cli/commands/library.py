"""Browse the library and the substances, and make system files of named mixtures."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...errors import GibbsmapError
from ..application import app
from ..console import print_table, printable, say
from ..systems import System, takes_system

if TYPE_CHECKING:
    from ...substances import Substance

File = Annotated[Path | None, typer.Option("--output", "-o", help="Save the system file here, as NAME.toml.")]


def _first_line(text: str) -> str:
    return text.partition("\n")[0]


@app.command("list")
def list_library(
    word: Annotated[str, typer.Argument(help="Show only the systems that mention this word.")] = "",
    models: Annotated[bool, typer.Option("--models", help="List the models instead.")] = False,
) -> None:
    """List the ready systems, or the models."""
    rows: list[tuple[str, ...]]
    header: tuple[str, ...]
    if models:
        from ...models import MODELS

        rows = [
            (
                name,
                model.title,
                ", ".join(f"{p.name} ({p.unit})" if p.unit else p.name for p in model.fitted()) or "none",
            )
            for name, model in MODELS.items()
        ]
        header = "model", "in full", "constants of a binary"
    else:
        from ...loading import library_names, load

        rows = [(name, _first_line(load(name).description)) for name in library_names()]
        header = "name", "what it shows"
    rows = [row for row in rows if word.casefold() in " ".join(row).casefold()]
    if not rows:
        raise GibbsmapError(f"Nothing in the list mentions {word!r}. Real mixtures work by name: gibbsmap show A B.")
    print_table(header, rows)


@app.command()
@takes_system
def show(
    system: System,
    output: File = None,
) -> None:
    """Print or save the system file of a library name, a file, or two or more substances."""
    if output:
        system.save(output)
    else:
        for line in str(system).splitlines():
            print(printable(line, "backslashreplace"))  # TOML reads \u03b1 as α


@app.command()
def substance(
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="A name, a synonym or a CAS number.")],
) -> None:
    """Print what is stored about pure substances."""
    from ... import substances

    columns = [_facts(substances.substance(name)) for name in names]
    header, *rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    print_table(header, rows)


def _facts(found: Substance) -> dict[str, str]:
    numbers = {
        "molar mass, g/mol": found.M,
        "liquid volume, cm³/mol": found.V,
        "melting point, K": found.Tm,
        "enthalpy of melting, J/mol": found.Hm,
        "normal boiling point, K": found.Tb,
        "critical temperature, K": found.Tc,
        "critical pressure, bar": found.Pc,
    }
    equation = found.vapour_pressure if found.has_vapour_pressure else None
    return {
        "substance": found.name,
        "CAS number": found.CAS,
        "formula": found.formula,
        **{label: "not stored" if value is None else f"{value:.6g}" for label, value in numbers.items()},
        "vapour pressure": equation.source if equation else "not stored",
        "its range, K": "{:g} to {:g}".format(*equation.range) if equation and equation.range else "",
    }


@app.command()
def parameters(
    model: Annotated[str, typer.Argument(help="margules, van-laar, wilson or redlich-kister.")],
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME NAME]", help="The two substances, whose data are then looked up."),
    ] = None,
    gamma_infinity: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="G1 G2", help="Both activity coefficients at infinite dilution."),
    ] = None,
    azeotrope: Annotated[
        float | None, typer.Option(metavar="X", help="The azeotrope's mole fraction of the second component.")
    ] = None,
    point: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="X Y", help="The second component's fraction in a liquid and in its vapour."),
    ] = None,
    T: Annotated[str | None, typer.Option("-T", help="The temperature, in K or with a unit.")] = None,
    P: Annotated[str | None, typer.Option("-P", help="The pressure, in bar or with a unit.")] = None,
    psat: Annotated[
        tuple[str, str] | None, typer.Option(metavar="P1 P2", help="Both vapour pressures at T, in bar or with a unit.")
    ] = None,
    root: Annotated[int | None, typer.Option(min=1, help="Which solution to save, if there are several.")] = None,
    output: File = None,
) -> None:
    """Solve a model's two constants from both γ∞, from an azeotrope, or from one measured point."""
    from ... import models, units
    from ...substances.pure import known

    if sum(given is not None for given in (gamma_infinity, azeotrope, point)) != 1:
        raise GibbsmapError("Give exactly one of --gamma-infinity G1 G2, --azeotrope X and --point X Y.")
    if len(names or ()) not in ((2,) if output else (0, 2)):
        raise GibbsmapError("Name two substances after the model, as in: gibbsmap parameters wilson ethanol water.")
    volumes = [found.V for name in names or () if T and (found := known(name)) and found.V]
    options: dict[str, Any] = {"volumes": volumes} if len(volumes) == 2 else {}
    pressures: Any = psat or (names and T and [float(p(T)) for p in models.vapour_pressures(names)])
    if gamma_infinity:
        solutions = models.from_gamma_infinity(model, *gamma_infinity, T=T, **options)
    elif T and P and pressures:
        x, y = point or (azeotrope or 0.0,) * 2
        solutions = models.from_point(model, x=x, y=y, T=T, P=P, p1=pressures[0], p2=pressures[1], **options)
    else:
        raise GibbsmapError("A measured point needs -T, -P, and either the two substances' names or --psat P1 P2.")

    unit = {p.name: f", {p.unit}" for p in models.find_model(model).fitted() if p.unit}
    unit |= dict.fromkeys(("V1", "V2"), ", cm³/mol")
    rows = [(str(i), *(f"{value:.8g}" for value in found.values())) for i, found in enumerate(solutions, 1)]
    print_table(("solution", *(name + unit.get(name, "") for name in solutions[0])), rows)
    if gamma_infinity and pressures:
        test = models.azeotrope_test(*gamma_infinity, *pressures)
        verdict = f"a {test.kind} azeotrope exists" if test.odd else "no azeotrope exists, or a pair of them"
        at = f" at {units.value(T, 'T'):g} K" if T else ""
        say("The relative volatility runs from {:.6g} to {:.6g}".format(*test.alpha) + f"{at}: {verdict}.")
    if output and names:
        if (root or len(solutions)) > (len(solutions) if root else 1):
            raise GibbsmapError(f"Choose the solution to save with --root, from 1 to {len(solutions)}.")
        given = psat and [units.value(p, "P") for p in psat]
        system = models.mixture(*names, model=model, parameters=solutions[(root or 1) - 1], psat=given)
        system.save(output)
