"""The portable engine for NumPy, whose arrays can be written to. It needs no compiler."""

import numpy as np

from ..vectors.arrays import Array, largest, precision
from .engine import Engine, Numbers

PREALLOCATED_ROWS = 64  # deeper windows grow as they fill
LONG = 200  # entries, beyond which two products with a vector beat one with two
SLACK = 1 << 14  # entries of spare rows, into which the window slides before it must be moved back


class InPlace(Engine):
    """Q has the rows q_0, …, q_{k-1}, d and f, and U the rows u_0, …, u_{k-1} and Δx.

    The number of calls, not of flops, is what a short vector costs, and `dot` is a cheaper call than `@`.
    """

    def __init__(self, like: Array) -> None:
        eps, smallest_normal, self.greatest, self._complex = precision(like)
        self.smallest = smallest_normal / eps**2
        self._long = like.size > LONG
        self._Q = self._U = np.empty((0, like.size), like.dtype)
        self._first = self._end = 0  # the stored pairs are the rows between these

    def reserve(self, depth: float) -> None:
        self._move(int(min(depth, PREALLOCATED_ROWS)) + 2 + min(SLACK // (self._Q.shape[1] + 1), 32))

    def keep(self, x: Array, f: Array) -> None:
        self.x_old = x.copy()
        self.f_old = f.copy()

    def square(self, vector: Array) -> float:
        return float(np.vdot(vector, vector).real if self._complex else vector.dot(vector))

    def overlaps(self, x: Array, f: Array, unit: float, subtract: Numbers | None) -> list[Numbers]:
        if subtract is None and self._end + 2 > len(self._Q):
            self._move(0 if self._first else 2 * self._end + 2)
        images = self._Q[self._first : self._end + 2]
        if subtract is None:
            images[-2] = f - self.f_old
            images[-1] = f
        else:
            images[-2] -= np.array(subtract, f.dtype).dot(images[:-2])
        if unit != 1.0:
            images = np.concatenate([images[:-2], unit * images[-2:]])
            f = images[-1]
        conjugates = images.conj() if self._complex else images
        if self._long:
            sums = [conjugates.dot(images[-2]).tolist(), conjugates.dot(f).tolist()]
        else:
            sums = images[-2:].dot(conjugates.T).tolist()
        sums[1][-1] = self.square(f)  # so that ‖f‖ has the same last bit whatever the window holds
        return sums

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
        """Bring the pairs, and the rows of this step, to the top of matrices with at least so many rows."""
        kept = slice(self._first, self._end + 2)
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
