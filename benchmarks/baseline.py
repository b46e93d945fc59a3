"""The plain way to a binary diagram: numpy for G, and Qhull at each of 300 levels over 300 compositions."""

import numpy as np
from scipy.spatial import ConvexHull

R = 8.314462618


def diagram(b12, b21, alpha, antoine, window, P=1.01325, levels=300, grid=300):
    """Tie-lines (T, x, x) of an NRTL liquid and an ideal vapour, to the grid's accuracy."""
    x2 = np.linspace(1e-9, 1 - 1e-9, grid)
    x1 = 1 - x2
    mixing = x1 * np.log(x1) + x2 * np.log(x2)
    both = np.concatenate([x2, x2])
    ties = []
    for T in np.linspace(*window, levels):
        t12, t21 = b12 / T, b21 / T
        G12, G21 = np.exp(-alpha * t12), np.exp(-alpha * t21)
        ln_p1, ln_p2 = (np.log(10) * (A - B / (T + C)) for A, B, C in antoine)
        liquid = mixing + x1 * x2 * (t21 * G21 / (x1 + x2 * G21) + t12 * G12 / (x2 + x1 * G12))
        vapour = mixing + np.log(P) - x1 * ln_p1 - x2 * ln_p2
        hull = ConvexHull(np.column_stack([both, R * T * np.concatenate([liquid, vapour])]))
        edges = hull.simplices[hull.equations[:, 1] < -1e-9]
        ties += [(T, *sorted(both[edge])) for edge in edges[abs(edges[:, 0] - edges[:, 1]) > 1]]
    return ties


_WATER = (5.11564, 1687.537, -42.98)


def water_ethanol():
    return diagram(624.8676, -29.16665, 0.2937, (_WATER, (5.33675, 1648.22, -42.232)), (345, 380))


def water_butanol():
    return diagram(1325.327, 253.6418, 0.4447, (_WATER, (4.6493, 1395.14, -90.411)), (300, 400))
