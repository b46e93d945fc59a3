import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError, System
from gibbsmap.mapping.maps import plane
from gibbsmap.mapping.maps.residue import rule_of_azeotropy
from gibbsmap.mapping.ternary.regions import area, contains

REGULAR = "-T*Sid + a*x1*x2 + b*x1*x3 + c*x2*x3"
BOILING = System(
    {"L": REGULAR, "V": "-T*Sid + R*T*(ln(P) - 10) + 10*R*(T1*x1 + T2*x2 + T3*x3)"},
    list("ABC"),
    {"a": 0, "b": 0, "c": 0, "T1": 340, "T2": 350, "T3": 360},
)
MELTING = System(
    {
        "L": REGULAR,
        "A": {"G": "-10*(1000 - T)", "x": [1, 0, 0]},
        "B": {"G": "-10*(900 - T)", "x": [0, 1, 0]},
        "C": {"G": "-10*(800 - T)", "x": [0, 0, 1]},
        "AB": {"G": "gAB + 10*T", "x": [0.5, 0.5, 0]},
        "ABC": {"G": "gABC + 10*T", "x": [0.3, 0.3, 0.4]},
    },
    list("ABC"),
    {"a": 0, "b": 0, "c": 0, "gAB": 1e5, "gABC": 1e5},
)
SOLUTIONS = System(
    {"L": "-T*Sid", "S": "-T*Sid + 10*(T - 1000*x1 - 900*x2 - 1100*x3) + w*x1*x2"}, list("ABC"), {"w": 20000}
)


def assert_tiles(regions):
    assert sum(area(region.outline) for region in regions) == pytest.approx(0.5, abs=1e-9)


def test_an_ideal_mixture_has_the_known_residue_curves():
    found = BOILING.residue_map(1, curves=3, grid=12)
    assert [point.kind for point in found.points] == ["unstable node", "saddle", "stable node"]
    assert (len(found.regions), found.boundaries) == (1, ())
    for curve in found.curves:
        assert (curve.start, curve.end) == (0, 2)
        assert (np.diff(curve.T) > 0).all()
        path = BOILING.path(curve.liquid[len(curve.T) // 3], P=1)
        assert plane.distances(path.compositions[::10], curve.liquid).max() < 1e-3


@pytest.mark.parametrize(
    ("a", "b", "c", "points", "regions"),
    [
        (3000, 3500, 3000, 7, 3),
        (-3000, 3000, 3000, 7, 4),
        (0, 0, 3000, 4, 2),
        (-3000, 2600, 3800, 6, 2),
        (-3000, -3500, -3000, 7, 3),
    ],
)
def test_nodes_saddles_and_regions(a, b, c, points, regions):
    T1, T3 = {4: (330, 360), 6: (356, 340), 7: (345, 355)}[points]
    system = BOILING.with_parameters(a=a, b=b, c=c, T1=T1, T3=T3)
    found = system.residue_map(1, curves=regions, grid=16)
    assert rule_of_azeotropy(found.points) == 1
    assert (len(found.points), len(found.regions)) == (points, regions)
    assert_tiles(found.regions)
    for region, curve in zip(found.regions, found.curves, strict=True):
        assert (curve.start, curve.end) == (region.start, region.end)
        assert (found.points[region.start].kind, found.points[region.end].kind) == ("unstable node", "stable node")


def assert_stable(system, found):
    """A flash just above each point has only liquid, and one just below has the crystals that the map names."""
    assert_tiles(found.regions)
    for valley in (valley for valley in found.valleys if len(valley.T) > 2):
        assert (np.diff(valley.T) <= 1e-7).all()
        x, T, solids = (
            array[np.argmax(valley.liquid[1:-1].min(axis=1)) + 1] for array in (valley.liquid, valley.T, valley.solids)
        )
        assert set(system.equilibrium(x, T * (1 + 1e-8)).phases) == {"L"}
        forces = system.equilibrium(x, T * (1 + 1e-10)).driving_forces
        assert [forces[name] for name in valley.phases] == pytest.approx([0, 0], abs=1e-5)
        assert system.gibbs(valley.phases[0], solids[0], T) == pytest.approx(system.equilibrium(x, T).mu @ solids[0])
    for point in found.points:
        assert abs(point.reaction @ point.compositions).max() < 1e-7
        feed = point.compositions.mean(axis=0)
        below, above = (set(system.equilibrium(feed, point.T * (1 + side)).phases) for side in (-1e-8, 1e-8))
        assert below | above == set(point.phases)
    room = np.min([found.liquid.min(axis=1), *(plane.distances(found.liquid, v.liquid) for v in found.valleys)], axis=0)
    for k in np.flatnonzero(room > 1e-3)[::7]:
        assert set(system.equilibrium(found.liquid[k], found.T[k] * (1 + 1e-8)).phases) == {"L"}
        assert found.first[k] in system.equilibrium(found.liquid[k], found.T[k] * (1 - 1e-6)).phases


def names(found):
    return sorted(point.name for point in found.points[3:])


def test_the_liquidus_of_three_pure_solids():
    found = MELTING.liquidus_map(grid=15)
    assert_stable(MELTING, found)
    assert names(found) == ["binary eutectic"] * 3 + ["ternary eutectic"]
    eutectic = found.points[-1]
    ideal = np.exp(-10 * (np.array([1000, 900, 800]) - eutectic.T) / (gibbsmap.units.R * eutectic.T))
    assert eutectic.composition == pytest.approx(ideal, abs=1e-10)
    assert [r.phases for r in found.regions if contains(r.outline, np.array([0.1, 0.1, 0.8]))] == [("C",)]
    (line,) = found.isotherm(950)
    assert line[:, 0] == pytest.approx(np.exp(-500 / (gibbsmap.units.R * 950)), abs=1e-3)


@pytest.mark.parametrize(
    ("values", "wanted"),
    [
        ({"gAB": -15000}, {"binary congruent melting": 1, "saddle": 1, "ternary eutectic": 2}),
        ({"gAB": -9530}, {"binary peritectic": 1, "ternary eutectic": 1, "ternary transition": 1}),
        ({"gABC": -16000}, {"ternary congruent melting": 1, "saddle": 3, "ternary eutectic": 3}),
        ({"a": 19000}, {"binary monotectic": 1, "ternary eutectic": 1}),
        ({"a": 30000, "b": -3000}, {"binary monotectic": 1}),
    ],
)
def test_compounds_and_second_liquids(values, wanted):
    system = MELTING.with_parameters(**values)
    found = system.liquidus_map(grid=15)
    assert_stable(system, found)
    assert {name: names(found).count(name) for name in wanted} == wanted


def test_a_valley_ends_where_the_gap_in_a_solid_solution_closes():
    found = SOLUTIONS.liquidus_map(grid=15)
    assert_stable(SOLUTIONS, found)
    assert (names(found), len(found.regions)) == (["binary eutectic"], 1)
    assert found.valleys[0].phases == ("S", "S")
    assert SOLUTIONS.with_parameters(w=0).liquidus_map(grid=8).valleys == ()


def test_a_change_of_a_crystal_s_form_leaves_the_liquid_out():
    phases = {phase.name: {"G": phase.G, "x": phase.composition} for phase in MELTING.phases[1:4]}
    system = System({"L": "-T*Sid", **phases, "A2": {"G": "-10*(1000 - T) - (880 - T)", "x": [1, 0, 0]}}, list("ABC"))
    rows = [row for row in system.liquidus_map(grid=10).table()[1] if row[0] == "binary polymorphic transition"]
    assert [row[1:3] for row in rows] == [["A → A2", pytest.approx(880, rel=1e-9)]] * 2


def test_a_melting_minimum_is_a_congruent_point():
    system = SOLUTIONS.with_parameters(w=6000)
    (point,) = system.liquidus_map(grid=12).points[3:]
    binary = System({"L": "-T*Sid", "S": "-T*Sid + 10*(T - 1000*x1 - 900*x2) + 6000*x1*x2"}).diagram(T=(700, 1100))
    known = next(point for point in binary.points if point.kind == "congruent")
    assert point.name == "binary congruent melting"
    assert (point.T, point.composition[1]) == pytest.approx((known.T, known.x[0]), rel=1e-9)


def test_maps_are_results_and_take_a_path(tmp_path):
    for found, remove in (
        (MELTING.liquidus_map(grid=10), "solid"),
        (BOILING.residue_map(1, curves=1, grid=8), "vapour"),
    ):
        for suffix in ("svg", "json", "csv", "html"):
            found.save(tmp_path / f"map.{suffix}", T_unit="C")
        assert "liquid_A" in found.to_frame()
        assert found.system.path([0.5, 0.3, 0.2], remove, P=1).chart(on=found).panels[0].triangle


def test_errors_say_what_to_ask():
    for ask, words in (
        (gibbsmap.load("eutectic").liquidus_map, "three components.*use path"),
        (gibbsmap.load("water-ethanol").residue_map, "three components.*use path"),
        (MELTING.residue_map, "no vapour"),
        (BOILING.liquidus_map, "no solid"),
        (MELTING.only(["L", "A", "B"]).liquidus_map, "Pure C has no solid"),
    ):
        with pytest.raises(GibbsmapError, match=words):
            ask(1)
