"""What the solver meets in other people's codes: inexact maps, rounding at 0, labels, threads and noise."""

import pickle
import subprocess
import sys

import joblib
import numpy as np
import pandas as pd
import pytest

from aatgs_bench import AA, AATGS, Auto, FixedPoint, build_problem, solve, solve_fixed_point
from tests.families.loops import scalings
from tests.families.mixed import INNER_SOLVERS, inexact

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.mark.parametrize("inner", INNER_SOLVERS)
@pytest.mark.parametrize("rtol", [1e-5, 1e-7])
@pytest.mark.parametrize("steps", [None, 20])
def test_an_inexact_map_is_solved_sooner_and_a_staircase_around_one_stays_right(inner, rtol, steps):
    for seed in range(3):
        make, x0 = inexact(np.random.default_rng(seed), INNER_SOLVERS[inner], rtol, steps)
        g, x, count = make(), x0, 1
        while not np.array_equal(image := g(x), x):
            x, count = image, count + 1
        result = solve_fixed_point(make(), x0)
        assert result.success
        assert result.x == pytest.approx(x, rel=300 * rtol)
        assert steps or result.nfev < count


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


@pytest.mark.parametrize("start", [5, 50, 300])
@pytest.mark.parametrize("unit", [1e-12, 1e-6, 1])
def test_an_equation_that_was_vast_at_the_start_must_still_hold(start, unit):
    def brown(x):
        return np.r_[x[:-1] + x.sum() - len(x) - 1, x.prod() - 1]

    result = solve(lambda x: -unit * brown(x), np.full(10, float(start)))
    assert not result.success or abs(brown(result.x)).max() < 1e-4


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


def test_the_search_for_a_stable_point_is_bounded():
    """The last entry grows by a steady factor, but would take a million steps to matter."""
    rates = np.array([0.5, 0.8, 1.0002])
    result = solve_fixed_point(
        lambda x: rates * x / (1 + x * [0, 0, 1]) + [1, 1, 0], [9, 9, 1e-200], max_iterations=5000
    )
    assert result.success
    assert result.nfev < 500


@pytest.mark.parametrize("wrap", [pd.DataFrame, np.asmatrix, lambda values: {"t": pd.DataFrame(values)}])
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_map_that_differs_on_bare_values_gets_a_warning_whose_advice_mends_it(wrap, recwarn):
    x0 = wrap([[0.1, 0.2], [0.3, 0.4]])

    def on_part(function):
        return (lambda x: {"t": function(x["t"])}) if isinstance(x0, dict) else function

    solve_fixed_point(on_part(lambda t: t / 2 + 1), x0)
    assert not [each for each in recwarn if each.category is UserWarning]
    g = on_part(lambda t: 0.1 * (t * t - t.mean()) + np.array([[1, 2], [0, 1]]))
    with pytest.warns(UserWarning, match="bare NumPy values") as caught:
        solve_fixed_point(g, x0)
    warning = caught.pop(UserWarning)
    assert warning.filename == __file__
    if not isinstance(x0, dict):
        mended = eval(str(warning.message).rpartition("as in ")[2], {"g": g, "x0": x0, "pd": pd, "np": np})
        x = wrap(solve_fixed_point(mended, x0).x)
        assert np.asarray(g(x)) == pytest.approx(np.asarray(x))


def test_a_long_solve_runs_in_a_thread_that_outlives_the_script():
    script = """
import threading, numpy as np
from aatgs_bench import solve_fixed_point
def work():
    threading.main_thread().join()
    print(solve_fixed_point(np.cos, np.zeros(300_000), "aatgs").status)
threading.Thread(target=work).start()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "converged\n"


@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
@pytest.mark.parametrize("engine", ["compiled", "portable"])
def test_a_stepper_that_was_mapped_read_only_goes_on(tmp_path, kind, engine):
    method, x = kind(engine=engine), np.linspace(0, 1, 50)
    for _ in range(4):
        x = method.step_map(x, np.cos(x))
    joblib.dump(method, tmp_path / "method")
    mapped = joblib.load(tmp_path / "method", mmap_mode="r")
    assert (
        mapped.step_map(x, np.cos(x)).tolist()
        == pickle.loads(pickle.dumps(method)).step_map(x, np.cos(x)).tolist()
    )


def test_bratu_takes_single_precision():
    problem = build_problem("bratu", n=6)
    assert solve(problem.residual, problem.x0.astype(np.float32), rtol=1e-4).success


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


def test_ever_shorter_steps_average_out_noise():
    random = np.random.default_rng(0)
    result = solve_fixed_point(
        lambda x: 2 + 0.01 * random.normal(size=3), np.zeros(3), FixedPoint(lambda j: 1 / (j + 1))
    )
    assert (result.status, result.nit) == ("max_iterations", 1000)
    assert abs(result.x - 2).max() < 4 * 0.01 / 1000**0.5


def noisy(x):
    return 1 - x + 1e-6 * np.sin(1e12 * x)


CONJUGATE = np.linspace(0.5, 0.99, 20)


@pytest.mark.parametrize(
    ("advice", "function", "x0", "given", "followed"),
    [
        (
            "Try a smaller beta",
            lambda x: -(x**3) - x,
            3.0,
            {"method": FixedPoint()},
            {"method": FixedPoint(0.05)},
        ),
        (
            "Try more iterations",
            lambda x: (1 - x) / 20,
            0.0,
            {"method": "fixed-point", "max_iterations": 50},
            {"max_iterations": 999},
        ),
        ("another beta or method", lambda x: 2 * (1 - x), 0.0, {"method": "fixed-point"}, {"method": "auto"}),
        ("accept that floor with atol", noisy, np.arange(9.0), {}, {"atol": 1e-5}),
        ("beta too small", lambda x: 2 - x, 1.0, {"method": FixedPoint(1e-20)}, {"method": FixedPoint(0.5)}),
        (
            'coefficients="real"',
            lambda z: CONJUGATE * z.conj() + 1 + 1j - z,
            np.zeros(20, complex),
            {"method": AA(20), "max_iterations": 70},
            {"method": AA(40, coefficients="real")},
        ),
    ],
)
def test_following_the_advice_of_a_message_helps(advice, function, x0, given, followed):
    first = solve(function, x0, **given)
    assert not first.success
    assert advice in first.message
    assert solve(function, x0, **given | followed).success


def test_logarithms_help_wherever_they_are_advised():
    advised = 0
    for seed in range(8):
        loop = scalings(np.random.default_rng(seed))
        first, second = (
            solve_fixed_point(loop.g, loop.x0, max_iterations=99, positive=p) for p in (False, True)
        )
        if "try positive=True" in first.message:
            advised += 1
            assert second.success or second.residual_norms.min() < 1e-3
    assert advised > 1


def test_any_root_is_sooner_where_the_fixed_points_are_not_isolated():
    def g(x):
        return np.maximum(x, 0.9 * np.tanh(x) + 0.3)

    first = solve_fixed_point(g, np.zeros(1))
    assert 'Auto(seek="any")' in first.message
    assert solve_fixed_point(g, np.zeros(1), Auto(seek="any")).nfev < first.nfev


def test_logarithms_are_not_advised_for_entries_that_tend_to_0():
    assert (
        "positive"
        not in solve_fixed_point(
            lambda p: p**2 / (p @ p), [0.4, 0.6], "fixed-point", rtol=0, max_iterations=7
        ).message
    )
