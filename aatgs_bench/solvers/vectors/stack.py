"""A few long vectors, newest first, with the two products that a method needs of them."""

import numpy as np

from ..._types import Vector
from .arrays import namespace, product

FIRST_CAPACITY = 16  # rows of a matrix, which doubles when they are full


def real_product(a: Vector, b: Vector) -> float:
    """Return the inner product of two vectors. A complex entry counts as two real ones."""
    if isinstance(a, np.ndarray):
        return float(np.vdot(a, b).real)
    xp = namespace(a)
    if xp.isdtype(a.dtype, "complex floating"):
        return complex(product(xp.conj(a), b)).real
    return float(product(a, b))


class ListStack:
    """A stack of vectors of any array library, which are kept in a list."""

    def __init__(self) -> None:
        self._vectors: list[Vector] = []

    def __len__(self) -> int:
        return len(self._vectors)

    def push(self, vector: Vector) -> None:
        """Add a vector as the newest."""
        self._vectors.insert(0, vector)

    def keep_newest(self, count: int) -> None:
        """Drop all but the newest `count` vectors."""
        del self._vectors[count:]

    def products(self, other: Vector) -> list[float]:
        """Return the real inner product of each vector with `other`."""
        return [real_product(vector, other) for vector in self._vectors]

    def combination(self, factors: list[float]) -> Vector:
        """Return the sum of each factor times its vector."""
        return sum(factor * vector for factor, vector in zip(factors, self._vectors, strict=True))


class MatrixStack:
    """A stack of NumPy vectors, with the methods of `ListStack`.

    The vectors are the rows of one matrix, so that BLAS takes them all in one pass, in half the time.
    """

    def __init__(self, like: Vector, depth: int | None) -> None:
        self._dtype = like.dtype
        reals = _as_reals(like)
        capacity = min(depth or FIRST_CAPACITY, FIRST_CAPACITY)
        self._matrix = np.empty((capacity, reals.size), reals.dtype)
        self._rows: list[int] = []  # newest first

    def __len__(self) -> int:
        return len(self._rows)

    def push(self, vector: Vector) -> None:
        row = min(set(range(len(self._rows) + 1)).difference(self._rows))  # the first that is free
        if row == len(self._matrix):
            self._matrix = np.concatenate([self._matrix, np.empty_like(self._matrix)])
        self._matrix[row] = _as_reals(vector)
        self._rows.insert(0, row)

    def keep_newest(self, count: int) -> None:
        del self._rows[count:]

    def products(self, other: Vector) -> list[float]:
        return (self._used() @ _as_reals(other))[self._rows].tolist()

    def combination(self, factors: list[float]) -> Vector:
        used = self._used()
        weights = np.zeros(len(used), used.dtype)
        weights[self._rows] = factors
        return (weights @ used).view(self._dtype)

    def _used(self) -> Vector:
        """Return the rows up to the last that is in use. Any others among them hold dropped vectors."""
        return self._matrix[: max(self._rows, default=-1) + 1]


def new_stack(like: Vector, depth: int | None) -> ListStack | MatrixStack:
    """Return an empty stack for vectors like this one, of which it will usually hold at most `depth`."""
    if isinstance(like, np.ndarray):
        return MatrixStack(like, depth)
    return ListStack()


def _as_reals(vector: Vector) -> Vector:
    return np.ascontiguousarray(vector).view(vector.real.dtype)
