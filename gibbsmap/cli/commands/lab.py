"""The boiling-point practical."""

from pathlib import Path
from typing import Annotated

import typer

from ...errors import GibbsmapError
from ..common import Outputs, app, printable
from ..measured import Pair, PairCommand, Psat, Skip, TUnit, pressures, refuse_overwriting, reporting, show, write


@app.command(cls=PairCommand)
def lab(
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
    output: Outputs = None,
) -> None:
    """Work the boiling-point practical from a student's sheet, and write the report.

    Without -o the report goes beside the sheet, as NAME-report.html.
    """
    from ...lab import practical, write_sheet

    with reporting():
        if blank or example:
            if (blank and example) or output:
                raise GibbsmapError("Give one of --blank and --example, with the sheet's name and without -o.")
            if sheet.exists():
                raise GibbsmapError(f"{sheet} exists, and may hold measurements. Choose another name, or delete it.")
            write_sheet(sheet, components, P=P, example=example)
            print(printable(f"Wrote {sheet}"))
            return
        refuse_overwriting(sheet, output)
        result = practical(
            sheet,
            components,
            pressures(psat),
            P=P,
            T=T,
            T_unit=T_unit,
            T_error=T_error,
            y_error=y_error,
            skip=skip or (),
        )
        show(result.summary())
        write(result, output or [sheet.with_name(f"{sheet.stem}-report.html")])
