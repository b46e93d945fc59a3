"""Compile the solvers that will be needed next, on another core.

The first kernel that is missing from the cache starts this file as a process of low priority. It goes on for up to a
minute after the program that started it, so that the next command need not wait. GIBBSMAP_AHEAD=0 turns it off.
"""

import contextlib
import functools
import importlib
import os
import subprocess
import sys
from pathlib import Path

from .. import cache

# What each solver is for, and its entries in the order in which they are first needed.
SOLVERS = {
    "binary": (
        "the solver for two components",
        "binary.sweep:run binary.hull:prepare binary.sweep:collect binary.survey:survey",
    ),
    "multi": ("the solver for many components", "multi.feeds:solve_feeds multi.ties:advance multi.ties:survey"),
    "flash": ("the flash of two components", "binary.flash:at_fractions binary.flash:at_levels"),
    "arcs": (
        "the solver for internal variables",
        "arcs.services:connect inner.starts:connect_binary_fluid inner.fluids:find_vapours inner.starts:connect "
        "inner.starts:minima",
    ),
}


def solver_of(module: str) -> str:
    folder = module.split(".")[2]
    return "arcs" if folder == "inner" else "flash" if module.endswith("binary.flash") else folder


@functools.cache
def _is_worthwhile() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and os.environ.get("GIBBSMAP_AHEAD") != "0" and not getattr(sys, "frozen", False)


@functools.cache
def start(first: str) -> None:
    """Start the process, with the entries of one solver first. If it cannot start, they are compiled when needed."""
    if not _is_worthwhile():
        return
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    settings = {
        "GIBBSMAP_AHEAD": "0",
        "GIBBSMAP_CACHE": str(cache.folder().absolute()),
        "PYTHONPATH": os.pathsep.join(paths),
    }
    quiet = subprocess.DEVNULL
    with contextlib.suppress(OSError):
        command = [sys.executable, "-P", "-m", __name__, first]
        process = subprocess.Popen(
            command, stdin=quiet, stdout=quiet, stderr=quiet, env=os.environ | settings, cwd=Path.home()
        )
        process.returncode = 0  # nobody waits for it


def _compile_all(first: str) -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    with cache.turn("ahead", wait=False) as alone:
        for solver in sorted(SOLVERS, key=lambda name: name != first) if alone else ():
            for name in SOLVERS[solver][1].split():
                module, function = name.split(":")
                if cache.folder().is_dir():
                    getattr(importlib.import_module(f"{__package__}.{module}"), function).compile_unless_taken()


if __name__ == "__main__":
    _compile_all(sys.argv[1])
