"""How many long vectors a solve holds."""

import tracemalloc
from functools import partial

import numpy as np
import pytest

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point

LONG = 200_000


def peak_vectors(solver, sign, method):
    x0, diagonal = np.ones(LONG), sign * np.linspace(0.01, 0.99, LONG)
    solver(lambda x: diagonal * x, x0, method, max_iterations=12)  # load the kernels
    tracemalloc.start()
    solver(lambda x: diagonal * x, x0, method, max_iterations=12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / x0.nbytes


@pytest.mark.parametrize("m", [3, 8])
@pytest.mark.parametrize(("solver", "sign"), [(solve, -1), (solve_fixed_point, 1)])
def test_a_solve_whose_residual_falls_holds_2m_plus_4_vectors(solver, sign, m):
    assert 2 * m < peak_vectors(solver, sign, AATGS(m)) < 2 * m + 4.5


def test_solve_holds_at_most_2m_plus_5_vectors():
    assert 2 < peak_vectors(solve, -1, AATGS(1)) < 7.5


def extra_vectors(solver, *arguments, **other):
    """How many more a default solve holds at once than one with other options, or else a tolerance."""

    def peak(**tolerance):
        tracemalloc.start()
        result = solver(*arguments, **tolerance)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert result.success
        return most / result.x.nbytes

    peak()  # loads the kernels
    return peak() - peak(**other or {"rtol": 1e-8})


@pytest.mark.parametrize("method", [AATGS(3), AA(5), Auto(memory=5)], ids=repr)
@pytest.mark.parametrize("is_map", [True, False])
def test_the_default_test_needs_at_most_four_more_vectors(method, is_map):
    n = 60_000
    slopes, b, x0 = np.linspace(0, 0.7, n) - (not is_map), 2 + np.cos(np.arange(n)), np.full(n, 90.0)

    solver = partial(solve_fixed_point if is_map else solve, check_isolated=False)
    assert extra_vectors(solver, lambda x: slopes * x + b, x0, method) <= 4


def test_a_check_for_noise_in_small_entries_needs_at_most_eight_more_vectors():
    n, random = 60_000, np.random.default_rng(0)
    slopes, sizes = np.linspace(0, 0.9, n), np.where(np.arange(n) % 1000, 1.0, 1e-9)

    def g(x):
        return slopes * x + sizes + 1e-14 * random.standard_normal(n)

    assert extra_vectors(partial(solve_fixed_point, check_isolated=False), g, sizes, AATGS(3)) <= 8


@pytest.mark.parametrize("method", [AATGS(3), Auto(memory=5)], ids=repr)
def test_the_check_of_isolation_holds_two_more_vectors_and_some_masks(method):
    slopes = np.linspace(0, 0.7, 60_000)
    b = np.cos(np.arange(60_000))
    extra = extra_vectors(
        solve_fixed_point, lambda x: slopes * np.tanh(x) + b, 0 * b, method, check_isolated=False
    )
    assert extra < 3
