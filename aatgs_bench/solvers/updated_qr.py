"""The least-squares problem of classical Anderson acceleration, by an updated QR factorisation."""

import numpy as np

from ..jit import kernel, step_logic
from . import passes, reductions
from .arrays import Array
from .reductions import Communicator
from .window import Window, new_window, run, with_room


class UpdatedQR:
    """Keeps F = QR for the last m differences Δf in a window, whose U holds the differences Δx themselves.

    A Δf in the span of the others gets a zero vector in Q and a zero row in R. The factorisation then
    still holds, and R has the singular values of F.
    """

    def __init__(self, m: float, like: Array, comm: Communicator | None) -> None:
        # One row more than AATGS needs: the oldest q takes part in the rotations before it leaves.
        self.window = new_window(m + 1, like, comm)
        (self._unknowns,), _ = reductions.total(comm, [like.size])
        self._eps = float(self.window.now.eps)
        self._R = np.zeros((0, 0), self.window.sums.dtype)

    def step(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        """Add Δf to the factorisation and set x_next = (x - Xγ) + β(f - Fγ), where γ = F⁺f."""
        self.window = window = with_room(self.window)
        R = run(_extend, window, self._R, x, f, beta, x_next)
        if R.size:
            gamma, theta = self._solve(R, window.sums[1, : len(R)])
            self._R = run(_mix, window, R, theta, gamma, x, f, beta, x_next)

    def _solve(self, R: Array, theta: Array) -> tuple[Array, Array]:
        """γ = R⁺θ and Rγ, dropping the singular values that `pinv` would."""
        from scipy.linalg import get_lapack_funcs  # slow to import, and AATGS does without

        # pinv's cut-off grows with n for the rounding of its sums. Ours are in double precision.
        cutoff = max(self._unknowns * np.finfo(np.float64).eps, len(R) * self._eps)
        condition, substitute = get_lapack_funcs(("trcon", "trtrs"), (R,))
        # The estimate is for the 1-norm; the margin covers its error and the change of norm.
        if condition(R)[0] > 10 * len(R) * cutoff:
            return substitute(R, theta)[0], theta
        left, singular, right = np.linalg.svd(R)
        rank = np.count_nonzero(singular > cutoff * singular[0])
        with np.errstate(over="ignore", invalid="ignore"):  # an overflow shows in the result
            weights = left[:, :rank].conj().T @ theta
            return right[:rank].conj().T @ (weights / singular[:rank]), left[:, :rank] @ weights


@step_logic
def _extend(window: Window, old: Array, x: Array, f: Array, beta: float, x_next: Array) -> Array:
    """R with a column for Δf. If Δf tells nothing, R is empty and a plain step has been taken."""
    window.project(x, f)
    if not window.informative(x, beta):
        window.plain_step(x, f, beta, x_next)
        return np.zeros((0, 0), old.dtype)
    independent = window.orthogonalise(f)
    k = window.now.pairs
    R = _bordered(old, window.s)
    if independent:
        R[k, k] = window.now.s_jj
    else:
        window.theta[k] = 0
    return R


@step_logic
def _mix(
    window: Window, R: Array, theta: Array, gamma: Array, x: Array, f: Array, beta: float, x_next: Array
) -> Array:
    """Take the step, and return R without its oldest column if the window is full."""
    now, rotations = window.now, np.zeros((0, 2), R.dtype)
    q_factor = 1 / now.s_jj if R[-1, -1] else 0.0
    full = len(R) + 1 == window.depth
    if full:
        R = R[:, 1:].copy()
        rotations = _triangularise(R)
    passes.mix_and_rotate(
        window.n, window.Q, window.U, now.first, q_factor, theta, gamma, x, f, beta, x_next, rotations
    )
    window.admit(full)
    return R


@kernel
def _bordered(R: Array, column: Array) -> Array:
    """R's leading block with one more column, and a last row of zeros."""
    k = column.size
    larger = np.zeros((k + 1, k + 1), column.dtype)
    for i in range(k):
        for j in range(i, k):
            larger[i, j] = R[i, j]
        larger[i, k] = column[i]
    return larger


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
