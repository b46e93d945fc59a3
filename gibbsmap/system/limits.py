"""Hold results to the limits within which a system's numbers can be trusted."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import warn
from ..records import Limit, SystemRecord


def beyond_limits(record: SystemRecord, T: Any, P: Any, names: Sequence[str], present: Any = None) -> list[str]:
    """The notes of the limits that results break.

    Row i of `present` indexes the `names` that coexist at T[i] and P[i]. Without it they all do, everywhere.
    """
    kinds: dict[str, list[str]] = {}
    for note in dict.fromkeys(limit.note for limit in record.limits if _broken(limit, T, P, names, present)):
        kinds.setdefault(note.partition(": ")[0], []).append(note)
    return [notes[0] if len(notes) == 1 else _as_one(head, notes) for head, notes in kinds.items()]


def holds_throughout(record: SystemRecord, spans: Mapping[str, tuple[float, float]]) -> bool:
    """Whether no result within these ranges of T and P could break a limit."""
    for limit in record.limits:
        T, P = limit.T or spans["T"], limit.P or spans["P"]
        within = T[0] <= spans["T"][0] and spans["T"][1] <= T[1] and P[0] <= spans["P"][0] and spans["P"][1] <= P[1]
        if not (within and (limit.T or limit.P)):
            return False
    return True


def _as_one(head: str, notes: list[str]) -> str:
    """Notes that begin alike, up to a colon."""
    items = [note.partition(": ")[2].removesuffix(".") for note in notes]
    return f"{head}: {'; '.join(items[:8])}{f'; and {len(items) - 8} more' if items[8:] else ''}."


def check_limits(
    record: SystemRecord, T: Any, P: Any, names: Iterable[str], present: Any = None, hint: str = ""
) -> list[str]:
    """Warn of the limits that results break, and give the warnings. The last ends in the `hint`."""
    notes = beyond_limits(record, T, P, list(names), present)
    notes[-1:] = [note + hint for note in notes[-1:]]
    for note in notes:
        warn(note)
    return notes


def _broken(limit: Limit, T: Any, P: Any, names: Sequence[str], present: Any) -> bool:
    rows: Any = ...
    if limit.phase is not None:
        copies = 2 if limit.gap else 1
        if limit.phase not in names or (present is None and names.count(limit.phase) < copies):
            return False
        if present is not None:
            found = present == names.index(limit.phase)
            rows = found.sum(axis=-1) > 1 if limit.gap else found.any(axis=-1)
    spans = [(np.asarray(values)[rows], ends) for values, ends in ((T, limit.T), (P, limit.P)) if ends]
    if not spans:
        return rows is ... or bool(rows.any())
    return any(values.size and (values.min() < low or values.max() > high) for values, (low, high) in spans)
