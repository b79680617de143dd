"""Linear iterations. Each has one solution."""

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.random import Generator

from ..problem import Problem
from .family import Family


def pagerank(random: Generator, damping: float) -> Problem:
    """The power method on 1,000 pages, whose three links each mostly stay within a site of 20.

    Langville and Meyer (2004), Internet Mathematics 1, 335-380.
    """
    pages = 1000
    links = 3
    sources = np.arange(pages * links) // links
    local = sources - sources % 20 + random.integers(20, size=sources.size)
    leaves = random.random(sources.size) < 0.02
    targets = np.where(leaves, (pages * random.random(sources.size) ** 3).astype(int), local)
    weights = np.full(sources.size, damping / links)
    surf = scipy.sparse.csr_array((weights, (targets, sources)), shape=(pages, pages))
    return Problem.from_map(lambda x: surf @ x + (1 - damping) / pages, np.full(pages, 1 / pages))


def grcar(random: Generator) -> Problem:
    """Grcar's Toeplitz matrix. Trefethen and Embree (2005), Spectra and Pseudospectra, chapter 7."""
    bands = scipy.sparse.diags_array([-1.0, 1, 1, 1, 1], offsets=range(-1, 4), shape=(200, 200))
    return _richardson(random, bands)


def convection(random: Generator) -> Problem:
    """Convection and diffusion on 30 × 30 points.

    Saad (2003), Iterative Methods for Sparse Linear Systems.
    """
    along, across = (
        scipy.sparse.diags_array([-1 - drift, 2, drift - 1], offsets=[-1, 0, 1], shape=(30, 30))
        for drift in (0.8, 0.3)
    )
    return _richardson(random, scipy.sparse.kronsum(along, across))


def _richardson(random: Generator, matrix: Any) -> Problem:
    A = matrix.tocsr()
    b = random.standard_normal(matrix.shape[0])
    return Problem(lambda x: b - A @ x, np.zeros(b.size), beta=0.25)


FAMILIES = (
    Family("pagerank", 9, {f"pagerank-{a}": partial(pagerank, damping=a) for a in (0.9, 0.995)}),
    Family("non-normal", 22, {"grcar": grcar, "convection": convection}),
)
