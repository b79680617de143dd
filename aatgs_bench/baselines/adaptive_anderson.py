"""Anderson with an adaptive depth: Chupin, Dupuy, Legendre and Séré (2021), ESAIM: M2AN 55, 2785-2825."""

import numpy as np
from numpy.linalg import norm

from .._types import Array
from .common import Beta, Residual, Window

# The settings of DFTK.jl:
MAX_RESIDUAL = 1e5  # of an iterate that is kept, over the least
MAX_CONDITION = 1e6


def adaptive_anderson(f: Residual, x: Array, beta: Beta = 1.0, m: Window = 10) -> None:
    """Anderson acceleration that drops iterates with large residuals, as DFTK runs it. It keeps the last."""
    X = F = np.empty((0, x.size), x.dtype)
    while norm(r := f(x)) < np.inf:
        sizes = norm(F, axis=1)
        limit = MAX_RESIDUAL * sizes.min(initial=norm(r))
        kept = [k for k, size in enumerate(sizes) if size <= limit or k == len(F) - 1]
        while len(kept) > 1 and np.linalg.cond(F[kept] - r) > MAX_CONDITION:
            kept.remove(max(kept[:-1], key=sizes.__getitem__))
        X, F = X[kept], F[kept]
        gamma = np.linalg.lstsq((F - r).T, r)[0]
        step = beta * r - gamma @ (X - x + beta * (F - r))
        X, F = np.vstack([X, x])[-(m or 0) :], np.vstack([F, r])[-(m or 0) :]
        x = x + step
