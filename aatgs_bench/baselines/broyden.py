"""Broyden's "good" method: Broyden (1965), Math. Comp. 19, 577-593. The steps are SciPy's `broyden1`'s."""

import numpy as np

from .._types import Array
from .common import Beta, Residual, Window


def broyden(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 50) -> None:
    """Broyden's method, with no line search. It starts afresh after m updates."""
    r = f(x)
    C = D = np.empty((0, x.size))  # the inverse Jacobian is H = -βI + Cᵀ conj(D)
    while True:
        dx = beta * r - (D.conj() @ r) @ C
        r_next = f(x + dx)
        if not np.isfinite(r_next).all():  # forget H, and take the plain step
            if not len(C):
                return
            C = D = C[:0]
            continue
        df = r_next - r
        x = x + dx
        r = r_next
        if len(C) == m:
            C = D = C[:0]
        v = (C.conj() @ dx) @ D - beta * dx  # Hᴴ Δx
        denominator = np.vdot(df, v)
        if denominator:
            c = dx + beta * df - (D.conj() @ df) @ C  # Δx - H Δf
            C = np.vstack([C, c])
            D = np.vstack([D, v / denominator])
