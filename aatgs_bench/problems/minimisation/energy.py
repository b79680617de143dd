"""The problem of minimising an energy."""

from collections.abc import Callable

import numpy as np
from numpy.linalg import norm

from ..._types import Array
from ..problem import Objective, Problem

#: Gives E(x) and -∇E(x).
Energy = Callable[[Array], tuple[float, Array]]
#: An energy and a start.
Instance = tuple[Energy, Array]

POWER_STEPS = 5
PLAIN_STEPS = 5
MAX_HALVINGS = 60


def minimisation_of(
    energy: Energy, x0: Array, is_minimum: Callable[[Array], bool], unwanted: str = "it is no minimum"
) -> Problem:
    """The problem f = -∇E, with E as its objective. It wants an x that `is_minimum` and not above x0."""
    objective = Objective(energy)
    return Problem(
        objective.descent,
        x0,
        objective=objective.value,
        wanted=lambda x: objective.value(x) <= objective.value(x0) and is_minimum(x),
        unwanted=unwanted,
        beta=_stable_beta(energy, x0),
    )


@np.errstate(all="ignore")
def _stable_beta(energy: Energy, x0: Array) -> float:
    """1 / ‖∇²E(x0)‖ by the power method on differences, halved until the first plain steps go downhill."""
    descent = energy(x0)[1]
    step_length = 1e-7 * (1 + norm(x0))
    direction = np.random.default_rng(0).standard_normal(x0.size)
    for _ in range(POWER_STEPS):
        direction = (descent - energy(x0 + step_length * direction / norm(direction))[1]) / step_length
    curvature = float(norm(direction))
    beta = 1 / curvature if 0 < curvature < np.inf else 1.0
    for _ in range(MAX_HALVINGS):
        if _goes_downhill(energy, x0, beta):
            break
        beta /= 2
    return beta


def _goes_downhill(energy: Energy, x: Array, beta: float) -> bool:
    level, descent = energy(x)
    for _ in range(PLAIN_STEPS):
        x = x + beta * descent
        value, descent = energy(x)
        if not value <= level:
            return False
        level = value
    return True
