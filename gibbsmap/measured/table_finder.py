"""Find the tables in a sheet: their headings, units, titles and rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from typing import Any

from ..errors import GibbsmapError, argument
from . import titles
from .column_roles import groups, is_header
from .data import listed
from .header_rows import columns_of, header_at, uncommented
from .headings import Column
from .numerals import are_plain, count_numbers, is_ditto, is_missing, is_number, parse
from .sheets import MAX_COLUMNS, Cell, Row, Sheet
from .sources import is_comment
from .spelling import key

_SUMMARY = re.compile(r"(total|sum|mean|average|avg|std|stdev|aad|rmsd?)\b", re.IGNORECASE)
_TURBID = re.compile(r"turbid|cloud", re.IGNORECASE)
_WORDS = re.compile(r"[^\W\d_][^\d]{2}")


@dataclass
class Table:
    """One set of measurements, still as cells. `numbered` says that the source fixes which component is 1.

    `titles` stand above it, and `remarks` among, beside and below its rows. `file_text` is the text of the whole file.
    """

    label: str
    place: str
    columns: list[Column]
    rows: list[Row] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    components: tuple[str, ...] = ()
    numbered: bool = False
    kind: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    synonyms: tuple[tuple[str, ...], ...] = ()
    aside: dict[int, str] = field(default_factory=dict)  # the headings not used, by column
    remarks: list[str] = field(default_factory=list)
    file_text: Sequence[str] = ()
    names: tuple[str, ...] = ()  # what the table's own columns call its substances

    @property
    def unused(self) -> list[str]:
        return list(self.aside.values())

    @property
    def text(self) -> list[str]:
        return [*self.titles, *self.remarks]

    def contradicted(self, line: str, reading: str, remedy: str) -> None:
        """Warn of a line of text that is not followed."""
        where = "The file" if line in self.text else "Another part of the file"
        self.warnings.append(f"{where} says {titles.quoted(line)}, but {reading}. If that is wrong, " + remedy + ".")


def text_of(cells: Sequence[Cell], separator: str = "") -> str:
    """A line of text as it was before the separator split it."""
    words = [cell if isinstance(cell, str) else f"{cell:.12g}" for cell in cells if cell != ""]
    text = "".join(words[:1])
    for before, word in pairwise(words):
        if separator == "," and before[-1].isdigit() and word[0].isdigit() and count_numbers([before, word]) < 2:
            text += f",{word}"  # inside a name or a number
        else:
            text += f" {word}" if separator.startswith(" ") or is_number(before) else f", {word}"
    return text[:1000]


def merit(rows: list[Row], components: Sequence[str] = ()) -> float:
    """How much like a table the rows look: by their numbers, then by the headings understood."""
    numbers = [count_numbers(cells) for _, cells in rows]
    words = [cells for (_, cells), count in zip(rows, numbers, strict=True) if count < 2][:60]
    full = [cells for count, (_, cells) in zip(numbers, rows, strict=True) if count >= 2]
    filled = {i for cells in full for i, cell in enumerate(cells) if cell != ""}

    def sense(cells: list[Cell]) -> float:
        """Headings that a wrong separator has cut into words are more than the columns below them."""
        cells = uncommented(cells, " ")
        share = min(1, len(filled) / max(1, len(cells) - cells.count("")))
        return share * sum(1 - column.weak / 2 for column in columns_of(cells, components) if column.index in filled)

    understood = max(map(sense, words), default=0)
    junk = sum(not is_number(c) and not is_missing(c) for n, (_, r) in zip(numbers, rows, strict=True) if n for c in r)
    return (understood if full else 0) + len(full) / (len(rows) + 1) - 0.5 * junk / (sum(numbers) + junk + 1)


def _started(sheet: Sheet, cells: list[Cell], columns: list[Column], above: list[Row]) -> list[Table]:
    """The tables, as yet without rows, under one row of headings and the rows of text above it."""
    found = groups(columns)
    used = {column.index for group in found for column in group}
    aside = {i: str(cell) for i, cell in enumerate(cells) if i not in used and cell not in ("", "-")}
    shared: dict[str, Any] = {"aside": aside, "remarks": []}  # by all the tables under these headings
    tables = []
    for place, group in enumerate(filter(None, found)):
        lines = [text_of(_share(row, found, place), sheet.separator) for _, row in above]
        lines += dict.fromkeys(f"at {column.held}" for column in group if column.held)
        names, numbered = titles.components(lines, list(aside.values()))
        named = [*(c.heading for c in group if c.quantity == "T"), *(h for h in aside.values() if _TURBID.search(h))]
        kind = titles.kind([*(c.curve for c in group), *lines, *named])
        tables.append(Table(sheet.name, sheet.place, group, [], lines, names, numbered, kind, sheet.notes[:], **shared))
    return tables


def _share(title: list[Cell], found: list[list[Column]], place: int) -> list[Cell]:
    """Of a row that has a title over each of the tables that stand side by side, the one at `place`."""
    ends = [0, *(group[-1].index + 1 for group in found[:-1] if group), len(title)]
    parts = [title[start:end] for start, end in pairwise(ends)]
    texts = [text_of(part) for part in parts]
    alike = (
        all(titles.components([text], ())[0] for text in texts),
        *(all(titles.conditions([text], axis) for text in texts) for axis in "TP"),
    )
    return parts[place] if any(alike) else title


def _other_mixture(current: list[Table], lines: list[str]) -> list[Table]:
    """The tables that go on under the same headings, if the lines between two rows name another mixture."""
    names, numbered = titles.components(lines, ())
    before = list(map(key, current[0].components))
    if not names or list(map(key, names)) == before or not (numbered or _are_names(names)):
        return []
    if current[0].rows and not before:
        return []
    axes = [axis for axis in "TP" if titles.conditions(lines, axis)]
    kept = [
        title
        for title in current[0].titles
        if not any(titles.conditions([title], axis) for axis in axes) and title not in lines
    ]
    own: dict[str, Any] = {"components": names, "numbered": numbered}
    return [replace(t, rows=[], titles=[*kept, *lines], notes=t.notes[:], warnings=[], **own) for t in current]


def _are_names(names: Sequence[str]) -> bool:
    """Whether these can be substances, as the two halves of "added 5 mL + stirred" cannot."""
    return all(re.search(r"[^\W\d]", name) and not re.search(r"(^| )[\d.]+( |$)|=", name) for name in names)


def _sections(current: list[Table], cells: list[Cell], separator: str) -> list[Table]:
    """The tables that go on under the same headings, if this row gives the T or P that they have no column for."""
    if not current or not isinstance(cells[0], str):
        return []
    lacking = [axis for axis in "TP" if all(column.quantity != axis for column in current[0].columns)]
    if not lacking or (is_number(cells[0]) and count_numbers(cells) > 1):
        return []
    text = text_of(cells, separator)
    axes = [axis for axis in lacking if titles.SUBTITLE.match(text[:100]) and titles.conditions([text], axis)]
    kept = [title for title in current[0].titles if not any(titles.conditions([title], axis) for axis in axes)]
    if all(titles.conditions([text], axis) == titles.conditions(current[0].titles, axis) for axis in axes):
        return []
    return [replace(table, rows=[], titles=[*kept, text], notes=table.notes[:], warnings=[]) for table in current]


def find(sheet: Sheet, components: Sequence[str] = (), given: Sequence[str] | None = None) -> list[Table]:
    """Every table of the sheet. `given` headings take the place of the sheet's own."""
    tables: list[Table] = []
    current: list[Table] = []
    header: list[Cell] = list(given or ())
    above: list[Row] = []
    text: list[int] = []
    stray: list[int] = []
    if given is not None and not is_header(columns_of(header, components)):
        raise GibbsmapError(
            argument("columns", list(given))
            + " needs a composition and T, P or y, in the table's own order, as in "
            + argument("columns", ["T/K", "x1", "y1"])
            + '. Write "-" for a column to leave out.'
        )
    i, summaries, wider = 0, [], []
    while i < len(sheet.rows):
        number, cells = sheet.rows[i]
        if len(current) == 1 and not above and 1 < len(cells) == len(header) and are_plain(cells):
            current[0].rows.append(sheet.rows[i])
            i += 1
            continue
        comment = is_comment(cells)
        if not comment and given is not None and not current and count_numbers(cells) >= 2:
            tables += (current := _started(sheet, header, columns_of(header, components), above))
        if sections := _sections(current, cells, sheet.separator):
            tables += (current := sections)
        i += 1
        if not comment and not (sections and count_numbers(cells) < 2) and any(_holds_data(cells, t) for t in current):
            # A remark to the right of a point, such as "mean of three", does not make it a summary.
            if any(isinstance(c, str) and _SUMMARY.match(c) for c in cells[: current[-1].columns[-1].index + 1]):
                summaries.append(number)
                continue
            if above:
                lines = [text_of(row, sheet.separator) for _, row in above]
                tables += (current := others) if (others := _other_mixture(current, lines)) else []
                current[0].remarks += lines
                above = []
            current[0].remarks += [str(c)[:1000] for c in cells if _is_remark(c)]
            cells = fitted_to(header, cells, number, sheet)
            wider += [number] * (given is None and len(cells) > len(header) and is_number(cells[len(header)]))
            for table in current:
                if len(current) == 1 or _holds_data(cells, table):
                    table.rows.append((number, cells))
            continue
        found = header_at(sheet, i - 1, components) if given is None and len(text) < 2000 else None
        if found and comment and current and not (current[0].rows and above):
            found = None
        if found is None:
            above.append((number, cells))
            text.append(number)
            spoilt = any(t.rows for t in current) and len(cells) == len(header) > 1 and "" not in cells[:2]
            if not comment and count_numbers(cells) >= (1 if spoilt else max(2, len(cells) - cells.count(""))):
                stray.append(number)
            continue
        i += found.height - 1
        if not (current and found.cells == header and not above):  # the same header again is a new page of one table
            above[:0] = [(0, [line]) for line in _unfilled(current, header, sheet)]
            header = found.cells
            tables += (current := _started(sheet, header, found.columns, above))
            above = []
    tables = _continued([table for table in tables if table.rows])
    for table in tables[-1:]:
        table.remarks += [*_unfilled(current, header, sheet), *(text_of(row, sheet.separator) for _, row in above)]
    titled = {title for table in tables for title in table.titles}
    for table in tables:
        own = [line for line in dict.fromkeys(table.remarks) if line not in titled]
        table.remarks = [*own, *_side_notes(table), *[sheet.name] * (sheet.place == "row")]
        if not table.numbered and (named := titles.components(table.remarks, ()))[1]:
            table.components, table.numbered = named
        if any(text):
            table.notes.append(f"Read as text, not as data: {listed(sheet.place, text)}.")
        if wider and len(wider) >= len(table.rows):
            table.warnings.append(
                "Every row has more numbers than there are headings. The headings are taken from the left; if that is "
                "wrong, name the columns with " + argument("columns") + "."
            )
        if summaries:
            table.warnings.append(f"Left out as a total or a mean: {listed(sheet.place, summaries)}.")
        if stray:
            table.warnings.append(
                f"Left out, since these numbers do not form a row of the table: {listed(sheet.place, stray)}."
            )
    return tables


def _continued(tables: list[Table]) -> list[Table]:
    """A journal prints a long table in halves, side by side. The second then goes on where the first one ends."""

    def liquids(table: Table) -> list[float]:
        at = next((column.index for column in table.columns if column.quantity == "x"), MAX_COLUMNS)
        try:
            return [parse(cells[at], set())[0] for _, cells in table.rows if at < len(cells) and cells[at] != ""]
        except ValueError:
            return []

    kept = tables[:1]
    for table in tables[1:]:
        first = kept[-1]
        alike = [c.heading for c in first.columns] == [
            c.heading for c in table.columns
        ] and first.titles == table.titles
        shift = table.columns[0].index - first.columns[0].index
        a, b = (liquids(first), liquids(table)) if alike and shift > 0 and first.aside is table.aside else ([], [])
        if len(a) > 1 and b and (max(a) <= min(b) or min(a) >= max(b)):
            first.rows = [*first.rows, *((number, cells[shift:]) for number, cells in table.rows)]
            first.notes.append("The parts of the table that stand side by side are read as one set.")
        else:
            kept.append(table)
    return kept


def _unfilled(current: list[Table], header: list[Cell], sheet: Sheet) -> list[str]:
    """Headings without rows were text after all, such as "x in wt%, y in wt%", and so were their titles."""
    if not current or any(table.rows for table in current):
        return []
    return [*current[0].titles, text_of(header, sheet.separator)]


def _is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and _WORDS.search(cell) is not None and not is_number(cell)


def _side_notes(table: Table) -> list[str]:
    """The text in the row of headings that heads no numbers."""
    aside = table.aside | {column.index: column.heading for column in table.columns if column.weak}
    return [
        text[:1000]
        for i, text in aside.items()
        if not any(count_numbers(cells[i : i + 1]) for _, cells in table.rows[:200])
    ]


def transposed(sheet: Sheet) -> Sheet:
    """A table that runs across the page, as textbooks print it, with its points as rows. Its titles become row 0."""
    across = [cells for _, cells in sheet.rows if not is_number(cells[0]) and count_numbers(cells) >= 2]
    if len(across) > 20 or any(len(cells) >= MAX_COLUMNS for cells in across):
        across = []
    above = [(0, cells) for _, cells in sheet.rows[:50] if cells not in across]
    turned = [(i, list(cells)) for i, cells in enumerate(zip_longest(*across, fillvalue=""), 1)]
    rows = [row for row in turned if any(cell != "" for cell in row[1])]
    return replace(sheet, rows=above + rows, place="column", separator="")


def _holds_data(cells: list[Cell], table: Table) -> bool:
    """Whether a number stands in one of the table's columns. A footnote that happens to hold one does not count."""
    mine = [cells[c.index] for c in table.columns if c.index < len(cells) and c.quantity != "phase"]
    if len(mine) > 1 and is_number(mine[0]) and is_number(mine[1]):
        return True
    numbers = count_numbers(mine)
    words = sum(not (is_number(cell) or is_missing(cell) or is_ditto(cell)) for cell in mine)
    return numbers > 0 and (numbers > words or (numbers == words and len(cells) - cells.count("") <= len(mine)))


def fitted_to(header: list[Cell], cells: list[Cell], number: int, sheet: Sheet) -> list[Cell]:
    """The row without a trailing comment. A row that a decimal comma has split is refused."""
    if isinstance(cells[-1], str) and " #" in cells[-1]:
        cells = [*cells[:-1], cells[-1].partition("#")[0].strip()]
    elif "#" in cells:
        cells = cells[: cells.index("#")]
    if len(cells) > len(header) and is_number(cells[len(header)]):
        whole = [isinstance(cell, str) and cell.lstrip("-").isdigit() for cell in cells]
        if sheet.separator == "," and any(a and b for a, b in pairwise(whole)):
            remedy = "If commas are also the decimal marks, save the file with semicolons or tabs between the cells."
        elif sheet.separator.startswith(" "):
            remedy = "Give every column a heading without spaces, or name them all with " + argument("columns") + "."
        else:
            return cells
        raise GibbsmapError(f"{sheet.name}, line {number}: {len(cells)} cells under {len(header)} headings. " + remedy)
    return cells
