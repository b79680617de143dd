"""The pairs (q_i, u_i) that a method remembers, and Gram-Schmidt against them."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np

from ..jit import shared_methods
from . import passes
from .arrays import Array, aligned_rows, record
from .reductions import Communicator
from .threads import CHUNK

# In units of the vectors' machine epsilon:
NOISE = 8  # a change of f this small is rounding
DEPENDENT = 64  # this little of Δf outside the window is no new direction
ORTHOGONAL = 512  # an overlap beyond this calls for another Gram-Schmidt pass

PREALLOCATED_ROWS = 256  # deeper windows grow as they fill
SMALLEST_NORM = 1e-300  # 1 / s_jj must not overflow

_COMPILED: dict[tuple[Any, Any], Callable[..., Any]] = {}


@shared_methods
class Window(NamedTuple):
    """Orthonormal vectors q_i and their partners u_i, in two ring buffers of at most `depth` rows.

    The previous f and x wait in the row that the next pair will take, so the window is all the memory
    that a method has. A step is three passes: `project`, `orthogonalise` and `mix`.
    """

    Q: Array
    U: Array
    sums: Array  # rows: the overlaps with Δf, those with f, and those that Gram-Schmidt leaves
    w: Array  # for each row of U, a bound on its error; see `monitors`
    state: Array  # one record; see `new_window`
    n: int
    depth: float
    comm: Communicator | None

    @property
    def now(self) -> Any:
        """The numbers that change from step to step."""
        return self.state[0]

    @property
    def s(self) -> Array:
        """s_ij = (q_i, Δf) for the stored pairs, oldest first."""
        return self.sums[0, : self.now.pairs]

    @property
    def theta(self) -> Array:
        """θ_j = Q_jᴴ f_j, the new pair last."""
        return self.sums[1, : self.now.pairs + 1]

    def row(self, i: int) -> int:
        """Where the i-th oldest pair is."""
        return (self.now.first + i) % len(self.Q)

    def clear(self) -> None:
        """Forget the pairs, but not the previous x and f."""
        self.now.first, self.now.pairs = self.row(self.now.pairs), 0

    def plain_step(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        """Remember x and f without making a pair of them, and set x_next = x + βf."""
        row = self.row(self.now.pairs)
        passes.move(self.n, x, f, beta, x_next, self.U[row], self.Q[row])
        self.now.f_norm = passes.norm(self.comm, f)
        self.rescale()

    def project(self, x: Array, f: Array) -> None:
        """Measure Δx, f and Δf, and the overlaps with the stored q_i. Nothing is overwritten yet."""
        now, sums = self.now, self.sums[:2]
        largest = passes.overlaps(
            self.comm, self.n, sums, self.Q, self.U, now.first, now.pairs, x, f, now.scale
        )
        now.dx_max = math.sqrt(largest) / now.scale
        now.dx_norm = math.sqrt(sums[0, now.pairs + 1].real) / now.scale
        now.df_norm = math.sqrt(sums[0, now.pairs].real) / now.scale
        now.f_norm = math.sqrt(sums[1, now.pairs].real) / now.scale

    def informative(self, x: Array, beta: float) -> bool:
        """Whether Δf is finite and more than rounding, so that dividing by it is safe."""
        now = self.now
        if not SMALLEST_NORM < now.df_norm < math.inf:
            return False
        if now.df_norm > math.sqrt(now.eps) * now.f_norm:
            return True
        # Computed as g(x) - x, a residual carries the rounding of x as well as its own.
        return now.df_norm > NOISE * now.eps * (now.f_norm + passes.norm(self.comm, x) / abs(beta))

    def orthogonalise(self, f: Array) -> bool:
        """Take the stored q_i out of Δf, by classical Gram-Schmidt. Return whether anything is left."""
        now, s = self.now, self.s
        floor = DEPENDENT * now.eps * now.df_norm
        if self.subtract(s, f, False) > ORTHOGONAL * now.eps * now.s_jj and now.s_jj > floor:
            correction = self.sums[2, : now.pairs].copy()
            self.subtract(correction, f, True)
            for i in range(now.pairs):
                s[i] += correction[i]
        return now.s_jj > max(floor, SMALLEST_NORM)

    def keep_only_new(self, f: Array) -> None:
        """Undo `orthogonalise` and forget the stored pairs, so that Δf itself is the new direction."""
        s = self.s
        for i in range(s.size):
            s[i] = -s[i]
        self.subtract(s, f, True)
        self.sums[1, 0] = self.theta[-1]
        self.clear()

    def mix(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        """Store the new pair and set x_next = (x - Uθ) + β(f - Qθ). The oldest pair leaves a full window."""
        now, theta, factor = self.now, self.theta, 1 / self.now.s_jj
        passes.mix(
            self.n, self.Q, self.U, now.first, self.s, factor, factor, theta, theta, x, f, beta, x_next
        )
        self.admit(now.pairs + 1 == self.depth)

    def admit(self, full: bool) -> None:
        """Count the new pair among the stored ones. If the window is `full`, the oldest leaves."""
        if full:
            self.now.first = self.row(1)
        else:
            self.now.pairs += 1
        self.rescale()

    def subtract(self, s: Array, f: Array, again: bool) -> float:
        """One Gram-Schmidt pass. Returns the largest overlap that it leaves."""
        now, left = self.now, self.sums[2]
        passes.orthogonalise(self.comm, self.n, left, self.Q, now.first, s, f, now.scale, again)
        length = math.sqrt(left[now.pairs].real)
        self.sums[1, now.pairs] = left[now.pairs + 1] / length if length else 0.0
        now.s_jj = length / now.scale
        largest = 0.0
        for i in range(now.pairs):
            largest = max(largest, abs(left[i]))
        return largest

    def rescale(self) -> None:
        """Choose the power of two that keeps the next step's squares in range."""
        self.now.scale = math.ldexp(1.0, min(-math.frexp(self.now.f_norm)[1], 1000))


def new_window(depth: float, like: Array, comm: Communicator | None) -> Window:
    state = record(
        first=0,  # the oldest pair's row
        pairs=0,  # how many are stored
        eps=float(np.finfo(like.dtype).eps),
        scale=1.0,
        f_norm=math.nan,  # ‖f_j‖₂
        df_norm=math.nan,  # ‖Δf‖₂
        dx_norm=math.nan,  # ‖Δx‖₂
        dx_max=math.nan,  # ‖Δx‖∞
        s_jj=math.nan,
    )
    rows = int(depth) if depth <= PREALLOCATED_ROWS else 16
    return Window(*_buffers(rows, like.size, like.dtype), state, like.size, float(depth), comm)


def with_room(window: Window) -> Window:
    """The window itself or, if it is deep and its buffers are full, a copy in larger ones."""
    if window.depth <= PREALLOCATED_ROWS or not window.now.pairs + 1 == len(window.Q) < window.depth:
        return window
    rows = len(window.Q)
    Q, U, sums, w = _buffers(int(min(2 * rows, window.depth)), window.n, window.Q.dtype)
    for i in range(rows):
        Q[i], U[i], w[i] = window.Q[window.row(i)], window.U[window.row(i)], window.w[window.row(i)]
    window.now.first = 0
    return window._replace(Q=Q, U=U, sums=sums, w=w)


def run(step: Any, window: Window, *arguments: Any) -> Any:
    """Run a method's step as one compiled call or, if threads or ranks share its passes, in Python."""
    if window.n > CHUNK or window.comm is not None:
        with np.errstate(all="ignore"):  # as in compiled code
            return step.py_func(window, *arguments)
    # The vectors' type settles all others. numba would take longer to find that out than a small step takes.
    key = step, window.Q.dtype
    if key not in _COMPILED:
        _COMPILED[key] = step.compile(tuple(map(numba.typeof, (window, *arguments))))
    return _COMPILED[key](window, *arguments)


def _buffers(rows: int, n: int, dtype: np.dtype[Any]) -> tuple[Array, Array, Array, Array]:
    sums = np.zeros((3, rows + 1), np.result_type(dtype, np.float64))
    return aligned_rows(rows, n, dtype), aligned_rows(rows, n, dtype), sums, np.zeros(rows)
