"""Nonlinear GMRES: Washio and Oosterlee (1997), Electron. Trans. Numer. Anal. 6, 271-290."""

from collections import deque

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window, best_combination

# The paper's settings. An accelerated point must meet its criteria A and B.
MAX_GROWTH = 2  # γ of criterion A: its ‖f‖ over the least in the window
MIN_SEPARATION = 0.1  # ε of criterion B: its distance from the old iterates, over that from the plain step
MAX_GROWTH_IF_NEAR = 0.9  # δ of criterion B, for a point that is nearer
MAX_REFUSALS = 2  # in a row, after which the window is emptied


def ngmres(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 20) -> None:
    """A plain step, and then its best combination with the last m iterates, if that passes two tests."""
    r = f(x)
    points = deque([(x, r)], m)
    refusals = 0
    while True:
        x = x + beta * r
        r = f(x)
        if not np.isfinite(r).all():
            return
        trial, _ = best_combination([*points, (x, r)])
        r_trial = f(trial)

        least = min(norm(r), *(norm(old) for _, old in points))
        is_apart = MIN_SEPARATION * norm(trial - x) < min(norm(trial - old) for old, _ in points)
        max_growth = MAX_GROWTH if is_apart else MAX_GROWTH_IF_NEAR
        if norm(r_trial) < max_growth * least:
            x = trial
            r = r_trial
            refusals = 0
        else:
            refusals += 1
        if refusals == MAX_REFUSALS:
            points.clear()
            refusals = 0
        points.append((x, r))
