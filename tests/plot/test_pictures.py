import functools
from pathlib import Path

import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError
from gibbsmap.units import R

CASES = Path(__file__).parents[1] / "cases"
P1, P2 = 0.914579, 0.174618  # benzene and chlorobenzene at 350 K


@functools.cache
def case(name):
    return gibbsmap.load(CASES / f"{name}.toml")


def named(chart, name, panel=0):
    return [series for series in chart.panels[panel].series if series.name == name and np.isfinite(series.x).any()]


@pytest.mark.parametrize(("name", "T"), [("water-butanol", 370), ("congruent-compound", 650), ("water-butanol", 320)])
def test_tangents_meet_the_edges_at_the_chemical_potentials(name, T):
    system = case(name)
    chart = system.gibbs_curves(T=T, subtract="none")
    ties = system.tie_lines(T=T, P=system.record.P)
    assert ties
    for tie, tangent in zip(ties, named(chart, "common tangent"), strict=True):
        assert tangent.y == pytest.approx(system.equilibrium(tie.x.mean(), T=T, P=tie.P).mu, abs=1e-5)
    [hull] = named(chart, "stable (convex hull)")
    for phase in system.phases:
        [curve] = named(chart, phase.name)
        assert (curve.y >= np.interp(curve.x, hull.x, hull.y) - 1e-6).all()


def test_a_common_line_is_subtracted():
    system = case("ideal-px")
    [hull] = named(system.gibbs_curves(P=0.5), "stable (convex hull)")
    assert hull.y[[0, -1]] == pytest.approx([0, 0], abs=1e-9)
    [tangent] = named(system.gibbs_curves(P=0.5, subtract="tangent"), "common tangent")
    assert tangent.y == pytest.approx([0, 0], abs=1e-9)


def test_teaching_figure_has_a_panel_for_each_level():
    chart = case("water-butanol").teaching_figure([350, "100 °C"])
    assert [panel.title for panel in chart.panels[1:]] == ["(a) 373.15 K", "(b) 350 K"]
    assert len(case("water-butanol").teaching_figure().panels) == 4


def test_raoults_law_in_every_boiling_picture():
    system = case("ideal-px")
    [curve] = named(system.yx_curve(), "equilibrium")
    assert curve.y == pytest.approx(curve.x * P2 / (curve.x * P2 + (1 - curve.x) * P1), abs=1e-6)
    [alpha] = named(system.alpha_curve(), "relative volatility")
    assert alpha.y == pytest.approx(P1 / P2, rel=1e-5)
    chart = system.partial_pressures(P_unit="kPa")
    [partial] = named(chart, "partial pressure of benzene")
    assert partial.y == pytest.approx(100 * P1 * (1 - partial.x), abs=1e-3, nan_ok=True)
    assert named(chart, "Raoult's law")[2].y == pytest.approx([100 * P1, 100 * P2], rel=1e-5)


def test_heteroazeotrope_is_a_flat_step_across_the_diagonal():
    chart = case("water-butanol").yx_curve()
    [step], [mark] = named(chart, "two liquids"), named(chart, "heteroazeotrope")
    assert step.x == pytest.approx([0.0179302649, 0.4119299660])
    assert [*step.y, *mark.x, *mark.y] == pytest.approx([0.2361663081] * 4)


def test_gamma_curves_of_a_regular_solution():
    chart = case("athermal-positive").gamma_curves(T=350)
    first, second, excess = chart.panels[0].series[:3]
    a, x = 16.5 / R, first.x
    assert np.array([first.y, second.y, excess.y]) == pytest.approx(a * np.array([x**2, (1 - x) ** 2, x * (1 - x)]))


def test_lever_arms_balance():
    chart = case("water-butanol").lever_rule(0.2, T=350)
    [first], [second] = named(chart, "L₁"), named(chart, "L₂")
    [arm] = named(chart, "arm for the amount of L₁")
    assert first.details["Share of the feed"][0] == pytest.approx(np.ptp(arm.x) / (second.x[0] - first.x[0]))
    low, high = case("water-butanol").lever_rule(0.2, T=420).panels[0].y.limits
    assert low < 420 < high


@pytest.mark.parametrize(
    ("name", "feed"), [("water-butanol", 0.3), ("peritectic-compound", 0.4), ("close-boiling", 0.5)]
)
def test_amounts_hold_the_mass_balance(name, feed):
    series = [one for one in case(name).phase_amounts(feed).panels[0].series if not one.marker]
    assert np.nansum([one.y for one in series], axis=0) == pytest.approx(1)
    assert sum(np.nan_to_num(one.y * next(iter(one.details.values()))) for one in series) == pytest.approx(feed)
    for one in series:  # smooth, but for jumps of no width
        assert (np.diff(one.x)[np.abs(np.diff(one.y)) > 0.021] < 1e-3).all()


def test_family_over_a_parameter_and_over_pressure():
    chart = case("athermal-positive").family("a", [16.5, -16.5])
    marks = [series for series in chart.panels[0].series if series.marker and series.about]
    assert np.ravel([[s.x, s.y] for s in marks]) == pytest.approx([0.082799, 0.927107, 0.917201, 0.172258], abs=1e-6)
    header, rows = case("ideal-tx").family("P", [1, "50 kPa"]).table()
    assert header[0] == "series" and {row[0].split(",")[0] for row in rows} == {"1 bar", "0.5 bar"}


@pytest.mark.parametrize(
    ("name", "draw", "words"),
    [
        ("critical-point", lambda s: s.yx_curve(), "needs a vapour"),
        ("water-butanol", lambda s: s.yx_curve(T=(300, 320)), "No liquid boils"),
        ("water-butanol", lambda s: s.gibbs_curves(), "at one T"),
        ("water-butanol", lambda s: s.gibbs_curves(T=350, subtract="line"), "chord"),
        ("water-butanol", lambda s: s.teaching_figure([90]), "Celsius"),
        ("water-butanol", lambda s: s.lever_rule(30, T=350), "outside"),
        ("water-butanol", lambda s: s.partial_pressures(T=350, P=1), "as a range"),
        ("water-butanol", lambda s: s.family("alfa", [1]), "Did you mean 'alpha'"),
        ("water-butanol", lambda s: s.family("P", [1], P=2), "already"),
        ("water-butanol", lambda s: s.alpha_curve(colour="red"), "Unknown option"),
        ("../ternary-cases/one-gap", lambda s: s.gibbs_curves(), "two components"),
    ],
)
def test_faults_are_named(name, draw, words):
    with pytest.raises(GibbsmapError, match=words):
        draw(case(name))


@pytest.mark.parametrize(
    "words",
    [
        "gibbs-curves -T 370 --subtract tangent",
        "teaching-figure --at 370 --at 80C",
        "gamma-curves -T 350 --of L",
        "yx-curve --component water",
        "alpha-curve",
        "partial-pressures -T 350 --P-unit kPa",
        "lever-rule -x 0.6 -T 372 --tie-lines",
        "phase-amounts -x 0.3",
        "family --vary P=0.5,1atm",
    ],
)
def test_each_picture_has_a_subcommand(words, command, tmp_path):
    line = [*words.split(), CASES / "water-butanol.toml"]
    assert command(*line, "-o", tmp_path / "p.svg", "-o", tmp_path / "p.csv")[0] == 0
    assert "water" in (tmp_path / "p.svg").read_text("utf-8")
    assert command(*line)[1].splitlines() == (tmp_path / "p.csv").read_text("utf-8-sig").splitlines()


def test_amounts_by_mass_and_the_names_on_the_diagram():
    system = gibbsmap.load("water-butanol")
    chart = system.lever_rule(0.6, T=372, basis="mass")
    [vapour], [liquid], [feed] = (named(chart, name) for name in ("V", "L₂", "feed"))
    assert liquid.details["Share of the feed"] == pytest.approx((feed.x - vapour.x) / (liquid.x - vapour.x))
    amounts = system.phase_amounts(0.3)
    assert [one.name for one in amounts.panels[0].series] == ["L₁", "L₂", "V", "change of phases"]
    changes = [system.bubble(0.3, P=1.01325).T, system.dew(0.3, P=1.01325).T]
    assert named(amounts, "change of phases")[0].x == pytest.approx(changes, abs=1e-5)


def test_alpha_reaches_infinite_dilution_and_keeps_the_digits_of_a_trace():
    system = case("water-ethanol")
    [alpha] = named(system.alpha_curve(), "relative volatility")
    assert alpha.y[[0, 50, -1]] == pytest.approx(system.bubble(alpha.x[[0, 50, -1]], P=1.01325).alpha, rel=1e-7)
    ideal = gibbsmap.System({"L": "-T*Sid", "V": "-T*Sid + R*T*(ln(P) - x*ln(1e-20))"})
    [alpha] = named(ideal.alpha_curve(T=300, P=(1e-21, 2)), "relative volatility")
    assert alpha.y == pytest.approx(1e20, rel=1e-7)
