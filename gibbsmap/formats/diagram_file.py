"""A diagram as JSON, with its system and every digit, so that it reads back equal."""

import json
import math
import os
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

import numpy as np

from .. import files, units
from ..errors import GibbsmapError
from ..records import Array, Boundary, Coexistence, DiagramRecord, Point, Region, TieLines
from . import checks, system_file

FORMAT = 1
MAX_BYTES = 500_000_000
KINDS = ("pure", "congruent", "three-phase", "critical")

_LISTS = ("points", "tie_lines", "regions", "boundaries")
_NEEDED = ("system", "axis", "window", "fixed", "logarithmic", "phases", *_LISTS)
_COEXISTENCE = ("T", "P", "phases", "compositions")
_Item = TypeVar("_Item")


def _coexistence(item: Coexistence) -> dict[str, Any]:
    return {"T": item.T, "P": item.P, "phases": list(item.phases), "compositions": item.compositions.tolist()}


def to_dict(diagram: DiagramRecord) -> dict[str, Any]:
    system = system_file.to_dict(diagram.record)
    for limit in system.get("limits", ()):  # JSON has no infinity
        limit.update({axis: [limit[axis][0], None] for axis in "TP" if math.inf in limit.get(axis, ())})
    return {
        "format": FORMAT,
        "kind": "diagram",
        "units": dict(units.BASE),
        "system": system,
        "axis": diagram.axis,
        "window": [float(end) for end in diagram.window],
        "fixed": float(diagram.fixed),
        "logarithmic": bool(diagram.logarithmic),
        "warnings": list(diagram.warnings),
        "phases": list(diagram.tie_lines.names),
        "points": [{"kind": point.kind, "name": point.name, **_coexistence(point)} for point in diagram.points],
        "tie_lines": [_coexistence(tie_line) for tie_line in diagram.tie_lines],
        "regions": [{"phases": list(r.phases), "outline": r.outline.tolist()} for r in diagram.regions],
        "boundaries": [{"phase": b.phase, "other": b.other, "curve": b.curve.tolist()} for b in diagram.boundaries],
    }


def dumps(diagram: DiagramRecord) -> str:
    """The file's text, with one line for each point, tie-line, region and boundary."""
    encode = json.JSONEncoder(allow_nan=False).encode

    def value(key: str, item: Any) -> str:
        return "[\n  " + ",\n  ".join(map(encode, item)) + "\n ]" if key in _LISTS and item else encode(item)

    return "{\n" + ",\n".join(f' "{key}": {value(key, item)}' for key, item in to_dict(diagram).items()) + "\n}\n"


def write(diagram: DiagramRecord, path: files.StrPath) -> None:
    files.write_text(path, dumps(diagram))


def _pairs(given: Any, what: str, least: int) -> Array:
    rows = checks.items(given, what)
    if len(rows) < least or not all(isinstance(row, list) and len(row) == 2 for row in rows):
        raise GibbsmapError(f"{what} must list at least {least} pairs of numbers; got {checks.shown(given)}.")
    return np.array([[checks.number(value, f"Each entry of {what}") for value in row] for row in rows])


def _choice(given: Any, what: str, known: Collection[str]) -> str:
    if checks.text(given, what) not in known:
        raise GibbsmapError(f"{what} is {checks.shown(given)}, which is not one of {', '.join(known)}.")
    return given


def _phases(given: Any, names: Collection[str], least: int, most: int) -> tuple[str, ...]:
    found = tuple(_choice(name, "A phase", names) for name in checks.items(given, "phases"))
    if not least <= len(found) <= most:
        raise GibbsmapError(f"phases has the wrong number of names: {checks.shown(given)}.")
    return found


def _level(given: Any, axis: str) -> float:
    return units.value(checks.number(given, axis), axis, zero=True)


def _read_coexistence(item: Mapping[str, Any], phases: tuple[str, ...]) -> tuple[float, float, tuple[str, ...], Array]:
    compositions = _pairs(item["compositions"], "compositions", 1)
    if len(compositions) != len(phases) or compositions.min() < 0 or np.abs(compositions.sum(1) - 1).max() > 1e-6:
        raise GibbsmapError("compositions must hold, for each phase, two fractions that add up to 1.")
    return _level(item["T"], "T"), _level(item["P"], "P"), phases, compositions


def from_dict(data: Any) -> DiagramRecord:
    if not isinstance(data, dict) or data.get("kind") != "diagram":
        raise GibbsmapError('It lacks "kind": "diagram", so it is not a binary diagram that gibbsmap saved.')
    checks.version(data.get("format"), FORMAT)
    checks.table(data, "The diagram", ("format", "kind", "units", "warnings", *_NEEDED), needs=_NEEDED)
    if data.get("units", units.BASE) != units.BASE:
        raise GibbsmapError(f"units is {checks.shown(data['units'])}, but a saved diagram is always in K and bar.")
    record = system_file.from_dict(data["system"])
    known = [phase.name for phase in record.phases]
    names = _phases(data["phases"], known, 0, len(known))
    axis = _choice(data["axis"], "axis", ("T", "P"))
    window = system_file.condition([_level(end, axis) for end in checks.items(data["window"], "window")], axis)
    assert isinstance(window, tuple)
    if len(record.components) != 2 or not isinstance(data["logarithmic"], bool):
        raise GibbsmapError("A diagram has two components, and its logarithmic is true or false.")

    def each(key: str, keys: tuple[str, ...], build: Callable[[Mapping[str, Any]], _Item]) -> tuple[_Item, ...]:
        found = []
        for i, item in enumerate(checks.items(data[key], key), 1):
            try:
                found.append(build(checks.table(item, "It", keys, needs=keys)))
            except GibbsmapError as error:
                raise GibbsmapError(f"Entry {i} of {key}: {error}") from None
        return tuple(found)

    def point(item: Mapping[str, Any]) -> Point:
        coexistence = _read_coexistence(item, _phases(item["phases"], known, 1, 2 * len(known) + 20))
        return Point(*coexistence, _choice(item["kind"], "kind", KINDS), checks.text(item["name"], "name"))

    def region(item: Mapping[str, Any]) -> Region:
        return Region(_phases(item["phases"], known, 1, 2), _pairs(item["outline"], "outline", 1))

    def boundary(item: Mapping[str, Any]) -> Boundary:
        phase, other = (_choice(item[key], key, known) for key in ("phase", "other"))
        return Boundary(phase, other, _pairs(item["curve"], "curve", 1))

    ties = each("tie_lines", _COEXISTENCE, lambda item: _read_coexistence(item, _phases(item["phases"], names, 2, 2)))
    boundaries = each("boundaries", ("phase", "other", "curve"), boundary)
    if [len(b.curve) for b in boundaries[::2]] != [len(b.curve) for b in boundaries[1::2]]:
        raise GibbsmapError("boundaries must come in pairs of one length: the two sides of each field.")
    return DiagramRecord(
        record=record,
        axis=axis,
        window=window,
        fixed=_level(data["fixed"], "P" if axis == "T" else "T"),
        logarithmic=data["logarithmic"],
        tie_lines=TieLines(
            names,
            np.array([tie[0] for tie in ties]),
            np.array([tie[1] for tie in ties]),
            np.array([list(map(names.index, tie[2])) for tie in ties], np.int64).reshape(-1, 2),
            np.array([tie[3] for tie in ties]).reshape(-1, 2, 2),
        ),
        points=each("points", ("kind", "name", *_COEXISTENCE), point),
        regions=each("regions", ("phases", "outline"), region),
        boundaries=boundaries,
        warnings=tuple(checks.text(text, "A warning") for text in checks.items(data.get("warnings", []), "warnings")),
    )


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise GibbsmapError(f"The key {checks.shown(key)} stands twice.")
        found[key] = value
    return found


def read(path: files.StrPath) -> DiagramRecord:
    """The diagram in a JSON file that `write` made."""
    name = os.fspath(path)
    text = files.decode(files.read_bytes(path, MAX_BYTES), name).rstrip("\x1a")
    try:
        return from_dict(json.loads(text, object_pairs_hook=_unique))
    except json.JSONDecodeError as error:
        fault = f"It is not JSON, or is cut short ({error})."
    except (RecursionError, ValueError):
        fault = "It nests too deeply or holds a huge number."
    except GibbsmapError as error:
        fault = str(error)
    advice = "" if "Upgrade" in fault else ' Save the diagram again with .save("name.json").'
    raise GibbsmapError(f"{name}: {fault}{advice}")
