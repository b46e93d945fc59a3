"""gibbsmap bubble-map and gibbsmap vertical: the pictures of a ternary that are not at one temperature."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import GibbsmapError
from .. import common, display

_END = "all the mole fractions, as 0.5,0.5,0; or a component's name."


def _report(result: Any, outputs: Sequence[Path] | None, shown: dict[str, Any], drawn: dict[str, Any]) -> None:
    header, rows = result.table(**shown)
    common.print_table(header, rows, result.title)
    display.print_origin(result.system)
    for path in outputs or ():
        result.save(path, **shown, **drawn)
    display.print_written(outputs)


def measured_tie_lines(path: Path, components: Sequence[str], T: Any) -> Any:
    """What `gibbsmap diagram --measured` lays over a section. T serves a table that does not settle its own."""
    if len(components) != 3:
        raise GibbsmapError("--measured lays tie-lines over a ternary section. For a binary, use `gibbsmap fit`.")
    from ...lab import read_data

    with contextlib.suppress(GibbsmapError):
        return read_data(path, components=components)
    try:
        return read_data(path, components=components, T=T if isinstance(T, float) else None)
    except GibbsmapError as error:
        raise GibbsmapError(f"--measured needs tie-lines of {', '.join(components)}. {error}") from None


def _composition(text: str) -> list[float] | str:
    try:
        return [float(part) for part in re.split(r"[,;\s]+", text.strip("[]() "))]
    except ValueError:
        return text


@common.app.command("bubble-map")
@common.takes_system
def bubble_map(
    system: common.System,
    P: common.Pressure = None,
    outputs: common.Outputs = None,
    isotherms: Annotated[int | None, typer.Option(help="About how many isotherms to draw; else 12.")] = None,
    T_unit: display.TUnit = None,
    P_unit: display.PUnit = None,
    basis: display.Basis = None,
    title: display.Title = None,
    dpi: display.Dpi = None,
    grid: Annotated[int | None, typer.Option(help="The nodes along an edge. The default needs no tuning.")] = None,
) -> None:
    """Map a ternary's bubble temperatures, and print its azeotropes.

    \b
      gibbsmap bubble-map acetone chloroform methanol -P 1atm --T-unit C -o map.png
    """
    display.check_outputs(outputs)
    shown = display.given(T_unit=T_unit, P_unit=P_unit, basis=basis)
    _report(system.bubble_map(P, grid=grid), outputs, shown, display.given(isotherms=isotherms, title=title, dpi=dpi))


@common.app.command()
@common.takes_system
def vertical(
    system: common.System,
    start: Annotated[str, typer.Option("--from", help=f"Where the line starts: {_END}")],
    end: Annotated[str, typer.Option("--to", help=f"Where it ends: {_END}")],
    T: common.Temperature = None,
    P: common.Pressure = None,
    outputs: common.Outputs = None,
    T_unit: display.TUnit = None,
    P_unit: display.PUnit = None,
    basis: display.Basis = None,
    title: display.Title = None,
    dpi: display.Dpi = None,
) -> None:
    """Solve a vertical section: T against a line of feeds of three or more components.

    \b
      gibbsmap vertical water ethanol benzene --from 0.5,0,0.5 --to ethanol -P 1atm -o section.png
    """
    display.check_outputs(outputs)
    result = system.vertical_section(_composition(start), _composition(end), common.condition(T, "T"), P)
    _report(
        result, outputs, display.given(T_unit=T_unit, P_unit=P_unit, basis=basis), display.given(title=title, dpi=dpi)
    )
