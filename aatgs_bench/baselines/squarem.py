"""SQUAREM: Varadhan and Roland (2008), Scand. J. Statist. 35, 335-353."""

import math

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Objective, Residual

# The defaults of the authors' R package:
GROWTH = 4  # of the longest step allowed, each time that it is taken
MAX_RISE = 1  # of the objective
MAX_UNSTABILISED_ALPHA = 1.01  # a longer step is followed by a plain one


def squarem(f: Residual, x: Array, beta: Beta = 1.0, objective: Objective | None = None) -> None:
    """Varadhan and Roland's squared extrapolation, with step length S3. It uses an objective."""
    max_alpha = 1.0
    level = math.inf
    if objective:
        level = objective(x)
    while True:
        r = beta * f(x)
        second = beta * f(x + r)
        if not np.isfinite(second).all():
            return
        plain = x + r + second

        v = second - r
        alpha = max_alpha
        if v.any():
            alpha = min(max(float(norm(r) / norm(v)), 1.0), max_alpha)
        trial = x + 2 * alpha * r + alpha**2 * v
        last_length = 0.0
        if alpha > MAX_UNSTABILISED_ALPHA:
            last = beta * f(trial)
            trial = trial + last
            last_length = float(norm(last))

        if objective:
            value = math.inf
            if math.isfinite(last_length):
                value = objective(trial)
            accepted = value <= level + MAX_RISE and value < math.inf
            level = value if accepted else objective(plain)
        else:
            accepted = bool(last_length <= 1 + norm(plain) / math.sqrt(x.size) + norm(second))

        x = trial
        if not accepted:
            if alpha == max_alpha:
                max_alpha = max(1.0, max_alpha / GROWTH)
            x = plain
            alpha = 1.0
        if alpha == max_alpha:
            max_alpha *= GROWTH
