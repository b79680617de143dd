"""The Anderson method of Lepage-Saucier's SpeedMapping.jl, `algo = :aa`, with that package's defaults.

Every problem is given to it as the map x + βf(x). For a residual the package would not adapt its relaxation.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm

from .._types import Array, Bounds
from ..solvers.methods import triangular
from .common import Beta, Objective, Residual, bounded_step, within

MAX_PAIRS = 30
MAX_CONDITION = 1e6  # the oldest pairs leave while a bound on R's condition number is above this
MAX_RISE = 1e-4  # of the objective
MAX_GROWTH = 4  # of ‖f‖, beyond which a step is shortened
MAX_PLAIN_GROWTH = math.sqrt(1.01)  # the same for a plain step
MAX_DEPARTURES = 10  # of a pair from the window, after which Q and R are made anew
MAX_STRAY_STEPS = 10  # in a row with a relaxation outside [0, 1], after which it is set to 1
MIN_DIVISOR = 1e-50
# The weights of the latest value in the running mean of the relaxation, and in its running variance.
MEAN_WEIGHT = 0.1
VARIANCE_WEIGHT = 0.2


def speedmapping(
    f: Residual,
    x: Array,
    beta: Beta = 1.0,
    objective: Objective | None = None,
    bounds: Bounds | None = None,
) -> None:
    """SpeedMapping's Anderson acceleration, with adaptive relaxation. It uses an objective and bounds."""
    plain_step = partial(bounded_step, f, beta, bounds)
    r = plain_step(x)
    level = math.inf
    if objective:
        level = objective(x)
    window = _Window(x, r)
    relaxation = _Relaxation()
    mixed: _Mixed | None = None
    while True:
        if mixed:
            trial = mixed.x + relaxation.next() * mixed.step
            max_norm = MAX_GROWTH * norm(r)
        else:
            trial = x + r
            max_norm = MAX_PLAIN_GROWTH * norm(r)
        if objective:
            value = objective(trial)
            if not value <= level + MAX_RISE:
                trial = x + r
                value = objective(trial)
            level = value

        trial = within(bounds, trial, x)
        r_trial = plain_step(trial)
        shrink = 1.0
        while not norm(r_trial) <= max_norm:
            shrink /= 2
            if np.isfinite(trial).all():
                trial = x + shrink * (trial - x)
            else:
                trial = x + r
            r_trial = plain_step(trial)

        if mixed:
            relaxation.observe(mixed.step, trial + r_trial - mixed.x)
        mixed = None
        if window.add(trial, r_trial, r_trial - r):
            mixed = window.mix(r_trial)
        x = trial
        r = r_trial


class _Mixed(NamedTuple):
    """The combination x̄ of the window's iterates that has the least residual, and its step ḡ - x̄."""

    x: Array
    step: Array


class _Window:
    """The latest x and g(x), the differences F of their residuals, and F = QR. A vector is a row."""

    def __init__(self, x: Array, r: Array) -> None:
        self._depth = min(MAX_PAIRS, x.size)
        self._X = x[None]
        self._G = (x + r)[None]
        self._F = self._Q = np.zeros((0, x.size), x.dtype)
        self._R = np.zeros((0, 0), x.dtype)
        self._departures = 0

    def add(self, x: Array, r: Array, dr: Array) -> bool:
        """Add an iterate, unless the residual has not changed. Return whether it was added."""
        if not norm(dr) > MIN_DIVISOR:
            return False
        if len(self._R) == self._depth:
            self._drop()
        if self._departures >= MAX_DEPARTURES:
            self._rebuild()
        while not self._extend(dr):
            self._drop()
        self._X = np.vstack([self._X, x])
        self._G = np.vstack([self._G, x + r])
        self._F = np.vstack([self._F, dr])
        while len(self._R) > 1 and self._condition() > MAX_CONDITION:
            self._drop()
        return True

    def mix(self, r: Array) -> _Mixed:
        gamma = _solved(self._R, self._Q.conj() @ r)
        alpha = np.diff(np.concatenate([[0], gamma, [1]]))
        x_mean = alpha @ self._X
        return _Mixed(x_mean, alpha @ self._G - x_mean)

    def _condition(self) -> float:
        """Return Higham's upper bound in the ∞-norm, from R's comparison matrix."""
        sizes = abs(self._R)
        sums = _solved(2 * np.diag(sizes.diagonal()) - sizes, np.ones(len(sizes)))
        return float(sums.max() * sizes.sum(axis=1).max())

    def _extend(self, dr: Array) -> bool:
        """Take one step of classical Gram-Schmidt. Return whether anything was left of the difference."""
        s = self._Q.conj() @ dr
        rest = dr - s @ self._Q
        length = float(norm(rest))
        if length:
            self._Q = np.vstack([self._Q, rest / length])
            self._R = triangular.bordered(self._R, s.tolist(), length)
        return bool(length)

    def _rebuild(self) -> None:
        """Factorise F anew, since updates never restore the orthogonality that Q has lost."""
        self._Q = self._Q[:0]
        self._R = self._R[:0, :0]
        for dr in self._F:
            while not self._extend(dr):
                self._drop()
        self._departures = 0

    def _drop(self) -> None:
        W, self._R = triangular.without_first_column(self._R)
        self._Q = W.T @ self._Q
        self._X = self._X[1:]
        self._G = self._G[1:]
        self._F = self._F[1:]
        self._departures += 1


def _solved(R: Array, b: Array) -> Array:
    """Return R⁻¹b. The checks in SciPy's solve_triangular would be a fifth of the method's time."""
    from scipy.linalg import get_lapack_funcs  # slow to import, and most configs do without

    return get_lapack_funcs("trtrs", (R, b))(R.T, b, lower=True, trans=1)[0]


class _Relaxation:
    """A running mean of the relaxation that would have been best, trusted as far as it is steady."""

    def __init__(self) -> None:
        self._best = 1.0
        self._previous_best = 1.0
        self._mean = 1.0
        self._variance = 1.0
        self._stray_steps = 0

    def observe(self, mixed_step: Array, reached: Array) -> None:
        """Note which multiple of the mixed step is nearest to the move that g then completed."""
        self._previous_best = self._best
        self._best = 1.0
        square = np.vdot(mixed_step, mixed_step).real
        if square > MIN_DIVISOR:
            self._best = float(np.vdot(mixed_step, reached).real / square)

    def next(self) -> float:
        """Return the relaxation of the next step."""
        self._mean += MEAN_WEIGHT * (self._best - self._mean)
        self._variance += VARIANCE_WEIGHT * ((self._best - self._previous_best) ** 2 - self._variance)
        deviation = min(math.sqrt(self._variance), 1.0)
        value = deviation + (1 - deviation) * self._mean
        if value < 0 or self._stray_steps > MAX_STRAY_STEPS:
            value = 1.0
        if value <= 1:
            self._stray_steps = 0
        else:
            self._stray_steps += 1
        return value
