"""The portable engine for NumPy, whose arrays can be written to. It needs no compiler."""

import numpy as np

from ..._types import Array, Numbers
from ..vectors.arrays import largest, precision
from .engine import Engine

PREALLOCATED_ROWS = 64  # deeper windows grow as they fill
LONG = 200  # entries, beyond which two products with a vector beat one with two
SLACK = 1 << 14  # entries of spare rows, into which the window slides before it must be moved back


class InPlace(Engine):
    """Q has the rows q_0, …, q_{k-1}, d and f. U has the rows u_0, …, u_{k-1} and Δx.

    The number of calls, not of flops, is what a short vector costs. `dot` is quicker to call than `@`.
    """

    def __init__(self, like: Array) -> None:
        eps, smallest_normal, self.greatest, self._complex = precision(like)
        self.smallest = smallest_normal / eps**2
        self._long = like.size > LONG
        self._rows = np.empty((2, 0, like.size), like.dtype)
        self._first = self._end = 0  # the stored pairs are the rows between these

    def reserve(self, depth: float) -> None:
        self._move(int(min(depth, PREALLOCATED_ROWS)) + 2 + min(SLACK // (self._rows.shape[2] + 1), 32))

    def keep(self, x: Array, f: Array) -> None:
        self.x_old = x.copy()
        self.f_old = f.copy()

    def square(self, vector: Array) -> float:
        return float(np.vdot(vector, vector).real if self._complex else vector.dot(vector))

    def overlaps(self, x: Array, f: Array, unit: float, subtract: Numbers | None) -> list[Numbers]:
        if subtract is None and self._end + 2 > self._rows.shape[1]:
            self._move(0 if self._first else 2 * self._end + 2)
        images = self._rows[0, self._first : self._end + 2]
        if subtract is None:
            np.subtract(f, self.f_old, images[-2])
            images[-1] = f
        else:
            images[-2] -= np.array(subtract, f.dtype).dot(images[:-2])
        if unit != 1.0:
            images = np.concatenate([images[:-2], unit * images[-2:]])
            f = unit * f
        conjugates = images.conj() if self._complex else images
        if self._long:
            sums = [conjugates.dot(images[-2]).tolist(), conjugates.dot(images[-1]).tolist()]
        else:
            sums = images[-2:].dot(conjugates.T).tolist()
        sums[1][-1] = self.square(f)  # so that ‖f‖ has the same last bit whatever the window holds
        return sums

    def mix(
        self, x: Array, f: Array, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> tuple[Array, Numbers]:
        rows = slice(self._first, self._end + 1)
        Q, U = self._rows[0, rows], self._rows[1, rows]
        U[-1] = self._dx = x - self.x_old
        on_q = _weights(q, f)
        if u is q and not self._long:
            from_q, from_u = on_q.dot(Q), on_q.dot(U)  # (q_k, Qθ) and (u_k, Uγ)
            Q[-1], U[-1] = from_q[0], from_u[0]
            step, shift = f - from_q[1], from_u[1]
        else:
            on_u = on_q if u is q else _weights(u, f)
            step, shift = f - on_q[1].dot(Q), on_u[1].dot(U)
            Q[-1] = on_q[0].dot(Q)
            U[-1] = on_u[0].dot(U)
        if beta != 1.0:
            step *= beta
        step -= shift
        x_next = x + step
        step = x_next - x
        if self._complex:
            sums = [*Q.conj().dot(Q[-1]), np.vdot(x_next, x_next), np.vdot(step, step), np.vdot(step, f)]
            sums = list(map(complex, sums))
        else:
            sums = Q.dot(Q[-1]).tolist()
            sums += float(x_next.dot(x_next)), float(step.dot(step)), float(step.dot(f))
        if W is not None:
            Q[1:] = W.T.dot(Q)
        self.keep(x, f)
        self._end += 1
        if drop or W is not None:
            self._first += 1
        return x_next, sums

    def dx_max(self) -> float:
        return largest(self._dx)

    def rotate(self, W: Array) -> None:
        for V in self.pairs():
            V[1:] = W.T.dot(V)
        self._first += 1

    def pairs(self) -> tuple[Array, Array]:
        return self._rows[0, self._first : self._end], self._rows[1, self._first : self._end]

    def clear(self) -> None:
        self._first = self._end

    def _move(self, capacity: int) -> None:
        """Bring the pairs, and the rows of this step, to the top of an array with at least so many rows."""
        kept = self._rows[:, self._first : self._end + 2]
        if capacity > self._rows.shape[1]:
            self._rows = np.empty((2, capacity, kept.shape[2]), kept.dtype)
        self._rows[:, : kept.shape[1]] = kept
        self._end -= self._first
        self._first = 0


def _weights(recipe: Numbers, like: Array) -> Array:
    """The new vector, and the combination with θ, in terms of the stored vectors and the difference."""
    count = len(recipe) // 2
    weights, c = recipe.copy(), recipe[count - 1]
    last = weights[-1] = recipe[-1] * c
    for i, s in enumerate(recipe[: count - 1]):
        weights[i] = -c * s
        weights[count + i] -= last * s
    return np.array(weights, like.dtype).reshape(2, count)
