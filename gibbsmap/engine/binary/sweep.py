"""One sweep along T or P, from the first hulls to arrays of bands and tie-lines."""

import math

from ..jit import entry, kernel
from ..structs import Doubles, Integers, Pointer, Struct
from .brackets import find_points
from .memory import OK, Field, Margin, Slice, Sweep, Work
from .slices import add_hull, neighbour
from .trace import trace


@kernel
def _first_level(sweep: Sweep, i: int, steps: int, logarithmic: bool) -> float:
    """Of steps + 3 levels, which avoid round numbers, where special points like to be, and hug both edges."""
    share = 0.004 if i == 1 else steps - 0.004 if i == steps + 1 else i - 1.618
    low, high, share = sweep.low, sweep.high, share / steps
    if i == 0 or i == steps + 2:
        return high if i else low
    return low * (high / low) ** share if logarithmic else low + (high - low) * share


@entry
def run(
    work: Work,
    sweep: Sweep,
    slices: Pointer[Slice],
    fields: Pointer[Field],
    margins: Pointer[Margin],
    fractions: Doubles,
    steps: int,
    logarithmic: bool,
    levels: int,
) -> int:
    """Sweep from hulls so many `steps` apart, to at least `levels` slices with tie-lines. Gives the status.

    With no steps there is one slice, at the low end, and its pieces are the first fields.
    """
    work.status, sweep.n_slices, sweep.n_fields, sweep.n_margins = OK, 0, 0, 0
    sweep.slices, sweep.fields, sweep.margins, sweep.fractions, k = slices, fields, margins, fractions, -1
    for i in range(steps + 3 if steps else 1):
        level = _first_level(sweep, i, steps, logarithmic)
        k = add_hull(work, sweep, k, level if sweep.along_T else math.log(level))
    while work.status == OK:
        find_points(work, sweep)
        if work.status != OK or levels == 0 or trace(work, sweep, levels):
            break
    return work.status


class Band(Struct):
    """In `curves` the left and the right end of each field follow one another, each as rows of x and level."""

    n_slices: int
    n_fields: int
    solved: int  # whether its end was
    ties: int  # how many there are up to its end


@entry
def collect(
    sweep: Sweep,
    bands: Pointer[Band],
    ends: Pointer[Field],
    curves: Doubles,
    swept: Doubles,
    x: Doubles,
    phases: Integers,
    places: Integers,
    runs: Integers,
) -> int:
    """Write out a finished sweep, and give the number of bands. Each ends at the exact levels of its points.

    `ends` gets the fields of each band's first and last slice. The rest is for tie-lines: the level of each, and at
    both its ends the mole fractions, the phase and the row of the sweep's fractions. Those that continue one another
    get the same number in `runs`.
    """
    slices, fields = sweep.slices, sweep.fields
    n_bands = n = first = 0
    while first >= 0:
        last, count, band = first, 1, bands[n_bands]
        while neighbour(slices, last, True) >= 0:
            last, count = slices[last].after, count + 1
        band.n_slices, band.n_fields, band.solved, k = count, slices[first].n_fields, slices[last].solved, first
        for j in range(band.n_fields):
            ends[j], ends[band.n_fields + j] = fields[slices[first].fields + j], fields[slices[last].fields + j]
        for i in range(count):
            here = slices[k]
            t = slices[here.before].point if i == 0 and here.before >= 0 else here.point
            level = t if t == t else here.t
            if not sweep.along_T:  # exp(ln P) is not quite P
                level = sweep.low if here.before < 0 else sweep.high if here.after < 0 else math.exp(level)
            for j in range(2 * here.n_fields):
                field, side = fields[here.fields + (j >> 1)], j & 1
                curves[2 * (j * count + i)], curves[2 * (j * count + i) + 1] = field.x2[side], level
                if 0 < j < 2 * here.n_fields - 1 and t != t:
                    end = 2 * n + 1 - side
                    x[2 * end], x[2 * end + 1] = field.x1[side], field.x2[side]
                    phases[end], places[end] = field.phase, 2 * here.fields + j
                    swept[n], runs[n] = level, slices[first].fields + (j >> 1)
                    n += 1 - side
            k = here.after
        curves, ends = curves + 4 * band.n_fields * count, ends + 2 * band.n_fields
        band.ties, n_bands, first = n, n_bands + 1, k
    return n_bands
