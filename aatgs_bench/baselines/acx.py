"""ACX: Lepage-Saucier (2024), J. Comput. Appl. Math. 439, 115607."""

import math
from functools import partial
from itertools import cycle

import numpy as np
from numpy.linalg import norm

from .._types import Array, Bounds
from .common import Beta, Residual, bounded_step, within

ORDERS = (2, 3, 3)
BLOW_UP = 100  # a step that raises ‖f‖ by this factor is halved


def acx(f: Residual, x: Array, beta: Beta = 1.0, bounds: Bounds | None = None) -> None:
    """Lepage-Saucier's alternating cyclic extrapolation, of orders 2 and 3. It uses bounds."""
    plain_step = partial(bounded_step, f, beta, bounds)
    r = plain_step(x)
    for order in cycle(ORDERS):
        points, steps = [x], [r]
        for _ in range(order - 1):
            points.append(points[-1] + steps[-1])
            steps.append(plain_step(points[-1]))
        if not np.isfinite(steps).all():
            return
        delta = [x, *(np.diff(steps, i, axis=0)[0] for i in range(order))]  # Δⁱx
        sigma = abs(np.vdot(delta[-1], delta[-2])) / norm(delta[-1]) ** 2 if delta[-1].any() else 1.0
        x = np.sum([math.comb(order, i) * sigma**i * delta[i] for i in range(order + 1)], axis=0)
        best = int(np.argmin(norm(steps, axis=1)))
        x = within(bounds, x, points[best])
        while not norm(r := plain_step(x)) < BLOW_UP * norm(steps[best]):
            x = (x + points[best]) / 2 if np.isfinite(x).all() else points[-1] + steps[-1]
