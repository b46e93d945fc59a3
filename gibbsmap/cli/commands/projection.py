"""The commands over the whole plane of T and P."""

from typing import Annotated

import typer

from ...errors import GibbsmapError
from ..application import app
from ..console import working
from ..options import FEED_HELP, Pressure, Temperature, condition, conditions, feed, given, one_value
from ..output import VIEW, ZOOM, Output, takes_output
from ..systems import System, takes_system

Log = Annotated[bool | None, typer.Option("--log/--linear", help="The scale of the pressure axis.", show_default=False)]


@app.command()
@takes_system
@takes_output(*VIEW, *ZOOM)
def projection(system: System, output: Output, T: Temperature = None, P: Pressure = None, log: Log = None) -> None:
    """The P-T diagram of one substance, or the P-T projection of two.

    It has the boiling, melting and sublimation lines, the lines of three phases and of azeotropes, the critical lines,
    and the points at which they meet.

    \b
      gibbsmap projection water -o water.png
      gibbsmap projection benzene-naphthalene -T 240..420 -P 1e-4..2 -o projection.png
    """
    window = conditions(T, P)
    ranges = (window.get("T"), window.get("P")) if window else (system.record.T, system.record.P)
    if len(system.components) > 1 and not all(isinstance(one, tuple) for one in ranges):
        raise GibbsmapError("A projection is over both T and P. Give each a range, as in -T 300..500 -P 0.1..20.")
    with working("Following the lines"):
        result = system.diagram(**window)
    output.report(result, system, **({} if log is None else {"log": log}))


@app.command()
@takes_system
@takes_output(*VIEW)
def surfaces(
    system: System,
    output: Output,
    T: Temperature = None,
    P: Pressure = None,
    slice_T: Annotated[str | None, typer.Option("--slice-T", help="Draw the P-x diagram at this temperature.")] = None,
    slice_P: Annotated[str | None, typer.Option("--slice-P", help="Draw the T-x diagram at this pressure.")] = None,
    log: Log = None,
) -> None:
    """A binary's phase boundaries in x, T and P, with a slice through them. You can turn the html figure.

    \b
      gibbsmap surfaces water-ethanol -T 330..400 -P 0.1..3 --slice-P 1atm -o surfaces.html
    """
    with working("Solving the surfaces"):
        result = system.surfaces(**conditions(T, P), slice_T=one_value(slice_T, "T"), slice_P=one_value(slice_P, "P"))
    output.report(result, system, **({} if log is None else {"log": log}))


@app.command()
@takes_system
@takes_output(*VIEW, *ZOOM)
def envelope(
    system: System,
    output: Output,
    x: Annotated[str, typer.Option("-x", help=f"The feed: {FEED_HELP}")],
    P: Pressure = None,
    fractions: Annotated[
        list[float] | None,
        typer.Option("--vapour-fraction", help="Draw the line of this vapour fraction. May be repeated."),
    ] = None,
    log: Log = None,
) -> None:
    """A feed's bubble and dew curves in T and P, with its critical point, cricondenbar and cricondentherm.

    \b
      gibbsmap envelope methane propane pentane --model peng-robinson -x 0.8,0.15,0.05 -o envelope.png
    """
    more = given(P=condition(P, "P"), vapour_fractions=fractions, basis=output.shown.get("basis"))
    with working("Following the envelope"):
        result = system.envelope(feed(x, system.components), **more)
    output.report(result, system, **({} if log is None else {"log": log}))
