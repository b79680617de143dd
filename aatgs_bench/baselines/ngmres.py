"""Nonlinear GMRES: Washio and Oosterlee (1997), Electron. Trans. Numer. Anal. 6, 271-290."""

from collections import deque

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window, best_combination

# The paper's settings:
GAMMA = 2  # criterion A: the accelerated ‖f‖ is less than this times the least in the window
EPSILON, DELTA = 0.1, 0.9  # criterion B: it is not too near an old iterate, or else clearly better
REFUSALS = 2  # in a row, after which the window is emptied


def ngmres(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 20) -> None:
    """A plain step, and then its best combination with the last m iterates, if that passes two tests."""
    r = f(x)
    points, refusals = deque([(x, r)], m), 0
    while True:
        x = x + beta * r
        r = f(x)
        if not np.isfinite(r).all():
            return
        trial = best_combination([*points, (x, r)])[0]
        r_trial = f(trial)
        least = min(norm(r), *(norm(old) for _, old in points))
        is_apart = EPSILON * norm(trial - x) < min(norm(trial - old) for old, _ in points)
        if norm(r_trial) < (GAMMA if is_apart else DELTA) * least:
            x, r, refusals = trial, r_trial, 0
        elif (refusals := refusals + 1) == REFUSALS:
            points.clear()
            refusals = 0
        points.append((x, r))
