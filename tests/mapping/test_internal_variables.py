"""Phases with variables of their own: known answers, kinks, and bad input."""

import math
from pathlib import Path

import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError, System
from gibbsmap.language import code

R = 8.314462618
TESTS = Path(__file__).parents[1]
ENTROPY = "R*T*(y1*ln(y1) + y2*ln(y2) + z1*ln(z1) + z2*ln(z2))/2"
LATTICE = {"sites": [["y1", "y2"], ["z1", "z2"]], "amounts": ["(y1 + z1)/2", "(y2 + z2)/2"], "state": "solid"}

pytestmark = pytest.mark.filterwarnings("error")


def case(name):
    return gibbsmap.load(TESTS / "internal-cases" / f"{name}.toml")


def test_a_fluid_keeps_its_name_and_tells_its_states():
    diagram = case("methane-h2s").diagram()
    assert {tie.phases for tie in diagram.tie_lines} == {("F", "F")}
    assert [point.states for point in diagram.points if point.kind == "three-phase"] == [("vapour", "liquid", "liquid")]
    assert sorted(region.labels for region in diagram.regions if len(region.phases) == 2) == [
        ("L", "L"),
        ("V", "L"),
        ("V", "L"),
    ]
    assert [point.name for point in case("methane-ethane").diagram().points] == ["boiling point", "critical point"]


def test_the_vapour_is_the_more_compressible_though_it_has_the_smaller_volume():
    system = case("methane-ethane").with_parameters(Tc2=617.7, Pc2=21.03, w2=0.4884)
    (tie,) = system.tie_lines(T=344, P=250)
    b = tie.compositions @ [190.564 / 45.992, 617.7 / 21.03]
    vapour, liquid = b / [variables["eta"] for variables in tie.internal]
    assert tie.states == ("vapour", "liquid") and vapour < liquid


def test_gibbs_and_potentials_are_those_of_the_least_G():
    system = case("van-der-waals")
    (tie,) = system.tie_lines(T=240, P=35)
    mu = system.potentials("F", tie.x, T=240, P=35)
    np.testing.assert_allclose(mu[0], mu[1], rtol=0, atol=1e-6)
    v = np.geomspace(5.5e-5, 1e-2, 400_001)
    least = (-R * 240 * (math.log(2) + np.log((v - 5.4e-5) / 240)) - 0.3675 / v + 35e5 * v).min()
    assert system.gibbs("F", 0.5, T=240, P=35) == pytest.approx(least, abs=1e-5)


def test_the_spinodal_of_a_gap_has_no_curvature():
    system = case("associated-liquid")
    x, T = np.concatenate(system.diagram().spinodal())[5::40].T
    slopes = [np.diff(system.potentials("L", x + step, T=T))[:, 0] for step in (-1e-5, 1e-5)]
    assert len(x) > 3 and abs((slopes[1] - slopes[0]) / 2e-5 / (R * T)).max() < 1e-3


def test_order_sets_in_without_a_gap():
    system = System({"B": {"G": f"-W*(y1*z2 + y2*z1)/2 + {ENTROPY}", **LATTICE}}, where={"W": 16000})
    diagram = system.diagram(T=(200, 1200))
    assert not diagram.points and not diagram.tie_lines and len(diagram.regions) == 1
    T = 2 * 16000 * 0.3 * 0.7 / R
    ordered, disordered = (system.equilibrium(0.3, T=T * factor) for factor in (0.9999, 1.0001))
    assert (ordered.labels, disordered.labels) == (("B (ordered)",), ("B (disordered)",))
    assert disordered.internal[0] == pytest.approx({"y1": 0.7, "y2": 0.3, "z1": 0.7, "z2": 0.3}, abs=1e-7)


@pytest.mark.parametrize("defect", [12e4, 4e5])
def test_a_compound_with_hardly_any_range_keeps_its_traces(defect):
    compound = {"G": f"-20000*y1*z2 + d*(y2 + z1) + {ENTROPY}", **LATTICE}
    phases = {"A": {"G": "0", "x": 0}, "AB": compound, "B": {"G": "0", "x": 1}}
    left, right = System(phases, where={"d": defect / 2}).tie_lines(T=1000)
    assert (left.phases, right.phases) == (("A", "AB"), ("AB", "B"))
    # Beside pure A, a B site that takes an A loses the bond of 20 kJ and the same again in chemical potential.
    assert left.internal[1]["z1"] == pytest.approx(math.exp(-defect / (R * 1000)), rel=1e-4)
    assert right.x[0] - left.x[1] == pytest.approx(math.exp(-defect / (R * 1000)), rel=1e-4, abs=1e-15)


def test_a_charge_is_kept_at_zero():
    G = "-45000*(2 - yV) + 5000*y3 + R*T*(y2*ln(y2) + y3*ln(y3) + yV*ln(yV))"
    oxide = {"G": G, "sites": [["y2", "y3", "yV"]], "amounts": ["y2 + y3", "1"], "constraints": ["2*y2 + 3*y3 - 2"]}
    system = System({"oxide": oxide, "metal": {"G": "0", "x": 0}, "oxygen": {"G": "0", "x": 1}})
    (variables,) = system.equilibrium(0.52, T=1000).internal
    vacant = 1 - 0.48 / 0.52
    assert variables == pytest.approx({"y2": 1 - 3 * vacant, "y3": 2 * vacant, "yV": vacant}, abs=1e-12)
    assert system.gibbs("oxide", 0.3, T=1000) == math.inf
    assert system.gibbs("oxide", 0.5, T=1000) == pytest.approx(-45000, abs=1e-3)


def test_a_gas_of_a_hundred_species():
    names = [f"{letter}{n}" for letter in "ab" for n in range(1, 51)]
    G = " + ".join(f"y{name}*(R*T*ln(y{name}) + {1000 * (int(name[1:]) - 1)}.5 - 0.5)" for name in names)
    amounts = [" + ".join(f"{name[1:]}*y{name}" for name in names if name[0] == letter) for letter in "ab"]
    system = System({"V": {"G": G, "sites": [[f"y{name}" for name in names]], "amounts": amounts}})
    answer = system.equilibrium(0.3, T=500)
    for name, y in answer.internal[0].items():
        n, mu = int(name[2:]), answer.mu["ab".index(name[1])]
        assert R * 500 * math.log(y) + 1000 * (n - 1) == pytest.approx(n * mu, abs=1e-4)


def test_other_parameters_compile_nothing(monkeypatch):
    system = case("co2-ethane")
    assert "congruent" in [point.kind for point in system.diagram().points]
    monkeypatch.setattr(code, "_compile", None)
    assert [point.kind for point in system.with_parameters(k12=0.0).diagram().points] == ["pure", "pure"]


@pytest.mark.parametrize(
    "kink", ["min(gL, gV)", "(gL + gV - abs(gL - gV))/2", "-max(-gL, -gV)", "gL if gL <= gV else gV"]
)
def test_the_least_of_two_formulas_has_the_points_of_two_phases(kink):
    where = {"gL": "3000*x*(1-x)", "gV": "R*T*(ln(P) - x*ln(1.2))"}
    points = System({"F": f"-T*Sid + ({kink})"}, where=where).diagram(T=300, P=(0.5, 2)).points
    apart = System({"L": "-T*Sid + gL", "V": "-T*Sid + gV"}, where=where).diagram(T=300, P=(0.5, 2)).points
    assert [point.kind for point in points] == ["pure", "pure", "congruent"]
    assert [point.P for point in points] == pytest.approx([1, 1.2, apart[2].P], rel=1e-9)
    assert points[2].x == pytest.approx(apart[2].x, abs=1e-7)


def test_a_saved_diagram_keeps_its_variables(tmp_path):
    diagram = case("van-der-waals").diagram(levels=8)
    diagram.save(tmp_path / "d.json")
    again, sample = (
        gibbsmap.read_diagram(path) for path in (tmp_path / "d.json", TESTS / "formats/samples/diagram-format-2.json")
    )
    assert again == diagram and again.tie_lines[3].internal == diagram.tie_lines[3].internal
    assert [region.labels for region in again.regions] == [region.labels for region in diagram.regions]
    assert sample.points[0].internal[0]["v"] == pytest.approx(diagram.points[0].internal[0]["v"])
    assert sample.points[0].states == ("vapour", "liquid")


SITES = {"G": "R*T*(a*ln(a) + b*ln(b))", "sites": [["a", "b"]], "amounts": ["a", "b"]}
BAD = {
    "bounds that cross": {"G": "-T*Sid + v^2", "internal": {"v": [1, 0]}},
    "the bounds of a variable cross": {"G": "-T*Sid + v^2", "internal": {"v": ["x", 0.5]}},
    "no least value": {"G": "-T*Sid - R*T*ln(v)", "internal": {"v": [1, "inf"]}},
    "G has no least value": {"G": "-T*Sid + R*T*ln(v)", "internal": {"v": [0, 1]}},
    "amounts are all zero when only b": SITES | {"amounts": ["a", "0"]},
    "an amount is negative": SITES | {"amounts": ["a", "b - 0.5"]},
    "no site fractions meet": SITES | {"constraints": ["a + b + 1"]},
    "not linear": SITES | {"constraints": ["a*b - 0.1"]},
    "depend on T or P": SITES | {"amounts": ["a*T", "b"]},
    "used twice": SITES | {"sites": [["a", "b"], ["a"]]},
    "the limit is 200": SITES | {"sites": [[f"s{k}" for k in range(201)]]},
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input_names_the_phase_and_the_cause(cause):
    with pytest.raises(GibbsmapError, match=f"Phase 'odd'.*{cause}"):
        System({"odd": BAD[cause], "L": "-T*Sid"}).tie_lines(T=300, P=1)


VAN_DER_WAALS = {
    "a density": ("R*T*ln(rho*T/(1 - b*rho)) - a*rho + 1e5*P/rho", {"rho": [0, "1/b"]}),
    "a volume with a far bound": ("-R*T*ln((v - b)/T) - a/v + 1e5*P*v", {"v": ["b", 10]}),
    "a logarithm": ("-R*T*(l - ln(T)) - a/(b + exp(l)) + 1e5*P*(b + exp(l))", {"l": ["-inf", "inf"]}),
}


@pytest.mark.parametrize("variable", VAN_DER_WAALS)
def test_the_choice_of_variable_changes_nothing(variable):
    usual, (G, internal) = case("van-der-waals"), VAN_DER_WAALS[variable]
    other = System({"F": {"G": f"-T*Sid + {G}", "internal": internal, "state": "fluid"}}, where=usual.record.where)
    expected = [(point.name, pytest.approx(point.P, rel=1e-9)) for point in usual.diagram().points]
    assert [(point.name, point.P) for point in other.diagram(T=240).points] == expected


@pytest.mark.parametrize("low", [0, "-min(x, 1 - x)"])
def test_a_bound_with_a_kink_leaves_none_in_G(low):
    entropy = " + ".join(f"({y})*ln({y})" for y in ("x + s", "x - s", "1 - x + s", "1 - x - s"))
    phase = {"G": f"-16000*(x1*x2 + s^2) + R*T*({entropy})/2", "internal": {"s": [low, "min(x, 1 - x)"]}}
    system, sites = System({"B": phase}), System({"B": {"G": f"-8000*(y1*z2 + y2*z1) + {ENTROPY}", **LATTICE}})
    x = [0.1, 0.3, 0.5, 0.55]
    np.testing.assert_allclose(system.gibbs("B", x, T=400), sites.gibbs("B", x, T=400), rtol=1e-12)
    diagram = system.diagram(T=(200, 1200), levels=3000)
    assert not diagram.tie_lines and not diagram.points


def test_landaus_tricritical_and_first_order_points():
    phase = {"G": "-T*Sid + 4000*x1*x2 + 20*(T - 800*x)*q^2 + 9000*q^4", "internal": {"q": [-1, 1]}, "state": "solid"}
    (point,) = System({"S": phase}).diagram(T=(100, 900)).points
    assert (point.name, point.T) == ("tricritical point", pytest.approx(800 * (1 - 800 * R / (2e5 / 9)), rel=1e-4))
    phase |= {"G": "-T*Sid + 20*(T - 300 - 300*x)*q^2 - 9000*q^4 + 12000*q^6", "internal": {"q": [-2, 2]}}
    assert [point.T for point in System({"S": phase}).diagram(T=(100, 900)).points] == pytest.approx([384.375, 684.375])
