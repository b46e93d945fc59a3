"""Equilibria of binary feeds."""

import math

import numpy as np

from ..engine.binary import flash
from ..engine.binary.memory import NO_SOLUTION, Sweep
from ..engine.structs import address, empty
from ..errors import GibbsmapError
from ..records import Array, Solved
from ..units import hint
from .describing import describe
from .solver import Solver

_ANSWERS, _SPLIT, _SWEEP = flash.Answers.dtype(), flash.Split.dtype(), Sweep.dtype()


def solve_feeds(solver: Solver, feeds: Array, T: Array | None, P: Array | None, fraction: Array | None) -> Solved:
    """Rows of fractions, each at T and P; or, if all phases are formulas, at one of them and a fraction of vapour."""
    parts, m, k = solver.parts, len(feeds), 2 if fraction is None else flash.MOST
    found_T, found_P = (np.empty(m) if given is None else np.array(given, float) for given in (T, P))
    index, y = np.empty((m, k), np.int64), np.zeros((m, k, parts.width))
    x, amounts, mu, G = map(np.empty, ((m, k, 2), (m, k), (m, 2), (m,)))
    answers = np.array([(k, *map(address, (found_T, found_P, index, x, amounts, mu, G, y)))], _ANSWERS)
    feeds, splits = np.ascontiguousarray(feeds), empty(4, _SPLIT)
    if fraction is None:
        i = flash.at_levels(solver.work, splits, feeds, m, answers)
    else:
        sweep = np.zeros(1, _SWEEP)
        sweep["along_T"] = T is None
        i = flash.at_fractions(solver.work, sweep, splits, feeds, np.ascontiguousarray(fraction), m, answers)
    if i == m:
        described = describe(parts, index, y, found_T, found_P, inners=solver.inners)
        return Solved(found_T, found_P, described.index, x, amounts, mu, G, described)
    status = int(solver.work["status"][0])
    if fraction is None or status != NO_SOLUTION:
        solver.fail(status)
    what = {0: "bubble point", 1: "dew point"}.get(fraction[i], f"state with a vapour fraction of {fraction[i]:g}")
    if T is None:
        given, advice = f"P = {found_P[i]:g} bar", hint(P=found_P[i])
        searched = f"T = {flash.T_RANGE[0]:g} and {flash.T_RANGE[1]:g} K"
    else:
        given, advice = f"T = {T[i]:g} K", hint(T=T[i])
        searched = f"P = {math.exp(flash.LN_P_RANGE[0]):.0e} and {math.exp(flash.LN_P_RANGE[1]):.0e} bar"
    raise GibbsmapError(
        f"No solution in range: x = {feeds[i, 1]:g} at {given} has no {what} between {searched}. Check that value, "
        "and the vapour pressures." + advice
    )
