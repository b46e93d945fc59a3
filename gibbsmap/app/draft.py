"""A system as the page's editor holds it: rows of text, which may have mistakes, each with its place."""

from __future__ import annotations

import contextlib
import functools
import json
import math
import re
from collections.abc import Iterator
from typing import Any

from ..errors import ExpressionError, GibbsmapError
from ..formats import system_file
from ..records import Phase, SystemRecord
from ..system import System

Json = dict[str, Any]

KEPT = 16  # systems, each of which keeps its compiled code loaded
_NUMBER = re.compile(r"[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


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


def _number(text: str) -> float | None:
    value = float(text.replace("−", "-")) if _NUMBER.fullmatch(text.strip()) else math.nan
    return value if math.isfinite(value) else None


def _text(value: float | str) -> str:
    """A bare number is a parameter, so a definition that is only a number gets brackets."""
    if isinstance(value, str):
        return value if _number(value) is None else f"({value})"
    return repr(value).removesuffix(".0")


def _phase_row(phase: Phase) -> Json:
    x = phase.composition or phase.range or ()
    return {
        "name": phase.name,
        "was": phase.name,  # what the limits call it, however it is renamed
        "G": phase.G,
        "state": "" if phase.state == system_file.usual_state(phase.name) else phase.state,
        "x": ", ".join(map(_text, x[1:] if phase.composition and len(x) == 2 else x)),
    }


def opened(record: SystemRecord) -> Json:
    """The draft of a system, and the conditions at which the page first shows it."""
    tables = system_file.to_dict(record)
    limits = [
        {key: [end if end < math.inf else None for end in v] if key in ("T", "P") else v for key, v in limit.items()}
        for limit in tables.get("limits", ())
    ]
    draft = {
        "components": record.components,
        "phases": [_phase_row(phase) for phase in record.phases],
        "where": [{"name": name, "text": _text(value)} for name, value in record.where.items()],
        "description": record.description,
        "sources": record.sources,
        "molar_masses": record.molar_masses,
        "limits": limits,
    }
    axis = "P" if isinstance(record.P, tuple) or (isinstance(record.T, float) and record.P is None) else "T"
    window = getattr(record, axis)
    conditions = {
        "axis": axis,
        "window": window if isinstance(window, tuple) else None,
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
    entry = {"G": row["G"], "state": row["state"] or None}
    with at(f"{place}.name"):
        system_file.build_record({name: entry})
    if row["x"].strip():
        x = [_number(word) for word in re.split(r"\.\.|[,;\s]+", row["x"].strip("[] ")) if word]
        with at(f"{place}.x"):
            if None in x:
                raise GibbsmapError("Write a compound's fraction, as 0.5, or a solution's range, as 0.4, 0.6.")
            entry["x"] = x[0] if len(x) == 1 else x
            system_file.build_record({name: entry}, components)
    return entry


@functools.lru_cache(maxsize=KEPT)
def _read(text: str) -> System:
    """The system of a draft in JSON, whose parameters are all "0"."""
    draft = json.loads(text)
    components, phases, where = draft["components"], _rows(draft, "phases", "G"), _rows(draft, "where", "text")
    with at("components"):
        system_file.build_record({"L": "0"}, components)
    names = {row["was"]: name for name, (_, row) in phases.items() if row.get("was")} | {None: None}
    limits = [{**it, "phase": names[it.get("phase")]} for it in draft["limits"] if it.get("phase") in names]
    try:
        return System(
            {name: _phase(name, row, f"phases.{i}", components) for name, (i, row) in phases.items()},
            components,
            {name: 0.0 if row["text"] == "0" else row["text"] for name, (_, row) in where.items()},
            limits=limits,
            **{key: draft[key] for key in ("description", "sources", "molar_masses")},
        )
    except ExpressionError as error:
        message = str(error).split("\n    ")[0]  # without the quoted line, as the field itself is marked
        if error.position is None and error.owner in where:
            raise Mistake(message, f"where.{where[error.owner][0]}.name") from None
        for table, rows, content in (("where", where, "text"), ("phases", phases, "G")):
            if error.owner in rows and rows[error.owner][1][content] == error.text:
                raise Mistake(message, f"{table}.{rows[error.owner][0]}.{content}", error.position) from None
        raise


def system_of(draft: Json) -> System:
    """The draft's system. Text is read once, however often the parameters change."""
    numbers = [_number(row["text"]) for row in draft["where"]]
    rows = list(zip(draft["where"], numbers, strict=True))
    where = [{"name": row["name"], "text": row["text"] if value is None else "0"} for row, value in rows]
    system = _read(json.dumps({**draft, "where": where}))
    return system.with_parameters(**{row["name"].strip(): value for row, value in rows if value is not None})
