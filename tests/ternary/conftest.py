"""Seeded random systems, and checks of the laws that share no code with the solvers."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib.path import Path

from gibbsmap import System
from gibbsmap.units import R

AT = {"T": 300.0, "P": 1.0}
RT = R * AT["T"]


def solution(name, n, shifts, interactions, skew):
    """A subregular solution. All of one size have one shape, and so compile once."""
    pairs = list(itertools.combinations(range(1, n + 1), 2))
    where = {f"{name}_g{i + 1}": shift for i, shift in enumerate(shifts)}
    terms = [f"{name}_g{i}*x{i}" for i in range(1, n + 1)]
    for (i, j), a, b in zip(pairs, interactions, skew, strict=True):
        where |= {f"{name}_a{i}_{j}": a, f"{name}_b{i}_{j}": b}
        terms.append(f"x{i}*x{j}*({name}_a{i}_{j} + {name}_b{i}_{j}*(x{i} - x{j}))")
    return f"-T*Sid + R*T*({' + '.join(terms)})", {key: float(value) for key, value in where.items()}


def random_system(seed, n=3):
    """A liquid, and by turns a vapour, solid solutions, and compounds at corners, on edges and inside."""
    rng, pairs = np.random.default_rng(seed), n * (n - 1) // 2
    phases, where = {}, {}

    def add(name, *numbers):
        phases[name], more = solution(name, n, *numbers)
        where.update(more)

    strength = rng.choice([1, 1, 1, 3, 12])
    add("L", np.zeros(n), rng.uniform(-3, 4.5, pairs) * strength, rng.normal(0, 0.6, pairs))
    if rng.random() < 0.4:
        add("V", rng.normal(0.1, rng.choice([0.02, 0.5]), n), np.zeros(pairs), np.zeros(pairs))
    for name in ("alpha", "beta")[: rng.choice([0, 0, 1, 2])]:
        add(name, rng.normal(0.1, 0.7, n) * strength, rng.uniform(-3, 5, pairs) * strength, rng.normal(0, 0.5, pairs))
    depth = rng.choice([1, 1, 1, 4, 60])
    for k in range(rng.choice([0, 0, 1, 3, 6])):
        counts = np.zeros(n)
        has = rng.choice(n, rng.integers(1, 4), replace=False)
        counts[has] = rng.integers(1, 4, len(has))
        phases[f"s{k}"] = {"G": f"R*T*c{k}", "x": (counts / counts.sum()).tolist()}
        where[f"c{k}"] = float(-rng.uniform(0, 0.8 * len(has)) * depth)
    return System(phases, [f"c{i + 1}" for i in range(n)], where, diagram=AT)


def random_feeds(seed, count, n=3):
    """Ordinary feeds, feeds of round numbers that fall on joins, feeds with traces, and feeds with zeros."""
    rng = np.random.default_rng(seed)
    z = rng.dirichlet(np.ones(n), count)
    z[::4] = rng.integers(1, 4, z[::4].shape)
    odd = rng.random(z.shape) < 0.4
    odd[np.arange(count), rng.integers(n, size=count)] = False
    z[1::4] = np.where(odd, 10 ** rng.uniform(-35, -3, z.shape), z)[1::4]
    z[2::8] = np.where(odd, 0, z)[2::8]
    return z / z.sum(1, keepdims=True)


def sample(system, at, count=4000):
    """Compositions and their G, over every phase."""
    rng, n = np.random.default_rng(0), len(system.components)
    cloud = np.vstack([np.eye(n), *(rng.dirichlet(np.full(n, spread), count // 3) for spread in (0.1, 0.4, 1))])
    parts = [cloud if phase.composition is None else np.array([phase.composition]) for phase in system.phases]
    energies = [system.gibbs(phase.name, x, **at) for phase, x in zip(system.phases, parts, strict=True)]
    return np.vstack(parts), np.concatenate(energies)


def check_equilibria(system, z, at=AT):
    """Mass balance, equal potentials, the phase rule, and the tangent plane under every phase."""
    x, G = sample(system, at)
    compounds = {phase.name for phase in system.phases if phase.composition}
    for feed, found in zip(z, system.equilibrium(z, **at), strict=True):
        has, about = feed > 0, f"feed {feed.tolist()}"
        assert (found.amounts > 0).all() and len(found.phases) <= has.sum(), about
        np.testing.assert_allclose(found.amounts @ found.compositions, feed, rtol=1e-10, atol=0, err_msg=about)
        mu = found.mu[has]
        for name, composition in zip(found.phases, found.compositions, strict=True):
            assert abs(system.gibbs(name, composition, **at) - composition[has] @ mu) < 1e-9 * RT, about
            if name not in compounds:
                free = has & (composition > 1e-290)
                potentials = system.potentials(name, composition, **at)
                assert abs(potentials[free] - found.mu[free]).max() < 1e-9 * RT, about
        within = (x[:, ~has] == 0).all(1)
        assert (G[within] - x[within][:, has] @ mu).min() > -1e-9 * RT, about


def check_section(system, section, count=150):
    """Every feed lies in the region of its own phases, and tie-lines and triangles are equilibria."""
    at = {"T": section.T, "P": section.P}
    z = np.random.default_rng(1).dirichlet([0.7] * 3, count) * 0.997 + 0.001
    nudges = 2e-4 * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
    paths = [(sorted(region.phases), Path(region.outline[:, 1:])) for region in section.regions]
    for feed, found in zip(z, system.equilibrium(z, **at), strict=True):
        drawn = [phases for phases, path in paths if path.contains_points(feed[1:] + nudges).any()]
        assert sorted(found.phases) in drawn, f"{feed.tolist()} is {found.phases}, and drawn in {drawn}"
    items = [*section.triangles, *section.tie_lines[:: max(len(section.tie_lines) // 60, 1)]]
    for item in items:
        x = item.compositions
        energy = np.mean([system.gibbs(name, part, **at) for name, part in zip(item.phases, x, strict=True)])
        assert abs(system.equilibrium(x.mean(0), **at).G - energy) < 1e-9 * RT, item


@pytest.fixture(scope="session")
def laws():
    return SimpleNamespace(
        system=random_system, feeds=random_feeds, check_equilibria=check_equilibria, check_section=check_section
    )
