"""One sweep along T or P, from the first hulls to arrays of bands and tie-lines."""

import math
from typing import Any

from .jit import entry, kernel
from .search import find_points
from .slices import Store, add_hull, neighbour
from .trace import trace
from .work import OK


@entry
def run(works: Any, sweep: Any, slices: Any, fields: Any, margins: Any, first: Any, levels: int) -> int:
    """Sweep from hulls at the `first` values of t, to at least `levels` slices with tie-lines. Gives the status.

    With one value, the slice's pieces are the first fields.
    """
    work, store = works[0], Store(sweep, slices, fields, margins)
    work.status, sweep[0].n_slices, sweep[0].n_fields, sweep[0].n_margins = OK, 0, 0, 0
    k = -1
    for t in first:
        k = add_hull(work, store, k, t)
    while work.status == OK:
        find_points(work, store)
        if work.status != OK or levels == 0 or trace(work, store, levels):
            break
    return work.status


@kernel
def _level(sweep: Any, t: float) -> float:
    return t if sweep.along_T else math.exp(t)


@entry
def collect(sweep: Any, slices: Any, fields: Any, bands: Any, curves: Any, ties: Any, pairs: Any) -> tuple[int, int]:
    """Write out a finished sweep, and give the numbers of bands and tie-lines.

    A row of `bands` is its number of slices, its first row in `curves`, its number of fields, where those of its first
    and last slice begin, and whether its end was solved. In `curves` the left and the right end of each field follow
    one another, each as rows of x and level; a band begins and ends at the exact level of its special points. A row of
    `ties` is the level and four fractions, and of `pairs` the two phases.
    """
    n_bands = n_ties = row = first = 0
    while first >= 0:
        last, count = first, 1
        while neighbour(slices, last, True) >= 0:
            last, count = slices[last].after, count + 1
        for j, number in enumerate((count, row, slices[first].n_fields, slices[first].fields, slices[last].fields)):
            bands[n_bands, j] = number
        bands[n_bands, 5] = slices[last].solved
        k = first
        for i in range(count):
            here = slices[k]
            t = slices[here.before].point if i == 0 and here.before >= 0 else here.point
            level = _level(sweep[0], t if t == t else here.t)
            for j in range(here.n_fields):
                field = fields[here.fields + j]
                for side in range(2):
                    curves[row + (2 * j + side) * count + i, 0] = field.x2[side]
                    curves[row + (2 * j + side) * count + i, 1] = level
                if j > 0 and t != t:
                    left = fields[here.fields + j - 1]
                    ties[n_ties, 0], ties[n_ties, 1], ties[n_ties, 2] = level, left.x1[1], left.x2[1]
                    ties[n_ties, 3], ties[n_ties, 4] = field.x1[0], field.x2[0]
                    pairs[n_ties, 0], pairs[n_ties, 1] = left.phase, field.phase
                    n_ties += 1
            k = here.after
        row += 2 * slices[first].n_fields * count
        n_bands, first = n_bands + 1, k
    return n_bands, n_ties
