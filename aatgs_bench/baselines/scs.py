"""Safeguarded type-I Anderson, as in the conic solver SCS."""

from collections import deque

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window

# The settings of its library, github.com/cvxgrp/aa:
REGULARISATION = 1e-8  # times the Frobenius norms of S and Y
MAX_WEIGHT = 1e6  # a larger ‖γ‖ empties the window


def scs(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 10) -> None:
    """Regularised type-I Anderson, once the window is full. A step that raises ‖f‖ is taken back."""
    depth = min(m or x.size, x.size)
    points: deque[tuple[Array, Array]] = deque(maxlen=depth + 1)
    r = beta * f(x)
    while norm(r) * norm(x) < np.inf:
        points.append((x, r))
        if len(points) > (depth if m else 1):
            S, Y = (np.diff(part, axis=0) for part in zip(*points, strict=True))
            small = S.conj() @ Y.T - REGULARISATION * norm(S) * norm(Y) * np.eye(len(S))
            gamma = np.linalg.lstsq(small, S.conj() @ r)[0]
            if norm(gamma) < MAX_WEIGHT:
                trial = x + r - gamma @ (S + Y)
                if norm(r_trial := beta * f(trial)) <= norm(r):
                    x, r = trial, r_trial
                    continue
            points.clear()
        x = x + r
        r = beta * f(x)
