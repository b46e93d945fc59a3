"""The P-T diagram of one component, a binary's surfaces, and the questions that cannot be answered."""

import json
import math

import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError, System
from gibbsmap.units import R

pytestmark = pytest.mark.filterwarnings("ignore::gibbsmap.GibbsmapWarning")

PHASES = {"S": "-6000*(1 - T/273) + 0.16*P", "L": "0", "V": "R*T*(ln(P) - 13 + 4850/T)"}
TYPED = System(PHASES, ["water"])
FLUID = {"G": "-R*T*ln((v - b)/T) - a/v + 1e5*P*v", "state": "fluid", "internal": {"v": ["b", math.inf]}}


def test_one_typed_component_has_its_triple_point():
    diagram = TYPED.diagram(T=(230, 400), P=(1e-4, 100))
    assert [line.name for line in diagram.lines] == ["sublimation line", "melting line", "boiling line"]
    (point,) = diagram.points
    assert point.kind == "triple" and point.phases == ("S", "L", "V") and point.compositions.shape == (3, 1)
    assert (point.T, point.P) == pytest.approx(
        (273 * (1 - 0.16 * point.P / 6000), math.exp(13 - 4850 / point.T)), rel=1e-12
    )
    boiling = diagram.lines[2]
    assert boiling.P == pytest.approx(np.exp(13 - 4850 / boiling.T), rel=1e-11)


def test_one_component_finds_its_window_and_answers_at_a_point(tmp_path):
    assert [point.kind for point in TYPED.diagram().points] == ["triple"]
    assert TYPED.equilibrium("water", T=260, P=1).phases == ("S",)
    assert TYPED.bubble(1, P=1).T == pytest.approx(4850 / 13)
    TYPED.save(tmp_path / "water.toml")
    assert gibbsmap.load(tmp_path / "water.toml") == TYPED


def test_a_typed_fluid_has_van_der_waalss_critical_point():
    a, b = 0.23, 4.3e-5
    diagram = System({"F": FLUID}, ["A"], {"a": a, "b": b}).diagram()
    (point,), (line,) = diagram.points, diagram.lines
    assert (point.T, point.P) == pytest.approx((8 * a / (27 * R * b), 1e-5 * a / (27 * b**2)), rel=1e-11)
    assert point.internal[0]["v"] == pytest.approx(3 * b, rel=1e-9) and line.states == ("liquid", "vapour")


@pytest.mark.parametrize(
    ("name", "triple", "critical", "slope"),
    [("water", (273.16, 0.00612), (647.1, 220.6), -135), ("carbon dioxide", (216.59, 5.18), (304.13, 73.8), 47)],
)
def test_a_substance_by_name_has_the_textbooks_diagram(name, triple, critical, slope):
    diagram = gibbsmap.mixture(name).diagram()
    for point, (T, P) in zip(diagram.points, (triple, critical), strict=True):
        assert point.T == pytest.approx(T, abs=0.1) and point.P == pytest.approx(P, rel=0.005)
    melting = next(line for line in diagram.lines if line.name == "melting line")
    assert (melting.P[1] - melting.P[0]) / (melting.T[1] - melting.T[0]) == pytest.approx(slope, rel=0.3)
    assert {"solid", "liquid", "vapour", "supercritical\nfluid"} <= {n.text for n in diagram.chart().panels[0].notes}


def test_surfaces_lie_on_the_bubble_and_dew_points_and_turn_in_a_page(tmp_path):
    system = gibbsmap.load("water-ethanol")
    surfaces = system.surfaces(T=(340, 380), P=(0.3, 2), slice_P="1 atm")
    assert surfaces.slice.fixed == 1.01325 and {sheet.states[0] for sheet in surfaces.sheets} == {"liquid", "vapour"}
    for sheet in surfaces.sheets:
        x, T, P = sheet.nodes[::2, 2:-2:6].reshape(-1, 3).T
        assert (system.bubble if sheet.states[0] == "liquid" else system.dew)(x, T=T).P == pytest.approx(P, rel=2e-3)
    assert {trace["type"] for trace in surfaces.chart().figure()["data"]} == {"mesh3d", "scatter3d"}
    surfaces.save(tmp_path / "a.html", P_unit="kPa")
    assert "Pressure (kPa)" in (tmp_path / "a.html").read_text("utf-8")


def test_the_json_has_every_line(tmp_path):
    projection = gibbsmap.load("water-ethanol").diagram(T=(340, 380), P=(0.3, 2))
    projection.save(tmp_path / "a.json")
    lines = json.loads((tmp_path / "a.json").read_text("utf-8"))["lines"]
    assert [(line["kind"], line["T"]) for line in lines] == [(line.kind, line.T.tolist()) for line in projection.lines]


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: gibbsmap.load("acetone-chloroform-methanol").diagram(T=(300, 400), P=(1, 2)), "Ask for the envelope"),
        (lambda: gibbsmap.load("eutectic").diagram(T=(300, 400), P=(1, 2)), "No G depends on P.*P=1"),
        (lambda: TYPED.diagram(T=(300, 400), P=1), "use bubble"),
        (lambda: TYPED.diagram(T=(300, 400), P=(1, 2), grid=20), "Leave out levels and grid"),
        (lambda: TYPED.surfaces(T=(300, 400), P=(1, 2)), "two components"),
        (lambda: System({"L": "x*T"}, ["A"]), "no composition"),
        (lambda: gibbsmap.load("water-ethanol").surfaces(T=(300, 400), P=(1, 2), slice_T=500), "outside the range"),
    ],
)
def test_an_error_says_what_to_ask_instead(ask, words):
    with pytest.raises(GibbsmapError, match=words):
        ask()
