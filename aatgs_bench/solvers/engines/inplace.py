"""The portable engine for NumPy, whose arrays can be written to. It needs no compiler."""

import numpy as np

from ..._types import Array, Numbers
from ..vectors.arrays import largest, precision
from .engine import Engine, Mixed, Overlaps, Recipe

MAX_PREALLOCATED_ROWS = 64  # deeper windows grow as they fill
MAX_PAIRED_LENGTH = 200  # of vectors that are multiplied two at a time. Longer ones are quicker one by one
# The window slides into spare rows, and is moved back only when they run out.
MAX_SPARE_ROWS = 32
MAX_SPARE_ENTRIES = 1 << 14


class InPlace(Engine):
    """Q has the rows q_0, …, q_{k-1}, d and f. U has the rows u_0, …, u_{k-1} and Δx.

    The number of calls, not of flops, is what a short vector costs. `dot` is quicker to call than `@`.
    """

    def __init__(self, like: Array) -> None:
        super().__init__()
        limits = precision(like)
        self.min_square = limits.smallest_normal / limits.eps**2
        self.max_square = limits.largest
        self._is_complex = limits.is_complex
        self._dtype = like.dtype
        self._beta = np.ones((), like.dtype)  # NumPy is slow to convert a Python float
        self._multiplies_pairs = like.size <= MAX_PAIRED_LENGTH
        self._Q = self._U = np.empty((0, like.size), like.dtype)
        self._first = 0  # the stored pairs are the rows from this one
        self._end = 0  # up to this one

    def reserve(self, depth: float) -> None:
        spare = min(MAX_SPARE_ENTRIES // (self._Q.shape[1] + 1), MAX_SPARE_ROWS)
        self._move_back(int(min(depth, MAX_PREALLOCATED_ROWS)) + 2 + spare)

    def keep(self, x: Array, f: Array) -> None:
        self.x_old = x.copy()
        self.f_old = f.copy()

    def square(self, vector: Array) -> float:
        if self._is_complex:
            return float(np.vdot(vector, vector).real)
        return float(vector.dot(vector))

    def overlaps(self, f: Array, unit: float, subtract: Numbers | None) -> Overlaps:
        if self._end + 2 > len(self._Q):
            self._make_room()
        rows = self._Q[self._first : self._end + 2]
        d = rows[-2]
        if subtract is None:
            np.subtract(f, self.f_old, d)
            rows[-1] = f
        else:
            d -= np.array(subtract, self._dtype).dot(rows[:-2])
        if unit != 1.0:
            rows = np.concatenate([rows[:-2], unit * rows[-2:]])
            d, f = rows[-2:]

        conjugates = rows
        if self._is_complex:
            conjugates = rows.conj()
        if self._multiplies_pairs:
            overlaps = rows[-2:].dot(conjugates.T).tolist()
        else:
            overlaps = [conjugates.dot(d).tolist(), conjugates.dot(f).tolist()]
        overlaps[1][-1] = self.square(f)  # so that ‖f‖ has the same last bit whatever the window holds
        return overlaps

    def mix(
        self, x: Array, f: Array, beta: float, q: Recipe, u: Recipe, drop: bool, W: Array | None
    ) -> Mixed:
        first = self._first
        end = self._end + 1
        Q = self._Q[first:end]
        U = self._U[first:end]
        q_new = Q[-1]  # as yet these hold d and Δx
        u_new = U[-1]
        np.subtract(x, self.x_old, u_new)
        if self._follows_dx_max:
            self.dx_max = largest(u_new)

        for_q = np.array(_weights(q), self._dtype)
        size = end - first
        if u is q and self._multiplies_pairs:
            weights = for_q.reshape(2, size)
            from_q = weights.dot(Q)
            from_u = weights.dot(U)
            q_new[...] = from_q[0]
            u_new[...] = from_u[0]
            step = f - from_q[1]
            shift = from_u[1]
        else:
            for_new = for_q[:size]
            for_step = for_q[size:]
            step = for_step.dot(Q)
            np.subtract(f, step, step)
            q_new[...] = for_new.dot(Q)
            if u is not q:
                for_new, for_step = np.array(_weights(u), self._dtype).reshape(2, size)
            shift = for_step.dot(U)
            u_new[...] = for_new.dot(U)
        if beta != 1.0:
            self._beta[()] = beta
            step *= self._beta
        step -= shift
        x_next = x + step
        np.subtract(x_next, x, step)

        if self._is_complex:
            mixed = x_next, Q.conj().dot(q_new).tolist(), self.square(x_next), self.square(step)
            self.step_f = complex(np.vdot(step, f))
        else:
            mixed = x_next, Q.dot(q_new).tolist(), float(x_next.dot(x_next)), float(step.dot(step))
            if self._follows_step_f:
                self.step_f = float(step.dot(f))
        if W is not None:
            Q[1:] = W.T.dot(Q)
        self.x_old = x.copy()
        self.f_old = f.copy()
        self._end = end
        if drop or W is not None:
            self._first = first + 1
        return mixed

    def rotate(self, W: Array) -> None:
        turn = W.T
        for V in self.pairs():
            V[1:] = turn.dot(V)
        self._first += 1

    def pairs(self) -> tuple[Array, Array]:
        return self._Q[self._first : self._end], self._U[self._first : self._end]

    def clear(self) -> None:
        self._first = self._end

    def _make_room(self) -> None:
        if self._first:
            self._move_back(0)
        else:
            self._move_back(2 * self._end + 2)

    def _move_back(self, capacity: int) -> None:
        """Bring the pairs, and the rows of this step, to the top of arrays with at least so many rows."""
        kept = slice(self._first, self._end + 2)
        self._Q = _at_the_top(self._Q, kept, capacity)
        self._U = _at_the_top(self._U, kept, capacity)
        self._end -= self._first
        self._first = 0


def _at_the_top(V: Array, kept: slice, capacity: int) -> Array:
    rows = V[kept]
    if capacity > len(V):
        V = np.empty((capacity, V.shape[1]), V.dtype)
    V[: len(rows)] = rows
    return V


def _weights(recipe: Recipe) -> Numbers:
    """Return the new vector, and then Σ θ_i v_i, as combinations of the stored vectors and the difference."""
    overlaps, factor, theta = recipe
    size = len(theta)
    on_difference = theta[-1] * factor
    weights = [*overlaps, factor, *theta]
    for i, s in enumerate(overlaps):
        weights[i] = -factor * s
        weights[size + i] -= on_difference * s
    weights[-1] = on_difference
    return weights
