"""From one table to a set of measurements."""

from __future__ import annotations

import contextlib
import dataclasses
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument
from ..records import Array
from . import boundary_rows, component_order, titles
from .column_values import Options, Values
from .data import ARRAYS, Data, listed, scaled
from .headings import Column
from .numerals import is_number, parse
from .partial_pressures import are_partial, read_partial
from .phase_columns import relabelled
from .table_finder import Table
from .ternary_data import TernaryData

_ATMOSPHERE = 1.01325
_INDEX = re.compile(r"refract|index", re.IGNORECASE)
_DERIVED = re.compile(r"(?i)α|alpha|γ|gamma|ln|rel|k(?![a-z])")
_EXAMPLE = {"T": argument("T", "303.15 K"), "P": argument("P", "101.3 kPa")}


def kind_of(table: Table) -> str:
    """What the columns show the table to be, else what its title says."""
    quantities = {column.quantity for column in table.columns}
    if "y" in quantities or boundary_rows.dew_rows(table):
        return "vle"
    if "density" in quantities:
        return "density"
    if len({column.liquid for column in table.columns if column.quantity == "x"}) > 1:
        return "lle"
    if any(re.search(r"(?i)solid|crystal", c.heading) for c in table.columns if c.quantity in ("x", "phase")):
        return "liquidus"
    return table.kind or ("lle" if "phase" in quantities else "vle")


def _unused(table: Table) -> str:
    unused = ", ".join(map(repr, table.unused[:8]))
    return (
        f" If it is one of {unused}, name all the columns in order with " + argument("columns") + "." if unused else ""
    )


def _may_be_condition(table: Table) -> bool:
    """Whether a column that is not understood has numbers that can be temperatures or pressures."""
    for index, heading in table.aside.items():
        cells = [row[index] for _, row in table.rows[:20] if index < len(row) and is_number(row[index])]
        with contextlib.suppress(ValueError):
            found = [parse(cell, set())[0] for cell in cells]
            counts = all(value == round(value) for value in found) and min(found, default=0) <= 1
            if not (counts or _DERIVED.match(heading) or max(found) <= 1):
                return True
    return False


def _condition(
    values: Values, axis: str, column: Array | None, given: float | str | None, kind: str, needed: bool = True
) -> tuple[Array, Any]:
    """T or P of every row, NaN if it is neither stated nor `needed`; and which rows are at the given value."""
    table, count = values.table, len(values.lines)
    wanted = None if given is None else units.value(given, axis)
    everything = np.ones(count, dtype=bool)
    if column is not None:
        blank = np.isnan(column)
        if blank.any() and not blank[0] and blank.sum() >= 0.6 * count and kind != "density":
            table.notes.append(f"{axis} stands on only some rows; each value is taken to hold down to the next.")
            column = column[np.maximum.accumulate(np.where(blank, 0, np.arange(count)))]
        if np.nanmax(level := scaled(column, axis)) - np.nanmin(level) <= 1:
            _compare(values, axis, float(np.nanmedian(column)), "correct the column")
        if wanted is None:
            return column, everything
        near = abs(scaled(column, axis) - scaled(wanted, axis)) <= 0.5
        if not near.any():
            low, high = (units.from_base(f(column), values.display[axis], axis) for f in (np.nanmin, np.nanmax))
            raise GibbsmapError(
                f"{values.name} has no point at {axis} = {wanted:g} {units.BASE[axis]}: its column runs from "
                f"{low:g} to {high:g} {values.display[axis]}. Leave "
                + argument(axis)
                + " out, or give one of its values with the unit."
            )
        if not near.all():
            table.notes.append(f"{near.sum()} of {count} points are at the given {axis}; the others are left out.")
        return column, near
    stated = titles.conditions(table.titles, axis) or titles.conditions(table.remarks, axis)
    if wanted is not None:
        values.display[axis] = (units.split(given, axis)[1] if isinstance(given, str) else "") or units.BASE[axis]
        if not isinstance(given, str) and (hint := units.hint(**{axis: wanted})):
            table.warnings.append(hint.strip())
    elif len(stated) == 1:
        wanted, unit = stated.popitem()
        values.display[axis], shown = unit, f"{units.from_base(wanted, unit, axis):g} {units.symbol(unit)}"
        table.notes.append(f"{axis} = {shown} is taken from the text; " + argument(axis) + " overrides it.")
    elif axis == "P" and kind != "vle":
        wanted = _ATMOSPHERE
        table.notes.append("No single pressure is stated. It hardly affects condensed phases, so 1 atm is taken.")
    elif not needed and not stated:
        return np.full(count, np.nan), everything
    else:
        other: str = (
            " If these are not boiling points, give "
            + argument("kind", "lle")
            + " or "
            + argument("kind", "liquidus")
            + "."
        )
        other = other if axis == "P" and not any(column.quantity == "y" for column in table.columns) else ""
        other += _unused(table)
        raise GibbsmapError(
            f"{values.name} has no column of {'temperature' if axis == 'T' else 'pressure'}, and no text that gives "
            f"one value. Give it, as in " + _EXAMPLE[axis] + "." + other
        )
    _compare(values, axis, wanted, "give the right value with " + argument(axis))
    if (asked := values.options.units[axis]) and units.symbol(asked) != units.symbol(values.display[axis]):
        table.warnings.append(
            argument(f"{axis}_unit", asked)
            + f" has no effect: it says what a column of {axis} holds, and the file has none. Write the unit "
            f"with the value, as in " + _EXAMPLE[axis] + "."
        )
    return np.full(count, wanted), everything


def _compare(values: Values, axis: str, used: float, remedy: str) -> None:
    """Warn if the titles, or the remarks, give values of the T or P that is held, and not the one that is used."""
    unit = values.display[axis]
    for lines in (values.table.titles, values.table.remarks):
        stated = {value: line for line in lines for value in titles.conditions([line], axis) if value > 0}
        if stated and all(abs(scaled(value, axis) - scaled(used, axis)) > 1 for value in stated):
            reading = f"{axis} = {units.from_base(used, unit, axis):g} {units.symbol(unit)} is used"
            values.table.contradicted(stated.popitem()[1], reading, remedy)


def assemble(
    table: Table,
    name: str,
    given: Sequence[str],
    conditions: Mapping[str, float | str | None],
    kind: str | None,
    options: Options,
) -> Data | TernaryData:
    table = relabelled(table, kind, len(given))
    kind = kind or kind_of(table)
    if any(c.basis == "volume" for c in table.columns) and sum(bool(_INDEX.search(h)) for h in table.unused) > 1:
        raise GibbsmapError(
            f"{name} is a sheet of the boiling-point practical. Run `gibbsmap lab {shlex.quote(name)}`."
        )
    if {column.curve for column in table.columns if column.quantity == "T"} == {"solidus"}:
        raise GibbsmapError(f"{name} has a solidus, but no liquidus. Add a column for that.")
    parts = boundary_rows.parts(table) if kind == "vle" else [table]
    sets = [_points(part, name, given, conditions, kind, options) for part in parts]
    if isinstance(sets[0], TernaryData):
        return sets[0]
    data = joined(sets)
    return boundary_rows.paired(data) if kind == "vle" else data


def _states(
    values: Values, owners: Mapping[Column, int], components: Sequence[str], x1: Array, y1: Array, given: Any, kind: str
) -> tuple[Array, Array, Array, Any]:
    """T, P and y1 of every row, and which rows are at the given conditions."""
    table, columns = values.table, {axis: values.quantity(axis) for axis in "TP"}
    partial = [column for column in owners if column.quantity == "p"]
    # x and y alone give a y-x curve. Where T or P varies, the other one is only forgotten.
    varies = any(c is not None and (len(c) < 2 or np.nanmax(c) > np.nanmin(c)) for c in columns.values())
    needed = varies or bool(partial) or _may_be_condition(table) or bool(np.isnan(x1 + y1).all())
    T, at_T = _condition(values, "T", columns["T"], given["T"], kind, needed)
    if partial:
        stated = [units.value(given["P"], "P")] if given["P"] is not None else list(titles.conditions(table.text, "P"))
        total = np.full(len(T), stated[0]) if columns["P"] is None and len(stated) == 1 else columns["P"]
        p = read_partial(values, owners, total) if kind == "vle" else None
        names = " and ".join(repr(column.heading) for column in partial)
        if p is not None and are_partial(p, components, x1, y1, T, total):
            p = np.where(np.isnan(p) & (np.column_stack([x1, 1 - x1]) == 0), 0, p)
            summed = np.where(p.sum(axis=1) > 0, p.sum(axis=1), np.nan)
            columns["P"] = summed if columns["P"] is None else columns["P"]
            y1 = np.where(np.isnan(y1), p[:, 0] / summed, y1)
            table.notes.append(f"Read as partial pressures, with P = p1 + p2 and y1 = p1/P: {names}.")
        else:
            table.aside = table.aside | {column.index: column.heading for column in partial}
            said = f"Not used, as they are not the partial pressures of these points: {names}."
            (table.warnings if np.isnan(y1).all() else table.notes).append(said)
    P, at_P = _condition(values, "P", columns["P"], given["P"], kind, needed)
    if lacking := [axis for axis, level in (("T", T), ("P", P)) if np.isnan(level).all()]:
        table.notes.append(
            f"No {' or '.join(lacking)} is given: the points are enough for the y-x curve and α, but not for a fit."
        )
    return T, P, y1, at_T & at_P


def _points(
    table: Table, name: str, given: Sequence[str], conditions: Any, kind: str, options: Options
) -> Data | TernaryData:
    table.notes += [f"Columns not used: {', '.join(map(repr, table.unused))}."] * bool(table.unused)
    components, owners = component_order.assign(table, given, name)
    values = Values(table, name, options)
    values.require_units()
    liquids = list(dict.fromkeys(column.liquid for column in owners if column.quantity == "x"))
    if not liquids and kind == "vle" and any(column.quantity == "y" for column in owners):
        liquids = [""]
        said = "There is no column of the liquid's composition, so these are read as dew points."
        dew = any(column.curve == "dew" for column in table.columns) or not table.unused
        table.warnings += [] if dew or table.synonyms or boundary_rows.dew_rows(table) else [said + _unused(table)]
    if not liquids:
        raise GibbsmapError(f"{name} has no column of the liquid's composition. Head it x1." + _unused(table))
    if len(liquids) > (2 if kind == "lle" else 1):
        raise values.twice([column for column in owners if column.quantity == "x"])
    if len(components) == 3 and len(liquids) != 2:
        raise GibbsmapError(
            f"{name}: of three components, only tie-lines between two liquids are read. Head their columns as in "
            '"x1 organic", "x2 organic", "x1 aqueous", "x2 aqueous"; for a binary, give two components.'
        )

    def phase(quantity: str, liquid: str | None = None) -> Array:
        mine = {c: i for c, i in owners.items() if c.quantity == quantity and liquid in (None, c.liquid)}
        return values.composition(mine, components) if mine else np.full((len(values.lines), 2), np.nan)

    x = np.stack([phase("x", liquid) for liquid in liquids], axis=1)
    x1, y1 = x[:, :, 0], phase("y")[:, 0]
    T, P, y1, wanted = _states(values, owners, components, x1[:, 0], y1, conditions, kind)
    for line in [
        line
        for line in table.text
        if re.search(r"(?i)\bgauge pressure|\b(are|is|in) gauge|\b(bar|psi|kpa) ?\(?g\b", line)
    ][:1]:
        table.contradicted(line, "the pressures are read as absolute", "add the day's atmospheric pressure to them")
    display = values.display["T"], values.display["P"]
    lines, labels = values.lines, np.tile(np.array(liquids, dtype=object), (len(T), 1))
    if len(components) == 3:
        keep = _complete(values, wanted, {"temperature": T, "pressure": P, "composition": x.sum(axis=(1, 2))})
        ties = T[keep], P[keep], x[keep], tuple(liquids), lines[keep]
        return TernaryData(components, *ties, name, *_said(table), table.place, display)

    if len(liquids) == 1:
        # A pure vapour comes from the pure liquid.
        x1[:, 0] = np.where(np.isnan(x1[:, 0]) & ((y1 == 0) | (y1 == 1)), y1, x1[:, 0])
        if column := values.single("phase"):
            labels[:, 0] = list(map(str, values.cells(column)))
    for row in np.flatnonzero(((x1[:, 0] == 0) | (x1[:, 0] == 1)) & (abs(y1 - x1[:, 0]) > 0.05))[:1]:
        table.warnings.append(f"On {table.place} {lines[row]} the liquid is pure but its vapour is not.")
    density = values.quantity("density") if kind == "density" else np.full(len(T), np.nan)
    if density is None:
        raise GibbsmapError(f'{name} has no column of density. Head it as in "density/(kg/m3)".')
    # Among whole points, one or two rows without a liquid are slips; more are dew points.
    alone = np.isnan(x1[:, 0]) & ~np.isnan(y1) & (kind == "vle")
    alone &= alone.sum() >= min(3, len(T) / 2) or bool(table.synonyms)
    needed = {word: level for word, level in (("temperature", T), ("pressure", P)) if not np.isnan(level).all()}
    needed["liquid composition"] = np.where(alone, y1, np.fmax.reduce(x1, axis=1))
    keep = _complete(values, wanted, needed | ({"density": density} if kind == "density" else {}))
    rows, sides = np.nonzero(keep[:, None] & (~np.isnan(x1) | alone[:, None]))
    arrays = T[rows], P[rows], x1[rows, sides], y1[rows], density[rows], labels[rows, sides], lines[rows]
    solidus = values.quantity("T", solidus=True) if kind == "liquidus" else None
    for row in [] if solidus is None else np.flatnonzero(solidus > T + 1)[:1]:
        table.warnings.append(f"On {table.place} {lines[row]} the solidus is above the liquidus. Are they swapped?")
    ends = np.full(len(rows), np.nan) if solidus is None else solidus[rows]
    return Data(kind, components, *arrays, name, table.place, display, *_said(table), solidus=ends)


def _said(table: Table) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return tuple(dict.fromkeys(table.notes)), tuple(dict.fromkeys(table.warnings))


def _complete(values: Values, keep: Any, needed: Mapping[str, Array]) -> Any:
    """The rows of `keep` that have every needed value; a warning names the others."""
    for what, column in needed.items():
        blank = keep & np.isnan(column)
        if blank.any():
            where = listed(values.table.place, values.lines[blank])
            values.table.warnings.append(f"Left out, since there is no {what}: {where}.")
        keep = keep & ~blank
    if not keep.any():
        raise GibbsmapError(f"{values.name} has no complete point. {' '.join(values.table.warnings)} Fill it in.")
    return keep


def joined(parts: Sequence[Data | TernaryData]) -> Data:
    """Several sets of one binary as one, in the first one's order of components."""
    if len(parts) == 1 and isinstance(parts[0], Data):
        return parts[0]
    sets: list[Data] = []
    for part in parts:
        ours = parts[0].components
        if not isinstance(part, Data) or part.kind != parts[0].kind:
            raise GibbsmapError(f"Only sets of one kind, of a binary, can be joined. Choose one of {part.source}.")
        if part.named and all(map(component_order.same, part.components, ours[::-1])):
            part = part.swapped()
        if part.named and not all(map(component_order.same, part.components, ours)):
            raise GibbsmapError(
                f"{part.source}: the sets are of {' + '.join(ours)} and of {' + '.join(part.components)}. Choose "
                "sets of one pair with " + argument("dataset") + "."
            )
        sets.append(part)
    arrays: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in sets]) for name in ARRAYS}
    for name in ("notes", "warnings"):
        arrays[name] = tuple(dict.fromkeys(text for part in sets for text in getattr(part, name)))
    return dataclasses.replace(sets[0], **arrays)
