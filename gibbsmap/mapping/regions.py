"""Regions and boundaries from the order of the bands.

Each band is cut into strips, one-phase and two-phase in turn; strip s lies between the band's curves s and s + 1. A
region is the strips that join across the ends of bands, and its outline runs up their right sides and down their left.

The strips of all bands are numbered in one row. Strip n has the sides 2n, on the left, and 2n + 1.
"""

import itertools
from collections.abc import Callable, Collection, Sequence

import numpy as np

from ..records import Boundary, Region
from .bands import FIELD, PHASE, X2, Band, Piece, U

Strip = tuple[int, int]  # band and strip
Words = tuple[tuple[str, ...], ...]  # the phases, the states and the labels of a strip


def _touching(below: list[Piece], above: list[Piece], newborn: Collection[int]) -> list[tuple[list[int], list[int]]]:
    """The groups of pieces that join across the end of a band: those below and those above."""
    groups: list[tuple[list[int], list[int]]] = []
    for i, a in enumerate(below):
        for j, b in enumerate(above):
            if a[PHASE] == b[PHASE] and a[U] <= b[U + 1] and b[U] <= a[U + 1]:
                if a[FIELD] in newborn or b[FIELD] in newborn:
                    continue
                if groups and groups[-1][0][-1] == i:
                    groups[-1][1].append(j)
                elif groups and groups[-1][1][-1] == j:
                    groups[-1][0].append(i)
                else:
                    groups.append(([i], [j]))
    return groups


def _joins(
    bands: Sequence[Band], running: Sequence[dict[int, int]], newborn: Collection[int], sides: int
) -> tuple[list[int], list[list[int]]]:
    """The side that follows each side, and the sides that arrive together at a fork.

    A side with nothing joined to its end turns back along its own strip.
    """
    following, forks, high = [side ^ 1 for side in range(sides)], [], 0
    for b, ties in enumerate(running):
        top, bottom = bands[b].top, bands[b + 1].bottom
        low, high = high, high + 4 * len(top) - 2  # the first side of each band
        for i, j in ties.items():
            following[low + 4 * i + 3], following[high + 4 * j + 2] = high + 4 * j + 3, low + 4 * i + 2
        for lower, upper in _touching(top, bottom, newborn):
            if len(lower) == len(upper) == 1:
                under, over = low + 4 * lower[0], high + 4 * upper[0]
                following[under + 1], following[over] = over + 1, under
                continue
            # Along the join, arrivals and departures pair off in order of x.
            corners = [(top[i][U + right], low + 4 * i + right, right) for i in lower for right in (0, 1)]
            corners += [(bottom[j][U + right], high + 4 * j + right, 1 - right) for j in upper for right in (0, 1)]
            corners.sort()
            forks.append([side for _, side, arrives in corners if arrives])
            for arrival, departure in zip(forks[-1], [c[1] for c in corners if not c[2]], strict=True):
                following[arrival] = departure
    return following, forks


def _ring(start: int, following: list[int]) -> list[int]:
    """The sides of one closed outline."""
    ring = [start]
    while (side := following[ring[-1]]) != start:
        ring.append(side)
    return ring


def _cut_slits(following: list[int], forks: list[list[int]]) -> None:
    """Join each hole to the outline around it, by crossing over the two where they meet the same fork."""
    for arrivals in forks:
        for a, b in itertools.pairwise(arrivals):
            if b not in _ring(a, following):
                following[a], following[b] = following[b], following[a]


def _has_width(band: Band, strip: int) -> bool:
    low, high = band.bottom[strip // 2], band.top[strip // 2]
    if strip % 2 or low[U] < low[U + 1] or high[U] < high[U + 1]:
        return True
    return low[X2] != high[X2] or band.curves[strip].tobytes() != band.curves[strip + 1].tobytes()


def _strips_and_sides(bands: Sequence[Band]) -> tuple[list[Strip], list[np.ndarray]]:
    """Each point of a side is one complex number, x and the level, since such arrays are joined much faster."""
    strips, sides = [], []
    for b, band in enumerate(bands):
        (count, n, _), points = band.curves.shape, np.frombuffer(band.curves, complex)
        edge = n - 1 or 1  # a pure component's is straight
        for s in range(count - 1):
            strips.append((b, s))
            sides.append(points[s * n + n - 1 : s * n - 1 : -1] if s else points[n - 1 :: -edge])
            sides.append(points[s * n + n : s * n + 2 * n : edge if s == count - 2 else 1])
    return strips, sides


def regions_and_boundaries(
    bands: Sequence[Band],
    running: Sequence[dict[int, int]],
    newborn: Collection[int],
    name: Callable[[list[Strip]], Words],
) -> tuple[tuple[Region, ...], tuple[Boundary, ...]]:
    """`running` has, for each end of a band, the tie-lines that run on. A compound's line is no region.

    `name` is given the strips of each region.
    """
    strips, sides = _strips_and_sides(bands)
    following, forks = _joins(bands, running, newborn, len(sides))
    _cut_slits(following, forks)
    found, pieces, stop = [], [], 0
    seen: set[int] = set()
    for start in range(1, len(sides), 2):
        if start not in seen:
            seen.update(ring := _ring(start, following))
            own = [strips[side >> 1] for side in ring if side & 1]
            if _has_width(bands[own[0][0]], own[0][1]) or any(_has_width(bands[b], s) for b, s in own[1:]):
                pieces += (ring_pieces := [sides[side] for side in ring])
                found.append((stop, stop := stop + sum(map(len, ring_pieces)), name(own)))
    points, regions, boundaries = np.ndarray((stop, 2), buffer=np.concatenate(pieces)), [], []
    for start, stop, (phases, states, labels) in found:
        regions.append(Region.made(phases=phases, outline=points[start:stop], states=states, labels=labels))
        if len(phases) == 2:
            (a, b), half = phases, (start + stop) // 2
            left, right = points[stop - 1 : half - 1 : -1], points[start:half]
            boundaries.append(Boundary.made(phase=a, other=b, curve=left, states=states, labels=labels))
            boundaries.append(Boundary.made(phase=b, other=a, curve=right, states=states[::-1], labels=labels[::-1]))
    return tuple(regions), tuple(boundaries)
