"""A two-parameter fit of 30 simulated points, and how reading grows with the rows."""

import functools
import io
import sys
import tracemalloc

import numpy as np

import gibbsmap

from .timing import best_of

NAMES = ["ethanol", "water"]
TRUE = {
    "margules": {"A12": 1.6, "A21": 0.9},
    "van-laar": {"A12": 1.7, "A21": 0.9},
    "wilson": {"a12": 1900, "a21": 3900},
    "nrtl": {"b12": -60, "b21": 700},
    "uniquac": {"a12": -10, "a21": 165},
}
MOST_MS = 50
MOST_GROWTH = 15  # for ten times the rows


def simulated(model, count):
    x1 = np.linspace(0.01, 0.99, count)
    boiling = gibbsmap.mixture(*NAMES, model=model, parameters=TRUE[model]).bubble(1 - x1, P=1.013)
    noise = np.random.default_rng(0).normal(0, 0.03, count)
    return {"T/K": boiling.T + noise, "P/kPa": np.full(count, 101.3), "x1": x1, "y1": boiling.vapour[:, 0]}


def fits():
    calls = {}
    for model, true in TRUE.items():
        calls[model] = functools.partial(gibbsmap.fit, gibbsmap.read_data(simulated(model, 30), NAMES), model)
        found = calls[model]()
        if any(abs(found.parameters[name] - value) > 4 * found.errors[name] for name, value in true.items()):
            sys.exit(f"{model}: the fit misses the simulated parameters")
    times = best_of(calls)
    print(f"a fit of 30 points, limit {MOST_MS} ms:", ", ".join(f"{m} {1e3 * t:.1f} ms" for m, t in times.items()))
    return 1e3 * max(times.values()) < MOST_MS


def peak(call):
    tracemalloc.start()
    call()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def reading():
    columns, calls = simulated("wilson", 10_000), {}
    for count in (10_000, 100_000):
        file, rows = io.BytesIO(), np.column_stack(list(columns.values()))
        np.savetxt(file, np.tile(rows, (count // len(rows), 1)), "%.6f", ",", header=",".join(columns), comments="")
        calls[count] = functools.partial(gibbsmap.read_data, file.getvalue(), NAMES)
        if len(calls[count]()) != count:
            sys.exit(f"rows of {count} are lost")
    times, peaks = list(best_of(calls, rounds=3).values()), list(map(peak, calls.values()))
    growth = times[1] / times[0], peaks[1] / peaks[0]
    print(f"reading 100,000 rows: {times[1]:.2f} s and {peaks[1] / 1e6:.0f} MB")
    print("  {:.1f} times the time and {:.1f} times the memory of 10,000".format(*growth))
    return max(growth) < MOST_GROWTH


def main():
    if not all([fits(), reading()]):
        sys.exit("a limit is missed")


if __name__ == "__main__":
    main()
