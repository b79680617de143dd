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
ALPHA, KAPPA = 1.2, 25  # after s good steps, γ keeps a share 1 / (1 + ALPHA^(KAPPA - s)) of its square
RISE = 0.01  # by which the objective may go up. That suits a log-likelihood in the thousands,
SHARE = 1e-5  # so a smaller objective gets this share of its size, as a user would arrange
RHO = 0.95  # without one, ‖f‖ may go up by a share RHO^k in step k
Rise = Annotated[
    float | None,
    checks.Option(checks.tolerance, "by how much daarem lets the objective go up", optional=True),
]


def daarem(
    f: Residual, x: Array, beta: Beta = 1.0, rise: Rise = None, objective: Objective | None = None
) -> None:
    """Henderson and Varadhan's damped Anderson acceleration with restarts. It uses an objective."""
    order, s = min(ORDER, math.ceil(x.size / 2)), 0
    r_old = beta * f(x)
    x_old, x = x, x + r_old
    r = beta * f(x)
    level = at_restart = objective(x) if objective else math.inf
    dx, dr = [], []
    for k in count(1):
        if not np.isfinite(r).all():
            return
        dx.append(x - x_old)
        dr.append(r - r_old)
        gamma = _damped(np.array(dr).T, r, (1 + ALPHA ** (KAPPA - s)) ** -0.5)
        trial, x_old, r_old = x + r - gamma @ np.add(dx, dr), x, r
        if objective:
            value = objective(trial)
            allowed = min(RISE, SHARE * abs(level)) if rise is None else rise
            accepted = value <= level + allowed and value < math.inf
            if value == math.inf:  # outside its domain, the authors' code starts afresh
                dx, dr = [], []
            x, level = (trial, value) if accepted else (x + r, objective(x + r))
            r = beta * f(x)
        else:
            x, r = trial, beta * f(trial)
            accepted = bool(norm(r) <= (1 + RHO**k) * norm(r_old))
            if not accepted:
                x = x_old + r_old
                r = beta * f(x)
        s += accepted
        if len(dx) == order:
            s = max(s - order, -2 * KAPPA) if level > at_restart else s
            dx, dr, at_restart = [], [], level


def _damped(F: Array, r: Array, share: float) -> Array:
    """The ridge solution of Fγ = r whose norm is this share of the least-squares one's."""
    U, d, Vh = np.linalg.svd(F, full_matrices=False)
    if not d[0]:
        return np.zeros(F.shape[1])
    d, c = np.maximum(d / d[0], 1e-16), U.conj().T @ r / d[0]
    radius, ridge = share * norm(c / d), 0.0
    for _ in range(30):  # Newton's method on 1/‖γ‖, which is nearly linear in the ridge
        z = d * c / (d**2 + ridge)
        if not norm(z) > 1.001 * radius:
            break
        ridge += (norm(z) / radius - 1) * norm(z) ** 2 / norm(z / np.sqrt(d**2 + ridge)) ** 2
    return z @ Vh.conj()
