"""DAAREM: Henderson and Varadhan (2019), J. Comput. Graph. Statist. 28, 834-846."""

import math
from itertools import count
from typing import Annotated

import numpy as np
from numpy.linalg import norm

from .._types import Array
from ..solvers import checks
from .common import Beta, Objective, Residual

# The published defaults:
ORDER = 10
# After s good steps, γ keeps a share 1 / (1 + ALPHA^(KAPPA - s)) of its square.
ALPHA = 1.2
KAPPA = 25
MAX_RISE = 0.01  # of the objective. That suits a log-likelihood in the thousands
RHO = 0.95  # without an objective, ‖f‖ may go up by a share RHO^k in step k

MAX_RELATIVE_RISE = 1e-5  # ours, for a smaller objective, as a user would arrange
MIN_RELATIVE_SINGULAR_VALUE = 1e-16
MAX_NEWTON_STEPS = 30  # for the ridge
RADIUS_SLACK = 1.001

Rise = Annotated[
    float | None,
    checks.Option(checks.tolerance, "by how much daarem lets the objective go up", optional=True),
]


def daarem(
    f: Residual, x: Array, beta: Beta = 1.0, rise: Rise = None, objective: Objective | None = None
) -> None:
    """Henderson and Varadhan's damped Anderson acceleration with restarts. It uses an objective."""
    order = min(ORDER, math.ceil(x.size / 2))
    good_steps = 0
    x_old = x
    r_old = beta * f(x)
    x = x + r_old
    r = beta * f(x)
    level = math.inf
    if objective:
        level = objective(x)
    level_at_restart = level
    dx: list[Array] = []
    dr: list[Array] = []
    for k in count(1):
        if not np.isfinite(r).all():
            return
        dx.append(x - x_old)
        dr.append(r - r_old)
        gamma = _damped(np.array(dr).T, r, (1 + ALPHA ** (KAPPA - good_steps)) ** -0.5)
        trial = x + r - gamma @ np.add(dx, dr)
        plain = x + r
        x_old = x
        r_old = r

        if objective:
            value = objective(trial)
            accepted = value <= level + _allowed_rise(rise, level) and value < math.inf
            if value == math.inf:  # outside its domain, the authors' code starts afresh
                dx.clear()
                dr.clear()
            if accepted:
                x = trial
                level = value
            else:
                x = plain
                level = objective(x)
            r = beta * f(x)
        else:
            x = trial
            r = beta * f(x)
            accepted = bool(norm(r) <= (1 + RHO**k) * norm(r_old))
            if not accepted:
                x = plain
                r = beta * f(x)

        if accepted:
            good_steps += 1
        if len(dx) == order:
            if level > level_at_restart:
                good_steps = max(good_steps - order, -2 * KAPPA)
            level_at_restart = level
            dx.clear()
            dr.clear()


def _allowed_rise(rise: float | None, level: float) -> float:
    if rise is not None:
        return rise
    return min(MAX_RISE, MAX_RELATIVE_RISE * abs(level))


def _damped(F: Array, r: Array, share: float) -> Array:
    """Return the ridge solution of Fγ = r whose norm is this share of the least-squares one's."""
    U, d, Vh = np.linalg.svd(F, full_matrices=False)
    if not d[0]:
        return np.zeros(F.shape[1])
    c = U.conj().T @ r / d[0]
    d = np.maximum(d / d[0], MIN_RELATIVE_SINGULAR_VALUE)
    radius = share * norm(c / d)
    ridge = 0.0
    for _ in range(MAX_NEWTON_STEPS):  # Newton's method on 1/‖γ‖, which is nearly linear in the ridge
        z = d * c / (d**2 + ridge)
        if not norm(z) > RADIUS_SLACK * radius:
            break
        ridge += (norm(z) / radius - 1) * norm(z) ** 2 / norm(z / np.sqrt(d**2 + ridge)) ** 2
    return z @ Vh.conj()
