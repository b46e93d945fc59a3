"""What every question of a system starts from: its record, its energies, and checked conditions."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np

from .. import units
from ..errors import GibbsmapError, suggestion, warn
from ..formats import checks
from ..language import Energy, read_energies
from ..records import Array, Limit, Phase, SystemRecord

if TYPE_CHECKING:
    from ..mapping.solver import Layout, Solver

MAX_GRID = 100_000
# What stands in for a condition that is left out because no G depends on it.
STANDARD = {"T": 298.15, "P": 1.01325}


class Base:
    """Immutable. Systems that differ only in parameters share `_energies` and `_layouts`."""

    record: SystemRecord
    _energies: tuple[Energy, ...]
    _layouts: dict[int, Layout]

    def _adopt(self, record: SystemRecord, kin: Base | None = None) -> None:
        if kin is None:
            texts = {phase.name: phase.G for phase in record.phases}
            energies = read_energies(texts, record.where, len(record.components))
            vars(self).update(record=record, _energies=energies, _layouts={})
        else:
            vars(self).update(record=record, _energies=kin._energies, _layouts=kin._layouts)

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("A System cannot be changed. with_parameters gives a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    @property
    def components(self) -> tuple[str, ...]:
        return self.record.components

    @property
    def phases(self) -> tuple[Phase, ...]:
        return self.record.phases

    @functools.cached_property
    def _numbers(self) -> list[Array]:
        return [np.array(energy.numbers(self.record.where), dtype=float) for energy in self._energies]

    @functools.cached_property
    def _all_numbers(self) -> Array:
        return np.concatenate(self._numbers)

    def only(self, phases: Iterable[str] | str) -> Self:
        """The system with only these phases, whose equilibria may be metastable."""
        names = [phases] if isinstance(phases, str) else list(phases)
        kept = sorted({self._index(name) for name in names})
        if not kept:
            raise GibbsmapError("No phase is left. Name at least one phase to keep.")
        limits = tuple(limit for limit in self.record.limits if limit.phase is None or limit.phase in names)
        record = dataclasses.replace(self.record, phases=tuple(self.phases[p] for p in kept), limits=limits)
        system = type(self).__new__(type(self))
        vars(system).update(record=record, _energies=tuple(self._energies[p] for p in kept), _layouts={})
        return system

    def _index(self, phase: str) -> int:
        names = [known.name for known in self.phases]
        if not isinstance(phase, str) or phase not in names:
            raise GibbsmapError(
                f"There is no phase {phase!r}.{suggestion(str(phase), names)} The phases are {', '.join(names)}."
            )
        return names.index(phase)

    def _solver(self, grid: int | None = None) -> Solver:
        """Fresh working memory for the binary engine."""
        from ..mapping.solver import GRID, Layout, Solver

        size = GRID if grid is None else count(grid, "grid", 16, MAX_GRID)
        layout = self._layouts.get(size)
        if layout is None:
            layout = Layout(self.phases, self._energies, size)
            if len(self._layouts) < 4:
                self._layouts[size] = layout
        return Solver(layout, self._all_numbers)

    def _need_binary(self, what: str) -> None:
        if len(self.components) != 2:
            raise GibbsmapError(
                f"{what} is for two components, and this system has {len(self.components)}. Use equilibrium for one "
                "feed, or diagram at one T and P for three components."
            )

    def _uses(self, axis: str, phase: int | None = None) -> bool:
        return any(e.shape.uses(axis) for e in (self._energies if phase is None else [self._energies[phase]]))

    def _left_out(self, axis: str, phase: int | None = None) -> float:
        """The value of a condition that is not given, where that is no guess."""
        if self._uses(axis, phase):
            example = 'T=350 or T="25 °C"' if axis == "T" else 'P=1 or P="760 mmHg"'
            raise GibbsmapError(f"{axis} is not given, and G depends on it. Give one value, such as {example}.")
        stored = getattr(self.record, axis)
        return stored if isinstance(stored, float) else STANDARD[axis]

    def _condition(self, given: Any, axis: str, phase: int | None = None) -> Array:
        """T or P as an array, of no dimensions for one value."""
        return np.array(self._left_out(axis, phase)) if given is None else conditions(given, axis)

    def _fractions(self, x: Any) -> Array:
        """Checked compositions, with every fraction along the last axis. A binary's x is its second fraction."""
        n = len(self.components)
        given = floats(x, "x")
        if not ((given >= 0) & (given <= 1)).all():
            given = np.where(abs(given - 0.5) < 0.5 + 1e-12, given.clip(0, 1), given)  # 1 - 0.8 - 0.2 is -6e-17
        for wrong in given[~((given >= 0) & (given <= 1))].flat:
            kind = "is negative" if wrong < 0 else "lies outside [0, 1]"
            advice = " For per cent, divide by 100." if 1 < wrong <= 100 else ""
            raise GibbsmapError(f"The fraction {wrong:.13g} {kind}. Give mole fractions between 0 and 1.{advice}")
        if n == 2:
            both = np.empty((*given.shape, 2))
            both[..., 0], both[..., 1] = 1 - given, given
            return both
        if given.shape[-1:] != (n,):
            raise GibbsmapError(
                f"The composition has the wrong length: {given.shape[-1] if given.ndim else 1} fractions for {n} "
                f"components. Give one each for {', '.join(self.components)}."
            )
        total = given.sum(axis=-1, keepdims=True)
        if (abs(total - 1) > 1e-6).any():
            wrong = total[abs(total - 1) > 1e-6].flat[0]
            raise GibbsmapError(f"The fractions sum to {wrong:.9g}. Make them sum to 1.")
        return given / total

    def _beyond_limits(self, T: Any, P: Any, names: Sequence[str], present: Any = None) -> list[str]:
        """The notes of the limits that results break.

        Row i of `present` indexes the `names` that coexist at T[i] and P[i]. Without it they all do, everywhere.
        """
        return list(dict.fromkeys(limit.note for limit in self.record.limits if _broken(limit, T, P, names, present)))

    def _check_limits(self, T: Any, P: Any, names: Iterable[str], present: Any = None, hint: str = "") -> list[str]:
        """Warn of the limits that results break, and give the warnings. The last ends in the `hint`."""
        notes = self._beyond_limits(T, P, list(names), present)
        notes[-1:] = [note + hint for note in notes[-1:]]
        for note in notes:
            warn(note)
        return notes


def _broken(limit: Limit, T: Any, P: Any, names: Sequence[str], present: Any) -> bool:
    rows: Any = ...
    if limit.phase is not None:
        copies = 2 if limit.gap else 1
        if limit.phase not in names or (present is None and names.count(limit.phase) < copies):
            return False
        if present is not None:
            found = present == names.index(limit.phase)
            rows = found.sum(axis=-1) > 1 if limit.gap else found.any(axis=-1)
    spans = [(np.asarray(values)[rows], ends) for values, ends in ((T, limit.T), (P, limit.P)) if ends]
    if not spans:
        return rows is ... or bool(rows.any())
    return any(values.size and (values.min() < low or values.max() > high) for values, (low, high) in spans)


def count(given: Any, what: str, least: int, most: int) -> int:
    if not (checks.is_number(given) and least <= given <= most and given == int(given)):
        raise GibbsmapError(f"{what} = {given!r} is beyond the limits. Give a whole number from {least} to {most:,}.")
    return int(given)


def floats(given: Any, what: str) -> Array:
    try:
        array = np.asarray(given)
        if array.dtype.kind in "iufO" and given is not None:
            return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise GibbsmapError(f"{what} = {given!r:.80} is not a number or an array of numbers. Give numbers.")


def conditions(given: Any, axis: str) -> Array:
    """One temperature or pressure, or an array of them, in K or bar."""
    if hasattr(given, "magnitude"):
        given = units.to_base(given.magnitude, str(given.units), axis)
    if isinstance(given, list | tuple) and any(isinstance(item, str) for item in given):
        return np.array([units.value(item, axis) for item in given])
    if isinstance(given, str | float | int):
        return np.array(units.value(given, axis))
    values = floats(given, axis)
    for wrong in values[~((values > 0) & (values < np.inf))].flat:
        units.value(float(wrong), axis)
    return values


def spread(fractions: Array, *others: Array) -> tuple[tuple[int, ...], Array, list[Array]]:
    """Broadcast compositions against other arrays: their common shape, rows of fractions, and the others flat."""
    shapes = [fractions.shape[:-1], *(other.shape for other in others)]
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise GibbsmapError(
            f"The arrays have shapes {', '.join(map(str, shapes))}, which do not match. Give them one length, or give "
            "single values."
        ) from None
    rows = np.empty((*shape, fractions.shape[-1]))
    rows[...] = fractions
    flat = [np.empty(shape) for _ in others]
    for target, other in zip(flat, others, strict=True):
        target[...] = other
    return shape, rows.reshape(-1, rows.shape[-1]), [target.reshape(-1) for target in flat]
