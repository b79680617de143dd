"""Materials on a periodic grid."""

from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.fft import fftfreq, irfftn, rfftfreq, rfftn

from ...._types import Array
from ...problem import Problem
from ..family import Family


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
    reference, applied = (1 + contrast) / 2, np.array([1.0, 0])[:, None, None]

    def g(gradient: Array) -> Array:
        polarisation = rfftn((conductivity / reference - 1) * gradient, axes=(1, 2))
        return applied - irfftn(unit * (unit * polarisation).sum(axis=0), shape, axes=(1, 2))

    return Problem.from_map(g, applied * np.ones(shape))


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
)
