import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import solve
from aatgs_bench.problems import gallery


def jacobian(problem):
    shape = np.shape(problem.x0)
    units = np.eye(np.prod(shape)).reshape(-1, *shape)
    return np.array([(problem.residual(e) - problem.residual(0 * e)).ravel() for e in units]).T


def test_the_death_notices_give_the_published_mixture():
    problem = gallery.poisson_mixture()
    assert_allclose(solve(problem.residual, problem.x0).x, [0.3599, 1.2561, 2.6634], atol=1e-4)


def test_well_separated_gaussian_means_are_found():
    problem = gallery.gaussian_means(4, seed=0)
    assert_allclose(solve(problem.residual, problem.x0).x, [0, 4, 8], atol=0.1)


@pytest.mark.parametrize(
    ("problem", "start"),
    [  # ‖f(x_0)‖, as MINPACK's test driver prints it
        (gallery.rosenbrock(), 4.919350),
        (gallery.trigonometric(10), 0.08411753),
        (gallery.brown_almost_linear(10), 16.53022),
        (gallery.boundary_value(10), 0.02808058),
        (gallery.broyden_tridiagonal(10), 4.582576),
        (gallery.broyden_banded(10), 18.97367),
    ],
)
def test_the_standard_starts_have_their_known_residuals(problem, start):
    assert np.linalg.norm(problem.residual(problem.x0)) == pytest.approx(start, rel=1e-6)


def test_helmholtz_is_symmetric_and_indefinite():
    J = jacobian(gallery.helmholtz(8, k=8))
    assert_allclose(J, J.T, atol=1e-15)
    assert np.linalg.eigvalsh(J)[0] < 0 < np.linalg.eigvalsh(J)[-1]


@pytest.mark.parametrize("problem", [gallery.grcar(20), gallery.recirculation(6, 100)])
def test_the_others_are_not_normal(problem):
    J = jacobian(problem)
    assert np.linalg.norm(J @ J.T - J.T @ J) > 0.5
