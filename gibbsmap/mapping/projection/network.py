"""The lines of a binary in the plane of T and P, and the points that join them.

A line is followed by its equations until it leaves the window or meets a point. From each point every line that its
phases could form is tried, in both directions, and the hull tells which are stable.
"""

import dataclasses
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...engine.lines import following
from ...engine.lines.equations import DILUTE, LEVEL, SAME, SLOPE
from ...errors import GibbsmapError
from ...records import Array
from .stability import Flash, Verdict, first_crossing, intruders, is_new, judge
from .tracks import Plane, Present, Rule, Track, merged, parted

_FIRST_STEP = 2e-5
_NO_TRACE = -1000.0  # a difference of potentials, in RT, at which no phase takes up the absent component
_MOST_LINES = 2000
_SHARES = np.array([0.309, 0.414, 0.277, 0.236])  # of the members in a feed, which is then no compound's composition


@dataclasses.dataclass(eq=False)
class Junction:
    """A point. `taken` has the lines known to leave it: their kind, their members here, and their direction."""

    node: Track
    taken: list[tuple[str, list[int], Array | None]] = dataclasses.field(default_factory=list)

    def has(self, kind: str, members: Sequence[int], direction: Array | None) -> bool:
        return any(
            (kind, sorted(members)) == known[:2] and (direction is None or known[2] is None or direction @ known[2] > 0)
            for known in self.taken
        )


End = tuple[Junction, list[int]] | None  # a point, and which of its members are the line's


@dataclasses.dataclass(eq=False)
class Stretch:
    """A line from one point or edge to the next. Its `track` lacks the nodes of the points."""

    kind: str
    track: Track
    start: End
    end: End


def absent(rules: Sequence[Rule]) -> int | None:
    """The component that is missing from a pure line or point."""
    return next((a for kind, a, _, value in rules if kind == DILUTE or (kind, value) == (SLOPE, _NO_TRACE)), None)


def pure_rules(plane: Plane, members: Sequence[Present], i: int) -> list[Rule]:
    """The rules that can stand for the absence of component i, the better first."""
    held = any(plane.form(member.part).holds[i] for member in members)
    return [(DILUTE, i, 0, 0.0)] * held + [(SLOPE, i, 0, _NO_TRACE)]


def same_rule(plane: Plane, levels: Array, members: Sequence[Present]) -> Rule:
    """The rule of a congruent line. Two compounds leave the slope of their tangent free, so it is held."""
    if all(plane.form(member.part).compound for member in members):
        return SLOPE, 1, 0, float(levels[3] - levels[2])
    return SAME, 0, 1, 0.0


def on_line(guess: Track) -> Track | None:
    """A node solved from a guess that is right in T and P."""
    if (direction := guess.free_direction()) is None:
        return None
    if abs(direction[:2]).max() > 1e-7:
        direction[2:] = 0.0
    return guess.solved(direction)


def _first(nodes: Iterator[Track | None]) -> Track | None:
    return next((node for node in nodes if node is not None), None)


class Network:
    """If it is `pure`, it has only the lines of the first component. `loose` has the nodes at which a line was lost."""

    def __init__(self, plane: Plane, flash: Flash, pure: bool = False) -> None:
        self.plane, self.flash, self.pure = plane, flash, pure
        self.junctions: list[Junction] = []
        self.stretches: list[Stretch] = []
        self.loose: list[Track] = []
        self._left = 0  # junctions whose lines have been tried

    def add(self, kind: str, node: Track) -> None:
        """Follow the line through a stable node both ways, and then all that is joined to it."""
        ahead, end, closed = self._follow(kind, node, 100 * _FIRST_STEP)
        behind, start = (ahead[:1], None) if closed else self._follow(kind, node, -100 * _FIRST_STEP)[:2]
        rows = behind.rows[:0:-1].copy()
        Track(node.set, rows).direction[:] *= -1
        self.stretches.append(Stretch(kind, Track(node.set, np.vstack([rows, ahead.rows])), start, end))
        while self._left < len(self.junctions):
            self._left += 1
            self._leave(self.junctions[self._left - 1])
            if len(self.stretches) > _MOST_LINES:
                raise GibbsmapError(
                    f"The projection has more than {_MOST_LINES} lines. Choose smaller ranges of T and P."
                )

    def _examine(self, track: Track) -> Verdict:
        x, rules = np.exp(track.ln_x), track.set.rules
        if (i := absent(rules)) is not None:
            return judge(track, np.tile(np.eye(2)[1 - i], (len(x), 1)), self.flash)
        feeds = _SHARES[: x.shape[1]] @ x
        return judge(track, feeds / feeds.sum(axis=1, keepdims=True), self.flash, bool(rules) and rules[0][0] == SLOPE)

    def _point(self, node: Track, members: Sequence[Present], *more: Rule, i: int | None = None) -> Track | None:
        """A point near a node, of pure component 1 - i if that is given."""
        choices = [[]] if i is None else [[rule] for rule in pure_rules(self.plane, members, i)]
        return _first(self.plane.guess(node.levels, members, [*rules, *more]).solved() for rules in choices)

    def _entered(self, track: Track, verdict: Verdict, k: int) -> Track | None:
        """The point at which a phase that the hull has at node k joins the line."""
        node, rules, i = track[k], track.set.rules, absent(track.set.rules)
        new = list(intruders(track, verdict, k))
        tries = [([one], rules if i is None else ()) for one in new]
        if i is None and rules and rules[0][0] == SLOPE:
            tries = [(list(pair), ()) for pair in itertools.combinations(new, 2)]
            tries += [([one], rules if self.plane.form(one.part).compound else ((SAME, 0, 2, 0.0),)) for one in new]
        points = (self._point(node, [*node.members, *more], *own, i=i) for more, own in tries)
        return _first(point for point in points if point is not None and is_new(point))

    def _changes(self, kind: str, track: Track) -> Iterator[tuple[Callable[[Track], Any], Rule | None]]:
        """Functions along a line that change their sign at a point, each with the rule that then holds."""
        forms, i = track.set.forms, absent(track.set.rules)
        if kind == "critical" and forms[0].ratios > 1:
            yield (lambda one: one.turn), (LEVEL, 0, 0, 0.0)
        elif kind == "congruent" and not any(form.compound for form in forms):
            if function := _turning_back(track):
                yield function, None
        elif kind == "three-phase" or (i is not None and track.set.rules[0][0] == DILUTE and not self.pure):
            for a, b in itertools.combinations(range(len(forms)), 2):
                if not (forms[a].compound and forms[b].compound):
                    yield (lambda one, a=a, b=b: one.u[..., a] - one.u[..., b]), (SAME, a, b, 0.0)  # type: ignore[misc]

    def _first_change(self, kind: str, track: Track) -> tuple[Track, Track | None]:
        """The line up to the first point that adds no phase, with its node there; and that point."""
        point = None
        for function, rule in self._changes(kind, track):
            values = function(track)
            clear = np.flatnonzero(abs(values) > 1e-8)
            for k in np.flatnonzero(np.diff(values[clear] > 0))[:1]:
                i = clear[k] + int(np.argmax(values[clear[k] + 1 :] * values[clear[k]] <= 0))
                if (node := track.root(i, function)) is not None:
                    exact = (
                        self.plane.guess(node.levels, node.members, [*track.set.rules, rule]).solved() if rule else None
                    )
                    track, point = track[: i + 1].then(node), node if exact is None else exact
        return track, point

    def _follow(self, kind: str, node: Track, h: float) -> tuple[Track, End, bool]:
        """The stable line from a node on, its end, and whether it has come back to the node."""
        track, stop = node.followed(h)
        if not len(track):
            track = node[None]
        elif stop == following.OUTSIDE:
            track = track.to_edge()
        elif stop == following.CLOSED:
            track = track[:-1].then(track[0])
        own, last = list(range(len(node.set.parts))), track[-1]
        track, point = self._first_change(kind, track)
        reached = point is None
        if len(track) > 1:
            track, entered, taking_over = first_crossing(track, self._examine, self._entered)
            if entered is not None or taking_over is not None:
                point, reached = entered, False
            if taking_over is not None:
                self.loose.append(track[-1])
        if reached and stop == following.MERGING:
            _, a, b = last.closest_pair()
            members = last.members
            members = [merged(members[a], members[b], last.set.forms[a]), *(members[k] for k in {*own} - {a, b})]
            more = [(LEVEL, 0, 0, 0.0)] if kind == "congruent" else []
            point, own = (
                self._point(last, members, *more, i=absent(last.set.rules)),
                [int(k not in (a, b)) for k in own],
            )
        elif reached and stop == following.PURE:
            point = self._point(last, last.members, *last.set.rules, i=int(last.ln_x.max(axis=0).argmin()))
        if reached and point is None and stop not in (following.OUTSIDE, following.CLOSED):
            self.loose.append(last)
        if point is None or not point.is_inside():
            return track, None, reached and stop == following.CLOSED
        junction, order = self._junction(point)
        own = [order[k] for k in own]
        heading = None if reached and stop == following.MERGING else -track[-1].direction[:4]
        junction.taken.append((kind, sorted(own), heading))
        return track, (junction, own), False

    def _junction(self, point: Track) -> tuple[Junction, list[int]]:
        """The junction at a point, and its member for each of the point's."""
        parts = point.set.parts
        for junction in self.junctions:
            known = junction.node
            alike = sorted(known.set.parts) == sorted(parts) and known.set.critical == point.set.critical
            if alike and abs(known.levels - point.levels)[0] < 1e-7 and abs(known.levels - point.levels)[1] < 1e-6:
                apart = abs(np.exp(point.ln_x)[:, None] - np.exp(known.ln_x)).max(axis=2)
                apart += 1e3 * np.not_equal.outer(parts, known.set.parts)
                order = (apart + 1e-3 * abs(point.y[:, None] - known.y).max(axis=2)).argmin(axis=1)
                if apart[np.arange(len(parts)), order].max() < 1e-5 and absent(known.set.rules) == absent(
                    point.set.rules
                ):
                    return junction, order.tolist()
        self.junctions.append(Junction(point))
        return self.junctions[-1], list(range(len(parts)))

    def _subsets(self, point: Track) -> Iterator[tuple[str, list[int], list[list[Rule]]]]:
        """The lines that may leave a point: their kind, their members there, and the choices of their rules."""
        members, forms, i, u = point.members, point.set.forms, absent(point.set.rules), point.u
        mixes = [i is None or form.holds[i] for form in forms]
        if point.set.critical:
            if i is not None:
                yield "pure", [0, 0], [[rule] for rule in pure_rules(self.plane, members, i)]
            elif len(members) == 2:
                yield "three-phase", [0, 0, 1], [[]]
            else:
                yield "congruent", [0, 0], [[(SAME, 0, 1, 0.0)]]
            if mixes[0] and not self.pure:
                yield "critical", [0], [[]]
            return
        for a, b in itertools.combinations(range(len(members)), 2):
            pair = members[a], members[b]
            if i is not None:
                yield "pure", [a, b], [[rule] for rule in pure_rules(self.plane, pair, i)]
            if abs(u[a] - u[b]) < 1e-6 and abs(u[a]) < 200 and mixes[a] and not self.pure:
                rule = same_rule(self.plane, point.levels, pair)
                if rule[0] == SAME or not self._runs_through(point, pair):
                    yield "congruent", [a, b], [[rule]]
        for three in itertools.combinations(range(len(members)), 3):
            one_compound = all(forms[k].compound for k in three) and np.ptp(u[list(three)]) < 1e-9
            if any(mixes[k] for k in three) and not one_compound and not self.pure:
                yield "three-phase", list(three), [[]]

    def _runs_through(self, point: Track, pair: Sequence[Present]) -> bool:
        """Whether the line of two compounds is known here. It does not end where only their neighbours change."""
        for stretch in self.stretches:
            if stretch.kind == "congruent" and {*stretch.track.set.parts} == {member.part for member in pair}:
                ends = [end[0].node.levels for end in (stretch.start, stretch.end) if end]
                levels = np.vstack([stretch.track.levels, *ends])[:, :2] - point.levels[:2]
                if (levels.min(axis=0) < 1e-9).all() and (levels.max(axis=0) > -1e-9).all():
                    return True
        return False

    def _leave(self, junction: Junction) -> None:
        point, i = junction.node, absent(junction.node.set.rules)
        for kind, own, choices in self._subsets(point):
            splits = len({*own}) < len(own)
            if splits and junction.has(kind, own, None):
                continue
            members = [point.members[k] for k in own]
            if splits:
                node = _first(parted(self.plane, point, rules) for rules in choices)
            else:
                guesses = (self.plane.guess(point.levels, members, rules) for rules in choices)
                node = _first(_at_point(guess, kind != "pure" and i is not None) for guess in guesses)
            if node is None:
                self.loose.append(point)
                continue
            signs = [1] if splits else [1, -1]
            if kind != "pure" and i is not None:  # only into the mixture
                signs = [1 if node.direction[2 + i] > node.direction[3 - i] else -1]
            for sign in signs if node.is_inside() else ():
                heading = None if splits else sign * node.direction[:4]
                if not junction.has(kind, own, heading) and self._may_leave(node, sign * _FIRST_STEP):
                    junction.taken.append((kind, sorted(own), heading))
                    track, end, _ = self._follow(kind, node, sign * (0.003 if splits else 10 * _FIRST_STEP))
                    self.stretches.append(Stretch(kind, track, (junction, own), end))

    def _may_leave(self, node: Track, h: float) -> bool:
        track, _ = node.followed(h, 2)
        return len(track) > 1 and not self._examine(track[1:]).unstable[0]


def _at_point(guess: Track, dilute: bool) -> Track | None:
    """The first node of a line from a point. One that begins with a trace moves in its potential alone."""
    if dilute:
        return guess.solved(np.r_[0, 0, -1.0, 1.0, np.zeros(guess.set.size - 4)])
    if absent(guess.set.rules) is not None:
        return on_line(guess)
    direction = guess.free_direction()
    return None if direction is None else guess.solved(direction)


def _turning_back(track: Track) -> Callable[[Track], Any] | None:
    """A function that is zero where two congruent points merge: their line stops in T and P, and turns back."""
    steps = track.direction[:, :2] * (10, 1)
    reversing = np.flatnonzero((steps[:-1] * steps[1:]).sum(axis=1) < 0)
    reversing = reversing[abs(steps[reversing]).max(axis=1) > 1e-7]
    if not len(reversing):
        return None
    k = reversing[0]
    forwards = steps[k] / np.linalg.norm(steps[k]) * (10, 1)
    return lambda nodes: nodes.direction[:2] @ forwards if nodes.rows.ndim == 1 else k + 0.5 - np.arange(len(nodes))
