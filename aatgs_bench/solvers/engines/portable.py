"""The passes on the Python array API. No array is written to, and only sums leave its device."""

from typing import Any

import numpy as np

from ..._types import Array, Numbers, Vector
from ..vectors.arrays import device_of, from_host, largest, namespace, precision, product, to_list
from .engine import Engine

ROWS, SHORT = 50, 1024  # vectors this short get so many rows from the start


class Portable(Engine):
    """Q and U are matrices, a vector a row. They keep their shape, since JAX compiles anew for each.

    `_used` lists the rows that hold pairs, oldest first. The others take part with a weight of zero.
    """

    _d: Vector

    def __init__(self, like: Vector) -> None:
        eps, smallest_normal, self.greatest, self._complex = precision(like)
        self.smallest = smallest_normal / eps**2
        self._Q = self._U = self._zeros(like, ROWS if like.shape[0] <= SHORT else 1)
        self._used: list[int] = []

    def reserve(self, depth: float) -> None:
        self._reserved = int(min(depth, ROWS))
        self._grow(self._reserved)

    def keep(self, x: Vector, f: Vector) -> None:
        self.x_old, self.f_old = 1.0 * x, 1.0 * f  # copies, by an operation that is compiled anyway

    def square(self, vector: Vector) -> float:
        return complex(product(self._conj(vector), vector)).real

    def overlaps(self, x: Vector, f: Vector, unit: float, subtract: Numbers | None) -> list[Numbers]:
        self._d = f - self.f_old if subtract is None else self._d - self._combination(subtract, self._Q)
        both = namespace(f).stack((self._d, f) if unit == 1 else (unit * self._d, unit * f))
        images = self._conj(namespace(f).concat((self._Q, both)))
        return [[row[i] for i in (*self._used, -2, -1)] for row in to_list(product(both, images.mT))]

    def mix(
        self, x: Vector, f: Vector, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> tuple[Vector, Numbers]:
        xp, k = namespace(x), len(self._used)
        self._dx = x - self.x_old
        q_k = q[k] * (self._d - self._combination(q[:k], self._Q))
        u_k = u[k] * (self._dx - self._combination(u[:k], self._U))
        self._store(q_k, u_k)
        step = beta * (f - self._combination(q[k + 1 :], self._Q)) - self._combination(u[k + 1 :], self._U)
        x_next = x + step
        step = x_next - x
        skew = to_list(product(self._conj(self._Q), q_k))
        own = to_list(product(self._conj(xp.stack((x_next, step))), xp.stack((x_next, step, f)).mT))
        sums = [*(skew[i] for i in self._used), own[0][0], own[1][1], own[1][2]]
        self.keep(x, f)
        if W is not None:
            self._Q = self._turned(self._Q, W)
        if drop or W is not None:
            del self._used[0]
        return x_next, sums

    def dx_max(self) -> float:
        return largest(self._dx)

    def rotate(self, W: Array) -> None:
        self._Q, self._U = self._turned(self._Q, W), self._turned(self._U, W)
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
        self._Q = self._U = self._zeros(self._Q, self._Q.shape[0])
        self._used = []

    def _store(self, q: Vector, u: Vector) -> None:
        if len(self._used) == self._Q.shape[0]:
            self._grow(2 * len(self._used))
        xp, rows = namespace(q), range(self._Q.shape[0])
        free = min(set(rows) - set(self._used))
        chosen = xp.asarray(np.array([[row == free] for row in rows]), device=device_of(q))
        self._Q, self._U = xp.where(chosen, q, self._Q), xp.where(chosen, u, self._U)
        self._used.append(free)

    def _combination(self, weights: Numbers, V: Any) -> Vector:
        padded = np.zeros(V.shape[0], complex if self._complex else float)
        padded[self._used] = weights
        return product(from_host(padded, V), V)

    def _turned(self, V: Any, W: Array) -> Any:
        turn = np.zeros((V.shape[0],) * 2, W.dtype)
        turn[np.ix_(self._used[1:], self._used)] = W.T
        return product(from_host(turn, V), V)

    def _grow(self, rows: int) -> None:
        if rows > self._Q.shape[0]:
            more = self._zeros(self._Q, rows - self._Q.shape[0])
            self._Q, self._U = (namespace(V).concat((V, more)) for V in (self._Q, self._U))

    def _zeros(self, like: Any, rows: int) -> Any:
        return namespace(like).zeros((rows, like.shape[-1]), dtype=like.dtype, device=device_of(like))

    def _conj(self, array: Any) -> Any:
        return namespace(array).conj(array) if self._complex else array
