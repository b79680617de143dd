"""The window of classical Anderson acceleration: an updated QR factorisation of the Δf."""

import numpy as np

from ..jit import kernel
from . import kernels, reductions, threads
from .arrays import Array
from .reductions import Communicator
from .window import Window


class QRWindow(Window):
    """Keeps F = QR for the last m differences Δf, and the differences Δx themselves in U.

    A Δf in the span of the others gets a zero vector in Q and a zero row in R. The factorisation then
    still holds, and R has the singular values of F.
    """

    def __init__(self, m: float, like: Array, comm: Communicator | None) -> None:
        # One row more than AATGS needs: the oldest q takes part in the rotations before it leaves.
        super().__init__(m + 1, like, comm)
        (self._unknowns,), _ = reductions.total(comm, [like.size])
        self._R = np.zeros((0, 0))

    def mix_least_squares(self, x: Array, f: Array, beta: float) -> Array:
        """Add Δf to the factorisation and return (x - Xγ) + β(f - Fγ), where γ = F⁺f."""
        independent = self.orthogonalise(f)
        k, theta = self.count, self.theta
        R = np.zeros((k + 1, k + 1), theta.dtype)
        R[:k, :k] = self._R[:k, :k]
        R[:k, k] = self.s
        if independent:
            R[k, k] = self.s_jj
        else:
            theta[k] = 0
        gamma, theta = self._solve(R, theta)
        q_factor = 1 / self.s_jj if independent else 0.0
        x_next = self._mix(np.zeros(k, R.dtype), q_factor, 1.0, theta, gamma, x, f, beta)
        self._R = self._drop_oldest(R) if self.count + 1 == self.depth else R
        return x_next

    def _solve(self, R: Array, theta: Array) -> tuple[Array, Array]:
        """γ = R⁺θ and Rγ, dropping the singular values that `pinv` would."""
        from scipy.linalg import get_lapack_funcs  # slow to import, and AATGS does without

        # pinv's cut-off grows with n for the rounding of its sums. Ours are in double precision.
        cutoff = max(self._unknowns * np.finfo(np.float64).eps, len(R) * self.eps)
        condition, substitute = get_lapack_funcs(("trcon", "trtrs"), (R,))
        # The estimate is for the 1-norm; the margin covers its error and the change of norm.
        if condition(R)[0] > 10 * len(R) * cutoff:
            return substitute(R, theta)[0], theta
        left, singular, right = np.linalg.svd(R)
        rank = np.count_nonzero(singular > cutoff * singular[0])
        weights = left[:, :rank].conj().T @ theta
        return right[:rank].conj().T @ (weights / singular[:rank]), left[:, :rank] @ weights

    def _drop_oldest(self, R: Array) -> Array:
        R = np.ascontiguousarray(R[:, 1:])
        threads.apply(kernels.rotate, self.n, self.Q, self.first, _triangularise(R))
        self.first, self.count = (self.first + 1) % len(self.Q), self.count - 1
        return R[:-1]


@kernel
def _triangularise(H: Array) -> Array:
    """Make a Hessenberg matrix triangular, in place, and return the Givens rotations (c, s)."""
    columns = H.shape[1]
    rotations = np.zeros((columns, 2), H.dtype)
    for i in range(columns):
        length = np.hypot(abs(H[i, i]), abs(H[i + 1, i]))
        if length == 0:
            rotations[i, 0] = 1
            continue
        c, s = H[i, i] / length, H[i + 1, i] / length
        rotations[i, 0], rotations[i, 1] = c, s
        for k in range(i, columns):
            a, b = H[i, k], H[i + 1, k]
            H[i, k] = c.conjugate() * a + s.conjugate() * b
            H[i + 1, k] = c * b - s * a
        H[i + 1, i] = 0
    return rotations
