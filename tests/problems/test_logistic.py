"""Logistic regression on users' data."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from aatgs_bench import solve
from aatgs_bench.problems.logistic import Logistic


def build(path, **parameters):
    return Logistic(data=path.name, **parameters).build(0, {"data": path.resolve()})


def libsvm(labels, columns, values):
    rows = zip(labels, columns, values, strict=True)
    return "".join(f"{y} {' '.join(map('{}:{}'.format, indices, row))}\n" for y, indices, row in rows)


def test_a_constant_column_changes_nothing(write):
    rows = ["1.5,-2,0", "0.25,0,1", "3,40,1"]
    problems = [
        build(write(f"data{prefix}", "\n".join(prefix + row for row in rows))) for prefix in ("", "0.1,")
    ]
    assert_allclose(
        *(solve(p.residual, p.x0, "fixed-point", max_iterations=9).residual_norms for p in problems)
    )


def test_sparse_data_gives_the_loss_of_the_standardised_dense_data(write):
    random = np.random.default_rng(0)
    columns = np.sort(np.argsort(random.random((200, 30)))[:, :3])
    values, labels, theta = random.normal(3, 1, (200, 3)), random.choice([-1, 1], 200), random.normal(size=30)
    dense = np.zeros((200, 30))
    np.put_along_axis(dense, columns, values, axis=1)
    signed = labels[:, None] * (dense - dense.mean(axis=0)) / dense.std(axis=0, ddof=1)
    problem = build(write("data", libsvm(labels, columns + 1, values)))
    assert problem.metrics["loss"](theta) == pytest.approx(
        np.log1p(np.exp(-signed @ theta)).mean() + theta @ theta / 200
    )
    assert_allclose(
        problem.residual(theta), signed.T @ (1 / (1 + np.exp(signed @ theta))) / 200 - theta / 100
    )


def test_sparse_data_stays_sparse(write):
    import scipy.sparse, scipy.special  # noqa: E401, F401, I001  (their import is not to be counted)

    n = 5000
    path = write("data", libsvm(np.arange(n) % 2, np.arange(2 * n).reshape(n, 2), np.ones((n, 2))))
    tracemalloc.start()
    problem = build(path)
    problem.residual(problem.x0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * 2 * n / 20


def assert_auto_reaches_the_minimum(problem):
    loss = problem.metrics["loss"]
    best = minimize(loss, problem.x0, jac=lambda x: -problem.residual(x), tol=1e-12)
    result = solve(problem.residual, problem.x0, rtol=1e-8)
    assert result.success
    assert loss(result.x) == pytest.approx(best.fun, rel=1e-6)


def test_auto_does_not_cycle_on_three_separable_samples(write):
    assert_auto_reaches_the_minimum(build(write("data", "a,b,c,y\n1.5,2,3,yes\n2.5,1,4,no\n0.5,3,1,yes\n")))


def test_auto_reaches_the_minimum_on_the_banknotes(public):
    assert_auto_reaches_the_minimum(build(public / "banknote_authentication.csv", **{"lambda": 1e-4}))
