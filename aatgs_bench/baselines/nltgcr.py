"""nlTGCR: He, Tang, Zhao, Saad and Xi (2024), SIAM J. Matrix Anal. Appl. 45, 712-743."""

from collections import deque
from itertools import count
from typing import Annotated

import numpy as np
from numpy.linalg import norm

from .._types import Array
from ..solvers import checks
from .common import Residual, Window

LINEAR = 0.01  # 1 - cos of the angle between f and its linear model, below which the model will do
HALVINGS = 3  # in a line search; more made it slower on the loops of `field`
Period = Annotated[int, checks.Option(checks.count, "steps between the residuals of nltgcr")]
Restart = Annotated[int | None, checks.Option(checks.length, "steps between restarts of nltgcr; - for never")]
MaxError = Annotated[float, checks.Option(checks.threshold, "the bound on rounding that restarts nltgcr")]
Pairs = deque[tuple[Array, Array, float]]  # p, v = Jp and that bound, with the v orthonormal


def nltgcr(
    f: Residual, x: Array, m: Window = 10, period: Period = 1, rtol: float = 0.0, atol: float = 0.0,
    restart: Restart = 50, max_error: MaxError = 1e3,
) -> None:  # fmt: skip
    """Nonlinear truncated GCR. Each product with the Jacobian is a difference of f.

    With a `period` over 1 it is the paper's adaptive version: while f looks linear, it updates the residual
    for so many steps without evaluating it. The restarts have the defaults of its authors' code.
    """
    r = f(x)
    tolerance = rtol * norm(r) + atol
    pairs = Pairs(maxlen=m)
    steps = 1
    for iteration in count(1):
        if restart and iteration % restart == 0:
            pairs.clear()
        step, model = 0 * x, r
        for _ in range(steps):
            if not _extend(pairs, model, _derivative(f, x, r, model), max_error):
                break
            P, V, _ = map(np.array, zip(*pairs, strict=True))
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


def _extend(pairs: Pairs, p: Array, v: Array, max_error: float) -> bool:
    """Modified Gram-Schmidt. Returns whether v is a new direction."""
    given, whole, error = (p, v), norm(v), abs(p).max()
    for old_p, old_v, old_error in pairs:
        overlap = np.vdot(old_v, v)
        p, v, error = p - overlap * old_p, v - overlap * old_v, error + abs(overlap) * old_error
    if pairs and error > max_error * norm(v):
        pairs.clear()
        return _extend(pairs, *given, max_error)
    if is_new := bool(norm(v) > np.finfo(v.dtype).eps ** 0.5 * whole):
        pairs.append((p / norm(v), v / norm(v), error / norm(v)))
    return is_new


def _searched(f: Residual, x: Array, r: Array, step: Array) -> tuple[Array, Array, bool]:
    """Halve the step until ‖f‖ does not rise. The last value is whether all of it was taken.

    A step against f is turned round. It must then lower the cost that f would be the descent of.
    """
    is_turned = np.vdot(r, step).real < 0
    step = -step if is_turned else step
    for halvings in range(HALVINGS + 1):
        trial = x + step / 2**halvings
        r_trial = f(trial)
        if np.vdot(r + r_trial, step).real > 0 if is_turned else norm(r_trial) <= norm(r):
            break
    return trial, r_trial, halvings == 0
