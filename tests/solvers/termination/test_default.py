"""With no tolerance given, success means solved and failure means failed."""

from functools import partial
from itertools import count

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from systems import general

from aatgs_bench import AA, AATGS, Auto, FixedPoint, solve, solve_fixed_point
from aatgs_bench.problems.bratu import Bratu
from aatgs_bench.problems.field.cases import CASES
from aatgs_bench.problems.h_equation import HEquation
from aatgs_bench.problems.lennard_jones import LennardJones

C = np.linspace(0.1, 0.9, 50)
ROOT = np.array([brentq(lambda x, c=c: c * np.cos(x) - x, 0, 1, xtol=1e-16) for c in C])
METHODS = ["auto", "AA[5,-]", "AATGS[3,-]"]


def g(x):
    return C * np.cos(x)


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_costs_no_more_than_a_cold_one(method):
    cold = solve_fixed_point(g, np.zeros(50), method)
    warm, exact = (solve_fixed_point(g, x0, method) for x0 in (cold.x, ROOT))
    assert cold.success and warm.success and exact.success
    assert warm.nfev <= cold.nfev
    unchecked = partial(solve_fixed_point, g, np.zeros(50), method, check_isolated=False)
    assert unchecked().nfev <= unchecked(rtol=1e-8).nfev + 3
    assert exact.nfev <= 2


def test_implicit_euler_steps_all_converge_on_the_way_to_a_steady_state():
    u, counts = np.zeros(50), []
    for _ in range(150):
        result = solve_fixed_point(lambda v, u=u: u + 0.3 * (g(v) - v), u)
        assert result.success
        u = result.x
        counts.append(result.nfev)
    assert np.mean(counts) < 6
    assert_allclose(u, ROOT, rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", [np.float32, np.float64])
def test_single_precision_converges_to_what_it_allows(method, start):
    result = solve_fixed_point(lambda x: g(x).astype(np.float32), np.zeros(50, start), method)
    assert result.success
    assert result.nfev < 20
    assert_allclose(result.x, ROOT, atol=2e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [1e-6, 1e-4])
def test_noise_ends_as_stalled_with_the_best_x(method, level):
    random = np.random.default_rng(0)
    result = solve_fixed_point(lambda x: g(x) + level * random.standard_normal(50), np.zeros(50), method)
    assert (result.status, result.success) == ("stalled", False)
    assert result.nfev < 150
    assert f"{norm(result.fun):.3g}" in result.message
    assert_allclose(result.x, ROOT, atol=10 * level)


def test_a_given_tolerance_keeps_its_test_and_its_whole_budget():
    assert solve_fixed_point(g, ROOT + 1e-15, rtol=1e-8, max_iterations=30).status != "converged"
    random = np.random.default_rng(0)
    result = solve_fixed_point(lambda x: g(x) + 1e-6 * random.standard_normal(50), np.zeros(50), atol=1e-9)
    assert (result.status, result.nfev) == ("max_iterations", 1001)


@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
@pytest.mark.parametrize("x0", [1e2, 1e4, -1e6])
def test_a_poor_start_does_not_loosen_the_test(kind, x0):
    """A test relative to the first residual would pass at 100 from the last start."""
    result = solve(lambda x: 8 - x**3, x0, kind(beta=0.1 / x0**2))
    assert result.success
    assert result.x == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "rootless",
    [
        lambda x: x + 1 + 0.1 * np.sin(x),
        lambda x: x + np.exp(-abs(x)),
        lambda x: np.hypot(x, 1),
        lambda x: x + 1 / (1 + x * x),
    ],
)
def test_a_map_with_no_fixed_point_has_no_success(method, rootless):
    assert not solve_fixed_point(rootless, 0.5, method).success


@pytest.mark.parametrize("method", METHODS)
def test_a_root_at_zero_is_found(method):
    result = solve_fixed_point(lambda x: C * np.sin(x), np.ones(50), method)
    assert result.success
    assert abs(result.x).max() < 1e-8


@pytest.mark.parametrize("seed", range(300))
def test_whenever_there_is_success_x_is_right(seed):
    random = np.random.default_rng(seed)
    n, dtype = random.choice([1, 3, 30]), np.dtype("dfD"[seed % 3])
    unit = 10.0 ** random.integers(-12, 13)
    A, root = general(n, seed, complex if dtype.kind == "c" else float)
    A = np.eye(n) + (A - np.eye(n)) * 0.7 / norm(A - np.eye(n), 2)
    has_root, bend, root = seed % 4 > 0, random.uniform(0, 0.25), root * (seed % 7 > 0)

    def residual(x):
        error = x / unit - root
        drift = -A @ error - bend * np.sin(error.real) if has_root else 1 + bend * np.sin(error.real)
        return (unit * drift).astype(dtype)

    x0 = (unit * (root + 10.0 ** random.uniform(-12, 4) * random.standard_normal(n))).astype(dtype)
    method = [Auto(), AA(), AATGS()][random.integers(3)]
    with np.errstate(all="ignore"):
        if seed % 2:
            result = solve(residual, x0, method, max_iterations=300)
        else:
            result = solve_fixed_point(lambda x: x + residual(x), x0, method, max_iterations=300)
    assert result.success == has_root or (has_root and not isinstance(method, Auto))
    if result.success:
        size = norm(root) or norm(x0 / unit)
        assert norm(result.x / unit - root) <= (1e-4 if dtype == np.float32 else 2e-6) * size


@pytest.mark.parametrize(
    "spec",
    [Bratu(n=100), Bratu(n=60, alpha=20.0), HEquation(n=100, omega=1.0), LennardJones(), *CASES],
    ids=lambda spec: spec if isinstance(spec, str) else spec.name,
)
def test_a_plateau_is_not_a_stall(spec):
    problem = CASES[spec].build(spec, 0) if isinstance(spec, str) else spec.build(0, {})
    driver, function = (solve_fixed_point, problem.map) if problem.map else (solve, problem.residual)
    with np.errstate(all="ignore"):
        result = driver(function, problem.x0, Auto(problem.beta or spec.beta), max_iterations=3000)
    # With other rounding, the scale mixture can take longer than that.
    assert result.status == "converged" or (spec, result.status) == ("scale-mixture", "max_iterations")


def test_until_replaces_the_default_test_and_its_x_is_returned():
    seen, calls = [], count()
    result = solve_fixed_point(
        g, ROOT, until=lambda it: seen.append(it.x.copy()) or np.bool_(next(calls) == 1)
    )
    assert (result.status, result.nfev) == ("converged", 2)
    assert result.x.tolist() == seen[-1].tolist()


def test_fun_is_the_residual_at_x():
    for budget in (2, 100):
        result = solve_fixed_point(g, np.zeros(50), max_iterations=budget)
        assert_allclose(result.fun, g(result.x) - result.x, atol=1e-16)


def test_a_root_is_accepted_after_a_vast_excursion():
    class Wanders:
        def reset(self):
            self.points = [1e30, 3.0, 1e40, 5.0, 2.0]

        def step(self, x, f):
            return self.points.pop(0) if self.points else x + f

    assert solve(lambda x: np.tanh(2 - x), 9.0, Wanders()).success


@pytest.mark.parametrize("seed", range(6))
def test_a_root_at_0_costs_less_than_the_plain_loop_though_g_rounds(seed):
    random = np.random.default_rng(seed)
    A = np.diag(random.uniform(0.8, 0.96, 6)) + 0.005 * random.normal(size=(6, 6))
    x = x0 = 3 * random.normal(size=6)
    count = 0
    while abs(x).max() > 1e-8:
        x, count = A @ x, count + 1
    result = solve_fixed_point(lambda x: np.log(7 * np.exp(A @ x)) - np.log(7), x0)
    assert result.success
    assert abs(result.x).max() < 1e-12
    assert result.nfev < count


def test_a_tiny_root_is_not_taken_for_0():
    assert solve_fixed_point(lambda x: 0.9 * x + [1e-15, 2e-15], [1.0, 1.0]).x == pytest.approx(
        [1e-14, 2e-14], rel=1e-6, abs=0
    )


def test_ever_shorter_steps_average_out_noise():
    random = np.random.default_rng(0)
    result = solve_fixed_point(
        lambda x: 2 + 0.01 * random.normal(size=3), np.zeros(3), FixedPoint(lambda j: 1 / (j + 1))
    )
    assert (result.status, result.nit) == ("max_iterations", 1000)
    assert abs(result.x - 2).max() < 4 * 0.01 / 1000**0.5


@pytest.mark.parametrize("seed", range(5))
def test_a_root_at_0_of_a_linear_map_takes_a_few_dozen_evaluations(seed):
    rates = np.random.default_rng(seed).uniform(-0.9, 0.95, 6)
    result = solve_fixed_point(lambda x: rates * x, np.ones(6))
    assert result.success
    assert result.nfev <= 50
