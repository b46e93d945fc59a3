"""Numbered rows of cells, which every source becomes, and the limits on their size."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import GibbsmapError

MAX_ROWS = 1_000_000
MAX_COLUMNS = 200
MAX_CELLS = 20 * MAX_ROWS
UNSAVED = "=formula"  # a spreadsheet's formula whose value is not in the file

Cell = str | float
Row = tuple[int, list[Cell]]


@dataclass
class Sheet:
    """Rows with their numbers, without the empty ones. `place` is what a message calls a row."""

    name: str
    rows: list[Row]
    place: str = "line"
    separator: str = ""
    notes: list[str] = field(default_factory=list)


def as_cell(value: Any) -> Cell:
    if isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool):
        return "" if value != value else float(value)
    return "" if value is None else str(value).strip()


def limit(name: str, rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise GibbsmapError(
            f"{name} is over the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Shorten or split it."
        )


def filled(rows: Iterable[Row], name: str) -> list[Row]:
    """The rows that are not empty; an error as soon as there are too many."""
    kept, count = [], 0
    for row in rows:
        count += len(row[1]) or 1
        if row[1]:
            kept.append(row)
        limit(name, len(kept) - 1, count)
    return [row for row in kept if any(cell != "" for cell in row[1])]
