"""From a table's cells to checked numbers in K, bar and mole fractions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import units
from ...errors import GibbsmapError
from ...records import Array
from ...substances.pure import known
from ..data import listed
from . import headings, numerals, titles
from .headings import Column
from .tables import Table

_WORD = {"T": "temperature", "P": "pressure", "density": "density"}
_EXAMPLE = {"T": "K", "P": "kPa", "density": "kg/m3"}
_SUM = 0.011  # how far rounded fractions may miss 1


@dataclass(frozen=True)
class Options:
    """The arguments of read_data that settle how cells are read."""

    units: Mapping[str, str | None]
    basis: str | None
    molar_masses: Sequence[float] | None
    decimal: str | None
    in_memory: bool


class Values:
    """The columns of one table."""

    def __init__(self, table: Table, name: str, options: Options) -> None:
        self.table, self.name, self.options = table, name, options
        self.lines = np.array([number for number, _ in table.rows], dtype=int)
        self.display = dict(units.BASE)
        self._marks = {c: numerals.decimal_marks(self.cells(c)) for c in table.columns if c.quantity != "phase"}

    def cells(self, column: Column) -> list[Any]:
        return [cells[column.index] if column.index < len(cells) else "" for _, cells in self.table.rows]

    def fault(self, row: Any, problem: str) -> GibbsmapError:
        line = self.lines[row]
        return GibbsmapError(
            f"{self.name}, {self.table.place} {line}: {problem} Correct it, or leave it out with skip=[{line}]."
        )

    def numbers(self, column: Column) -> tuple[Array, dict[int, str]]:
        """The column's values, NaN where there is none, and the units that stand in its cells, by row."""
        marks = self._marks[column] or set().union(*self._marks.values())
        marks = {self.options.decimal} if self.options.decimal else marks
        values, stated, grouped = np.empty(len(self.lines)), {}, []
        for row, cell in enumerate(self.cells(column)):
            try:
                values[row], unit, doubtful = numerals.parse(cell, marks)
            except ValueError:
                raise self.fault(row, f"{str(cell)[:40]!r} under {column.heading!r} is not a number.") from None
            if unit:
                stated[row] = unit
            if doubtful:
                grouped.append((row, cell))
        if grouped and not self.options.decimal:
            row, cell = grouped[0]
            self.table.warnings.append(
                f"{cell!r} under {column.heading!r} ({listed(self.table.place, [self.lines[r] for r, _ in grouped])}) "
                f"is read as {values[row]:g}, but its mark could be for decimals or thousands. Give decimal=."
            )
        return values, stated

    def single(self, quantity: str) -> Column | None:
        found = [column for column in self.table.columns if column.quantity == quantity]
        if len(found) > 1 and quantity in units.BASE and not any(column.weak for column in found):
            first, *others = (self.converted(column, None) for column in found)
            if all(np.allclose(first, other, rtol=1e-3, equal_nan=True) for other in others):
                self.table.notes.append(f"The columns of {quantity} agree; {found[0].heading!r} is used.")
                return found[0]
        if len(found) > 1:
            raise self.twice(found)
        return found[0] if found else None

    def twice(self, columns: Sequence[Column]) -> GibbsmapError:
        return GibbsmapError(
            f"{self.name}: the columns {' and '.join(repr(column.heading) for column in columns)} give the same "
            'quantity. Name all the columns in order with columns=, and write "-" for those to leave out.'
        )

    def require_units(self) -> None:
        """Refuse, in one message, every column whose unit is stated nowhere."""
        lacking = {}
        for column in self.table.columns:
            if column.quantity in _WORD and not column.unit and not self.options.units[column.quantity]:
                values, stated = self.numbers(column)
                if self.options.in_memory and column.quantity in units.BASE:
                    continue
                if len(stated) < np.count_nonzero(~np.isnan(values)):
                    lacking[column.quantity] = column.heading, float(np.nanmedian(values))
        if lacking:
            columns = " or ".join(f"{heading!r} (about {value:g})" for heading, value in lacking.values())
            remedy = ", ".join(f'{q}_unit="{_likely(q, value)}"' for q, (_, value) in lacking.items())
            raise GibbsmapError(
                f"{self.name} states no unit for {columns}. Put it in the heading, or give it, as in {remedy}."
            )

    def quantity(self, quantity: str) -> Array | None:
        """The column of T, P or density in K, bar or kg/m³; None if there is none or it is empty."""
        column = self.single(quantity)
        if column is None:
            return None
        given = self.options.units[quantity]
        if given and column.unit and headings.key(given) != headings.key(column.unit):
            self.table.notes.append(f"{column.heading!r} is read in {given}, as asked.")
        values = self.converted(column, given)
        for row in np.flatnonzero(values <= 0)[:1]:
            cell = self.cells(column)[row]
            raise self.fault(row, f"{cell} under {column.heading!r} is impossible for a {_WORD[quantity]}.")
        if np.isnan(values).all():
            return None
        if not given and not column.unit and self.options.in_memory and quantity in units.BASE:
            middle = float(np.nanmedian(values))
            said = f"{column.heading!r} has no unit, and is read in {units.BASE[quantity]}; {quantity}_unit= sets it."
            (self.table.warnings if units.hint(**{quantity: middle}) else self.table.notes).append(said)
        return values

    def converted(self, column: Column, given: str | None) -> Array:
        quantity = column.quantity
        values, stated = self.numbers(column)
        unit = given or column.unit or next(iter(stated.values()), units.BASE.get(quantity, "kg/m3"))
        if not headings.is_unit(unit, quantity):
            remedy = f'Give one such as {quantity}_unit="{_EXAMPLE[quantity]}".'
            if quantity == "P" and headings.key(unit).endswith(("barg", "psig", "pag", "gauge")):
                remedy = "It is a gauge pressure: add the day's atmospheric pressure to the column."
            raise GibbsmapError(
                f"{self.name}: {unit!r}, for {column.heading!r}, is not a unit of {_WORD[quantity]}. {remedy}"
            )
        self.display[quantity] = unit
        result = _to_base(values, unit, quantity)
        for row, own in stated.items():
            if not headings.is_unit(own, quantity):
                raise self.fault(row, f"{own!r} under {column.heading!r} is not a unit of {_WORD[quantity]}.")
            result[row] = _to_base(values[row], own, quantity)
        return result

    def _fraction(self, column: Column) -> tuple[Array, str]:
        values, stated = self.numbers(column)
        asked = self.options.basis
        basis, per_cent = (asked.rstrip("%"), asked.endswith("%")) if asked else (column.basis, column.per_cent)
        if basis == "volume":
            raise GibbsmapError(
                f"{self.name}: {column.heading!r} is by volume, which needs densities. Convert it to mole or mass "
                "fractions, or use the sheet of `gibbsmap lab`."
            )
        if not asked and basis == "mole" and "mol" not in column.heading.lower() and titles.by_mass(self.table.titles):
            basis = ""  # x and y usually stand for mole fractions, but here the title speaks against it
        if not basis:
            raise GibbsmapError(
                f"{self.name}: {column.heading!r} does not say whether it is by mole or by mass. "
                f'Give basis="mole{"%" * per_cent}" or basis="mass{"%" * per_cent}".'
            )
        whole = np.full(len(values), 100.0 if per_cent else 1.0)
        for row, unit in stated.items():
            if unit != "%":
                raise self.fault(row, f"{self.cells(column)[row]!r} under {column.heading!r} is not a fraction.")
            whole[row] = 100
        values /= whole
        wrong = np.flatnonzero((values < 0) | (values > 1))
        if np.count_nonzero(values > 1) > 0.5 * np.count_nonzero(values > 0) and np.nanmax(values) <= 100 > whole[0]:
            raise GibbsmapError(
                f"{self.name}: {column.heading!r} runs up to {np.nanmax(values):g}, from {self.table.place} "
                f'{self.lines[wrong[0]]} on above 1, so it is no fraction. For per cent give basis="mole%" or "mass%".'
            )
        for row in wrong[:1]:
            more = f" So is the value on {listed(self.table.place, self.lines[wrong[1:]])}." if len(wrong) > 1 else ""
            raise self.fault(
                row,
                f"{self.cells(column)[row]} under {column.heading!r} is impossible: a {basis} "
                f"{'per cent' if per_cent else 'fraction'} lies from 0 to {whole[row]:g}.{more}",
            )
        if per_cent and not asked and not stated and 0.1 < 100 * np.nanmax(values, initial=0) <= 1:
            self.table.warnings.append(
                f'{column.heading!r} is read as per cent, but no value is above 1. For fractions give basis="{basis}".'
            )
        return values, basis

    def composition(self, owners: Mapping[Column, int], components: Sequence[str]) -> Array:
        """Points by components: the mole fractions in one phase, from all its columns or all but one."""
        read = {column: self._fraction(column) for column in owners}
        basis = "mole" if any(basis == "mole" for _, basis in read.values()) else "mass"
        columns = [column for column in owners if read[column][1] == basis]
        self.table.notes += [f"Column not used: {c.heading!r}." for c in owners if c not in columns]
        places = [owners[column] for column in columns]
        if len(set(places)) < len(places):
            raise self.twice([column for column in columns if places.count(owners[column]) > 1])
        if len(places) < len(components) - 1:
            raise GibbsmapError(
                f"{self.name}: {len(components)} components need {len(components) - 1} fractions in each phase, but "
                f"there is only {columns[0].heading!r}. Correct components=."
            )
        x = np.full((len(self.lines), len(components)), np.nan)
        for column in columns:
            x[:, owners[column]] = read[column][0]
        blank, total = np.isnan(x), np.nansum(x, axis=1)
        for row in np.flatnonzero((total > 1 + _SUM) | (~blank.any(axis=1) & (total < 1 - _SUM)))[:1]:
            names = " and ".join(repr(column.heading) for column in columns)
            raise self.fault(row, f"{names} add up to {total[row]:g} of the whole.")
        x = np.where(blank & (blank.sum(axis=1) == 1)[:, None], np.maximum(1 - total, 0)[:, None], x)
        if basis == "mass":
            x = x / self._molar_masses(components)
        total = x.sum(axis=1, keepdims=True)
        return np.where(abs(total - 1) < 1e-15, x, x / total)

    def _molar_masses(self, components: Sequence[str]) -> Array:
        masses = self.options.molar_masses
        if masses is None:
            masses = [found.M for name in components if (found := known(name))]
        if len(masses) != len(components):
            raise GibbsmapError(
                f"{self.name} has mass fractions, which need a molar mass for each of {', '.join(components)}. "
                "Name the substances with components=, or give molar_masses= in g/mol."
            )
        note = f"Mass fractions are converted with molar masses of {', '.join(f'{M:g}' for M in masses)} g/mol."
        self.table.notes += [note] * (note not in self.table.notes)
        return np.array(masses, dtype=float)


def _to_base(values: Any, unit: str, quantity: str) -> Any:
    if quantity == "density":
        return values * headings.density_factor(unit)
    return units.to_base(values, unit, quantity)


def _likely(quantity: str, value: float) -> str:
    """The unit to show in an example."""
    if quantity == "P":
        return "Pa" if value > 2000 else "mmHg" if value > 250 else "kPa" if value > 5 else "bar"
    return ("K" if value > 220 else "°C") if quantity == "T" else "kg/m3" if value > 30 else "g/cm3"
