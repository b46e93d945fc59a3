"""A ternary at one T and P. The hull and the probes say where to look; the tangent plane decides.

Tie-lines are first found on the three edges, on the hull of a grid with 49 nodes to a side, at every patch of negative
curvature, and wherever one solution dips furthest below another. With internal variables, flashes on a lattice of 13
nodes to a side take the place of the hull. Each field is then followed, and every tie-line's plane is tested against
all phases, so a band may be as thin as 1e-6, and an island much smaller than a cell.

Near a critical point the rounding of G limits x to about 1e-14 over the cube of the gap's width. The thin gap along a
ridge of G, as where a magnetic moment passes through zero, is followed until it is 1e-5 wide, and its end is no plait
point. A section may fail within about 1e-4 RT of a tricritical point, within 1e-8 RT of a compound's melting, between
two phases whose G differ by less than 1e-6 RT throughout, and where a G is flat.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.multi.memory import QUICK, THOROUGH
from ...records import Array
from ..equilibria import Unsettled, absence, listed
from ..parts import Parts
from . import seeds
from .level import Level
from .naming import named
from .network import Network, Strip
from .probing import probe

GRID = 49  # nodes along an edge
_EDGE_REFINEMENT = 4


def _away(strip: Strip, points: Array, reach: float) -> Array:
    """Which points lie out of reach of all the strip's tie-lines."""
    a, run = strip.rows[:, 0], strip.rows[:, 1] - strip.rows[:, 0]
    square = (run**2).sum(1) + 1e-300
    along = points @ run.T - (a * run).sum(1)
    share = np.clip(along / square, 0, 1)
    apart = (points**2).sum(1)[:, None] - 2 * points @ a.T + (a**2).sum(1) - share * (2 * along - share * square)
    return apart.min(1) > 2 * reach**2


def _cross_bridges(network: Network) -> None:
    """Solve at each edge of the hull that no field accounts for."""
    level, checked = network.level, 0
    phases, ends = seeds.hull_bridges(level)
    pairs, middles, left = np.sort(phases), ends.mean(1), np.ones(len(phases), bool)
    while True:
        for strip in network.strips[checked:]:
            alike = np.flatnonzero(left & (pairs == sorted(strip.phases)).all(1))
            left[alike] = _away(strip, middles[alike], 1 / level.space.divisions + 0.01)
        checked = len(network.strips)
        if not left.any():
            return
        n = np.argmax(left)
        left[n] = False
        state = level.state(middles[n])
        if len(state.phases) == 1 and phases[n, 0] != phases[n, 1]:
            far = ends[n, int(state.phases[0] == phases[n, 0])]
            state = seeds.between(level, middles[n], far, state)
        network.include(state)


def _explore(
    model: Parts, T: float, P: float, grid: int, shifts: Sequence[float], effort: int
) -> tuple[Network, list[str]]:
    level, notes = Level(model, T, P, range(3), grid - 1, shifts), []
    along = [[(i + 1) % 3, (i + 2) % 3] for i in range(3)]
    network = Network(
        level, [Level(model, T, P, pair, _EDGE_REFINEMENT * (grid - 1), shifts) for pair in along], effort
    )
    level.state(level.space.nodes[0])  # brings the space to T and P
    network.grow()
    for p, place, curvature in level.soft_spots():
        state = level.state(place)
        network.include(state)
        # At a corner, a G with no entropy of mixing has no curvature in ln x, and its sign is only rounding.
        if state.phases == (p,) and curvature < -1e-8 and place.max() < 1 - 1e-6:
            name = model.phases[p].name
            notes.append(f"Phase {name!r} has a gap at {listed(place)} that is too small to resolve, and is left out.")
    places = level.kinks()
    for place in places[places.min(1) > 1e-9]:
        network.include(level.state(place))
    for place in level.lenses():
        if place.min() > 1e-9:
            network.include(seeds.rim(level, place))
    for p in level.compounds:
        if level.composition(p).min() > 0 and not any(p in strip.phases for strip in network.strips):
            network.include(seeds.rim(level, level.composition(p)))
    if model.width:
        for state in probe(level):
            network.include(state)
    else:
        _cross_bridges(network)
    return network, notes + [
        absence(level.space, p, T, P) for p in np.flatnonzero(level.space.phases["holes"]).tolist()
    ]


def map_section(
    model: Parts, T: float, P: float, grid: int, whole: Parts | None = None
) -> tuple[dict[str, Any], list[str]]:
    """The fields, triangles, plait points and regions of a SectionRecord, and warnings.

    `whole` has each G in one part. That is tried if the branches of a `min` fail, as where they are equal on an edge.
    """
    names, faults = [phase.name for phase in model.phases], []
    # Where four phases share a plane, or two touch at a point, there is no one diagram: take one that is next to it.
    for effort, size in ((QUICK, 0), (THOROUGH, 0), (THOROUGH, 1e-10), (THOROUGH, -1e-8))[not model.width :]:
        shifts = [size * (math.sqrt(2) * (p + 1) ** 2 % 1) for p in range(len(names))]
        try:
            network, notes = _explore(model, T, P, grid, shifts, effort)
            parts = named(network)
        except Unsettled as fault:
            if whole is not None and len(whole.phases) < len(model.phases):
                with contextlib.suppress(Unsettled):
                    return map_section(whole, T, P, grid)
            faults.append(str(fault))
            whole = None
            continue
        if size:
            notes.append(
                f"This T and P lie on a change in the section's form, such as a point of four phases. It is solved "
                f"with the energies moved apart by less than {abs(size):g} RT, and shows one side."
            )
        return parts, notes
    if faults[0][0].isupper():
        raise Unsettled(faults[0])
    raise Unsettled(
        f"The section at {T:.8g} K and {P:.8g} bar could not be solved: {faults[0]}. Try a slightly different T, or a "
        "finer grid; if a G jumps, has a kink or ends abruptly in x, type its pieces as separate phases."
    )
