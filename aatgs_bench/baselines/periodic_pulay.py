"""Periodic Pulay: Banerjee, Suryanarayana and Pask (2016), Chem. Phys. Lett. 647, 31-35."""

from collections import deque
from itertools import count
from typing import Annotated

import numpy as np

from .._types import Array
from ..solvers import checks
from .common import Beta, Residual, Window, best_combination

Period = Annotated[int, checks.Option(checks.count, "steps between the extrapolations of periodic-pulay")]


def periodic_pulay(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 6, period: Period = 3) -> None:
    """Plain steps, and an Anderson step once in each period. Half the window is the period to take."""
    points: deque[tuple[Array, Array]] = deque(maxlen=m and m + 1)
    for i in count(1):
        r = f(x)
        if not np.isfinite(r).all():  # start afresh from the last point
            if len(points) < 2:
                return
            points = deque([points[-1]], points.maxlen)
            x, r = points[-1]
        else:
            points.append((x, r))
        if i % period == 0 and len(points) > 1:
            x, r = best_combination(points)
        x = x + beta * r
