"""Statistical fits to generated data."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..._types import Array
from .energy import Energy, Instance

SAMPLES = 300
FEATURES = 100
RIDGE = 1e-4


def logistic_regression(random: Generator) -> Instance:
    """Classes that a plane nearly separates."""
    X = 4 * _correlated_features(random)
    labels = np.sign(X @ random.standard_normal(FEATURES) + random.logistic(size=SAMPLES))

    def loss(scores: Array) -> tuple[Array, Array]:
        margins = labels * scores
        return np.logaddexp(0, -margins), -labels * np.exp(-np.logaddexp(0, margins))

    return _ridge_fit(X, loss), np.zeros(FEATURES)


def poisson_regression(random: Generator) -> Instance:
    """Counts with a logarithmic link, so a long step overflows."""
    X = _correlated_features(random)
    counts = random.poisson(3 * np.exp(X @ random.standard_normal(FEATURES)))

    def loss(scores: Array) -> tuple[Array, Array]:
        rates = np.exp(scores)
        return rates - counts * scores, rates - counts

    return _ridge_fit(X, loss), np.zeros(FEATURES)


def log_sum_exp(random: Generator) -> Instance:
    """The greatest of many affine functions, rounded off."""
    slopes = random.standard_normal((4 * FEATURES, FEATURES))
    offsets = random.standard_normal(len(slopes))
    temperature = 0.15

    def energy(x: Array) -> tuple[float, Array]:
        heights = (slopes @ x + offsets) / temperature
        total = np.logaddexp.reduce(heights)
        return temperature * total, -np.exp(heights - total) @ slopes

    return energy, np.zeros(FEATURES)


def factorisation(random: Generator) -> Instance:
    """M ≈ UVᵀ of rank 4, from a start near the saddle at 0."""
    rows = 35
    columns = 25
    weights = np.geomspace(0.3, 0.02, 4)
    rank = len(weights)
    ridge = 0.02
    M = random.standard_normal((rows, rank)) * weights @ random.standard_normal((rank, columns))
    M += random.normal(0, 1e-3, M.shape)

    def energy(x: Array) -> tuple[float, Array]:
        U, V = np.split(x.reshape(-1, rank), [rows])
        misfit = M - U @ V.T
        pull = np.concatenate([misfit @ V, misfit.T @ U]).ravel()
        return (np.vdot(misfit, misfit) + ridge * (x @ x)) / 2, pull - ridge * x

    return energy, random.normal(0, 0.1, (rows + columns) * rank)


def _correlated_features(random: Generator) -> Array:
    """Samples whose principal components decay as a power."""
    axes = np.linalg.qr(random.standard_normal((FEATURES, FEATURES)))[0]
    spreads = np.arange(1.0, FEATURES + 1) ** -0.75
    return random.standard_normal((SAMPLES, FEATURES)) * spreads @ axes


def _ridge_fit(X: Array, loss: Callable[[Array], tuple[Array, Array]]) -> Energy:
    """The mean loss of the scores Xw, with a ridge. `loss` gives its values and its derivatives."""

    def energy(w: Array) -> tuple[float, Array]:
        values, slopes = loss(X @ w)
        return values.mean() + RIDGE / 2 * (w @ w), -slopes @ X / len(X) - RIDGE * w

    return energy


CASES = {
    "logistic-regression": logistic_regression,
    "poisson-regression": poisson_regression,
    "log-sum-exp": log_sum_exp,
    "factorisation": factorisation,
}
