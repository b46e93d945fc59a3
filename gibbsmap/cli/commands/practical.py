"""The boiling-point practical."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import GibbsmapError
from ..application import app
from ..console import paragraph, say
from ..measurements import Pair, PairCommand, Psat, Skip, TUnit, pressures, refuse_overwriting
from ..output import Output, takes_view


@app.command("lab", cls=PairCommand)
@takes_view("paths")
def work_practical(
    output: Output,
    sheet: Annotated[Path, typer.Argument(help="The student's sheet, csv or xlsx.")],
    blank: Annotated[bool, typer.Option("--blank", help="Write a blank sheet of that name.")] = False,
    example: Annotated[bool, typer.Option("--example", help="Write a sheet of simulated measurements.")] = False,
    components: Pair = None,
    P: Annotated[str | None, typer.Option("-P", help="The day's pressure, in place of the sheet's.")] = None,
    T: Annotated[str | None, typer.Option("-T", help="The temperature of the P-x-y diagram, as 25C.")] = None,
    T_unit: TUnit = None,
    T_error: Annotated[float, typer.Option("--T-error", help="The error of a boiling temperature, in K.")] = 0.3,
    y_error: Annotated[float | None, typer.Option(help="The error of y; by default from the calibration.")] = None,
    psat: Psat = None,
    skip: Skip = None,
) -> None:
    """Turn the sheet of the boiling-point practical into a report.

    Without -o the report goes beside the sheet, as NAME-report.html.
    """
    from ...lab import practical, write_sheet

    if blank or example:
        if (blank and example) or output.paths:
            raise GibbsmapError("Give one of --blank and --example, with the sheet's name and without -o.")
        if sheet.exists():
            raise GibbsmapError(f"{sheet} exists, and may hold measurements. Choose another name, or delete it.")
        write_sheet(sheet, components, P=P, example=example)
        return say(f"Wrote {sheet}")
    refuse_overwriting(sheet, output.paths)
    errors: dict[str, Any] = {"T_error": T_error, "y_error": y_error}
    result = practical(sheet, components, pressures(psat), P=P, T=T, T_unit=T_unit, skip=skip or (), **errors)
    paragraph(result.summary())
    output.paths = output.paths or [sheet.with_name(f"{sheet.stem}-report.html")]
    output.write(result)
