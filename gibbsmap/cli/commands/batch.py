"""Many diagrams: sweep and screen."""

import contextlib
import csv
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ... import files, units
from ...errors import GibbsmapError, needs_extra
from ..application import app
from ..console import print_table, say
from ..options import (
    Model,
    Pressure,
    Temperature,
    assignments,
    conditions,
    number_or_text,
)
from ..output import Output, takes_view
from ..systems import System, takes_system

Table = Annotated[
    Path | None, typer.Option("--output", "-o", help="The csv file to write. Without it, the table is printed.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address.")
]

_CONNECTING = 10  # seconds
_HEADINGS = ("name", "names", "substance", "substances", "compound", "compounds", "component", "components")


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise needs_extra("--scheduler needs Dask", "cluster") from None
    try:
        client = Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise GibbsmapError(
            f"No Dask scheduler answers at {address!r}: {error}. Give the address that `dask scheduler` prints."
        ) from None
    with client:
        if not client.nthreads():
            print(f"gibbsmap: waiting for a worker; start one with: dask worker {address}", file=sys.stderr)
        yield client.get_executor(pure=False)


def _values(name: str, text: str) -> list[Any]:
    """LOW..HIGH/COUNT in even steps, or A,B,C. A unit on the last value of T or P applies to all."""
    import numpy as np

    steps = re.fullmatch(r"(.+?)\.\.(.+)/\s*(\d{1,7})\s*", text)
    words = [steps[1], steps[2]] if steps else text.split(",")
    if name in ("T", "P") and ".." not in "".join(words):
        parts = [units.split(word, name) for word in words]
        values: list[Any] = [units.value(f"{number!r} {unit or parts[-1][1]}", name) for number, unit in parts]
    else:
        values = list(map(number_or_text, words))
    if any(isinstance(value, str) for value in values):
        raise GibbsmapError(f"--over {name}={text} is not a list of numbers. Write 1,2,5, or 0..10/21 for 21 values.")
    return np.linspace(values[0], values[1], int(steps[3])).tolist() if steps else values


@app.command()
@takes_system
@takes_view("paths")
def sweep(
    system: System,
    output: Output,
    over: Annotated[
        list[str], typer.Option(help="What varies: a=1,2,5, or a=0..10/21 for 21 values. May be repeated.")
    ],
    T: Temperature = None,
    P: Pressure = None,
    scheduler: Scheduler = None,
) -> None:
    """List a diagram's special points for every combination of some parameters or conditions.

    \b
      gibbsmap sweep water-ethanol --over P=0.2..2/10
      gibbsmap sweep benzene-chlorobenzene-positive --over a=10..30/101 -T 350 -o points.csv
    """
    from ...batch import sweeping
    from ...results import TABLES

    for path in output.paths:
        files.suffix(path, TABLES)
    values = {name: _values(name, text) for name, text in assignments(over, "--over").items()}
    with _executor(scheduler) as executor:
        result = sweeping.sweep(system, values, measure=sweeping.point_rows, executor=executor, **conditions(T, P))
    output.write(result)
    if not output.paths:
        header, rows = result.table()
        texts = [["" if v is None else f"{v:.6g}" if isinstance(v, float) else str(v) for v in row] for row in rows]
        kept = [i for i, title in enumerate(header) if title != "warnings" and any(row[i] for row in texts)]
        print_table([header[i] for i in kept], ([row[i] for i in kept] for row in texts))
    if len(result.failures) == len(result):
        raise GibbsmapError("Every case failed. The column `error` says why.")


def _listed_names(path: str) -> list[str]:
    """One name on each line, which may hold commas. Blank lines, # comments and a heading are passed over."""
    lines = [line.strip().strip(",;").strip() for line in files.decode(files.read_bytes(path, 10**7), path).split("\n")]
    names = [line for line in lines if not line.lstrip('"').startswith("#") and not re.fullmatch("sep=.?|", line)]
    for i, name in enumerate(names):
        cells = next(csv.reader([name])) if name.startswith('"') else re.split("[\t;]", name)
        if len(cells) > 1:
            raise GibbsmapError(f"{path}: {name[:60]!r} has several columns. Keep only the names, one on each line.")
        names[i] = cells[0].strip("\x1a")
    names = [name for name in names if name.strip()]
    return names[1:] if names and names[0].casefold() in _HEADINGS else names


@app.command()
def screen(
    names: Annotated[list[str], typer.Argument(metavar="SUBSTANCE...", help="Names, or a file with one on each line.")],
    T: Annotated[str | None, typer.Option("-T", help="Screen at this temperature, in place of a pressure.")] = None,
    P: Annotated[str | None, typer.Option("-P", help="The pressure, in bar or with a unit. Default: 1atm.")] = None,
    output: Table = None,
    model: Model = None,
    vapour: Annotated[str | None, typer.Option(help="The model of the vapour: ideal, virial or dimers.")] = None,
    scheduler: Scheduler = None,
) -> None:
    """Find the azeotropes and liquid gaps of every pair of substances.

    With -o, rows are written as they finish, and the same command continues an interrupted run.

    \b
      gibbsmap screen water ethanol toluene hexane
      gibbsmap screen solvents.txt -P 50kPa -o pairs.csv
    """
    from ... import batch

    substances = []
    for name in names:
        is_file = name.lower().endswith((".txt", ".csv")) or (len(names) == 1 and os.path.exists(name))
        substances += _listed_names(name) if is_file else [name]
    try:
        with _executor(scheduler) as executor:
            table = batch.screen(substances, output, T=T, P=P, model=model, vapour=vapour, executor=executor)
    except KeyboardInterrupt:
        advice = f"{output} has the finished rows; run the same command to go on." if output else "-o keeps the rows."
        print(f"Interrupted. {advice}", file=sys.stderr)
        raise typer.Exit(130) from None
    resumed = f" {table.resumed} were in the file already." if table.resumed else ""
    say(f"{table.counts}.{resumed}\nWrote {output}" if output else table)
    if table.failed == len(table):
        raise GibbsmapError("Every pair failed. The column `error` says why.")
