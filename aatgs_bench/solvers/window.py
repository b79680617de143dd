"""The pairs (q_i, u_i) that a method remembers, and Gram-Schmidt against them."""

import math

import numpy as np

from . import kernels, reductions, threads
from .arrays import Array
from .reductions import Communicator

# In units of the vectors' machine epsilon:
NOISE = 8  # a change of f this small is rounding
DEPENDENT = 64  # this little of Δf outside the window is no new direction
ORTHOGONAL = 512  # an overlap beyond this calls for another Gram-Schmidt pass

PREALLOCATED_ROWS = 256  # deeper windows grow as they fill
SMALLEST_NORM = 1e-300  # 1 / s_jj must not overflow


class Window:
    """Orthonormal vectors q_i and their partners u_i, in two ring buffers of at most `depth` rows.

    The previous f and x wait in the row that the next pair will take, so the window is all the memory
    that a method has. A step is three passes: `project`, `orthogonalise` and `mix`.
    """

    def __init__(self, depth: float, like: Array, comm: Communicator | None) -> None:
        self.depth, self.comm, self.n = depth, comm, like.size
        self.eps = float(np.finfo(like.dtype).eps)
        self.first = self.count = 0
        self.f_norm = math.nan  # ‖f_j‖₂
        self.df_norm = math.nan  # ‖Δf‖₂
        self.dx_norm = math.nan  # ‖Δx‖₂
        self.dx_max = math.nan  # ‖Δx‖∞
        self.s_jj = math.nan
        self._scale = 1.0
        self._allocate(int(depth) if depth <= PREALLOCATED_ROWS else 16, like.dtype.char)

    def _allocate(self, rows: int, dtype: str) -> None:
        self.Q, self.U = np.zeros((rows, self.n), dtype), np.zeros((rows, self.n), dtype)
        wide = np.result_type(dtype, np.float64)
        self._overlaps, self._remainder = np.zeros((2, rows + 1), wide), np.zeros(rows + 1, wide)

    @property
    def s(self) -> Array:
        """s_ij = (q_i, Δf) for the stored pairs, oldest first."""
        return self._overlaps[0, : self.count]

    @property
    def theta(self) -> Array:
        """θ_j = Q_jᴴ f_j, the new pair last."""
        return self._overlaps[1, : self.count + 1]

    @property
    def previous(self) -> tuple[Array, Array]:
        """The x and f of the last step."""
        row = (self.first + self.count) % len(self.Q)
        return self.U[row], self.Q[row]

    def clear(self) -> None:
        """Forget the pairs, but not the previous x and f."""
        self.first, self.count = (self.first + self.count) % len(self.Q), 0

    def plain_step(self, x: Array, f: Array, beta: float) -> Array:
        """Remember x and f without making a pair of them, and return x + βf."""
        x_kept, f_kept = self.previous
        x_kept[:], f_kept[:] = x, f
        self.f_norm = reductions.norm(self.comm, f)
        self._rescale()
        return plain_step(x, f, beta)

    def project(self, x: Array, f: Array) -> None:
        """Measure Δx, f and Δf, and the overlaps with the stored q_i. Nothing is overwritten yet."""
        if self.count + 1 == len(self.Q) < self.depth:
            self._grow()
        sums, count, scale = self._overlaps, self.count, self._scale
        largest = threads.accumulate(
            kernels.overlaps, self.n, sums, self.Q, self.U, self.first, count, x, f, scale
        )
        if self.comm is not None:
            largest = max(reductions.across_ranks(self.comm, sums[:, : count + 2], largest))
        self.dx_max = math.sqrt(largest) / scale
        self.dx_norm = math.sqrt(sums.item(0, count + 1).real) / scale
        self.df_norm = math.sqrt(sums.item(0, count).real) / scale
        self.f_norm = math.sqrt(sums.item(1, count).real) / scale

    def informative(self, x: Array, beta: float) -> bool:
        """Whether Δf is finite and more than rounding, so that dividing by it is safe."""
        if not SMALLEST_NORM < self.df_norm < math.inf:
            return False
        if self.df_norm > math.sqrt(self.eps) * self.f_norm:
            return True
        # Computed as g(x) - x, a residual carries the rounding of x as well as its own.
        return self.df_norm > NOISE * self.eps * (self.f_norm + reductions.norm(self.comm, x) / abs(beta))

    def orthogonalise(self, f: Array) -> bool:
        """Take the stored q_i out of Δf, by classical Gram-Schmidt. Return whether anything is left."""
        s, floor = self.s, DEPENDENT * self.eps * self.df_norm
        left = self._subtract(s, f, again=False)
        if left and self.s_jj > floor and max(map(abs, left)) > ORTHOGONAL * self.eps * self.s_jj:
            correction = np.array(left)
            self._subtract(correction, f, again=True)
            s += correction
        return self.s_jj > max(floor, SMALLEST_NORM)

    def keep_only_new(self, f: Array) -> None:
        """Undo `orthogonalise` and forget the stored pairs, so that Δf itself is the new direction."""
        self._subtract(-self.s, f, again=True)
        self._overlaps[1, 0] = self.theta[-1]
        self.clear()

    def mix(self, x: Array, f: Array, beta: float) -> Array:
        """Store the new pair and return (x - Uθ) + β(f - Qθ). The oldest pair leaves a full window."""
        factor, theta = 1 / self.s_jj, self.theta
        return self._mix(self.s, factor, factor, theta, theta, x, f, beta)

    def _mix(
        self, s: Array, q_factor: float, u_factor: float, theta: Array, gamma: Array,
        x: Array, f: Array, beta: float,
    ) -> Array:  # fmt: skip
        x_next = np.empty(self.n, x.dtype)
        threads.apply(
            kernels.mix, self.n, self.Q, self.U, self.first, s, q_factor, u_factor,
            theta, gamma, x, f, beta, x_next,
        )  # fmt: skip
        if self.count + 1 == self.depth:
            self.first = (self.first + 1) % len(self.Q)
        else:
            self.count += 1
        self._rescale()
        return x_next

    def _subtract(self, s: Array, f: Array, again: bool) -> list[complex]:
        """One Gram-Schmidt pass. Returns the overlaps that it leaves."""
        sums, count, scale = self._remainder, self.count, self._scale
        threads.accumulate(kernels.orthogonalise, self.n, sums, self.Q, self.first, s, f, scale, again)
        if self.comm is not None:
            reductions.across_ranks(self.comm, sums[: count + 2], 0.0)
        *left, square, along_f = sums[: count + 2].tolist()
        length = math.sqrt(square.real)
        self._overlaps[1, count] = along_f / length if length else 0.0
        self.s_jj = length / scale
        return left

    def _rescale(self) -> None:
        self._scale = math.ldexp(1.0, min(-math.frexp(self.f_norm)[1], 1000))

    def _grow(self) -> None:
        Q, U, rows = self.Q, self.U, len(self.Q)
        self._allocate(int(min(2 * rows, self.depth)), Q.dtype.char)
        for row in range(rows):
            self.Q[row], self.U[row] = Q[(self.first + row) % rows], U[(self.first + row) % rows]
        self.first = 0


def plain_step(x: Array, f: Array, beta: float) -> Array:
    """x + βf. An overflow shows in the result, and needs no warning."""
    with np.errstate(over="ignore", invalid="ignore"):
        x_next = beta * f
        x_next += x
    return x_next
