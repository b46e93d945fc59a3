"""Equilibria of any number of components, with every fault of the kernels made a named error.

An answer is stable against every compound, and against every local minimum of a solution that the search reaches. That
search descends from the centre, the pure components, the phases present and along their softest directions, and from
each node of a lattice that lies lower than its neighbours. A fluid starts from every density at which its G is least.
A crystal starts from up to 48 end members, and from the four lowest of up to 1,000 end members and 40 mixtures. No
fraction of a solution is below 1e-300, and no site fraction below 1e-130.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import units
from ..engine.inner.phase import CROSSED, UNBOUNDED
from ..engine.multi import feeds
from ..engine.multi.memory import FIND_P, FIND_T, FLASH, NO_ROOT, UNCOVERED, UNSOUND, VAPOUR, Question
from ..engine.multi.space import Answers, Space
from ..errors import GibbsmapError
from ..records import Array, Solved
from .describing import describe
from .minima import no_minimum
from .parts import Parts
from .saturation import saturate

_CHUNK = 2048
_START = {"T": 350.0, "P": 1.0}


def least_trace(model: Parts) -> float:
    """A smaller fraction is solved at this one, and scaled down by Henry's law."""
    return 1e-100 if model.width else 1e-200


class Unsettled(GibbsmapError):
    """A calculation that found no answer where there must be one."""


def listed(x: Array) -> str:
    return f"[{', '.join(f'{value:.6g}' for value in x)}]"


def widened(space: Space, x: Array) -> Array:
    """Compositions with zeros for the components that the space lacks."""
    full = np.zeros((*x.shape[:-1], space.model.components))
    full[..., space.present] = x
    return full


def _no_point(where: str, question: np.void, retrograde: bool, splits: bool | None) -> GibbsmapError:
    """`splits` tells whether a fluid is anywhere along the axis both liquid and vapour."""
    T, P, fraction, by_T = question["T"], question["P"], question["fraction"], question["sought"] == FIND_T
    what = {0: "bubble point", 1: "dew point"}.get(fraction, f"state that is {fraction:g} vapour")
    (axis, fixed), (low, high) = "TP" if by_T else "PT", feeds.T_RANGE if by_T else feeds.P_RANGE
    hint, none = (
        units.hint(P=P) if by_T else units.hint(T=T),
        f"There is no {'retrograde ' * retrograde}{what} for {where}",
    )
    if splits is False:
        limit = "cricondenbar, the highest P" if by_T else "cricondentherm, the highest T"
        cause = f"That is above its {limit} at which it can be both liquid and vapour. Lower {fixed}."
    elif retrograde:
        cause = f"At this {fixed} its vapour only grows as {'T rises' if by_T else 'P falls'}. Ask without retrograde."
    elif splits and fraction == 0:
        cause = f"At this {fixed} it never condenses completely: it is past its critical point, or has too much gas."
    elif splits:
        cause = f"At this {fixed} it is both liquid and vapour over some range, but never with that much of each."
    else:
        none += f" between {axis} = {low:g} and {high:g} {units.BASE[axis]}"
        cause = f"Check the conditions, and that the energies depend on {axis}."
    return GibbsmapError(f"{none}. {cause}{hint if splits is None or (by_T and not splits) else ''}")


def _fault(
    space: Space, z: Array, question: np.void, retrograde: bool = False, splits: bool | None = None
) -> GibbsmapError:
    T, P, status = question["T"], question["P"], question["status"]
    known = {FIND_T: f"{P:.8g} bar", FIND_P: f"{T:.8g} K"}.get(question["sought"], f"{T:.8g} K and {P:.8g} bar")
    where = f"the feed {listed(widened(space, z * (z > 1e-90)))} at {known}"
    if status >= UNSOUND:
        p, crossed = divmod(status - UNSOUND, 2)
        return no_minimum(space.model.phases[p].name, CROSSED if crossed else UNBOUNDED, T, P)
    if status == UNCOVERED:
        return GibbsmapError(
            f"No phases can make up {where}: their compositions do not surround it, or their G is not finite there. "
            "Add a solution phase or the pure components, or check the formulas." + units.hint(T, P)
        )
    if status == NO_ROOT:
        return _no_point(where, question, retrograde, splits)
    return Unsettled(
        f"The equilibrium of {where} could not be solved. A G that jumps, has a kink or ends abruptly in x can cause "
        "this: make each G smooth, or type its pieces as separate phases."
    )


def checked(space: Space, z: Array, retrograde: bool = False, **asked: Any) -> Answers:
    """Space.solve, with a scan for each bubble or dew point that it misses, and raising the first fault."""
    answers = space.solve(z, **asked)
    questions = answers.questions
    if retrograde:
        questions["status"] = NO_ROOT
    for row in np.flatnonzero(questions["status"]).tolist():
        found = None
        if questions["status"][row] == NO_ROOT and (space.has_fluid or retrograde):
            found = saturate(space, z[row], questions[row], retrograde)
        if not isinstance(found, Answers):
            if found is not None:  # a G with no least value is the likelier cause
                checked(space, z[row : row + 1], T=questions["T"][row], P=questions["P"][row])
            raise _fault(space, z[row], questions[row], retrograde, found if space.has_fluid else None)
        for whole, part in zip(answers[:4], found[:4], strict=True):
            whole[row] = part[0]
    return answers


def absence(space: Space, p: int, T: float, P: float) -> str:
    """Where phase p has no energy, once the space has been at T and P."""
    phase = space.model.phases[p]
    missing = space.nodes[space.heights[p] == np.inf]
    where = ""
    if phase.composition is None and len(missing) < len(space.nodes):
        example = widened(space, missing[len(missing) // 2]).round(6)
        share = max(len(missing) / len(space.nodes), 0.01)
        where = f" for about {share:.0%} of the compositions, such as {listed(example)}"
    return f"G of phase {phase.name!r} is not finite at {T:.6g} K and {P:.6g} bar{where}, so it is absent there."


def _groups(z: Array) -> list[tuple[list[int], NDArray[np.intp]]]:
    """The components that are present, and the rows that have just those, a few thousand at a time."""
    if z.all():
        found = [([*range(z.shape[1])], np.arange(len(z)))]
    else:
        patterns, index = np.unique(z > 0, axis=0, return_inverse=True)
        found = [(np.flatnonzero(has).tolist(), np.flatnonzero(index.ravel() == i)) for i, has in enumerate(patterns)]
    return [(present, rows[i : i + _CHUNK]) for present, rows in found for i in range(0, len(rows), _CHUNK)]


def solve_feeds(
    model: Parts,
    z: Array,
    T: Array | None,
    P: Array | None,
    fraction: Array | None,
    retrograde: bool = False,
    kept: dict[Any, Any] | None = None,
) -> tuple[Solved, list[str]]:
    """The equilibria of the rows of z, and warnings. Of T, P and the vapour fraction, the one that is None is found.

    `kept` holds the working memory from one call to the next.
    """
    kept = {} if kept is None else kept
    (m, n), groups, notes = z.shape, [], {}
    sought = FIND_T if T is None else FIND_P if P is None else FLASH
    for present, rows in _groups(z):
        space = kept[(*present,)] = kept.get((*present,)) or Space(model, present)
        given = z[rows][:, present]
        held = np.maximum(given, least_trace(model))
        at = {axis: _START[axis] if values is None else values[rows] for axis, values in (("T", T), ("P", P))}
        answers = checked(
            space, held, retrograde, fraction=0 if fraction is None else fraction[rows], sought=sought, **at
        )
        for p, row in enumerate(answers.holes.tolist()):
            if row >= 0 and p not in notes:
                level = {axis: answers.questions[axis][row] for axis in "TP"}
                space.solve(held[:1], **level)
                notes[p] = absence(space, p, **level)
        groups.append((present, rows, answers, given / held))
    k = max((int((answers.found["phase"] >= 0).sum(1).max()) for _, _, answers, _ in groups), default=1)
    index, x, amounts, mu = np.full((m, k), -1), np.zeros((m, k, n)), np.zeros((m, k)), np.full((m, n), -np.inf)
    questions, y, vapour = np.empty(m, Question.dtype()), np.zeros((m, k, model.width)), np.zeros((m, k), bool)
    for present, rows, answers, scale in groups:
        found = answers.found[:, :k]
        phases, shares, is_vapour, width = (
            found["phase"],
            found["x"][..., : len(present)],
            found["kind"] == VAPOUR,
            found.shape[1],
        )
        # In the order of the system's phases, a liquid before its vapour; other copies by their fractions, falling.
        owners = np.where(phases < 0, np.inf, model.owners[phases, is_vapour.astype(int)] + is_vapour / 2)
        order = np.arange(len(rows))[:, None], np.lexsort((*-shares.round(9).transpose(2, 0, 1)[::-1], owners))
        index[rows, :width], amounts[rows, :width], questions[rows] = (
            phases[order],
            found["amount"][order],
            answers.questions,
        )
        if model.width:
            y[rows, :width], vapour[rows, :width] = answers.y[order], is_vapour[order]
        if scale.min() < 1:
            shares = np.where(shares < 1e-20, shares * scale[:, None], shares)
        x[rows[:, None, None], np.arange(width)[:, None], present] = shares[order]
        mu[rows[:, None], present] = answers.planes + np.log(scale)
    T, P = questions["T"], questions["P"]
    RT, described = units.R * T, describe(model, index, y, T, P, vapour=vapour)
    solved = Solved(T, P, described.index, x, amounts, mu * RT[:, None], questions["g"] * RT, described)
    return solved, list(notes.values())
