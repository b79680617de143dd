"""`positive=True` accelerates the logarithms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point
from tests.families.loops import agrees, plain_limit, scalings


def fitting(rows, columns):
    def g(table):
        table = table * (rows / table.sum(axis=1))[:, None]
        return table * columns / table.sum(axis=0)

    return g


@pytest.mark.parametrize("method", [Auto(), AA(), AATGS()], ids=repr)
def test_positive_keeps_the_odds_ratio_of_proportional_fitting(method):
    g, x0 = fitting(np.array([15, 5]), np.array([8, 12])), np.array([[9.0, 1], [1, 9]])
    results = (
        solve_fixed_point(g, x0, method, positive=True),
        solve(lambda x: g(x) - x, x0, method, positive=True),
    )
    for result in results:
        (a, b), (c, d) = result.x
        assert result.success
        assert a * d / (b * c) == pytest.approx(81)
        assert_allclose(result.fun, g(result.x) - result.x, atol=1e-14)


def test_positive_carries_zeros_along():
    x0 = np.array([[4.0, 0, 1], [1, 2, 3], [2, 5, 1]])
    g = fitting(np.array([5, 5, 10]), np.array([6, 7, 7]))
    result = solve_fixed_point(g, x0, positive=True)
    assert (result.success, result.x[0, 1]) == (True, 0)
    assert_allclose(result.x.sum(axis=1), [5, 5, 10])


def test_positive_solves_sinkhorns_scalings_in_far_fewer_evaluations():
    costs = []
    for seed in range(12):
        loop = scalings(np.random.default_rng(seed))
        (limit, steps), result = plain_limit(loop), solve_fixed_point(loop.g, loop.x0, positive=True)
        assert result.success
        assert agrees(loop, result.x, limit)
        costs.append(result.nfev / steps)
    assert np.median(costs) < 0.3 * 1.45  # with the check of isolation
