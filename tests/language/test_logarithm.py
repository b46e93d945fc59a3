"""The scan over an internal variable, whose logarithm is our own, against numpy."""

import ctypes

import numpy as np

from gibbsmap import System


def scanned(G, shares):
    compiled = System({"A": {"G": G, "internal": {"s": [0, 1]}}}).compiled
    code, numbers = compiled.energies[0].code("internal"), compiled.numbers[0]
    pointer, whole, real = np.ctypeslib.ndpointer(float), ctypes.c_int64, ctypes.c_double
    level = ctypes.CFUNCTYPE(None, real, real, pointer, pointer)(code.addresses["level"])
    scan = ctypes.CFUNCTYPE(None, pointer, pointer, whole, whole, pointer, pointer)(code.addresses["scan"])
    c, out = np.empty(code.coefficients), np.empty(len(shares))
    level(300.0, 1.0, numbers, c)
    scan(np.full(4, 0.5), c, 2, len(shares), np.array([1 - shares, shares]), out)
    return out


def test_it_is_good_to_the_last_digits():
    rng = np.random.default_rng(0)
    s = np.concatenate(
        [10 ** rng.uniform(-307, 308, 5000), rng.uniform(0.5, 2, 5000), 1 + np.logspace(-15, -1, 99), [1]]
    )
    np.testing.assert_allclose(scanned("ln(s)", s), np.log(s), rtol=7e-16, atol=0)


def test_what_it_cannot_take_is_not_a_number():
    assert np.isnan(scanned("ln(s)", np.array([0.0, -0.0, -1.0, 1e-310, np.inf, np.nan]))).all()
