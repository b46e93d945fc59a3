"""The faults and warnings that gibbsmap reports."""

import contextlib
import contextvars
import difflib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator

_PACKAGE = os.path.dirname(__file__) + os.sep
_COLLECTED: contextvars.ContextVar[list[str]] = contextvars.ContextVar("collected")


class GibbsmapError(Exception):
    """Any fault that gibbsmap reports. The message names the cause and the remedy."""


class ExpressionError(GibbsmapError):
    """Typed text that cannot be read.

    `owner` is the phase or definition that holds the `text`, and `position` the index of the offending character.
    """

    def __init__(self, message: str, owner: str = "", text: str = "", position: int | None = None) -> None:
        super().__init__(message)
        self.owner, self.text, self.position = owner, text, position


class RefusedPhases(GibbsmapError):
    """A TDB file with phases that cannot be read. `refused` has the reason for each, and `kept` names the others."""

    def __init__(self, message: str, refused: dict[str, str] | None = None, kept: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.refused, self.kept = refused or {}, list(kept)


class GibbsmapWarning(UserWarning):
    """A result that stands, with a caveat."""


def warn(message: str) -> None:
    """Issue a GibbsmapWarning that points at the caller's own line."""
    if (messages := _COLLECTED.get(None)) is not None:
        messages.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GibbsmapWarning, stacklevel=level)


@contextlib.contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list, and issue none. catch_warnings would mix up those of all threads."""
    token = _COLLECTED.set([])
    try:
        yield _COLLECTED.get()
    finally:
        _COLLECTED.reset(token)


def needs_extra(what: str, extra: str) -> GibbsmapError:
    return GibbsmapError(
        f'{what}, which comes with the extra `{extra}`. In gibbsmap\'s folder: pip install ".[{extra}]"'
    )


def suggestion(word: str, known: Iterable[str]) -> str:
    """' Did you mean ...?' with the nearest known words, or nothing if none is near."""
    names = list(known)
    near = [name for name in names if name.casefold() == word.casefold()]
    near = near or difflib.get_close_matches(word, names, n=3, cutoff=0.6)
    return f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
