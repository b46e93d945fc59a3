"""Find the tables in a sheet: their headings, units, titles and rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ...errors import GibbsmapError
from ..data import listed
from . import headings
from .cells import Cell, Row, Sheet, is_comment
from .headings import Column
from .numerals import is_missing, is_number

_SUMMARY = re.compile(r"(total|sum|mean|average|avg|std|stdev|aad|rmsd?)\b", re.IGNORECASE)


@dataclass
class Table:
    """One set of measurements, still as cells. `numbered` says that the source fixes which component is 1."""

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


def text_of(cells: Sequence[Cell], separator: str = "") -> str:
    glue = "," if separator == "," and is_comment(cells) else " "
    words = [cell if isinstance(cell, str) else f"{cell:.12g}" for cell in cells if cell != ""]
    # A comma between digits was inside a name or a number; any other had a space after it.
    return re.sub(r",(?!\d)|(?<!\d),", ", ", glue.join(words))[:1000]


def _columns(cells: Sequence[Cell], components: Sequence[str]) -> list[Column]:
    found = (headings.column(i, cell, components) for i, cell in enumerate(cells) if isinstance(cell, str) and cell)
    return [column for column in found if column]


def _is_header(columns: Sequence[Column]) -> bool:
    kinds = [column.quantity for column in columns]
    return ("x" in kinds or "y" in kinds) and len(kinds) - kinds.count("phase") >= 2


def _numbers(cells: Sequence[Cell]) -> int:
    return sum(map(is_number, cells))


def _uncommented(cells: list[Cell], separator: str) -> list[Cell]:
    """A header may stand in a comment, as numpy writes it; the mark is then no column of its own."""
    return cells[1:] if separator.startswith(" ") and cells[0] in ("#", "%", "//", "!") else cells


def merit(rows: list[Row], components: Sequence[str] = ()) -> float:
    """How much like a table the rows look: by their numbers, then by the headings understood."""
    numbers = [_numbers(cells) for _, cells in rows]
    words = [cells for (_, cells), count in zip(rows, numbers, strict=True) if count < 2][:60]
    understood = max((sum(1 - c.weak / 2 for c in _columns(cells, components)) for cells in words), default=0)
    full = [(count, len(cells)) for count, (_, cells) in zip(numbers, rows, strict=True) if count >= 2]
    junk = sum(not is_number(c) and not is_missing(c) for n, (_, r) in zip(numbers, rows, strict=True) if n for c in r)
    return (understood if full else 0) + len(full) / (len(rows) + 1) - 0.5 * junk / (sum(numbers) + junk + 1)


def _with_units(cells: list[Cell], below: list[Cell], separator: str) -> list[Cell] | None:
    """The headings joined with the row below, if that row holds their units or the rest of their names."""
    below = _uncommented(below, separator)
    if any(is_number(cell) and cell not in ("1", 1.0) for cell in below):
        return None
    parts = ["" if is_missing(cell) or is_number(cell) else str(cell).lstrip("# ") for cell in below]
    parts += [""] * (len(cells) - len(parts))
    return [f"{a} {b}".strip() for a, b in zip([*cells, *[""] * len(parts)], parts, strict=False)]


def _header_at(sheet: Sheet, i: int, components: Sequence[str]) -> tuple[list[Cell], list[Column], int] | None:
    """The headings that start at row i, their meanings, and how many rows they take."""
    cells = _uncommented(sheet.rows[i][1], sheet.separator)
    if _numbers(cells) > len(cells) / 2:
        return None
    columns = _columns(cells, components)
    if columns and i + 1 < len(sheet.rows) and (joined := _with_units(cells, sheet.rows[i + 1][1], sheet.separator)):
        both = _columns(joined, components)
        if _is_header(both) and _detail(both) > max(_detail(columns), _detail(_columns(sheet.rows[i + 1][1], ()))):
            return joined, both, 2
    return (cells, columns, 1) if _is_header(columns) else None


def _detail(columns: Sequence[Column]) -> float:
    """How much the headings say."""
    return sum(
        1
        + (0 if c.quantity in "xy" or not c.unit else -0.5 if c.weak else 1)
        + 0.1 * (c.per_cent + (c.basis in ("mass", "volume")) + bool(c.liquid) + (c.component is not None))
        for c in columns
    )


def _groups(columns: list[Column]) -> list[list[Column]]:
    """Tables that stand side by side repeat their first heading."""
    strong = {column.quantity for column in columns if not column.weak}
    used = [c for c in columns if not (c.weak and c.quantity in strong and c.quantity not in "xy")]
    groups: list[list[Column]] = [[]]
    for column in used:
        first = groups[-1][0] if groups[-1] else None
        if first and replace(column, index=0, heading="") == replace(first, index=0, heading=""):
            groups.append([])
        groups[-1].append(column)
    return groups if all(map(_is_header, groups)) else [used]


def find(sheet: Sheet, components: Sequence[str] = (), given: Sequence[str] | None = None) -> list[Table]:
    """Every table of the sheet. `given` headings take the place of the sheet's own."""
    tables: list[Table] = []
    current: list[Table] = []
    header: list[Cell] = []
    titles: list[str] = []
    text: list[int] = []
    stray: list[int] = []

    def start(cells: list[Cell], columns: list[Column]) -> list[Table]:
        used = {column.index for group in _groups(columns) for column in group}
        others = [str(cell) for i, cell in enumerate(cells) if i not in used and cell not in ("", "-")]
        names, numbered = headings.stated_components(titles, others)
        notes = sheet.notes + ([f"Columns not used: {', '.join(map(repr, others))}."] if others else [])
        kind = headings.stated_kind([*titles, *(c.heading for c in columns if c.quantity == "T")])
        return [
            Table(sheet.name, sheet.place, group, [], titles[:], names, numbered, kind, notes[:])
            for group in _groups(columns)
        ]

    if given is not None:
        header = list(given)
        if not _is_header(_columns(header, components)):
            raise GibbsmapError(
                f"columns={list(given)!r} needs a composition and T, P or y, in the table's own order, as in "
                '["T/K", "x1", "y1"]. Write "-" for a column to leave out.'
            )
    i, summaries = 0, []
    while i < len(sheet.rows):
        number, cells = sheet.rows[i]
        comment = is_comment(cells)
        if not comment and given is not None and not current and _numbers(cells) >= 2:
            tables += (current := start(header, _columns(header, components)))
        i += 1
        if not comment and any(_holds_data(cells, table) for table in current):
            if any(isinstance(cell, str) and _SUMMARY.match(cell) for cell in cells):
                summaries.append(number)
                continue
            cells = fitted_to(header, cells, number, sheet)
            for table in current:
                if len(current) == 1 or _holds_data(cells, table):
                    table.rows.append((number, cells))
            titles = []
            continue
        found = _header_at(sheet, i - 1, components) if given is None and len(text) < 2000 else None
        if found and comment and current and not (current[0].rows and titles):
            found = None
        if found is None:
            titles.append(text_of(cells, sheet.separator))
            text.append(number)
            spoilt = any(t.rows for t in current) and len(cells) == len(header) > 1 and "" not in cells[:2]
            if not comment and _numbers(cells) >= (1 if spoilt else max(2, len(cells) - cells.count(""))):
                stray.append(number)
            continue
        i += found[2] - 1
        if not (current and found[0] == header and not titles):  # the same header again is a new page of one table
            header = found[0]
            tables += (current := start(header, found[1]))
            titles = []
    tables = [table for table in tables if table.rows]
    for table in tables:
        if text:
            table.notes.append(f"Read as text, not as data: {listed(sheet.place, text)}.")
        if summaries:
            table.warnings.append(f"Left out as a total or a mean: {listed(sheet.place, summaries)}.")
        if stray:
            table.warnings.append(
                f"Left out, as no row of a table, though there are numbers: {listed(sheet.place, stray)}."
            )
    return tables


def _holds_data(cells: list[Cell], table: Table) -> bool:
    """Whether a number stands in one of the table's columns. A footnote that happens to hold one does not count."""
    mine = [cells[c.index] for c in table.columns if c.index < len(cells) and c.quantity != "phase"]
    if len(mine) > 1 and is_number(mine[0]) and is_number(mine[1]):
        return True
    numbers = _numbers(mine)
    words = sum(not is_number(cell) and not is_missing(cell) for cell in mine)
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
            remedy = "Give every column a heading without spaces, or name them all with columns=."
        else:
            return cells
        raise GibbsmapError(f"{sheet.name}, line {number}: {len(cells)} cells under {len(header)} headings. {remedy}")
    return cells
