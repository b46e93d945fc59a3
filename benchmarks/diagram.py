"""The whole binary diagram against numpy and Qhull; its memory; its growth with levels and grid; and flashes."""

import functools
import resource
import sys
import tracemalloc

import numpy as np

import gibbsmap

from . import baseline
from .timing import best_of

SYSTEMS = {"water-ethanol": baseline.water_ethanol, "water-butanol": baseline.water_butanol}


def disagreement(system, rough):
    """The furthest in x that the baseline's clear tie-lines lie from the exact ones."""
    worst = 0.0
    for T, *ends in rough:
        if ends[1] - ends[0] > 0.02:
            worst = max(worst, min(abs(tie.x - ends).max() for tie in system.tie_lines(T=T, P=1.01325)))
    return worst


def peak_MB():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def memory():
    """Run first, while the process's peak is still that of its imports."""
    import gibbsmap.mapping.diagram

    system = gibbsmap.load("water-ethanol")
    imported = peak_MB()
    system.diagram()
    loaded = peak_MB()
    tracemalloc.start()
    system.diagram()
    own = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"memory: the first diagram, with loading its code, adds {loaded - imported:.0f} MB to the imports;")
    print(f"        each diagram allocates {own:.2f} MB")


def main():
    memory()
    for name, plain in SYSTEMS.items():
        system = gibbsmap.load(name)
        diagram, feeds = system.diagram(), np.linspace(0, 1, 10_000)
        if len(diagram.tie_lines) < 300 or disagreement(system, plain()) > 0.01:
            sys.exit(f"{name}: too few tie-lines, or they differ from the baseline's")
        rivals = {
            "diagram": system.diagram,
            "baseline": plain,
            "levels": functools.partial(system.diagram, levels=3000),
            "grid": functools.partial(system.diagram, grid=1600),
            "flashes": functools.partial(system.equilibrium, feeds, T=360, P=1.01325),
        }
        time = best_of(rivals, rounds=8)
        one = time["diagram"]
        counts = f"{len(diagram.tie_lines)} tie-lines, {len(diagram.points)} points, {len(diagram.regions)} regions"
        print(f"{name}: {one * 1e3:.3f} ms for {counts}")
        plain_ms, flash_ms = time["baseline"] * 1e3, time["flashes"] * 1e3
        print(f"  numpy and Qhull, 300 by 300: {plain_ms:.1f} ms, {time['baseline'] / one:.0f} times as long")
        print(f"  ten times the levels: {time['levels'] / one:.1f} times as long; the grid: {time['grid'] / one:.1f}")
        print(f"  10,000 flashes at one T and P: {flash_ms:.2f} ms, or {time['flashes'] / one:.1f} diagrams")


if __name__ == "__main__":
    main()
