"""1,000 and 10,000 diagrams on one thread, on all cores and on a local Dask cluster; and a screen's memory."""

import contextlib
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import loky
import numpy as np
from distributed import Client, LocalCluster

import gibbsmap
from gibbsmap.batch.running import all_cores

from .diagram import peak_MB

ALKANES = "pentane hexane heptane octane nonane decane cyclopentane cyclohexane methylcyclohexane isooctane"
OTHERS = """water methanol ethanol 1-propanol 2-propanol 1-butanol 2-butanol 1-pentanol 1-hexanol acetone butanone
2-pentanone 3-pentanone cyclohexanone benzene toluene ethylbenzene o-xylene p-xylene styrene chloroform dichloromethane
chlorobenzene acetonitrile nitromethane tetrahydrofuran pyridine aniline phenol 1-hexene"""
SOLVENTS = f"{ALKANES} {OTHERS}".split()


def azeotrope(diagram):
    return diagram.azeotropes[0].x[0]


def screens():
    """Run first, while the process's peak of memory is still its own."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(1) as one:
        for i, pressure in enumerate((1.0, 0.5, 0.25)):
            start = time.perf_counter()
            table = gibbsmap.screen(SOLVENTS, Path(folder, f"{i}.csv"), P=pressure, executor=one, progress=False)
            pace = 1e3 * (time.perf_counter() - start) / len(table)
            counts = str(table).splitlines()[-1]
            print(f"{pressure} bar, {counts} {pace:.1f} ms a pair; peak so far {peak_MB():.0f} MB", flush=True)


@contextlib.contextmanager
def dask():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=loky.cpu_count(), **options) as cluster, Client(cluster) as client:
        yield client.get_executor(pure=False)


def main():
    warnings.simplefilter("ignore")
    screens()
    system, first = gibbsmap.load("water-ethanol"), {}
    ways = {
        "one thread": lambda: ThreadPoolExecutor(1),
        f"{loky.cpu_count()} processes": lambda: all_cores() or ThreadPoolExecutor(1),
        f"Dask, {loky.cpu_count()} workers": dask,
        "the default": contextlib.nullcontext,
    }

    def sweep(count, executor):
        over, start = {"P": np.linspace(0.8, 1.2, count)}, time.perf_counter()
        found = gibbsmap.sweep(system, over, T=(335, 385), measure=azeotrope, executor=executor, progress=False)
        return time.perf_counter() - start, found

    for name, way in ways.items():
        start = time.perf_counter()
        with way() as executor:
            sweep(200, executor)
            print(f"{name}: ready in {time.perf_counter() - start:.1f} s", flush=True)
            for count in (1000, 10_000):
                seconds, found = sweep(count, executor)
                serial, expected = first.setdefault(count, (seconds, found.results))
                if found.failures or found.results != expected:
                    sys.exit(f"{name}: the results differ from those of one thread.")
                speed = f"{serial / seconds:.2f} times the speed of one thread"
                print(f"  {count:6,} diagrams: {seconds:.2f} s, {speed}; peak so far {peak_MB():.0f} MB", flush=True)


if __name__ == "__main__":
    main()
