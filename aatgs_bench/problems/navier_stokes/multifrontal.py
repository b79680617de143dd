"""Single-precision LU factors of many sparse matrices with one pattern.

The unknowns are eliminated a part of a nested dissection at a time, in small dense matrices called
fronts. That runs at the speed of BLAS, several times faster here than SuperLU with the same order.
Pivots are only sought within a part, so a solve with these factors has to be checked.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._types import Array
from ...solvers.engines.jit import inlined, kernel
from .mesh import Part


@dataclass(frozen=True, eq=False)
class _Front:
    """[[A, B], [C, D]], over a part's own unknowns and then the later ones that they touch."""

    entries: Array  # which of the sparse matrix's data start here,
    places: Array  # and where in the front
    children: list[Array]  # where the later unknowns of each child are
    inverse: Array  # A⁻¹
    upper: Array  # A⁻¹B
    lower: Array  # Cᵀ


class Multifrontal:
    """For matrices with the entries of `pattern`, in that order, and unknowns in the order of `parts`."""

    def __init__(self, pattern: Any, parts: list[Part]) -> None:
        rows, columns = pattern.tocoo().coords
        self._bounds = bounds = np.cumsum([0, *(part.points.size for part in parts)])
        by_first = np.argsort(np.minimum(rows, columns), kind="stable")
        entries = np.split(by_first, np.searchsorted(np.minimum(rows, columns)[by_first], bounds[1:-1]))

        later: list[Array] = []
        inherited: list[list[Array]] = []
        waiting: list[Array] = []
        for part, own, stop in zip(parts, entries, bounds[1:], strict=True):
            inherited.append([waiting.pop() for _ in range(part.children)])
            touched = np.unique(np.concatenate([rows[own], columns[own], *inherited[-1]]))
            later.append(touched[touched >= stop])
            waiting.append(later[-1])
        self._later = np.concatenate(later)
        self._later_bounds = np.cumsum([0, *map(len, later)])

        # One array for all factors, so that a solve is one compiled loop.
        sizes = np.diff(bounds) * (np.diff(bounds) + 2 * np.diff(self._later_bounds))
        self._offsets = np.cumsum([0, *sizes])
        self._factors = np.empty(self._offsets[-1], np.float32)
        self._fronts: list[_Front] = []
        local = np.empty(pattern.shape[0], np.int32)
        for i, own in enumerate(entries):
            k = bounds[i + 1] - bounds[i]
            b = later[i].size
            local[bounds[i] : bounds[i + 1]] = np.arange(k)
            local[later[i]] = np.arange(k, k + b)
            places = local[rows[own]] * (k + b) + local[columns[own]]
            children = [local[unknowns] for unknowns in inherited[i]]
            self._fronts.append(
                _Front(own, places, children, *_blocks(self._factors[self._offsets[i] :], k, b))
            )

    def factorise(self, matrix: Any) -> None:
        updates: list[Array] = []
        for front in self._fronts:
            k, b = front.upper.shape
            F = _gather(k + b, front.places, matrix.data, front.entries)
            for positions in front.children:
                _extend_add(F, positions, updates.pop())
            _invert(F, front.inverse)
            front.lower[:] = F[k:, :k].T
            np.matmul(front.inverse, F[:k, k:], out=front.upper)
            update = F[k:, :k] @ front.upper
            updates.append(np.subtract(F[k:, k:], update, out=update))

    def solve(self, b: Array) -> Array:
        x = b.astype(np.float32)
        _substitute(x, self._factors, self._offsets, self._bounds, self._later, self._later_bounds)
        return x


@inlined
def _blocks(storage: Array, k: int, b: int) -> tuple[Array, Array, Array]:
    """A front's A⁻¹, A⁻¹B and Cᵀ, as views of the start of `storage`."""
    middle = k * (k + b)
    return (
        storage[: k * k].reshape(k, k),
        storage[k * k : middle].reshape(k, b),
        storage[middle : middle + k * b].reshape(k, b),
    )


@kernel
def _gather(size: int, places: Array, data: Array, entries: Array) -> Array:
    F = np.zeros(size * size, np.float32)
    for k in range(places.size):
        F[places[k]] = data[entries[k]]
    return F.reshape(size, size)


@kernel
def _extend_add(F: Array, positions: Array, update: Array) -> None:
    for i in range(positions.size):
        row = F[positions[i]]
        added = update[i]
        for j in range(positions.size):
            row[np.uint32(positions[j])] += added[j]


@kernel
def _invert(F: Array, A: Array) -> None:
    """A ← the inverse of F's leading block, by pivoted Gauss-Jordan. LAPACK is slower at this size."""
    k = len(A)
    for i in range(k):
        for j in range(k):
            A[i, j] = F[i, j]
    pivots = np.empty(k, np.int64)
    row = np.empty(k, np.float32)
    for j in range(k):
        pivots[j] = p = j + np.argmax(np.abs(A[j:, j]))
        scale = np.float32(1) / A[p, j]
        A[p, j] = 1
        for c in range(k):
            row[c] = scale * A[p, c]
            A[p, c] = A[j, c]
        for i in range(k):
            target = A[i]
            factor = target[j]
            target[j] = 0
            if factor != 0:
                for c in range(k):
                    target[c] -= factor * row[c]
        for c in range(k):
            A[j, c] = row[c]
    for j in range(k - 1, -1, -1):
        for i in range(k):
            A[i, j], A[i, pivots[j]] = A[i, pivots[j]], A[i, j]


@kernel
def _substitute(
    x: Array, factors: Array, offsets: Array, bounds: Array, later: Array, later_bounds: Array
) -> None:
    """The products are written out, as most blocks are too small to repay a call of BLAS."""
    given = np.empty_like(x)
    touched = np.empty_like(x)
    for i in range(offsets.size - 1):
        own = x[bounds[i] : bounds[i + 1]]
        others = later[later_bounds[i] : later_bounds[i + 1]]
        inverse, _, lower = _blocks(factors[offsets[i] :], own.size, others.size)
        for j in range(own.size):
            given[j] = own[j]
        touched[: others.size] = 0
        for j in range(own.size):
            own[j] = value = _dot(inverse[j], given)
            row = lower[j]
            for c in range(others.size):
                touched[c] += value * row[c]
        for c in range(others.size):
            x[others[c]] -= touched[c]
    for i in range(offsets.size - 2, -1, -1):
        own = x[bounds[i] : bounds[i + 1]]
        others = later[later_bounds[i] : later_bounds[i + 1]]
        upper = _blocks(factors[offsets[i] :], own.size, others.size)[1]
        for c in range(others.size):
            given[c] = x[others[c]]
        for j in range(own.size):
            own[j] -= _dot(upper[j], given)


@inlined
def _dot(row: Array, longer: Array) -> np.float32:
    total = np.float32(0)
    for c in range(row.size):
        total += row[c] * longer[c]
    return total
