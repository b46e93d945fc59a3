"""A ternary liquid's residue curves and first crystals: the questions, and the results that users hold."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, collecting, warn
from ..formats import frames
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import View
from ..mapping.maps import plane
from ..mapping.maps.records import LiquidusMapRecord, LiquidusPoint, ResidueMapRecord
from ..plot import Chart
from ..plot.paths import joined
from ..plot.ternary.curves import liquidus_chart, residue_chart
from ..records import Array
from .arguments import count, need_vapour
from .limits import check_limits
from .ranges import fixed_pressure, usual
from .sections import MAX_GRID, _Mapped

if TYPE_CHECKING:
    from .system import System


def _points_table(view: View, titles: list[str], words: list[list[str]], points: Iterable[Any]) -> Table:
    rows = [
        [*first, view.level(point.T, "T"), *view.fractions(point.composition).tolist()]
        for first, point in zip(words, points, strict=True)
    ]
    return [*titles, view.header("T"), *(f"{view.letter} {name}" for name in view.components)], rows


def _curves_table(view: View, P: float, titles: list[str], curves: Iterable[tuple[list[Any], Array, Array]]) -> Table:
    header, rows = frames.arrays_frame(view, np.empty(0), P, liquid=np.empty((0, 3)))
    for first, T, liquid in curves:
        rows += [[*first, *row] for row in frames.arrays_frame(view, T, P, liquid=liquid)[1]]
    return [*titles, *header], rows


@dataclass(frozen=True, eq=False, repr=False)
class ResidueMap(_Mapped, ResidueMapRecord):
    """A ternary's simple distillation at one P: `points`, `boundaries`, `curves` and `regions`."""

    _kind = "residue map"

    def _name(self, k: int, view: View) -> str:
        point = self.points[k]
        present = [name for name, x in zip(view.components, point.composition, strict=True) if x]
        return present[0] if len(present) == 1 else f"{' + '.join(present)} ({view.quantity(point.T, 'T', 5)})"

    def table(self, **options: Any) -> Table:
        """The header and rows of the pure components and the azeotropes."""
        words = [[point.name, point.kind] for point in self.points]
        return _points_table(self._view(options), ["point", "kind"], words, self.points)

    def blocks(self, **options: Any) -> Iterable[Block]:
        view = self._view(options)
        yield f"{self._title(options)}: residue curves"
        yield Grid(*self.table(**options), 6)
        rows = [[k, self._name(one.start, view), self._name(one.end, view)] for k, one in enumerate(self.regions, 1)]
        yield Grid(["region", "its curves start at", "and end at"], rows)

    def chart(self, **options: Any) -> Chart:
        return residue_chart(self, self._view(options), self._title(options))

    def _numbers(self, **options: Any) -> Table:
        kinds = {"boundary": self.boundaries, "residue curve": self.curves}
        curves = [([kind, k], one.T, one.liquid) for kind, some in kinds.items() for k, one in enumerate(some, 1)]
        curves += [([one.kind, k], np.array([one.T]), one.composition[None]) for k, one in enumerate(self.points, 1)]
        return _curves_table(self._view(options), self.P, ["kind", "number"], curves)

    def _brief(self) -> str:
        return f"{self.title}; {len(self.points) - 3} azeotropes, {len(self.regions)} distillation regions"


def _reaction(point: LiquidusPoint, view: View) -> str:
    names = np.array(joined(point.phases, view).split(" + "))
    return f"{' + '.join(names[point.reaction < 0])} → {' + '.join(names[point.reaction > 0])}"


@dataclass(frozen=True, eq=False, repr=False)
class LiquidusMap(_Mapped, LiquidusMapRecord):
    """A ternary's first crystals at one P: `regions`, `valleys`, `points`, and `T` and `first` at each `liquid`."""

    _kind = "liquidus map"

    def isotherm(self, T: Any) -> tuple[Array, ...]:
        """Curves, n by 3, of the liquids that start to freeze at T. They are interpolated on the mesh."""
        T, curves = units.value(T, "T"), []
        for chain in plane.contours(self.mesh, self.T > T):
            (hot, cold), (a, b) = self.T[chain.T], self.liquid[chain.T]
            curves.append(a + ((hot - T) / (hot - cold))[:, None] * (b - a))
        return tuple(curves)

    def table(self, **options: Any) -> Table:
        """The header and rows of the points at which a liquid freezes at one T."""
        view = self._view(options)
        words = [[point.name, _reaction(point, view)] for point in self.points]
        return _points_table(view, ["point", "on cooling"], words, self.points)

    def blocks(self, **options: Any) -> Iterable[Block]:
        view = self._view(options)
        names = dict.fromkeys(view.names[name] for region in self.regions for name in region.phases)
        return [
            f"{self._title(options)}: liquidus",
            Grid(*self.table(**options), 6),
            f"First crystals: {', '.join(names)}",
        ]

    def chart(self, *, isotherms: Any = 10, **options: Any) -> Chart:
        return liquidus_chart(self, self._view(options), self._title(options), isotherms)

    def _numbers(self, **options: Any) -> Table:
        first = np.array(self.first)
        curves = [([p.name, " + ".join(p.phases), 1], np.array([p.T]), p.composition[None]) for p in self.points]
        curves += [(["valley", " + ".join(one.phases), k], one.T, one.liquid) for k, one in enumerate(self.valleys, 1)]
        curves += [
            (["liquidus", name, 1], self.T[first == name], self.liquid[first == name]) for name in sorted({*self.first})
        ]
        return _curves_table(self._view(options), self.P, ["kind", "phases", "number"], curves)

    def _brief(self) -> str:
        return f"{self.title}; {len(self.regions)} fields, {len(self.valleys)} valleys, {len(self.points)} points"


def _need_three(system: System, what: str, remove: str) -> None:
    if (has := len(system.components)) != 3:
        raise GibbsmapError(
            f"{what} is for three components, and this system has {has}. For one feed, use path with "
            + argument("remove", remove)
            + ("; for all of a binary, use diagram." if has == 2 else ".")
        )


def residue_map(system: System, P: Any = None, *, curves: int = 14, grid: int | None = None) -> ResidueMap:
    """A ternary's residue curves at one P, with their nodes and saddles and the boundaries of distillation.

    `curves` is how many to follow. `grid` counts the nodes along an edge in the search for azeotropes.
    """
    from ..mapping.maps.residue import map_residues

    _need_three(system, "A map of residue curves", "vapour")
    need_vapour(system, "A map of residue curves")
    typed, P, curves = units.typed(P=P), fixed_pressure(system, P), count(curves, "curves", 0, 200)
    with collecting():
        boiling = system.bubble_map(P, grid=grid or 31)

    solve = system.compiled.flasher()

    def boil(x: Array) -> tuple[Array, Array]:
        solved = solve(x, None, np.full(len(x), P), np.zeros(len(x)))[0]
        vapour = (solved.described.states == "vapour").argmax(axis=1)
        return solved.T, solved.compositions[np.arange(len(x)), vapour]

    parts, notes = map_residues(boil, [*boiling.boiling_points, *boiling.azeotropes], curves)
    notes += [note for note in boiling.warnings if "rule of azeotropy" not in note]
    for note in notes:
        warn(note)
    return ResidueMap(system.record, P, **parts, gaps=boiling.gaps, warnings=(*notes,), system=system, _typed=typed)


def liquidus_map(
    system: System, P: Any = None, *, grid: int | None = None, phases: Iterable[str] | None = None
) -> LiquidusMap:
    """A ternary's fields of first crystals, with the valleys between them and the invariant points.

    `grid` counts the nodes along an edge. `phases` leaves the others out, for a metastable liquidus.
    """
    from ..mapping.forces import Planes
    from ..mapping.maps.liquidus import GRID, map_liquidus
    from ..mapping.maps.melt import Melt

    system = system if phases is None else system.only(phases)
    _need_three(system, "A liquidus map", "solid")
    solids = [phase for phase in system.phases if phase.state == "solid"]
    fluids = [phase.name for phase in system.phases if phase.state in ("liquid", "fluid")]
    if not solids or not fluids:
        raise GibbsmapError(
            "A liquidus needs a liquid and solids, and there is no "
            + ('liquid. Give a phase state = "liquid".' if solids else "solid. Add some; for substances by name, ")
            + ("" if solids else argument("solids", True) + " does.")
        )
    typed, P, names = units.typed(P=P), fixed_pressure(system, P), [phase.name for phase in solids]
    melt = Melt(system.only(fluids).compiled.flasher(), Planes(system.only(names).compiled.parts).lowest, P)
    compounds = np.reshape([phase.composition for phase in solids if phase.composition], (-1, 3))
    size = GRID if grid is None else count(grid, "grid", 8, MAX_GRID)
    parts, notes = map_liquidus(melt, system.components, fluids, names, compounds, usual(system, "T"), size)
    if any(phase.state in ("vapour", "fluid") for phase in system.phases):
        _need_no_vapour(system, parts["liquid"], parts["T"], P)
    for note in notes:
        warn(note)
    notes += check_limits(system.record, parts["T"], P, [*fluids, *fluids * bool(parts["gaps"]), *{*parts["first"]}])
    return LiquidusMap(system.record, P, **parts, warnings=(*notes,), system=system, _typed=typed)


def _need_no_vapour(system: System, x: Array, T: Array, P: float) -> None:
    fluid = system.only(phase.name for phase in system.phases if phase.state != "solid")
    solved = fluid.compiled.solve_feeds(x, T, np.full(len(T), P), None)[0]
    if (boils := (solved.described.states == "vapour").any(axis=1)).any():
        k, condensed = (
            int(np.argmax(boils * x.min(axis=1).clip(1e-9))),
            [p.name for p in system.phases if p.state != "vapour"],
        )
        raise GibbsmapError(
            f"At {P:.6g} bar, {boils.mean():.0%} of the liquids boil before they can melt, such as "
            f"{x[k].round(4).tolist()} at {T[k]:.6g} K. Give a higher "
            + argument("P", words="P")
            + ", or leave out the vapour with "
            + argument("phases", condensed)
            + "."
        )
