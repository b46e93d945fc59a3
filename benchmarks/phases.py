"""The cost of ten times the phases: a liquid and 4 or 49 solids, of which two are stable, or all."""

import functools
import math
import sys

import gibbsmap

from .timing import best_of


def compound(G, x):
    return {"G": G, "x": x}


def solution(G, x):
    return f"{G} + 1e6*(x - {x})^2 - 0.1*T*Sid"


def sublattices(G, x):
    mixing = f"{1 - x}*(a1*ln(a1) + b1*ln(b1)) + {x}*(a2*ln(a2) + b2*ln(b2))"
    return {
        "G": f"{G} + 60000*(b1 + a2) + R*T*({mixing})",
        "sites": [["a1", "b1"], ["a2", "b2"]],
        "amounts": [f"{1 - x}*a1 + {x}*a2", f"{1 - x}*b1 + {x}*b2"],
    }


def system(kind, count, all_stable):
    phases = {"L": "-T*Sid"}
    for k in range(count):
        x, stable = (k + 1) / (count + 1), all_stable or k in (count // 3, 2 * count // 3)
        H = -10000 + 1000 * x - 36000 * x * (1 - x) * (1 if stable else 0.1)
        phases[f"C{k}"] = kind(f"{H if stable else H + 8000} + {10 + 0.1 * math.sin(7 * k)}*T", x)
    return gibbsmap.System(phases)


def main():
    for all_stable in (False, True):
        for kind in (compound, solution, sublattices):
            calls = {n: functools.partial(system(kind, n, all_stable).diagram, T=(500, 2200)) for n in (4, 49)}
            few, many = (call() for call in calls.values())
            if not all_stable and len(few.points) != len(many.points):
                sys.exit(f"{kind.__name__}: phases that should be metastable change the diagram")
            time = best_of(calls, rounds=3)
            ties, points = (len(getattr(many, name)) / len(getattr(few, name)) for name in ("tie_lines", "points"))
            print(
                f"{kind.__name__}, {'all' if all_stable else 'two'} stable: {time[4] * 1e3:.1f} ms; ten times the "
                f"phases take {time[49] / time[4]:.1f} times as long, for {ties:.1f} times the tie-lines and "
                f"{points:.1f} times the points"
            )


if __name__ == "__main__":
    main()
