"""Families with 10,000 unknowns or more, where a method's memory counts."""

from functools import partial

import numpy as np
import scipy.sparse
from numpy.linalg import norm
from numpy.random import Generator
from scipy.fft import dstn, fftfreq, idstn, irfftn, rfftfreq, rfftn

from ..._types import Array
from ..problem import Problem
from .family import Family


def smooth_noise(random: Generator, shape: tuple[int, ...], length: float) -> Array:
    """A periodic random field with a standard deviation of 1, which varies over this many cells."""
    squares = sum(k**2 for k in _wavenumbers(shape))
    field = irfftn(rfftn(random.standard_normal(shape)) * np.exp(-squares * length**2 / 4), shape)
    return (field - field.mean()) / field.std()


def _wavenumbers(shape: tuple[int, ...]) -> tuple[Array, ...]:
    axes = [*map(fftfreq, shape[:-1]), rfftfreq(shape[-1])]
    return np.meshgrid(*(2 * np.pi * axis for axis in axes), indexing="ij")


def metal_slab(random: Generator, screening: float, beta: float) -> Problem:
    """Density mixing for a Thomas-Fermi metal, with local exchange. Long waves of charge slosh.

    After Raczkowski, Canning and Wang (2001), Phys. Rev. B 64, 121101.
    """
    shape = (64, 14, 14)
    squares = sum(k**2 for k in _wavenumbers(shape))
    coulomb = np.divide(screening, squares, out=np.zeros_like(squares), where=squares > 0)
    slab = np.tanh(4 * np.cos(np.linspace(0, 2 * np.pi, shape[0], endpoint=False)))[:, None, None]
    external = slab + 0.4 * smooth_noise(random, shape, 2)

    def g(density: Array) -> Array:
        potential = external + irfftn(coulomb * rfftn(density), shape) - 0.2 * np.tanh(density)
        filled = np.logaddexp(0, 2 * (1 - potential + potential.mean())) ** 1.5
        return filled / filled.mean()

    return Problem.from_map(g, np.ones(shape), beta=beta)


def composite(random: Generator, contrast: float) -> Problem:
    """The temperature gradient in a conductor of two phases, by the basic scheme of FFT homogenisation.

    Moulinec and Suquet (1998), Comput. Methods Appl. Mech. Engrg. 157, 69-94.
    """
    shape = (81, 81)
    conductivity = np.where(smooth_noise(random, shape, 5) > 0.4, contrast, 1.0)
    k = np.array(_wavenumbers(shape))
    unit = k / np.maximum(np.hypot(*k), 1e-300)
    reference = (1 + contrast) / 2
    applied = np.array([1.0, 0])[:, None, None]

    def g(gradient: Array) -> Array:
        polarisation = rfftn((conductivity / reference - 1) * gradient, axes=(1, 2))
        return applied - irfftn(unit * (unit * polarisation).sum(axis=0), shape, axes=(1, 2))

    return Problem.from_map(g, applied * np.ones(shape))


SIDE = 100


def source_iteration(random: Generator, scattering: float) -> Problem:
    """The flux of neutrons in a patchy medium, with a sweep along each of four directions.

    Adams and Larsen (2002), Prog. Nucl. Energy 40, 3-159.
    """
    depth = 0.2 * np.exp(0.7 * smooth_noise(random, (SIDE, SIDE), 8))  # of a cell, in mean free paths
    source = (1 - scattering) * (smooth_noise(random, (SIDE, SIDE), 5) > 1)
    passed = 1 / (1 + depth)

    def four_ways(field: Array) -> Array:
        return np.stack([field, field[::-1], field.T, field.T[::-1]], axis=1)

    through = four_ways(passed)

    def g(flux: Array) -> Array:
        beams = four_ways((scattering * flux + source) * (1 - passed))
        for i in range(1, SIDE):
            beams[i] += through[i] * beams[i - 1]
        return (beams[:, 0] + beams[::-1, 1] + beams[:, 2].T + beams[::-1, 3].T) / 4

    return Problem.from_map(g, np.zeros((SIDE, SIDE)))


def stirred_reactor(random: Generator, peclet: float) -> Problem:
    """A reacting dye in a swirling flow. Each step solves for diffusion, and lags the rest.

    After Elman, Silvester and Wathen (2014), Finite Elements and Fast Iterative Solvers, chapter 7.
    """
    waves = 4 * np.sin(np.pi * np.arange(1, SIDE + 1) / (2 * SIDE + 2)) ** 2
    down, across = np.gradient(smooth_noise(random, (SIDE, SIDE), 25))
    speed = peclet / SIDE / np.hypot(down, across).max()
    laplacian = waves[:, None] + waves
    supply = np.exp(smooth_noise(random, (SIDE, SIDE), 10)) * 20 / SIDE**2

    def g(dye: Array) -> Array:
        padded = np.pad(dye, 1)
        slopes = padded[2:, 1:-1] - padded[:-2, 1:-1], padded[1:-1, 2:] - padded[1:-1, :-2]
        carried = speed * (across * slopes[0] - down * slopes[1]) / 2
        return idstn(dstn(supply - carried - 5 * dye * abs(dye) / SIDE**2, 1) / laplacian, 1)

    return Problem.from_map(g, np.zeros((SIDE, SIDE)), beta=0.3)


def denoising(random: Generator, weight: float) -> Problem:
    """Gradient descent on an image's smoothed total variation.

    Rudin, Osher and Fatemi (1992), Physica D 60, 259-268.
    """
    shape = (SIDE, SIDE)
    rounding = 0.02
    noisy = np.sign(smooth_noise(random, shape, 12)) / 2 + 0.1 * random.standard_normal(shape)

    def slopes(image: Array) -> tuple[Array, Array]:
        both = np.array([np.roll(image, -1, axis) - image for axis in (0, 1)])
        return both, np.sqrt((both**2).sum(axis=0) + rounding**2)

    def g(image: Array) -> Array:
        normals = np.divide(*slopes(image))
        curvature = sum(normal - np.roll(normal, 1, axis) for axis, normal in enumerate(normals))
        return image + (noisy - image + weight * curvature) / (1 + 8 * weight / rounding)

    return Problem.from_map(g, noisy)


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
    inputs = _neighbours(random, 4, 20)
    productivity = 0.3 * labour * random.standard_normal(NODES)

    def g(log_price: Array) -> Array:
        return 2 * np.log(labour + (1 - labour) * (inputs @ np.exp(log_price / 2))) - productivity

    return Problem.from_map(g, np.zeros(NODES))


def wealth(random: Generator, death: float) -> Problem:
    """The distribution of households over wealth and income, by Young's lottery between grid points.

    Young (2010), J. Econom. Dynam. Control 34, 36-41.
    """
    points = 2000
    states = 5
    income = 0.9 * np.eye(states) + 0.1 * random.dirichlet(np.ones(states), states)
    target = 0.93 * np.arange(points) + 0.07 * points * np.linspace(0.02, 0.9, states)[:, None] ** 2
    below = target.astype(int)
    rows = (below + points * np.arange(states)[:, None]).ravel()
    share = (target - below).ravel()
    entries = np.r_[1 - share, share], (np.r_[rows, rows + 1], np.tile(np.arange(rows.size), 2))
    saving = scipy.sparse.csr_array(entries, shape=(NODES, NODES))
    newborn = np.full((states, points), 1 / NODES)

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
        g,
        np.full(NODES, NODES**-0.5),
        wanted=lambda mode: abs(mode.sum()) > 0.999 * abs(mode).sum(),
        unwanted="it is another eigenvector",
    )


FAMILIES = (
    Family(
        "density-mixing",
        50,
        {
            "metal-weak": partial(metal_slab, screening=0.1, beta=0.2),
            "metal-strong": partial(metal_slab, screening=1.0, beta=0.03),
        },
    ),
    Family("homogenisation", 51, {f"composite-{c}": partial(composite, contrast=c) for c in (30, 300)}),
    Family(
        "transport", 52, {f"neutrons-{c}": partial(source_iteration, scattering=c) for c in (0.97, 0.999)}
    ),
    Family("reacting-flow", 53, {f"reactor-{p}": partial(stirred_reactor, peclet=p) for p in (40, 150)}),
    Family("imaging", 54, {f"denoising-{w}": partial(denoising, weight=w) for w in (0.05, 0.2)}),
    Family("prices", 55, {f"supply-chain-{a}": partial(supply_chain, labour=a) for a in (0.1, 0.02)}),
    Family("households", 56, {f"wealth-{d}": partial(wealth, death=d) for d in (0.05, 0.01)}),
    Family("eigenvector", 57, {f"perron-{r}": partial(dominant_mode, reach=r) for r in (2000, 400)}),
)
