"""Mixtures by name, from the look-up to the diagram."""

import warnings

import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError, GibbsmapWarning, load, mixture
from gibbsmap.models import antoine, constant_volatility, tabulated

pytestmark = pytest.mark.filterwarnings("error::gibbsmap.GibbsmapWarning")


def test_ethanol_and_water_simply_work(tmp_path):
    system = mixture("ethanol", "water")
    diagram = system.diagram()
    (point,) = diagram.azeotropes
    assert point.P == 1.01325 and not diagram.warnings
    assert pytest.approx(351.3, abs=0.2) == point.T and point.x[0] == pytest.approx(0.106, abs=0.02)
    assert "NRTL" in system.description and all(word in str(system) for word in ("ChemSep", "Wagner", "64-17-5"))
    assert system.record.molar_masses == pytest.approx((46.07, 18.02), abs=0.01)
    system.save(tmp_path / "saved.toml")
    assert load(tmp_path / "saved.toml").record == system.record
    (mirrored,) = mixture("7732-18-5", "EtOH").diagram(P="1 atm").azeotropes
    assert mirrored.x[0] == pytest.approx(1 - point.x[0], abs=1e-9)
    assert system.diagram(T=350).axis == "P"


def test_a_missing_pair_is_predicted_and_says_so():
    system = mixture("chloroform", "hexane")
    assert "modified UNIFAC" in system.description and "predicted" in system.sources[0]
    assert len(system.diagram().azeotropes) == 1
    assert "modified UNIFAC" in mixture("ethanol", "water", "hexane").description


def test_given_pairs_join_the_stored_ones():
    system = mixture("ethanol", "water", "hexane", parameters={"b23": 2000, "b32": 1200})
    assert system.parameters["b21"] == mixture("ethanol", "water").parameters["b21"]
    assert system.parameters["alpha23"] == 0.3
    assert mixture("ethanol", "water", model="nrtl", parameters={"b12": 0, "b21": 0}).parameters["alpha"] == 0.3


def test_ten_components():
    names = ["pentane", "hexane", "heptane", "octane", "cyclohexane"]
    names += ["benzene", "toluene", "acetone", "ethanol", "methanol"]
    bubble = mixture(*names, model="unifac").bubble([0.1] * 10, P="1 atm")
    assert 310 < bubble.T < 340


@pytest.mark.parametrize("model", ["wilson", "uniquac", "scatchard-hamer", "flory-huggins"])
def test_sizes_are_looked_up(model):
    given = {"scatchard-hamer": {"A12": 1.7, "A21": 0.9}, "flory-huggins": {"chi": 1.45}}.get(model)
    assert len(mixture("ethanol", "water", model=model, parameters=given).diagram().azeotropes) == 1


def test_made_up_names_need_no_look_up():
    system = mixture("A", "B", model="wilson", parameters={"a12": 900, "a21": 900}, psat=[1.0, "exp(12 - 4200/T)"])
    assert system.record.molar_masses is None and "taken as equal" in " ".join(system.sources)
    assert len(system.diagram(T=350).azeotropes) == 1


def test_heptane_and_octane_from_a_table():
    T = [371.4, 378, 383, 388, 393, 398.6]
    rows = [101.3, 125.3, 140.0, 160.0, 179.9, 205.3], [44.4, 55.6, 64.5, 74.8, 86.6, 101.3]
    system = mixture("heptane", "octane", model="ideal", psat=[tabulated(T, p, P_unit="kPa") for p in rows])
    found = np.array([system.tie_lines(T=t, P="101.3 kPa")[0].compositions[::-1, 0] for t in T[1:-1]])
    assert found[:, 0] == pytest.approx([0.65567, 0.48742, 0.31103, 0.15756], abs=6e-6)
    assert found[:, 1] == pytest.approx([0.81101, 0.67363, 0.49127, 0.27981], abs=6e-6)
    assert sorted(p.T for p in system.diagram(P="101.3 kPa", T=(371.4, 398.6)).points) == pytest.approx([371.4, 398.6])


def test_a_constant_relative_volatility():
    for system in (constant_volatility(2.158), constant_volatility(2.158, components=["heptane", "octane"], p2=None)):
        y1, x1 = system.diagram().tie_lines.compositions[:, :, 0].T
        assert y1 == pytest.approx(2.158 * x1 / (1 + 1.158 * x1), abs=1e-9)
    with pytest.raises(GibbsmapError, match="positive"):
        constant_volatility(-1)


@pytest.mark.filterwarnings("ignore:The vapour pressure")
def test_solids():
    points = mixture("benzene", "naphthalene", model="ideal", solids=True).diagram().points
    assert sorted(p.name for p in points) == ["boiling point"] * 2 + ["eutectic"] + ["melting point"] * 2
    (eutectic,) = (p for p in points if p.name == "eutectic")
    assert (eutectic.T, eutectic.x[1]) == (pytest.approx(269.6, abs=0.5), pytest.approx(0.135, abs=0.01))


@pytest.mark.parametrize("dCp", [150, 0, -150])
def test_a_solid_melts_once_whatever_its_heat_capacity(dCp):
    given = {"Tm1": 300, "Hm1": 9000, "dCp1": dCp, "Tm2": 350, "Hm2": 9000}
    system = mixture("A", "B", model="ideal", parameters=given, solids=True, vapour=False)
    T = np.geomspace(1, 1e4, 500)
    assert np.array_equal(system.gibbs("S1", 0, T=T, P=1) < 0, T < 300)
    melting = 9000 * (1 - 290 / 300) - dCp * 10 + dCp * 290 * np.log(300 / 290)
    assert system.gibbs("S1", 0, T=290, P=1) == pytest.approx(-melting)


def test_solids_without_a_vapour_pressure_or_with_doubtful_data():
    names = "2-nitrodiphenylamine", "diphenylamine"
    with pytest.raises(GibbsmapError, match=r"enthalpy of melting .* Give Hm1"):
        mixture(*names, model="ideal", solids=True)
    with pytest.warns(GibbsmapWarning, match="vapour is left out"):
        mixture(*names, model="ideal", solids=True, parameters={"Hm1": 26000}).diagram()
    with pytest.warns(GibbsmapWarning, match="run from 7900 to 16150"):
        mixture("DMF", "water", model="ideal", solids=True)


@pytest.mark.parametrize(
    ("names", "conditions", "message"),
    [
        (("ethanol", "water"), {"P": 45}, "virial vapour is doubtful"),
        (("ethanol", "water"), {"T": 500}, "critical point of ethanol"),
        (("ethanol", "water"), {"T": 260}, "water is extrapolated"),
        (("benzene", "phenol"), {"T": 300}, "phenol may freeze"),
    ],
)
def test_a_diagram_beyond_the_data_carries_a_warning(names, conditions, message):
    with pytest.warns(GibbsmapWarning):
        diagram = mixture(*names).diagram(**conditions)
    assert message in " ".join(diagram.warnings)


@pytest.mark.parametrize(("name", "message"), [("acetic acid", "associates"), ("triethylamine", "disagree widely")])
def test_a_named_model_that_does_not_suit_carries_a_warning(name, message):
    with pytest.warns(GibbsmapWarning):
        diagram = mixture(name, "water", model="unifac" if "acid" in name else "nrtl").diagram()
    assert message in " ".join(diagram.warnings)


def test_constants_that_miss_the_boiling_point_warn():
    mixture("benzene", "toluene", psat={"benzene": antoine(3.98523, 1184.24, -55.578)})
    for typo in (
        antoine(3.98523, 1148.24, -55.578),
        antoine(3.98523, 1148.24, -55.578, range=(280, 320)),
        antoine(3.98523, 1184.24, -55.578, log="ln", P_unit="Pa"),
        "10^(3.98523 - 1148.24/(T - 55.578))",
    ):
        with pytest.warns(GibbsmapWarning, match="For benzene the .*boiling point"):
            mixture("benzene", "toluene", psat=[typo, None])


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        ([], {}, "from 1 to"),
        (["ethanol"], {"model": "nrtl"}, "describes a mixture"),
        (["ethanol", 5], {}, "with text"),
        (["ethanol", "watr"], {}, "Did you mean 'water'"),
        (["ethanol", "64-17-5"], {}, "same substance"),
        (["chloroform", "hexane"], {"model": "wilson"}, "stored for chloroform with hexane. Give a12, a21"),
        (["benzene", "water", "hexane"], {"model": "nrtl"}, "benzene with water; .*water with hexane"),
        (["water", "sodium chloride"], {}, "sodium chloride splits into ions"),
        (["thiophene", "DMSO"], {"model": "unifac"}, "no interaction parameters for the groups .*in thiophene"),
        (["ethanol", "water"], {"model": "margules"}, "needs A12, A21"),
        (["ethanol", "water"], {"parameters": {"A12": 1}}, "does not use 'A12'"),
        (["ethanol", "water"], {"order": 2}, "Name the model"),
        (["ethanol", "water"], {"psat": [1]}, "list of 2"),
        (["ethanol", "water"], {"psat": {"Water": 1}}, "Did you mean 'water'"),
        (["ethanol", "water"], {"psat": [(5, 1600, -40), None]}, "antoine"),
        (["ethanol", "water"], {"psat": [-1, None]}, "impossible"),
        (["A", "B"], {"model": "ideal"}, "made up, give its vapour pressure"),
        (["water", "nicotine"], {}, "No vapour pressure is stored for nicotine.*vapour=False"),
    ],
)
def test_bad_input_is_named(names, options, message):
    with pytest.raises(GibbsmapError, match=message):
        mixture(*names, **options)


def test_a_gap_from_stored_parameters_is_doubted_wherever_it_shows(tmp_path):
    mixture("isopropanol", "water", model="unifac").save(tmp_path / "a.toml")
    system = gibbsmap.load(tmp_path / "a.toml")
    with warnings.catch_warnings(action="error"):
        assert [point.kind for point in system.diagram().points] == ["congruent", "pure", "pure"]
        assert system.equilibrium(0.1, T=290, P=1).phases == ("L",)
        assert len(system.tie_lines(T=354.5, P=1.01325)) == 2
    for ask in (
        lambda: system.diagram(T=(290, 380)),
        lambda: system.tie_lines(T=290, P=1),
        lambda: system.equilibrium([0.1, 0.75], T=290, P=1),
        lambda: mixture("water", "ethanol", "ethyl acetate").diagram(T=300),
    ):
        with pytest.warns(GibbsmapWarning, match="gap is only approximate"):
            ask()
