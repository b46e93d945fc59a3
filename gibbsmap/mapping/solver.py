"""A binary system laid out for the engine, and the engine's faults in words."""

from typing import Any, NoReturn

import numpy as np

from .. import units
from ..engine.binary import hull, memory
from ..engine.inner.memory import Inners, blueprint
from ..engine.structs import empty
from ..errors import GibbsmapError
from .nodes import extent, grid_nodes
from .parts import Parts

GRID = 160
MAX_MEMORY = 1e9  # bytes of nodes and tables

_WORK, _PHASE, _PLACE, _ARCS = (kind.dtype() for kind in (memory.Work, memory.Phase, memory.Place, memory.Arcs))


class Layout:
    """What all systems with the same phases share at one size of grid: the nodes, and the compiled code."""

    def __init__(self, parts: Parts, grid: int) -> None:
        self.nodes, ranges = grid_nodes(tuple(map(extent, parts.phases)), grid)
        self.cautions = [
            f"G of phase {phase.name!r} does not depend on x, yet it spans a range of x. If it is a pure solid or a "
            f'compound, give its composition, as in {phase.name} = {{G = "...", x = 0}}.'
            for phase, energy in zip(parts.phases, parts.energies, strict=True)
            if len(parts.typed) > 1
            and not (phase.composition or phase.has_variables)
            and all(node[0] != "fraction" for node in energy.shape.nodes)
        ]
        self.phases = np.zeros(len(parts.phases), _PHASE)
        for own, phase, energy, ends in zip(self.phases, parts.phases, parts.energies, ranges, strict=True):
            code = energy.code("internal" if energy.variables else "binary")
            for name in {*code.addresses} & {*memory.Phase.hints()}:
                own[name] = code.addresses[name]
            own["n_parameters"], own["n_coefficients"], own["n_rows"] = len(energy.slots), code.coefficients, code.rows
            own["switches"], own["has_inner"], own["vapour"] = (
                code.switches or (bool(phase.internal) and phase.state != "fluid"),
                phase.has_variables,
                phase.state == "vapour",
            )
            own["first"], own["last"] = ends
        self.phase_bytes, n = self.phases.tobytes(), self.nodes.shape[1]
        self.size = 2 * n + int(((3 + self.phases["n_rows"]) * n + self.phases["n_coefficients"]).sum())
        if 8 * self.size > MAX_MEMORY:
            raise GibbsmapError(f"grid = {grid} would take more than 1 GB for these phases. Choose a smaller one.")


class Solver:
    """The working memory of one calculation."""

    def __init__(self, layout: Layout, parts: Parts) -> None:
        self.layout, self.parts = layout, parts
        self.work, self._phases = empty(1, _WORK), np.frombuffer(bytearray(layout.phase_bytes), _PHASE)
        self._memory, self._numbers = np.empty(layout.size), np.concatenate(parts.numbers)
        self._arcs: Any = None
        self.inners: Any = None  # the memory of the phases with variables
        self.reset()

    def reset(self) -> None:
        nodes = self.layout.nodes
        hull.prepare(self.work, nodes, nodes.shape[1], self._phases, len(self._phases), self._numbers, self._memory)
        if self.parts.width:
            self._connect_arcs()

    def _connect_arcs(self) -> None:
        from ..engine.arcs import services

        parts = self.parts
        if self._arcs is None:
            own = [p for p, phase in enumerate(parts.phases) if phase.has_variables]
            numbers = [parts.numbers[p] for p in own]
            self.inners = Inners([blueprint(parts.energies[p], parts.numbers[p]) for p in own], numbers)
            self._inner_names = [parts.names[p] for p in own]
            fractions = np.empty((services.SPARE + memory.MAX_SAMPLES) * parts.width)
            self._arcs = empty(1, _ARCS), self.inners.records, empty(memory.MAX_SAMPLES, _PLACE)
            self._arcs += (fractions,)
        services.connect(self.work, *self._arcs, parts.width)

    def absences(self) -> list[str]:
        """A warning for each phase whose G was somewhere not a real, finite number."""
        if not self.work["absences"].item():
            return []
        found = []
        for name, box in zip(self.parts.names, self._phases["absent"].tolist(), strict=True):
            if box[0] <= box[1]:
                x, T, P = (_span(box[k], box[k + 1]) for k in (0, 2, 4))
                found.append(
                    f"G of phase {name!r} is not a real, finite number within x = {x}, T = {T} K, P = {P} bar, so the "
                    "phase is absent there. Check its formula, or give it a range of x."
                )
        return found

    def fail(self, status: int, *asked: float) -> NoReturn:
        """Raise the error that a status stands for. `asked` is the user's T and P, if the engine stopped elsewhere."""
        T, P = float(self.work["T"][0]), float(self.work["P"][0])
        hint = units.hint(*(asked or (T, P)))
        place = f"at T = {T:.9g} K, P = {P:.9g} bar"
        if status == memory.NO_MINIMUM:
            from .minima import no_minimum

            faults = self.inners.records["fault"]
            raise no_minimum(self._inner_names[faults.argmax()], faults.max(), T, P)
        if status == memory.NO_PHASE:
            cause = " ".join(self.absences()) or "Add a phase, or widen a range of x, to reach both pure components."
            raise GibbsmapError(f"No phase is left for some compositions {place}. {cause}" + hint)
        if status == memory.UNSOLVED:
            raise GibbsmapError(
                f"A common tangent cannot be solved {place}. Check each G for a pole or a gap in x there, or choose a "
                "range that avoids it." + hint
            )
        raise GibbsmapError(
            f"The phases change too often to follow {place}. Check for a G that oscillates or overflows there, and "
            f"choose a range that avoids it or raise `grid`. The limits are {memory.MAX_PIECES} fields across x, and "
            "about a thousand special points." + hint
        )


def _span(low: float, high: float) -> str:
    low, high = (0.0 if value < 1e-90 else value for value in (low, high))
    return f"{low:.6g}" if f"{low:.6g}" == f"{high:.6g}" else f"{low:.6g} to {high:.6g}"
