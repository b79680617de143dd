"""Stabilised type-I Anderson: Zhang, O'Donoghue and Boyd (2020), SIAM J. Optim. 30, 3170-3197."""

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window

# The paper's settings:
POWELL = 0.01  # θ̄, which keeps H from becoming singular
DEPENDENT = 0.001  # τ: a step with less than this share in a new direction restarts it
SAFEGUARD = 1e6  # D: the k-th accelerated step must start where ‖f‖ ≤ D ‖f_0‖ / k


def anderson_type1(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 5) -> None:
    """Type-I Anderson, as rank-one updates of H, with Powell's regularisation and restarts."""
    g = -beta * f(x)  # the paper's residual, x less the plain step
    bound, accepted = SAFEGUARD * norm(g), 0
    S = C = D = np.empty((0, x.size))  # the orthonormal steps, and H = I + Cᵀ conj(D)
    while True:
        s = -g - (D.conj() @ g) @ C
        g_trial = -beta * f(x + s)
        if not (np.isfinite(g_trial).all() and s.any()):  # forget H, and take the plain step
            if not len(S):
                return
            S = C = D = S[:0]
            continue
        y, g_before = g_trial - g, g
        if norm(g) <= bound / (accepted + 1):
            x, g, accepted = x + s, g_trial, accepted + 1
        else:  # the trial point still informs H
            x = x - g
            g = -beta * f(x)

        new = s - (S.conj() @ s) @ S
        if len(S) == m or norm(new) < DEPENDENT * norm(s):
            S = C = D = S[:0]
            new = s
        Hy = y + (D.conj() @ y) @ C
        gamma = np.vdot(new, Hy) / norm(new) ** 2
        if abs(gamma) < POWELL:
            theta = (1 - (np.sign(gamma) or 1) * POWELL) / (1 - gamma)
            Hy = theta * Hy + (theta - 1) * (g_before + (D.conj() @ g_before) @ C)
        S = np.vstack([S, new / norm(new)])
        D = np.vstack([D, (new + (C.conj() @ new) @ D) / np.vdot(Hy, new)])
        C = np.vstack([C, s - Hy])
