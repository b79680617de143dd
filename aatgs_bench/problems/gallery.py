"""Further test problems, as factories: `factory: aatgs_bench.problems.gallery:helmholtz`.

Each returns a `Problem` whose residual has the sign that suits a positive β. They are the held-out set for
`Auto`. "MGH" is Moré, Garbow and Hillstrom (1981), whose numbers and standard starts are used.

Example:
    >>> from aatgs_bench import solve
    >>> problem = broyden_tridiagonal(n=10)
    >>> solve(problem.residual, problem.x0).success
    True
"""

import numpy as np
import scipy.sparse
from scipy.special import softmax

from .._types import Array
from .problem import Problem


def helmholtz(n: int, k: float) -> Problem:
    """Helmholtz's equation -Δu - k²u = a point source, divided by the diagonal of the Laplacian's stencil.

    Args:
        n: The interior points a side.
        k: The wavenumber. The system is indefinite for k > π√2.
    """
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    A = (scipy.sparse.kronsum(line, line) - (k / (n + 1)) ** 2 * scipy.sparse.eye_array(n * n)).tocsr() / 4
    b = np.zeros(n * n)
    b[n // 3 * n + n // 4] = 1
    return Problem(lambda u: b - A @ u, np.zeros(n * n))


def recirculation(n: int, peclet: float) -> Problem:
    """The Jacobi iteration for -Δu + Pe w·∇u = 1, with a vortex w and upwind differences. It is not normal.

    Args:
        n: The interior points a side.
        peclet: Pe, the strength of the convection.
    """
    h = 1 / (n + 1)
    y, x = 2 * h * (np.mgrid[:n, :n] + 1) - 1
    wx = peclet * h * 2 * y * (1 - x**2)
    wy = -peclet * h * 2 * x * (1 - y**2)
    west, east, south, north = (1 + np.maximum(wind, 0) for wind in (wx, -wx, wy, -wy))

    def residual(u: Array) -> Array:
        v = np.pad(u, 1)
        around = west * v[1:-1, :-2] + east * v[1:-1, 2:] + south * v[:-2, 1:-1] + north * v[2:, 1:-1]
        return (h**2 + around) / (west + east + south + north) - u

    return Problem(residual, np.zeros((n, n)))


def grcar(n: int) -> Problem:
    """Ax = 1 for Grcar's Toeplitz matrix, a standard example of non-normality.

    Args:
        n: The number of unknowns.
    """
    A = scipy.sparse.diags_array([-1.0, 1, 1, 1, 1], offsets=[-1, 0, 1, 2, 3], shape=(n, n)).tocsr()
    return Problem(lambda x: 1 - A @ x, np.zeros(n))


def poisson_mixture() -> Problem:
    """EM for x = (p, μ₁, μ₂) on the death notices in The Times, 1910-12 (Hasselblad, 1969)."""
    days = np.array([162, 267, 271, 185, 111, 61, 27, 8, 3, 1])
    deaths = np.arange(days.size)

    def residual(x: Array) -> Array:
        weights = np.array([[x[0]], [1 - x[0]]])
        means = x[1:, None]
        shares = days * softmax(np.log(weights) + deaths * np.log(means) - means, axis=0)
        return np.array([shares[0].sum() / days.sum(), *(shares @ deaths / shares.sum(axis=1))]) - x

    return Problem(residual, np.array([0.3, 1.0, 2.5]))


def gaussian_means(separation: float, seed: int) -> Problem:
    """EM for the means of three equally likely unit Gaussians, from 10,000 draws.

    Args:
        separation: The distance between neighbouring means.
        seed: That of the draws.
    """
    random = np.random.default_rng(seed)
    data = separation * random.integers(3, size=10_000) + random.standard_normal(10_000)

    def residual(means: Array) -> Array:
        shares = softmax(-((data - means[:, None]) ** 2) / 2, axis=0)
        return shares @ data / shares.sum(axis=1) - means

    return Problem(residual, np.quantile(data, [0.1, 0.5, 0.9]))


def rosenbrock() -> Problem:
    """Rosenbrock's function, MGH 1, in the order of equations that gives the Jacobian a definite diagonal."""
    return Problem(lambda x: np.array([1 - x[0], 10 * (x[0] ** 2 - x[1])]), np.array([-1.2, 1.0]))


def trigonometric(n: int) -> Problem:
    """The trigonometric function, MGH 26.

    Args:
        n: The number of unknowns.
    """
    index = np.arange(1, n + 1)
    return Problem(lambda x: n - np.cos(x).sum() + index * (1 - np.cos(x)) - np.sin(x), np.full(n, 1 / n))


def brown_almost_linear(n: int) -> Problem:
    """Brown's almost linear function, MGH 27.

    Args:
        n: The number of unknowns.
    """
    return Problem(lambda x: np.append(n + 1 - x.sum() - x[:-1], 1 - x.prod()), np.full(n, 0.5))


def boundary_value(n: int) -> Problem:
    """The discrete boundary value problem, MGH 28.

    Args:
        n: The number of unknowns.
    """
    t = np.arange(1, n + 1) / (n + 1)
    return Problem(lambda x: np.diff(np.pad(x, 1), 2) - (x + t + 1) ** 3 / (2 * (n + 1) ** 2), t * (t - 1))


def broyden_tridiagonal(n: int) -> Problem:
    """Broyden's tridiagonal function, MGH 30.

    Args:
        n: The number of unknowns.
    """

    def residual(x: Array) -> Array:
        padded = np.pad(x, 1)
        return padded[:-2] + 2 * padded[2:] - 1 - (3 - 2 * x) * x

    return Problem(residual, np.full(n, -1.0))


def broyden_banded(n: int) -> Problem:
    """Broyden's banded function, MGH 31.

    Args:
        n: The number of unknowns.
    """
    band = scipy.sparse.diags_array([1.0] * 6, offsets=[-5, -4, -3, -2, -1, 1], shape=(n, n)).tocsr()
    return Problem(lambda x: band @ (x * (1 + x)) - x * (2 + 5 * x**2) - 1, np.full(n, -1.0))


def indefinite(n: int, shift: float) -> Problem:
    """The five-point Laplacian less a shift, scaled so that ‖A‖ is 1, with a random b.

    Args:
        n: The interior points a side.
        shift: What is taken from the diagonal. The Laplacian's eigenvalues lie between 0 and 8.
    """
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    A = (scipy.sparse.kronsum(line, line) - shift * scipy.sparse.eye_array(n * n)).tocsr()
    b = np.random.default_rng(0).standard_normal(n * n)
    size = 4 + 4 * np.cos(np.pi / (n + 1)) - shift
    return Problem(lambda x: b - A @ x / size, np.zeros(n * n))
