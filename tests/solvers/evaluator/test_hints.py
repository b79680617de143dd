"""args, scale, bounds and objective."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import nnls
from systems import chain, symmetric

from aatgs_bench import solve, solve_fixed_point

pytestmark = [
    pytest.mark.usefixtures("each_engine"),
    pytest.mark.parametrize("method", ["auto", "AA[5,-]", "AATGS[3,-]"]),
]


def test_args_reach_the_function(method):
    assert solve(lambda x, a, b: a - b * x, 0.0, method, args=(3, 0.5)).x == pytest.approx(6)


def test_scale_makes_a_small_block_count(method):
    sizes, rates = {"p": 1e5, "c": 1e-6}, {"p": np.full(3, 0.1), "c": np.linspace(0.9, 0.99, 4)}

    def g(x):
        return {key: sizes[key] + rates[key] * (x[key] - sizes[key]) for key in x}

    result = solve_fixed_point(g, {"p": np.zeros(3), "c": np.zeros(4)}, method, scale=sizes)
    assert result.success
    for key, size in sizes.items():
        assert_allclose(result.x[key], size, rtol=1e-6)


def test_scale_is_a_change_of_units(method):
    f, scale = chain(30), 2.0 ** np.arange(-15, 15)
    scaled = solve(lambda x: scale * f(x / scale), np.zeros(30), method, scale=scale)
    assert_allclose(scaled.residual_norms, solve(f, np.zeros(30), method).residual_norms, rtol=1e-12)


def test_f_is_never_called_outside_the_bounds(method):
    successes = 0
    for seed in range(5):
        A, b = symmetric(np.linspace(0.05, 1, 12), seed)

        def projected_gradient(x, A=A, b=b):
            assert x.min() >= 0
            return np.maximum(x - A @ (A @ x - b), 0)

        result = solve_fixed_point(
            projected_gradient, np.ones(12), method, bounds=(0, None), max_iterations=3000
        )
        if result.success:
            successes += 1
            assert_allclose(result.x, nnls(A, b)[0], atol=1e-4)
    assert successes >= (5 if method == "auto" else 2)


def test_a_point_that_is_stuck_on_a_bound_is_not_success(method):
    result = solve(lambda x: 2 - x, np.zeros(3), method, bounds=(None, [1, 5, 5]))
    assert not result.success
    assert "no root within the bounds" in result.message


@pytest.mark.parametrize("seed", range(5))
def test_no_step_raises_the_objective(method, seed):
    def energy(x):
        return np.sum((x**2 - 1) ** 2) / 4

    values, x0 = [], np.random.default_rng(seed).uniform(-0.3, 0.3, 6)
    result = solve_fixed_point(
        lambda x: x + 0.2 * (x - x**3), x0, method, rtol=1e-8, objective=energy,
        callback=lambda it: values.append(energy(it.x)),
    )  # fmt: skip
    assert np.diff(values).max() <= 1e-12
    assert result.success


@pytest.mark.parametrize(
    ("hint", "message"),
    [
        ({"scale": 0}, "scale must be positive"),
        ({"scale": [1, 2]}, r"scale has shape \(2,\), which cannot be broadcast"),
        ({"bounds": (1, 2)}, "x0 is outside the bounds"),
        ({"bounds": (1, -1)}, "no lower bound above its upper"),
        ({"bounds": [(0, 1)] * 3}, r"bounds must be \(lower, upper\)"),
        ({"objective": np.sin}, "objective must return one real number"),
        ({"objective": True}, r"must return \(g\(x\), the objective\)"),
        ({"positive": "yes"}, "positive must be True or False"),
        ({"until": lambda it: it.residual_norm}, "until must return True or False"),
    ],
)
def test_a_bad_hint_is_named(method, hint, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve_fixed_point(np.cos, np.zeros(3), method, **hint)


@pytest.mark.parametrize("seed", range(3))
def test_a_function_that_returns_the_objective_reaches_the_same_iterates(method, seed):
    def g(x):
        return x + 0.2 * (x - x**3)

    def energy(x):
        energies.append(np.sum((x**2 - 1) ** 2) / 4)
        return energies[-1]

    energies, x0 = [], np.random.default_rng(seed).uniform(-0.3, 0.3, 6)
    apart = solve_fixed_point(g, x0, method, rtol=1e-8, objective=energy)
    assert apart.nobj == len(energies)
    joint = solve_fixed_point(lambda x: (g(x), energy(x)), x0, method, rtol=1e-8, objective=True)
    assert (joint.x.tolist(), joint.nobj) == (apart.x.tolist(), 0)
    assert joint.nfev == len(energies) - apart.nobj == apart.nobj
    for budget in range(12):  # a trial that is refused counts too
        cut_short = solve_fixed_point(
            lambda x: (g(x), energy(x)), x0, method, max_iterations=budget, objective=True
        )
        assert cut_short.nfev == budget + 1
        assert_allclose(cut_short.fun, g(cut_short.x) - cut_short.x)
