"""The questions that the page may ask. Each is JSON, holds all that it needs, and leaves nothing behind."""

from __future__ import annotations

import base64
import contextlib
import json
import re
import tempfile
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import orjson

from ..errors import GibbsmapError, GibbsmapWarning
from ..plot import Chart
from ..results import SUFFIXES
from . import measured, opening, wording
from .binary import Binary
from .draft import Json, Mistake, system_of, units_of
from .pure import Pure
from .scene import Scene
from .ternary import Ternary


def _scene(question: Json) -> Scene:
    system = system_of(question["draft"])
    return {1: Pure, 2: Binary}.get(len(system.components), Ternary)(system, question)


def _draw(question: Json) -> Json:
    scene = _scene(question)
    idle = [axis for axis in "TP" if not scene.system.compiled.uses(axis)]
    pictures = {tab: [(name, words) for name, (words, _) in its.items()] for tab, its in scene.pictures().items()}
    more = {
        "pictures": pictures,
        "components": scene.view.components,
        "idle": idle,
        "units": units_of(question["draft"]),
    }
    return {**scene.drawing(), "notes": scene.notes, **more}


def _probe(question: Json) -> Json:
    scene = _scene(question)
    return scene.amounts(scene.state())


def _points(question: Json) -> Json:
    scene = _scene(question)
    return dict(zip(("header", "rows"), scene.result.table(**scene.options), strict=True))


def _picture(question: Json) -> Json:
    scene = _scene(question)
    found = scene.picture(question["picture"])
    shown = {"figure": scene.figure(found), "title": found.title} if isinstance(found, Chart) else {"table": found}
    return {**shown, "notes": scene.notes}


def _download(question: Json) -> Json:
    """A file's name and bytes: the system, the diagram, or a tab's picture."""
    scene, picture = _scene(question), question.get("picture")
    kind = next((kind for kind in (*SUFFIXES, "toml") if kind == question["format"]), None)
    if kind is None:
        raise GibbsmapError(f"There is no such format. Choose from {', '.join(SUFFIXES)} and toml.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"download.{kind}")
        if kind == "toml":
            scene.as_saved().save(path)
        elif picture not in (None, "feed") and isinstance(chart := scene.picture(picture), Chart):
            chart.save(path)
        else:
            scene.save(path, with_feed=picture == "feed")
        content = path.read_bytes()
    words = [*scene.system.components, "gibbs" if picture in ("chord", "tangent", "none", "cut") else picture or ""]
    stem = "-".join(re.findall(r"\w+", " ".join(words)))[:80] or "diagram"
    return {"name": f"{stem}.{kind}", "content": base64.b64encode(content).decode()}


_ACTIONS: dict[str, Callable[[Json], Json]] = {
    "catalogue": opening.catalogue,
    "open": opening.open_system,
    "database": opening.database,
    "draw": _draw,
    "probe": _probe,
    "points": _points,
    "picture": _picture,
    "download": _download,
    "datasets": measured.datasets,
    "read": measured.read,
    "fit": measured.fit,
}


def _answer(action: str, question: bytes, fields: dict[str, str]) -> Json:
    try:
        asked = json.loads(question)
    except (ValueError, RecursionError):
        asked = None
    if action not in _ACTIONS or not isinstance(asked, dict):
        raise GibbsmapError("The workbench knows no such question. Reload the page.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GibbsmapWarning)
        reply = _ACTIONS[action](asked)
    cautions = [item.message for item in caught if isinstance(item.message, GibbsmapWarning)]
    said = list(dict.fromkeys(filter(None, (wording.worded(caution.said, fields) for caution in cautions))))
    buttons = wording.buttons((remedy for caution in cautions for remedy in caution.remedies), fields)
    return {**reply, "warnings": said, "buttons": buttons}


def _plain(value: np.ndarray | np.generic) -> object:
    return value.tolist()


def answer(action: str, question: bytes) -> bytes:
    """The reply in JSON, with its `warnings`; or an `error`, with its place if it has one. Both have `buttons`."""
    fields = wording.READING if action in ("datasets", "read", "fit") else wording.ELSEWHERE
    error: Json
    try:
        return orjson.dumps(_answer(action, question, fields), default=_plain)  # json would take a quarter of a redraw
    except GibbsmapError as fault:
        error = {"message": wording.worded(fault, fields), "buttons": wording.buttons(fault.remedies, fields)}
        if isinstance(fault, Mistake):
            unknown = any(remedy.argument == "where" for remedy in fault.remedies)
            error |= {"place": fault.place, "position": fault.position, "unknown": unknown}
    except Exception as fault:  # a bug must not cost a tab its work
        traceback.print_exc()
        error = {"message": f"gibbsmap failed unexpectedly ({type(fault).__name__}). Its terminal has the details."}
    return json.dumps({"error": error}).encode()


def warm_up(thorough: bool) -> None:
    """Compile and import what the first questions need; if `thorough`, what later ones may need too."""
    starts: list[Json] = [{"library": "water-ethanol"}, *[{"library": "three-liquids"}] * thorough]
    with warnings.catch_warnings(), contextlib.suppress(GibbsmapError):
        warnings.simplefilter("ignore", GibbsmapWarning)
        opening.catalogue({})
        for start in starts:
            _draw({**opening.open_system(start), "view": {}, "drawn": {}})
        if thorough:
            opening.open_system({"substances": ["water", "ethanol"]})
