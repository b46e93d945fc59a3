import json
import pickle

import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError, GibbsmapWarning, System

STILL = System({"L": "-T*Sid", "V": "-T*Sid + R*T*(ln(P) - (10 - 3500/T) - x*ln(alpha))"}, where={"alpha": 2.16})
# Constant volatilities of 1, 2, 4 and 8.
FOUR = System({"L": "-T*Sid", "V": "-T*Sid + R*T*(ln(P) - (10 - 3500/T) - (x2 + 2*x3 + 3*x4)*ln(2))"}, list("ABCD"))


def held(path):
    return path.left[:, None] * path.compositions + sum(path.contents.values())


def assert_lawful(path):
    assert abs(held(path) - path.feed).max() < 1e-12
    assert (np.diff(path.left) <= 1e-15).all()
    assert all((np.diff(moles, axis=0) > -1e-9).all() for moles in path.contents.values())
    assert sum(sum(stage.formed.values()) for stage in path.stages) == pytest.approx(1 - path.left[-1], abs=1e-12)


@pytest.mark.parametrize("alpha", [2.16, 30.0, 1 / 3])
def test_simple_distillation_follows_rayleigh(alpha):
    path = STILL.with_parameters(alpha=alpha).path(0.5, remove="vapour", P=1)
    assert_lawful(path)
    assert path.left[-1] == 0
    inner = (path.x > 1e-3) & (path.x < 1 - 1e-3) & (path.left > 0)
    x = path.x[inner]
    exact = np.exp(-(np.log(0.5 / x) + alpha * np.log((1 - x) / 0.5)) / (alpha - 1))
    assert path.left[inner] == pytest.approx(exact, abs=3e-7)
    assert path.T[inner] == pytest.approx(STILL.with_parameters(alpha=alpha).bubble(x, P=1).T, rel=1e-10)


def test_a_path_stops_where_it_is_told():
    whole = STILL.path(0.5, P=1)
    part = whole.up_to(x=0.3)
    assert part.left[-1] == pytest.approx(0.344073, abs=5e-7)
    assert_lawful(part)
    assert whole.up_to(left=part.left[-1]).x[-1] == pytest.approx(0.3, abs=1e-10)
    assert whole.up_to(T=f"{part.T[-1] - 273.15} °C").x[-1] == pytest.approx(0.3, abs=1e-9)
    assert STILL.path(0.5, T=(300, part.T[-1]), P=1).left[-1] == pytest.approx(part.left[-1], abs=1e-7)
    with pytest.raises(GibbsmapError, match=r"never reaches 0\.6"):
        whole.up_to(x=0.6)


def test_four_components_leave_in_proportion_to_their_volatility():
    for path in (FOUR.path([0.1, 0.2, 0.3, 0.4], P=1), FOUR.path({"A": 0.1, "B": 0.2, "C": 0.3}, T=300)):
        assert_lawful(path)
        kept = path.left[:, None] * path.compositions / path.feed
        assert kept == pytest.approx(kept[:, :1] ** [1, 2, 4, 8], abs=1e-6)
    assert path.axis == "P"
    assert (np.diff(path.P) <= 0).all()


def test_a_trace_keeps_its_digits():
    path = STILL.with_parameters(alpha=0.1).path(1e-6, P=1).up_to(left=0.01)
    assert path.x[-1] == pytest.approx(1e-6 * 0.01**-0.9, rel=1e-4)


def test_condensing_is_the_mirror_of_distilling():
    path = STILL.path(0.5, remove="liquid", P=1)
    assert path.start == "vapour"
    assert path.up_to(x=0.7).left[-1] == pytest.approx(np.exp(-(np.log(5 / 7) + np.log(0.6) / 2.16) / (1 / 2.16 - 1)))


@pytest.mark.parametrize(("name", "x"), [("peritectic-compound", 0.3), ("monotectic", 0.02), ("peritectic", 0.7)])
def test_freezing_changes_its_stage_at_the_diagram_s_invariants(name, x):
    system = gibbsmap.load(name)
    path, points = system.path(x, remove="solid"), system.diagram().points
    assert_lawful(path)
    invariants = sorted(point.T for point in points if point.kind == "three-phase")
    ends = path.T[[stage.last for stage in path.stages]]
    assert all(abs(ends / T - 1).min() < 1e-9 for T in invariants)


def test_a_solid_that_has_formed_takes_no_part_in_a_peritectic():
    path = gibbsmap.load("peritectic-compound").path(0.3)
    first, second, last = path.stages
    assert [list(stage.formed) for stage in path.stages] == [["sA"], ["AB"], ["sB", "AB"]]
    assert first.formed["sA"] == pytest.approx(1 - 0.3 / path.x[first.last], abs=1e-9) == path.formed["sA"]
    assert (last.invariant, second.invariant) == (True, False)


def test_two_liquids_boil_at_one_temperature_until_one_is_gone():
    system = gibbsmap.load("water-butanol")
    (azeotrope,) = system.diagram().azeotropes
    path = system.path(0.1, P=azeotrope.P)
    water, vapour, _ = azeotrope.x
    assert path.stages[0].kept == ("L", "L")
    assert path.stages[0].formed["V"] == pytest.approx((0.1 - water) / (vapour - water), abs=1e-8)
    assert path.x[-1] < 1e-9


@pytest.mark.parametrize("x", [0.2, 0.9])
def test_the_residue_runs_to_a_maximum_boiling_azeotrope(x):
    system = gibbsmap.load("acetone-chloroform")
    (azeotrope,) = system.diagram().azeotropes
    assert system.path(x).x[-1] == pytest.approx(azeotrope.x[0], abs=0.01)
    (stage,) = system.path(azeotrope.x[0]).stages
    assert stage.invariant


def test_three_pure_solids_freeze_out_as_at_equilibrium():
    system = gibbsmap.load("naphthalene-biphenyl-phenanthrene")
    path = system.path({"naphthalene": 0.6, "biphenyl": 0.3}, remove="solid", basis="mass")
    assert_lawful(path)
    assert [len(stage.formed) for stage in path.stages] == [1, 2, 3]
    assert list(path.formed.values()) == pytest.approx(path.feed, abs=1e-12)
    half = path.up_to(left=0.5)
    assert system.equilibrium(path.feed, half.T[-1], 1).liquid == pytest.approx(half.compositions[-1], abs=1e-7)
    assert sum(path.to_frame(basis="mass").filter(like="amount_").iloc[-1] - [0.6, 0.3, 0.1]) == pytest.approx(0)


def test_a_pure_feed_goes_at_one_temperature():
    path = STILL.path("A", P=1)
    assert path.T == pytest.approx([350, 350], rel=1e-10)
    assert path.left.tolist() == [1, 0]


def test_a_solute_that_does_not_boil_stays_in_the_still():
    liquid, vapour = {"L": "-T*Sid"}, {"V": {"G": "R*T*(ln(P) - 12 + 4400/T)", "x": 0}}
    brine = System({**liquid, **vapour, "S": {"G": "-9000*(1 - T/700)", "x": 1}})
    path = brine.path(0.1, "vapour", P=1)
    assert [stage.kept for stage in path.stages] == [("L",), ("L", "S")]
    assert (path.left[-1], path.x[-1]) == pytest.approx((0.1, 1), abs=1e-12)
    with pytest.warns(GibbsmapWarning, match=r"with 0\.1 of the feed left"):
        brine.path(0.1, "vapour", P=1, phases=["L", "V"])


def test_a_fluid_that_is_one_phase_throughout_does_not_boil():
    fluid = gibbsmap.mixture("methane", "ethane", model="peng-robinson")
    path = fluid.path(0.5, T=230)
    assert_lawful(path)
    assert path.P[[0, -1]] == pytest.approx(fluid.bubble([0.5, 1], T=230).P, rel=1e-7)
    with pytest.raises(GibbsmapError, match="beyond its critical point"):
        fluid.path(0.5, P=100)
    with pytest.warns(GibbsmapWarning, match="beyond its critical point"):
        path = fluid.path(0.5, P=60)
    assert_lawful(path)
    assert path.x[-1] == pytest.approx(max(tie.x.max() for tie in fluid.diagram(P=60).tie_lines), abs=1e-3)


def test_a_window_that_starts_late_says_so():
    with pytest.warns(GibbsmapWarning, match="vapour already"):
        path = STILL.path(0.5, T=(336, 400), P=1)
    assert path.left[1] == pytest.approx(1 - STILL.equilibrium(0.5, 336, 1).vapour_fraction)
    assert_lawful(path)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"T": (250, 300), "P": 1}, "does not boil between T = 250 and 300 K.*Leave out the range"),
        ({"T": (400, 500), "P": 1}, "does not boil.*at 400 K it is V"),
        ({"T": 300, "P": 1}, "both are fixed"),
        ({}, "P is not given"),
        ({"remove": "solid", "P": 1}, "no solid phase.*solids=True"),
        ({"remove": "vapuor", "P": 1}, "Did you mean 'vapour'"),
        ({"x": [0.2, 0.3], "P": 1}, "for one feed"),
    ],
)
def test_errors_say_what_to_ask(given, words):
    with pytest.raises(GibbsmapError, match=words):
        STILL.path(**{"x": 0.5, **given})


def test_freezing_along_a_pressure_that_no_energy_has():
    with pytest.raises(GibbsmapError, match="No G depends on P"):
        gibbsmap.load("eutectic").path(0.3, T=800)
    with pytest.raises(GibbsmapError, match="does not freeze between T = 2000 and 3000 K"):
        gibbsmap.load("eutectic").path(0.3, T=(3000, 2000))


def test_a_path_is_a_result(tmp_path):
    path = gibbsmap.load("peritectic-compound").path(0.3)
    assert "L → sB + AB" in str(path)
    assert pickle.loads(pickle.dumps(path)) == path
    for suffix in ("csv", "json", "svg", "html"):
        path.save(tmp_path / f"path.{suffix}", T_unit="C")
    assert len(json.loads((tmp_path / "path.json").read_text())["rows"]) == len(path.to_frame()) == len(path.T)
    lever = next(series for series in path.chart().panels[1].series if "lever" in series.name)
    assert lever.y[-1] == pytest.approx(path.T[path.stages[0].last], rel=1e-8)  # it ends at the peritectic
    assert path.chart(on=path.system.diagram()).panels[0].series[-4].name == "what is left"
