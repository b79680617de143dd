"""Proximal gradient steps, which are not smooth. Parikh and Boyd (2014), Found. Trends Optim. 1, 127-239."""

from functools import partial

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from ..._types import Array
from ..problem import Problem
from .family import Family


def lasso(random: Generator, rows: int, columns: int, correlation: float, penalty: float) -> Problem:
    """Iterative soft thresholding. `penalty` is a share of the least one that makes the answer 0."""
    A = random.standard_normal((rows, columns))
    for k in range(1, columns):
        A[:, k] = correlation * A[:, k - 1] + np.sqrt(1 - correlation**2) * A[:, k]
    truth = random.standard_normal(columns) * (random.random(columns) < 0.1)
    b = A @ truth + 0.1 * random.standard_normal(rows)
    weight = penalty * abs(b @ A).max()
    step = 1 / norm(A, 2) ** 2

    def g(x: Array) -> Array:
        descended = x + step * ((b - A @ x) @ A)
        return np.sign(descended) * np.maximum(abs(descended) - step * weight, 0)

    return Problem.from_map(
        g, np.zeros(columns), objective=lambda x: norm(b - A @ x) ** 2 / 2 + weight * norm(x, 1)
    )


def nonnegative_least_squares(random: Generator) -> Problem:
    """Projected gradient steps, for a matrix with one dominant singular value."""
    A = random.random((150, 80))
    b = A @ random.standard_normal(80).clip(0) + 0.3 * random.standard_normal(150)
    step = 1 / norm(A, 2) ** 2
    return Problem.from_map(
        lambda x: np.maximum(x + step * ((b - A @ x) @ A), 0),
        np.zeros(80),
        objective=lambda x: norm(b - A @ x) ** 2 / 2,
        bounds=(0.0, None),
    )


FAMILIES = (
    Family(
        "prox-grad",
        13,
        {
            "ista-80x200": partial(lasso, rows=80, columns=200, correlation=0.3, penalty=0.02),
            "ista-150x100": partial(lasso, rows=150, columns=100, correlation=0.9, penalty=0.005),
            "nnls": nonnegative_least_squares,
        },
    ),
)
