"""Solve a sequence of similar sparse systems, checking each answer."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from ..._types import Array
from .mesh import Part
from .multifrontal import Multifrontal

RTOL = 1e-8
MAX_GMRES_STEPS = 20  # GMRES iterations; about the price of a new factorisation


class LaggedLU:
    """GMRES, preconditioned by the single-precision LU factors of an earlier matrix while they serve."""

    def __init__(self, pattern: Any, parts: list[Part]) -> None:
        self._factors = Multifrontal(pattern, parts)
        self._factorised = False

    def solve(self, matrix: Any, b: Array, atol: float = 0.0) -> Array:
        """An x with ‖b - Ax‖ ≤ RTOL ‖b‖ + atol, or an ArithmeticError."""
        tolerance = RTOL * np.linalg.norm(b) + atol
        x = np.zeros_like(b)
        residual = b
        with np.errstate(all="ignore"):  # bad factors show in the residual
            for precondition, is_old in self._preconditioners(matrix):
                improved = x + _gmres(matrix, residual, precondition, tolerance / 2, may_give_up=is_old)
                remainder = b - matrix @ improved
                if np.linalg.norm(remainder) <= tolerance:
                    return improved
                if np.linalg.norm(remainder) < np.linalg.norm(residual):
                    x = improved
                    residual = remainder
        raise ArithmeticError(
            f"a linear solve left a residual of {np.linalg.norm(residual):.1e}, above {tolerance:.1e}"
        )

    def _preconditioners(self, matrix: Any) -> Iterator[tuple[Callable[[Array], Array], bool]]:
        """The old factors, new ones, and then SuperLU's: slow, but pivoted and in double precision."""
        if self._factorised:
            yield self._factors.solve, True
        self._factors.factorise(matrix)
        self._factorised = True
        yield self._factors.solve, False
        with suppress(RuntimeError):  # singular
            yield splu(matrix.tocsc()).solve, False


def _gmres(
    matrix: Any, b: Array, precondition: Callable[[Array], Array], tolerance: float, may_give_up: bool
) -> Array:
    """Flexible GMRES from 0. SciPy's `gmres` needs a preconditioner that is linear to double precision."""
    size = np.linalg.norm(b)
    if size <= tolerance:
        return np.zeros_like(b)
    V = np.empty((MAX_GMRES_STEPS + 1, b.size))
    Z = np.empty((MAX_GMRES_STEPS, b.size))
    H = np.zeros((MAX_GMRES_STEPS + 1, MAX_GMRES_STEPS))
    start = np.zeros(MAX_GMRES_STEPS + 1)
    V[0] = b / size
    start[0] = size
    for k in range(1, MAX_GMRES_STEPS + 1):
        Z[k - 1] = precondition(V[k - 1])
        w = matrix @ Z[k - 1]
        for _ in range(2):
            overlaps = V[:k] @ w
            w -= overlaps @ V[:k]
            H[:k, k - 1] += overlaps
        H[k, k - 1] = np.linalg.norm(w)
        if not math.isfinite(H[k, k - 1]):
            return np.zeros_like(b)
        y = np.linalg.lstsq(H[: k + 1, :k], start[: k + 1])[0]
        left = np.linalg.norm(start[: k + 1] - H[: k + 1, :k] @ y)
        too_slow = may_give_up and k >= 3 and (left / size) ** (MAX_GMRES_STEPS / k) > tolerance / size
        if left <= tolerance or too_slow or H[k, k - 1] == 0:
            break
        V[k] = w / H[k, k - 1]
    return y @ Z[: y.size]
