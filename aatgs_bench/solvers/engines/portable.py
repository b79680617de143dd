"""The passes on the Python array API. No array is written to, and only sums leave its device."""

from typing import Any

import numpy as np

from ..._types import Array, Numbers, Vector
from ..vectors.arrays import device_of, from_host, largest, namespace, precision, product, to_list
from .engine import Engine, Mixed, Overlaps, Recipe

MAX_PREALLOCATED_ROWS = 50  # deeper windows grow as they fill
MAX_PADDED_LENGTH = 1024  # of vectors that get all those rows from the start, whatever the depth


class Portable(Engine):
    """Q and U are matrices, a vector a row. They keep their shape, since JAX compiles anew for each.

    `_used` lists the rows that hold pairs, oldest first. The others take part with a weight of zero.
    """

    _d: Vector

    def __init__(self, like: Vector) -> None:
        super().__init__()
        limits = precision(like)
        self.min_square = limits.smallest_normal / limits.eps**2
        self.max_square = limits.largest
        self._is_complex = limits.is_complex
        self._weight_type: type = float
        if limits.is_complex:
            self._weight_type = complex
        rows = 1
        if like.shape[0] <= MAX_PADDED_LENGTH:
            rows = MAX_PREALLOCATED_ROWS
        self._Q = self._U = _zero_rows(like, rows)
        self._used: list[int] = []

    def reserve(self, depth: float) -> None:
        self._reserved = int(min(depth, MAX_PREALLOCATED_ROWS))
        self._grow(self._reserved)

    def keep(self, x: Vector, f: Vector) -> None:
        # These are copies, by an operation that is compiled anyway.
        self.x_old = 1.0 * x
        self.f_old = 1.0 * f

    def square(self, vector: Vector) -> float:
        return complex(product(self._conj(vector), vector)).real

    def overlaps(self, f: Vector, unit: float, subtract: Numbers | None) -> Overlaps:
        xp = namespace(f)
        if subtract is None:
            self._d = f - self.f_old
        else:
            self._d = self._d - self._combination(subtract, self._Q)
        both = xp.stack((self._d, f))
        if unit != 1:
            both = unit * both
        rows = self._conj(xp.concat((self._Q, both)))
        return [[row[i] for i in (*self._used, -2, -1)] for row in to_list(product(both, rows.mT))]

    def mix(
        self, x: Vector, f: Vector, beta: float, q: Recipe, u: Recipe, drop: bool, W: Array | None
    ) -> Mixed:
        xp = namespace(x)
        q_overlaps, q_factor, theta = q
        u_overlaps, u_factor, gamma = u
        dx = x - self.x_old
        if self._follows_dx_max:
            self.dx_max = largest(dx)
        q_new = q_factor * (self._d - self._combination(q_overlaps, self._Q))
        u_new = u_factor * (dx - self._combination(u_overlaps, self._U))
        self._store(q_new, u_new)
        step = beta * (f - self._combination(theta, self._Q)) - self._combination(gamma, self._U)
        x_next = x + step
        step = x_next - x

        with_q_new = to_list(product(self._conj(self._Q), q_new))
        skew = [with_q_new[i] for i in self._used]
        with_x, with_step = to_list(
            product(self._conj(xp.stack((x_next, step))), xp.stack((x_next, step, f)).mT)
        )
        self.step_f = with_step[2]
        self.keep(x, f)
        if W is not None:
            self._Q = self._turned(self._Q, W)
        if drop or W is not None:
            del self._used[0]
        return x_next, skew, with_x[0].real, with_step[1].real

    def rotate(self, W: Array) -> None:
        self._Q = self._turned(self._Q, W)
        self._U = self._turned(self._U, W)
        del self._used[0]

    def pairs(self) -> tuple[Any, Any]:
        choice = from_host(np.eye(self._Q.shape[0])[self._used], self._Q)
        return product(choice, self._Q), product(choice, self._U)

    def directions(self, beta: float, lengths: list[float]) -> Any:
        choice = np.zeros((max(self._reserved, len(lengths)), self._Q.shape[0]))
        choice[range(len(lengths)), self._used] = lengths
        return product(from_host(choice, self._Q), self._U + beta * self._Q)

    def clear(self) -> None:
        # A weight of zero would not hide an infinity that a row was left with.
        self._Q = self._U = _zero_rows(self._Q, self._Q.shape[0])
        self._used = []

    def _store(self, q: Vector, u: Vector) -> None:
        """Put a pair in the first row that is free."""
        if len(self._used) == self._Q.shape[0]:
            self._grow(2 * len(self._used))
        xp = namespace(q)
        rows = range(self._Q.shape[0])
        free = min(set(rows) - set(self._used))
        chosen = xp.asarray(np.array([[row == free] for row in rows]), device=device_of(q))
        self._Q = xp.where(chosen, q, self._Q)
        self._U = xp.where(chosen, u, self._U)
        self._used.append(free)

    def _combination(self, weights: Numbers, V: Any) -> Vector:
        padded = np.zeros(V.shape[0], self._weight_type)
        padded[self._used] = weights
        return product(from_host(padded, V), V)

    def _turned(self, V: Any, W: Array) -> Any:
        turn = np.zeros((V.shape[0],) * 2, W.dtype)
        turn[np.ix_(self._used[1:], self._used)] = W.T
        return product(from_host(turn, V), V)

    def _grow(self, rows: int) -> None:
        if rows > self._Q.shape[0]:
            xp = namespace(self._Q)
            more = _zero_rows(self._Q, rows - self._Q.shape[0])
            self._Q = xp.concat((self._Q, more))
            self._U = xp.concat((self._U, more))

    def _conj(self, array: Any) -> Any:
        if self._is_complex:
            return namespace(array).conj(array)
        return array


def _zero_rows(like: Any, rows: int) -> Any:
    return namespace(like).zeros((rows, like.shape[-1]), dtype=like.dtype, device=device_of(like))
