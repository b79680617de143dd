"""Functions as people really write them."""

import math
from itertools import count

import numpy as np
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


@np.errstate(invalid="ignore")
def test_a_masked_value_at_a_trial_point_is_as_nan():
    masked, plain = (solve(lambda x, log=log: -log(x), np.array([5.0, 6.0])) for log in (np.ma.log, np.log))
    assert np.isnan(plain.residual_norms).any()
    assert masked.residual_norms == pytest.approx(plain.residual_norms, nan_ok=True)


@pytest.mark.parametrize("joint", [False, True])
def test_the_objective_is_known_at_each_iterate_and_can_stop_the_solve(joint):
    rates, seen = np.linspace(0.1, 0.9, 9), []

    def loss(x):
        return float((1 - rates) @ x**2 / 2 - x.sum())

    def levelled(iterate):
        seen.append(iterate.objective)
        assert iterate.objective == loss(iterate.x)
        return len(seen) > 1 and abs(seen[-1] - seen[-2]) < 1e-9

    g = (lambda x: (rates * x + 1, loss(x))) if joint else (lambda x: rates * x + 1)
    result = solve_fixed_point(g, 0 * rates, objective=joint or loss, until=levelled)
    assert result.success
    assert result.objective == loss(result.x)
    short = solve_fixed_point(g, 0 * rates, objective=joint or loss, max_iterations=3)
    assert short.objective == loss(short.x)
    assert solve_fixed_point(np.cos, 0.0).objective is None
