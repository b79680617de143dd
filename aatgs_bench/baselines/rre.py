"""Reduced rank extrapolation: Sidi (2017), Vector Extrapolation Methods with Applications, SIAM."""

import numpy as np

from .._types import Array
from .common import Beta, Residual, Window, best_combination


def rre(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 10) -> None:
    """Reduced rank extrapolation, in cycles: m plain steps, and then their best combination."""
    r = f(x)
    while True:
        points = [(x, r)]
        while len(points) <= min(m or x.size, x.size):
            x = x + beta * r
            r = f(x)
            if not np.isfinite(r).all():
                break
            points.append((x, r))
        if len(points) == 1:
            return
        x = best_combination(points)[0]
        r = f(x)
        if not np.isfinite(r).all():  # go on from the last plain step
            x, r = points[-1]
