"""Questions about a feed, and about the azeotrope."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import GibbsmapError, warn
from ..formats import system_file
from ..records import Array, Solved
from ..units import hint
from .base import Base, conditions, floats, spread
from .equilibrium import answer

if TYPE_CHECKING:
    from .azeotropes import AzeotropePath


class Questions(Base):
    def equilibrium(
        self,
        x: Any,
        T: Any = None,
        P: Any = None,
        *,
        vapour_fraction: Any = None,
        phases: Iterable[str] | None = None,
    ) -> Any:
        """The stable phases of a feed at T and P, or at one of them and a fraction of vapour.

        `x` is the second component's fraction in a binary, and otherwise all the fractions. Arrays broadcast, and give
        Equilibria in place of an Equilibrium.
        """
        system: Any = self if phases is None else self.only(phases)
        if vapour_fraction is None:
            return system._ask(x, {"T": system._condition(T, "T"), "P": system._condition(P, "P")})
        fraction = floats(vapour_fraction, "vapour_fraction")
        if not ((fraction >= 0) & (fraction <= 1)).all():
            raise GibbsmapError(f"vapour_fraction = {vapour_fraction} lies outside [0, 1]. Give a mole fraction.")
        return system._saturated("A vapour fraction", x, T, P, fraction)

    def bubble(self, x: Any, T: Any = None, P: Any = None, *, phases: Iterable[str] | None = None) -> Any:
        """Where a feed first gives vapour: the P at a given T, or the T at a given P. Arrays broadcast."""
        return (self if phases is None else self.only(phases))._saturated("A bubble point", x, T, P, np.zeros(()))

    def dew(self, x: Any, T: Any = None, P: Any = None, *, phases: Iterable[str] | None = None) -> Any:
        """Where a vapour first condenses: the P at a given T, or the T at a given P. Arrays broadcast."""
        return (self if phases is None else self.only(phases))._saturated("A dew point", x, T, P, np.ones(()))

    def _need_vapour(self, what: str) -> None:
        states = {phase.state for phase in self.phases}
        if "vapour" not in states:
            raise GibbsmapError(
                f'{what} needs a vapour, and there is no vapour phase. Add one named V, or give one state = "vapour".'
            )
        if states == {"vapour"}:
            raise GibbsmapError(f"{what} needs a liquid or a solid beside the vapour, and there is none. Add one.")

    def _saturated(self, what: str, x: Any, T: Any, P: Any, fraction: Array) -> Any:
        if (T is None) == (P is None):
            given = "neither is" if T is None else "both are"
            raise GibbsmapError(f"{what} takes T or P, and {given} given. Give one, and the other is found.")
        self._need_vapour(what)
        level = {"P": conditions(P, "P")} if T is None else {"T": conditions(T, "T")}
        return self._ask(x, {**level, "fraction": fraction})

    def _ask(self, x: Any, given: dict[str, Array]) -> Any:
        shape, feeds, flat = spread(self._fractions(x), *given.values())
        known = dict(zip(given, flat, strict=True))
        T, P, fraction = known.get("T"), known.get("P"), known.get("fraction")
        notes = []
        if len(self.components) == 2:
            from ..mapping.feeds import solve_feeds

            solver = self._solver()
            solved = solve_feeds(solver, feeds, T, P, fraction)
            # A search passes through levels that are no part of its answer.
            notes = solver.absences() if fraction is None else []
        else:
            solved = self._solve_feeds(feeds, T, P, fraction)  # type: ignore[attr-defined]
        names = [phase.name for phase in self.phases]
        for note in notes:
            warn(note)
        if self.record.limits and len(feeds):
            asked = hint(None if T is None else T.max(), None if P is None else P.min())
            self._check_limits(solved.T, solved.P, names, solved.phase_index, asked)
        k = solved.phase_index.shape[1]
        while k > 1 and (solved.phase_index[:, k - 1] < 0).all():
            k -= 1
        trimmed: Any = (*solved[:2], *(array[:, :k] for array in solved[2:5]), *solved[5:])
        shaped = Solved(*(array.reshape((*shape, *array.shape[1:])) for array in trimmed))
        return answer(self, feeds.reshape((*shape, feeds.shape[1])), shaped)

    def azeotrope_path(self, P: Any = (0.01, 10.0)) -> AzeotropePath:
        """A binary's azeotropes over a range of pressure, and the pressures at which they leave the diagram."""
        from ..mapping.azeotropes import follow_azeotropes
        from .azeotropes import AzeotropePath, Branch

        self._need_binary("azeotrope_path")
        self._need_vapour("An azeotrope")
        window = system_file.condition(P, "P")
        if not isinstance(window, tuple) or window[0] == 0:
            raise GibbsmapError(f"P = {P!r} is not a range above zero. Give two pressures, as in P=(0.01, 10).")
        paths, ends = follow_azeotropes(self._solver(), *window)
        branches = tuple(Branch(tuple(path)) for path in paths)
        for branch in branches:
            self._check_limits(branch.T, branch.P, branch.points[0].phases)
        return AzeotropePath(self.components, window, branches, tuple(ends))
