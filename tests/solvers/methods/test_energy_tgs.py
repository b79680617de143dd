"""EnergyTGS, as a method like the others."""

import pickle
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import rosen, rosen_der
from scipy.sparse.linalg import cg

from aatgs_bench import EnergyTGS, Problem, compare, solve, solve_fixed_point

CURVATURES = np.geomspace(1e-3, 1, 200)


def downhill(x):
    return -rosen_der(x)


def stepped(method, f, x, steps, objective=None):
    for _ in range(steps):
        x = method.step(x, f(x), objective and objective(x))
    return x


@pytest.mark.parametrize("beta", [1, 10, 100])
@pytest.mark.parametrize("m", [2, 3, None])
def test_on_a_quadratic_it_keeps_up_with_conjugate_gradients(m, beta):
    b = np.random.default_rng(0).standard_normal(200)
    iterates = []
    cg(np.diag(CURVATURES), b, rtol=1e-8, callback=iterates.append)
    result = solve(lambda x: b - CURVATURES * x, 0 * b, EnergyTGS(m, beta), rtol=1e-8)
    assert result.success
    assert result.nfev < 1.3 * len(iterates)


@pytest.mark.parametrize("objective", [rosen, None])
@pytest.mark.parametrize("seed", range(4))
def test_it_finds_a_minimum_with_or_without_the_objective(seed, objective):
    x0 = np.random.default_rng(seed).uniform(0, 2, 6)
    result = solve(downhill, x0, EnergyTGS(beta=1e-3), objective=objective)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-4)


def test_it_turns_away_from_a_maximum():
    assert_allclose(solve(lambda x: x - x**3, [0.1, -0.2], "energy-tgs").x, [1, -1], atol=1e-6)


@pytest.mark.parametrize("objective", [rosen, None])
def test_step_and_solve_visit_the_same_points(objective):
    visited = []
    x0 = np.array([-1.2, 1, 0.5])
    method = EnergyTGS(beta=0.1)
    solve(
        downhill, x0, method, objective=objective, rtol=1e-8, callback=lambda it: visited.append(it.x.copy())
    )
    assert_allclose(stepped(EnergyTGS(beta=0.1), downhill, x0, 20, objective), visited[20])


def test_it_steps_back_from_a_nan():
    def f(x):
        return np.where(x > 0, 1 / x - [1, 30], np.nan)

    assert_allclose(solve(f, np.ones(2), EnergyTGS(beta=10)).x, [1, 1 / 30], rtol=1e-6)
    assert_allclose(stepped(EnergyTGS(beta=10), f, np.ones(2), 80), [1, 1 / 30], rtol=1e-6)


def test_a_loop_that_goes_on_past_the_minimum_stays_there():
    assert_allclose(stepped(EnergyTGS(beta=1e-3), downhill, np.zeros(3), 1500, rosen), 1, atol=1e-10)


def test_a_negative_beta_takes_the_gradient_itself():
    x0 = np.zeros(3)
    expected = stepped(EnergyTGS(beta=1e-2), downhill, x0, 15, rosen)
    assert_array_equal(stepped(EnergyTGS(beta=-1e-2), rosen_der, x0, 15, rosen), expected)


def test_a_complex_unknown_is_two_real_ones():
    def f(z):
        return downhill(z.view(float)).view(complex)

    expected = stepped(EnergyTGS(beta=1e-2), downhill, np.zeros(4), 12)
    assert_allclose(stepped(EnergyTGS(beta=1e-2), f, np.zeros(2, complex), 12).view(float), expected)


def test_it_takes_a_gradient_step_as_a_map():
    result = solve_fixed_point(lambda x: x + 1 - CURVATURES * x, np.zeros(200), EnergyTGS())
    assert result.success
    assert_allclose(result.x, 1 / CURVATURES, rtol=1e-4)


def test_it_keeps_within_bounds():
    def f(x):
        assert (x >= 0.01).all()
        return 1 / x - [1, 30]

    assert_allclose(solve(f, np.ones(2), EnergyTGS(), bounds=(0.01, None)).x, [1, 1 / 30], rtol=1e-6)


@pytest.mark.parametrize("objective", [rosen, None])
@pytest.mark.parametrize("bounds", [None, (-1.3, 1.05)], ids=str)
def test_a_contest_runs_it_as_solve_does(bounds, objective):
    """Another method's steps would be put through a line search, whose trials count as no evaluation."""
    x0 = np.array([-1.2, 1, 0.5])
    hints = {"bounds": bounds, "objective": objective}
    alone = solve(downhill, x0, EnergyTGS(beta=0.1), rtol=1e-8, **hints)
    contest = compare(Problem(downhill, x0, beta=0.1, **hints), "energy-tgs", rtol=1e-8)
    assert alone.success
    assert_array_equal(contest.history.residual_norm, alone.residual_norms[: len(contest.history)])


def test_it_can_be_pickled_between_steps():
    method = EnergyTGS(beta=1e-2)
    x = stepped(method, downhill, np.zeros(4), 8, rosen)
    copied = pickle.loads(pickle.dumps(method))
    assert_array_equal(stepped(copied, downhill, x, 8, rosen), stepped(method, downhill, x, 8, rosen))


@pytest.mark.parametrize("dtype", ["float64", "float32", "complex128"])
@pytest.mark.parametrize("name", ["array_api_strict", "torch", "jax.numpy"])
def test_it_works_in_any_array_library(name, dtype):
    xp = pytest.importorskip(name)
    if name == "jax.numpy":
        pytest.importorskip("jax").config.update("jax_enable_x64", True)
    target = xp.asarray([[1.0, 2], [3, 4]], dtype=getattr(xp, dtype))

    def f(x):
        assert (type(x), x.dtype) == (type(target), target.dtype)
        return target + target**3 - x - x**3

    assert_allclose(np.from_dlpack(solve(f, 0 * target, EnergyTGS(xp=xp)).x), [[1, 2], [3, 4]], rtol=1e-3)
    assert_allclose(np.from_dlpack(stepped(EnergyTGS(xp=xp), f, 0 * target, 40)), [[1, 2], [3, 4]], rtol=1e-3)


def test_two_ranks_retrace_the_whole_solve():
    pytest.importorskip("mpi4py")
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or pytest.skip("no mpiexec")
    script = Path(__file__).with_name("energy_ranks.py")
    subprocess.run([launcher, "-n", "2", sys.executable, "-m", "mpi4py", script], check=True, timeout=120)


@pytest.mark.parametrize("m", [3, 10])
def test_it_holds_2m_vectors_and_a_few_more(m):
    curvatures = np.linspace(1e-3, 1, 50_000)
    held = []

    def f(x):
        held.append(tracemalloc.get_traced_memory()[0] / x.nbytes)
        return 1 - curvatures * x

    stepped(EnergyTGS(m), lambda x: 1 - curvatures * x, 0 * curvatures, 3)  # loads what it needs
    tracemalloc.start()
    stepped(EnergyTGS(m), f, 0 * curvatures, 2 * m + 5)
    tracemalloc.stop()
    assert 2 * m < max(held) < 2 * m + 5
