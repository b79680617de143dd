"""nlTGCR: He, Tang, Zhao, Saad and Xi (2024), SIAM J. Matrix Anal. Appl. 45, 712-743."""

from collections import deque
from typing import Annotated

import numpy as np
from numpy.linalg import norm

from .._types import Array
from ..solvers import checks
from .common import Residual, Window

LINEAR = 0.01  # 1 - cos of the angle between f and its linear model, below which the model will do
HALVINGS = 3  # in a line search; more made it slower on the loops of `field`
Period = Annotated[int, checks.Option(checks.count, "steps between the residuals of nltgcr")]


def nltgcr(
    f: Residual, x: Array, m: Window = 10, period: Period = 1, rtol: float = 0.0, atol: float = 0.0
) -> None:
    """Nonlinear truncated GCR. Each product with the Jacobian is a difference of f.

    With a `period` over 1 it is the paper's adaptive version: while f looks linear, it updates the residual
    for so many steps without evaluating it.
    """
    r = f(x)
    tolerance = rtol * norm(r) + atol
    pairs: deque[tuple[Array, Array]] = deque(maxlen=m)  # p and v = Jp, with the v orthonormal
    steps = 1
    while True:
        step, model = 0 * x, r
        for _ in range(steps):
            if not _extend(pairs, model, _derivative(f, x, r, model)):
                break
            P, V = map(np.array, zip(*pairs, strict=True))
            y = V.conj() @ model
            step, model = step - y @ P, model - y @ V
            if norm(model) <= tolerance:
                break
        if not step.any():
            if not pairs:
                return
            pairs.clear()
            continue
        x, r, is_whole = _searched(f, x, r, step)
        if not is_whole:
            pairs.clear()
        is_linear = is_whole and np.vdot(r, model).real > (1 - LINEAR) * norm(r) * norm(model)
        steps = period if is_linear else 1


def _derivative(f: Residual, x: Array, r: Array, p: Array) -> Array:
    h = np.finfo(x.dtype).eps ** 0.5 * (1 + norm(x)) / norm(p)
    return (f(x + h * p) - r) / h


def _extend(pairs: deque[tuple[Array, Array]], p: Array, v: Array) -> bool:
    """Modified Gram-Schmidt. Returns whether v is a new direction."""
    whole = norm(v)
    for old_p, old_v in pairs:
        overlap = np.vdot(old_v, v)
        p, v = p - overlap * old_p, v - overlap * old_v
    if is_new := bool(norm(v) > np.finfo(v.dtype).eps ** 0.5 * whole):
        pairs.append((p / norm(v), v / norm(v)))
    return is_new


def _searched(f: Residual, x: Array, r: Array, step: Array) -> tuple[Array, Array, bool]:
    """Halve the step until ‖f‖ does not rise. The last value is whether all of it was taken."""
    for halvings in range(HALVINGS + 1):
        trial = x + step / 2**halvings
        r_trial = f(trial)
        if norm(r_trial) <= norm(r):
            break
    return trial, r_trial, halvings == 0
