"""Anderson with an adaptive depth: Chupin, Dupuy, Legendre and Séré (2021), ESAIM: M2AN 55, 2785-2825."""

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window

# The settings of DFTK.jl:
MAX_RESIDUAL_RATIO = 1e5  # ‖f‖ of an iterate that is kept, over the least
MAX_CONDITION = 1e6


def adaptive_anderson(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 10) -> None:
    """Anderson acceleration that drops iterates with large residuals, as DFTK runs it."""
    X = np.empty((0, x.size), x.dtype)  # the earlier iterates, a row each
    F = np.empty_like(X)
    r = f(x)
    while norm(r) < np.inf:
        kept = _kept_rows(F, r)
        X = X[kept]
        F = F[kept]
        gamma = np.linalg.lstsq((F - r).T, r)[0]
        step = beta * r - gamma @ (X - x + beta * (F - r))
        X = np.vstack([X, x])
        F = np.vstack([F, r])
        if m:
            X = X[-m:]
            F = F[-m:]
        x = x + step
        r = f(x)


def _kept_rows(F: Array, r: Array) -> list[int]:
    """Return which of the earlier residuals may be combined with r. The last always may."""
    sizes = norm(F, axis=1)
    limit = MAX_RESIDUAL_RATIO * sizes.min(initial=norm(r))
    kept = [k for k, size in enumerate(sizes) if size <= limit or k == len(F) - 1]
    while len(kept) > 1 and np.linalg.cond(F[kept] - r) > MAX_CONDITION:
        kept.remove(max(kept[:-1], key=lambda k: sizes[k]))
    return kept
