"""Expectation-maximisation. Each objective is minus the log-likelihood, up to a constant."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.special import factorial

from ..._types import Array
from ..problem import Problem
from .family import Family


def poisson_mixture(random: Generator, start: tuple[float, ...] | None = None) -> Problem:
    """x = (p, μ₁, μ₂) for the daily death notices in The Times, 1910-12. Equal means are a saddle.

    Hasselblad (1969), J. Amer. Statist. Assoc. 64, 1459-1471.
    """
    days = np.array([162.0, 267, 271, 185, 111, 61, 27, 8, 3, 1])
    deaths = np.arange(days.size)
    orderings = factorial(deaths)

    def joint(x: Array) -> Array:
        weights = np.array([[x[0]], [1 - x[0]]])
        means = x[1:, None]
        return weights * np.exp(-means) * means**deaths

    def g(x: Array) -> Array:
        densities = joint(x)
        counts = days * densities / densities.sum(axis=0)
        totals = counts.sum(axis=1)
        return np.array([totals[0] / days.sum(), *(counts @ deaths / totals)])

    return Problem.from_map(
        g,
        np.array(start or (random.uniform(0.05, 0.95), *random.uniform(0, 6, 2))),
        objective=lambda x: -days @ np.log(joint(x).sum(axis=0) / orderings),
        bounds=(0.0, np.array([1, np.inf, np.inf])),
    )


def student_t(random: Generator, dimension: int, freedom: float) -> Problem:
    """The centre and scatter matrix of a multivariate t distribution.

    Lange, Little and Taylor (1989), J. Amer. Statist. Assoc. 84, 881-896.
    """
    size = 150
    data = random.standard_normal((size, dimension)) @ random.standard_normal((dimension, dimension))
    data /= np.sqrt(random.chisquare(freedom, (size, 1)) / freedom)

    def scatter(x: Array) -> Array:
        matrix = x[dimension:].reshape(dimension, dimension)
        return (matrix + matrix.T) / 2

    def mahalanobis(x: Array) -> Array:
        offsets = data - x[:dimension]
        return np.einsum("ij,ij->i", offsets @ np.linalg.inv(scatter(x)), offsets)

    def g(x: Array) -> Array:
        weights = (freedom + dimension) / (freedom + mahalanobis(x))
        centre = weights @ data / weights.sum()
        offsets = data - centre
        return np.append(centre, (weights * offsets.T) @ offsets / size)

    def objective(x: Array) -> float:
        volume = np.log(np.linalg.eigvalsh(scatter(x))).sum()
        return (size * volume + (freedom + dimension) * np.log1p(mahalanobis(x) / freedom).sum()) / 2

    return Problem.from_map(g, np.append(data.mean(axis=0), np.cov(data.T)), objective=objective)


def interval_censoring(random: Generator) -> Problem:
    """The distribution of an event time that is only known to lie between two visits.

    Turnbull (1976), J. Roy. Statist. Soc. B 38, 290-295.
    """
    events = 5 * random.weibull(3, (300, 1))
    visits = np.round(4 * random.uniform(0, 10, (300, 4))) / 4
    before = np.where(visits < events, visits, 0).max(axis=1, keepdims=True)
    after = np.where(visits < events, np.inf, visits).min(axis=1, keepdims=True)
    times = np.arange(1, 42) / 4
    return _mixing_weights(((before < times) & (times <= after)).astype(float))


def scale_mixture(random: Generator) -> Problem:
    """The weights of centred normal distributions of fixed widths.

    Stephens (2017), Biostatistics 18, 275-294.
    """
    data = random.standard_t(3, 400) + random.standard_normal(400)
    widths = np.hypot(1, [0, *2.0 ** np.arange(-1, 6)])
    return _mixing_weights(np.exp(-((data[:, None] / widths) ** 2) / 2) / widths)


def _mixing_weights(likelihoods: Array) -> Problem:
    samples, components = likelihoods.shape
    return Problem.from_map(
        lambda p: p * (1 / (likelihoods @ p) @ likelihoods) / samples,
        np.full(components, 1 / components),
        objective=lambda p: samples * p.sum() - np.log(likelihoods @ p).sum(),
        bounds=(0.0, None),
    )


FAMILIES = (
    Family(
        "em-poisson",
        0,
        {f"hasselblad-{k}": poisson_mixture for k in range(3)},
        published={"hasselblad-0": partial(poisson_mixture, start=(0.3, 1.0, 2.5))},
    ),
    Family(
        "em-t",
        2,
        {f"mvt-{d}-nu{nu}": partial(student_t, dimension=d, freedom=nu) for d, nu in ((10, 1), (20, 3))},
    ),
    Family("npmle", 4, {"interval-censoring": interval_censoring, "scale-mixture": scale_mixture}),
)
