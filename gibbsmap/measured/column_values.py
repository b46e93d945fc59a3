"""From a table's cells to checked numbers in K, bar and mole fractions."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, joined
from ..records import Array
from ..substances.pure import known
from . import fraction_words, headings, numerals, spelling, titles
from .data import listed
from .headings import Column
from .sheets import UNSAVED
from .table_finder import Table

_WORD = {"T": "temperature", "P": "pressure", "density": "density"}
_FOLLOWED = "It is followed: it says what the file holds, and not what is shown."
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
        table.columns = [self._with_unit(column) for column in table.columns]
        self._marks = {c.index: numerals.decimal_marks(self.cells(c)) for c in table.columns if c.quantity != "phase"}

    def _with_unit(self, column: Column) -> Column:
        """A column without a unit takes the one that the table's text names."""
        if (axis := column.quantity.upper()) not in units.BASE or column.unit:
            return column
        # It may have a column of its own, on the right.
        if re.search(r"(?i)units?$", self.table.aside.get(column.index + 1, "")):
            beside = set(self.cells(replace(column, index=column.index + 1))) - {""}
            if len(beside) == 1:
                return replace(column, unit=headings.unit_text(str(beside.pop())))
        named = titles.named_units(self.table.text, axis)
        return replace(column, unit=named.popitem()[0]) if len(named) == 1 else column

    def cells(self, column: Column) -> list[Any]:
        return [cells[column.index] if column.index < len(cells) else "" for _, cells in self.table.rows]

    def fault(self, row: Any, problem: str) -> GibbsmapError:
        line = int(self.lines[row])
        return GibbsmapError(
            f"{self.name}, {self.table.place} {line}: {problem} Correct it, or leave it out with "
            + argument("skip", [line])
            + "."
        )

    def numbers(self, column: Column) -> tuple[Array, dict[int, str]]:
        """The column's values, NaN where there is none, and the units that stand in its cells, by row."""
        marks = self._marks[column.index] or set().union(*self._marks.values())
        marks = {self.options.decimal} if self.options.decimal else marks
        values, stated, grouped = np.empty(len(self.lines)), dict[int, str](), []
        cells = self.cells(column)
        if "." in marks and numerals.are_plain(cells):
            return np.fromiter(map(float, cells), float) * column.factor, stated
        if marked := [line for line, cell in zip(self.lines, cells, strict=True) if numerals.has_footnote(cell)]:
            where = listed(self.table.place, marked)
            self.table.notes.append(f"Footnote marks under {column.heading!r} are ignored: {where}.")
        for row, cell in enumerate(cells):
            if row and numerals.is_ditto(cell):
                cell = cells[row] = cells[row - 1]
            try:
                values[row], unit, doubtful = numerals.parse(cell, marks)
            except ValueError:
                if cell == UNSAVED:
                    raise GibbsmapError(
                        f"{self.name}, {self.table.place} {self.lines[row]}: the formula under {column.heading!r} has "
                        "no saved value. Open the file in a spreadsheet, let it calculate, and save it again."
                    ) from None
                raise self.fault(row, f"{str(cell)[:40]!r} under {column.heading!r} is not a number.") from None
            if unit:
                stated[row] = unit
            if doubtful:
                grouped.append((row, cell))
        if grouped and not self.options.decimal:
            row, cell = grouped[0]
            self.table.warnings.append(
                f"{cell!r} under {column.heading!r} "
                f"({listed(self.table.place, [self.lines[r] for r, _ in grouped])}) is read as {values[row]:g}, "
                "but its mark could be for decimals or thousands. Give " + argument("decimal") + "."
            )
        return values * column.factor, stated

    def single(self, quantity: str, solidus: bool = False) -> Column | None:
        found = [c for c in self.table.columns if c.quantity == quantity and (c.curve == "solidus") == solidus]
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
            f"{self.name}: the columns {' and '.join(repr(column.heading) for column in columns)} give the "
            "same quantity. Name all the columns in order with "
            + argument("columns")
            + ', and write "-" for those to leave out.'
        )

    def require_units(self) -> None:
        """Refuse, in one message, every column whose unit is stated nowhere."""
        lacking = {}
        has_total = any(column.quantity == "P" for column in self.table.columns)
        for column in self.table.columns:
            column = replace(column, quantity="P") if column.quantity == "p" and not has_total else column
            if column.quantity in _WORD and not column.unit and not self.options.units[column.quantity]:
                values, stated = self.numbers(column)
                if self.options.in_memory and column.quantity in units.BASE:
                    continue
                if len(stated) < np.count_nonzero(~np.isnan(values)):
                    lacking[column.quantity] = column.heading, float(np.nanmedian(values))
        if lacking:
            columns = " or ".join(f"{heading!r} (about {value:g})" for heading, value in lacking.values())
            remedy = joined(
                ", ", (argument(f"{q}_unit", _likely(q, np.array([value]))) for q, (_, value) in lacking.items())
            )
            raise GibbsmapError(
                f"{self.name} states no unit for {columns}. Put it in the heading, or give it, as in " + remedy + "."
            )

    def quantity(self, quantity: str, solidus: bool = False) -> Array | None:
        """The column of T, P or density in K, bar or kg/m³; None if there is none or it is empty."""
        column = self.single(quantity, solidus)
        if column is None:
            return None
        given = self.options.units[quantity]
        values = self.converted(column, given)
        for row in np.flatnonzero(values <= 0)[:1]:
            cell = self.cells(column)[row]
            raise self.fault(row, f"{cell} under {column.heading!r} is impossible for a {_WORD[quantity]}.")
        if np.isnan(values).all():
            return None
        if not given and not column.unit and self.options.in_memory and quantity in units.BASE:
            middle = float(np.nanmedian(values))
            said = (
                f"{column.heading!r} has no unit, and is read in {units.BASE[quantity]}; "
                + argument(f"{quantity}_unit")
                + " sets it."
            )
            (self.table.warnings if units.hint(**{quantity: middle}) else self.table.notes).append(said)
        return values

    def converted(self, column: Column, given: str | None) -> Array:
        quantity = column.quantity
        values, stated = self.numbers(column)
        unit = given or column.unit or next(iter(stated.values()), units.BASE.get(quantity, "kg/m3"))
        if not headings.is_unit(unit, quantity):
            remedy: str = "Give the right one, as in " + argument(f"{quantity}_unit", _likely(quantity, values)) + "."
            if quantity == "P" and spelling.key(unit).endswith(("barg", "psig", "pag", "gauge")):
                remedy = "It is a gauge pressure: add the day's atmospheric pressure to the column."
            raise GibbsmapError(
                f"{self.name}: {unit!r}, for {column.heading!r}, is not a unit of {_WORD[quantity]}. " + remedy
            )
        self.display[quantity] = unit
        result = _to_base(values, unit, quantity)
        for row, own in stated.items():
            if not headings.is_unit(own, quantity):
                raise self.fault(row, f"{own!r} under {column.heading!r} is not a unit of {_WORD[quantity]}.")
            result[row] = _to_base(values[row], own, quantity)
        self._compare_units(column, unit, given, set(stated.values()))
        return result

    def _compare_units(self, column: Column, unit: str, given: str | None, in_cells: set[str]) -> None:
        """Warn wherever the file names another unit than the one that is used."""
        table, quantity, option = self.table, column.quantity, argument(f"{column.quantity}_unit", given)
        if given and headings.is_unit(column.unit, quantity) and not _same_unit(given, column.unit, quantity):
            table.warnings.append(
                option + f" contradicts the file, which has {column.heading!r} in {column.unit}. {_FOLLOWED}"
            )
        if given and (others := sorted(own for own in in_cells if not _same_unit(given, own, quantity))):
            table.warnings.append(option + f" contradicts the cells that are in {others[0]}. They keep their own unit.")
        if quantity not in units.BASE:
            return
        named = titles.named_units(table.text, quantity)
        named = named or ({} if column.unit else titles.named_units(table.file_text, quantity))
        used = [unit, *in_cells, *(c.unit for c in table.columns if c.quantity == quantity and not c.weak and c.unit)]
        if named and not any(
            _same_unit(name, own, quantity) for name in named for own in used if headings.is_unit(own, quantity)
        ):
            name, line = named.popitem()
            table.contradicted(
                line, f"{column.heading!r} is read in {unit}", "give " + argument(f"{quantity}_unit", name)
            )

    def _basis(self, column: Column) -> tuple[str, bool]:
        """The basis, and whether it is in per cent: by the argument, else the heading, the text, or the custom."""
        table, asked = self.table, self.options.basis
        own = fraction_words.bases(table.text)
        explicit = "" if column.implied else column.basis
        # Words on a basis that another column has are about that column.
        siblings = [c for c in table.columns if c.quantity == column.quantity and c.heading not in table.remarks]
        others = {c.basis for c in siblings if not c.implied and c != column}
        firm = [said for said in own if said.firm and said.what not in others - {""}]
        stated = {said.what: said.line for said in firm if said.what}
        basis, per_cent = column.basis, column.per_cent
        if asked:
            basis, per_cent = asked.rstrip("%"), asked.endswith("%")
            against = [column.heading] * (explicit not in ("", basis) or column.per_cent > per_cent)
            against += list(stated.values()) * (basis not in stated and not explicit)
            for line in against[:1] * (not any(said.startswith("basis=") for said in table.warnings)):
                drawn: str = argument("plot_basis", "mass", 'plot(basis="mass")')
                drawn = " A fit is drawn by mass with " + drawn + "." if basis == "mass" else ""
                table.warnings.append(
                    argument("basis", asked)
                    + f" contradicts the file, which says {titles.quoted(line)}. {_FOLLOWED}"
                    + drawn
                )
            return basis, per_cent
        if not explicit and len(stated) > 1:
            raise GibbsmapError(
                f"{self.name} speaks of fractions by {' and by '.join(stated)}, in "
                f"{' and '.join(dict.fromkeys(map(titles.quoted, stated.values())))}. Say which {column.heading!r} "
                "holds, in its heading or with " + argument("basis", "mole") + " or " + argument("basis", "mass") + "."
            )
        if not explicit and stated:
            ((basis, line),) = stated.items()
            table.notes.append(f"The fractions are by {basis}, as the file says: {titles.quoted(line)}.")
        if basis == "volume":
            why = "" if explicit else f"as {titles.quoted(stated[basis])} says, "
            raise GibbsmapError(
                f"{self.name}: {column.heading!r} is by volume, {why}which needs densities. Convert it to mole or "
                "mass fractions; if it holds those already, give " + argument("basis") + "."
            )
        if not basis:
            raise GibbsmapError(
                f"{self.name}: {column.heading!r} does not say whether it is by mole or by mass. Give "
                + argument("basis", f"mole{'%' * per_cent}")
                + " or "
                + argument("basis", f"mass{'%' * per_cent}")
                + "."
            )
        if basis not in stated:
            for said in firm if explicit else own or fraction_words.bases(table.file_text):
                if said.what not in ("", basis, *others):
                    table.contradicted(said.line, f"the fractions are read by {basis}", "give " + argument("basis"))
                    break
        return basis, per_cent or (not explicit and any(said.per_cent for said in firm))

    def _fraction(self, column: Column) -> tuple[Array, str]:
        values, stated = self.numbers(column)
        asked, (basis, per_cent) = self.options.basis, self._basis(column)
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
                f"{self.lines[wrong[0]]} on above 1, so it cannot be a fraction. For per cent give "
                + argument("basis", "mole%")
                + ' or "mass%".'
            )
        for row in wrong[:1]:
            more = f" So is the value on {listed(self.table.place, self.lines[wrong[1:]])}." if len(wrong) > 1 else ""
            raise self.fault(
                row,
                f"{self.cells(column)[row]} under {column.heading!r} is impossible: a {basis} "
                f"{'per cent' if per_cent else 'fraction'} lies from 0 to {whole[row]:g}.{more}",
            )
        small = per_cent and not asked and not stated and 0.1 < 100 * np.nanmax(values, initial=0) <= 1
        if small and not any((self.numbers(c)[0] > 1).any() for c in self.table.columns if c.quantity in "xy"):
            self.table.warnings.append(
                f"{column.heading!r} is read as per cent, but no value is above 1. For fractions give "
                + argument("basis", basis)
                + "."
            )
        return values, basis

    def _amounts(self, columns: Sequence[Column]) -> dict[Column, tuple[Array, str]]:
        amounts = np.array([self.numbers(column)[0] for column in columns])
        names = " and ".join(repr(column.heading) for column in columns)
        if len(columns) < 2:
            raise GibbsmapError(
                f"{self.name}: {names} needs the other component's amount. Check " + argument("components") + "."
            )
        for row in np.flatnonzero((amounts < 0).any(axis=0) | (amounts.sum(axis=0) == 0))[:1]:
            raise self.fault(row, f"{names} are not the amounts of a mixture.")
        self.table.notes.append(f"The composition is worked out from {names}.")
        return {c: (own / amounts.sum(axis=0), c.basis) for c, own in zip(columns, amounts, strict=True)}

    def composition(self, owners: Mapping[Column, int], components: Sequence[str]) -> Array:
        """Points by components: the mole fractions in one phase, from all its columns or all but one."""
        weighed = any(column.unit == "amount" for column in owners)
        read = self._amounts(list(owners)) if weighed else {column: self._fraction(column) for column in owners}
        basis = "mole" if any(basis == "mole" for _, basis in read.values()) else "mass"
        columns = [column for column in owners if read[column][1] == basis]
        self.table.notes += [f"Column not used: {c.heading!r}." for c in owners if c not in columns]
        places = [owners[column] for column in columns]
        if len(set(places)) < len(places):
            raise self.twice([column for column in columns if places.count(owners[column]) > 1])
        if len(places) < len(components) - 1:
            raise GibbsmapError(
                f"{self.name}: {len(components)} components need {len(components) - 1} fractions in each phase, "
                f"but there is only {columns[0].heading!r}. Correct " + argument("components") + "."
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
                "Name the substances with "
                + argument("components")
                + ", or give "
                + argument("molar_masses")
                + " in g/mol."
            )
        note = f"Mass fractions are converted with molar masses of {', '.join(f'{M:g}' for M in masses)} g/mol."
        self.table.notes += [note] * (note not in self.table.notes)
        return np.array(masses, dtype=float)


def _to_base(values: Any, unit: str, quantity: str) -> Any:
    if quantity == "density":
        return values * headings.density_factor(unit)
    return units.to_base(values, unit, quantity)


def _same_unit(a: str, b: str, quantity: str) -> bool:
    ends = np.array([0.0, 1.0])
    return bool(np.allclose(_to_base(ends, a, quantity), _to_base(ends, b, quantity), rtol=1e-4, atol=0))


def _likely(quantity: str, values: Array) -> str:
    """The unit to show in an example."""
    value = np.nan if np.isnan(values).all() else np.nanmedian(values)
    if quantity == "P":
        return "Pa" if value > 2000 else "mmHg" if value > 250 else "kPa" if value > 5 else "bar"
    return ("K" if value > 220 else "°C") if quantity == "T" else "kg/m3" if value > 30 else "g/cm3"
