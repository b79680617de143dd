"""The small R of F = QR, where the columns of F are the differences Δf in a window."""

from functools import cache

import numpy as np

from ..._types import Array, Numbers

_EMPTY = np.zeros((0, 0))


def bordered(R: Array, s: Numbers, s_jj: float) -> Array:
    """Return R with one more column, which holds `s` above the diagonal and `s_jj` on it.

    If `s` is shorter than R's columns, R first loses as many of its oldest rows and columns.
    """
    k = len(s)
    dropped = len(R) - k
    larger = np.zeros((k + 1, k + 1), np.result_type(R, *s[:1]))
    larger[:k, :k] = R[dropped:, dropped:]
    larger[:k, k] = s
    larger[k, k] = s_jj
    return larger


def without_first_column(R: Array) -> tuple[Array, Array]:
    """Return W and R′, such that F without its first column is (QW) R′."""
    return np.linalg.qr(R[:, 1:])


def least_norm(R: Array, theta: Array, cutoff: float) -> tuple[Array, Array]:
    """Return γ = R⁺θ and Rγ.

    Singular values below `cutoff` times the largest count as zero, as in `pinv`. The SVD is slow, so it is
    computed only if a bound on the condition number leaves room for such a value.
    """
    size = abs(R).max()
    if not 0 < size < np.inf:
        return np.zeros_like(theta), np.zeros_like(theta)
    if min(map(abs, R.diagonal().tolist())) > cutoff * size:
        scaled = R / size
        sides = np.eye(len(R), len(R) + 1, dtype=np.result_type(R, theta))
        sides[:, -1] = theta / size
        solutions = np.linalg.solve(scaled, sides)  # the inverse, and then γ
        inverse = solutions[:, :-1]
        condition_bound = np.sqrt(np.vdot(scaled, scaled).real * np.vdot(inverse, inverse).real)
        if condition_bound * cutoff < 1:
            return solutions[:, -1], theta
    left, singular, right = np.linalg.svd(R)
    rank = np.count_nonzero(singular > cutoff * singular[0])
    weights = left[:, :rank].conj().T @ theta
    gamma = right[:rank].conj().T @ (weights / singular[:rank])
    return gamma, left[:, :rank] @ weights


class Inverse:
    """The inverse S of R, with the columns of F scaled to length 1, so that Q = FS.

    With S, the oldest column of F can be removed in closed form. New columns wait until that is asked for,
    since many windows never lose one. Each column of S is stored as a row.
    """

    def __init__(self) -> None:
        self._columns: Array = _EMPTY
        self._waiting: list[tuple[Numbers, float, float]] = []

    def append(self, s: Numbers, s_jj: float, length: float) -> None:
        """Add a column of F that has this length. Its column of R is `s` and then `s_jj`."""
        self._waiting.append((s, s_jj, length))

    def drop_first(self) -> tuple[Array, list[float]]:
        """Remove the first column of F.

        Returns:
            W, such that QW spans the other columns, and the 1-norm of each column of the new S.
        """
        if self._waiting:
            self._enter_waiting()
        columns = self._columns
        # QW must owe nothing to that column, so W is orthogonal to z, the first row of S.
        z = columns[:, 0]
        partial_norms = np.hypot.accumulate(abs(z))
        earlier = partial_norms[:-1]
        later = partial_norms[1:]
        minus_triangle, subdiagonal, ones = _patterns(len(z))
        W = z.conj()[:, None].dot((z[1:] / (earlier * later))[None])
        W *= minus_triangle
        W.put(subdiagonal, earlier / later)
        self._columns = W.T.dot(columns[:, 1:])
        return W, abs(self._columns).dot(ones).tolist()

    def _enter_waiting(self) -> None:
        known = len(self._columns)
        size = known + len(self._waiting)
        newest_s = self._waiting[-1][0]
        dtype: type = float
        if isinstance(newest_s[0], complex):
            dtype = complex
        columns: Array = np.zeros((size, size), dtype)
        columns[:known, :known] = self._columns
        for j, (s, s_jj, length) in enumerate(self._waiting, known):
            if j:
                np.array([value / -s_jj for value in s]).dot(columns[:j], out=columns[j])
            columns[j, j] = length / s_jj
        self._columns = columns
        self._waiting = []


@cache
def _patterns(rows: int) -> tuple[Array, Array, Array]:
    """Return the constant arrays that go into a W with this many rows.

    They are a matrix with -1 on and above its diagonal, the flat indices of the subdiagonal, and ones.
    """
    columns = rows - 1
    minus_triangle = -np.triu(np.ones((rows, columns)))
    subdiagonal = columns + rows * np.arange(columns)
    return minus_triangle, subdiagonal, np.ones(columns)
