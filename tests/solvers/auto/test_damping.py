"""An answer on the edge of the domain of g."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import solve_fixed_point


@pytest.mark.parametrize("outside", ["undefined", "mirrored"])
@pytest.mark.parametrize("power", [1 / 3, 1 / 2])
@pytest.mark.parametrize("seed", range(4))
def test_it_is_found_if_the_plain_loop_finds_it(seed, power, outside):
    """Two densities become equal, and the field has a root of their difference."""
    random = np.random.default_rng(seed)
    coupling = random.normal(size=(12, 12)) / 8

    @np.errstate(invalid="ignore")
    def g(x):
        gap = x[0] - x[1]
        if outside == "mirrored":
            gap = abs(gap)
        density = np.exp(np.tanh(coupling @ x[0]) - 0.05 * gap**power)
        return 0.6 * x + 0.4 * density

    x0 = random.uniform(0.5, 1, 12) * np.array([[1], [0.4]])
    plain = solve_fixed_point(g, x0, "fixed-point")
    result = solve_fixed_point(g, x0)
    assert plain.success
    assert result.success
    assert_allclose(result.x, plain.x, rtol=1e-5)
