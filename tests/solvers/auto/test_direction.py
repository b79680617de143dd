"""`Auto` leaves a root that repels, and falls back on the plain path."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from aatgs_bench import Auto, solve_fixed_point


@pytest.mark.parametrize("seed", range(20))
def test_a_slow_way_out_from_a_root_that_repels_is_followed_to_its_end(seed):
    """A magnet just below its critical temperature, in a tiny field. The plain iteration takes hundreds."""
    random = np.random.default_rng(seed)
    couplings, field = random.random((12, 12)) ** 3, 1e-6 * random.random(12)
    couplings *= random.uniform(1.01, 1.06) / abs(np.linalg.eigvals(couplings)).max()

    def g(m):
        return np.tanh(couplings @ m + field)

    result = solve_fixed_point(g, np.zeros(12))
    assert result.success
    assert_allclose(result.x, solve_fixed_point(g, np.zeros(12), "fixed-point", 0, 1e-12, 9999).x, rtol=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_an_epidemic_with_a_tiny_seed_breaks_out_although_the_residual_first_falls_fast(seed):
    random = np.random.default_rng(seed)
    contacts = random.random((4, 4)) ** 3
    contacts *= random.uniform(1.02, 1.1) / abs(np.linalg.eigvals(contacts)).max()
    result = solve_fixed_point(lambda z: 1 - np.exp(-contacts @ z), 1e-7 * random.random(4))
    assert result.success
    assert result.x.max() > 1e-2


@pytest.mark.parametrize("rate", [1.001, 1.01, 1.1, 2])
def test_a_map_that_diverges_however_slowly_is_solved_and_the_message_says_so(rate):
    result = solve_fixed_point(lambda x: rate * x + 1, 0.0)
    assert result.x == pytest.approx(1 / (1 - rate))
    assert result.success
    assert "may move away" in result.message


@pytest.mark.parametrize("seed", range(10))
def test_auto_converges_where_only_plain_steps_are_defined(seed):
    """g raises anywhere off the plain path, until that is near the fixed point."""
    rates = np.random.default_rng(seed).uniform(0.5, 0.95, 5)
    path = 1 - rates ** np.arange(200)[:, None]

    def g(x):
        if norm(x - 1) > 1e-2 and abs(path - x).max(axis=1).min() > 1e-12:
            raise ValueError("off the path")
        return 1 + rates * (x - 1)

    result = solve_fixed_point(g, np.zeros(5))
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-6)


def test_a_run_that_stagnates_goes_back_to_its_start():
    seen = []
    solve_fixed_point(
        lambda x: x + 2 + np.sin(x), [0.5], Auto(), 1e-8, 0, 200, lambda it: seen.append(it.x[0])
    )
    assert seen.count(0.5) == 2
