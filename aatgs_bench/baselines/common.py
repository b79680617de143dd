"""What several baselines share."""

from collections.abc import Callable, Iterable
from typing import Annotated

import numpy as np

from .._types import Array, Bounds
from ..solvers import AA

#: f, on flat vectors. It is NaN outside its domain, where an objective is infinite.
Residual = Callable[[Array], Array]
Objective = Callable[[Array], float]
Beta = Annotated[float, AA.beta]
Window = Annotated[int | None, AA.m]

BOUND_MARGIN = 0.05  # the share of the way to a bound that a step leaves, in SpeedMapping.jl


def within(bounds: Bounds | None, target: Array, start: Array) -> Array:
    """Return `target`, with each entry stopped short of the bounds on its way from `start`."""
    if not bounds:
        return target
    lower, upper = (BOUND_MARGIN * start + (1 - BOUND_MARGIN) * bound for bound in bounds)
    return np.clip(target, lower, upper)


def bounded_step(f: Residual, beta: float, bounds: Bounds | None, x: Array) -> Array:
    """Return the plain step from x, kept within the bounds."""
    step = beta * f(x)
    if not (bounds and np.isfinite(step).all()):
        return step
    reached = within(bounds, x + step, x)
    return np.where(reached == x + step, step, reached - x)


def best_combination(points: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Return the combination of some (x, f) whose f is the shortest, among weights that add up to 1."""
    X, F = map(np.array, zip(*points, strict=True))
    dX = np.diff(X, axis=0)
    dF = np.diff(F, axis=0)
    # With equal lengths, the small differences of the latest steps do not count as rounding.
    lengths = np.linalg.norm(dF, axis=1)
    lengths[lengths == 0] = 1
    gamma = np.linalg.lstsq(dF.T / lengths, F[-1])[0] / lengths
    return X[-1] - gamma @ dX, F[-1] - gamma @ dF
