"""A subcommand for each of the textbook's pictures."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from ...errors import GibbsmapError
from ..application import app, supply
from ..console import say, working
from ..measurements import Measured, points_for
from ..options import (
    FEED_HELP,
    Pressure,
    Temperature,
    assignments,
    conditions,
    feed,
    given,
    number_or_text,
)
from ..output import LINES, VIEW, ZOOM, Output, takes_output
from ..systems import System, print_origin, takes_system

Feed = Annotated[str, typer.Option("-x", help=f"The feed: {FEED_HELP}")]
Subtract = Annotated[
    str | None, typer.Option(help="The line to subtract from G: chord (the default), tangent or none.")
]
Arguments = Callable[..., dict[str, Any]]


def _run(
    system: System, output: Output, picture: tuple[str, dict[str, Any]], T: Temperature = None, P: Pressure = None
) -> None:
    from ...formats.spreadsheet import csv_text

    method, arguments = picture
    if arguments.get("x") is not None:
        arguments["x"] = feed(arguments["x"], system.components)
    if arguments.get("measured"):
        arguments["measured"] = points_for(system, arguments["measured"], conditions(T, P))
    drawn = {name: output.drawn.pop(name) for name in (*ZOOM, *LINES, "title") if name in output.drawn}
    with working("Solving"):
        chart = getattr(system, method)(**conditions(T, P), **given(**arguments), **output.shown, **drawn)
    if output.paths:
        print_origin(system)
    else:
        say(csv_text(*chart.table()).replace("\r\n", "\n"), end="")
    dataclasses.replace(output, shown={}).write(chart)


def _picture(own: Arguments) -> Arguments:
    """Add the subcommand for the System method of this name. `own` turns its own options into the method's."""

    @functools.wraps(own)
    def picture(**given: Any) -> tuple[str, dict[str, Any]]:
        return own.__name__, own(**given)

    lines = LINES if own.__name__ in ("teaching_figure", "lever_rule") else ()  # these hold a diagram
    command = takes_system(takes_output(*VIEW, *ZOOM, *lines)(supply("picture", picture)(_run)))
    name, (summary, example) = own.__name__.replace("_", "-"), inspect.cleandoc(own.__doc__ or "").split("\n\n")
    text = f"{summary}\n\nWithout -o, it prints the numbers as CSV.\n\n\b\n  gibbsmap {name} {example}"
    app.command(name, help=text)(command)
    return own


@_picture
def gibbs_curves(subtract: Subtract = None) -> dict[str, Any]:
    """Draw G against x, with the common tangents.

    water-butanol -T 370 -P 1atm -o g.png
    """
    return {"subtract": subtract}


@_picture
def teaching_figure(
    at: Annotated[
        list[str] | None, typer.Option(help="A temperature or pressure on the axis, as in 360 or 90C. May be repeated.")
    ] = None,
    subtract: Subtract = None,
) -> dict[str, Any]:
    """Draw the diagram beside G against x at some temperatures or pressures.

    water-butanol --at 350 --at 370 -o teaching.png
    """
    return {"at": at or None, "subtract": subtract}


@_picture
def gamma_curves(
    of: Annotated[str | None, typer.Option(help="The phase. Default: the liquid.")] = None,
) -> dict[str, Any]:
    """Draw ln γ and GE/RT against x.

    water-ethanol -T 350 -o gamma.png
    """
    return {"phase": of}


@_picture
def yx_curve() -> dict[str, Any]:
    """Draw y against x, with the azeotropes.

    water-ethanol -P 1atm -o yx.png
    """
    return {}


@_picture
def alpha_curve() -> dict[str, Any]:
    """Draw the relative volatility against x.

    water-ethanol -P 1atm -o alpha.png
    """
    return {}


@_picture
def partial_pressures() -> dict[str, Any]:
    """Draw P-x-y with partial pressures and Raoult's lines.

    water-ethanol -T 350 --P-unit kPa -o pressures.png
    """
    return {}


@_picture
def lever_rule(
    x: Feed,
    along: Annotated[str | None, typer.Option(help="The axis, T or P. Default: that of the system file, or T.")] = None,
) -> dict[str, Any]:
    """Draw a feed on the diagram, with the lever rule.

    water-butanol -x 0.6 -T 372 -P 1atm -o lever.png
    """
    return {"x": x, "along": along}


@_picture
def phase_amounts(x: Feed) -> dict[str, Any]:
    """Draw a feed's phase amounts against T or P.

    water-butanol -x 0.3 -T 340..400 -P 1atm -o amounts.png
    """
    return {"x": x}


@_picture
def site_fractions(
    x: Annotated[str | None, typer.Option("-x", help=f"A feed, to draw against T or P: {FEED_HELP}")] = None,
    of: Annotated[str | None, typer.Option(help="The phase. Default: all that are stable.")] = None,
) -> dict[str, Any]:
    """Draw site fractions against x, or those of a feed against T or P.

    ordering.toml -x 0.4 -T 300..1200 -o sites.png
    """
    return {"x": x, "phase": of}


@_picture
def family(
    vary: Annotated[
        str, typer.Option(help="What varies, and its values: P=0.5,1,2, T=25C,50C, a=-5,0,5 or model=nrtl,wilson.")
    ],
    measured: Measured = None,
) -> dict[str, Any]:
    """Draw diagrams over pressures, temperatures, a parameter or models.

    water-ethanol --vary P=0.5,1,2 -o family.png
    """
    ((name, text),) = assignments([vary], "--vary").items()
    values = [number_or_text(word.strip()) for word in text.split(",")]
    if name not in ("T", "P", "model") and any(isinstance(value, str) for value in values):
        raise GibbsmapError(f"--vary {vary} has a value that is not a number. Write it as --vary {name}=1,2.5,4.")
    return {"name": name, "values": values, "measured": measured}
