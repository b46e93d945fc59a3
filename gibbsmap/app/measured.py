"""Measured points on the page: read from an upload, laid over the diagram, and fitted."""

from __future__ import annotations

import dataclasses
import functools
import io
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .. import lab
from ..errors import GibbsmapError, argument, collecting, joined, warn
from ..formats.blocks import Block, Grid
from ..measured.component_order import same
from ..measured.data import UNNAMED, Data, scaled
from ..records import Array
from ..system import System
from .draft import Json, at, opened, system_of
from .opening import upload
from .wording import READING, worded

MAX_POINTS = 2000
MAX_FREE = 8
_OPTIONS = ("T", "P", "T_unit", "P_unit", "basis", "kind", "dataset", "decimal", "encoding")
_COLUMNS = ("T", "P", "x1", "y1", "solidus", "lines")
_PLACEHOLDERS = {"A", "B", "C", *UNNAMED}


def _stream(file: Json) -> io.BytesIO:
    name, content = upload(file)
    stream = io.BytesIO(content)
    stream.name = name
    return stream


def _read(question: Json) -> Any:
    given = {name: text.strip() for name, text in question["options"].items() if text.strip()}
    options: Json = {name: given[name] for name in _OPTIONS if name in given}
    if "dataset" in options:
        options["dataset"] = int(options["dataset"])
    if "columns" in given:
        options["columns"] = re.split(r"\s*[,;]\s*", given["columns"])
    if "skip" in given:
        options["skip"] = [int(word) if word.isdecimal() else word for word in re.findall(r"[^\s,;]+", given["skip"])]
    names = [given[key] for key in ("first", "second", "third") if key in given]
    data = lab.read_data(_stream(question["file"]), names or None, **options)
    if len(data) > MAX_POINTS:
        raise GibbsmapError(f"The page takes {MAX_POINTS} points, and the file has {len(data)}. Use `gibbsmap fit`.")
    if isinstance(data, Data) and data.unknown:
        fields = joined(" and ", map(argument, data.unknown))
        raise GibbsmapError(
            f"The file has no {' or '.join(data.unknown)}, so its points have no place on the diagram. If one value "
            "holds for all of them, give " + fields + "; else use `gibbsmap fit`."
        )
    if data.kind == "density":
        raise GibbsmapError("These are densities, which have no place on a phase diagram. Choose another set or file.")
    return _reordered(data, int(given.get("order", 0)))


def _reordered(data: Any, turn: int) -> Any:
    """Give the file's fractions to the components in another order: the `turn`-th of all their orders."""
    orders = list(itertools.permutations(range(len(data.components))))
    if not (turn := turn % len(orders)):
        return data
    if set(data.components) <= set(UNNAMED):  # a number stays with its column
        data = dataclasses.replace(data, components=tuple(data.components[i] for i in orders[turn]))
    if isinstance(data, Data):
        return dataclasses.replace(data, x1=data.x2, y1=data.y2)
    return dataclasses.replace(data, tie_lines=data.tie_lines[..., orders[turn]])


def _looks_mirrored(data: Any, draft: Json | None) -> bool:
    """Whether a binary's points lie far nearer to the diagram's curves when 1 - x is taken for x."""
    if draft is None or not isinstance(data, Data):
        return False
    order, _ = matching(data.components, tuple(draft["components"]))
    run = data.runs()[0]
    levels = getattr(run, data.axis)
    if order is None or not (span := np.ptp(levels)):
        return False
    try:
        with collecting():
            window = max(levels.min() - span, levels.min() / 2), levels.max() + span
            asked: Json = {**run.conditions, data.axis: window}
            curves = [boundary.curve for boundary in system_of(draft).diagram(**asked).boundaries]
    except GibbsmapError:  # the diagram itself will say so
        return False
    points = np.concatenate([np.column_stack([mark.x, mark.y]) for mark in run.series(component=order[1])])[:200]

    def miss(marks: Array) -> float:
        return np.linalg.norm((marks[:, None] - np.concatenate(curves)) / (1, span), axis=2).min(axis=1).mean()

    return bool(curves) and 2 * miss(points * (-1, 1) + (1, 0)) + 0.01 < miss(points)


def _blocks(blocks: Iterable[Block]) -> list[Json]:
    return [
        {"header": block.cells()[0], "rows": block.cells()[1:]}
        if isinstance(block, Grid)
        else {"text": worded(block, READING)}
        for block in blocks
        if isinstance(block, Grid | str)
    ]


def datasets(question: Json) -> Json:
    return {"datasets": lab.list_datasets(_stream(question["file"]))}


def read(question: Json) -> Json:
    """The points as plain lists, which the tab keeps and sends back, and the conditions of each run."""
    data, order = _read(question), question["options"].get("order", "")
    if _looks_mirrored(data, question.get("draft")):
        if not order and set(data.components) <= _PLACEHOLDERS:
            data, order = _reordered(data, 1), "1"
            warn("The file does not say whose fractions it has. The order that lies nearer to the diagram is taken.")
        else:
            warn("The points lie nearer to the diagram with the components swapped. Check whose fractions they are.")
    if isinstance(data, Data):
        columns = {name: [v if v == v else None for v in getattr(data, name).tolist()] for name in _COLUMNS}
        runs = [{"axis": data.axis, **run.conditions} for run in data.runs()]
        points = {**columns, "place": data.place}
    else:
        points = {name: getattr(data, name).tolist() for name in ("T", "P", "tie_lines")}
        runs = [{"T": T, "P": P} for T, P in dict.fromkeys(zip(points["T"], points["P"], strict=True))]
    return {
        "points": {"kind": data.kind, "components": data.components, **points},
        "order": order,
        "named": not set(data.components) & set(UNNAMED),
        "belongs": matching(data.components, tuple(question.get("draft", {}).get("components", ())))[0] is not None,
        "runs": runs[:50],
        "blocks": _blocks(block for block in data.blocks() if isinstance(block, str)),
    }


@functools.lru_cache(maxsize=64)
def matching(theirs: tuple[str, ...], ours: tuple[str, ...]) -> tuple[tuple[int, ...] | None, tuple[str, ...]]:
    """The data's component for each of the system's, if they can be the same ones; and what to say of it."""
    if len(theirs) == len(ours):
        orders = list(itertools.permutations(range(len(ours))))
        for order in orders:
            if all(same(theirs[i], name) for i, name in zip(order, ours, strict=True)):
                return order, ()
        for order in orders:
            pairs = [(theirs[i], name) for i, name in zip(order, ours, strict=True)]
            if all(_PLACEHOLDERS.intersection(pair) or same(*pair) for pair in pairs):
                return order, (f"The data's {' and '.join(f'{a} is taken as {b}' for a, b in pairs)}.",)
    return None, (f"The measured points are not shown: they are of {' + '.join(theirs)}.",)


def near(points: Json, **conditions: float) -> tuple[Any, Sequence[str]]:
    """Which points were measured at these conditions, and what to say of the rest."""
    apart = [abs(scaled(np.array(points[axis]), axis) - scaled(value, axis)) for axis, value in conditions.items()]
    kept = np.max(apart, axis=0) <= 1
    left = np.count_nonzero(~kept)
    note = f"{left} of {len(kept)} measured points are at another {' or '.join(conditions)}, and are not shown."
    return kept, [note] if left else []


def binary_overlay(points: Json | None, system: System, held: str, value: float) -> tuple[Data | None, list[str]]:
    """The points that belong on this diagram, in the system's order, and notes."""
    if not points:
        return None, []
    order, notes = matching(tuple(points["components"]), system.components)
    if order is None:
        return None, list(notes)
    kept, more = near(points, **{held: value})
    columns: Json = {name: np.array(points.get(name, [None] * len(kept)), float) for name in _COLUMNS}
    blank = np.full(len(kept), np.nan)
    data = Data(points["kind"], system.components, **columns, density=blank, branch=blank, place=points["place"])[kept]
    return (data.swapped() if order[0] else data) if len(data) else None, [*notes, *more]


def ternary_overlay(points: Json | None, system: System, conditions: Json) -> tuple[Array | None, list[str]]:
    """The tie-lines that belong on this section, in the system's order, and notes."""
    if not points:
        return None, []
    order, notes = matching(tuple(points["components"]), system.components)
    if order is None:
        return None, list(notes)
    kept, more = near(points, **conditions)
    return np.array(points["tie_lines"])[kept][..., list(order)] if kept.any() else None, [*notes, *more]


def fit(question: Json) -> Json:
    """Fit a model by name, the best of all (`compare`), or the chosen parameters of the tab's own system (`own`)."""
    data, model, before = _read(question), question["model"], []
    vapour = question["options"].get("vapour") or None
    if model == "compare":
        comparison = lab.compare(data, vapour=vapour)
        found, before = comparison.best, list(comparison.blocks())
    elif model == "own":
        with at("fit"):
            system = system_of(question["draft"])
        if not 1 <= len(question["free"]) <= MAX_FREE:
            raise GibbsmapError(f"Tick from 1 to {MAX_FREE} parameters to fit.")
        order, _ = matching(data.components, system.components)
        if order is None:
            raise GibbsmapError(
                f"The points are of {' + '.join(data.components)}, and the system is {' + '.join(system.components)}. "
                "Fit a model by name, or open that system."
            )
        if isinstance(data, Data):
            data = data.swapped() if order[0] else data
        else:
            names = tuple(data.components[i] for i in order)
            data = dataclasses.replace(data, components=names, tie_lines=data.tie_lines[..., order])
        found = lab.fit(data, system, free=question["free"])
    else:
        found = lab.fit(data, model, vapour=vapour)
    reply = {**opened(found.system.record, ours=model != "own"), "blocks": _blocks([*found.blocks(), *before])}
    if model == "own":
        reply["draft"]["units"] = question["draft"].get("units", {})
    if not isinstance(data, Data):
        return reply
    # The fitted system may list its components in the other order; the one on the page's axis stays there.
    order, _ = matching(found.system.components, tuple(question["draft"]["components"]))
    component = order[question.get("component", 1)] if order else 1
    chart = found.chart(component=component)
    residuals = dataclasses.replace(chart, panels=chart.panels[1:], heights=(), title="")
    return {**reply, "component": component, "figure": residuals.figure() if residuals.panels else None}
