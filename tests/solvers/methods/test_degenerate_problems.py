"""Problems that are trivial, singular or malformed, on which Anderson codes are known to go wrong."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from systems import chain, general, iterates

from aatgs_bench import AA, AATGS, Auto, FixedPoint, solve, solve_fixed_point

METHODS = {"AATGS": lambda **k: AATGS(5, **k), "AA": AA, "Auto": Auto, "FixedPoint": FixedPoint}
pytestmark = pytest.mark.usefixtures("each_engine")


@pytest.fixture(params=METHODS)
def make(request):
    return METHODS[request.param]


def test_one_object_gives_the_same_history_twice_and_after_reset(make):
    method, f, x0 = make(), chain(20), np.zeros(20)
    first = solve(f, x0, method).residual_norms
    stepped = iterates(method, f, x0, 9)
    assert_array_equal(solve(f, x0, method).residual_norms, first)
    method.reset()
    assert_array_equal(iterates(method, f, x0, 9), stepped)


def test_a_constant_map_is_not_converged_at_the_start(make):
    result = solve_fixed_point(lambda x: 0 * x, 1.2, make())
    assert (result.x, result.nit, result.success) == (0, 1, True)


def test_a_start_at_the_root_takes_one_evaluation(make):
    result = solve(lambda x: x - 2, [2, 2], make())
    assert (result.status, result.nfev) == ("converged", 1)


def test_a_budget_of_zero_returns_the_start(make):
    result = solve_fixed_point(np.cos, 0.25, make(), max_iterations=0)
    assert (result.x, result.status, result.nfev) == (0.25, "max_iterations", 1)


@pytest.mark.parametrize("method", [AATGS(), AA(), FixedPoint()])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_residual_that_is_not_finite_ends_the_solve(method, bad):
    calls = []

    def f(x):
        calls.append(x)
        return np.array([bad, 1]) if len(calls) == 3 else np.cos(x) - x

    result = solve(f, [0, 1], method)
    assert (result.status, len(calls)) == ("non_finite", 3)
    assert np.isfinite(result.x).all()


def test_stepping_on_past_convergence_stays_at_the_solution(make):
    assert_allclose(iterates(make(), lambda x: 1 - x / 2, np.zeros(10), 50)[-10:], 2, rtol=1e-11)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("method", [AATGS(3), AATGS(None, eta=np.inf), AA(5), AA(None), Auto()], ids=repr)
def test_a_window_deeper_than_the_dimension_converges_and_stays(method, seed):
    n = 1 + seed % 3
    A, b = general(n, seed)
    A += np.eye(n)
    method.reset()
    assert_allclose(
        iterates(method, lambda x: b - A @ x, np.zeros(n), 60)[-1], np.linalg.solve(A, b), atol=1e-9
    )


@pytest.mark.parametrize("x0", [0.0, [0.1, 0.7, 1e3]])
def test_a_map_with_no_fixed_point_gives_finite_iterates_and_no_success(make, x0):
    seen = []
    result = solve_fixed_point(lambda x: x + 1, x0, make(), callback=lambda it: seen.append(np.max(it.x)))
    assert result.status == "max_iterations"
    assert max(seen) < 1e4


def test_the_same_pair_twice_gives_a_plain_step(make):
    method, x, f = make(beta=0.5), np.array([1.0, 2]), np.array([4.0, -2])
    assert_array_equal([method.step(x, f) for _ in range(3)], [[3, 1]] * 3)


def test_the_first_step_is_damped_by_beta(make):
    assert make(beta=0.3).step(0.0, np.cos(0.0) - 0.0) == 0.3


@pytest.mark.parametrize("method", [AA(3), AATGS(3)])
def test_complex_inner_products_are_conjugated(method):
    d = np.array([0.5j, 0.3 + 0.4j, -0.6])
    result = solve_fixed_point(lambda x: d * x + 1, np.zeros(3, complex), method, rtol=1e-8)
    assert result.nfev == 5
    assert_allclose(result.x, 1 / (1 - d))


@pytest.mark.parametrize("scale", [1e-200, 1e-12, 1e12, 1e200])
def test_the_count_does_not_depend_on_the_size_of_the_right_hand_side(make, scale):
    A, b = general(40, 0)
    plain, scaled = (solve(lambda x, c=c: c * b - A @ x, np.zeros(40), make()) for c in (1, scale))
    assert scaled.success
    assert scaled.nit == plain.nit


@pytest.mark.parametrize("method", [AATGS(3), AATGS(None, eta=np.inf), AA(5), Auto()], ids=repr)
def test_a_skew_symmetric_system_never_divides_by_zero(method):
    A = np.kron(np.diag([1.0, 2, 3]), [[0, 1], [-1, 0]])
    result = solve(lambda x: 1 - A @ x, np.zeros(6), method, max_iterations=200)
    assert np.isfinite(result.residual_norms).all()
    assert result.success == (np.linalg.norm(1 - A @ result.x) <= 1e-8 * np.sqrt(6))


def test_breakdown_is_reported_when_nothing_can_move(make):
    result = solve(lambda x: np.full(2, 1e-30), [1.0, 2.0], make())
    assert result.status == "breakdown"
    assert "beta" in result.message


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: solve(lambda x: x[:2], np.ones(3)),
            r"f\(x\) has shape \(2,\) at iteration 0, but x has shape \(3,\)",
        ),
        (lambda: solve_fixed_point(np.sum, np.ones(3)), r"g\(x\) has shape \(\)"),
        (lambda: solve(lambda x: None, 1.0), r"f\(x\) is None"),
        (lambda: solve(np.cos, "one"), "x0 is of type"),
        (lambda: solve(np.cos, [[1, 2], [3]]), "x0 is not a rectangular array"),
        (lambda: solve(np.cos, 1.0, AATGS), "method must be a label"),
        (lambda: solve(np.cos, 1.0, "AATSG[3]"), 'Did you mean "AATGS"'),
        (lambda: solve(np.cos, 1.0, rtol=-1), "rtol must be"),
        (lambda: solve(np.cos, 1.0, max_iterations=2.5), "max_iterations must be a whole number"),
        (lambda: solve(np.cos, 1.0, AA(beta=lambda j: 1 - j)), r"beta\(1\) must be"),
        (lambda: AATGS(m=-1), "m must be a whole number of at least 1, not -1"),
        (lambda: AA(d=0), "d must be"),
        (lambda: Auto(beta=0), "beta must be a finite real number other than zero"),
        (lambda: AATGS(eta=np.nan), "eta must be a positive number or inf, not nan"),
        (lambda: AATGS(monitor="all"), "monitor must be 'latest' or 'window'"),
    ],
)
def test_an_error_names_its_cause(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_a_shape_that_changes_is_an_error_until_reset(make):
    method = make()
    method.step(np.ones(4), np.ones(4))
    with pytest.raises(
        ValueError, match=r"x has shape \(2, 2\), but the iterates have shape \(4,\); call reset"
    ):
        method.step(np.ones((2, 2)), np.ones((2, 2)))
    method.reset()
    assert method.step(np.ones((2, 2)), np.ones((2, 2))).shape == (2, 2)
