"""gibbsmap bubble-map and gibbsmap vertical: the pictures of a ternary that are not at one temperature."""

from typing import Annotated

import typer

from ..application import app
from ..console import working
from ..options import (
    FEED_HELP,
    Pressure,
    Temperature,
    condition,
    feed,
    given,
)
from ..output import UNITS, Output, takes_output
from ..systems import System, takes_system


@app.command("bubble-map")
@takes_system
@takes_output(*UNITS, "basis")
def bubble_map(
    system: System,
    output: Output,
    P: Pressure = None,
    isotherms: Annotated[int | None, typer.Option(help="About how many isotherms to draw. Default: 12.")] = None,
    grid: Annotated[int | None, typer.Option(help="The number of grid points along a side. Seldom needed.")] = None,
) -> None:
    """Map a ternary's bubble temperatures, and print its azeotropes.

    \b
      gibbsmap bubble-map acetone chloroform methanol -P 1atm --T-unit C -o map.png
    """
    with working("Solving the map"):
        result = system.bubble_map(P, grid=grid)
    output.report(result, system, **given(isotherms=isotherms))


@app.command()
@takes_system
@takes_output(*UNITS, "basis")
def vertical(
    system: System,
    output: Output,
    start: Annotated[str, typer.Option("--from", help=f"Where the line starts: {FEED_HELP}")],
    end: Annotated[str, typer.Option("--to", help=f"Where it ends: {FEED_HELP}")],
    T: Temperature = None,
    P: Pressure = None,
) -> None:
    """Solve a vertical section: T against a line of feeds of three or more components.

    \b
      gibbsmap vertical water ethanol benzene --from 0.5,0,0.5 --to ethanol -P 1atm -o section.png
    """
    ends = feed(start, system.components), feed(end, system.components)
    with working("Solving the section"):
        result = system.vertical_section(*ends, condition(T, "T"), P, basis=output.shown.get("basis"))
    output.report(result, system)
