"""ACX: Lepage-Saucier (2024), J. Comput. Appl. Math. 439, 115607."""

import math
from functools import partial
from itertools import cycle

import numpy as np
from numpy.linalg import norm

from .._types import Array, Bounds
from .common import Beta, Residual, bounded_step, within

ORDERS = (2, 3, 3)
MAX_GROWTH = 100  # of ‖f‖ over the least in the cycle. A step that reaches it is halved


def acx(f: Residual, x: Array, beta: Beta = 1.0, bounds: Bounds | None = None) -> None:
    """Lepage-Saucier's alternating cyclic extrapolation, of orders 2 and 3. It uses bounds."""
    plain_step = partial(bounded_step, f, beta, bounds)
    r = plain_step(x)
    for order in cycle(ORDERS):
        points = [x]
        steps = [r]
        for _ in range(order - 1):
            points.append(points[-1] + steps[-1])
            steps.append(plain_step(points[-1]))
        if not np.isfinite(steps).all():
            return

        best = int(np.argmin(norm(steps, axis=1)))
        x = within(bounds, _extrapolated(x, steps), points[best])
        r = plain_step(x)
        while not norm(r) < MAX_GROWTH * norm(steps[best]):
            if np.isfinite(x).all():
                x = (x + points[best]) / 2
            else:
                x = points[-1] + steps[-1]
            r = plain_step(x)


def _extrapolated(x: Array, steps: list[Array]) -> Array:
    """Return Σ C(p, i) σⁱ Δⁱx, where Δⁱx are the forward differences of p plain steps from x."""
    order = len(steps)
    delta = [x, *(np.diff(steps, i, axis=0)[0] for i in range(order))]
    sigma = 1.0
    if delta[-1].any():
        sigma = abs(np.vdot(delta[-1], delta[-2])) / norm(delta[-1]) ** 2
    return np.sum([math.comb(order, i) * sigma**i * delta[i] for i in range(order + 1)], axis=0)
