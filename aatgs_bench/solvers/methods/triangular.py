"""The small R of F = QR, where the columns of F are the differences Δf in a window."""

from functools import cache

import numpy as np

from ..._types import Array, Numbers

_NOTHING = np.zeros((0, 0))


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


class Inverse:
    """S = R⁻¹, for columns of F that are scaled to length 1, so that Q = FS. It is stored as its transpose.

    With it the oldest column leaves in closed form. It is brought up to date only then.
    """

    def __init__(self) -> None:
        self._known: Array = _NOTHING
        self._waiting: list[tuple[Numbers, float, float]] = []

    def append(self, s: Numbers, s_jj: float, length: float) -> None:
        """Enter a column of F with this length, whose column of R is s and s_jj."""
        self._waiting.append((s, s_jj, length))

    def drop_first(self) -> tuple[Array, list[float]]:
        """W, such that QW spans F without its first column, and the 1-norms of the new S's columns."""
        columns = self._complete() if self._waiting else self._known
        # QW must owe nothing to that column, so W is orthogonal to the first row of S.
        z = columns[:, 0]
        partial = np.hypot.accumulate(abs(z))
        earlier, later = partial[:-1], partial[1:]
        minus_triangle, subdiagonal, ones = _patterns(len(z))
        W = z.conj()[:, None].dot((z[1:] / (earlier * later))[None])
        W *= minus_triangle
        W.put(subdiagonal, earlier / later)
        self._known = W.T.dot(columns[:, 1:])
        return W, abs(self._known).dot(ones).tolist()

    def _complete(self) -> Array:
        k, size = len(self._known), len(self._known) + len(self._waiting)
        columns = np.zeros((size, size), complex if isinstance(self._waiting[-1][0][0], complex) else float)
        columns[:k, :k] = self._known
        for j, (s, s_jj, length) in enumerate(self._waiting, k):
            if j:
                np.array([value / -s_jj for value in s]).dot(columns[:j], columns[j])
            columns[j, j] = length / s_jj
        self._waiting = []
        return columns


@cache
def _patterns(rows: int) -> tuple[Array, Array, Array]:
    """For a W with so many rows: -1 on and above its diagonal, the places just below that, and ones."""
    columns = rows - 1
    return -np.triu(np.ones((rows, columns))), columns + rows * np.arange(columns), np.ones(columns)
