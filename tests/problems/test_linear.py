"""Users' linear systems: β, the preconditioners and what `run` says."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, gmres, spilu

from aatgs_bench import Auto, solve
from aatgs_bench.problems.linear import Linear

LAPLACIAN = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(30, 30))
CONFIG = "problem: {name: linear, matrix: A.mtx}\nmethods: [auto]\n"


@pytest.mark.parametrize("factor", [1e-9, -1.0, 1e9])
def test_beta_auto_is_one_over_the_norm_with_the_right_sign(bench, write, factor):
    scipy.io.mmwrite("A.mtx", factor * LAPLACIAN)
    assert "Read A.mtx: 30 × 30, 88 entries, real, symmetric" in bench(
        "run", write("my.yaml", CONFIG + "beta: auto")
    )
    run = pd.read_parquet("results/my/summary.parquet").iloc[0]
    assert run.status == "converged"
    assert run.beta * factor == pytest.approx(1 / np.linalg.norm(LAPLACIAN.toarray(), 2), rel=0.1)


def test_a_run_that_fails_names_the_keys_to_try(bench, write):
    scipy.io.mmwrite("A.mtx", LAPLACIAN)
    output = bench("run", write("my.yaml", CONFIG + "stop: {max_iterations: 2}"))
    assert "Try more iterations" in output
    assert "beta: auto, and preconditioner: jacobi or ilu" in output


def test_jacobi_is_refused_for_a_zero_on_the_diagonal(bench, write):
    scipy.io.mmwrite("A.mtx", np.array([[1, 1], [1, 0]]))
    output = bench("run", write("my.yaml", CONFIG), "--set", "problem.preconditioner=jacobi", code=2)
    assert "0 in row 2" in output


@pytest.mark.parametrize(
    "name", ["bcsstk03", "gr_30_30", "hor_131", "olm500", "orsirr_1", "sherman5", "young1c"]
)
def test_auto_with_ilu_solves_what_gmres_solves(public, name):
    path = public / f"{name}.mtx"
    A = scipy.io.mmread(path, spmatrix=False).tocsc()
    factors, b = spilu(A), np.ones(A.shape[0], A.dtype)
    assert gmres(A, b, M=LinearOperator(A.shape, factors.solve, dtype=A.dtype), restart=30, rtol=1e-8)[1] == 0
    problem = Linear(matrix=name, preconditioner="ilu").build(0, {"matrix": path})
    y = solve(problem.residual, problem.x0, Auto(), rtol=1e-8, max_iterations=30).x
    assert np.linalg.norm(b - A @ factors.solve(y)) <= 1.01e-8 * np.linalg.norm(b)
