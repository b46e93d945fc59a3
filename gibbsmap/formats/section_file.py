"""A ternary section as JSON, with its system and every digit, so that it reads back equal."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from .. import files, units
from ..errors import GibbsmapError
from ..mapping.ternary.records import Field, SectionRecord, Triangle
from ..records import Array, Region, SystemRecord
from . import checks, system_file
from .diagram_file import MAX_BYTES, _level, _phases, _unique

FORMAT = 1

_EXPORTS = ("bubble map", "vertical section")
_NEEDED = ("system", "T", "P", "plait_points", "triangles", "fields", "regions")
_Item = TypeVar("_Item")


def write(path: files.StrPath, kind: str, record: SystemRecord, parts: Mapping[str, Any]) -> None:
    """Write a result of this kind, with a line for each item of its tuples."""
    system = system_file.to_dict(record)
    for limit in system.get("limits", ()):  # JSON has no infinity
        limit.update({axis: [limit[axis][0], None] for axis in "TP" if math.inf in limit.get(axis, ())})
    encode = json.JSONEncoder(allow_nan=False, default=lambda v: v.tolist() if hasattr(v, "tolist") else vars(v)).encode

    def value(item: Any) -> str:
        return "[\n  " + ",\n  ".join(map(encode, item)) + "\n ]" if item and isinstance(item, tuple) else encode(item)

    document = {"format": FORMAT, "kind": kind, "units": dict(units.BASE), "system": system}
    lines = [f' "{key}": {encode(item)}' for key, item in document.items()]
    lines += [
        f' "{key}": {encode(item) if isinstance(item, np.ndarray) else value(item)}' for key, item in parts.items()
    ]
    files.write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _compositions(given: Any, what: str, *lengths: int | None) -> Array:
    """Nested lists of these lengths (None: one or more), and then of three fractions."""
    rows = checks.items(given, what)
    if lengths:
        if len(rows) != (lengths[0] or max(len(rows), 1)):
            raise GibbsmapError(f"{what} has a list of the wrong length: {checks.shown(given)}.")
        return np.array([_compositions(row, what, *lengths[1:]) for row in rows])
    x = [checks.number(value, f"Each entry of {what}") for value in rows]
    if len(x) != 3 or min(x) < 0 or abs(sum(x) - 1) > 1e-6:
        raise GibbsmapError(f"{what} must hold sets of three fractions that add up to 1; got {checks.shown(given)}.")
    return np.array(x)


def from_dict(data: Any) -> SectionRecord:
    if not isinstance(data, dict) or data.get("kind") != "section":
        raise GibbsmapError('It lacks "kind": "section", so it is not a ternary section that gibbsmap saved.')
    checks.version(data.get("format"), FORMAT)
    checks.table(data, "The section", ("format", "kind", "units", "warnings", *_NEEDED), needs=_NEEDED)
    if data.get("units", units.BASE) != units.BASE:
        raise GibbsmapError(f"units is {checks.shown(data['units'])}, but a saved section is always in K and bar.")
    record, T, P = system_file.from_dict(data["system"]), _level(data["T"], "T"), _level(data["P"], "P")
    if len(record.components) != 3:
        raise GibbsmapError("A section has three components.")
    known = [phase.name for phase in record.phases]

    def each(key: str, keys: tuple[str, ...], build: Callable[[Mapping[str, Any]], _Item]) -> tuple[_Item, ...]:
        found = []
        for i, item in enumerate(checks.items(data[key], key), 1):
            try:
                found.append(build(checks.table(item, "It", keys, needs=keys)))
            except GibbsmapError as error:
                raise GibbsmapError(f"Entry {i} of {key}: {error}") from None
        return tuple(found)

    def field(item: Mapping[str, Any]) -> Field:
        a, b = _phases(item["phases"], known, 2, 2)
        return Field((a, b), _compositions(item["compositions"], "compositions", None, 2))

    def triangle(item: Mapping[str, Any]) -> Triangle:
        phases, x = _phases(item["phases"], known, 3, 3), _compositions(item["compositions"], "compositions", 3)
        return Triangle(_level(item["T"], "T"), _level(item["P"], "P"), phases, x)

    def region(item: Mapping[str, Any]) -> Region:
        return Region(_phases(item["phases"], known, 1, 3), _compositions(item["outline"], "outline", None))

    return SectionRecord(
        record,
        T,
        P,
        fields=each("fields", ("phases", "compositions"), field),
        triangles=each("triangles", ("T", "P", "phases", "compositions"), triangle),
        plait_points=tuple(
            _compositions(x, "plait_points") for x in checks.items(data["plait_points"], "plait_points")
        ),
        regions=each("regions", ("phases", "outline"), region),
        warnings=tuple(checks.text(text, "A warning") for text in checks.items(data.get("warnings", []), "warnings")),
    )


def _document(path: files.StrPath) -> Any:
    text = files.decode(files.read_bytes(path, MAX_BYTES), os.fspath(path)).rstrip("\x1a")
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        raise GibbsmapError(f"It is not JSON, or is cut short ({error}).") from None
    except (RecursionError, ValueError):
        raise GibbsmapError("It nests too deeply or holds a huge number.") from None


def is_section(path: files.StrPath) -> bool:
    """Whether `write` made this file, so that `read` is the one to read it or to say why not."""
    try:
        document = _document(path)
    except GibbsmapError:
        return False
    return isinstance(document, dict) and document.get("kind") in ("section", *_EXPORTS)


def read(path: files.StrPath) -> SectionRecord:
    """The section in a JSON file that `write` made."""
    try:
        document = _document(path)
        if isinstance(document, dict) and document.get("kind") in _EXPORTS:
            raise GibbsmapError(
                f"{os.fspath(path)} holds a {document['kind']}, which gibbsmap writes for other programs and does not "
                "read back. Open it with json.load, or solve it again."
            )
        return from_dict(document)
    except GibbsmapError as error:
        if os.fspath(path) in str(error):
            raise
        advice = "" if "Upgrade" in str(error) else ' Save the section again with .save("name.json").'
        raise GibbsmapError(f"{os.fspath(path)}: {error}{advice}") from None
