"""Variational problems on a square grid with unit spacing."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..._types import Array
from .energy import Energy, Instance

SIDE = 24
SHAPE = (SIDE, SIDE)
#: A function that acts on each entry, and gives its values and its derivatives.
Pointwise = Callable[[Array], tuple[Array, Array]]


def p_laplacian(random: Generator) -> Instance:
    """A shear-thickening flow: the density is |∇u|⁴ / 4, with a little viscosity."""
    load = random.uniform(0, 0.4, SHAPE)
    energy = _grid_energy(lambda t: ((t + 0.02) ** 2 / 4, (t + 0.02) / 2), lambda u: (-load * u, -load))
    return energy, np.zeros(SIDE**2)


def minimal_surface(random: Generator) -> Instance:
    """A soap film on a wavy wire."""
    y, x = np.indices((SIDE + 2, SIDE + 2)) / (SIDE + 1)
    phases = random.uniform(0, np.pi, 2)
    wire = 6 * np.cos(2 * np.pi * x + phases[0]) * np.sin(1.5 * np.pi * y + phases[1])
    return _grid_energy(_rounded_length(1.0), lambda u: (0 * u, 0 * u), rim=wire), np.zeros(SIDE**2)


def total_variation(random: Generator) -> Instance:
    """Denoising a picture of a ring. The total variation is rounded off where the picture is flat."""
    radii = np.hypot(*(np.indices(SHAPE) / SIDE - 0.5))
    picture = 8.0 * (abs(radii - 0.3) < 0.1) + random.normal(0, 2, SHAPE)
    energy = _grid_energy(_rounded_length(0.02), lambda u: ((u - picture) ** 2 / 4, (u - picture) / 2))
    return energy, picture.ravel()


def allen_cahn(random: Generator) -> Instance:
    """Two phases that separate, from a random mixture."""
    energy = _grid_energy(_dirichlet, lambda u: ((u**2 - 1) ** 2 / 16, u * (u**2 - 1) / 4))
    return energy, random.normal(0.1, 0.5, SIDE**2)


def bratu_near_fold(random: Generator) -> Instance:
    """Bratu's equation just below λ = 6.81, where its minimum vanishes. The energy has no lower bound."""
    source = 6.75 / (SIDE + 1) ** 2
    energy = _grid_energy(_dirichlet, lambda u: (-source * np.exp(u), -source * np.exp(u)))
    return energy, random.normal(0, 1e-3, SIDE**2)


def _grid_energy(density: Pointwise, potential: Pointwise, rim: Array | None = None) -> Energy:
    """Σ density(|∇u|²) + Σ potential(u), by forward differences. On the boundary u is the `rim`, or 0."""
    frame = np.zeros((SIDE + 2, SIDE + 2)) if rim is None else rim

    def energy(x: Array) -> tuple[float, Array]:
        u = frame.copy()
        u[1:-1, 1:-1] = x.reshape(SHAPE)
        down = np.diff(u, axis=0)[:, :-1]
        across = np.diff(u, axis=1)[:-1]
        stored, stiffness = density(down**2 + across**2)
        local, slope = potential(x.reshape(SHAPE))
        divergence = np.diff(stiffness * down, axis=0)[:, 1:] + np.diff(stiffness * across, axis=1)[1:]
        return stored.sum() + local.sum(), (2 * divergence - slope).ravel()

    return energy


def _dirichlet(squares: Array) -> tuple[Array, Array]:
    return squares / 2, np.full_like(squares, 0.5)


def _rounded_length(radius: float) -> Pointwise:
    """The density √(|∇u|² + radius²)."""

    def density(squares: Array) -> tuple[Array, Array]:
        length = np.sqrt(squares + radius**2)
        return length, 0.5 / length

    return density


CASES = {
    "p-laplacian": p_laplacian,
    "minimal-surface": minimal_surface,
    "total-variation": total_variation,
    "allen-cahn": allen_cahn,
    "bratu-near-fold": bratu_near_fold,
}
