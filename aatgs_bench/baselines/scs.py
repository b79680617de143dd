"""Safeguarded type-I Anderson, as in github.com/cvxgrp/aa, the library of the conic solver SCS."""

from collections import deque

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window

# The library's defaults. SCS itself allows weights of up to 1e10, and accelerates only every tenth step.
REGULARISATION = 1e-8  # times the Frobenius norms of S and Y
MAX_WEIGHT = 1e6  # a larger ‖γ‖ empties the window


def scs(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 10) -> None:
    """Regularised type-I Anderson, once the window is full. A step that raises ‖f‖ is taken back."""
    depth = min(m or x.size, x.size)
    fewest_pairs = depth if m else 1
    points: deque[tuple[Array, Array]] = deque(maxlen=depth + 1)
    r = beta * f(x)
    while norm(r) * norm(x) < np.inf:
        points.append((x, r))
        if len(points) > fewest_pairs:
            S, Y = (np.diff(part, axis=0) for part in zip(*points, strict=True))
            small = S.conj() @ Y.T - REGULARISATION * norm(S) * norm(Y) * np.eye(len(S))
            gamma = np.linalg.lstsq(small, S.conj() @ r)[0]
            if norm(gamma) < MAX_WEIGHT:
                trial = x + r - gamma @ (S + Y)
                r_trial = beta * f(trial)
                if norm(r_trial) <= norm(r):
                    x = trial
                    r = r_trial
                    continue
            points.clear()
            points.append((x, r))  # the new window starts at the last good point
        x = x + r
        r = beta * f(x)
