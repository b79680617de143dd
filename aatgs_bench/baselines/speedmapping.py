"""The Anderson method of Lepage-Saucier's SpeedMapping.jl, `algo = :aa`, with that package's defaults.

Every problem is given to it as the map x + βf(x). For a residual the package would not adapt its relaxation.
"""

import math
from functools import partial

import numpy as np
from numpy.linalg import norm

from .._types import Array, Bounds
from ..solvers.methods import triangular
from .common import Beta, Objective, Residual, bounded_step, within

LAGS = 30
CONDITION = 1e6  # the oldest pairs leave while a bound on R's condition number is above this
RISE = 1e-4  # by which the objective may go up
GROWTH, PLAIN_GROWTH = 4, math.sqrt(1.01)  # of ‖f‖, beyond which a step is shortened
REBUILD = 10  # departures of a pair, after which Q and R are made anew
STRAY = 10  # steps in a row with a relaxation outside [0, 1], after which it is set to 1


def speedmapping(
    f: Residual,
    x: Array,
    beta: Beta = 1.0,
    objective: Objective | None = None,
    bounds: Bounds | None = None,
) -> None:
    """SpeedMapping's Anderson acceleration, with adaptive relaxation. It uses an objective and bounds."""
    plain_step = partial(bounded_step, f, beta, bounds)
    r, level = plain_step(x), objective(x) if objective else math.inf
    window, relaxation = _Window(x, r), _Relaxation()
    mixed: tuple[Array, Array] | None = None
    while True:
        trial = mixed[0] + relaxation.next() * mixed[1] if mixed else x + r
        if objective:
            value = objective(trial)
            trial, level = (trial, value) if value <= level + RISE else (x + r, objective(x + r))
        trial = within(bounds, trial, x)
        allowed = (GROWTH if mixed else PLAIN_GROWTH) * norm(r)
        shrink = 1.0
        while not norm(r_trial := plain_step(trial)) <= allowed:
            shrink /= 2
            trial = x + shrink * (trial - x) if np.isfinite(trial).all() else x + r
        if mixed:
            relaxation.observe(mixed[1], trial + r_trial - mixed[0])
        mixed = window.mix(r_trial) if window.add(trial, r_trial, r_trial - r) else None
        x, r = trial, r_trial


class _Window:
    """The latest x and g(x), the differences F of their residuals, and F = QR. A vector is a row."""

    def __init__(self, x: Array, r: Array) -> None:
        self._lags = min(LAGS, x.size)
        self._X = x[None]
        self._G = (x + r)[None]
        self._F = self._Q = np.zeros((0, x.size), x.dtype)
        self._R = np.zeros((0, 0), x.dtype)
        self._departures = 0

    def add(self, x: Array, r: Array, dr: Array) -> bool:
        """Returns whether the residual has changed. If not, the next step is a plain one."""
        if not norm(dr) > 1e-50:
            return False
        if len(self._R) == self._lags:
            self._drop()
        if self._departures >= REBUILD:
            self._rebuild()
        while not self._extend(dr):
            self._drop()
        self._X = np.vstack([self._X, x])
        self._G = np.vstack([self._G, x + r])
        self._F = np.vstack([self._F, dr])
        while len(self._R) > 1 and self._condition() > CONDITION:
            self._drop()
        return True

    def mix(self, r: Array) -> tuple[Array, Array]:
        """x̄ and ḡ - x̄, for the combination with the least residual."""
        gamma = _solved(self._R, self._Q.conj() @ r)
        alpha = np.diff(np.concatenate([[0], gamma, [1]]))
        x_mean = alpha @ self._X
        return x_mean, alpha @ self._G - x_mean

    def _condition(self) -> float:
        """Higham's upper bound in the ∞-norm, from R's comparison matrix."""
        sizes = abs(self._R)
        sums = _solved(2 * np.diag(sizes.diagonal()) - sizes, np.ones(len(sizes)))
        return float(sums.max() * sizes.sum(axis=1).max())

    def _extend(self, dr: Array) -> bool:
        """One step of classical Gram-Schmidt. Returns whether anything was left of the difference."""
        s = self._Q.conj() @ dr
        rest = dr - s @ self._Q
        if length := float(norm(rest)):
            self._Q = np.vstack([self._Q, rest / length])
            self._R = triangular.bordered(self._R, s.tolist(), length)
        return bool(length)

    def _rebuild(self) -> None:
        """Updates never restore the orthogonality that Q has lost."""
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
    """R⁻¹b. The checks in SciPy's solve_triangular would be a fifth of the method's time."""
    from scipy.linalg import get_lapack_funcs  # slow to import, and most configs do without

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
