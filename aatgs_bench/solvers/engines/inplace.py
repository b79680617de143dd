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
        limits = precision(like)
        self.min_square = limits.smallest_normal / limits.eps**2
        self.max_square = limits.largest
        self._is_complex = limits.is_complex
        self._dtype = like.dtype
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
        U[-1] = self._dx = x - self.x_old

        if u is q and self._multiplies_pairs:
            weights = np.array(_weights(q), self._dtype)
            from_q = weights.dot(Q)
            from_u = weights.dot(U)
            Q[-1] = from_q[0]
            U[-1] = from_u[0]
            step = f - from_q[1]
            shift = from_u[1]
        else:
            for_new, for_step = self._weight_vectors(q)
            step = f - for_step.dot(Q)
            Q[-1] = for_new.dot(Q)
            if u is not q:
                for_new, for_step = self._weight_vectors(u)
            shift = for_step.dot(U)
            U[-1] = for_new.dot(U)
        if beta != 1.0:
            step *= beta
        step -= shift
        x_next = x + step
        step = x_next - x

        if self._is_complex:
            skew = Q.conj().dot(Q[-1]).tolist()
        else:
            skew = Q.dot(Q[-1]).tolist()
        if W is not None:
            Q[1:] = W.T.dot(Q)
        self.keep(x, f)
        self._end = end
        if drop or W is not None:
            self._first = first + 1
        return x_next, skew, self.square(x_next), self.square(step)

    def dx_max(self) -> float:
        return largest(self._dx)

    def step_f(self, x_next: Array) -> complex:
        step = x_next - self.x_old
        if self._is_complex:
            return complex(np.vdot(step, self.f_old))
        return float(step.dot(self.f_old))

    def rotate(self, W: Array) -> None:
        for V in self.pairs():
            V[1:] = W.T.dot(V)
        self._first += 1

    def pairs(self) -> tuple[Array, Array]:
        return self._Q[self._first : self._end], self._U[self._first : self._end]

    def clear(self) -> None:
        self._first = self._end

    def _weight_vectors(self, recipe: Recipe) -> tuple[Array, Array]:
        new, mixed = _weights(recipe)
        return np.array(new, self._dtype), np.array(mixed, self._dtype)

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


def _weights(recipe: Recipe) -> tuple[Numbers, Numbers]:
    """Return the new vector, and Σ θ_i v_i, as combinations of the stored vectors and the difference."""
    overlaps, factor, theta = recipe
    on_difference = theta[-1] * factor
    new = []
    mixed = []
    for s, weight in zip(overlaps, theta, strict=False):
        new.append(-factor * s)
        mixed.append(weight - on_difference * s)
    new.append(factor)
    mixed.append(on_difference)
    return new, mixed
