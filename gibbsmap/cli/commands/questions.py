"""gibbsmap equilibrium, bubble, dew, tie-lines, properties and azeotrope-path: questions at a point."""

import functools
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from ... import units
from ...errors import GibbsmapError
from ...formats.blocks import Grid, as_text
from ..application import app
from ..console import paragraph, say, working
from ..options import (
    FEED_HELP,
    HeatCapacities,
    Pressure,
    Reference,
    Temperature,
    assignments,
    condition,
    feed,
    given,
    number_or_text,
    one_value,
    reference_phases,
)
from ..output import UNITS, VIEW, Output, takes_output, takes_view
from ..systems import System, print_origin, takes_system, warmed

Feeds = Annotated[list[str] | None, typer.Option("-x", help=f"A feed: {FEED_HELP} May be repeated.")]


def _feeds(texts: Sequence[str] | None, components: Sequence[str]) -> list[Any]:
    if not texts:
        example = ",".join(f"{name}=0.2" for name in components[1:])
        raise GibbsmapError(f'No composition is given. Give one with -x, such as -x "{example}".')
    return [feed(text, components) for text in texts]


def _level(found: Any, shown: dict[str, str]) -> str:
    chosen = {axis: shown.get(f"{axis}_unit", units.BASE[axis]) for axis in "TP"}
    values = {axis: units.from_base(getattr(found, axis), unit, axis) for axis, unit in chosen.items()}
    return ", ".join(f"{axis} = {values[axis]:.8g} {units.symbol(unit)}" for axis, unit in chosen.items())


def _thermal_blocks(found: Any, system: System, reference: Any) -> list[Any]:
    volume = f", V = {found.V:.8g} cm³/mol" if system.compiled.uses("P") else ""
    forces = sorted(found.driving_forces.items(), key=lambda item: -item[1])
    return [
        f"H = {found.H:.8g} J/mol, S = {found.S:.8g} J/(mol K), Cp = {found.Cp:.6g} J/(mol K){volume}",
        Grid(["", *system.components], [["activity", *found.activities(reference)]], 8),
        Grid(["phase", "driving force (J/mol)"], forces, 8),
    ]


def _question(name: str, heading: str, help_text: str) -> None:
    """Add one of the three commands that solve a feed. They differ only in the method that they call."""

    @takes_system
    @takes_view(*UNITS, "basis", "paths")
    def command(
        system: System,
        output: Output,
        x: Feeds = None,
        T: Temperature = None,
        P: Pressure = None,
        vapour_fraction: Annotated[
            float | None, typer.Option(help="The fraction that is vapour, with -T or -P.", hidden=name != "equilibrium")
        ] = None,
        H: Annotated[
            float | None, typer.Option("-H", help="The enthalpy in J/mol, with -P.", hidden=name != "equilibrium")
        ] = None,
        S: Annotated[
            float | None, typer.Option("-S", help="The entropy in J/(mol K), with -P.", hidden=name != "equilibrium")
        ] = None,
        retrograde: Annotated[
            bool, typer.Option("--retrograde", help="Where a fluid has two such points, give the other one.")
        ] = False,
        thermal: Annotated[
            bool, typer.Option("--properties", help="Also print H, S, V, Cp, the activities and the driving forces.")
        ] = False,
        reference: Reference = None,
        heat_capacities: HeatCapacities = None,
    ) -> None:
        system = warmed(system, heat_capacities)
        if given(vapour_fraction=vapour_fraction, H=H, S=S) and name != "equilibrium":
            raise GibbsmapError(f"{heading} has its vapour fraction already. Use `gibbsmap equilibrium` for another.")
        asked = given(P=one_value(P, "P"), vapour_fraction=vapour_fraction, H=H, S=S, retrograde=retrograde)
        asked |= given(T=(condition if given(H=H, S=S) else one_value)(T, "T"))
        question = functools.partial(getattr(system, name), **asked, basis=output.shown.get("basis"))
        feeds = _feeds(x, system.components)
        for found in map(question, feeds):
            _, *blocks = found.blocks(**output.shown)
            paragraph(as_text([f"{heading} at {_level(found, output.shown)}", *blocks]))
            if thermal or reference:
                paragraph(as_text(_thermal_blocks(found, system, reference_phases(reference))))
        print_origin(system)
        if output.paths:
            output.write(question(feeds))

    app.command(name, help=help_text)(command)


_question(
    "equilibrium",
    "Equilibrium",
    "Find the stable phases of a mixture at -T and -P, or at a given vapour fraction, -H or -S.\n\n"
    "\b\n  gibbsmap equilibrium water-ethanol -x 0.3 -T 85C -P 1atm",
)
_question(
    "bubble",
    "Bubble point",
    "The bubble point of a feed, at -T or at -P.\n\n\b\n  gibbsmap bubble water-butanol -x 0.2 -P 1atm",
)
_question(
    "dew", "Dew point", "The dew point of a vapour, at -T or at -P.\n\n\b\n  gibbsmap dew water-ethanol -x 0.2 -T 350"
)


@app.command("tie-lines")
@takes_system
@takes_view(*UNITS, "basis", "paths")
def tie_lines(
    system: System,
    output: Output,
    T: Temperature = None,
    P: Pressure = None,
) -> None:
    """The tie-lines of a binary at one -T and -P.

    \b
      gibbsmap tie-lines water-butanol -T 25C -P 1atm
    """
    output.report(system.tie_lines(one_value(T, "T"), one_value(P, "P")), system)


@app.command()
@takes_system
@takes_view("basis")
def properties(
    system: System,
    output: Output,
    x: Feeds = None,
    T: Temperature = None,
    P: Pressure = None,
    of: Annotated[str | None, typer.Option(help="The phase. Default: the liquid, if there is only one.")] = None,
    gamma: Annotated[
        list[str] | None,
        typer.Option(help="Find the x at which a component has this γ, as water=1.5. May be repeated."),
    ] = None,
) -> None:
    """Activities, γ, γ∞, GE, HE and SE of one phase.

    \b
      gibbsmap properties water-ethanol -x 0.3 -T 350
      gibbsmap properties water-ethanol -T 350 --gamma water=1.5
    """
    names = [known.name for known in system.phases]
    liquids = [known.name for known in system.phases if known.state == "liquid"] or names
    if of is None and len(liquids) > 1:
        raise GibbsmapError(f"There is more than one phase to choose from. Name one with --of: {', '.join(names)}.")
    name, at, binary = of or liquids[0], (one_value(T, "T"), one_value(P, "P")), len(system.components) == 2
    for fractions in _feeds(x, system.components) if x or not binary else ():
        paragraph(system.properties(name, fractions, *at, **output.shown))
    for component, text in assignments(gamma, "--gamma").items():
        for fraction in system.x_at_gamma(name, component, number_or_text(text), *at):  # type: ignore[arg-type]
            paragraph(system.properties(name, fraction, *at))
    if binary:
        dilute = zip(system.components, system.gamma_infinity(name, *at), strict=True)
        say(f"γ∞ in {name}: " + ", ".join(f"{component} {value:.8g}" for component, value in dilute))
    print_origin(system)


@app.command("azeotrope-path")
@takes_system
@takes_output(*VIEW)
def azeotrope_path(
    system: System,
    output: Output,
    P: Annotated[str, typer.Option("-P", help="The range of pressure, in bar or with a unit.")] = "0.01..10",
) -> None:
    """Follow the azeotrope against pressure, and find where it leaves the diagram.

    \b
      gibbsmap azeotrope-path acetone water -P 0.5..10 -o path.png
    """
    with working("Following the azeotrope"):
        path = system.azeotrope_path(condition(P, "P"))
    output.report(path, system)
