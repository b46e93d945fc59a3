"""A system as the page's editor holds it: rows of text, which may have mistakes, each with its place."""

from __future__ import annotations

import contextlib
import functools
import json
import math
from collections.abc import Iterator
from typing import Any

from ..errors import ExpressionError, GibbsmapError, Message, Remedy
from ..formats import phase_keys, system_file
from ..formats.phase_keys import number
from ..records import SystemRecord
from ..system import System

Json = dict[str, Any]

KEPT = 16  # systems, each of which keeps its compiled code loaded
_KEYS = ("x", "internal", "sites", "amounts", "constraints")  # each has a field
_OUR_UNITS = {"T": "K", "Tc": "K", "Pc": "bar", "VL": "cm³/mol", "dVm": "cm³/mol"}  # where a number hides them


class Mistake(GibbsmapError):
    """A fault in one field of the page. `place` is such as "phases.0.G", and `position` a character in it."""

    def __init__(self, message: str, place: str, position: int | None = None) -> None:
        super().__init__(message)
        self.place, self.position = place, position


@contextlib.contextmanager
def at(place: str) -> Iterator[None]:
    """Blame this place for any fault in the block."""
    try:
        yield
    except Mistake:
        raise
    except GibbsmapError as error:
        raise Mistake(str(error), place) from None


def _text(value: float | str) -> str:
    """A bare number is a parameter, so a definition that is only a number gets brackets."""
    if isinstance(value, str):
        return value if number(value) is None else f"({value})"
    return repr(value).removesuffix(".0")


def _phase_row(name: str, entry: Json | str) -> Json:
    entry = {"G": entry} if isinstance(entry, str) else dict(entry)
    row = {key: phase_keys.written(key, entry.pop(key)) if key in entry else "" for key in _KEYS}
    # `was` is what the limits call the phase, however it is renamed. The page only carries the `rest`.
    return {"name": name, "was": name, "G": entry.pop("G"), "state": entry.pop("state", ""), **row, "rest": entry}


def opened(record: SystemRecord, ours: bool = False) -> Json:
    """The draft of a system, and the conditions at which the page first shows it.

    In a system that is `ours`, from the library or a named model, a parameter's name tells its unit.
    """
    tables = system_file.to_dict(record)
    limits = [
        {key: [end if end < math.inf else None for end in v] if key in ("T", "P") else v for key, v in limit.items()}
        for limit in tables.get("limits", ())
    ]
    for limit, own in zip(limits, record.limits, strict=True):  # with its remedies, which JSON would lose
        limit["note"] = [part if isinstance(part, str) else vars(part) for part in Message(own.note).parts]
    draft = {
        "components": record.components,
        "phases": [_phase_row(name, entry) for name, entry in tables["phases"].items()],
        "where": [{"name": name, "text": _text(value)} for name, value in record.where.items()],
        "description": record.description,
        "sources": record.sources,
        "molar_masses": record.molar_masses,
        "limits": limits,
        "units": {name: unit for name in record.where if ours and (unit := _OUR_UNITS.get(name.rstrip("0123456789_")))},
    }
    axis = "P" if isinstance(record.P, tuple) or (isinstance(record.T, float) and record.P is None) else "T"
    axis = axis if len(record.components) > 1 else "T"
    window = getattr(record, axis)
    conditions = {
        "axis": axis,
        "window": window if isinstance(window, tuple) else None,
        "pressures": record.P if len(record.components) == 1 and isinstance(record.P, tuple) else None,
        "T": record.T if isinstance(record.T, float) else 298.15,
        "P": record.P if isinstance(record.P, float) else 1.01325,
    }
    return {"draft": draft, "conditions": conditions}


def _rows(draft: Json, table: str, content: str) -> dict[str, tuple[int, Json]]:
    """The rows that are not blank, with their numbers, by name."""
    found: dict[str, tuple[int, Json]] = {}
    for i, row in enumerate(draft[table]):
        name = row["name"].strip()
        if name in found:
            raise Mistake(f"{name!r} is named twice. Give each row its own name.", f"{table}.{i}.name")
        if name:
            found[name] = i, row
        elif row[content].strip():
            raise Mistake("This row has no name. Give it one.", f"{table}.{i}.name")
    return found


def _phase(name: str, row: Json, place: str, components: list[str]) -> Json:
    with at(f"{place}.name"):
        system_file.build_record({name: "0"})
    entry = {"G": row["G"], "state": row["state"] or None}
    for key in (key for key in _KEYS if row.get(key, "").strip()):
        with at(f"{place}.{key}"):
            entry[key] = phase_keys.read(key, row[key])
    with at(f"{place}.{next((key for key in ('amounts', *reversed(_KEYS)) if key in entry), 'G')}"):
        system_file.build_record({name: entry}, components)
    return {**row.get("rest", {}), **entry}


def _note(parts: list[Json | str]) -> Message:
    return Message(*(part if isinstance(part, str) else Remedy(**part) for part in parts))


@functools.lru_cache(maxsize=KEPT)
def _read(text: str) -> System:
    """The system of a draft in JSON, whose parameters are all "0"."""
    draft = json.loads(text)
    components, phases, where = draft["components"], _rows(draft, "phases", "G"), _rows(draft, "where", "text")
    with at("components"):
        system_file.build_record({"L": "0"}, components)
    names = {row["was"]: name for name, (_, row) in phases.items() if row.get("was")} | {None: None}
    limits = [
        {**it, "phase": names[it.get("phase")], "note": _note(it["note"])}
        for it in draft["limits"]
        if it.get("phase") in names
    ]
    try:
        return System(
            {name: _phase(name, row, f"phases.{i}", components) for name, (i, row) in phases.items()},
            components,
            {name: 0.0 if row["text"] == "0" else row["text"] for name, (_, row) in where.items()},
            limits=limits,
            **{key: draft[key] for key in ("description", "sources", "molar_masses")},
        )
    except ExpressionError as error:
        if error.position is None and error.owner in where:
            raise Mistake(str(error), f"where.{where[error.owner][0]}.name") from None
        i, row = phases.get(error.owner, (0, {}))
        if error.position is None and row.pop("constraints", "").strip() and _reads(draft):
            raise Mistake(str(error), f"phases.{i}.constraints") from None  # all is well without them
        for table, rows, keys in (("where", where, ["text"]), ("phases", phases, ["G", *_KEYS])):
            i, row = rows.get(error.owner, (0, {}))
            for key in (key for key in keys if key in row and error.text in row[key]):
                position = None if error.position is None else row[key].index(error.text) + error.position
                raise Mistake(str(error), f"{table}.{i}.{key}", position) from None
        raise


def _reads(draft: Json) -> bool:
    try:
        return _read(json.dumps(draft)) is not None
    except GibbsmapError:
        return False


def without_numbers(draft: Json) -> System:
    """The draft's system with every parameter at zero: the same one, wherever the sliders are."""
    where = [
        {"name": row["name"], "text": row["text"] if number(row["text"]) is None else "0"} for row in draft["where"]
    ]
    return _read(json.dumps({**draft, "where": where}))


def system_of(draft: Json) -> System:
    """The draft's system. Text is read once, however often the parameters change."""
    numbers = {row["name"].strip(): value for row in draft["where"] if (value := number(row["text"])) is not None}
    return without_numbers(draft).with_parameters(**numbers)


@functools.lru_cache(maxsize=KEPT)
def _units(system: System) -> dict[str, str]:
    return system.compiled.parameter_units()


def units_of(draft: Json) -> dict[str, str]:
    return draft.get("units", {}) | _units(without_numbers(draft))
