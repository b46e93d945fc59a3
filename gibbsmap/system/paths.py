"""Scheil's freezing and simple distillation: the question, and the result that users hold."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import units
from ..errors import GibbsmapError, argument, collecting, suggestion, warn
from ..formats import checks, frames
from ..formats.blocks import Block, Grid
from ..formats.spreadsheet import Table
from ..formats.view import OPTIONS, View, component_index
from ..mapping import profiles
from ..mapping.paths.course import Course, Split
from ..mapping.paths.records import PathRecord, cut, distinct, tabulate
from ..mapping.paths.removal import Step, follow
from ..plot import Chart, Note, Series, paths
from ..plot.diagram import diagram_panel
from ..records import Array
from ..results import Drawn, Result
from .limits import check_limits
from .ranges import Span, along, one_feed, searched, usual

if TYPE_CHECKING:
    from .system import System

STATES = "solid", "liquid", "vapour"  # from cold to hot
_VERBS = {
    ("liquid", "solid"): "freeze",
    ("liquid", "vapour"): "boil",
    ("solid", "liquid"): "melt",
    ("solid", "vapour"): "sublime",
    ("vapour", "liquid"): "condense",
    ("vapour", "solid"): "deposit",
}


@dataclass(frozen=True, eq=False, repr=False)
class Path(PathRecord, Drawn):
    """A feed from which one kind of phase is taken away: `T`, `P`, `left`, `compositions`, `amounts`, `stages`."""

    system: System = field(compare=False, kw_only=True)
    _steps: Sequence[Step] = field(compare=False, kw_only=True)
    _typed: Mapping[str, str] = field(compare=False, kw_only=True)
    _options = OPTIONS

    @property
    def x(self) -> Array:
        """The fraction of the second component in what is left."""
        return self.compositions[:, 1]

    @property
    def amounts(self) -> dict[str, Array]:
        """For each phase that is taken away, its moles so far."""
        return {name: moles.sum(axis=1) for name, moles in self.contents.items()}

    @property
    def formed(self) -> dict[str, float]:
        """The moles of each phase that were taken away in all."""
        return {name: float(moles[-1]) for name, moles in self.amounts.items()}

    def up_to(self, *, left: Any = None, T: Any = None, P: Any = None, x: Any = None, basis: str | None = None) -> Path:
        """The path as far as where so much is `left`, or T or P is reached, or a fraction `x` in what is left.

        `x` is a binary's second fraction, or one fraction by name. With `basis="mass"`, `left` and `x` are by mass.
        """
        given = {name: v for name, v in (("left", left), ("T", T), ("P", P), ("x", x)) if v is not None}
        if len(given) != 1 or {"T", "P"} - {self.axis} & set(given):
            raise GibbsmapError(f"Give one of left, {self.axis} and x, to say where the path stops.")
        ((name, value),), view, i = given.items(), View(self.record, basis=basis), 1
        if name == "x" and isinstance(value, Mapping) and len(value) == 1:
            ((component, value),) = value.items()
            i = component_index(self.record.components, component)
        elif name == "x" and len(self.feed) > 2:
            raise GibbsmapError("Name one component, as in " + argument("x", {self.record.components[0]: 0.1}) + ".")
        wanted = units.value(value, name) if name == self.axis else checks.number(value, name)
        weights = np.ones(len(self.feed)) if view.masses is None else view.masses

        def reached(moles: Array, level: float) -> float:
            if name == "x":
                return float(view.fractions(moles / moles.sum())[i])
            return float(moles @ weights / (self.feed @ weights)) if name == "left" else level

        steps = self._steps[:-1] if name == "x" and not self.left[-1] else self._steps
        values = np.array([reached(step.left, step.split.level) for step in steps])
        passed = np.flatnonzero(((values[:-1] - wanted) * (values[1:] - wanted) <= 0) & (values[:-1] != wanted))
        if not len(passed):
            raise GibbsmapError(
                f"{name} never reaches {wanted:g} on this path. Give a value between {values.min():.8g} and "
                f"{values.max():.8g}, other than that at its start."
            )
        steps = cut(self._steps, int(passed[0]) + 1, lambda moles, level: reached(moles, level) - wanted)
        parts: Any = tabulate(steps, self.axis, self._fixed()[1])
        return dataclasses.replace(self, **parts, _steps=steps)

    def lever_rule(self) -> tuple[Array, Array]:
        """Were nothing taken away: levels of T or P, and at each the moles of each component in the other phases."""
        levels, (other, fixed) = getattr(self, self.axis), self._fixed()
        solve, sign = self.system.compiled.flasher(), 1 if _rises(self.remove, self.start, self.axis) else -1

        def flash(t: Array) -> Any:
            at = {self.axis: np.exp(sign * t), other: np.full(len(t), fixed)}
            return solve(np.tile(self.feed, (len(t), 1)), at["T"], at["P"], None)[0]

        first, last = sign * np.log(levels[[0, -1]])
        t = profiles.sample(flash, np.linspace(first, last + 1e-9, 40), 1e-9)[0]
        solved = flash(t)
        kept = solved.described.states != self.remove
        moles = ((solved.amounts * kept)[..., None] * solved.compositions).sum(axis=1)
        count = 1 + np.append(np.flatnonzero(~moles.any(axis=1)), len(t))[0]
        return np.exp(sign * t)[:count], moles[:count]

    def _fixed(self) -> tuple[str, float]:
        other = "P" if self.axis == "T" else "T"
        return other, float(getattr(self, other)[0])

    def _view(self, options: Mapping[str, Any]) -> View:
        self._check(options)
        return View.of(self, options)

    def _title(self, view: View) -> str:
        return f"{view.title(**dict([self._fixed()]))}: {paths.NAMES[self.start, self.remove]}"

    @property
    def title(self) -> str:
        return self._title(View.of(self))

    def table(self, **options: Any) -> Table:
        """A row for each stage: its phases, its range, what it forms, and what is left after it."""
        view, rows = self._view(options), []
        left, amounts = paths.shares(self, view)
        levels, fractions = view.level(getattr(self, self.axis), self.axis), view.fractions(self.compositions)
        fractions = np.where(self.compositions < 1e-8 * self.feed, 0.0, fractions)  # below what a path resolves
        shown = [view.index] if len(self.feed) == 2 else list(range(len(self.feed)))
        for stage in self.stages:
            a, b = stage.first, stage.last
            formed = [float(total[b] - total[a]) if name in stage.formed else None for name, total in amounts.items()]
            ends = [*levels[[a, b]].tolist(), *formed, float(left[b]), *fractions[b, shown].tolist()]
            rows.append([paths.stage_name(stage, view), *ends])
        header = ["stage", f"from {view.header(self.axis)}", f"to {view.header(self.axis)}"]
        header += [*(f"{view.names.get(name, name)} formed" for name in amounts), "left"]
        return [*header, *(f"{view.letter} {view.components[i]} left" for i in shown)], rows

    def blocks(self, **options: Any) -> Iterable[Block]:
        view = self._view(options)
        left, amounts = paths.shares(self, view)
        yield self._title(view)
        yield f"Feed: {paths.recipe(self.feed, view)}. Amounts are shares of the feed, by {view.basis}."
        (header, rows), end = self.table(**options), 3 + len(amounts)
        for stage, row in zip(self.stages, rows, strict=True):
            formed = dict(zip(amounts, row[3:end], strict=True))
            row[3:end] = [" + ".join(f"{formed[name]:.6g}" for name in stage.formed)]
        yield Grid([*header[:3], "formed", *header[end:]], rows, 7)
        totals = ", ".join(f"{total[-1]:.7g} {view.names.get(name, name)}" for name, total in amounts.items())
        yield f"Taken away: {totals}." + (f" Left: {left[-1]:.7g}." if left[-1] else "")

    def _numbers(self, **options: Any) -> Table:
        view = self._view(options)
        left, amounts = paths.shares(self, view)
        forms = self.forming.sum(axis=1) > 0
        forming = np.where(forms[:, None], self.forming, 1.0)
        header, rows = frames.arrays_frame(view, self.T, self.P, left=self.compositions, forming=forming)
        names = [""] * len(rows)
        for stage in self.stages[::-1]:
            names[stage.first : stage.last + 1] = [paths.stage_name(stage, view)] * (stage.last + 1 - stage.first)
        table, n = [], len(self.feed)
        for i, row in enumerate(rows):
            fractions = row[2:] if forms[i] else [*row[2:-n], *[None] * n]
            table.append([*row[:2], names[i], float(left[i]), *(float(a[i]) for a in amounts.values()), *fractions])
        return [*header[:2], "stage", "left", *(f"amount_{name}" for name in amounts), *header[2:]], table

    _json = Result._json

    def marks(self, **options: Any) -> tuple[list[Series], list[Note]]:
        """The path as series and notes for `chart.with_marks`, on a binary's diagram or on a ternary's triangle."""
        if len(self.feed) > 3:
            raise GibbsmapError("A path of more than three components lies on no diagram. Draw it by itself.")
        return paths.marks(self, self._view(options))

    def _map(self) -> Drawn:
        """The triangle that a ternary's path runs on."""
        if len(self.feed) != 3 or self.axis != "T" or self.start != "liquid":
            raise GibbsmapError("Only a ternary liquid at one pressure has a map to draw its path on. Leave out on.")
        with collecting():
            return (self.system.liquidus_map if self.remove == "solid" else self.system.residue_map)(P=self.P[0])

    def chart(self, *, on: Any = None, **options: Any) -> Chart:
        """`on` is a diagram or a map to draw the path on; True gives a ternary's liquidus map or residue map."""
        view, behind = self._view(options), None
        if on is not None and on is not False:
            on = self._map() if on is True else on
            components = getattr(getattr(on, "record", None), "components", None)
            if components != self.record.components or getattr(on, "axis", self.axis) != self.axis:
                raise GibbsmapError(f"on is {on!r:.80}. Give a diagram or a map of the path's components, or True.")
            chart = on.chart(**options).with_marks(*self.marks(**options))
            return dataclasses.replace(chart, title=self._title(view))
        if len(self.feed) == 2:
            levels, (other, fixed) = getattr(self, self.axis), self._fixed()
            with collecting():  # the path has given those that concern it
                at = {self.axis: paths.window(levels, self.axis), other: fixed}
                diagram = self.system.diagram(at["T"], at["P"])
            behind = diagram_panel(diagram, **options)
        return paths.path_chart(self, view, self._title(view), self.lever_rule(), behind)

    def _brief(self) -> str:
        return f"{self.title}; {len(self.stages)} stages, {len(self.left)} points"


def _state(given: Any, what: str) -> str:
    word = checks.text(given, what).casefold()
    word = "vapour" if word in ("vapor", "gas") else word.removesuffix("s")
    if word not in STATES:
        raise GibbsmapError(
            f"{what} is {checks.shown(given)}.{suggestion(word, STATES)} Give "
            + argument(what, "solid")
            + ', "liquid" or "vapour".'
        )
    return word


def _kinds(system: System, remove: Any, start: Any) -> tuple[str, str]:
    """What is taken away, and what the feed is at first."""
    has = {state for phase in system.phases for state in (STATES[1:] if phase.state == "fluid" else [phase.state])}
    if len(has) < 2:
        raise GibbsmapError(
            f"A path takes one kind of phase away from another, and every phase here is a {next(iter(has))}. Add a "
            'phase with another state, as state = "solid"; or use equilibrium.'
        )
    if remove is None and len(has) > 2:
        raise GibbsmapError(
            "Say what is taken away: "
            + argument("remove", "solid")
            + " for freezing, or "
            + argument("remove", "vapour")
            + " for distillation."
        )
    remove = _state(remove, "remove") if remove is not None else "vapour" if "vapour" in has else "solid"
    start = next(s for s in ("liquid", "vapour", "solid") if s in has - {remove}) if start is None else start
    start = _state(start, "start")
    if start == remove:
        raise GibbsmapError(f"The feed cannot start as the {remove} that is taken away. Leave out start.")
    for state in {remove, start} - has:
        other = " or ".join(f'"{name}"' for name in sorted(has))
        advice = " For substances by name, add the solids with " + argument("solids", True) + "."
        raise GibbsmapError(
            f'The system has no {state} phase. Add one with state = "{state}", or take away {other}.'
            + (advice if state == "solid" else "")
        )
    return remove, start


def _never(course: Course, start: str, found: Split) -> GibbsmapError:
    axis, unit, verb = course.axis, units.BASE[course.axis], _VERBS[start, course.remove]
    other = "P" if axis == "T" else "T"
    if course.renamed is not None:
        return GibbsmapError(
            f"The feed does not {verb} at {other} = {course.fixed:.6g} {units.BASE[other]}: beyond its critical point, "
            f"it passes from {start} to {course.remove} as one phase. Give a lower "
            + argument(other, words=other)
            + ". Use envelope for where it splits."
        )
    low, high = sorted(math.exp(course.sign * t) for t in (course.start, course.end))
    remedy = "Leave out the range of " + argument(axis, words=axis) + ", and one is found."
    return GibbsmapError(
        f"The feed does not {verb} between {axis} = {low:.6g} and {high:.6g} {unit}: at {found.level:.6g} {unit} it is "
        f"{' + '.join(found.phases)}. "
        + (remedy if course.given else "Use profile or diagram, which show the phases that it does have.")
        + units.hint(**{other: course.fixed}, **({axis: high} if course.given and axis == "T" else {}))
    )


def _rises(remove: str, start: str, axis: str) -> bool:
    return (STATES.index(remove) > STATES.index(start)) == (axis == "T")


def _onset(
    system: System, feed: Array, remove: str, start: str, axis: str, fixed: float, window: Span | None
) -> tuple[Course, Split]:
    """The way, and the feed at its start: where nothing has formed yet, unless the window begins later."""
    rising = _rises(remove, start, axis)
    course = Course(system.compiled.flasher(), axis, fixed, window or searched(system, axis), rising, remove)
    course.given = window is not None
    before, after = course.onset(feed, window[not rising] if window else usual(system, axis))
    found = before or after
    assert found is not None
    if after is None or start not in found.states:
        raise _never(course, start, found)
    return course, found


def first_level(system: System, feed: Array, remove: str, start: str, axis: str, fixed: float) -> float:
    """The T or P at which a feed in the state `start` first forms the state `remove`."""
    return _onset(system, feed, *_kinds(system, remove, start), axis, fixed, None)[1].level


def path(
    system: System,
    x: Any,
    remove: str | None = None,
    T: Any = None,
    P: Any = None,
    *,
    start: str | None = None,
    phases: Iterable[str] | None = None,
    basis: str | None = None,
) -> Path:
    """What is left of a feed as one kind of phase is taken away as it forms.

    `remove="solid"` is Scheil's freezing, and `remove="vapour"` simple distillation. `remove="liquid"` condenses a
    vapour, or with `start="solid"` melts a solid. One of T and P is fixed; the other runs, within a range if given.
    """
    system = system if phases is None else system.only(phases)
    if len(system.components) == 1:
        raise GibbsmapError("One component freezes and boils without a change of composition. Use profile or diagram.")
    feed, (remove, start) = one_feed(system, x, basis, "A path"), _kinds(system, remove, start)
    axis, window, fixed = along(system, T, P, "A path")
    (course, found), notes = _onset(system, feed, remove, start, axis, fixed, window), []
    if found.gone.any():
        notes.append(
            f"At {axis} = {found.level:.6g} {units.BASE[axis]}, where the path starts, {found.share:.3g} of the "
            f"feed is {remove} already. That is taken away at once."
            + " Start earlier for the whole path."
            * bool(window)
        )
    steps = distinct(follow(course, feed, found, start))
    parts: Any = tabulate(steps, axis, fixed)
    if start in steps[-1].split.states and (window is None or course.renamed is not None):
        ending = f"The path ends at {axis} = {steps[-1].split.level:.6g} {units.BASE[axis]}"
        why = f"No more of it will {_VERBS[start, remove]} as far as {math.exp(course.sign * course.end):.3g}"
        why += f" {units.BASE[axis]}." + f" Beyond that the search fails: {course.fault}" * bool(course.fault)
        if steps[-1].split.t >= course.end and not course.fault:
            why = f"That is the end of the range searched: give {axis} a range to stop sooner."
        if course.renamed is not None:
            why = f"That is beyond its critical point, and passes from {start} to {remove} as one phase."
        notes.append(f"{ending}, with {parts['left'][-1]:.3g} of the feed left. {why}")
    notes += course.notes
    for note in notes:
        warn(note)
    if system.record.limits:
        present = profiles.stacked([step.split.solved for step in steps]).phase_index
        notes += check_limits(system.record, parts["T"], parts["P"], system.compiled.names, present)
    about: Any = {"system": system, "_steps": steps, "_typed": units.typed(T=T, P=P)}
    return Path(system.record, feed, remove, start, axis, **parts, warnings=(*notes,), **about)
