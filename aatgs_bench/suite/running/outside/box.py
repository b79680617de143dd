"""How the methods of SpeedMapping.jl keep to bounds."""

import numpy as np

from ....solvers.vectors.arrays import Array
from .referee import Residual

BUFFER = 0.05  # the share of the way to a bound that a step leaves
Bounds = tuple[Array, Array] | None


def within(bounds: Bounds, target: Array, start: Array) -> Array:
    """`target`, with each entry stopped short of the bounds on its way from `start`."""
    return np.clip(target, *(BUFFER * start + (1 - BUFFER) * bound for bound in bounds)) if bounds else target


def bounded_step(f: Residual, beta: float, bounds: Bounds, x: Array) -> Array:
    """The plain step from x, kept within the bounds."""
    step = beta * f(x)
    if not (bounds and np.isfinite(step).all()):
        return step
    reached = within(bounds, x + step, x)
    return np.where(reached == x + step, step, reached - x)
