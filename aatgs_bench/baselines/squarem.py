"""SQUAREM: Varadhan and Roland (2008), Scand. J. Statist. 35, 335-353."""

import math

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Objective, Residual

# The defaults of the authors' R package:
GROWTH = 4  # of the longest step allowed, each time that it is taken
RISE = 1  # by which the objective may go up


def squarem(f: Residual, x: Array, beta: Beta = 1.0, objective: Objective | None = None) -> None:
    """Varadhan and Roland's squared extrapolation, with step length S3. It uses an objective."""
    longest, level = 1.0, objective(x) if objective else math.inf
    while True:
        r = beta * f(x)
        second = beta * f(x + r)
        if not np.isfinite(second).all():
            return
        plain, v = x + r + second, second - r
        alpha = min(max(float(norm(r) / norm(v)), 1.0), longest) if v.any() else longest
        trial, moved = x + 2 * alpha * r + alpha**2 * v, 0.0
        if alpha > 1.01:  # one plain step more, for stability
            last = beta * f(trial)
            trial, moved = trial + last, float(norm(last))
        if objective:
            value = objective(trial) if math.isfinite(moved) else math.inf
            accepted = value <= level + RISE and value < math.inf
            level = value if accepted else objective(plain)
        else:
            accepted = bool(moved <= 1 + norm(plain) / math.sqrt(x.size) + norm(second))
        if not accepted:
            longest = max(1.0, longest / GROWTH) if alpha == longest else longest
            trial, alpha = plain, 1.0
        x, longest = trial, longest * GROWTH if alpha == longest else longest
