"""Seeded sequences of awkward steps: none may raise or warn."""

import numpy as np
import pytest

from aatgs_bench import AA, AATGS, Auto

METHODS = {
    "AATGS(1)": lambda: AATGS(1),
    "AATGS(4)": lambda: AATGS(4, monitor="window"),
    "AATGS(None)": lambda: AATGS(None, eta=np.inf),
    "AA(3)": lambda: AA(3),
    "AA(None, 9)": lambda: AA(None, 9),
    "Auto": Auto,
}


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.complex128])
def test_repeats_zeros_and_dependent_residuals_give_finite_steps(name, dtype):
    random = np.random.default_rng(0)
    for n in (1, 2, 3, 6):
        method = METHODS[name]()
        for _ in range(300):
            x, f = random.integers(-1, 2, (2, n)).astype(dtype)
            assert np.isfinite(method.step(x, f * dtype(10.0 ** random.integers(-3, 4)))).all()


@pytest.mark.parametrize("name", METHODS)
def test_a_method_outlives_extreme_and_undefined_values(name):
    random, method = np.random.default_rng(0), METHODS[name]()
    sizes = [0, 1, 1, 1, 1e-320, 1e-300, 1e-160, 1e160, 1e307, np.inf, np.nan]
    for _ in range(3000):
        x, f = (random.uniform(0.5, 1, 3) * random.choice(sizes) for _ in range(2))
        assert method.step(x, f).shape == (3,)
    method.reset()
    assert method.step(np.ones(3), np.ones(3)).tolist() == [2, 2, 2]
