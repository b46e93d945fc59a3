"""CSV that spreadsheets open as it was meant: numbers keep every digit, and text never becomes a formula."""

import csv
import io
import numbers
from collections.abc import Iterable
from typing import Any

from .. import files


def cell(value: Any) -> str:
    """One cell. None and NaN are empty; text that a spreadsheet would work out gets a leading apostrophe."""
    if isinstance(value, str):
        active = value.startswith(("\t", "\r", "\n")) or value.lstrip().startswith(tuple("=+-@＝＋－＠"))
        return f"'{value}" if active else value
    if value is None or value != value:
        return ""
    return str(value) if isinstance(value, numbers.Integral) else repr(float(value))


def csv_text(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """A table as CSV. Give numbers as numbers, not as text."""
    out = io.StringIO()
    csv.writer(out).writerows([cell(value) for value in row] for row in (header, *rows))
    return out.getvalue()


def write_csv(path: files.StrPath, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a table in UTF-8, with a byte-order mark only where Excel needs one: when it is not all ASCII."""
    text = csv_text(header, rows)
    files.write_text(path, text if text.isascii() else "\ufeff" + text)
