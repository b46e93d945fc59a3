import numpy as np
import pytest

import gibbsmap
from gibbsmap import GibbsmapError, GibbsmapWarning, System
from gibbsmap.units import R

# Ideal liquid; pure solids that melt at 900 and 700 K, with 9000 and 7000 J/mol; volumes of 10 and 20 cm³/mol.
BARE = System(
    {
        "L": "-T*Sid + (1 + x)*(P - 1)",
        "sA": {"G": "-9000*(1 - T/900) + 0.9*(P - 1)", "x": 0},
        "sB": {"G": "-7000*(1 - T/700) + 1.8*(P - 1)", "x": 1},
    },
    diagram={"T": [400, 1000], "P": 1},
)
MELT = BARE.with_heat_capacities({"B": 40, "A": 30})


def solubility(T):
    return np.exp(-9000 / R * (1 / T - 1 / 900))


def test_H_S_V_and_Cp_of_a_liquid_with_its_crystals():
    T = np.array([700.0, 750.0])
    found, solid = MELT.equilibrium(0.1, T, 1), 1 - 0.1 / (1 - solubility(T))
    assert found.H == pytest.approx(-9000 * solid + 31 * (T - 298.15), rel=1e-10)
    assert found.H - T * found.S == pytest.approx(found.G, rel=1e-10)
    assert found.V == pytest.approx(11 - solid, rel=1e-10)
    melting = 0.1 / (1 - solubility(T)) ** 2 * solubility(T) * 9000 / (R * T**2)
    assert found.Cp == pytest.approx(31 + 9000 * melting, rel=1e-7)
    assert (found[0].H, found[0].Cp) == pytest.approx((found.H[0], found.Cp[0]))


def test_heat_capacities_move_no_equilibrium():
    assert [p.T for p in MELT.diagram().points] == pytest.approx([p.T for p in BARE.diagram().points], rel=1e-11)
    with pytest.raises(GibbsmapError, match="one for each of A, B"):
        BARE.with_heat_capacities([30])


def test_activities_and_driving_forces():
    found = MELT.equilibrium(0.1, 750, 1)
    a = solubility(750)
    assert found.activities("L") == pytest.approx([a, 1 - a], rel=1e-10)
    assert found.activities() == pytest.approx([1, 1 - a], rel=1e-10)
    force = R * 750 * np.log(1 - a) + 7000 * (1 - 750 / 700)
    assert found.activities({"B": "sB"}) == pytest.approx([1, np.exp(force / R / 750)], rel=1e-10)
    assert found.driving_forces == pytest.approx({"L": 0, "sA": 0, "sB": force}, abs=1e-7)
    ideal = R * 450 * np.log(solubility(450) + np.exp(-7000 / R * (1 / 450 - 1 / 700)))
    assert MELT.equilibrium(0.5, 450, 1).driving_forces["L"] == pytest.approx(ideal, abs=1e-7)
    assert MELT.equilibrium(0, 750, 1).driving_forces["sB"] == -np.inf
    with pytest.raises(GibbsmapError, match="'sA' cannot be pure B"):
        found.activities("sA")


def test_a_flash_at_H_or_S_finds_the_temperature_again():
    T = np.array([450, 700, 850, 950.0])
    known = MELT.equilibrium(0.1, T, 1)
    assert MELT.equilibrium(0.1, H=known.H, P=1).T == pytest.approx(T, rel=1e-10)
    assert MELT.equilibrium({"B": 0.1}, S=known.S[1], P=1).amounts == pytest.approx(known[1].amounts, abs=1e-9)


def test_a_flash_at_H_shares_out_an_invariant():
    eutectic = next(point for point in MELT.diagram().points if point.name == "eutectic")
    frozen = MELT.equilibrium(0.1, eutectic.T - 1e-7, 1).H
    found = MELT.equilibrium(0.1, H=frozen + 500, P=1)
    assert found.T == pytest.approx(eutectic.T, rel=1e-10)
    assert found.amounts[found.phases.index("L")] == pytest.approx(500 / (9000 - 2000 * eutectic.x[1]), abs=1e-8)
    assert (len(found.phases), found.Cp) == (3, np.inf)
    assert found.amounts @ found.compositions == pytest.approx(found.feed, abs=1e-12)
    pure = MELT.equilibrium("A", H=30 * (900 - 298.15) - 2250, P=1)
    assert dict(zip(pure.phases, pure.amounts, strict=True)) == pytest.approx({"L": 0.75, "sA": 0.25})


@pytest.mark.filterwarnings("ignore:.*with_heat_capacities")
def test_one_fluid_boils_by_clapeyron_s_law():
    fluid = gibbsmap.mixture("methane", "ethane", model="peng-robinson")
    (cold, T, hot), P = fluid.bubble(0, P=[19.99, 20, 20.01]).T, 20
    sides = fluid.equilibrium(0, [T - 1e-7, T + 1e-7], P)
    assert 10 * np.diff(sides.S) / np.diff(sides.V) == pytest.approx(0.02 / (hot - cold), rel=1e-6)
    half = fluid.equilibrium(0, H=sides.H.mean(), P=P)
    assert (half.vapour_fraction, half.V) == pytest.approx((0.5, sides.V.mean()), rel=1e-6)
    assert fluid.equilibrium(0.5, 200, 40).driving_forces["V"] < 0


def test_a_flash_at_H_says_what_is_missing():
    with pytest.warns(GibbsmapWarning, match="with_heat_capacities"):
        BARE.equilibrium(0.1, H=-3000, P=1)
    with pytest.raises(GibbsmapError, match=r"does not reach H = 1e\+09"):
        MELT.equilibrium(0.1, H=1e9, P=1)
    with pytest.raises(GibbsmapError, match="T and H are both given"):
        MELT.equilibrium(0.1, 700, 1, H=0)


def test_a_profile_has_both_sides_of_each_change(tmp_path):
    found = MELT.profile(0.1, show="H,Cp,V,amounts,driving forces,activities,S,mu,G")
    eutectic, liquidus = found.changes
    assert solubility(found.T[liquidus]) == pytest.approx(0.9, rel=1e-9)
    x = 1 - solubility(found.T[eutectic])
    assert np.diff(found.H)[eutectic] == pytest.approx(0.1 / x * (9000 - 2000 * x), rel=1e-8)
    gained = np.trapezoid(found.Cp, found.T) + np.diff(found.H)[eutectic]
    assert gained == pytest.approx(found.H[-1] - found.H[0], rel=1e-3)
    assert "latent heat" in str(found)
    assert found.to_frame().attrs["units"]["Cp"] == "J/(mol K)"
    for suffix in ("svg", "json", "xlsx"):
        found.save(tmp_path / f"profile.{suffix}")


def test_a_profile_along_x_or_P():
    along_x = MELT.profile(T=750, reference="L")
    liquid = np.array([phases == ("L",) for phases in along_x.phases])
    assert along_x.activities[liquid, 1] == pytest.approx(along_x.x[liquid], abs=1e-10)
    assert along_x.x[list(along_x.changes)] == pytest.approx([0, 1 - solubility(750)], abs=1e-9)
    squeezed = MELT.profile("A", T=910, P=(1, 2000))
    assert squeezed.P[squeezed.changes[0]] == pytest.approx(1001, rel=1e-8)  # Clapeyron: dP/dT = ΔS/ΔV
    ternary = gibbsmap.load("naphthalene-biphenyl-phenanthrene").profile("biphenyl", to=[0.5, 0, 0.5], T=320)
    assert ternary.feed[-1].tolist() == [0.5, 0, 0.5]
    assert ternary.chart().panels[0].x.label == "Mole fraction of naphthalene"


def test_a_G_without_P_has_no_volume():
    system = gibbsmap.load("eutectic")
    for ask in (lambda: system.equilibrium(0.3, 800).V, lambda: system.profile(0.3, show="V")):
        with pytest.raises(GibbsmapError, match=r"No G depends on P.*ask for H"):
            ask()
    with pytest.raises(GibbsmapError, match="Did you mean 'activities'"):
        system.profile(0.3, show="activites")


def test_the_enthalpy_diagram_obeys_the_lever_rule(tmp_path):
    found = MELT.enthalpy_diagram()
    for one in found.fields:
        middle = MELT.equilibrium(one.x[1:-1].mean(axis=1), one.T[1:-1], 1)
        assert one.H[1:-1].mean(axis=1) == pytest.approx(middle.H, abs=1e-6)
    rows = {row[2]: row[4] for row in found.table()[1] if row[1] == pytest.approx(900)}
    assert rows == pytest.approx({"L": 30 * 601.85, "sA": 30 * 601.85 - 9000}, rel=1e-8)
    found.save(tmp_path / "enthalpy.svg")
