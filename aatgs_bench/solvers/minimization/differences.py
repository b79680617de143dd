"""The gradient by central differences, for an objective that comes without one."""

import math
from collections.abc import Callable

import numpy as np

from ..._types import Array

LENGTHENING = 10  # of a step that leaves the objective as it was
MAX_RELATIVE_STEP = 0.1

#: Gives the objective at x, or NaN outside its domain.
Value = Callable[[Array], float]


def gradient_of(value_at: Value, x: Array, value: float, eps: float) -> Array:
    """Return the gradient at x, with SciPy's steps.

    Args:
        value_at: The objective.
        x, value: The point, and the objective there.
        eps: The relative precision of the objective.
    """
    gradient = np.empty_like(x)
    for i in range(x.size):
        gradient[i] = _derivative(value_at, x, value, i, eps ** (1 / 3))
    return gradient


def _derivative(value_at: Value, x: Array, value: float, i: int, relative_step: float) -> float:
    """Return the derivative along x_i.

    If the objective is the same on both sides, its rounding may have hidden the slope, and a 0 would pass for
    a minimum. So the step is lengthened until the objective changes, and that slope counts if it leads down.
    """
    slope, sides = _difference(value_at, x, i, relative_step)
    while sides == [value, value] and relative_step * LENGTHENING <= MAX_RELATIVE_STEP:
        relative_step *= LENGTHENING
        longer_slope, sides = _difference(value_at, x, i, relative_step)
        if math.isfinite(longer_slope) and min(sides) < value:
            return longer_slope
    return slope


def _difference(value_at: Value, x: Array, i: int, relative_step: float) -> tuple[float, list[float]]:
    """Return the slope between two points on either side of x_i, and the objective at each."""
    step = relative_step * max(1.0, abs(x[i]))
    above = x.copy()
    below = x.copy()
    above[i] += step
    below[i] -= step
    sides = [value_at(above), value_at(below)]
    return (sides[0] - sides[1]) / float(above[i] - below[i]), sides
