"""A problem of your own: the swing of a pendulum between two given angles, by finite differences."""

import numpy as np

from aatgs_bench import Problem


def make(n: int, angle: float) -> Problem:
    """θ'' + sin θ = 0 with θ(0) = 0 and θ(2) = angle, on n interior points."""
    h = 2 / (n + 1)

    def residual(theta):
        padded = np.concatenate([[0], theta, [angle]])
        return np.diff(padded, 2) + h**2 * np.sin(theta)

    return Problem(residual=residual, x0=np.zeros(n), metrics={"speed": lambda theta: theta[0] / h})
