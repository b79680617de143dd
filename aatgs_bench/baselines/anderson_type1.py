"""Stabilised type-I Anderson: Zhang, O'Donoghue and Boyd (2020), SIAM J. Optim. 30, 3170-3197."""

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window

# The paper's settings:
MIN_PIVOT = 0.01  # θ̄ of Powell's regularisation, which keeps H from becoming singular
MIN_NEW_SHARE = 0.001  # τ: a step with less than this share in a new direction restarts it
MAX_RESIDUAL_RATIO = 1e6  # D: the k-th accelerated step must start where ‖f‖ ≤ D ‖f_0‖ / k


def anderson_type1(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 5) -> None:
    """Type-I Anderson, as rank-one updates of H, with Powell's regularisation and restarts."""
    g = -beta * f(x)  # the paper's residual, x less the plain step
    bound = MAX_RESIDUAL_RATIO * norm(g)
    accepted = 0
    H = _InverseJacobian(x.size, m)
    while True:
        s = -H.times(g)
        g_trial = -beta * f(x + s)
        if not (np.isfinite(g_trial).all() and s.any()):  # forget H, and take the plain step
            if H.is_identity:
                return
            H.restart()
            continue

        g_before = g
        if norm(g) <= bound / (accepted + 1):
            x = x + s
            g = g_trial
            accepted += 1
        else:  # the trial point still informs H
            x = x - g
            g = -beta * f(x)
        H.update(s, g_trial - g_before, g_before)


class _InverseJacobian:
    """H = I + Cᵀ conj(D). C and D have a row for each update, and S has their steps, made orthonormal."""

    def __init__(self, size: int, depth: int | None) -> None:
        self._depth = depth
        self._S = self._C = self._D = np.empty((0, size))

    @property
    def is_identity(self) -> bool:
        return not len(self._S)

    def restart(self) -> None:
        self._S = self._C = self._D = self._S[:0]

    def times(self, v: Array) -> Array:
        return v + (self._D.conj() @ v) @ self._C

    def update(self, s: Array, y: Array, g: Array) -> None:
        """Learn from a step s that began where the residual was g, and changed it by y."""
        new = s - (self._S.conj() @ s) @ self._S
        if len(self._S) == self._depth or norm(new) < MIN_NEW_SHARE * norm(s):
            self.restart()
            new = s
        Hy = self.times(y)
        gamma = np.vdot(new, Hy) / norm(new) ** 2
        if abs(gamma) < MIN_PIVOT:
            theta = (1 - (np.sign(gamma) or 1) * MIN_PIVOT) / (1 - gamma)
            Hy = theta * Hy + (theta - 1) * self.times(g)
        adjoint_image = new + (self._C.conj() @ new) @ self._D
        self._S = np.vstack([self._S, new / norm(new)])
        self._D = np.vstack([self._D, adjoint_image / np.vdot(Hy, new)])
        self._C = np.vstack([self._C, s - Hy])
