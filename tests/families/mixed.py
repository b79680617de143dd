"""Models with both signed and positive parts, and maps that are solved inexactly."""

import numpy as np
from numpy.linalg import norm, solve
from scipy.sparse.linalg import gmres
from scipy.special import softmax

from .loops import Loop


def centred_normals(random):
    """EM for a mixture of two normal laws, with weights, means and variances in its rows."""
    y = np.r_[random.normal(-1.2, 1, 120), random.normal(1.2, 0.6, 80)][:, None]

    def g(x):
        shares = softmax(np.log(x[0]) - np.log(x[2]) / 2 - (y - x[1]) ** 2 / (2 * x[2]), axis=1)
        means = (shares * y).sum(0) / shares.sum(0)
        return np.stack([shares.mean(0), means, (shares * (y - means) ** 2).sum(0) / shares.sum(0)])

    return Loop(g, np.array([[0.5, 0.5], [-0.5, 0.5], [1, 1]]))


def random_effects(random):
    """EM for a mean and two variances. That between the groups may tend to 0."""
    y = random.normal(-2, 1, (12, 4)) + random.uniform(0, 0.5) * random.normal(size=(12, 1))

    def g(x):
        mean, between, within = x
        spread = 1 / (1 / between + 4 / within)
        effects = spread * (y - mean).sum(1, keepdims=True) / within
        return np.array(
            [(y - effects).mean(), (effects**2).mean() + spread, ((y - mean - effects) ** 2).mean() + spread]
        )

    return Loop(g, np.array([-1.0, 1, 1]))


def one_factor(random):
    """EM for factor analysis: a row of loadings, and one of unique variances."""
    y = np.outer(random.normal(size=80), random.normal(size=5)) + random.uniform(0.3, 1, 5) * random.normal(
        size=(80, 5)
    )
    S = np.cov(y.T)

    def g(x):
        weights = solve(np.outer(x[0], x[0]) + np.diag(x[1]), x[0])
        loadings = S @ weights / (1 - weights @ x[0] + weights @ S @ weights)
        return np.stack([loadings, S.diagonal() - loadings * (S @ weights)])

    return Loop(g, np.stack([random.normal(size=5), np.ones(5)]))


def sparse_bayes(random):
    """EM for a regression's weights and their prior variances, most of which tend to 0."""
    X = random.normal(size=(30, 8))
    y = X[:, :3] @ [2, -1.5, 1] + 0.3 * random.normal(size=30)

    def g(x):
        root = np.sqrt(x[1])
        covariance = np.outer(root, root) * np.linalg.inv(np.outer(root, root) * (X.T @ X) / 0.09 + np.eye(8))
        mean = covariance @ X.T @ y / 0.09
        return np.stack([mean, 0.97 * (mean**2 + covariance.diagonal())])

    return Loop(g, np.stack([-np.ones(8), np.ones(8)]))


def switching_lines(random):
    """EM for a mixture of three lines through 0, one of which is not needed: weights, and slopes."""
    t = random.normal(size=(150, 1))
    y = t * random.choice([-1.0, 1.5], (150, 1)) + 0.5 * random.normal(size=(150, 1))

    def g(x):
        shares = softmax(np.log(x[0]) - 2 * (y - t * x[1]) ** 2, axis=1)
        return np.stack([shares.mean(0), (shares * t * y).sum(0) / (1 + (shares * t * t).sum(0))])

    return Loop(g, np.array([np.full(3, 1 / 3), [-2, 0.2, 2]]))


def charged_species(random):
    """Concentrations beside the electric potentials that they set, which have both signs."""
    n = random.integers(5, 20)
    charges, coupling = 2 * random.normal(size=n), 2.5 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)

    def g(x):
        potentials = 0.9 * x[1] + 0.1 * solve(coupling, charges + x[0] - 1)
        return np.stack([x[0] ** 0.9 * np.exp(-0.1 * potentials), potentials])

    return Loop(g, np.stack([np.ones(n), random.normal(size=n)]))


#: Each with the entries of x that are positive.
MIXED = {
    centred_normals: np.s_[::2],
    random_effects: np.s_[1:],
    one_factor: 1,
    sparse_bayes: 1,
    switching_lines: 0,
    charged_species: 0,
}


def with_bystander(loop, level):
    """The loop on a flat x with one more entry, which has nothing to do with the others."""

    def g(x):
        return np.append(loop.g(x[:-1].reshape(np.shape(loop.x0))), (x[-1] + level) / 2)

    return g, np.append(loop.x0, 2 * level)


def _jacobi(A, b, x, rtol):
    while norm(b - A @ x) > rtol * norm(b):
        x = x + (b - A @ x) / A.diagonal()
    return x


def _newton(A, b, x, rtol):
    while norm(residual := b - A @ x - 0.1 * x**3) > rtol * norm(b):
        x = x + solve(A + 0.3 * np.diag(x**2), residual)
    return x


INNER_SOLVERS = {
    "Jacobi": _jacobi,
    "Newton": _newton,
    "GMRES": lambda A, b, x, rtol: gmres(A, b, x, rtol=rtol)[0],
}


def inexact(random, inner, rtol, steps=None):
    """Makes a Picard map whose inner solver starts from its last answer. With `steps`, it is a staircase."""
    n = random.integers(8, 30)
    A = np.diag(random.uniform(2.9, 3, n)) - np.eye(n, k=1) - np.eye(n, k=-1)
    feedback = random.uniform(0.85, 0.95)

    def make():
        last = np.zeros(n)

        def g(u):
            level = u if steps is None else np.ceil(steps * u) / steps
            last[:] = inner(A, 0.05 + feedback * np.tanh(level), last, rtol)
            return last.copy()

        return g

    return make, np.zeros(n)
