"""Solve a sequence of similar sparse systems, checking each answer."""

import math
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu

from ...solvers.arrays import Array

RTOL = 1e-8
PATIENCE = 20  # GMRES iterations; about the price of a new factorisation


def factorise(matrix: Any, dtype: type[np.floating[Any]]) -> Any:
    """The LU factors of a matrix that is already in a good order, without pivoting."""
    return splu(
        matrix.astype(dtype), permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )


class LaggedLU:
    """GMRES, preconditioned by the single-precision LU factors of an earlier matrix while they serve."""

    def __init__(self) -> None:
        self._factors: Any = None

    def solve(self, matrix: Any, b: Array, atol: float) -> Array:
        """An x with ‖b - Ax‖ ≤ RTOL ‖b‖ + atol, or an ArithmeticError."""
        tolerance = RTOL * np.linalg.norm(b) + atol
        x, residual = np.zeros_like(b), b
        for remedy in (None, _single, _double_with_pivoting):
            if remedy:
                self._factors = None  # free the old ones first
                self._factors = remedy(matrix)
            if self._factors:
                improved = x + _gmres(matrix, residual, self._factors, tolerance / 2, may_give_up=not remedy)
                remainder = b - matrix @ improved
                if np.linalg.norm(remainder) <= tolerance:
                    return improved
                if np.linalg.norm(remainder) < np.linalg.norm(residual):
                    x, residual = improved, remainder
        raise ArithmeticError(
            f"a linear solve of the Picard step left a residual of {np.linalg.norm(residual):.1e}, "
            f"against a tolerance of {tolerance:.1e}"
        )


def _single(matrix: Any) -> Any:
    try:
        factors = factorise(matrix, np.float32)
    except RuntimeError:  # a zero pivot
        return None
    return lambda b: factors.solve(b.astype(np.float32))


def _double_with_pivoting(matrix: Any) -> Any:
    try:
        return splu(matrix).solve
    except RuntimeError:  # singular
        return None


def _gmres(matrix: Any, b: Array, precondition: Any, tolerance: float, may_give_up: bool) -> Array:
    """Flexible GMRES from 0. SciPy's `gmres` needs a preconditioner that is linear to double precision."""
    size = np.linalg.norm(b)
    if size <= tolerance:
        return np.zeros_like(b)
    V, Z = np.empty((PATIENCE + 1, b.size)), np.empty((PATIENCE, b.size))
    H, start = np.zeros((PATIENCE + 1, PATIENCE)), np.zeros(PATIENCE + 1)
    V[0], start[0] = b / size, size
    for k in range(1, PATIENCE + 1):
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
        too_slow = may_give_up and k >= 3 and (left / size) ** (PATIENCE / k) > tolerance / size
        if left <= tolerance or too_slow or H[k, k - 1] == 0:
            break
        V[k] = w / H[k, k - 1]
    return y @ Z[: y.size]
