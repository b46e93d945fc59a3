"""A ternary's liquidus: a mesh says where the first crystal changes, and from there the valleys are followed."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import GibbsmapError
from ...records import Array, Region
from ..profiles import SPECK
from ..ternary.regions import contains
from . import plane
from .congruent import congruent_points
from .melt import Crystal, Melt, Node, Saturated, Surface, snapped
from .records import LiquidusPoint, Valley
from .valleys import Network, Track

GRID = 41  # nodes along an edge
_UNLIKE = 0.05  # first crystals of one phase that differ by more may have a valley between them


# By the number of components, the liquids, the phases that are used up on cooling, and those that form.
_NAMES = {
    (1, 1, 1, 1): "melting point",
    (2, 1, 1, 1): "binary congruent melting",
    (3, 1, 1, 1): "ternary congruent melting",
    (2, 1, 1, 2): "binary eutectic",
    (2, 1, 2, 1): "binary peritectic",
    (2, 2, 1, 2): "binary monotectic",
    (2, 2, 2, 1): "binary syntectic",
    (3, 1, 1, 3): "ternary eutectic",
    (3, 1, 2, 2): "ternary transition",
    (3, 1, 3, 1): "ternary peritectic",
}


def _narrowed(melt: Melt, spans: list[tuple[Node, Node]], turns: int) -> list[tuple[Node, Node]]:
    """Halve each span, and keep the halves whose ends still have unlike crystals."""
    for _ in range(turns):
        if not spans:
            break
        x, T = (np.array([(a[i] + b[i]) / 2 for a, b in spans]) for i in (0, 1))  # type: ignore[operator]
        halves = (((a, m), (m, b)) for (a, b), m in zip(spans, melt.liquidus(x, T).nodes, strict=True))
        spans = [(a, b) for both in halves for a, b in both if a[2].apart(b[2]) > _UNLIKE]
    return spans


def _is_explained(network: Network, a: Node, b: Node) -> bool:
    """Whether the valleys that cross a side lead from the crystal at one end to that at the other."""
    normal, run, crossed = np.cross(a[0], b[0]), b[0] - a[0], Counter[int]()
    for track in network.tracks:
        x = np.array([snapped(point.x) for point in track])
        side = np.where(abs(side := x @ normal) < 1e-13, 0.0, side)
        for k in np.flatnonzero((side[:-1] * side[1:] <= 0) & (side[:-1] != side[1:])).tolist():
            at = x[k] + side[k] / (side[k] - side[k + 1]) * (x[k + 1] - x[k])
            if -1e-9 <= (at - a[0]) @ run / (run @ run) <= 1 + 1e-9:
                crossed.update(crystal.phase for crystal in track[0].crystals)
    ends = Counter([a[2].phase, b[2].phase])
    return bool(crossed) and all(count % 2 == 0 for count in (crossed + ends).values())


def _network(melt: Melt, surface: Surface, mesh: NDArray[np.int64]) -> Network:
    nodes, network = surface.nodes, Network(melt)
    sides = np.unique(np.sort(mesh[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)), axis=0).tolist()
    unlike = [(nodes[i], nodes[j]) for i, j in sides if nodes[i][2].apart(nodes[j][2]) > _UNLIKE]
    unlike.sort(key=lambda span: (span[0][0] + span[1][0]).min())  # the binaries first
    for span in (span for span in unlike if span[0][2].phase != span[1][2].phase):
        for a, b in () if _is_explained(network, *span) else _narrowed(melt, [span], 10):
            network.grow(a[0], b[0], a[1], (a[2], b[2]))
    within = [span for span in unlike if span[0][2].phase == span[1][2].phase and not _is_explained(network, *span)]
    for a, b in _narrowed(melt, within, 14):
        network.grow(a[0], b[0], a[1], (a[2], b[2]))
    return network


class _Naming:
    def __init__(self, melt: Melt, liquids: Sequence[str], solids: Sequence[str]) -> None:
        self.melt, self.liquids, self.solids = melt, liquids, solids

    def point(self, x: Array, T: float, crystals: Sequence[Crystal], name: str = "") -> LiquidusPoint:
        """The reaction balances the compositions, and on cooling it runs towards the lower entropy."""
        both = self.melt.liquids(np.array([x, x]), T * np.array([1, 1 + 1e-7]))
        real, absent = both.amounts[0] > SPECK, snapped(x) == 0
        liquids = both.compositions[0][real] if real.sum() > 1 else x[None]
        crystals = sorted(crystals, key=lambda crystal: (crystal.phase, *-crystal.y))
        rows = np.where(absent, 0.0, np.vstack([liquids, *(crystal.y for crystal in crystals)]))
        rows /= rows.sum(axis=1, keepdims=True)
        slopes = np.r_[liquids @ (both.mu[1] - both.mu[0]) / (1e-7 * T), [crystal.slope for crystal in crystals]]
        reaction = np.linalg.svd(rows.T / np.maximum(rows.max(axis=0), 1e-300)[:, None])[2][-1]
        reaction *= np.sign(reaction @ slopes) / reaction.clip(0).sum()
        kind = int((~absent).sum()), len(liquids), int((reaction < 0).sum()), int((reaction >= 0).sum())
        if not name and abs(reaction[: len(liquids)]).max() < 1e-9:  # the liquid takes no part
            name = f"{'binary' if kind[0] == 2 else 'ternary'} polymorphic transition"
            reaction[abs(reaction) < 1e-9] = 0
        if (reaction[: len(liquids)] > 0).all():  # a solid melts in part as it cools
            name = name or f"{'binary' if kind[0] == 2 else 'ternary'} metatectic"
        name = name or _NAMES.get(kind, "ternary monotectic" if len(liquids) > 1 else "invariant point")
        phases = [self.liquids[p] for p in both.phase_index[0][real]] + [self.solids[c.phase] for c in crystals]
        return LiquidusPoint(T, self.melt.P, tuple(phases), rows, name, reaction)

    def valleys(self, track: Track, turns: Sequence[Saturated]) -> Iterator[Valley]:
        """The track in pieces along which T only falls."""
        cuts = [k for k, point in enumerate(track) if k in (0, len(track) - 1) or any(point is t for t in turns)]
        for a, b in itertools.pairwise(cuts):
            piece = track[a : b + 1][:: 1 if track[a].T >= track[b].T else -1]
            way = 1 if piece[0].crystals[0].phase <= piece[0].crystals[1].phase else -1
            first, second = (self.solids[crystal.phase] for crystal in piece[0].crystals[::way])
            x, solids = (
                np.array([snapped(p.x) for p in piece]),
                np.array([[c.y for c in p.crystals[::way]] for p in piece]),
            )
            yield Valley(
                (first, second), x, np.array([point.T for point in piece]), np.where(x[:, None] == 0, 0, solids)
            )


def _gaps(melt: Melt, surface: Surface, mesh: NDArray[np.int64]) -> Iterator[list[Node]]:
    """The rims of the liquids that are split when they start to freeze."""
    for chain in plane.contours(mesh, (surface.liquids.amounts > SPECK).sum(axis=1) > 1):
        (inner, outer), T = surface.x[chain.T], surface.T[chain[:, 0]]
        for _ in range(9):
            middle = melt.liquidus((inner + outer) / 2, T)
            split, T = ((middle.liquids.amounts > SPECK).sum(axis=1) > 1)[:, None], middle.T
            inner, outer = np.where(split, middle.x, inner), np.where(split, outer, middle.x)
        yield middle.nodes


def _nodes_along(track: Track) -> Iterator[Node]:
    """So close together that no small triangle of the mesh lies across the valley, even where it is a long tie-line."""
    for a, b in itertools.pairwise(track):
        for share in np.linspace(0, 1, 2 + int(abs(b.x - a.x).max() / 0.02) * (a.T == b.T)).tolist():
            yield (1 - share) * a.x + share * b.x, (1 - share) * a.T + share * b.T, a.crystals[0]


def _monotectics(surface: Surface) -> Iterator[Node]:
    """On an edge, two liquids freeze at one T."""
    seen = set()
    for node, amounts in zip(surface.nodes, surface.liquids.amounts, strict=True):
        key = int(np.argmin(node[0])), round(node[1], 5)
        if (amounts > SPECK).sum() > 1 and not snapped(node[0]).all() and key not in seen:
            seen.add(key)
            yield node


def _regions(network: Network, nodes: Sequence[Node], solids: Sequence[str]) -> Iterator[Region]:
    curves = [np.array([snapped(point.x) for point in track]) for track in network.tracks]
    inner = [node for node in nodes if node[0].min() > 1e-3]
    room = np.min([np.ones(len(inner)), *(plane.distances(np.array([n[0] for n in inner]), c) for c in curves)], axis=0)
    clear = [node for node, space in zip(inner, room, strict=True) if space > 3e-3]
    for sides, outline in plane.faces(curves):
        phases = {network.tracks[k][0].crystals[not forwards].phase for k, forwards in sides}
        low, high = outline.min(axis=0), outline.max(axis=0)
        phases |= {c.phase for x, _, c in clear if (low < x).all() and (x < high).all() and contains(outline, x)}
        if len(phases) > 1:
            names = " and ".join(solids[p] for p in sorted(phases))
            network.notes.append(f"A valley between the fields of {names} was not found. Try a finer grid.")
        yield Region(tuple(solids[p] for p in sorted(phases)), outline)


def map_liquidus(
    melt: Melt,
    components: Sequence[str],
    liquids: Sequence[str],
    solids: Sequence[str],
    extra: Array,
    T: float,
    grid: int,
) -> tuple[dict[str, Any], list[str]]:
    """The solved fields of a LiquidusMapRecord, and warnings. `extra` are more nodes, and the search starts at T."""
    corners = melt.liquidus(np.eye(3), np.full(3, T))
    for name, i, crystal in zip(components, range(3), corners.crystals, strict=True):
        if crystal.y[i] < 0.5:
            raise GibbsmapError(
                f"Pure {name} has no solid, so the liquidus does not cover the triangle. Add one, or use "
                "vertical_section for a part of it."
            )
    x = plane.lattice(grid - 1)
    x = np.vstack([x, *(z for z in extra if abs(x - z).max(axis=1).min() > 1e-4)])
    surface, mesh = melt.liquidus(x, 0.9 * x @ corners.T), plane.triangulate(x)
    network, nodes, naming = _network(melt, surface, mesh), surface.nodes, _Naming(melt, liquids, solids)
    tops = list(congruent_points(melt, nodes, mesh))
    points = [naming.point(z, hot, [crystal]) for z, hot, crystal in (*corners.nodes, *tops, *_monotectics(surface))]
    points += [naming.point(one.x, one.T, one.crystals) for one in (*network.others, *network.junctions)]
    points += [
        naming.point(p.x, p.T, p.crystals, "saddle" if top else "lowest of a valley") for p, top in network.turns
    ]
    turns, gaps = [point for point, _ in network.turns], list(_gaps(melt, surface, mesh))
    regions = tuple(_regions(network, nodes, solids))
    creases = [np.array([point.x for point in track]) for track in network.tracks]
    room = np.min([np.ones(len(x)), *(plane.distances(x, crease) for crease in creases)], axis=0)
    nodes = [node for node, clear in zip(nodes, (room > 0.008) | (x.min(axis=1) == 0), strict=True) if clear]
    every = [*nodes, *tops, *itertools.chain(*gaps, *map(_nodes_along, network.tracks))]
    x, kept = np.unique(np.array([snapped(node[0]) for node in every]).round(7), axis=0, return_index=True)
    return {
        "liquid": np.array([snapped(every[k][0]) for k in kept]),
        "T": np.array([every[k][1] for k in kept]),
        "first": tuple(solids[every[k][2].phase] for k in kept),
        "mesh": plane.triangulate(x / x.sum(axis=1, keepdims=True)),
        "points": (*points[:3], *sorted(points[3:], key=lambda point: (point.composition.all(), -point.T))),
        "valleys": tuple(valley for track in network.tracks for valley in naming.valleys(track, turns)),
        "regions": regions,
        "gaps": tuple(np.array([snapped(node[0]) for node in gap]) for gap in gaps),
    }, [*dict.fromkeys(network.notes), *melt.notes]
