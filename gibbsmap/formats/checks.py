"""Checks of plain data from a file or a caller. Each returns the value in its proper type, or names the fault."""

import math
import numbers
import re
import reprlib
from collections.abc import Collection, Iterable, Mapping, Set
from typing import Any

from ..errors import GibbsmapError, suggestion

MAX_NAME = 200

_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 70
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def shown(given: Any) -> str:
    """A value as a message quotes it: short, whatever its size."""
    try:
        return _SHORT.repr(given)
    except ValueError:
        return "a huge number"


def is_number(given: Any) -> bool:
    return isinstance(given, float | numbers.Real) and not isinstance(given, bool)


def is_list(given: Any) -> bool:
    if type(given) in (tuple, list, float, int):
        return type(given) in (tuple, list)
    if isinstance(given, str | bytes | Mapping | Set) or getattr(getattr(given, "magnitude", given), "ndim", 1) == 0:
        return False
    return isinstance(getattr(given, "magnitude", given), Iterable)


def number(given: Any, what: str) -> float:
    try:
        if is_number(given) and math.isfinite(given):
            return float(given)
    except OverflowError:
        pass
    advice = " Write it without quotes." if isinstance(given, str) else ""
    raise GibbsmapError(f"{what} must be a finite number; got {shown(given)}.{advice}")


def text(given: Any, what: str) -> str:
    if not isinstance(given, str):
        raise GibbsmapError(f"{what} must be text in quotes; got {shown(given)}.")
    if _SURROGATE.search(given):
        raise GibbsmapError(f"{what} holds bytes that are not Unicode text: {shown(given)}. Type it again.")
    return str(given)


def name(given: Any, what: str) -> str:
    found = text(given, what).strip()
    if not found:
        raise GibbsmapError(f"{what} is blank. Give it a name.")
    if len(found) > MAX_NAME or _CONTROL.search(found):
        raise GibbsmapError(f"{what} must be one line of at most {MAX_NAME} printable characters; got {shown(given)}.")
    return found


def names(given: Iterable[Any], noun: str) -> tuple[str, ...]:
    found = tuple(name(item, f"The name of {noun} {i}") for i, item in enumerate(given, 1))
    for i, item in enumerate(found):
        if item in found[:i]:
            raise GibbsmapError(f"The {noun} {item!r} is named twice. Give each {noun} its own name.")
    return found


def items(given: Any, what: str) -> list[Any]:
    if not is_list(given):
        raise GibbsmapError(f"{what} must be a list, written [..., ...]; got {shown(given)}.")
    return list(given)


def table(given: Any, what: str, keys: Collection[str] | None = None, needs: Iterable[str] = ()) -> Mapping[Any, Any]:
    """A mapping that has no key but `keys`, and all of `needs`."""
    if not isinstance(given, Mapping):
        raise GibbsmapError(f"{what} must be a table (a dict) of names and values; got {shown(given)}.")
    for key in given:
        if keys is not None and key not in keys:
            raise GibbsmapError(
                f"{what} has the unknown key {shown(key)}.{suggestion(str(key)[:MAX_NAME], keys)} "
                f"Its keys are {', '.join(keys)}."
            )
    for key in needs:
        if key not in given:
            raise GibbsmapError(f"{what} has no {key!r}. Add it.")
    return given


def options(given: Mapping[str, Any], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise GibbsmapError(
                f"Unknown option {name!r}.{suggestion(name, known)} The options here are {', '.join(known) or 'none'}."
            )


def version(given: Any, newest: int) -> None:
    if not isinstance(given, int) or isinstance(given, bool) or given < 1:
        raise GibbsmapError(f"format must be a whole number, such as {newest}; got {shown(given)}.")
    if given > newest:
        raise GibbsmapError(
            f"The file has format {shown(given)}, which is newer than the format {newest} that this gibbsmap reads. "
            "Upgrade gibbsmap."
        )
