"""The passes as fused numba kernels, for NumPy vectors.

A long vector is cut into chunks of a fixed length, whose sums are added in order, so threads do not change
the result. These are Python threads around kernels that release the GIL. numba's own thread pools are not
used, because one aborts when two solves run at once and another after a fork.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from ..._types import Array, Numbers
from . import kernels
from .engine import Engine

CHUNK = 1 << 17
CACHE_LINE = 64  # bytes
PREALLOCATED_ROWS = 256  # deeper windows grow as they fill


class Compiled(Engine):
    """Q and U are ring buffers, a vector a row.

    The previous f and x wait in the row that the next pair will take, so m rows of each are all the
    memory that a window of m needs.
    """

    smallest, greatest = 1e-280, 1e300

    def __init__(self, like: Array) -> None:
        self._n, self._dtype = like.size, like.dtype
        self._sum_type = np.dtype(complex if like.dtype.kind == "c" else float)
        self._nothing = np.zeros(0, self._sum_type)
        self._no_rotations = np.zeros((0, 2), self._sum_type)
        self.Q = self.U = np.zeros((0, like.size), like.dtype)
        self._first = self._count = 0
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
        self._grow(int(depth) if depth <= PREALLOCATED_ROWS else 16)

    def keep(self, x: Array, f: Array) -> None:
        self.x_old[:], self.f_old[:], self._subtracted = x, f, False

    def square(self, vector: Array) -> float:
        return self.squares(vector, vector)[0]

    def squares(self, a: Array, b: Array) -> list[float]:
        sums = np.zeros(2)
        spread(kernels.squares, self._n, sums, (a, b))
        return sums.tolist()

    def overlaps(self, x: Array, f: Array, unit: float, subtract: Numbers | None) -> list[Numbers]:
        s = self._nothing if subtract is None else np.array(subtract, self._sum_type)
        sums = np.zeros((2, self._count + 2), self._sum_type)
        spread(kernels.overlaps, self._n, sums, (self.Q, self._first, s, self._subtracted, f, unit))
        if subtract:
            self._subtracted = True
        return sums.tolist()

    def mix(
        self, x: Array, f: Array, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> tuple[Array, Numbers]:
        count, n = self._count, self._n
        if not drop and count + 1 == len(self.Q):
            self._grow(int(min(2 * len(self.Q), self._depth)))
        x_next, sums = np.empty(n, self._dtype), np.zeros(count + 4, self._sum_type)
        recipes = np.array(q + u, self._sum_type)
        rotations = self._no_rotations if W is None else self._rotations(W)
        arguments = self.Q, self.U, self._first, self._subtracted, x, f, beta, recipes, rotations, x_next
        self._dx_max = spread(kernels.mix, n, sums, (*arguments, _unread(self._sum_type)))
        self._subtracted = False
        if drop or W is not None:
            self._first = (self._first + 1) % len(self.Q)
        else:
            self._count += 1
        return x_next, sums.tolist()

    def dx_max(self) -> float:
        return self._dx_max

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
        return (self._first + np.arange(self._count)) % len(self.Q)

    def _rotations(self, W: Array) -> Array:
        return kernels.givens_chain(np.array(W, self._sum_type, order="C"))

    def _forget(self, pairs: int) -> None:
        self._first, self._count = (self._first + pairs) % len(self.Q), self._count - pairs

    def _grow(self, rows: int) -> None:
        if rows > len(self.Q):
            self.Q, self.U, self._first = self._moved(self.Q, rows), self._moved(self.U, rows), 0

    def _moved(self, old: Array, rows: int) -> Array:
        new = _aligned_rows(rows, self._n, self._dtype)
        for i in range(min(self._count + 1, len(old))):
            new[i] = old[(self._first + i) % len(old)]
        return new


@cache
def _unread(dtype: np.dtype[Any]) -> Array:
    return np.zeros(kernels.LONG_BLOCK, dtype)


def _aligned_rows(rows: int, n: int, dtype: np.dtype[Any]) -> Array:
    """Zeros, in rows of at least n that each start a cache line and do not compete for the same ones."""
    lines = -(-n * dtype.itemsize // CACHE_LINE) | 1
    memory = np.zeros((rows * lines + 1) * CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + rows * lines * CACHE_LINE].view(dtype).reshape(rows, -1)


def thread_count() -> int:
    """NUMBA_NUM_THREADS or else OMP_NUM_THREADS if set, otherwise the cores that this process may use."""
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        if (value := os.environ.get(name, "")).isdecimal():
            return max(int(value), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _pool(workers: int, process: int) -> Any:
    from concurrent.futures import ThreadPoolExecutor

    # Threads do not survive a fork, so each process has its own pool.
    return ThreadPoolExecutor(workers, thread_name_prefix="aatgs")


def spread(kernel: Callable[..., float], n: int, sums: Array, arguments: tuple[Any, ...]) -> float:
    """Run a kernel over entries 0 to n. It adds to `sums`, and its maximum is returned."""
    if n <= CHUNK:
        return kernel(0, n, sums, *arguments)
    chunks, available = -(-n // CHUNK), thread_count()
    threads = min(available, chunks)
    partial = np.zeros((chunks, *sums.shape), sums.dtype)

    def share(thread: int) -> float:
        own = range(thread * chunks // threads, (thread + 1) * chunks // threads)
        return max(kernel(k * CHUNK, min((k + 1) * CHUNK, n), partial[k], *arguments) for k in own)

    others = []
    with suppress(RuntimeError):  # Python starts no such thread once the main script has ended
        for thread in range(1, threads):
            others.append(_pool(available - 1, os.getpid()).submit(share, thread))
    own = [share(thread) for thread in (0, *range(len(others) + 1, threads))]
    largest = max([*own, *(other.result() for other in others)])
    partial.sum(axis=0, out=sums)
    return largest
