"""SciPy's solvers do in a contest what SciPy's own calls do."""

import re

import numpy as np
import pytest
import scipy.optimize
from numpy.linalg import norm
from numpy.testing import assert_allclose

from aatgs_bench import Problem, compare

N = 100
CHAIN = 2.2 * np.eye(N) - np.eye(N, k=1) - np.eye(N, k=-1)


@pytest.fixture
def linear(tmp_path):
    """Makes the problem Ax = b, for the chain's A and a random b, each in units of its own."""

    def make(unit_of_A=1.0, unit_of_b=1.0):
        stem = tmp_path / f"{unit_of_A}_{unit_of_b}"
        np.save(f"{stem}_A.npy", unit_of_A * CHAIN)
        np.save(f"{stem}_b.npy", unit_of_b * np.random.default_rng(0).standard_normal(N))
        return {"name": "linear", "matrix": f"{stem}_A.npy", "rhs": f"{stem}_b.npy"}

    return make


@pytest.mark.parametrize("units", [(1e-12, 1), (1e12, 1), (1, 1e20), (1e-30, 1e10), (1e20, 1e-20)], ids=str)
def test_minres_and_gmres_take_as_many_steps_in_any_units(linear, units):
    usual = compare(linear(), "gmres").summary.evaluations[0]
    summary = compare(linear(*units), ["minres", "gmres"]).summary
    assert list(summary.status) == ["converged"] * 2
    assert_allclose(summary.evaluations, usual, atol=1)


@pytest.mark.parametrize("m", ["-", 4, 6, 19, 20])
def test_gmres_out_of_budget_ends_at_its_best_iterate(linear, m):
    run = compare(linear(), [{"method": "gmres", "m": m}], max_iterations=20).summary.iloc[0]
    said = float(re.search(r"smallest \|f\| was (\S+),", run.message)[1])
    assert run.evaluations == 21
    assert said == pytest.approx(run.least_residual_norm, rel=0.01)
    assert said < 0.1


@pytest.mark.parametrize("type_of_x", ["f4", "f8"])
@pytest.mark.parametrize("seed", range(6))
def test_hybr_takes_its_difference_step_from_the_precision_of_f(seed, type_of_x):
    random = np.random.default_rng(seed)
    n = random.integers(2, 20)
    weights = (random.standard_normal((n, n)) * 0.5 / n**0.5).astype("f4")
    bias = random.standard_normal(n).astype("f4")

    def f(x):
        x = x.astype("f4")
        return np.tanh(weights @ x + bias) - x

    x0 = np.ones(n, type_of_x)
    assert norm(scipy.optimize.root(f, x0).fun) < 1e-4 * norm(f(x0))
    assert compare(Problem(f, x0), "hybr", rtol=1e-4).summary.status[0] == "converged"


ROSENBROCK = Problem(lambda x: -scipy.optimize.rosen_der(x), np.zeros(6), objective=scipy.optimize.rosen)


@pytest.mark.parametrize("m", [3, 10])
def test_l_bfgs_has_the_history_of_scipys_own_call(m):
    theirs = []

    def gradient(x):
        theirs.append(norm(scipy.optimize.rosen_der(x)))
        return scipy.optimize.rosen_der(x)

    options = {"maxcor": m, "ftol": 0, "gtol": 0}
    scipy.optimize.minimize(
        scipy.optimize.rosen, np.zeros(6), jac=gradient, method="L-BFGS-B", options=options
    )
    results = compare(ROSENBROCK, [{"method": "l-bfgs", "m": m}])
    ours = results.history.residual_norm
    assert results.summary.status[0] == "converged"
    assert_allclose(ours, theirs[: len(ours)])


@pytest.mark.parametrize(
    "problem",
    [
        Problem(ROSENBROCK.residual, np.zeros(6)),
        Problem(ROSENBROCK.residual, np.zeros(6), objective=scipy.optimize.rosen, scale=3.0),
        Problem.from_map(lambda x: x / 2, np.ones(2), objective=lambda x: x @ x),
    ],
    ids=["no objective", "scale", "map"],
)
def test_l_bfgs_refuses_an_f_that_is_not_minus_the_gradient(problem):
    with pytest.warns(UserWarning, match="l-bfgs needs an objective whose gradient is -f"):
        compare(problem, ["l-bfgs", "AA[3,-]"])
