"""`minimize` keeps SciPy's conventions, and reports success at a minimum and nowhere else."""

import math

import numpy as np
import pytest
import scipy.optimize
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import OptimizeResult, OptimizeWarning, rosen, rosen_der
from scipy.special import expit

from aatgs_bench import build_problem, minimize

X0 = np.array([-1.2, 1.0, 0.5])


def rosenbrock(x):
    return rosen(x), rosen_der(x)


def through_scipy(fun, x0, args=(), jac=True, tol=None, callback=None, **options):
    return scipy.optimize.minimize(fun, x0, args, minimize, jac, tol=tol, callback=callback, options=options)


@pytest.fixture(params=[minimize, through_scipy])
def call(request):
    return request.param


@pytest.fixture(autouse=True)
def _quiet_overflow():
    with np.errstate(all="ignore"):
        yield


def test_the_result_is_scipys(call):
    seen = []

    def fun(x, shift):
        seen.append(x)
        return rosenbrock(x - shift)

    x0 = X0.copy()
    result = call(fun, x0, (2,), m=3)
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status, result.nfev) == (True, 0, len(seen))
    assert_allclose(result.x, 3, atol=1e-5)
    assert result.fun == rosen(result.x - 2)
    assert_array_equal(result.jac, rosen_der(result.x - 2))
    assert_array_equal(x0, X0)


@pytest.mark.parametrize("jac", [rosen_der, None, "2-point"])
def test_the_gradient_may_be_a_function_or_come_from_differences(call, jac):
    result = call(rosen, X0, jac=jac)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-5)


@pytest.mark.parametrize("returned_as", [np.float32, float])
@pytest.mark.parametrize("seed", range(8))
def test_a_slope_that_rounding_hides_from_a_short_difference_is_no_minimum(seed, returned_as):
    random = np.random.default_rng(seed)
    offset = 10 ** random.uniform(3, 5)
    centre = random.uniform(1, 3, 3)
    result = minimize(
        lambda x: returned_as(np.float32(offset + norm(x - centre) ** 2)), np.zeros(3), jac=None
    )
    assert norm(result.x - centre) ** 2 < 10 * np.spacing(np.float32(offset))


def test_differences_leave_a_plateau_and_an_idle_unknown_alone():
    result = minimize(lambda x: max(x[0], 0) ** 2 + 0 * math.sqrt(x[1]), [3, 1e-3], jac=None)
    assert result.success
    assert result.fun < 1e-12
    assert result.x[1] == 1e-3


def test_tol_is_relative_to_the_first_gradient(call):
    curvatures = np.geomspace(1e4, 1e6, 50)
    counts = []
    for tol in (1e-3, 1e-6, 1e-10):
        result = call(lambda x: (curvatures @ x**2 / 2, curvatures * x), np.ones(50), tol=tol)
        assert 1e-3 * tol < norm(result.jac) / norm(curvatures) <= tol
        counts.append(result.nfev)
    assert counts == sorted(counts)


def test_a_callback_sees_each_step_in_either_form_and_may_stop_it(call):
    points = []
    result = call(rosenbrock, X0, callback=points.append)
    assert len(points) == result.nit
    assert_array_equal(points[-1], result.x)
    assert (np.diff([rosen(x) for x in points]) <= 0).all()

    def stop(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    stopped = call(rosenbrock, X0, callback=stop)
    assert (stopped.success, stopped.status) == (False, 99)
    assert_array_equal(stopped.x, next(x for x in points if rosen(x) < 1))


@pytest.mark.parametrize("maxiter", [0, 5])
def test_out_of_steps_is_no_success(call, maxiter):
    result = call(rosenbrock, X0, maxiter=maxiter)
    assert (result.success, result.status, result.nit) == (False, 1, maxiter)


@pytest.mark.parametrize(
    "limit", [{"bounds": [(0, 1)] * 3}, {"constraints": {"type": "eq", "fun": sum}}], ids=["bounds", "eq"]
)
def test_bounds_and_constraints_are_refused_with_the_reason(limit):
    with pytest.raises(ValueError, match=f"takes no {next(iter(limit))}: .*boundary"):
        scipy.optimize.minimize(rosenbrock, X0, jac=True, method=minimize, **limit)


def test_an_option_of_another_method_gets_a_warning(call):
    with pytest.warns(OptimizeWarning, match="does not use maxcor"):
        call(rosenbrock, X0, maxcor=3)


@pytest.mark.parametrize(
    ("fun", "x0", "message"),
    [
        (rosen, X0, "must return .value, gradient."),
        (lambda x: (x, x), X0, "one real number"),
        (lambda x: (0.0, x[:2]), X0, "each of x0's 3"),
        (lambda x: (0.0, x.T), np.ones((2, 3)), "has the shape .3, 2., but x0"),
        (rosenbrock, X0 + 0j, "real numbers"),
    ],
)
def test_a_mistake_is_named(fun, x0, message):
    with pytest.raises(TypeError, match=message):
        minimize(fun, x0)


def test_x_keeps_its_shape_and_the_function_may_overwrite_it_or_reuse_a_buffer():
    target = np.arange(6.0).reshape(2, 3)
    buffer = np.empty((2, 3))

    def fun(x):
        x -= target
        return np.cosh(x).sum(), np.sinh(x, out=buffer)

    assert_allclose(minimize(fun, np.zeros((2, 3), int)).x, target, atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_units_do_not_matter(seed):
    length, energy = 10.0 ** np.random.default_rng(seed).uniform([-10, -100], [10, 100])
    result = minimize(
        lambda x: (energy * rosen(x / length), energy / length * rosen_der(x / length)), X0 * length
    )
    assert result.success
    assert_allclose(result.x / length, 1, atol=1e-5)


def test_in_single_precision_it_succeeds_at_the_level_of_rounding():
    result = minimize(rosenbrock, np.zeros(10, np.float32))
    assert result.success
    assert result.x.dtype == np.float32
    assert_allclose(result.x, 1, atol=1e-3)


def test_its_own_answer_is_a_minimum():
    A, b = np.hsplit(np.random.default_rng(0).standard_normal((30, 6)), [5])
    b = b.ravel()
    result = minimize(lambda x: (norm(A @ x - b) ** 2 / 2, A.T @ (A @ x - b)), np.linalg.lstsq(A, b)[0])
    assert result.success


@pytest.mark.parametrize("outside", ["nan", "inf", "raises"])
@pytest.mark.parametrize("seed", range(4))
def test_it_steps_back_into_the_domain(seed, outside):
    weights = 10 ** np.random.default_rng(seed).uniform(0, 3, 8)

    def fun(x):
        if (x <= 0).any() and outside != "raises":
            return float(outside), x
        return weights @ x - sum(map(math.log, x)), weights - 1 / x

    result = minimize(fun, np.ones(8))
    assert result.success
    assert_allclose(result.x, 1 / weights, rtol=1e-3)


def test_a_start_outside_the_domain_is_no_success():
    assert minimize(lambda x: (np.log(x), 1 / x), -1.0).status == 3


@pytest.mark.parametrize("x0", [[300, -200], [113, -90, 113], [-700, 900, 40]], ids=str)
def test_a_fall_from_a_vast_first_gradient_is_not_enough(x0):
    result = minimize(rosenbrock, x0)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-3)


def test_a_soft_direction_is_not_lost_beside_a_stiff_one():
    stiffness = np.array([1e10, 1])
    assert_allclose(minimize(lambda x: (stiffness @ (x - 2) ** 2, 2 * stiffness * (x - 2)), [0, 0]).x, 2)


def logistic(samples):
    return lambda x: (np.logaddexp(0, -samples @ x).sum(), -expit(-samples @ x) @ samples)


SAMPLES = np.random.default_rng(0).standard_normal((40, 3))
WITHOUT_A_MINIMUM = {
    "a slope": (lambda x: (x.sum(), np.ones(2)), [0, 0]),
    "a hill": (lambda x: (-x @ x, -2 * x), [0, 0]),
    "a saddle, along its ridge": (lambda x: (x[0] ** 2 - x[1] ** 2, 2 * x * [1, -1]), [1, 0]),
    "a saddle, askew": (lambda x: (x[0] * x[1], x[::-1]), [1, 1]),
    "an inflection": (lambda x: (x**3, 3 * x**2), 1),
    "a tilted valley": (lambda x: (x[0] ** 2 + 1e-4 * x[1], np.array([2 * x[0], 1e-4])), [1, 1]),
    "exp": (lambda x: (5 + np.exp(x).sum(), np.exp(x)), [0, 1]),
    "log": (lambda x: (-np.log(x), -1 / x), 1),
    "tanh": (lambda x: (np.tanh(x), 1 - np.tanh(x) ** 2), 1),
    "separable classes": (logistic(SAMPLES * np.sign(SAMPLES[:, :1])), [0, 0, 0]),
    "one separating feature": (logistic(np.c_[SAMPLES, np.arange(40) < 3]), [0, 0, 0, 0]),
    "underflow in one step": (logistic(np.array([[1e3]])), 0),
}


@pytest.mark.parametrize("tol", [1e-6, 1e-8])
@pytest.mark.parametrize("name", WITHOUT_A_MINIMUM)
def test_there_is_no_success_without_a_minimum(name, tol):
    result = minimize(*WITHOUT_A_MINIMUM[name], tol=tol)
    assert not result.success
    assert "no minimum" in result.message


WITH_A_FLAT_MINIMUM = {
    "x⁴": (lambda x: ((x**4).sum(), 4 * x**3), [1, -2]),
    "a plateau": (lambda x: ((np.maximum(x, 0) ** 2).sum(), 2 * np.maximum(x, 0)), [3, 0.2]),
    "a line of minima": (lambda x: (x.sum() ** 2, np.full(2, 2 * x.sum())), [1, 2]),
    "a circle of minima": (lambda x: ((x @ x - 1) ** 2, 4 * (x @ x - 1) * x), [0, 0]),
}


@pytest.mark.parametrize("name", WITH_A_FLAT_MINIMUM)
def test_a_flat_minimum_is_a_success(name):
    result = minimize(*WITH_A_FLAT_MINIMUM[name])
    assert result.success
    assert result.fun < 1e-12


@pytest.mark.parametrize(("load", "buckles"), [(0.9, False), (1.1, True)])
def test_a_straight_strut_buckles_only_over_eulers_load(load, buckles):
    """The unknowns are the angles of 60 links, and the straight strut has no gradient."""
    critical = 2 - 2 * np.cos(np.pi / 61)

    def fun(angles):
        bends = np.diff(angles, prepend=0, append=0)
        value = bends @ bends / 2 + load * critical * np.cos(angles).sum()
        return value, -np.diff(bends) - load * critical * np.sin(angles)

    result = minimize(fun, np.zeros(60))
    assert result.success
    assert (abs(result.x).max() > 0.5) == buckles


def test_a_gradient_of_the_wrong_sign_is_no_success():
    result = minimize(lambda x: (x @ x, -2 * x), X0)
    assert result.status == 2
    assert "Check that the gradient is right" in result.message


def test_it_needs_fewer_evaluations_than_l_bfgs_with_as_many_pairs():
    def count(case, **arguments):
        problem = build_problem("minimisation", case=case)
        norms = []

        def fun(x):
            gradient = -problem.residual(x)
            norms.append(norm(gradient))
            return problem.objective(x), gradient

        scipy.optimize.minimize(fun, problem.x0, jac=True, **arguments)
        return np.flatnonzero(np.array(norms) < 1e-5 * norms[0])[0]

    ratios = [
        count(case, method=minimize, options={"m": 3})
        / count(case, method="L-BFGS-B", options={"maxcor": 3, "ftol": 0, "gtol": 0})
        for case in (
            "p-laplacian",
            "minimal-surface",
            "logistic-regression",
            "poisson-regression",
            "hanging-net",
        )
    ]
    assert np.mean(np.log(ratios)) < 0
