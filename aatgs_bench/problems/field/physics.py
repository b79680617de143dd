"""Self-consistent fields and coupled solvers. Undamped, their plain iterations diverge."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.fft import dct
from scipy.linalg import eigh_tridiagonal
from scipy.optimize import brentq
from scipy.special import expit

from ..._types import Array
from ..problem import Problem
from .family import Family

FILLING = 0.4


def metallic_chain(random: Generator, sites: int, charge: float, temperature: float, beta: float) -> Problem:
    """The electron density of a disordered chain. Its 1/q² Hartree term makes long waves slosh.

    After Kerker (1981), Phys. Rev. B 23, 3082-3084.
    """
    external = random.standard_normal(sites) / 2 + np.where(np.arange(sites) < sites // 2, 0.5, -0.5)
    waves = dct(np.eye(sites), axis=0, norm="ortho")[1:]
    q = np.pi * np.arange(1, sites) / sites
    interaction = waves.T * (charge / q**2) @ waves - 0.3 * np.eye(sites)  # Hartree, and local exchange

    def g(density: Array) -> Array:
        levels, orbitals = eigh_tridiagonal(external + interaction @ density, np.full(sites - 1, -1.0))

        def occupations(fermi: float) -> Array:
            return expit((fermi - levels) / temperature)

        fermi = brentq(
            lambda mu: occupations(mu).sum() - FILLING * sites, levels[0] - 1, levels[-1] + 1, xtol=1e-15
        )
        return orbitals**2 @ occupations(fermi)

    return Problem.from_map(g, np.full(sites, FILLING), beta=beta)


def added_mass(random: Generator, mass: float, beta: float) -> Problem:
    """The displacement of a flexible wall, with the fluid beside it solved in turn. It must stay small.

    After Causin, Gerbeau and Nobile (2005), Comput. Methods Appl. Mech. Engrg. 194, 4506-4527.
    """
    n = 100
    z = np.arange(1, n + 1) / (n + 1)
    green = np.pi**2 / (n + 1) * np.minimum.outer(z, z) * (1 - np.maximum.outer(z, z))
    compliance = np.linalg.inv(5 * np.eye(n) - 2 * np.eye(n, k=1) - 2 * np.eye(n, k=-1))
    inlet = (0.5 + 0.1 * random.random()) * (1 - z) + 0.2 * np.exp(-400 * (z - 0.3) ** 2)

    def g(wall: Array) -> Array:
        pressure = inlet - mass * (green @ (wall + wall**2 / 2 + 0.05 * np.gradient(wall, 1 / (n + 1))))
        return compliance @ (pressure * (1 + pressure**2) ** -0.1)

    fault = "the wall has moved too far"
    return Problem.from_map(g, np.zeros(n), beta=beta, wanted=lambda x: abs(x).max() < 1, unwanted=fault)


FAMILIES = (
    Family(
        "scf",
        17,
        {
            "scf-24-q1.0": partial(metallic_chain, sites=24, charge=1.0, temperature=0.1, beta=0.3),
            "scf-40-q4.0": partial(metallic_chain, sites=40, charge=4.0, temperature=0.05, beta=0.1),
        },
    ),
    Family(
        "coupling",
        20,
        {f"added-mass-{m}": partial(added_mass, mass=m, beta=beta) for m, beta in ((10, 0.1), (300, 0.05))},
    ),
)
