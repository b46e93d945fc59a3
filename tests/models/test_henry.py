"""Dissolved gases."""

import pytest

from gibbsmap import GibbsmapError, GibbsmapWarning, mixture
from gibbsmap.substances import pairs, substance

pytestmark = pytest.mark.filterwarnings("error::gibbsmap.GibbsmapWarning")


def dissolved(system, T=298.15, P=1.01325):
    """The gas's fraction in the water, for 1 atm of the gas itself."""
    answer = system.equilibrium(0.5, T=T, P=P)
    x, y = (answer.compositions[answer.phases.index(phase)][0] for phase in "LV")
    return x * 1.01325 / (y * P)


# Mole fractions at 25 °C and 1 atm, from the IUPAC Solubility Data Series.
@pytest.mark.parametrize(("gas", "x"), [("CO2", 6.15e-4), ("oxygen", 2.29e-5), ("methane", 2.55e-5), ("H2", 1.41e-5)])
@pytest.mark.parametrize("model", ["henry", None])
def test_gases_in_water(gas, x, model):
    assert dissolved(mixture(gas, "water", model=model)) == pytest.approx(x, rel=0.04)


def test_a_trace_follows_the_given_constant():
    system = mixture("a gas", "hexane", model="henry", parameters={"H1": 700})
    assert dissolved(system) == pytest.approx(1.01325 / 700, rel=1e-9)
    assert dissolved(system.with_parameters(H1=1400)) == pytest.approx(1.01325 / 1400, rel=1e-2)


def test_air_in_water():
    answer = mixture("nitrogen", "water", "oxygen", model="henry").equilibrium([0.395, 0.5, 0.105], T=298.15, P=1.01325)
    x = answer.compositions[answer.phases.index("L")]
    assert x[2] * 32 / 18 * 1e6 == pytest.approx(8.3, abs=0.3)  # mg of oxygen in a litre


def test_a_gas_that_condenses_makes_a_second_liquid():
    with pytest.warns(GibbsmapWarning, match="condensed gas"):
        points = mixture("propane", "water", model="henry").diagram(T=298.15, P=(1, 20)).points
    assert [point.P for point in points if point.kind == "three-phase"] == pytest.approx([9.5], abs=0.2)


@pytest.mark.parametrize(("gas", "P", "x"), [("H2S", 20.2, 0.033), ("propane", 9.5, 2.3e-4)])
def test_a_liquefied_gas_does_not_mix_with_water_by_default(gas, P, x):
    with pytest.warns(GibbsmapWarning, match="only approximate"):
        points = mixture(gas, "water").diagram(T=298.15, P=(1, 30)).points
    (point,) = (it for it in points if it.kind == "three-phase")
    assert point.P == pytest.approx(P, rel=0.06) and 1 - point.x.max() == pytest.approx(x, rel=0.25)


def test_a_sour_gas_says_that_its_solubility_is_overrated():
    with pytest.warns(GibbsmapWarning, match="overrates the solubility of H2S"):
        mixture("H2S", "methane", "water").equilibrium([0.2, 0.3, 0.5], T=310, P=50)


def test_what_is_not_stored_is_asked_for():
    assert pairs.henry(substance("water").CAS, substance("oxygen").CAS) is None
    with pytest.raises(GibbsmapError, match=r"oxygen in ethanol. Give H1"):
        mixture("oxygen", "ethanol", model="henry")
    with pytest.raises(GibbsmapError, match="none is the solvent"):
        mixture("oxygen", "ethanol", parameters={"H1": 1700, "H2": 1})


def test_the_found_range_shows_the_gas_under_pressure():
    low, high = mixture("methane", "water").diagram(T=300).window
    assert low < 0.035 and high >= 100
