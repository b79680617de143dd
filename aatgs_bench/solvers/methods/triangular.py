"""The small R of F = QR, where the columns of F are the differences Δf in a window."""

import numpy as np

from ..engines.engine import Numbers
from ..vectors.arrays import Array


def bordered(R: Array, s: Numbers, s_jj: float) -> Array:
    """R with one more column. If `s` is shorter than R's columns, R loses its first ones."""
    k, start = len(s), len(R) - len(s)
    larger = np.zeros((k + 1, k + 1), np.result_type(R, *s[:1]))
    larger[:k, :k], larger[:k, k], larger[k, k] = R[start:, start:], s, s_jj
    return larger


def without_first_column(R: Array) -> tuple[Array, Array]:
    """W and R′, so that F without its first column is (QW) R′."""
    return np.linalg.qr(R[:, 1:])


def least_norm(R: Array, theta: Array, cutoff: float) -> tuple[Array, Array]:
    """γ = R⁺θ and Rγ, dropping the singular values below `cutoff` times the largest, as `pinv` does."""
    size = abs(R).max()
    if not 0 < size < np.inf:
        return np.zeros_like(theta), np.zeros_like(theta)
    if min(map(abs, R.diagonal().tolist())) > cutoff * size:
        scaled, sides = R / size, np.eye(len(R), len(R) + 1, dtype=np.result_type(R, theta))
        sides[:, -1] = theta / size
        solutions = np.linalg.solve(scaled, sides)
        inverse = solutions[:, :-1]
        condition = np.sqrt(np.vdot(scaled, scaled).real * np.vdot(inverse, inverse).real)  # an upper bound
        if condition * cutoff < 1:
            return solutions[:, -1], theta
    left, singular, right = np.linalg.svd(R)
    rank = np.count_nonzero(singular > cutoff * singular[0])
    weights = left[:, :rank].conj().T @ theta
    return right[:rank].conj().T @ (weights / singular[:rank]), left[:, :rank] @ weights
