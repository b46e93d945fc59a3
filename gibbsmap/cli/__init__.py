"""The command. It holds no science."""

import atexit
import gc
import importlib
import itertools
import sys
import warnings
from typing import Any

from ..errors import GibbsmapError, GibbsmapWarning


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and exit. A fault is printed without a traceback."""
    if arguments is None:  # in a process of its own, collecting garbage would add a fifth to the time of the imports
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    from .common import SECTIONS, app

    for module in itertools.chain(*SECTIONS.values()):
        importlib.import_module(f"{__name__}.commands.{module}")
    with warnings.catch_warnings():
        warnings.simplefilter("default", GibbsmapWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="gibbsmap")
        except GibbsmapError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(1)
