"""Ternary sections against one binary diagram by numpy and Qhull; flashes against thermo's FlashVLN."""

import functools
import sys
import tracemalloc
import warnings
from pathlib import Path

import numpy as np

import gibbsmap

from . import baseline
from .diagram import peak_MB
from .timing import best_of

CASES = Path(__file__).parents[1] / "tests" / "ternary-cases"
LIBRARY = ("water-ethanol-benzene", "water-butanol-xylene", "naphthalene-biphenyl-phenanthrene")
P = 1.01325
AGREED = 1e-5  # in fractions and amounts: thermo stops sooner than gibbsmap

# Original UNIFAC's subgroups, by number.
GROUPS = {
    "water": {16: 1},
    "ethanol": {1: 1, 2: 1, 14: 1},
    "benzene": {9: 6},
    "acetone": {1: 1, 18: 1},
    "hexane": {1: 2, 2: 4},
    "methanol": {15: 1},
    "toluene": {9: 5, 11: 1},
    "1-propanol": {1: 1, 2: 2, 14: 1},
    "cyclohexane": {2: 6},
    "heptane": {1: 2, 2: 5},
}


def rivals(n, model):
    """The first n substances in gibbsmap and in thermo, with the same Antoine equations and an ideal vapour.

    The NRTL parameters are simulated: seeded, with water repelling the hydrocarbons.
    """
    import thermo as th
    from chemicals import CAS_from_any, Pc, Tc, omega
    from chemicals.vapor_pressure import Psat_data_AntoinePoling

    names = list(GROUPS)[:n]
    CASs = [CAS_from_any(name) for name in names]
    antoine = [Psat_data_AntoinePoling.loc[CAS, ["A", "B", "C"]].astype(float).tolist() for CAS in CASs]
    start, parameters = {"T": 350.0, "xs": [1 / n] * n}, None
    if model == "unifac":
        excess = th.UNIFAC.from_subgroups(chemgroups=[GROUPS[name] for name in names], version=0, **start)
    else:
        b = np.random.default_rng(0).uniform(0, 200, (n, n))
        oily = [max(GROUPS[name]) < 14 for name in names]
        b[0, oily], b[oily, 0] = 1300, 900
        np.fill_diagonal(b, 0)
        excess = th.NRTL(tau_bs=b.tolist(), alpha_cs=(0.3 - 0.3 * np.eye(n)).tolist(), **start)
        joint = "_" * (n > 9)
        parameters = {f"b{i + 1}{joint}{j + 1}": float(b[i, j]) for i in range(n) for j in range(n) if i != j}
    psat = [f"10^({A - 5!r} - {B!r}/(T + {C!r}))" for A, B, C in antoine]
    system = gibbsmap.mixture(*names, model=model, parameters=parameters, psat=psat)

    critical = {key: list(map(find, CASs)) for key, find in (("Tcs", Tc), ("Pcs", Pc), ("omegas", omega))}
    constants = th.ChemicalConstantsPackage(MWs=list(system.record.molar_masses), CASs=CASs, **critical)
    pressures = [th.VaporPressure(load_data=False) for _ in names]
    for pressure, (A, B, C) in zip(pressures, antoine, strict=True):
        pressure.add_correlation("fit", "Antoine", Tmin=200, Tmax=600, A=A, B=B, C=C)
    pure = {
        "VaporPressures": pressures,
        "VolumeLiquids": [th.VolumeLiquid(poly_fit=(200, 600, [7e-5]))] * n,
        "HeatCapacityGases": [th.HeatCapacityGas(poly_fit=(200, 600, [40.0]))] * n,
    }
    state = {"T": start["T"], "P": 1e5 * P, "zs": start["xs"]}
    liquid = th.GibbsExcessLiquid(GibbsExcessModel=excess, **pure, **state)
    gas = th.IdealGas(HeatCapacityGases=pure["HeatCapacityGases"], **state)
    correlations = th.PropertyCorrelationsPackage(constants, **pure, skip_missing=True)
    return system, th.FlashVLN(constants, correlations, liquids=[liquid, liquid], gas=gas)


def questions(system, count):
    """Seeded feeds, each at its own T, from below its bubble point to above its dew point."""
    rng = np.random.default_rng(1)
    z = rng.dirichlet([2.0] * len(system.components), count)
    z[::2, 0] += 0.4  # enough water to split
    z /= z.sum(1, keepdims=True)
    bubble, dew = system.bubble(z, P=P).T, system.dew(z, P=P).T
    T = bubble + (dew - bubble) * rng.uniform(-0.4, 1.1, count)
    return list(zip(z.tolist(), T.tolist(), strict=True))


def difference(ours, theirs):
    """The greatest difference in a fraction or an amount; infinite if the phases differ in number."""
    if len(ours.phases) != theirs.phase_count:
        return np.inf
    a = np.column_stack([ours.compositions, ours.amounts])
    b = np.column_stack([[phase.zs for phase in theirs.phases], theirs.betas])
    return abs(a[:, None] - b).max(2).min(1).max()


def sections():
    """Run first, while the process's peak is still that of its imports."""
    systems = {path.stem: gibbsmap.load(path) for path in sorted(CASES.glob("*.toml"))}
    systems |= {name: gibbsmap.load(name) for name in LIBRARY}
    imported = peak_MB()
    systems["three-liquids"].diagram()
    added, faults = peak_MB() - imported, []
    print(f"memory: the first section, with loading its code, adds {added:.0f} MB, for a peak of {peak_MB():.0f} MB")
    time = best_of({"baseline": baseline.water_ethanol} | {name: s.diagram for name, s in systems.items()})
    print(f"one binary diagram by numpy and Qhull: {time['baseline'] * 1e3:.1f} ms")
    for name, system in systems.items():
        tracemalloc.start()
        count = len(system.diagram().tie_lines)
        own, share = tracemalloc.get_traced_memory()[1] / 1e6, time[name] / time["baseline"]
        tracemalloc.stop()
        print(f"  {name}: {time[name] * 1e3:.1f} ms, {share:.2f} of that; {count} tie-lines; allocates {own:.1f} MB")
        faults += [f"the section of {name} is too slow or too large"] * (share > 2 or added + own > 200)
    return faults


def flashes(n, model, count=20):
    system, flasher = rivals(n, model)
    asked = questions(system, count)

    def each(flash, pressure):
        return [flash(z, T, pressure) for z, T in asked]

    ours = functools.partial(each, system.equilibrium, P)
    theirs = functools.partial(each, lambda z, T, pressure: flasher.flash(zs=z, T=T, P=pressure), 1e5 * P)
    found = ours()
    worst = max(map(difference, found, theirs()))
    time = best_of({"ours": ours, "theirs": theirs}, rounds=3)
    ratio, phases = time["theirs"] / time["ours"], np.bincount([len(state.phases) for state in found], minlength=4)
    print(
        f"  {n:2} components, {model}: {time['ours'] / count * 1e3:.2f} ms against {time['theirs'] / count * 1e3:.1f} "
        f"ms, {ratio:.0f} times faster; differ by {worst:.0e}; feeds of 1, 2, 3 phases: {phases[1:].tolist()}"
    )
    return [f"the {model} flashes of {n} components are too slow, or differ"] * (ratio < 10 or not worst < AGREED)


def main():
    warnings.simplefilter("ignore", gibbsmap.GibbsmapWarning)
    faults = sections()
    print("flashes, one feed to a call and each at a new T, against thermo's FlashVLN with two liquids:")
    faults += [fault for model in ("nrtl", "unifac") for n in (3, 5, 10) for fault in flashes(n, model)]
    sys.exit("; ".join(faults) or 0)


if __name__ == "__main__":
    main()
