"""Random binaries with internal variables, against a grid over x and those variables."""

import os

import pytest

from .brute_force import KINDS, assert_lowest, check, random_case

SEEDS = range(*map(int, os.environ.get("GIBBSMAP_SEEDS", "0:5").split(":")))
HARD = {
    "a gap beside an azeotrope that is all but critical": ("cubic P-x", 24),
    "a shallow gap at the end of a traced curve": ("cubic T-x", 18),
    "a step onto another branch in a dilute fluid": ("cubic P-x", 439),
    "a tiny lobe below a critical temperature": ("van der Waals", 471),
    "a branch that ends just short of a pure component": ("cubic P-x", 1083),
    "a tiny S between two states that are all but critical": ("cubic P-x", 2506),
    "a nearly singular Newton step": ("sublattices", 21),
    "two tricritical points at one temperature": ("ordering", 33),
    "a spinodal next to another branch": ("ordering", 129),
    "a branch that only a few slopes have": ("associates", 181),
    "a tie-line followed towards a melting point": ("associates", 1252),
}

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_no_state_lies_under_the_answers(kind, seed):
    assert check(random_case(kind, seed), slices=3).regions


@pytest.mark.parametrize("what", HARD)
def test_hard_systems(what):
    assert check(random_case(*HARD[what]), slices=3).points


def test_a_vapour_that_joins_no_other_branch_is_found():
    """Just above this azeotrope, the vapour exists only from x = 0.55 to 0.64."""
    case = random_case("cubic T-x", 2153)
    (azeotrope,) = case.system.diagram().azeotropes
    T, P = azeotrope.T + 0.005, azeotrope.P
    assert len(case.system.tie_lines(T=T, P=P)) == 2
    assert_lowest(case, T, P, case.system.equilibrium([0.55, 0.56, 0.57, 0.58], T=T, P=P))
