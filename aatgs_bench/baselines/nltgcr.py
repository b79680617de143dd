"""nlTGCR: He, Tang, Zhao, Saad and Xi (2024), SIAM J. Matrix Anal. Appl. 45, 712-743."""

from collections import deque
from collections.abc import Callable
from itertools import count
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.linalg import norm

from .._types import Array
from ..solvers import checks
from .common import Objective, Residual, Window

MAX_MODEL_ANGLE = 0.01  # 1 - cos of the angle between f and its linear model, while f counts as linear
MAX_HALVINGS = 3  # in a line search; more made it slower on the loops of `field`
WINDOWS_BETWEEN_RESTARTS = 5  # as in the authors' nltgcr_base.m
AUTHORS_RESTART = 0


class _RestartOption(checks.Option):
    """A length, or 0 for the authors' default, which depends on the other options."""

    def checked(self, name: str, value: Any) -> Any:
        if value == AUTHORS_RESTART:
            return AUTHORS_RESTART
        return super().checked(name, value)


Period = Annotated[int, checks.Option(checks.count, "steps between the residuals of nltgcr")]
Restart = Annotated[
    int | None, _RestartOption(checks.length, "steps between restarts; - for never, 0 for the authors' rule")
]
MaxError = Annotated[float, checks.Option(checks.threshold, "the bound on rounding that restarts nltgcr")]
Downhill = Annotated[bool, checks.Option(checks.flag, "true has nltgcr turn round a step that opposes f")]


class _Pair(NamedTuple):
    """A direction p, its image v = Jp, and a bound on the rounding error in p."""

    p: Array
    v: Array
    error: float


def nltgcr(
    f: Residual,
    x: Array,
    m: Window = 10,
    period: Period = 1,
    rtol: float = 0.0,
    atol: float = 0.0,
    restart: Restart = AUTHORS_RESTART,
    max_error: MaxError = 1e3,
    downhill: Downhill = False,
    objective: Objective | None = None,
) -> None:
    """Nonlinear truncated GCR. Each product with the Jacobian is a difference of f.

    With a `period` over 1 it is the paper's adaptive version: while f looks linear, it updates the residual
    for so many steps without evaluating it. As in its authors' code, the basic version restarts after 5m
    steps, and the adaptive one has no periodic restart.

    With an objective, or with `downhill`, it is their minimiser, which turns round a step that opposes f.
    That helps on many fixed-point maps, but it is then no longer GCR, and fails on most indefinite systems.
    """
    if restart == AUTHORS_RESTART:
        restart = _authors_restart(m, period)
    r = f(x)
    tolerance = rtol * norm(r) + atol
    pairs = deque[_Pair](maxlen=m)
    linear_steps = 1
    for iteration in count():
        if restart and iteration % restart == 0:
            pairs.clear()
        step = np.zeros_like(x)
        model = r
        for _ in range(linear_steps):
            if not _extend(pairs, model, _derivative(f, x, r, model), max_error):
                break
            P, V, _ = map(np.array, zip(*pairs, strict=True))
            y = V.conj() @ model
            step = step - y @ P
            model = model - y @ V
            if norm(model) <= tolerance:
                break
        if not step.any():
            if not pairs:
                return
            pairs.clear()
            continue

        accepts = _lowers_residual(r)
        if (objective or downhill) and np.vdot(r, step).real < 0:
            step = -step
            accepts = _lowers_objective(objective, x, r, step)
        x, r, is_whole = _halve_until(accepts, f, x, step)
        if not is_whole:
            pairs.clear()
        is_linear = is_whole and np.vdot(r, model).real > (1 - MAX_MODEL_ANGLE) * norm(r) * norm(model)
        linear_steps = period if is_linear else 1


def _authors_restart(m: int | None, period: int) -> int | None:
    if m and period == 1:
        return WINDOWS_BETWEEN_RESTARTS * m
    return None


def _derivative(f: Residual, x: Array, r: Array, p: Array) -> Array:
    """Return Jp at x, where f is r, by a forward difference."""
    h = np.finfo(x.dtype).eps ** 0.5 * (1 + norm(x)) / norm(p)
    return (f(x + h * p) - r) / h


def _extend(pairs: deque[_Pair], direction: Array, image: Array, max_error: float) -> bool:
    """Add a pair by modified Gram-Schmidt on the images. Return whether the image was a new direction."""
    p = direction
    v = image
    error = abs(direction).max()
    for old in pairs:
        overlap = np.vdot(old.v, v)
        p = p - overlap * old.p
        v = v - overlap * old.v
        error += abs(overlap) * old.error
    length = norm(v)
    if pairs and error > max_error * length:
        pairs.clear()
        return _extend(pairs, direction, image, max_error)
    is_new = bool(length > np.finfo(v.dtype).eps ** 0.5 * norm(image))
    if is_new:
        pairs.append(_Pair(p / length, v / length, error / length))
    return is_new


#: Whether a trial point, with its residual, ends the line search.
_Acceptance = Callable[[Array, Array], bool]


def _lowers_residual(r: Array) -> _Acceptance:
    return lambda _, r_trial: bool(norm(r_trial) <= norm(r))


def _lowers_objective(objective: Objective | None, x: Array, r: Array, step: Array) -> _Acceptance:
    """Without an objective, take f for minus its gradient, and integrate that by the trapezoid rule."""
    if objective is None:
        return lambda _, r_trial: bool(np.vdot(r + r_trial, step).real > 0)
    level = objective(x)
    return lambda trial, _: objective(trial) <= level


def _halve_until(accepts: _Acceptance, f: Residual, x: Array, step: Array) -> tuple[Array, Array, bool]:
    """Return the point that the line search ends at, its residual, and whether it took the whole step."""
    for halvings in range(MAX_HALVINGS + 1):
        trial = x + step / 2**halvings
        r_trial = f(trial)
        if accepts(trial, r_trial):
            break
    return trial, r_trial, halvings == 0
