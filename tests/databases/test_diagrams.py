"""Diagrams and flashes of whole databases."""

import re
from pathlib import Path

import pytest

import gibbsmap

FAULTS = Path(__file__).with_name("faults")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def three_phase(diagram):
    return [point.T for point in diagram.points if point.kind == "three-phase"]


@pytest.mark.parametrize(("file", "expected"), [("alzn_mey", [550.3875, 654.0085]), ("pbsn", [454.5621])])
def test_three_phase_points(installed, file, expected):
    diagram = gibbsmap.load(installed / f"{file}.tdb").diagram()
    assert three_phase(diagram) == pytest.approx(expected, abs=1e-4) and not diagram.warnings


def test_steel_has_the_metastable_and_the_stable_eutectic(installed):
    def eutectic(*phases):
        system = gibbsmap.load(installed / "cfe_broshe.tdb", ["FE", "C"], ["LIQUID", "FCC_A1", *phases])
        return next(p for p in system.diagram(T=(1300, 1500)).points if p.name == "eutectic")

    stable, metastable = eutectic("GRAPHITE", "CEMENTITE_D011"), eutectic("CEMENTITE_D011")
    assert (stable.phases[2], metastable.phases[2]) == ("GRAPHITE", "CEMENTITE_D011")
    assert (stable.T, metastable.T) == pytest.approx((1426.6, 1421.5), abs=1)


def test_a_found_window_shows_the_whole_liquidus_beyond_the_data():
    diagram = gibbsmap.load(FAULTS / "window-cuts-liquidus.tdb").diagram()
    assert [point.T for point in diagram.points] == pytest.approx([1000, 1500])
    assert any("extrapolated" in note and "1300 K" in note for note in diagram.warnings)


def test_a_found_window_stops_short_of_the_boiling():
    low, high = gibbsmap.load(FAULTS / "needs-P.tdb").diagram().window
    assert low < 1000 and 1200 < high < 1300


def test_a_found_window_leaves_out_a_gap_that_opens_far_above_the_liquidus(tdb):
    assert gibbsmap.load(tdb("-2000;", "-52000+40*T;")).diagram().window[1] < 1300


@pytest.mark.parametrize("name", ["false-critical-points", "too-often"])
def test_the_end_of_a_range_makes_no_critical_point(name):
    diagram = gibbsmap.load(FAULTS / f"{name}.tdb").diagram(T=(300, 900))
    assert diagram.regions and not [point for point in diagram.points if point.kind == "critical"]


def test_a_magnetic_gap_is_unbroken():
    system = gibbsmap.load(FAULTS / "magnetic-gap.tdb")
    assert [point.T for point in system.diagram(T=(350, 450)).points] == pytest.approx([428.31], abs=0.005)
    for T in (405, 410, 411.5, 413, 420, 428.3):
        assert system.tie_lines(T=T)[0].x == pytest.approx([0.129, 0.129], abs=0.003)


def test_a_flash_takes_the_pressure_of_the_diagram():
    assert sorted(gibbsmap.load(FAULTS / "needs-P.tdb").equilibrium(0.5, T=1100).phases) == ["FCC_A1", "LIQUID"]


def test_order_on_four_sublattices_is_told_from_disorder(installed):
    """The file spells out each permutation, some as plain numbers."""
    diagram = gibbsmap.load(installed / "AuCu-98Sun-LB.tdb").diagram(T=(480, 700))
    weak, point = (point for point in diagram.points if point.kind != "congruent")
    assert (weak.name, weak.T) == ("peritectoid", pytest.approx(524.729, abs=1e-3))
    assert (point.name, point.labels) == ("eutectoid", ("FCC_4SL", "A1_FCC", "FCC_4SL"))
    assert re.search(r"FCC = FCC.? \(ordered\)", str(diagram))


def test_unlike_sublattices_disorder_when_plain_numbers_let_them(tdb):
    """Bonds of -1000 J between A and B, on the sublattices of L12."""
    more = "TYPE_DEF O GES A_P_D L12 DIS_PART FCC_A1 !\nPHASE L12 %O 3 .75 .25 1 !\nCONST L12 :A,B:A,B:VA: !\n"
    for array, value in (("A:B", -3000), ("B:A", -3000), ("A,B:*", -6000)):
        more += f"PAR G(L12,{array}:VA) 1 {value}; N !\n"
    system = gibbsmap.load(tdb("+20000", "-12000", more), phases="L12")
    assert [system.equilibrium(0.25, T=T).labels for T in (100, 900)] == [("L12",), ("FCC_A1",)]


def test_a_found_window_does_not_follow_a_solid_that_comes_back_in_the_heat(tdb):
    more = "PHASE X % 1 1 !\nCONST X :A: !\nPAR G(X,A) 1 GHSERA+10000-10*T+1E-3*(T-1010)*(T-4000); N !\n"
    assert gibbsmap.load(tdb(more=more)).diagram().window[1] < 1300


def test_a_rejected_gas_matters_beside_nitrogen(installed, tmp_path):
    def remedies(path, *elements):
        notes = (limit.note for limit in gibbsmap.load(path, elements).record.limits)
        return [note.partition("the file with ")[2] for note in notes if "rejects GAS" in note]

    file, restored = installed / "COST507.tdb", tmp_path / "restored.tdb"
    (remedy,) = remedies(file, "AL", "N")
    restored.write_bytes(file.read_bytes() + f"\n{remedy}".encode())
    assert not remedies(file, "AL", "SI") and not remedies(restored, "AL", "N")
    assert "GAS" in [phase.name for phase in gibbsmap.load(restored, ["AL", "N"]).phases]


def test_a_section_with_compounds_on_its_edges_and_solutions_on_lines(installed):
    system = gibbsmap.load(installed / "Al-Cu-Y.tdb")
    triangles = system.diagram(T=800).triangles
    assert len(triangles) > 20
    for triangle in triangles:
        assert sorted(system.equilibrium(triangle.compositions.mean(axis=0), T=800).phases) == sorted(triangle.phases)


def test_a_narrow_magnetic_gap_on_sublattices_is_found_at_every_temperature(installed):
    """It runs along the Curie line of nickel, and is 0.006 wide at its foot."""
    system = gibbsmap.load(installed / "alnipt.tdb", ["Al", "Ni"]).only(["FCC_L12"])
    for step in range(40):
        assert sum(tie.x[0] > 0.9 for tie in system.tie_lines(T=563 + 0.36 * step)) == 1
