from pathlib import Path

import pytest

import gibbsmap
from tests import alloy_samples


def written(diagram):
    return {kind: text for text, kind, *_ in diagram.reactions().table()[1]}


@pytest.mark.parametrize(
    ("name", "kind", "text"),
    [
        ("water-butanol", "heteroazeotrope", "V = L₁ + L₂"),
        ("water-butanol", "boiling point", "V = L"),
        ("closed-loop", "upper critical solution temperature", "L = L₁ + L₂"),
        ("closed-loop", "lower critical solution temperature", "L₁ + L₂ = L"),
        ("acetone-chloroform", "maximum-boiling azeotrope", "V = L"),
    ],
)
def test_a_reaction_runs_as_on_cooling(name, kind, text):
    assert written(gibbsmap.load(Path(__file__).parents[1] / "cases" / f"{name}.toml").diagram())[kind] == text


def test_copies_of_a_phase_have_the_numbers_of_the_figure():
    gaps = "-T*Sid + x1*x2*(6000 + 9000*(x1 - x2)^2)"
    diagram = gibbsmap.System({"L": gaps, "S": {"G": "-4000*(1 - T/420)", "x": 1}}).diagram(T=(330, 560))
    in_figure = {name for area in diagram.chart().panels[0].areas for name in area.phases}
    assert [row[0] for row in diagram.reactions().table()[1]] == ["L = S", "L₃ = L₂ + S", "L₂ = L₁ + S"]
    assert {"L₁", "L₂", "L₃"} <= in_figure


def test_an_alloy_prints_its_reactions_with_each_composition():
    diagram = alloy_samples.binary().diagram()
    rows = {row[0]: row[1:] for row in diagram.reactions().table(T_unit="C", basis="mass%")[1]}
    assert {"L = FCC + Ce₃Sn", "L + Ce₇Sn₃ = Ce₃Sn", "Ce₂Sn₅ = Ce₃Sn₇ + CeSn₃", "L = Ce₅Sn₄"} <= set(rows)
    kind, T, liquid, *solids = rows["L + Ce₇Sn₃ = Ce₃Sn"]
    assert solids == pytest.approx([100 * 118.71 / (118.71 + n * 140.12) for n in (7 / 3, 3)])
    assert kind == "peritectic" and diagram.system.equilibrium(liquid, T + 273.16, basis="mass%").phases == ("LIQUID",)
    assert "L + Ce₇Sn₃ = Ce₃Sn" in str(diagram) and "FCC is FCC_A1" in str(diagram)


@pytest.mark.parametrize("side", [1, -1])
def test_a_tiny_step_in_G_beside_a_melting_point_does_not_turn_the_reaction(side):
    """As for magnesium in the SGTE data, whose formulas change 3e-5 K above its melting point."""
    solid = "-9*(923 - T) - (jump if side*(T - 923) > 3e-5 else 0)"
    system = gibbsmap.System({"L": "-T*Sid", "S": {"G": solid, "x": 1}}, where={"side": side, "jump": side * 1e-3})
    assert written(system.diagram(T=(800, 1000)))["melting point"] == "L = S"
