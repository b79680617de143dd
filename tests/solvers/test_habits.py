"""Functions as people really write them."""

import math
from itertools import count

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp

from aatgs_bench import AA, solve, solve_fixed_point


@pytest.mark.parametrize("kind", [ValueError, ZeroDivisionError, OverflowError, np.linalg.LinAlgError])
def test_an_error_about_the_domain_at_a_trial_point_is_retreated_from(kind):
    def f(x):
        if x <= 0:
            raise kind
        return -math.log(x)

    assert solve(f, 5.0).x == pytest.approx(1)


@pytest.mark.parametrize(("call", "kind"), [(0, ValueError), (1, ValueError), (2, KeyError)])
def test_the_users_own_errors_propagate(call, kind):
    calls = count()

    def g(x):
        if next(calls) == call:
            raise kind("mine")
        return math.cos(x)

    with pytest.raises(kind, match="mine"):
        solve_fixed_point(g, 0.0)


def test_an_error_that_outlasts_the_retreats_is_not_lost():
    values = iter([1.0, 0.5])
    with pytest.raises(ValueError, match="math domain"):
        solve(lambda x: next(values, None) or math.log(0), 0.0)


@pytest.mark.parametrize("undefined", [math.nan, np.float32("inf"), np.array(np.nan)])
def test_one_nan_says_outside_my_domain(undefined):
    result = solve(lambda x: -np.log(x) if (x > 0).all() else undefined, np.array([5.0, 6.0]))
    assert_allclose(result.x, 1)


@pytest.mark.parametrize("method", ["auto", "AA[5,-]", "AATGS[3,-]"])
def test_a_zero_weight_in_log_domain_sinkhorn_is_carried_along(method):
    cost, a = np.random.default_rng(0).random((5, 5)) * 5, np.array([0.5, 0, 0.2, 0.2, 0.1])
    log_a = np.array([math.log(weight) if weight else -math.inf for weight in a])

    def column_potential(u):
        return -math.log(5) - logsumexp(u[:, None] - cost, axis=0)

    result = solve_fixed_point(
        lambda u: log_a - logsumexp(column_potential(u) - cost, axis=1), np.zeros(5), method
    )
    assert result.success
    assert result.x[1] == -math.inf
    assert_allclose(np.exp(result.x[:, None] + column_potential(result.x) - cost).sum(axis=1), a, atol=1e-7)


def test_a_series_in_another_order_is_aligned():
    x0, target = pd.Series(0.0, list("abc")), pd.Series([3.0, 1.0, 2.0], list("cab"))
    result = solve_fixed_point(lambda x: (target + pd.Series(x, x0.index) / 2)[target.index], x0)
    assert_allclose(result.x, [2, 4, 6])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pd.Series(1.0, list("abd")), "the label 'd', which x lacks"),
        (np.ma.masked_equal([1, 2, 3], 2), "masked entries"),
    ],
)
def test_values_that_cannot_be_placed_are_refused(value, message):
    with pytest.raises(ValueError, match=message):
        solve_fixed_point(lambda x: value, pd.Series(0.0, list("abc")))


@pytest.mark.parametrize(
    ("keyword", "ours"),
    [
        ("tol", "rtol"),
        ("xtol", "rtol"),
        ("f_tol", "atol"),
        ("maxiter", "max_iterations"),
        ("options", "rtol"),
    ],
)
@pytest.mark.parametrize("driver", [solve, solve_fixed_point])
def test_scipys_keywords_get_ours(driver, keyword, ours):
    with pytest.raises(TypeError, match=f"'{keyword}'. Use {ours}"):
        driver(np.cos, 0.0, **{keyword: 1})


@pytest.mark.parametrize("f", [np.cos, np.exp, lambda x: math.nan, lambda x: 1e-40, lambda x: 1j + abs(x)])
def test_a_result_prints_on_any_stream(f):
    with np.errstate(all="ignore"):
        assert str(solve(f, 1.0, max_iterations=30)).isascii()


def test_the_diis_recipe_is_pulays_extrapolation_and_solves_a_hubbard_chain():
    core = np.diag(np.random.default_rng(0).normal(size=8)) - np.eye(8, k=1) - np.eye(8, k=-1)

    def fock_and_error(F):
        occupied = np.linalg.eigh(F)[1][:, :4]
        D = occupied @ occupied.T
        F = core + 4 * np.diag(np.diag(D))
        return F, F @ D - D @ F

    diis, F, past = AA(8), core, []
    for step in range(25):
        F, e = fock_and_error(F)
        past.append((F, e.ravel()))
        F = diis.step(F - e, e)
        if step < 5:
            focks, errors = map(np.array, zip(*past, strict=True))
            weights = np.linalg.solve(errors @ errors.T, np.ones(step + 1))
            assert_allclose(F, np.tensordot(weights / weights.sum(), focks, 1), atol=1e-7)
    assert abs(e).max() < 1e-8
