"""Where a system comes from: the library, substance names, or the bytes of a file. Never a path."""

from __future__ import annotations

import base64
import contextlib
import dataclasses
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from .. import files, units
from ..databases import read_database
from ..errors import GibbsmapError, RefusedPhases
from ..formats import checks, phase_keys, result_file, system_file
from ..loading import library_folder, library_names, load
from ..models import MODELS, VAPOURS, mixture
from ..records import Limit, SystemRecord
from ..results import SUFFIXES
from ..system import Diagram, read_diagram
from . import wording
from .draft import Json, opened

MAX_UPLOAD = 5_000_000  # bytes
_UNITS = {"T": ("K", "°C", "°F"), "P": ("bar", "kPa", "Pa", "MPa", "atm", "mmHg", "psi")}
# What "typed phases" starts from.
_EXAMPLE = system_file.build_record(
    {"L": "-T*Sid + a*x*(1-x)", "V": "-T*Sid + R*T*(ln(P) - (1-x)*ln(p1) - x*ln(p2))"},
    where={"a": 3000, "Tb1": 350, "Tb2": 370, "p1": "exp(10.6*(1 - Tb1/T))", "p2": "exp(10.6*(1 - Tb2/T))"},
    diagram={"P": 1},
)


def _from_library(name: str) -> SystemRecord:
    if name not in library_names():
        raise GibbsmapError(f"The library has no system {checks.shown(name)}. Choose one from its list.")
    return system_file.read(library_folder() / f"{name}.toml")


def catalogue(_: Json) -> Json:
    """What the page offers to choose from."""
    return {
        "library": [{"name": name, "components": _from_library(name).components} for name in library_names()],
        "models": [{"name": m.name, "title": m.title, "fitted": not m.predictive} for m in MODELS.values()],
        "vapours": VAPOURS,
        "units": {axis: {unit: units.scale(unit, axis) for unit in names} for axis, names in _UNITS.items()},
        "upload": MAX_UPLOAD,
        "fields": wording.READING,
        "keys": phase_keys.EXAMPLES,
    }


def upload(file: Json) -> tuple[str, bytes]:
    """The name, which is only ever shown, and the bytes of an uploaded file."""
    name, content = checks.name(file["name"], "The file's name"), base64.b64decode(file["content"])
    if len(content) > MAX_UPLOAD:
        raise GibbsmapError(f"{name} is larger than the page's limit of {MAX_UPLOAD / 1e6:g} MB. Use the command.")
    return name, content


@contextlib.contextmanager
def _on_disk(name: str, content: bytes) -> Iterator[Path]:
    """For the readers that take a path. A worker answers one question at a time, so it may change its folder, and
    messages and sources then name the file alone.
    """
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        path = Path(re.sub(r"[^\w.-]", "_", name)[-60:].lstrip(".") or "upload")
        path.write_bytes(content)
        yield path


def _from_projection(saved: Mapping[str, Any]) -> SystemRecord:
    ranges = {axis: system_file.condition(saved.get(axis), axis) for axis in "TP"}
    return dataclasses.replace(system_file.from_dict(saved.get("system")), T=ranges["T"], P=ranges["P"])


def _from_result(path: Path) -> SystemRecord:
    """The system in a saved diagram, section or projection, at its conditions."""
    with contextlib.suppress(GibbsmapError):  # of any other file, `read_diagram` tells what is wrong
        return result_file.read(path, {"projection": _from_projection})
    diagram = read_diagram(path)
    if not isinstance(diagram, Diagram):
        return dataclasses.replace(diagram.record, T=diagram.T, P=diagram.P)
    T, P = (diagram.window, diagram.fixed) if diagram.axis == "T" else (diagram.fixed, diagram.window)
    return dataclasses.replace(diagram.record, T=T, P=P)


def _from_tdb(path: Path, elements: str, leave_out: bool) -> SystemRecord:
    """Phases that are left out become a limit, so that every diagram and saved file carries the caveat."""
    components = re.findall(r"[^\s,;+-]+", elements) or None
    try:
        return load(path, components).record
    except RefusedPhases as error:
        if not (leave_out and error.kept):
            raise
        record = load(path, components, error.kept).record
        caveat = (
            f"Left out: {', '.join(error.refused)}. The diagram is metastable wherever such a phase would be stable."
        )
        return dataclasses.replace(record, limits=(Limit(caveat), *record.limits))


def _from_file(file: Json, elements: str, leave_out: bool) -> SystemRecord:
    name, content = upload(file)
    kind = name.rpartition(".")[2].lower()
    if kind in SUFFIXES and kind != "json":
        raise GibbsmapError(
            f"{name} holds no system. Of the downloads, “System file (TOML)” and “Whole diagram (JSON)” can be opened. "
            "Measured points go in the Data tab."
        )
    if kind not in ("tdb", "json"):
        return system_file.loads(files.decode(content, name), name)
    with _on_disk(name, content) as path:
        return _from_result(path) if kind == "json" else _from_tdb(path, elements, leave_out)


def database(question: Json) -> Json:
    """What to choose from in a TDB file."""
    with _on_disk(*upload(question["file"])) as path:
        contents = read_database(path)
    return {"elements": contents.elements, "pairs": contents.assessed}


def _constants(text: str) -> dict[str, float | str]:
    pairs = [part.partition("=") for part in re.split(r"[,;]|\s+(?=\w+\s*=)", text) if part.strip()]
    found = {name.strip(): it if (value := phase_keys.number(it)) is None else value for name, _, it in pairs if it}
    if len(found) < len(pairs):
        raise GibbsmapError("Write each constant once, with a point for decimals, as in A12=1.6, A21=0.9.")
    return found


def _record(question: Json) -> SystemRecord:
    if "library" in question:
        return _from_library(question["library"])
    if "file" in question:
        return _from_file(question["file"], question.get("elements", ""), bool(question.get("leave_out")))
    if "substances" in question:
        names = [checks.name(name, "A substance's name") for name in question["substances"] if name.strip()]
        if not 1 <= len(names) <= 3:
            raise GibbsmapError("Name one, two or three substances.")
        model, vapour = question.get("model") or None, question.get("vapour") or True
        given = _constants(question.get("parameters", ""))
        return mixture(*names, model=model, vapour=vapour, parameters=given, solids=bool(question.get("solids"))).record
    return _EXAMPLE


def open_system(question: Json) -> Json:
    record = _record(question)
    if len(record.components) > 3:
        raise GibbsmapError(f"The page draws up to three components, not {len(record.components)}. Use the command.")
    return opened(record, ours="file" not in question)
