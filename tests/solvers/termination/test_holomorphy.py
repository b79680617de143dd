"""`solve` notices a complex f for which only real coefficients will do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import Auto, solve


@pytest.mark.parametrize("seed", range(8))
def test_auto_finds_out_whether_a_residual_is_holomorphic(seed):
    random = np.random.default_rng(seed)
    n = random.integers(1, 30)
    lines, loads = random.dirichlet(np.ones(n), n), random.uniform(0.16, 0.195, n) * (1 + 0.5j)

    def run(bar, method=None):
        return solve(lambda v: 1 - lines @ (loads / bar(v)) - v, np.ones(n, complex), method)

    found, told = run(np.conj), run(np.conj, Auto(coefficients="real"))
    assert "not holomorphic" in found.message
    assert_allclose(found.x, told.x, rtol=1e-6)
    assert found.nfev <= told.nfev + 6
    assert "not holomorphic" not in run(np.asarray).message
