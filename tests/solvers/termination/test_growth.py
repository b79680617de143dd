"""An entry near 0 that the map still multiplies up has not converged."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import solve_fixed_point


def test_the_search_for_a_stable_point_is_bounded():
    """The last entry grows by a steady factor, but would take a million steps to matter."""
    rates = np.array([0.5, 0.8, 1.0002])
    result = solve_fixed_point(
        lambda x: rates * x / (1 + x * [0, 0, 1]) + [1, 1, 0], [9, 9, 1e-200], max_iterations=5000
    )
    assert result.success
    assert result.nfev < 500


@pytest.mark.parametrize("seed", range(20))
def test_an_entry_that_is_still_multiplied_up_has_not_converged(seed):
    random = np.random.default_rng(seed)
    rates, x0 = random.uniform(0.1, 0.8, 4), np.r_[random.uniform(0.5, 1, 3), 10 ** random.uniform(-30, -10)]

    def g(x):
        return x * np.exp(rates * (1 - x))

    result = solve_fixed_point(g, x0, max_iterations=3000)
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-6)
    beside_the_corner = np.r_[np.ones(3), x0[-1]]
    assert not solve_fixed_point(g, beside_the_corner, "fixed-point", max_iterations=10).success


@pytest.mark.parametrize("budget", [20, 50, 1000])
def test_a_point_that_repels_is_refused_only_for_a_better_one(budget):
    def g(x):
        return np.array([2 * np.cos(2 * x[0]), (1.5 * x[1] + 1) % 2 - 1])

    result = solve_fixed_point(g, [0.5, 1e-14], max_iterations=budget)
    assert result.success
    assert "repel" in result.message
    assert result.nfev < 150
    assert_allclose(g(result.x), result.x, atol=1e-7)
