"""Liquids and condensates."""

from functools import partial

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator
from scipy.fft import dst
from scipy.linalg import solveh_banded

from ...._types import Array
from ...problem import Problem
from ..family import Family


def hard_spheres(random: Generator, packing: float, beta: float) -> Problem:
    """The Ornstein-Zernike equation with the hypernetted-chain closure. S(k) must be positive.

    Hansen and McDonald (2013), Theory of Simple Liquids, chapter 4.
    """
    n, dr = 255, 0.04
    density, dk = 6 / np.pi * packing * random.uniform(0.95, 1.05), np.pi / (dr * (n + 1))
    r, k = dr * np.arange(1, n + 1), dk * np.arange(1, n + 1)

    def direct(indirect: Array) -> Array:
        """The transform of the direct correlation function."""
        closure = np.where(r > 1, np.exp(indirect), 0) - 1 - indirect
        return 2 * np.pi * dr / k * dst(r * closure, 1)

    def g(indirect: Array) -> Array:
        c = direct(indirect)
        return dk / (4 * np.pi**2 * r) * dst(k * density * c**2 / (1 - density * c), 1)

    return Problem.from_map(g, np.zeros(n), beta=beta, wanted=lambda x: (density * direct(x)).max() < 1)


def condensate(random: Generator, repulsion: float) -> Problem:
    """The ground state of the Gross-Pitaevskii equation in a lattice. Excited states are fixed points too.

    Bao and Du (2004), SIAM J. Sci. Comput. 25, 1674-1697.
    """
    z, h = np.linspace(-8, 8, 128, retstep=True)
    potential, time_step = z**2 / 2 + 5 * np.sin(z + random.uniform(0, np.pi)) ** 2, 0.1

    def normalised(psi: Array) -> Array:
        return psi / (np.sqrt(h) * norm(psi))

    def g(psi: Array) -> Array:
        diagonal = 1 / time_step + 1 / h**2 + potential + repulsion * psi**2
        return normalised(solveh_banded([np.full(z.size, -0.5 / h**2), diagonal], psi))

    def energy(psi: Array) -> float:
        psi = normalised(psi)
        kinetic = (np.diff(psi, prepend=0, append=0) ** 2).sum() / (2 * h**2)
        return h * (kinetic + psi**2 @ (potential + repulsion / 2 * psi**2))

    return Problem.from_map(g, normalised(np.exp(-((z - random.normal()) ** 2) / 2)), objective=energy)


FAMILIES = (
    Family(
        "liquids",
        107,
        {f"hnc-{p}": partial(hard_spheres, packing=p, beta=beta) for p, beta in ((0.25, 0.5), (0.4, 0.2))},
    ),
    Family("condensate", 108, {f"condensate-{c}": partial(condensate, repulsion=c) for c in (2, 100)}),
)
