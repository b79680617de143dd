import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from systems import iterates, symmetric

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point
from aatgs_bench.problems.bratu import Bratu
from aatgs_bench.problems.h_equation import HEquation
from aatgs_bench.problems.lennard_jones import LennardJones
from aatgs_bench.solvers.auto.backtracking import MAX_TRIES
from tests.families.loops import agrees, overlapping_normals, plain_limit
from tests.families.mixed import INNER_SOLVERS, inexact


def arctan_map(x):
    return x - 0.5 * np.arctan(x)


def minus_log(x):
    with np.errstate(invalid="ignore"):
        return -np.log(x)


def test_auto_recovers_where_the_secant_method_runs_off():
    unguarded = iterates(AATGS(1, eta=np.inf), lambda x: arctan_map(x) - x, 10.0, 30)
    assert abs(unguarded).max() > 1e6
    result = solve_fixed_point(arctan_map, 10.0)
    assert result.success
    assert abs(result.x) < 1e-7


def test_auto_returns_into_the_domain_and_counts_those_evaluations():
    assert solve(minus_log, 5.0, AATGS(1)).status == "non_finite"
    calls = []
    result = solve(lambda x: calls.append(x) or minus_log(x), 5.0)
    assert result.x == pytest.approx(1)
    assert min(calls) < 0
    assert result.nfev == len(calls) == result.residual_norms.size


def test_auto_gives_up_on_a_function_that_stays_undefined():
    values = iter([1.0, 0.5])
    result = solve(lambda x: next(values, np.nan), 0.0)
    assert (result.status, result.x) == ("non_finite", 1)
    assert result.nfev <= MAX_TRIES + 5  # and the checkpoint, and the last good point


def test_auto_does_not_restart_on_a_symmetric_system():
    A, b = symmetric(np.linspace(1e-3, 1, 300), 0)
    auto, unrestarted, paper = (
        solve(lambda x: b - A @ x, np.zeros(300), method) for method in (Auto(), AATGS(eta=np.inf), AATGS())
    )
    assert auto.nit <= 1.1 * unrestarted.nit < paper.nit


@pytest.mark.parametrize("spec", [Bratu(n=30, alpha=20.0), HEquation(n=50, omega=1.0), LennardJones(cells=2)])
@pytest.mark.parametrize("scale", [2.0**-20, 2.0**20])
def test_the_history_does_not_depend_on_units(spec, scale):
    problem = spec.build(0, {})
    f, x0 = problem.residual, problem.x0
    plain = solve(f, x0, Auto(spec.beta))
    assert plain.success
    for scaled in (
        solve(lambda x: scale * f(x), x0, Auto(spec.beta / scale)),
        solve(lambda x: scale * f(x / scale), scale * x0, Auto(spec.beta)),
    ):
        assert_allclose(scaled.residual_norms, scale * plain.residual_norms, rtol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_auto_ends_at_a_minimum_of_the_lennard_jones_energy(seed):
    problem = LennardJones().build(seed, {})
    x = solve(problem.residual, problem.x0, Auto(LennardJones.beta)).x
    hessian = [(problem.residual(x - h) - problem.residual(x + h)) / 2e-5 for h in 1e-5 * np.eye(x.size)]
    curvatures = np.linalg.eigvalsh(hessian)
    assert_allclose(curvatures[:6], 0, atol=1e-4)  # the rigid motions
    assert curvatures[6] > 1


@pytest.mark.parametrize("seed", range(20))
def test_a_map_goes_where_its_plain_iteration_goes(seed):
    random = np.random.default_rng(seed)
    gain, x0 = random.uniform(1.05, 3), (-1) ** seed * 10 ** random.uniform(-10, 0)
    expected = np.sign(x0) * brentq(lambda m: np.tanh(gain * m) - m, 0.01, 1)
    assert solve_fixed_point(lambda m: np.tanh(gain * m), x0).x == pytest.approx(expected, rel=1e-6)


def test_seek_any_takes_the_nearest_root_even_if_it_repels():
    assert solve_fixed_point(lambda m: np.tanh(1.5 * m), 0.1, Auto(seek="any")).x == pytest.approx(
        0, abs=1e-8
    )
    assert solve(lambda x: x**2 - 2, 1.0).x == pytest.approx(2**0.5)
    assert iterates(Auto(), lambda x: x**2 - 2, 1.0, 20)[-1] == pytest.approx(2**0.5)


@pytest.mark.parametrize("slopes", [[-3], [-5, 0.5, -1.5], [1.5, 0.2, 3], np.linspace(-20, 0.9, 30)])
def test_a_map_whose_plain_iteration_diverges_is_still_solved(slopes):
    result = solve_fixed_point(lambda x: slopes * x + 1, np.zeros(len(slopes)))
    assert result.success
    assert_allclose(result.x, 1 / (1 - np.array(slopes)), rtol=1e-5)


@pytest.mark.parametrize(("n", "memory", "most"), [(100, 3, 3), (100, None, 20), (5000, None, 5)])
def test_memory_caps_the_pairs_and_long_vectors_get_few(n, memory, most):
    method, x, rates, used = Auto(memory=memory), np.zeros(n), np.linspace(1e-3, 1, n), []
    for _ in range(40):
        x = method.step(x, 1 - rates * x)
        used.append(method._run.window.pairs + 1)
    assert max(used) == most


@pytest.mark.parametrize(
    ("n", "alpha", "lam", "beta"), [(40, 20, 1, 0.25), (60, 10, 3, 0.25), (50, 40, 5, 1), (100, 5, 1, 0.25)]
)
def test_auto_is_near_the_best_tuned_method_on_convective_bratu(n, alpha, lam, beta):
    problem = Bratu(n=n, alpha=float(alpha), **{"lambda": float(lam)}).build(0, {})
    tuned = [AA(5, 20, beta), *(AATGS(m, beta=beta, eta=eta) for m in (3, 5) for eta in (1e3, np.inf))]
    auto, *others = (solve(problem.residual, problem.x0, each, rtol=1e-8) for each in (Auto(beta), *tuned))
    assert auto.success
    assert auto.nfev <= 1.6 * min(other.nfev for other in others if other.success)


@pytest.mark.parametrize(("drift", "deepens"), [(0.0, False), (0.4, True)])
def test_the_default_window_deepens_only_without_symmetry(drift, deepens):
    method, x, rates, used = Auto(), np.zeros(5000), np.linspace(0.5, 1, 5000), []
    b = np.random.default_rng(0).standard_normal(5000)
    for _ in range(12):
        x = method.step(x, b - rates * x + drift * np.roll(x, 1))
        used.append(method._run.window.pairs + 1)
    assert (max(used) > 5) == deepens


@pytest.mark.parametrize("inner", INNER_SOLVERS)
@pytest.mark.parametrize("seed", range(4))
def test_once_g_has_repeated_its_value_that_value_is_tried(inner, seed):
    make, x0 = inexact(np.random.default_rng(seed), INNER_SOLVERS[inner], 1e-5)
    g, method, x, images = make(), Auto(), x0, [None]
    while not np.array_equal(image := g(x), images[-1]):
        x = method.step_map(x, image)
        images.append(image)
    np.testing.assert_array_equal(method.step_map(x, image), image)


def test_a_constant_map_is_still_accelerated_if_its_plain_step_is_damped():
    assert solve_fixed_point(lambda _: np.ones(3), np.zeros(3), Auto(0.01), rtol=1e-8).nfev < 9


@pytest.mark.slow
@np.errstate(all="ignore")
def test_em_mostly_ends_where_em_would():
    loops = [overlapping_normals(np.random.default_rng(seed)) for seed in range(40)]
    limits = [plain_limit(loop, 3000)[0] for loop in loops]
    answers = [solve_fixed_point(loop.g, loop.x0, max_iterations=5000).x for loop in loops]
    settled = [solve_fixed_point(loop.g, limit).x for loop, limit in zip(loops, limits, strict=True)]
    assert sum(not agrees(*run) for run in zip(loops, answers, settled, strict=True)) <= 4
