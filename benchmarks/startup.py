"""From the shell to a PNG, beside pycalphad's Al-Zn binplot: the very first run, and with a warm cache."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .timing import best_of

TDB = Path(importlib.util.find_spec("pycalphad").origin).parent / "tests" / "databases" / "alzn_mey.tdb"
BINPLOT = """
import sys
from pycalphad import Database, binplot, variables as v
conditions = {v.N: 1, v.P: 101325, v.T: (300, 1000, 10), v.X("ZN"): (0, 1, 0.02)}
axes = binplot(Database(sys.argv[1]), ["AL", "ZN", "VA"], ["LIQUID", "FCC_A1", "HCP_A3"], conditions)
axes.figure.savefig(sys.argv[2])
"""

COMPILING = """
import gibbsmap.databases, gibbsmap.language.emit, gibbsmap.engine.binary.sweep as sweep
sweep.collect.compile_unless_taken()
"""
FIRST_COMMANDS = (
    "diagram water-butanol -o a.png",
    "bubble water-butanol -x 0.2 -P 1",
    "diagram acetone water -P 1 -o b.png",
    "diagram water-ethanol-benzene -o c.png",
)


def with_bytecode(folder):
    """Python's bytecode is kept, as after pip install, whatever this machine's settings."""
    return {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(Path(folder, "bytecode"))}


def first_minutes():
    """A newcomer's first four commands, one straight after another: with an empty cache, and later."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        environment = os.environ | with_bytecode(folder)

        def seconds(words):
            start = time.perf_counter()
            command = [sys.executable, "-m", "gibbsmap", *words.split()]
            subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True)
            return time.perf_counter() - start

        list(map(seconds, FIRST_COMMANDS))
        compiling = [sys.executable, "-c", COMPILING]  # for the bytecode of what only a compilation imports
        unused = {"GIBBSMAP_CACHE": str(Path(folder, "unused")), "GIBBSMAP_AHEAD": "0"}
        subprocess.run(compiling, env=environment | unused, check=True)
        environment |= {"GIBBSMAP_CACHE": str(Path(folder, "cache")), "GIBBSMAP_AHEAD": "1"}
        first = list(map(seconds, FIRST_COMMANDS))
        waiting = "from gibbsmap import cache\nwith cache.turn('ahead'): pass"
        subprocess.run([sys.executable, "-c", waiting], env=environment, check=True)
        later = [min(seconds(words), seconds(words)) for words in FIRST_COMMANDS]
    for name, times in (("with an empty cache", first), ("later", later)):
        print(f"the first four commands, {name}: {' + '.join(f'{t:.1f}' for t in times)} = {sum(times):.1f} s")
    print(f"  {sum(first) / sum(later):.1f} times as long", flush=True)


def main():
    first_minutes()
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder, "picture.png")
        environment = os.environ | with_bytecode(folder) | {"MPLBACKEND": "Agg", "GIBBSMAP_AHEAD": "0"}

        def to_png(*words):
            def run():
                picture.unlink(missing_ok=True)
                subprocess.run(
                    [sys.executable, *words, picture], env=environment, check=True, stdout=subprocess.DEVNULL
                )
                if not picture.read_bytes().startswith(b"\x89PNG"):
                    sys.exit(f"No picture came of {words}.")

            return run

        diagram = "-m", "gibbsmap", "diagram"
        rivals = {
            "water-butanol": to_png(*diagram, "water-butanol", "-o"),
            "Al-Zn": to_png(*diagram, TDB, "-T", "300..1000", "-o"),
            "pycalphad": to_png("-c", BINPLOT, TDB),
        }
        for run in rivals.values():
            run()
        unused = {"GIBBSMAP_CACHE": str(Path(folder, "unused"))}
        subprocess.run([sys.executable, "-c", COMPILING], env=environment | unused, check=True)
        environment["GIBBSMAP_CACHE"] = str(Path(folder, "cache"))
        for name, what in (("water-butanol", "with an empty cache"), ("Al-Zn", "with the solver compiled")):
            start = time.perf_counter()
            rivals[name]()
            print(f"{name}, the first run, {what}: {time.perf_counter() - start:.1f} s", flush=True)
        seconds = best_of(rivals, rounds=3)
    print(f"pycalphad's binplot of Al-Zn: {seconds['pycalphad']:.2f} s")
    for name in ("water-butanol", "Al-Zn"):
        print(f"{name}, warm: {seconds[name]:.2f} s, {seconds[name] / seconds['pycalphad']:.2f} of pycalphad's time")


if __name__ == "__main__":
    main()
