"""Sets of measurements, as plain arrays in K and bar."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from .. import files, units
from ..errors import GibbsmapError, argument
from ..formats import spreadsheet
from ..formats.blocks import Block
from ..formats.spreadsheet import Table
from ..plot import Axis, Chart, Panel, Series
from ..records import Array, Record
from ..results import Drawn

KINDS = {
    "vle": "vapour-liquid",
    "lle": "liquid-liquid",
    "liquidus": "liquidus",
    "density": "density",
}
UNNAMED = ("component 1", "component 2", "component 3")
ARRAYS = ("T", "P", "x1", "y1", "density", "branch", "lines", "solidus")
_SAME = {"T": 0.5, "P": 0.03}  # K, and in ln P: the drift within one isotherm or isobar


def listed(place: str, numbers: Sequence[int] | Any) -> str:
    """The words "line 4", or "lines 4, 9 and 12"."""
    words = [str(number) for number in numbers[:12]] + ([f"{len(numbers) - 12} more"] if len(numbers) > 12 else [])
    return f"{place} {''.join(words)}" if len(words) < 2 else f"{place}s {', '.join(words[:-1])} and {words[-1]}"


def scaled(values: Any, axis: str) -> Any:
    """T or P on the scale on which a difference of 1 parts two isotherms or isobars."""
    return (values if axis == "T" else np.log(values)) / _SAME[axis]


def fraction_axis(name: str) -> Axis:
    return Axis(f"Mole fraction of {name}", limits=(0, 1))


def condition_axis(axis: str, unit: str) -> Axis:
    return Axis("Temperature" if axis == "T" else "Pressure", units.symbol(unit))


class Rows:
    """What the points of a binary and the tie-lines of a ternary have in common."""

    components: tuple[str, ...]
    lines: Any
    place: str
    display: tuple[str, str]

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: Any) -> Self:
        raise NotImplementedError

    def run_rows(self) -> list[Any]:
        raise NotImplementedError

    def runs(self) -> list[Self]:
        """The separate isotherms or isobars."""
        return [self[rows] for rows in self.run_rows()]

    @property
    def named(self) -> bool:
        return not any(name in UNNAMED for name in self.components)

    def where(self, rows: Any) -> str:
        """Where the picked rows stand in the source, in words."""
        return listed(self.place, np.unique(self.lines[rows]))

    def unit(self, axis: str) -> str:
        return units.symbol(self.display["TP".index(axis)])


@dataclass(frozen=True, eq=False, repr=False)
class Data(Record, Drawn, Rows):
    """Measured points of a binary. `kind` is vle, lle, liquidus or density.

    `x1` and `y1` are mole fractions of the first component. What was not measured is NaN: `y1` of a bubble point, `x1`
    of a dew point, and T or P of a table with x and y alone. `density` is in kg/m³, and `solidus` in K. `branch` labels
    the liquid or the solid that a point belongs to, where the table does. `lines` says where each point stands in its
    source. `notes` say how the source was read, and `warnings` what looks wrong.
    """

    kind: str
    components: tuple[str, ...]
    T: Array
    P: Array
    x1: Array
    y1: Array
    density: Array
    branch: Any = field(compare=False)
    lines: Any = field(compare=False)
    source: str = field(default="the table", compare=False)
    place: str = field(default="line", compare=False)
    display: tuple[str, str] = field(default=("K", "bar"), compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    molar_masses: tuple[float, ...] = field(default=(), compare=False)  # those given, in g/mol
    solidus: Any = None

    def __post_init__(self) -> None:
        if self.solidus is None:
            object.__setattr__(self, "solidus", np.full(len(self.x1), np.nan))

    @property
    def x2(self) -> Array:
        return 1 - self.x1

    @property
    def y2(self) -> Array:
        return 1 - self.y1

    @property
    def dew(self) -> Any:
        """Which points have a vapour, and no measured liquid."""
        return np.isnan(self.x1)

    @property
    def z1(self) -> Array:
        """x1, or y1 at a dew point."""
        return np.where(self.dew, self.y1, self.x1)

    @property
    def mixed(self) -> Any:
        """Which points are not pure."""
        return (self.z1 > 0) & (self.z1 < 1)

    @property
    def unknown(self) -> list[str]:
        """Which of T and P the table does not give."""
        return [axis for axis in "TP" if np.isnan(getattr(self, axis)).any()]

    @property
    def paired(self) -> Any:
        """Which points have both components in a measured liquid and a measured vapour."""
        return self.mixed & ~self.dew & (self.y1 > 0) & (self.y1 < 1)

    @property
    def axis(self) -> str:
        """What varies along a run: "T" for isobars, "P" for isotherms."""
        if self.kind != "vle":
            return "P" if self.kind == "density" else "T"
        if self.unknown:
            return self.unknown[0]
        T, P = (clusters(scaled(getattr(self, axis), axis)) for axis in "TP")
        if len(T) == len(P):
            return "T" if np.ptp(self.T) > 30 * np.ptp(np.log(self.P)) else "P"
        return "T" if len(P) < len(T) else "P"

    @property
    def conditions(self) -> dict[str, float]:
        """The T or P that is held, as `System.diagram` takes it: the median, if it varies."""
        held = "P" if self.axis == "T" else "T"
        return {held: float(np.median(getattr(self, held)))}

    def run_rows(self) -> list[Any]:
        """The indices of each isotherm or isobar."""
        (held,) = self.conditions
        return [np.sort(rows) for rows in clusters(scaled(getattr(self, held), held))]

    def __getitem__(self, rows: Any) -> Data:
        """The points that a mask, a slice or indices pick, as in `data[data.x1 < 0.97]`."""
        rows = np.atleast_1d(np.arange(len(self))[rows])
        return replace(self, **{name: getattr(self, name)[rows] for name in ARRAYS})

    def swapped(self) -> Data:
        """The same points with the components in the other order; each fraction stays with its component."""
        return replace(
            self, components=self.components[::-1], x1=self.x2, y1=self.y2, molar_masses=self.molar_masses[::-1]
        )

    def in_words(self, value: float, axis: str) -> str:
        return f"{units.from_base(value, self.unit(axis), axis):.6g} {self.unit(axis)}"

    @property
    def title(self) -> str:
        ((held, value),) = self.conditions.items()
        at = f" at {self.in_words(value, held)}" if len(self.runs()) == 1 and value == value else ""
        return " + ".join(self.components) + at

    def series(self, *, component: int = 1, axis: str | None = None, unit: str | None = None) -> list[Series]:
        """The points as marks, to lay over a diagram. The defaults are a diagram's: the second component, K or bar."""
        axis = axis or self.axis
        level = units.from_base(getattr(self, axis), unit or units.BASE[axis], axis)
        x, y = (self.x2, self.y2) if component else (self.x1, self.y1)
        ends = units.from_base(self.solidus, unit or "K", "T") if axis == "T" else self.solidus
        sets = [("measured liquid", x, level), ("measured vapour", y, level)]
        if self.kind != "vle":
            sets = [
                ("measured" if np.isnan(ends).all() else "measured liquidus", x, level),
                ("measured solidus", x, ends),
            ]
        return [
            Series(name, at[has], up[has], ("square", "open square")[i], i, details={self.place: self.lines[has]})
            for i, (name, at, up) in enumerate(sets)
            if (has := ~np.isnan(at + up)).any()
        ]

    def chart(self) -> Chart:
        """The points alone."""
        x = fraction_axis(self.components[0])
        if self.kind == "density":
            marks = [Series(run.in_words(run.T[0], "T"), run.x1, run.density, "circle") for run in self.runs()]
            return Chart([Panel(x, Axis("Density", "kg/m³"), marks)], self.title)
        if self.unknown:
            liquid, vapour = (replace(x, label=f"{x.label} in the {phase}") for phase in ("liquid", "vapour"))
            marks = [Series("y = x", [0, 1], [0, 1], "thin", "grey", False), Series("", self.x1, self.y1, "circle")]
            return Chart([Panel(liquid, vapour, marks, square=True)], self.title)
        unit = self.unit(self.axis)
        return Chart([Panel(x, condition_axis(self.axis, unit), self.series(component=0, unit=unit))], self.title)

    def columns(self, plain: bool = False) -> dict[str, Any]:
        """By the headings that `read_data` reads back; or by `plain` ones, with a fraction for each component."""
        names = [str(i) if name in UNNAMED else f"_{name}" for i, name in enumerate(self.components, 1)]
        columns = {"T (K)": self.T, "P (bar)": self.P} if plain else {"T/K": self.T, "P/bar": self.P}
        for symbol, first in {"x": self.x1, **({"y": self.y1} if self.kind == "vle" else {})}.items():
            phase = {"x": "liquid", "y": "vapour"}[symbol]
            each = {f"{phase}_{name}": z for name, z in zip(self.components, (first, 1 - first), strict=True)}
            columns |= each if plain else {symbol + names[0]: first}
        if self.kind == "density":
            columns["density (kg/m3)" if plain else "density/(kg/m3)"] = self.density
        if not np.isnan(self.solidus).all():
            columns["solidus (K)" if plain else "solidus/K"] = self.solidus
        return columns | ({"phase": self.branch} if self.kind in ("lle", "liquidus") and any(self.branch) else {})

    def table(self) -> Table:
        """A header that `read_data` reads back, and the rows."""
        return tabled(self.columns())

    def _frame(self) -> Table:  # type: ignore[override]
        return tabled(self.columns(plain=True))

    def save(self, path: files.StrPath, **options: Any) -> None:
        """Write the picture; or as csv or xlsx, a clean table that `read_data` reads back."""
        if not saved_with_title(self, path, KINDS[self.kind]):
            super().save(path, **options)

    def blocks(self) -> Iterable[Block]:
        counts = {"with a vapour": ~np.isnan(self.y1) & ~self.dew} if self.kind == "vle" else {}
        more = {"of them dew points": self.dew, "with a solidus": ~np.isnan(self.solidus)}
        counts = {**({} if self.dew.all() else counts), **{words: rows for words, rows in more.items() if rows.any()}}
        extra = "".join(f", {np.count_nonzero(rows)} {words}" for words, rows in counts.items())
        yield f"{self.title}: {len(self)} {KINDS[self.kind]} points{extra}, from {self.source}."
        yield from self.notes


def tabled(columns: dict[str, Any]) -> Table:
    return list(columns), [list(row) for row in zip(*(c.tolist() for c in columns.values()), strict=True)]


def saved_with_title(data: Any, path: files.StrPath, kind: str) -> bool:
    """Write a csv or an xlsx under a title that names the kind and the components. False for any other suffix."""
    suffix = str(path).lower().rpartition(".")[2]
    if suffix in ("csv", "xlsx"):
        header, rows = data.table()
        names = " + ".join(f"{' '.join(name.split())} ({i})" for i, name in enumerate(data.components, 1))
        title = f"# {kind} data" + ("" if data.components[0] in UNNAMED else f"; {names}")
        getattr(spreadsheet, f"write_{suffix}")(path, [title], [header, *rows])
    return suffix in ("csv", "xlsx")


def clusters(values: Array) -> list[Any]:
    """The indices in groups, each of which spans at most 1."""
    order = np.argsort(values, kind="stable")
    ordered, cuts = np.nan_to_num(values[order]), [0]
    while (cut := int(np.searchsorted(ordered, ordered[cuts[-1]] + 1, "right"))) < len(order) and len(cuts) < 1000:
        cuts.append(cut)
    return np.split(order, cuts[1:])


def require(data: Any, purpose: str, *kinds: str, conditions: bool = True) -> Data:
    """The data, if it is of a kind that `purpose` can use, and has T and P if it needs those `conditions`."""
    if getattr(data, "kind", "") == "tie-lines":
        if "tie-lines" in kinds and len(data):
            return data
        raise GibbsmapError(f"{purpose} needs a binary. Ternary tie-lines can be fitted, or drawn over a section.")
    if not isinstance(data, Data):
        raise GibbsmapError(f"{purpose} needs the result of read_data(...), not a {type(data).__name__}.")
    if data.kind not in kinds:
        raise GibbsmapError(
            f"{purpose} needs {' or '.join(KINDS[kind] for kind in kinds[:3])} points, and {data.source} holds "
            f"{KINDS[data.kind]} points. If that is a misreading, read it with " + argument("kind", kinds[0]) + "."
        )
    if not len(data):
        raise GibbsmapError(f"No points of {data.source} are left. Leave out fewer points.")
    if conditions and data.unknown:
        raise GibbsmapError(
            f"{purpose} needs the temperature and the pressure of each point, and {data.source} has no "
            f"{' or '.join(data.unknown)}. Add that. From x and y alone, `gibbsmap alpha` gives α."
        )
    return data
