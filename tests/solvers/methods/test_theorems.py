"""Section 2 of the paper, on seeded linear systems."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import gmres
from systems import chain, general, iterates, stored_pairs, symmetric

from aatgs_bench import AA, AATGS, solve

pytestmark = [pytest.mark.parametrize("seed", range(4)), pytest.mark.usefixtures("each_engine")]
N = 60
SPECTRA = {
    "definite": np.linspace(0.05, 1.5, N),
    "indefinite": np.r_[np.linspace(-1, -0.2, 15), np.linspace(0.1, 1.5, N - 15)],
}


def test_full_depth_aatgs_is_full_depth_aa_also_on_a_nonlinear_problem(seed):
    ours, classical = (
        iterates(m, chain(N, seed), np.zeros(N), 15) for m in (AATGS(None, eta=np.inf), AA(None))
    )
    assert_allclose(ours, classical, atol=1e-9)


@pytest.mark.parametrize("m", [3, None])
def test_q_is_orthonormal_and_equals_minus_a_u(seed, m):
    A, b = general(N, seed)
    method = AATGS(m, eta=np.inf)
    iterates(method, lambda x: b - A @ x, np.zeros(N), 12)
    Q, U = stored_pairs(method)
    assert_allclose(Q.T @ Q, np.eye((m or 12) - 1), atol=1e-13)
    assert_allclose(Q, -A @ U, atol=1e-9)


@pytest.mark.parametrize("dtype", [float, complex])
def test_each_iterate_is_a_richardson_step_from_scipys_gmres_iterate(seed, dtype):
    A, b = general(N, seed, dtype)
    x = iterates(AATGS(None, beta=0.7, eta=np.inf), lambda x: b - A @ x, np.zeros(N, dtype), 13)
    for j in range(1, 13):
        optimal, _ = gmres(A, b, restart=j, maxiter=1, rtol=0)
        assert_allclose(x[j + 1], optimal + 0.7 * (b - A @ optimal), atol=1e-9)


@pytest.mark.parametrize("spectrum", SPECTRA)
def test_aatgs3_matches_full_depth_on_a_symmetric_system(seed, spectrum):
    A, b = symmetric(SPECTRA[spectrum], seed)
    two, three, full = (
        iterates(AATGS(m, eta=np.inf), lambda x: b - A @ x, np.zeros(N), 18) for m in (2, 3, None)
    )
    assert_allclose(three, full, atol=1e-7)
    assert abs(two - full).max() > 1e-3


def test_aatgs3_differs_from_full_depth_without_symmetry(seed):
    A, b = general(N, seed)
    three, full = (iterates(AATGS(m, eta=np.inf), lambda x: b - A @ x, np.zeros(N), 18) for m in (3, None))
    assert abs(three - full).max() > 1e-3


@pytest.mark.parametrize("beta", [0.3, 1.0])
def test_the_residuals_obey_the_bound_for_positive_definite_systems(seed, beta):
    A, b = symmetric(SPECTRA["definite"], seed)
    norms = solve(lambda x: b - A @ x, np.zeros(N), AATGS(None, beta=beta, eta=np.inf)).residual_norms
    root = np.sqrt(np.linalg.cond(A))
    rate = ((root - 1) / (root + 1)) ** np.arange(norms.size - 1)
    assert norms.size > 20
    assert (norms[1:] <= 2 * np.linalg.norm(np.eye(N) - beta * A, 2) * rate * norms[0]).all()
