"""gibbsmap beside vle-thermo, phasepy, thermo and pycalphad: the same NRTL liquid and ideal vapour, on one thread.

Every model is built outside the timing. Each peer's answers are held against gibbsmap's, and gibbsmap's special points
against the reference cases. `python -m benchmarks.peers vle-thermo` races only the peers that it names.
"""

import json
import math
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gibbsmap

from .timing import best_of

CASES = Path(__file__).parents[1] / "tests" / "cases"
R = 8.314462618
P = 1.01325
FEEDS = np.linspace(0.001, 0.999, 300)
AGREED_K = 0.01  # a peer's bubble point counts as the same within this
AGREED_X = 1e-3  # and its tie-line within this


class Case(NamedTuple):
    name: str
    b12: float
    b21: float
    alpha: float
    antoine: tuple[tuple[float, float, float], ...]  # lg(p/bar) = A - B/(T + C)
    window: tuple[float, float]

    @property
    def natural(self) -> list[list[float]]:
        """The constants of ln(p/bar) = A - B/(T + C)."""
        return [[A * math.log(10), B * math.log(10), C] for A, B, C in self.antoine]


WATER = (5.11564, 1687.537, -42.98)
RACES = (
    Case("water-ethanol", 624.8676, -29.16665, 0.2937, (WATER, (5.33675, 1648.22, -42.232)), (345, 380)),
    Case("water-butanol", 1325.327, 253.6418, 0.4447, (WATER, (4.6493, 1395.14, -90.411)), (300, 400)),
)
# Critical constants that the peers ask for. They enter only starting values.
TC, PC, OMEGA = (647.1, 540.0), (220.6, 53.0), (0.344, 0.6)


def vle_thermo(case: Case) -> Callable[[], Any]:
    from vle import System
    from vle.components import Component

    components = [
        Component(name=f"c{i}", tc=TC[i], pc=100 * PC[i], omega=OMEGA[i], psat_coeffs=[A - math.log(PC[i]), B, C])
        for i, (A, B, C) in enumerate(case.natural)
    ]
    system = System(
        components,
        vapor_model="ideal",
        liquid_model="activity",
        activity="nrtl",
        aij=[[0, R * case.b12], [R * case.b21, 0]],
        alpha=[[0, case.alpha], [case.alpha, 0]],
    )
    feeds, pressures = np.column_stack([1 - FEEDS, FEEDS]), np.full(len(FEEDS), 100 * P)
    return lambda: system.bubble_temperature_batch(feeds, pressures, parallel=False).value


def phasepy(case: Case) -> Callable[[], Any]:
    from phasepy import component, mixture, virialgamma
    from phasepy.equilibrium import bubbleTy

    # A liquid of no volume has no Poynting factor.
    pure = [component(f"c{i}", TC[i], PC[i], 0.25, 1e-9, OMEGA[i], Ant=Ant) for i, Ant in enumerate(case.natural)]
    mix = mixture(*pure)
    mix.NRTL(np.array([[0, case.alpha], [case.alpha, 0]]), np.array([[0, case.b12], [case.b21, 0]]))
    model = virialgamma(mix, virialmodel="ideal_gas", actmodel="nrtl")
    feeds = np.column_stack([1 - FEEDS, FEEDS])

    def run() -> list[float]:
        """Each point starts from the one before."""
        y, T, found = feeds[0], 373.0, []
        for feed in feeds:
            y, T = bubbleTy(y, T, feed, P, model)
            found.append(T)
        return found

    return run


def thermo(case: Case) -> Callable[[], Any]:
    import thermo as th

    constants = th.ChemicalConstantsPackage(
        Tcs=list(TC), Pcs=[1e5 * p for p in PC], omegas=list(OMEGA), MWs=[18.015, 60.0], CASs=["0-0-1", "0-0-2"]
    )
    pressures, capacities = [], []
    for A, B, C in case.antoine:
        pressures.append(th.VaporPressure(load_data=False))
        pressures[-1].add_correlation("fit", "Antoine", Tmin=200, Tmax=600, A=A + 5, B=B, C=C)
        capacities.append(th.HeatCapacityGas(poly_fit=(200, 600, [40.0])))
    volumes = [th.VolumeLiquid(poly_fit=(200, 600, [volume])) for volume in (1.8e-5, 7e-5)]
    correlations = th.PropertyCorrelationsPackage(
        constants, VaporPressures=pressures, VolumeLiquids=volumes, HeatCapacityGases=capacities, skip_missing=True
    )
    state = {"T": 350.0, "P": 1e5 * P, "zs": [0.5, 0.5], "HeatCapacityGases": capacities}
    nrtl = th.NRTL(
        T=350.0, xs=[0.5, 0.5], tau_bs=[[0, case.b12], [case.b21, 0]], alpha_cs=[[0, case.alpha], [case.alpha, 0]]
    )
    liquid = th.GibbsExcessLiquid(VaporPressures=pressures, VolumeLiquids=volumes, GibbsExcessModel=nrtl, **state)
    flasher = th.FlashVL(constants, correlations, gas=th.IdealGas(**state), liquid=liquid)
    feeds = [[1 - x, x] for x in FEEDS.tolist()]

    def bubble(feed: list[float]) -> float:
        try:
            return flasher.flash(P=1e5 * P, VF=0, zs=feed).T
        except Exception:  # thermo raises many kinds; a failed flash counts as a wrong answer
            return math.nan

    return lambda: [bubble(feed) for feed in feeds]


def pycalphad(case: Case) -> Callable[[], Any]:
    from pycalphad import Database, Model
    from pycalphad import variables as v
    from pycalphad.mapping import BinaryStrategy
    from symengine import exp, log

    class Fluid(Model):
        """NRTL for the liquid, and vapour pressures for the gas, with the same R throughout."""

        def ideal_mixing_energy(self, dbe: Any) -> Any:
            return super().ideal_mixing_energy(dbe) * R / float(v.R)

        def excess_mixing_energy(self, dbe: Any) -> Any:
            x1, x2 = (v.Y(self.phase_name, 0, name) for name in "AB")
            if self.phase_name == "V":
                ln_p1, ln_p2 = (A - B / (v.T + C) for A, B, C in case.natural)
                return R * v.T * (log(v.P / 1e5) - x1 * ln_p1 - x2 * ln_p2)
            t12, t21 = case.b12 / v.T, case.b21 / v.T
            G12, G21 = exp(-case.alpha * t12), exp(-case.alpha * t21)
            return R * v.T * x1 * x2 * (t21 * G21 / (x1 + x2 * G21) + t12 * G12 / (x2 + x1 * G12))

    text = "ELEMENT A L 1 0 0 !\nELEMENT B L 1 0 0 !\nTYPE_DEFINITION % SEQ * !\n"
    database = Database(text + "".join(f"PHASE {p} % 1 1 !\nCONSTITUENT {p} :A,B: !\n" for p in "LV"))
    models = {name: Fluid(database, ["A", "B"], name) for name in "LV"}
    low, high = case.window
    conditions = {v.N: 1, v.P: 1e5 * P, v.T: (low, high, (high - low) / 100), v.X("B"): (0, 1, 0.01)}
    problem = (database, ["A", "B"], ["L", "V"], conditions)
    compiled = BinaryStrategy(*problem, models=models).phase_records

    def run() -> Any:
        strategy = BinaryStrategy(*problem, models=models, phase_record_factory=compiled)
        strategy.do_map()
        return strategy

    return run


def judge_bubbles(system: Any, found: Any) -> tuple[str, float]:
    """A verdict, and the worst difference among the feeds that boil as one liquid."""
    truth = system.bubble(FEEDS, P=P)
    errors = np.nan_to_num(abs(np.asarray(found, dtype=float) - truth.T), nan=np.inf)
    one_liquid = np.array([len(answer.phases) == 2 for answer in truth])
    same, wrong = errors[errors <= AGREED_K], errors[errors > AGREED_K]
    verdict = f"{len(same)} of {len(errors)} bubble points agree, to {same.max(initial=0):.0e} K"
    if len(wrong):
        split = int((errors[~one_liquid] > AGREED_K).sum())
        verdict += f"; {len(wrong)} differ, by up to {wrong.max():.2f} K, and {split} of those lie in the liquid gap"
    return verdict, float(errors[one_liquid].max())


def judge_map(system: Any, strategy: Any) -> tuple[str, float]:
    """A verdict on pycalphad's tie-lines, and their median difference."""
    from pycalphad import variables as v

    errors = []
    for field in strategy.get_tieline_data(v.X("B"), v.T):
        left, right = field.data
        for T, *ends in zip(left.y, left.x, right.x, strict=True):
            ours = [tie.x for side in (-1e-4, 0, 1e-4) for tie in system.tie_lines(T=float(T) + side, P=P)]
            errors.append(min((abs(x - sorted(ends)).max() for x in ours), default=abs(ends[0] - ends[1])))
    median, same = float(np.median(errors)), sum(error <= AGREED_X for error in errors)
    return f"{same} of {len(errors)} tie-lines agree; the median difference in x is {median:.0e}", median


PEERS = {
    "vle-thermo": (vle_thermo, judge_bubbles, AGREED_K),
    "phasepy": (phasepy, judge_bubbles, AGREED_K),
    "thermo": (thermo, judge_bubbles, AGREED_K),
    "pycalphad": (pycalphad, judge_map, AGREED_X),
}


def is_right(case: Case, diagram: Any) -> bool:
    """Whether the timed diagram is whole, and has the reference's points."""
    expected = json.loads((CASES / f"{case.name}.json").read_text())["points"]
    points = sorted(diagram.points, key=lambda point: point.T)
    return (
        len(diagram.tie_lines) >= 300
        and len(diagram.regions) > 0
        and [point.kind for point in points] == [point["kind"] for point in expected]
        and all(
            math.isclose(a.T, b["T"], rel_tol=1e-9) and np.allclose(a.x, b["x"], rtol=0, atol=1e-9)
            for a, b in zip(points, expected, strict=True)
        )
    )


def race(case: Case, names: list[str]) -> bool:
    system = gibbsmap.load(CASES / f"{case.name}.toml")
    rivals = {"gibbsmap": lambda: system.diagram(T=case.window, P=P)}
    rivals |= {name: PEERS[name][0](case) for name in names}
    answers: dict[str, Any] = {}
    timed = {name: lambda name=name: answers.update({name: rivals[name]()}) for name in rivals}
    seconds = best_of(timed, rounds=20 if names == ["vle-thermo"] else 2)
    diagram = answers["gibbsmap"]
    right = is_right(case, diagram)
    work = f"{len(diagram.tie_lines)} tie-lines, {len(diagram.points)} points, {len(diagram.regions)} regions"
    print(case.name)
    print(f"  {'gibbsmap':11}{1e3 * seconds['gibbsmap']:10.3f} ms {'':10}  {work}{'' if right else ': WRONG'}")
    for name in names:
        _, judge, allowed = PEERS[name]
        verdict, error = judge(system, answers[name])
        right &= error <= allowed
        ratio = seconds[name] / seconds["gibbsmap"]
        print(f"  {name:11}{1e3 * seconds[name]:10.3f} ms {ratio:8.2f} x  {verdict}")
    return right


def main() -> None:
    names = sys.argv[1:] or list(PEERS)
    if unknown := set(names) - set(PEERS):
        sys.exit(f"Unknown peer {', '.join(sorted(unknown))}. The peers are {', '.join(PEERS)}.")
    warnings.simplefilter("ignore")
    results = [race(case, names) for case in RACES]
    if not all(results):
        sys.exit("The answers differ where they should agree.")


if __name__ == "__main__":
    main()
