"""The passes as fused numba kernels, for NumPy vectors."""

import math
from functools import cache
from typing import Any

import numpy as np

from ..._types import Array, Numbers
from . import kernels
from .engine import Engine, Mixed, Overlaps, Recipe
from .threads import spread

CACHE_LINE = 64  # bytes
MAX_PREALLOCATED_ROWS = 256  # deeper windows grow as they fill
FIRST_ROWS = 16  # of those


class Compiled(Engine):
    """Q and U are ring buffers, a vector a row.

    The previous f and x wait in the row that the next pair will take, so m rows of each are all the
    memory that a window of m needs.
    """

    min_square = 1e-280
    max_square = 1e300

    def __init__(self, like: Array) -> None:
        super().__init__()
        self._n = like.size
        self._dtype = like.dtype
        self._sum_type = np.promote_types(like.dtype, float)
        self._nothing = np.zeros(0, self._sum_type)
        self._no_rotations = np.zeros((0, 2), self._sum_type)
        self.Q = self.U = np.zeros((0, like.size), like.dtype)
        self._first = 0
        self._count = 0
        self._depth = 1.0
        self._subtracted = False  # whether the previous f has given way to what is left of Δf

    @property
    def x_old(self) -> Array:
        return self.U[(self._first + self._count) % len(self.U), : self._n]

    @property
    def f_old(self) -> Array:
        return self.Q[(self._first + self._count) % len(self.Q), : self._n]

    def reserve(self, depth: float) -> None:
        self._depth = depth
        if depth <= MAX_PREALLOCATED_ROWS:
            self._grow(int(depth))
        else:
            self._grow(FIRST_ROWS)

    def keep(self, x: Array, f: Array) -> None:
        self.x_old[:] = x
        self.f_old[:] = f
        self._subtracted = False

    def square(self, vector: Array) -> float:
        return self.squares(vector, vector)[0]

    def squares(self, a: Array, b: Array) -> list[float]:
        sums = np.zeros(2)
        spread(kernels.squares, self._n, sums, (a, b))
        return sums.tolist()

    def overlaps(self, f: Array, unit: float, subtract: Numbers | None) -> Overlaps:
        s = self._nothing
        if subtract:
            s = np.array(subtract, self._sum_type)
        sums = np.zeros((2, self._count + 2), self._sum_type)
        spread(kernels.overlaps, self._n, sums, (self.Q, self._first, s, self._subtracted, f, unit))
        if subtract:
            self._subtracted = True
        return sums.tolist()

    def mix(
        self, x: Array, f: Array, beta: float, q: Recipe, u: Recipe, drop: bool, W: Array | None
    ) -> Mixed:
        if not drop and self._count + 1 == len(self.Q):
            self._grow(int(min(2 * len(self.Q), self._depth)))
        q_overlaps, q_factor, theta = q
        u_overlaps, u_factor, gamma = u
        recipes = np.array([*q_overlaps, q_factor, *theta, *u_overlaps, u_factor, *gamma], self._sum_type)
        rotations = self._no_rotations
        if W is not None:
            rotations = self._rotations(W)
        x_next = np.empty(self._n, self._dtype)
        sums = np.zeros(self._count + 4, self._sum_type)
        ring = self.Q, self.U, self._first, self._subtracted
        arguments = *ring, x, f, beta, recipes, rotations, x_next, _unread(self._sum_type)
        self.dx_max = spread(kernels.mix, self._n, sums, arguments)

        self._subtracted = False
        self._count += 1
        if drop or W is not None:
            self._forget(1)
        *skew, x_square, step_square, self.step_f = sums.tolist()
        return x_next, skew, x_square.real, step_square.real

    def pairs(self) -> tuple[Array, Array]:
        rows = self.used_rows()
        return self.Q[rows, : self._n], self.U[rows, : self._n]

    def directions(self, beta: float, lengths: list[float]) -> Array:
        directions = np.empty((self._count, self._n), self._dtype)
        for i, row in enumerate(self.used_rows()):  # `pairs` would copy the whole window
            directions[i] = lengths[i] * (self.U[row, : self._n] + beta * self.Q[row, : self._n])
        return directions

    def rotate(self, W: Array) -> None:
        rotations = self._rotations(W)
        for V in self.Q, self.U:
            spread(kernels.rotate, self._n, self._nothing, (V, self._first, rotations))
        self._forget(1)

    def clear(self) -> None:
        self._forget(self._count)

    def used_rows(self) -> Array:
        """Return the rows of Q and U that hold pairs, oldest first."""
        return (self._first + np.arange(self._count)) % len(self.Q)

    def _rotations(self, W: Array) -> Array:
        return kernels.givens_chain(np.array(W, self._sum_type, order="C"))

    def _forget(self, pairs: int) -> None:
        self._first = (self._first + pairs) % len(self.Q)
        self._count -= pairs

    def _grow(self, rows: int) -> None:
        if rows > len(self.Q):
            self.Q = self._moved(self.Q, rows)
            self.U = self._moved(self.U, rows)
            self._first = 0

    def _moved(self, old: Array, rows: int) -> Array:
        new = _aligned_rows(rows, self._n, self._dtype)
        for i in range(min(self._count + 1, len(old))):
            new[i] = old[(self._first + i) % len(old)]
        return new


@cache
def _unread(dtype: np.dtype[Any]) -> Array:
    return np.zeros(kernels.LONG_BLOCK, dtype)


def _aligned_rows(rows: int, n: int, dtype: np.dtype[Any]) -> Array:
    """Return rows of at least n zeros that each start a cache line, and do not compete for the same ones."""
    lines = math.ceil(n * dtype.itemsize / CACHE_LINE) | 1
    memory = np.zeros((rows * lines + 1) * CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + rows * lines * CACHE_LINE].view(dtype).reshape(rows, -1)
