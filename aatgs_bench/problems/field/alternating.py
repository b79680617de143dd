"""Block updates and majorisation: each step solves an easier problem exactly."""

from functools import partial

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator
from scipy.spatial.distance import cdist

from ..._types import Array
from ..problem import Problem
from .family import Family


def sinkhorn(random: Generator, blur: float, logarithmic: bool) -> Problem:
    """Entropic optimal transport between two clouds of 80 points. The answer must meet the marginals.

    Cuturi (2013), Advances in Neural Information Processing Systems 26.
    """
    n = 80
    kernel = np.exp(-cdist(random.random((n, 2)), random.random((n, 2)) ** 2, "sqeuclidean") / blur)
    supply, demand = (random.dirichlet(np.full(n, 3)) for _ in range(2))

    def rescaled(v: Array) -> Array:
        return demand / (supply / (kernel @ v) @ kernel)

    def dual(v: Array) -> float:
        return supply @ np.log(kernel @ v) - demand @ np.log(v)

    def balanced(v: Array) -> bool:
        return bool(v.min() > 0 and demand @ abs(v / rescaled(v) - 1) < 1e-4)

    if not logarithmic:
        return Problem.from_map(rescaled, np.ones(n), objective=dual, bounds=(0.0, None), wanted=balanced)
    return Problem.from_map(
        lambda w: np.log(rescaled(np.exp(w))),
        np.zeros(n),
        objective=lambda w: dual(np.exp(w)),
        wanted=lambda w: balanced(np.exp(w)),
    )


def tensor_als(random: Generator, collinearity: float) -> Problem:
    """A rank-3 decomposition of a noisy 12 × 12 × 12 tensor. Collinear factors make it crawl.

    Kolda and Bader (2009), SIAM Review 51, 455-500.
    """
    n = 12
    rank = 3
    correlate = np.linalg.cholesky(collinearity + (1 - collinearity) * np.eye(rank)).T
    truth = [np.linalg.qr(random.standard_normal((n, rank)))[0] @ correlate for _ in range(3)]
    tensor = np.einsum("ir,jr,kr->ijk", *truth)
    tensor += 0.02 * norm(tensor) / np.sqrt(tensor.size) * random.standard_normal(tensor.shape)
    unfoldings = [np.moveaxis(tensor, mode, 0).reshape(n, -1) for mode in range(3)]

    def khatri_rao(factors: Array, without: int) -> Array:
        first, second = (factor for mode, factor in enumerate(factors) if mode != without)
        return (first[:, None] * second).reshape(-1, rank)

    def g(x: Array) -> Array:
        factors = x.reshape(3, n, rank).copy()
        for mode, unfolding in enumerate(unfoldings):
            design = khatri_rao(factors, mode)
            factors[mode] = np.linalg.solve(design.T @ design, design.T @ unfolding.T).T
        lengths = norm(factors, axis=1, keepdims=True)
        return (factors * (np.cbrt(lengths.prod(axis=0)) / lengths)).ravel()  # a term's factors are as long

    def misfit(x: Array) -> float:
        factors = x.reshape(3, n, rank)
        return float(norm(unfoldings[0] - factors[0] @ khatri_rao(factors, 0).T) ** 2)

    return Problem.from_map(g, random.random(3 * n * rank) / 2, objective=misfit)


def smacof(random: Generator, points: int, dimension: int, classical: bool) -> Problem:
    """Multidimensional scaling into the plane, from the classical solution or at random.

    de Leeuw (1988), J. Classification 5, 163-180.
    """
    cloud = random.standard_normal((points, dimension)) * 0.8 ** np.arange(dimension)
    cloud -= cloud.mean(axis=0)
    given = cdist(cloud, cloud)

    def distances(x: Array) -> Array:
        return cdist(x.reshape(points, 2), x.reshape(points, 2))

    def guttman(x: Array) -> Array:
        plane = x.reshape(points, 2)
        ratios = given / (distances(x) + np.eye(points))
        return (ratios.sum(axis=1, keepdims=True) * plane - ratios @ plane).ravel() / points

    if classical:
        principal_axes = np.linalg.svd(cloud).Vh
        start = cloud @ principal_axes[:2].T
    else:
        start = random.standard_normal((points, 2))
    return Problem.from_map(guttman, start.ravel(), objective=lambda x: ((given - distances(x)) ** 2).sum())


FAMILIES = (
    Family(
        "sinkhorn",
        7,
        {
            "sinkhorn-0.03": partial(sinkhorn, blur=0.03, logarithmic=False),
            **{f"sinkhorn-log-{b}": partial(sinkhorn, blur=b, logarithmic=True) for b in (0.01, 0.002)},
        },
    ),
    Family("als", 11, {f"cp-als-{c}": partial(tensor_als, collinearity=c) for c in (0.5, 0.85)}),
    Family(
        "smacof",
        16,
        {
            "smacof-classical": partial(smacof, points=50, dimension=5, classical=True),
            "smacof-random": partial(smacof, points=40, dimension=3, classical=False),
        },
    ),
)
