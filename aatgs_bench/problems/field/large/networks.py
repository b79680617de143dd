"""Economies, eigenvectors and other iterations with a large sparse matrix."""

from functools import partial

import numpy as np
import scipy.sparse
from numpy.linalg import norm
from numpy.random import Generator

from ...._types import Array
from ...problem import Problem
from ..family import Family

NODES = 10_000


def _neighbours(random: Generator, links: int, reach: int) -> scipy.sparse.csr_array:
    """A stochastic matrix: each node of a ring draws on a few, mostly nearby and more on one side."""
    rows = np.repeat(np.arange(NODES), links)
    near = rows + random.integers(-reach // 2, reach + 1, rows.size)
    columns = np.where(random.random(rows.size) < 0.01, random.integers(NODES, size=rows.size), near % NODES)
    weights = random.dirichlet(np.ones(links), NODES).ravel()
    return scipy.sparse.csr_array((weights, (rows, columns)), shape=(NODES, NODES))


def supply_chain(random: Generator, labour: float) -> Problem:
    """The logarithms of prices, where firms buy from each other with a constant elasticity of substitution.

    After Baqaee and Farhi (2019), Econometrica 87, 1155-1203.
    """
    inputs, productivity = _neighbours(random, 4, 20), 0.3 * labour * random.standard_normal(NODES)

    def g(log_price: Array) -> Array:
        return 2 * np.log(labour + (1 - labour) * (inputs @ np.exp(log_price / 2))) - productivity

    return Problem.from_map(g, np.zeros(NODES))


def wealth(random: Generator, death: float) -> Problem:
    """The distribution of households over wealth and income, by Young's lottery between grid points.

    Young (2010), J. Econom. Dynam. Control 34, 36-41.
    """
    points, states = 2000, 5
    income = 0.9 * np.eye(states) + 0.1 * random.dirichlet(np.ones(states), states)
    target = 0.93 * np.arange(points) + 0.07 * points * np.linspace(0.02, 0.9, states)[:, None] ** 2
    below = target.astype(int)
    rows, share = (below + points * np.arange(states)[:, None]).ravel(), (target - below).ravel()
    entries = np.r_[1 - share, share], (np.r_[rows, rows + 1], np.tile(np.arange(rows.size), 2))
    saving, newborn = (
        scipy.sparse.csr_array(entries, shape=(NODES, NODES)),
        np.full((states, points), 1 / NODES),
    )

    def g(mass: Array) -> Array:
        return (1 - death) * income.T @ (saving @ mass.ravel()).reshape(mass.shape) + death * newborn

    return Problem.from_map(g, newborn)


def dominant_mode(random: Generator, reach: int) -> Problem:
    """The power method for the Perron vector of a nonsymmetric matrix. Other eigenvectors are no answer.

    Golub and Van Loan (2013), Matrix Computations, section 7.3.
    """
    growth = 1 + 0.02 * np.cos(2 * np.pi * np.arange(NODES) / NODES) + 0.05 * random.random(NODES)
    spread = _neighbours(random, 6, reach)

    def g(mode: Array) -> Array:
        grown = growth * (spread @ mode)
        return grown / norm(grown)

    return Problem.from_map(
        g, np.full(NODES, NODES**-0.5), wanted=lambda mode: abs(mode.sum()) > 0.999 * abs(mode).sum()
    )


FAMILIES = (
    Family("prices", 55, {f"supply-chain-{a}": partial(supply_chain, labour=a) for a in (0.1, 0.02)}),
    Family("households", 56, {f"wealth-{d}": partial(wealth, death=d) for d in (0.05, 0.01)}),
    Family("eigenvector", 57, {f"perron-{r}": partial(dominant_mode, reach=r) for r in (2000, 400)}),
)
