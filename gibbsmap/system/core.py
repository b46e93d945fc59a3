"""System: phases, their Gibbs energies, and the diagram that follows from them."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, suggestion, warn
from ..files import StrPath
from ..formats import system_file
from ..records import Condition, Limit, Point, SystemRecord, TieLine
from .base import count
from .diagram import Diagram
from .multi import Multicomponent
from .pictures import Pictures
from .properties import PhaseProperties
from .questions import Questions

MAX_LEVELS = 100_000
MAX_EVALUATIONS = 2e10  # levels × grid × phases


class System(Pictures, Questions, Multicomponent, PhaseProperties):
    """Phases and their Gibbs energies in J/mol, as text. Immutable and picklable.

    `phases` maps a name to text, or to a table with `G` and optionally `state` and `x`. In `where` a number is a
    parameter and a text is a definition. The other arguments are those of the system file.
    """

    def __init__(
        self,
        phases: Mapping[str, Any],
        components: Iterable[str] | None = None,
        where: Mapping[str, Any] | None = None,
        *,
        diagram: Mapping[str, Any] | None = None,
        description: str = "",
        sources: Iterable[str] = (),
        molar_masses: Iterable[float] | None = None,
        limits: Iterable[Limit | Mapping[str, Any]] = (),
    ) -> None:
        about = {"description": description, "sources": sources, "molar_masses": molar_masses, "limits": limits}
        self._adopt(system_file.build_record(phases, components, where, diagram=diagram, **about))  # type: ignore[arg-type]

    @classmethod
    def from_record(cls, record: SystemRecord) -> System:
        system = cls.__new__(cls)
        system._adopt(record)
        return system

    @property
    def parameters(self) -> Mapping[str, float]:
        """The numbers of `where`."""
        return MappingProxyType({name: v for name, v in self.record.where.items() if not isinstance(v, str)})

    @property
    def description(self) -> str:
        return self.record.description

    @property
    def sources(self) -> tuple[str, ...]:
        return self.record.sources

    def with_parameters(self, /, **values: float | str) -> System:
        """The system with other values for names of `where`. A number in place of a number compiles nothing."""
        where = dict(self.record.where)
        same_shape = True
        for name, value in values.items():
            if name not in where:
                known = f"It has {', '.join(list(where)[:40])}." if where else "It has none; add them to `where`."
                raise GibbsmapError(f"The system has no parameter {name!r}.{suggestion(name, where)} {known}")
            if isinstance(value, np.ndarray) and not value.ndim:
                value = value.item()
            if type(value) is not float or not math.isfinite(value):
                value = system_file.build_record({"L": "0"}, where={name: value}).where[name]
            same_shape &= not isinstance(value, str) and not isinstance(where[name], str)
            where[name] = value
        system = type(self).__new__(type(self))
        system._adopt(dataclasses.replace(self.record, where=where), self if same_shape else None)
        return system

    def tie_lines(self, T: Any = None, P: Any = None, *, phases: Iterable[str] | None = None) -> tuple[TieLine, ...]:
        """The tie-lines of a binary at one T and P, in order of x."""
        from ..mapping.bands import PHASE, X1, X2, pieces_at

        if phases is not None:
            return self.only(phases).tie_lines(T, P)
        self._need_binary("tie_lines")
        T, P = (self._left_out(axis) if v is None else units.value(v, axis) for axis, v in (("T", T), ("P", P)))
        solver = self._solver()
        pieces, names = pieces_at(solver, T, P), solver.layout.names
        for message in solver.absences():
            warn(message)
        if self.record.limits:
            stable = [piece[PHASE] for piece in pieces]
            present = np.array(list(itertools.pairwise([-1, *stable])))
            self._check_limits(np.full(len(stable), T), np.full(len(stable), P), names, present, units.hint(T, P))
        return tuple(
            TieLine(T, P, (names[a[PHASE]], names[b[PHASE]]), np.array([(a[X1 + 1], a[X2 + 1]), (b[X1], b[X2])]))
            for a, b in itertools.pairwise(pieces)
        )

    def _window(self, T: Any, P: Any) -> tuple[Condition, Condition]:
        """The conditions as given, with those of the file standing in where they cannot be meant as an axis."""
        if T is None and P is None:
            return self.record.T, self.record.P
        T, P = system_file.condition(T, "T"), system_file.condition(P, "P")
        many = len(self.components) > 2
        if P is None and (many or isinstance(T, tuple)) and isinstance(self.record.P, float):
            P = self.record.P
        if T is None and (many or isinstance(P, tuple)) and isinstance(self.record.T, float):
            T = self.record.T
        return T, P

    def _axis(self, T: Condition, P: Condition) -> tuple[str, tuple[float, float] | None, float]:
        """The axis, its range if given, and the fixed condition."""
        if isinstance(T, tuple) and isinstance(P, tuple):
            raise GibbsmapError("T and P are both ranges. Give one as a range and the other as one value.")
        if isinstance(T, float) and isinstance(P, float):
            raise GibbsmapError(
                "T and P are both fixed, so the diagram has no axis. Give one a range or leave it out; for one slice, "
                "ask tie_lines."
            )
        if T is None and P is None and self._uses("P"):
            raise GibbsmapError("Neither T nor P is given. Fix one, as P=1 or T=350; the other becomes the axis.")
        if isinstance(P, tuple) or isinstance(T, float):
            if P is None and not self._uses("P"):
                raise GibbsmapError("No G depends on P, so P makes no axis. Give T a range, or leave it out.")
            return "P", P if isinstance(P, tuple) else None, T if isinstance(T, float) else self._left_out("T")
        return "T", T, self._left_out("P") if P is None else P

    def diagram(
        self,
        T: Any = None,
        P: Any = None,
        levels: int | None = None,
        grid: int | None = None,
        *,
        phases: Iterable[str] | None = None,
    ) -> Any:
        """The Diagram of a binary, or the Section of a ternary at one T and P.

        A pair is the axis, a number is fixed, and an axis left out gets a range that shows the features. With no
        arguments the file's [diagram] is used. `phases` leaves the others out, for a metastable diagram.
        """
        if phases is not None:
            return self.only(phases).diagram(T, P, levels, grid)
        T, P = self._window(T, P)
        if len(self.components) == 2:
            return self._binary_diagram(*self._axis(T, P), levels, grid)
        if isinstance(T, tuple) or isinstance(P, tuple):
            raise GibbsmapError("With more than two components the diagram is a section. Give one T and one P.")
        return self._section(T or self._left_out("T"), P or self._left_out("P"), grid)

    def _binary_diagram(
        self, axis: str, window: tuple[float, float] | None, fixed: float, levels: int | None, grid: int | None
    ) -> Diagram:
        from ..mapping import diagram

        levels = diagram.LEVELS if levels is None else count(levels, "levels", 2, MAX_LEVELS)
        solver, notes = self._solver(grid), []
        if grid is not None and levels * grid * len(self.phases) > MAX_EVALUATIONS:
            raise GibbsmapError(f"levels × grid × phases is beyond the limit of {MAX_EVALUATIONS:.0e}. Lower them.")
        if window is not None and window[1] - window[0] < 1e-8 * window[1]:
            raise GibbsmapError(f"The range of {axis} is too narrow to step through. Widen it, or ask tie_lines.")
        if window is None:
            from ..mapping.window import FEATURELESS, find_window, searched

            low, high = within = searched(axis, self.record.limits)
            window = find_window(solver, axis, fixed, within, self._is_doubted)
            if window is None:
                window = FEATURELESS[axis]
                notes.append(
                    f"No special point lies between {axis} = {low:g} and {high:g} {units.BASE[axis]}, so the range "
                    f"shown is arbitrary. Give {axis} a range to see another."
                )
        ties, points, regions, boundaries, warnings = diagram.map_diagram(solver, axis, window, fixed, levels)
        notes += solver.layout.cautions + self._unit_hints(axis, window, fixed, len(points), len(regions))
        if self.record.limits:
            notes += self._beyond_limits(ties.T, ties.P, ties.names, ties.phase_index)
        warnings += notes
        for message in warnings:
            warn(message)
        logarithmic = diagram.is_logarithmic(axis, window)
        found = Diagram(self.record, axis, window, fixed, logarithmic, ties, points, regions, boundaries, (*warnings,))
        vars(found)["system"] = self
        return found

    def _is_doubted(self, point: Point) -> bool:
        """Whether a point within one phase's gap breaks a limit."""
        return len(set(point.phases)) == 1 and bool(self._beyond_limits(point.T, point.P, point.phases * 2))

    def _unit_hints(self, axis: str, window: tuple[float, float], fixed: float, points: int, regions: int) -> list[str]:
        """A warning if the diagram is empty or absurd, and T looks like Celsius or P like pascals."""
        T, P = (window[1], fixed) if axis == "T" else (fixed, window[1])
        if not (advice := units.hint(T, P)):
            return []
        boils = any(phase.state == "vapour" for phase in self.phases)
        if not points and (regions == 1 or boils):
            return [f"The diagram has no special point.{advice}"]
        return [f"The pressures of this diagram are extreme.{advice}"] if boils and not 1e-8 < P < 1e4 else []

    def save(self, path: StrPath) -> None:
        """Write the system file."""
        system_file.write(self.record, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_record, (self.record,)

    def __eq__(self, other: object) -> bool:
        return self.record == other.record if isinstance(other, System) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.record.phases, self.record.components))

    def __str__(self) -> str:
        return system_file.dumps(self.record)

    def __repr__(self) -> str:
        return f"<System of {', '.join(self.components)}: {', '.join(phase.name for phase in self.phases)}>"

    def _repr_html_(self) -> str:
        import html

        return f"<pre>{html.escape(str(self))}</pre>"
