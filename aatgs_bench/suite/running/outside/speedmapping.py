"""The Anderson method of Lepage-Saucier's SpeedMapping.jl, `algo = :aa`, with that package's defaults."""

import math
from functools import partial

import numpy as np
from numpy.linalg import norm
from scipy.linalg import get_lapack_funcs

from ....solvers.methods import triangular
from ....solvers.vectors.arrays import Array
from .box import bounded_step, within
from .referee import Objective, Residual

LAGS = 30
CONDITION = 1e6  # the oldest pairs leave while a bound on R's condition number is above this
RISE = 1e-4  # by which the objective may go up
GROWTH, PLAIN_GROWTH = 4, math.sqrt(1.01)  # of ‖f‖, beyond which a step is shortened
STRAY = 10  # steps in a row with a relaxation outside [0, 1], after which it is set to 1


def speedmapping(
    f: Residual,
    x: Array,
    beta: float = 1.0,
    objective: Objective | None = None,
    bounds: tuple[Array, Array] | None = None,
) -> None:
    """SpeedMapping's Anderson acceleration, with adaptive relaxation. It uses an objective and bounds."""
    plain_step = partial(bounded_step, f, beta, bounds)
    pairs, relaxation = _Pairs(x), _Relaxation()
    r, level = plain_step(x), objective(x) if objective else math.inf
    while True:
        mixed = pairs.mix(x, r)
        trial = mixed[0] + relaxation.next() * mixed[1] if mixed else x + r
        if objective:
            value = objective(trial)
            trial, level = (trial, value) if value <= level + RISE else (x + r, objective(x + r))
        trial, allowed, shrink = within(bounds, trial, x), (GROWTH if mixed else PLAIN_GROWTH) * norm(r), 1.0
        while not norm(r_trial := plain_step(trial)) <= allowed:
            shrink /= 2
            trial = x + shrink * (trial - x) if np.isfinite(trial).all() else x + r
        if mixed:
            relaxation.observe(mixed[1], trial + r_trial - mixed[0])
        pairs.add(trial - x, r_trial - r)
        x, r = trial, r_trial


class _Pairs:
    """The differences of x, and the factors Q and R of those of the residual. A vector is a row."""

    def __init__(self, like: Array) -> None:
        self._lags = min(LAGS, like.size)
        self._X = self._Q = np.zeros((0, like.size), like.dtype)
        self._R = np.zeros((0, 0), like.dtype)

    def add(self, dx: Array, dr: Array) -> None:
        if not norm(dr) > 1e-50:
            return
        if len(self._R) == self._lags:
            self._drop()
        while not (length := norm(rest := dr - (s := self._Q.conj() @ dr) @ self._Q)):
            self._drop()
        self._X, self._Q = np.vstack([self._X, dx]), np.vstack([self._Q, rest / length])
        self._R = triangular.bordered(self._R, s.tolist(), float(length))
        while len(self._R) > 1 and self._condition() > CONDITION:
            self._drop()

    def mix(self, x: Array, r: Array) -> tuple[Array, Array] | None:
        """The combination of the iterates with the least residual, and that residual."""
        if not len(self._R):
            return None
        theta = self._Q.conj() @ r
        return x - _solved(self._R, theta) @ self._X, r - theta @ self._Q

    def _condition(self) -> float:
        """Higham's upper bound in the ∞-norm, from R's comparison matrix."""
        sizes = abs(self._R)
        sums = _solved(2 * np.diag(sizes.diagonal()) - sizes, np.ones(len(sizes)))
        return float(sums.max() * sizes.sum(axis=1).max())

    def _drop(self) -> None:
        W, self._R = triangular.without_first_column(self._R)
        self._X, self._Q = self._X[1:], W.T @ self._Q


def _solved(R: Array, b: Array) -> Array:
    """R⁻¹b. The checks in SciPy's solve_triangular would be a fifth of the method's time."""
    return get_lapack_funcs("trtrs", (R, b))(R.T, b, lower=True, trans=1)[0]


class _Relaxation:
    """A running mean of the relaxation that would have been best, trusted as far as it is steady."""

    def __init__(self) -> None:
        self._best = self._before = self._mean = self._variance = 1.0
        self._stray = 0

    def observe(self, mixed_step: Array, reached: Array) -> None:
        square = np.vdot(mixed_step, mixed_step).real
        best = np.vdot(mixed_step, reached).real / square if square > 1e-50 else 1.0
        self._before, self._best = self._best, float(best)

    def next(self) -> float:
        self._mean += 0.1 * (self._best - self._mean)
        self._variance += 0.2 * ((self._best - self._before) ** 2 - self._variance)
        doubt = min(math.sqrt(self._variance), 1.0)
        value = doubt + (1 - doubt) * self._mean
        value = 1.0 if value < 0 or self._stray > STRAY else value
        self._stray = 0 if value <= 1 else self._stray + 1
        return value
