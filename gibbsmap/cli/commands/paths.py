"""gibbsmap path, residue-map, liquidus-map, profile and enthalpy-diagram: what happens as a mixture cools or boils."""

from typing import Annotated

import typer

from ..application import app
from ..console import working
from ..options import (
    FEED_HELP,
    HeatCapacities,
    Pressure,
    Reference,
    Temperature,
    condition,
    feed,
    given,
    one_value,
    reference_phases,
)
from ..output import UNITS, VIEW, Output, takes_output
from ..systems import System, takes_system, warmed

Isotherms = Annotated[int | None, typer.Option(help="About how many isotherms to draw.")]
Grid = Annotated[int | None, typer.Option(help="The number of grid points along a side. Seldom needed.")]


@app.command()
@takes_system
@takes_output(*VIEW)
def path(
    system: System,
    output: Output,
    x: Annotated[str, typer.Option("-x", help=f"The feed: {FEED_HELP}")],
    remove: Annotated[
        str | None, typer.Option(help="What is taken away: solid to freeze, vapour to distil, or liquid.")
    ] = None,
    T: Temperature = None,
    P: Pressure = None,
    start: Annotated[
        str | None, typer.Option(help="The starting state. Give solid to melt or sublime the feed.")
    ] = None,
    left: Annotated[float | None, typer.Option(help="Stop when this share of the feed is left.")] = None,
    on: Annotated[bool, typer.Option("--on-map", help="Draw a ternary's path on its liquidus or residue map.")] = False,
) -> None:
    """Follow Scheil's freezing or simple distillation of a feed.

    \b
      gibbsmap path water-ethanol -x ethanol=0.1 --remove vapour -P 1atm -o still.png
      gibbsmap path peritectic-compound -x 0.3 --remove solid -o scheil.csv
    """
    at, basis = (condition(T, "T"), condition(P, "P")), output.shown.get("basis")
    with working("Following the path"):
        found = system.path(feed(x, system.components), remove, *at, start=start, basis=basis)
    output.report(found if left is None else found.up_to(left=left, basis=basis), system, **given(on=on))


@app.command("residue-map")
@takes_system
@takes_output(*UNITS, "basis")
def residue_map(
    system: System,
    output: Output,
    P: Pressure = None,
    curves: Annotated[int | None, typer.Option(help="How many residue curves to draw. Default: 14.")] = None,
    grid: Grid = None,
) -> None:
    """Map a ternary's residue curves and distillation regions.

    \b
      gibbsmap residue-map acetone chloroform methanol -P 1atm -o residues.png
    """
    with working("Following the residue curves"):
        result = system.residue_map(one_value(P, "P"), **given(curves=curves, grid=grid))
    output.report(result, system)


@app.command("liquidus-map")
@takes_system
@takes_output(*UNITS, "basis")
def liquidus_map(
    system: System, output: Output, P: Pressure = None, isotherms: Isotherms = None, grid: Grid = None
) -> None:
    """Map the liquidus of a ternary: which solid crystallises first, and at which temperature.

    \b
      gibbsmap liquidus-map naphthalene-biphenyl-phenanthrene --T-unit C -o liquidus.png
    """
    with working("Solving the liquidus"):
        result = system.liquidus_map(one_value(P, "P"), grid=grid)
    output.report(result, system, **given(isotherms=isotherms))


@app.command()
@takes_system
@takes_output(*VIEW)
def profile(
    system: System,
    output: Output,
    x: Annotated[str | None, typer.Option("-x", help=f"The feed, or where a line of feeds starts: {FEED_HELP}")] = None,
    to: Annotated[str | None, typer.Option(help="Where the line of feeds ends.")] = None,
    T: Temperature = None,
    P: Pressure = None,
    show: Annotated[
        str | None, typer.Option(help="Some of amounts,G,H,S,V,Cp,mu,activities,driving_forces, between commas.")
    ] = None,
    reference: Reference = None,
    heat_capacities: HeatCapacities = None,
) -> None:
    """H, S, V, Cp, activities or driving forces of the equilibrium, along T, P or x.

    \b
      gibbsmap profile eutectic -x 0.3 --show amounts,driving_forces -o cooling.png
      gibbsmap profile water-butanol -T 25C -P 1atm --show activities --reference L -o activities.csv
    """
    system = warmed(system, heat_capacities)
    first, last = (None if text is None else feed(text, system.components) for text in (x, to))
    options = given(to=last, show=show, reference=reference_phases(reference), basis=output.shown.get("basis"))
    with working("Solving the equilibria"):
        result = system.profile(first, condition(T, "T"), condition(P, "P"), **options)
    output.report(result, system)


@app.command("enthalpy-diagram")
@takes_system
@takes_output(*VIEW)
def enthalpy_diagram(
    system: System,
    output: Output,
    T: Temperature = None,
    P: Pressure = None,
    isotherms: Isotherms = None,
    heat_capacities: HeatCapacities = None,
) -> None:
    """Draw a binary's enthalpy against its composition, with tie-lines and isotherms.

    \b
      gibbsmap enthalpy-diagram water-ethanol -P 1atm --heat-capacities 75.3,112 -o enthalpy.png
    """
    system = warmed(system, heat_capacities)
    output.report(system.enthalpy_diagram(condition(T, "T"), condition(P, "P")), system, **given(isotherms=isotherms))
