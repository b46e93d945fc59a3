"""A system's phases as the solvers take them. Most are as they were typed, but for two kinds.

- A G that is the least of several formulas is a part for each, all with the phase's name.
- A liquid and a vapour that are the dense and the light side of one G are one fluid.
"""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..language import Energy, read_energies
from ..records import Array, Described, Phase, SystemRecord


def _joined(liquid: Phase, vapour: Phase) -> Phase | None:
    """The fluid, if the two differ only in the bounds of one variable, and those meet."""
    alike = dataclasses.replace(vapour, name=liquid.name, state="liquid", internal=liquid.internal) == liquid
    if not (alike and vapour.state == "vapour" and liquid.variables == vapour.variables):
        return None
    differing = [k for k, variable in enumerate(liquid.internal) if variable != vapour.internal[k]]
    if len(differing) != 1:
        return None
    internal = list(liquid.internal)
    (name, a), (_, b) = internal[differing[0]], vapour.internal[differing[0]]
    internal[differing[0]] = name, (a[0], b[1]) if a[1] == b[0] else (b[0], a[1])
    return dataclasses.replace(liquid, state="fluid", internal=(*internal,)) if a[1] == b[0] or b[1] == a[0] else None


class Parts:
    """`owners` has for each part the index of the system's phase: where it is a liquid, and where it is a vapour."""

    def __init__(self, record: SystemRecord, energies: Sequence[Energy], split: bool = True) -> None:
        self.typed, self.components = record.phases, len(record.components)
        found = {p: (phase, energies[p], (p, p)) for p, phase in enumerate(record.phases)}
        fluids = [p for p, phase in enumerate(record.phases) if phase.internal and phase.state != "solid"]
        for p, q in ((p, q) for p in fluids for q in fluids):
            if p in found and q in found and (fluid := _joined(record.phases[p], record.phases[q])):
                whole = [fluid if k == p else phase for k, phase in enumerate(record.phases) if k != q]
                found[p] = fluid, read_energies(whole, record.where, self.components)[p - (q < p)], (p, q)
                del found[q]
        parts = [
            (phase, branch, owners)
            for phase, energy, owners in found.values()
            for branch in (energy.branches if split else (energy,))
        ]
        self.phases: tuple[Phase, ...] = tuple(part[0] for part in parts)
        self.energies: tuple[Energy, ...] = tuple(part[1] for part in parts)
        self.owners = np.array([*(part[2] for part in parts), (-1, -1)])
        self.names = tuple(phase.name for phase in self.phases)
        self.width = max(energy.shape.components if energy.variables else 0 for energy in self.energies)
        self._where, self._most = record.where, max(len(phase.variables) for phase in record.phases)
        self.is_fluid = np.array([*(phase.state == "fluid" for phase in self.phases), False])
        words = [[self._words(p, side) for side in (0, 1)] for p in range(len(parts))]
        self._states, self._labels = np.array([*words, [("", "")] * 2], object).reshape(-1, 2).T.copy()

    def _words(self, p: int, vapour: int) -> tuple[str, str]:
        """The state and the label of a part."""
        owner = self.typed[self.owners[p, vapour]]
        if owner.state != "fluid":
            return owner.state, owner.name
        several = len({phase.name for phase in self.typed if phase.state != "solid"}) > 1
        return ("liquid", "vapour")[vapour], f"{'LV'[vapour]} ({owner.name})" if several else "LV"[vapour]

    def described(self, index: NDArray[np.int64], vapour: Any = None, y: Array | None = None) -> Described:
        """An array of parts, with no values yet. Each fluid is a liquid, unless it is said to be a `vapour`."""
        words, values = index + index, np.zeros((*index.shape, self._most))
        if vapour is not None:
            words += vapour
        states, labels = self._states.take(words), self._labels.take(words)
        return Described(
            self.typed, self.owners.take(words), states, labels, values, values[..., :0] if y is None else y
        )

    def of(self, phase: int) -> int:
        """The first part of one of the system's phases."""
        return int(np.argmax((self.owners == phase).any(axis=1)))

    def with_values(self, record: SystemRecord) -> "Parts":
        """For a record that differs only in the values of its parameters."""
        other = object.__new__(Parts)
        vars(other).update(vars(self), _where=record.where)
        vars(other).pop("numbers", None)
        return other

    @functools.cached_property
    def numbers(self) -> list[Array]:
        return [np.array(energy.numbers(self._where), dtype=float) for energy in self.energies]
