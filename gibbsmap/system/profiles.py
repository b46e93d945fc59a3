"""The properties of an equilibrium along T, P or x: the question, and the result that users hold."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, collecting, suggestion, warn
from ..formats import checks, frames
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import OPTIONS, View
from ..mapping import profiles
from ..plot import Axis, Chart
from ..plot.paths import joined, recipe
from ..plot.profiles import QUANTITIES, profile_chart
from ..records import Array, Record, Solved, SystemRecord
from ..results import Drawn, Result
from . import thermal
from .arguments import left_out
from .limits import check_limits
from .paths import first_level
from .ranges import Span, along, either_way, fixed_pressure, one_feed, usual

if TYPE_CHECKING:
    from .system import System

_POINTS = 121
_RESOLUTION = 1e-10  # of the whole line


@dataclass(frozen=True, eq=False, repr=False)
class Profile(Record, Drawn):
    """Equilibria along `axis`, "T", "P" or "x": `H`, `S`, `V`, `Cp`, `G`, `amounts`, `activities`, `driving_forces`.

    Each is an array with a row for each point, or a dict of such by phase. Between each row of `changes` and the next,
    the phases change.
    """

    record: SystemRecord
    axis: str
    feed: Array
    changes: tuple[int, ...]
    show: tuple[str, ...]
    reference: Any
    warnings: tuple[str, ...]
    _solved: Solved
    system: System = field(compare=False)
    _typed: Mapping[str, str] = field(compare=False)
    _options = OPTIONS
    _json = Result._json

    @property
    def T(self) -> Array:
        return self._solved.T

    @property
    def P(self) -> Array:
        return self._solved.P

    @property
    def x(self) -> Array:
        """The fraction of the second component in the feed."""
        return self.feed[:, 1]

    @property
    def G(self) -> Array:
        return self._solved.G

    @property
    def mu(self) -> Array:
        return self._solved.mu

    @functools.cached_property
    def _totals(self) -> dict[str, Array]:
        return thermal.totals(self.system, self._solved)

    @property
    def H(self) -> Array:
        return self._totals["H"]

    @property
    def S(self) -> Array:
        return self._totals["S"]

    @property
    def V(self) -> Array:
        thermal.need_pressure(self.system)
        return self._totals["V"]

    @functools.cached_property
    def Cp(self) -> Array:
        return thermal.heat_capacity(self.system, self.feed, self._solved)

    @functools.cached_property
    def activities(self) -> Array:
        return thermal.activities(self.system, self._solved, self.reference)

    @functools.cached_property
    def driving_forces(self) -> dict[str, Array]:
        return thermal.driving_forces(self.system, self._solved)

    @functools.cached_property
    def phases(self) -> list[tuple[str, ...]]:
        """Those of each point."""
        return [form[0] for form in profiles.forms(self._solved)]

    @property
    def amounts(self) -> dict[str, Array]:
        """The moles of each phase in a mole of feed. Two copies of a phase count as one."""
        return self._shares(None)

    def _shares(self, masses: Array | None) -> dict[str, Array]:
        labels, shares = self._solved.described.labels, self._solved.amounts
        if masses is not None:
            shares = shares * (self._solved.compositions @ masses) / (self.feed @ masses)[:, None]
        names = dict.fromkeys(name for phases in self.phases for name in phases)
        return {name: (shares * (labels == name)).sum(axis=1) for name in names}

    def _columns(self, name: str, view: View) -> dict[str, Array]:
        """The curves of one quantity, by component or phase; a single one is under ""."""
        if name in ("activities", "mu"):
            return dict(zip(self.record.components, getattr(self, name).T, strict=True))
        return (
            self._shares(view.masses)
            if name == "amounts"
            else v
            if isinstance(v := getattr(self, name), dict)
            else {"": v}
        )

    def _view(self, options: Mapping[str, Any]) -> View:
        self._check(options)
        if self.axis == "x" and options.get("component") is None and len(self.record.components) > 2:
            options = {**options, "component": int(np.argmax(self.feed[-1] - self.feed[0]))}
        view = View.of(self, options)
        if self.axis == "x" and np.ptp(view.fractions(self.feed)[:, view.index]) < 1e-12:
            raise GibbsmapError(
                f"The fraction of {view.component} does not change on this line. Choose another component."
            )
        return view

    def _across(self, view: View) -> tuple[str, Array]:
        if self.axis == "x":
            return f"{view.letter} {view.component}", view.fractions(self.feed)[:, view.index]
        return view.header(self.axis), view.level(getattr(self, self.axis), self.axis)

    def _title(self, view: View) -> str:
        title = view.title(**{axis: float(getattr(self, axis)[0]) for axis in "TP" if axis != self.axis})
        if self.axis != "x":
            return f"{title}, {recipe(self.feed[0], view)}" if self.feed.shape[1] > 1 else title
        return (
            title
            if self.feed.shape[1] == 2
            else f"{title}\nfrom {' to '.join(recipe(z, view) for z in self.feed[[0, -1]])}"
        )

    @property
    def title(self) -> str:
        return self._title(View.of(self))

    def _reference(self, view: View) -> str:
        phases = thermal.references(self.system, self.reference)
        words = ["its stable phase" if name is None else view.names[name] for name in phases]
        pairs = (f"{component} in {word}" for component, word in zip(view.components, words, strict=True))
        return f"each pure component in {words[0]}" if len(set(words)) == 1 else ", ".join(pairs)

    def table(self, **options: Any) -> Table:
        """A row for each point, with the quantities that are shown."""
        view = self._view(options)
        header, rows = frames.arrays_frame(view, self.T, self.P, feed=self.feed)
        columns = {"phases": np.array([" + ".join(phases) for phases in self.phases])}
        for name in self.show:
            _, word, unit = QUANTITIES[name]
            for part, values in self._columns(name, view).items():
                columns[word + f"_{part}" * bool(part) + f" ({unit})" * bool(unit)] = values
        more = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [*header, *columns], [[*row, *cells] for row, cells in zip(rows, more, strict=True)]

    def blocks(self, **options: Any) -> Iterable[Block]:
        view, (header, rows) = self._view(options), self.table(**options)
        (title, across), first = self._across(view), 3 + self.feed.shape[1]
        yield self._title(view)
        picks = np.unique(np.searchsorted(self._even, np.linspace(0, 1, 11) - 1e-12))
        shown = [[across[i], joined(self.phases[i], view), *rows[i][first:]] for i in picks]
        yield Grid([title, "phases", *header[first:]], shown, 6)
        if self.changes:
            heat = {} if self.axis == "x" else {"latent heat (J/mol)": np.diff(self.H)}
            changes = [
                [across[i], *(joined(self.phases[j], view) for j in (i, i + 1))]
                + [jump[i] if abs(jump[i]) > 1e-2 else None for jump in heat.values()]
                for i in self.changes
            ]
            yield Grid([title, "from", "to", *heat], changes, 8)
        middle = self.feed[0], float(self.T.mean()), float(self.P[0])
        if self.axis == "T" and {"H", "S", "Cp"} & {*self.show} and thermal.lacks_sensible_heat(self.system, *middle):
            yield thermal.without_sensible_heat()
        if "activities" in self.show:
            yield f"The activities' reference: {self._reference(view)}."

    @property
    def _even(self) -> Array:
        """Each point's share of the way."""
        run = abs(self.feed - self.feed[0]).max(axis=1) if self.axis == "x" else getattr(self, self.axis)
        run = np.log(run) if _is_logarithmic(self.axis, (run[0], run[-1])) else run
        return (run - run[0]) / (run[-1] - run[0])

    def chart(self, **options: Any) -> Chart:
        view = self._view(options)
        values = self._across(view)[1]
        ends = float(values.min()), float(values.max())
        if self.axis == "x":
            across = Axis(view.x_title, limits=ends)
        else:
            log = _is_logarithmic(self.axis, tuple(getattr(self, self.axis)[[0, -1]]))
            across = Axis({"T": "Temperature", "P": "Pressure"}[self.axis], view.unit(self.axis), ends, log)
        columns = {name: self._columns(name, view) for name in self.show}
        names = [joined(phases, view) for phases in self.phases]
        return profile_chart(
            across, values, columns, self.changes, names, view, self._title(view), self._reference(view)
        )

    def _brief(self) -> str:
        return f"{self.title}; {', '.join(self.show)} along {self.axis}".replace("\n", " ")


def _is_logarithmic(axis: str, window: tuple[float, ...]) -> bool:
    return axis == "P" and window[1] > 100 * window[0]


def _shown(given: Any, axis: str) -> tuple[str, ...]:
    if given is None:
        return ("amounts", "H", "Cp") if axis == "T" else ("amounts", "V") if axis == "P" else ("H", "activities")
    spellings = {word.casefold(): name for name, words in QUANTITIES.items() for word in (name, *words[:2])}
    found = []
    for word in given.split(",") if isinstance(given, str) else checks.items(given, "show") or [""]:
        key = checks.text(word, "Each item of show").strip().casefold()
        if (name := spellings.get(key) or spellings.get(key.replace("-", "_").replace(" ", "_"))) is None:
            raise GibbsmapError(
                f"There is no quantity {word!r}.{suggestion(word, QUANTITIES)} Give "
                + argument("show")
                + f" some of {', '.join(QUANTITIES)}."
            )
        found.append(name)
    return tuple(dict.fromkeys(found))


def _window(system: System, axis: str, fixed: float, feed: Array) -> Span:
    """That of the system's diagram, or else a range about the feed's changes of state."""
    stored, other = getattr(system.record, axis), "P" if axis == "T" else "T"
    with collecting():
        if len(feed) == 2:
            own = isinstance(stored, tuple) and getattr(system.record, other) in (None, fixed)
            span = stored if own else (system.diagram(P=fixed) if axis == "T" else system.diagram(T=fixed)).window
            return cast("Span", either_way(span, axis))
        levels = []
        for remove, start in (("solid", "liquid"), ("liquid", "solid"), ("vapour", "liquid"), ("liquid", "vapour")):
            with contextlib.suppress(GibbsmapError):
                levels.append(first_level(system, feed, remove, start, axis, fixed))
    if not levels:
        example = tuple(round(usual(system, axis) * factor, 1) for factor in (0.8, 1.2))
        raise GibbsmapError(
            f"The feed never melts or boils, so no range of {axis} can be chosen for it. Give "
            + argument(axis, example)
            + "."
        )
    margin = math.exp(max(0.2 * math.log(max(levels) / min(levels)), 0.03 if axis == "T" else 0.3))
    return min(levels) / margin, max(levels) * margin


def profile(
    system: System,
    x: Any = None,
    T: Any = None,
    P: Any = None,
    *,
    to: Any = None,
    show: Any = None,
    reference: Any = None,
    phases: Iterable[str] | None = None,
    basis: str | None = None,
) -> Profile:
    """The properties of the equilibrium along T or P for one feed `x`; or at one T and P, along x.

    A line of feeds runs from `x` `to` another, and a binary's from end to end if neither is given. `show` names what is
    printed, drawn and saved: amounts, G, H, S, V, Cp, mu, activities or driving_forces. `reference` is the phase in
    which a pure component has an activity of 1, or a dict of them by component; left out, it is the stable one.
    """
    system, n = system if phases is None else system.only(phases), len(system.components)
    x = system.components[0] if x is None and n == 1 else x
    if x is None and (n != 2 or to is not None):
        raise GibbsmapError(
            "No feed is given. Give " + argument("x") + ", and " + argument("to") + " too for a line of feeds."
        )
    if x is None or to is not None:
        ends = (
            np.eye(2) if x is None else np.array([one_feed(system, end, basis, "An end of a line") for end in (x, to)])
        )
        if checks.is_list(T) or checks.is_list(P) or (ends[0] == ends[1]).all():
            raise GibbsmapError(
                "A profile runs along one thing. Give one feed, as "
                + argument("x", 0.3 if n == 2 else None)
                + ", and a range of T or P; or one T and P, and two different feeds."
            )
        axis, at = (
            "x",
            {"T": left_out(system, "T") if T is None else units.value(T, "T"), "P": fixed_pressure(system, P)},
        )
    else:
        ends = np.array([one_feed(system, x, basis, "A profile along T or P")] * 2)
        axis, given, fixed = along(system, T, P, "A profile of one feed")
        window, at = given or _window(system, axis, fixed, ends[0]), {"P" if axis == "T" else "T": fixed}
    shown, solve, notes = _shown(show, axis), system.compiled.flasher(), list[str]()

    def feeds(u: Array) -> Array:
        return (1 - u[:, None]) * ends[0] + u[:, None] * ends[1] if axis == "x" else np.tile(ends[0], (len(u), 1))

    def flash(u: Array) -> Solved:
        levels = {name: np.full(len(u), value) for name, value in at.items()}
        if axis != "x":
            low, high = window
            levels[axis] = low * (high / low) ** u if _is_logarithmic(axis, window) else (1 - u) * low + u * high
        solved, notes[:] = solve(feeds(u), levels["T"], levels["P"], None)
        return solved

    dilute = np.geomspace(1e-4, 0.02, 10 * (axis == "x"))
    places, changes = profiles.sample(
        flash, np.unique([*np.linspace(0, 1, _POINTS), *dilute, *1 - dilute]), _RESOLUTION
    )
    solved = flash(places)
    if "V" in shown:
        thermal.need_pressure(system)
    if reference is not None:
        thermal.activities(system, profiles.rows_of(solved, [0]), reference)
    for note in notes:
        warn(note)
    notes += check_limits(system.record, solved.T, solved.P, system.compiled.names, solved.phase_index)
    parts = axis, feeds(places), tuple(changes.tolist()), shown, reference, (*notes,)
    return Profile(system.record, *parts, solved, system, units.typed(T=T, P=P))
