"""The portable engine for NumPy, whose arrays can be written to. It needs no compiler."""

import numpy as np

from ..vectors.arrays import Array, largest, precision
from .engine import Engine, Numbers

PREALLOCATED_ROWS = 64  # deeper windows grow as they fill
SLACK = 1 << 14  # entries of spare rows, into which the window slides before it must be moved back


class InPlace(Engine):
    """Q has the rows q_0, …, q_{k-1} and d, and U the rows u_0, …, u_{k-1} and Δx.

    The number of calls, not of flops, is what a short vector costs, and `dot` is a cheaper call than `@`.
    """

    def __init__(self, like: Array) -> None:
        eps, smallest_normal, self.greatest, self._complex = precision(like)
        self.smallest = smallest_normal / eps**2
        self._Q = self._U = np.empty((0, like.size), like.dtype)
        self._first = self._end = 0  # the stored pairs are the rows between these

    def reserve(self, depth: float) -> None:
        self._move(int(min(depth, PREALLOCATED_ROWS)) + 1 + min(SLACK // (self._Q.shape[1] + 1), 32))

    def keep(self, x: Array, f: Array) -> None:
        self.x_old = x.copy()
        self.f_old = f.copy()

    def square(self, vector: Array) -> float:
        return float(np.vdot(vector, vector).real if self._complex else vector.dot(vector))

    def overlaps(self, x: Array, f: Array, unit: float, subtract: Numbers | None) -> list[Numbers]:
        if self._end == len(self._Q):
            self._move(0 if self._first else 2 * self._end + 2)
        Q = self._Q[self._first : self._end + 1]
        d = Q[-1]
        if subtract is None:
            np.subtract(f, self.f_old, d)
        else:
            d -= np.array(subtract, f.dtype).dot(Q[:-1])
        if unit != 1.0:
            d, f = unit * d, unit * f
            Q = np.vstack([Q[:-1], d])
        if self._complex:
            Q = Q.conj()
        with_d, with_f = Q.dot(d).tolist(), Q.dot(f).tolist()
        with_d.append(0.0)
        with_f.append(self.square(f))
        return [with_d, with_f]

    def mix(
        self, x: Array, f: Array, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> tuple[Array, Numbers]:
        first, end = self._first, self._end + 1
        Q, U = self._Q[first:end], self._U[first:end]
        new_q, theta = _weights(q, f)
        new_u, gamma = (new_q, theta) if u is q else _weights(u, f)
        U[-1] = self._dx = x - self.x_old
        U[-1] = new_u.dot(U)
        Q[-1] = q_k = new_q.dot(Q)
        step = f - theta.dot(Q)
        if beta != 1.0:
            step *= beta
        step -= gamma.dot(U)
        x_next = x + step
        step = x_next - x
        if self._complex:
            sums = [*Q.conj().dot(q_k), np.vdot(x_next, x_next), np.vdot(step, step), np.vdot(step, f)]
            sums = list(map(complex, sums))
        else:
            sums = Q.dot(q_k).tolist()
            sums += float(x_next.dot(x_next)), float(step.dot(step)), float(step.dot(f))
        self.keep(x, f)
        self._end = end
        if W is not None:
            Q[1:] = W.T.dot(Q)
        if drop or W is not None:
            self._first += 1
        return x_next, sums

    def dx_max(self) -> float:
        return largest(self._dx)

    def rotate(self, W: Array) -> None:
        for rows in self.pairs():
            rows[1:] = W.T.dot(rows)
        self._first += 1

    def pairs(self) -> tuple[Array, Array]:
        return self._Q[self._first : self._end], self._U[self._first : self._end]

    def clear(self) -> None:
        self._first = self._end

    def _move(self, capacity: int) -> None:
        """Bring the pairs, and the row of this step, to the top of matrices with at least so many rows."""
        kept = slice(self._first, self._end + 1)
        Q, U = self._Q[kept], self._U[kept]
        if capacity > len(self._Q):
            self._Q, self._U = np.empty((2, capacity, Q.shape[1]), Q.dtype)
        if len(Q):
            self._Q[: len(Q)] = Q
            self._U[: len(U)] = U
        self._end -= self._first
        self._first = 0


def _weights(recipe: Numbers, like: Array) -> tuple[Array, Array]:
    """Of the stored vectors and the difference in the new vector; and of all vectors in the step."""
    count = len(recipe) // 2
    weights = np.array(recipe, like.dtype)
    weights[count - 1] = -1.0
    return weights[:count] * -recipe[count - 1], weights[count:]
