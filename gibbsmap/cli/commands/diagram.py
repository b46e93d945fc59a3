"""gibbsmap diagram: solve a phase diagram, print its special points, and save it."""

from typing import Annotated

import typer

import gibbsmap

from ...errors import GibbsmapError, collecting
from ...formats.blocks import as_text
from ..application import app
from ..console import paragraph, say, working
from ..measurements import Measured, points_for
from ..options import (
    Pressure,
    Temperature,
    conditions,
    given,
)
from ..output import LINES, VIEW, ZOOM, Output, takes_output
from ..systems import Only, System, print_origin, takes_system


@app.command()
@takes_system
@takes_output(*VIEW, *ZOOM, *LINES)
def diagram(
    system: System,
    output: Output,
    T: Temperature = None,
    P: Pressure = None,
    phases: Only = None,
    measured: Measured = None,
    second_opinion: Annotated[
        bool, typer.Option("--second-opinion", help="For two substances: add the next best model, in grey lines.")
    ] = False,
    levels: Annotated[int | None, typer.Option(help="The least number of steps along T or P. Seldom needed.")] = None,
    grid: Annotated[int | None, typer.Option(help="The number of compositions in the search. Seldom needed.")] = None,
) -> None:
    """Solve a phase diagram and print its special points.

    Fix one of -T and -P, and give the other a range or leave it to be found. With three components, fix both.
    -o writes the figure (png, svg, pdf, eps, tiff, pgf, html), the numbers (csv, xlsx, json), or the system (toml).
    --only gives a metastable diagram.

    \b
      gibbsmap diagram water-butanol -o diagram.png
      gibbsmap diagram ethanol water -P 1atm --T-unit C
      gibbsmap diagram water-butanol --only L --spinodal -T 300..550 -o metastable.png
      gibbsmap diagram --phase "L=-T*Sid + a*x*(1-x)" --set a=6000 -T 250..400 -P 1
    """
    window, overlay = conditions(T, P), {}
    if second_opinion and len(system.components) != 2:
        raise GibbsmapError("--second-opinion is drawn for two components. For three, try another --model.")
    other = gibbsmap.models.second_opinion(system) if second_opinion else None
    if measured is not None:
        data = overlay["measured"] = points_for(system, measured, window)
        if len(system.components) > 2:
            window.setdefault("T", float(data.T[0]))
        elif not window:
            window = data.runs()[0].conditions
    with working("Solving the diagram"):
        result = system.diagram(**window, **given(levels=levels, grid=grid))
    if phases:
        paragraph(f"Only {', '.join(phases)} took part, so the diagram may be metastable.")
    say(result.summary(**output.shown))
    if other is not None:
        same = {"P" if result.axis == "T" else "T": result.fixed, result.axis: result.window}
        with collecting():  # its doubts are not those of this diagram
            compared = overlay["compare"] = other.diagram(**same, phases=phases or None)
        _, *points = compared.blocks(**output.shown)
        say(as_text(["", f"Second opinion on {other.description}", *points]))
    print_origin(system)
    output.write(result, **overlay)
