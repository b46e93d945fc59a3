"""The options that read a file of measurements."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ..errors import GibbsmapError, argument, collecting, warn
from .application import Command, supply
from .output import Paths, takes_output

Pair = Annotated[
    tuple[str, str] | None,
    typer.Option(
        "--components", "-c", metavar="FIRST SECOND", help="The two components. A column named x belongs to the first."
    ),
]
Psat = Annotated[
    tuple[str, str] | None,
    typer.Option("--psat", metavar="P1 P2", help='Both vapour pressures in bar, as text in T; "-" looks one up.'),
]
Measured = Annotated[Path | None, typer.Option(help="A table of measured points or tie-lines to draw on top.")]
Skip = Annotated[list[int] | None, typer.Option("--skip", metavar="LINE", help="Leave out this line. May be repeated.")]
TUnit = Annotated[
    str | None, typer.Option("--T-unit", "--t-unit", help="The unit in which the file has its temperatures.")
]


class PairCommand(TyperCommand):
    """Takes `-c A -c B` for `-c A B`, as the commands on systems do."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        args = [part for arg in args for part in (arg.split("=", 1) if arg.startswith("--components=") else [arg])]
        at = [i for i, arg in enumerate(args[:-1]) if arg in ("-c", "--components")]
        if len(at) == 2 and at[1] > at[0] + 1:
            i, j = at
            args = [*args[: i + 2], args[j + 1], *args[i + 2 : j], *args[j + 2 :]]
        return super().parse_args(ctx, args)


def pressures(psat: Sequence[str] | None) -> list[str | None] | None:
    return None if psat is None else [None if text.strip() in ("", "-") else text for text in psat]


def refuse_overwriting(source: Path, outputs: Sequence[Path] | None) -> None:
    for path in outputs or ():
        if path.exists() and source.exists() and os.path.samefile(path, source):
            raise GibbsmapError(f"{path} holds the measurements, and would be lost. Choose another name after -o.")


def points_for(system: Any, path: Path, conditions: Mapping[str, Any]) -> Any:
    """What --measured lays over a figure. The figure's T or P serves a table that does not settle its own."""
    from ..lab import read_data

    if len(system.components) > 2:
        conditions = {"T": system.record.T, **conditions}
    tries: list[Any] = [{}, *({axis: it} for axis, it in conditions.items() if isinstance(it, float | str))]
    fault = ""
    for held in tries:
        try:
            with collecting() as cautions:
                data = read_data(path, components=system.components, **held)
        except GibbsmapError as error:
            fault = str(error)
            continue
        if not (unknown := getattr(data, "unknown", ())):
            for caution in cautions:
                warn(caution)
            return data
        fault = f"{path} has no {' or '.join(unknown)}. Give it with " + argument(unknown[0]) + "."
    raise GibbsmapError(f"--measured needs points of {', '.join(system.components)}. " + fault)


def _reading(
    file: Annotated[Path, typer.Argument(help="Measurements: csv, tsv, aligned text, xlsx, xls, ods or ThermoML.")],
    components: Pair = None,
    T: Annotated[
        str | None,
        typer.Option(
            "-T", help="The temperature, if the file omits it or has several: 25C. A number alone is in --T-unit, or K."
        ),
    ] = None,
    P: Annotated[
        str | None,
        typer.Option(
            "-P",
            help="The pressure, if the file omits it or has several: 760mmHg. A number alone is in --P-unit, or bar.",
        ),
    ] = None,
    T_unit: TUnit = None,
    P_unit: Annotated[
        str | None, typer.Option("--P-unit", "--p-unit", help="The unit in which the file has its pressures.")
    ] = None,
    density_unit: Annotated[str | None, typer.Option(help="The unit in which the file has its densities.")] = None,
    basis: Annotated[
        str | None, typer.Option(help="The kind of fractions in the file: mole, mass, mole% or mass%.")
    ] = None,
    molar_masses: Annotated[
        tuple[float, float] | None, typer.Option(help="In g/mol, if they cannot be looked up.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help="vle, lle, liquidus or density, if the file does not say.")] = None,
    dataset: Annotated[list[str] | None, typer.Option(help="A set's number or sheet. Repeat it to join sets.")] = None,
    columns: Annotated[str | None, typer.Option(help='Headings for all columns in order, as "T/K;x1;y1".')] = None,
    skip: Skip = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, where it is ambiguous.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The encoding of a text.")] = None,
    paths: Paths = None,
) -> Any:
    from ..lab import read_data

    refuse_overwriting(file, paths)
    headings = columns.split(";" if ";" in columns else ",") if columns else None
    units = {"T_unit": T_unit, "P_unit": P_unit, "density_unit": density_unit, "basis": basis}
    layout = {"kind": kind, "dataset": dataset, "columns": headings, "decimal": decimal, "encoding": encoding}
    options: dict[str, Any] = {"T": T, "P": P, "molar_masses": molar_masses, "skip": skip or (), **units, **layout}
    return read_data(file, components=components, **options)


def reads_data(command: Command) -> Command:
    """Give a command the file and the options of read_data in place of its parameter `data`, and its `output`."""
    return supply("data", _reading, both=["molar_masses", "paths"])(takes_output()(command))
