"""Transport, flow and images on a square grid."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.fft import dstn, idstn

from ...._types import Array
from ...problem import Problem
from ..family import Family
from .matter import smooth_noise

SIDE = 100


def source_iteration(random: Generator, scattering: float) -> Problem:
    """The flux of neutrons in a patchy medium, with a sweep along each of four directions.

    Adams and Larsen (2002), Prog. Nucl. Energy 40, 3-159.
    """
    depth = 0.2 * np.exp(0.7 * smooth_noise(random, (SIDE, SIDE), 8))  # of a cell, in mean free paths
    source, passed = (1 - scattering) * (smooth_noise(random, (SIDE, SIDE), 5) > 1), 1 / (1 + depth)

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
    speed, laplacian = peclet / SIDE / np.hypot(down, across).max(), waves[:, None] + waves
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
    shape, rounding = (SIDE, SIDE), 0.02
    noisy = np.sign(smooth_noise(random, shape, 12)) / 2 + 0.1 * random.standard_normal(shape)

    def slopes(image: Array) -> tuple[Array, Array]:
        both = np.array([np.roll(image, -1, axis) - image for axis in (0, 1)])
        return both, np.sqrt((both**2).sum(axis=0) + rounding**2)

    def g(image: Array) -> Array:
        normals = np.divide(*slopes(image))
        curvature = sum(normal - np.roll(normal, 1, axis) for axis, normal in enumerate(normals))
        return image + (noisy - image + weight * curvature) / (1 + 8 * weight / rounding)

    return Problem.from_map(g, noisy)


FAMILIES = (
    Family(
        "transport", 52, {f"neutrons-{c}": partial(source_iteration, scattering=c) for c in (0.97, 0.999)}
    ),
    Family("reacting-flow", 53, {f"reactor-{p}": partial(stirred_reactor, peclet=p) for p in (40, 150)}),
    Family("imaging", 54, {f"denoising-{w}": partial(denoising, weight=w) for w in (0.05, 0.2)}),
)
