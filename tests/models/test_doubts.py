"""A default warns where it may be wrong, and only there."""

import warnings

import numpy as np
import pytest

from gibbsmap import GibbsmapWarning, load, mixture

pytestmark = pytest.mark.filterwarnings("error::gibbsmap.GibbsmapWarning")


@pytest.mark.parametrize(
    ("names", "conditions"),
    [
        (("benzene", "toluene"), {}),
        (("acetone", "water"), {}),
        (("acetone", "chloroform"), {}),
        (("methanol", "water"), {"P": 10}),
        (("methane", "ethane"), {"T": 230}),
        (("propane", "butane"), {"P": 10}),
    ],
)
def test_a_sound_prediction_has_no_warning(names, conditions):
    assert not mixture(*names).diagram(**conditions).warnings


def test_a_liquid_alone_below_its_melting_point():
    with pytest.warns(GibbsmapWarning, match="benzene may freeze out"):
        mixture("benzene", "toluene").diagram(T=(200, 400))


def test_models_are_not_compared_inside_a_gap():
    with pytest.warns(GibbsmapWarning, match="splits in two"):
        assert len(mixture("water", "toluene").diagram().warnings) == 1


@pytest.mark.parametrize(
    ("name", "model", "words"), [("formaldehyde", None, "reacts with water"), ("HCl", "psrk", "splits into ions")]
)
def test_what_reacts_with_water(name, model, words):
    with pytest.warns(GibbsmapWarning, match=words):
        mixture(name, "water", model=model).equilibrium(0.99, T=300, P=1)


def test_a_disagreement_is_saved_with_the_system(tmp_path):
    mixture("THF", "water").save(tmp_path / "a.toml")
    with pytest.warns(GibbsmapWarning, match='differ by more than 5%. Compare with model="unifac-dortmund"'):
        load(tmp_path / "a.toml").bubble(0.02, P=1)


@pytest.mark.parametrize(
    "ask",
    [
        lambda system: system.equilibrium(0.5, T=285, P=1),
        lambda system: system.tie_lines(T=285, P=1),
        lambda system: system.diagram(T=(280, 320)),
    ],
)
def test_a_gap_that_may_be_missing(ask):
    with pytest.warns(GibbsmapWarning, match="nitrobenzene and hexane are close to splitting"):
        ask(mixture("nitrobenzene", "hexane"))


@pytest.mark.filterwarnings("ignore:Below about .* close to splitting")
@pytest.mark.parametrize("name", ["ethanol", "methanol"])
def test_ice_from_a_strong_solution_is_doubted(name):
    system = mixture(name, "water", solids=True)
    assert system.equilibrium(0.99, T=268, P=1).phases == ("L", "S2")
    with pytest.warns(GibbsmapWarning, match="freezing curve of water"):
        system.equilibrium(0.9, T=240, P=1)


@pytest.mark.filterwarnings("ignore:Below about .* close to splitting")
@pytest.mark.parametrize("name", ["ethanol", "methanol"])
def test_the_first_ice_from_half_alcohol_by_mass_is_doubted(name):
    system = mixture(name, "water", solids=True)
    T = np.arange(272.0, 200, -1)
    with warnings.catch_warnings(action="ignore"):
        first = next(at for at in T if "S2" in system.equilibrium(0.5, T=at, P=1, basis="mass").phases)
    with pytest.warns(GibbsmapWarning, match="freezing curve of water"):
        system.equilibrium(0.5, T=first, P=1, basis="mass")


def test_a_nearly_ideal_eutectic_is_not():
    assert not mixture("benzene", "naphthalene", solids=True, vapour=False).diagram().warnings


def test_an_azeotrope_on_its_way_out():
    with pytest.warns(GibbsmapWarning, match="azeotrope near pure ethanol"):
        mixture("ethanol", "water").diagram(P=0.1)


def test_a_gas_in_an_alcohol_has_no_check():
    with pytest.warns(GibbsmapWarning, match="No second model"):
        mixture("carbon dioxide", "1-butanol").bubble(0.8, T=320)
