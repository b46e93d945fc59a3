"""Plain records of a system and of its binary diagram: what is solved, drawn, written and read back."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self, overload

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Condition = float | tuple[float, float] | None  # fixed, an axis, or left open
Window = tuple[tuple[float, float], tuple[float, float]]  # a range of T, and one of P


class Record:
    """Equality by value for dataclasses that hold arrays."""

    __slots__ = ()

    @classmethod
    def made(cls, **every_field: Any) -> Self:
        """With nothing checked or filled in. It takes a third of the time of a frozen dataclass's own constructor."""
        record = object.__new__(cls)
        record.__dict__.update(every_field)
        return record

    def __eq__(self, other: Any) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(other) if f.compare)  # type: ignore[arg-type]
        return all(_same(a, b) for a, b in pairs)


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_same, a, b))
    return bool(a == b)


@dataclass(frozen=True)
class Phase:
    """A compound has a `composition`, with every fraction. A binary solution may have a limited `range` of x.

    `internal` pairs the name of each variable with its bounds. The other fields are the keys of the system file.
    """

    name: str
    G: str
    state: str  # vapour, liquid, solid or fluid
    composition: tuple[float, ...] | None = None
    range: tuple[float, float] | None = None
    internal: tuple[tuple[str, tuple[float | str, float | str]], ...] = ()
    sites: tuple[tuple[str, ...], ...] = ()
    amounts: tuple[str, ...] = ()
    constraints: tuple[str, ...] = ()
    disordered: str | None = None

    @functools.cached_property
    def has_variables(self) -> bool:
        """Whether G is a minimum over variables of the phase's own."""
        return bool(self.internal or self.sites or self.amounts)

    @functools.cached_property
    def variables(self) -> tuple[str, ...]:
        return (*(name for names in self.sites for name in names), *(name for name, _ in self.internal))


@dataclass(frozen=True)
class Limit:
    """Where a system's numbers can be trusted. A result that has `phase` (None: any) outside it warns with `note`.

    With no range it warns everywhere. With `gap` it concerns only results in which the phase coexists with itself.
    """

    note: str
    T: tuple[float, float] | None = None
    P: tuple[float, float] | None = None
    phase: str | None = None
    gap: bool = False


@dataclass(frozen=True)
class SystemRecord:
    """All that a system file holds. `T` and `P` are its [diagram] table."""

    phases: tuple[Phase, ...]
    components: tuple[str, ...]
    where: Mapping[str, float | str] = field(default_factory=dict)
    T: Condition = None
    P: Condition = None
    description: str = ""
    sources: tuple[str, ...] = ()
    molar_masses: tuple[float, ...] | None = None  # g/mol
    limits: tuple[Limit, ...] = ()


@dataclass(frozen=True, eq=False)
class Described(Record):
    """What a Coexistence tells of each phase, for an array of phases. It is indexed as that array is."""

    phases: tuple[Phase, ...] = field(compare=False)
    index: NDArray[np.int64]  # into `phases`; -1 is no phase
    states: NDArray[np.object_]
    labels: NDArray[np.object_]
    values: Array  # of each phase's variables, along one more axis, and padded with zeros
    fractions: Array = field(compare=False)  # the same as the engine has them, for `Compiled.rates`; they are not saved

    @classmethod
    def plain(cls, phases: Sequence[Phase], index: NDArray[np.int64]) -> Described:
        """As the system types them, with no values yet."""
        states, names = np.array([*((phase.state, phase.name) for phase in phases), ("", "")], object).T
        values = np.zeros((*index.shape, max(len(phase.variables) for phase in phases)))
        return cls(tuple(phases), index, states[index], names[index], values, values[..., :0])

    @classmethod
    def joined(cls, parts: Sequence[Described]) -> Described:
        """One after another, along the first axis."""
        return cls(parts[0].phases, *map(np.concatenate, zip(*(part._arrays() for part in parts), strict=True)))

    def _arrays(self) -> tuple[Any, ...]:
        return self.index, self.states, self.labels, self.values, self.fractions

    def __getitem__(self, key: Any) -> Described:
        return Described(self.phases, *(array[key] for array in self._arrays()))

    def rows_as(self, shape: tuple[int, ...]) -> Described:
        return Described(self.phases, *(array.reshape((*shape, *array.shape[1:])) for array in self._arrays()))

    def keywords(self) -> dict[str, Any]:
        """One row of phases, as the fields of a Coexistence."""
        return self._keywords(self.index.tolist(), self.states.tolist(), self.labels.tolist(), self.values.tolist())

    def keywords_by_row(self) -> list[dict[str, Any]]:
        return list(map(self._keywords, *(array.tolist() for array in self._arrays()[:4])))

    def _keywords(self, index: list[int], states: list[str], labels: list[str], values: list[Any]) -> dict[str, Any]:
        found = [
            (self.phases[p].name, state, label, dict(zip(self.phases[p].variables, own, strict=False)))
            for p, state, label, own in zip(index, states, labels, values, strict=True)
            if p >= 0
        ]
        return dict(zip(("phases", "states", "labels", "internal"), zip(*found, strict=True), strict=True))


@dataclass(frozen=True, eq=False)
class Coexistence(Record):
    """Phases in equilibrium at one T and P. `compositions` is phases by components.

    For each phase, `internal` has the values of its variables by name, and `states` says solid, liquid or vapour.
    `labels` are the words for a figure: L or V for a fluid, and a name that tells ordered from disordered.
    """

    T: float
    P: float
    phases: tuple[str, ...]
    compositions: Array
    internal: tuple[Mapping[str, float], ...] = field(default=(), kw_only=True, repr=False)
    states: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    labels: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        vars(self).update(internal=self.internal or tuple({} for _ in self.phases), labels=self.labels or self.phases)

    @property
    def x(self) -> Array:
        """The fraction of the second component in each phase, which is zero if there is only one."""
        return self.compositions[:, 1] if self.compositions.shape[1] > 1 else np.zeros(len(self.phases))


@dataclass(frozen=True, eq=False)
class TieLine(Coexistence):
    """Two phases on one common tangent; in a binary, in order of x."""


@dataclass(frozen=True, eq=False)
class Point(Coexistence):
    """A special point, with its phases in order of x. `kind` is pure, congruent, three-phase or critical."""

    kind: str
    name: str


@dataclass(frozen=True, eq=False)
class TieLines(Record, Sequence[TieLine]):
    """A diagram's tie-lines in order of level, then of x: a sequence of TieLine, kept as arrays."""

    T: Array
    P: Array
    compositions: Array  # n by 2 phases by components
    described: Described  # n by 2

    @classmethod
    def of(cls, ties: Sequence[TieLine], record: SystemRecord) -> TieLines:
        index = {phase.name: p for p, phase in enumerate(record.phases)}
        pairs = np.array([[index[name] for name in tie.phases] for tie in ties], np.int64).reshape(-1, 2)
        described = Described.plain(record.phases, pairs)
        for i, tie in enumerate(ties):
            described.states[i], described.labels[i] = tie.states or described.states[i], tie.labels
            for values, p, given in zip(described.values[i], pairs[i], tie.internal, strict=True):
                names = record.phases[p].variables
                values[: len(names)] = [given.get(name, 0.0) for name in names]
        x = np.array([tie.compositions for tie in ties]).reshape(-1, 2, len(record.components))
        return cls(np.array([tie.T for tie in ties]), np.array([tie.P for tie in ties]), x, described)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(phase.name for phase in self.described.phases)

    @property
    def phase_index(self) -> NDArray[np.int64]:
        """n by 2, into `names`."""
        return self.described.index

    @property
    def states(self) -> NDArray[np.object_]:
        """n by 2, as is `labels`."""
        return self.described.states

    @property
    def labels(self) -> NDArray[np.object_]:
        return self.described.labels

    @property
    def x(self) -> Array:
        """n by 2: the fraction of the second component at both ends."""
        return self.compositions[:, :, 1]

    def __len__(self) -> int:
        return len(self.T)

    def __iter__(self) -> Iterator[TieLine]:
        return (self[i] for i in range(len(self)))

    @overload
    def __getitem__(self, i: int) -> TieLine: ...
    @overload
    def __getitem__(self, i: slice) -> TieLines: ...
    def __getitem__(self, i: int | slice) -> TieLine | TieLines:
        if isinstance(i, slice):
            return TieLines(self.T[i], self.P[i], self.compositions[i], self.described[i])
        return TieLine(
            self.T.item(i), self.P.item(i), compositions=self.compositions[i], **self.described[i].keywords()
        )

    def __repr__(self) -> str:
        return f"<{len(self)} tie-lines>"


@dataclass(frozen=True, eq=False)
class Region(Record):
    """One connected field of one or two phases.

    `outline` is n by 2, x and the axis. It runs anticlockwise; each hole runs clockwise and is joined to it by a slit.
    Fill it without an edge and draw the diagram's boundaries, so that no slit shows. `states` and `labels` are as in a
    Coexistence, and hold for most of it: within one field, a fluid may pass smoothly from liquid to vapour.
    """

    phases: tuple[str, ...]
    outline: Array = field(repr=False)
    states: tuple[str, ...] = field(default=(), compare=False)
    labels: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True, eq=False)
class Boundary(Record):
    """The composition of `phase` where it coexists with `other`. `curve` is n by 2, x and the rising axis.

    Boundaries come in pairs, the left and then the right side of one two-phase field, at the same levels.
    """

    phase: str
    other: str
    curve: Array = field(repr=False)
    states: tuple[str, ...] = field(default=(), compare=False)  # of `phase` and of `other`, as is `labels`
    labels: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True, eq=False)
class DiagramRecord(Record):
    """A binary diagram along `axis`, "T" or "P", over `window`, with the other condition at `fixed`."""

    record: SystemRecord
    axis: str
    window: tuple[float, float]
    fixed: float
    logarithmic: bool
    tie_lines: TieLines
    points: tuple[Point, ...]
    regions: tuple[Region, ...]
    boundaries: tuple[Boundary, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Line(Record):
    """Phases that coexist along a curve in T and P. `compositions` is nodes by phases by components.

    In a projection `kind` is that of the points which it gives a diagram: pure, congruent, three-phase or critical. In
    an envelope it is bubble, dew, fraction or boundary. `states` and `labels` are as in a Coexistence, and hold for
    most of it. `described` tells each phase at each node, with the values of its variables.
    """

    kind: str
    name: str
    phases: tuple[str, ...]
    T: Array
    P: Array
    compositions: Array
    states: tuple[str, ...]
    labels: tuple[str, ...]
    described: Described = field(compare=False)

    @property
    def x(self) -> Array:
        """Nodes by phases: the fraction of the second component, which is zero if there is only one."""
        return self.compositions[..., 1:2].sum(axis=-1)

    @property
    def internal(self) -> tuple[dict[str, Array], ...]:
        """For each phase, its variables along the line."""
        names = [self.described.phases[p].variables for p in self.described.index[0]]
        return tuple(dict(zip(own, self.described.values[:, k].T, strict=False)) for k, own in enumerate(names))

    def point(self, i: int) -> Point:
        """Node i, as the special point that a diagram has there."""
        where = self.T.item(i), self.P.item(i)
        told = self.described[i].keywords()
        return Point(*where, compositions=self.compositions[i], kind=self.kind, name=self.name, **told)

    def __repr__(self) -> str:
        ends = (f"{self.T[k]:.6g} K and {self.P[k]:.6g} bar" for k in (0, -1))
        return f"<{self.name} of {' + '.join(self.labels)}, from {' to '.join(ends)}>"


@dataclass(frozen=True, eq=False)
class Sheet(Record):
    """A piece of the surface on which a phase coexists with another. `nodes` is rows by columns by x, T and P."""

    labels: tuple[str, ...]  # of the phase and of the other, as is `states`
    states: tuple[str, ...]
    nodes: Array


class Solved(NamedTuple):
    """The equilibria of m feeds of n components, each with up to k phases. A `phase_index` of -1 is no phase."""

    T: Array  # m
    P: Array  # m
    phase_index: NDArray[np.int64]  # m by k
    compositions: Array  # m by k by n
    amounts: Array  # m by k
    mu: Array  # m by n
    G: Array  # m
    described: Described  # m by k, with the same index


class Lowest(NamedTuple):
    """For each of m tangent planes, the composition of each of p phases that lies lowest against it."""

    distance: Array  # m by p: G - Σ xi·μi there, in J/mol; infinite for a phase that cannot form
    compositions: Array  # m by p by n
    slope: Array  # m by p: ∂G/∂T there
