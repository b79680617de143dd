"""Between what a user calls x and the one flat vector that a method works on."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Vector, is_numpy, library, namespace
from .leaves import aligned, as_numbers, labels_of
from .ranks import Ranks
from .structure import structure_of


@dataclass
class _Leaf:
    shape: tuple[int, ...]
    labels: list[Any] | None
    single: bool  # precision
    complex: bool


class Layout:
    """The structure, shapes, types and device of x.

    The flat vector has the highest precision of any leaf. It is complex if all leaves are, unless
    `coefficients` is "real". Otherwise each complex number is two reals.
    """

    def __init__(self, x: Any, name: str, xp: Any, coefficients: str) -> None:
        xp, self._coefficients = library(xp), coefficients
        self._structure = structure_of(x, stack=xp is np)
        found = [(value, as_numbers(value, place, xp)) for place, value in self._structure.leaves(x, name)]
        if not found:
            raise ValueError(f"{name} holds no arrays")
        self._leaves = [
            _Leaf(tuple(array.shape), labels_of(value), xp.finfo(array.dtype).bits == 32, _is_complex(array))
            for value, array in found
        ]
        self._like = xp.zeros(0, device=found[0][1].device)
        #: Whether any part of x or of its residual has single precision.
        self.coarse = any(leaf.single for leaf in self._leaves)
        self._settle()

    @property
    def complex(self) -> bool:
        """Whether the flat vector is."""
        return _is_complex(self._like)

    @property
    def has_complex(self) -> bool:
        return any(leaf.complex for leaf in self._leaves)

    def widen(self, f: Any, name: str, ranks: Ranks) -> None:
        """Learn from the first residual. A real start is welcome for a complex problem."""

        def kinds() -> list[bool]:
            complex_parts = []
            for leaf, (place, value) in zip(self._leaves, self._structure.leaves(f, name), strict=True):
                array = self._array(leaf, value, place)
                complex_parts.append(leaf.complex or _is_complex(array))
                leaf.labels = leaf.labels or labels_of(value)
                self.coarse |= namespace(array).finfo(array.dtype).bits == 32
            return [*complex_parts, self.coarse]

        *anywhere, coarse = ranks.total(*ranks.guarded("checking the arguments", kinds))
        for leaf, is_complex in zip(self._leaves, anywhere, strict=True):
            leaf.complex = bool(is_complex)
        self.coarse = bool(coarse)
        self._settle()

    def flatten(self, value: Any, name: str, when: str = "") -> Vector:
        """`value`, which is laid out like x, as a flat vector. It is a view where that is possible."""
        plain = type(value) is np.ndarray and value.shape == self._plain_shape
        if plain and value.dtype is self._dtype and value.flags.carray:  # numba compiles anew for read-only
            return value if value.ndim == 1 else value.ravel()
        parts = []
        for leaf, (place, item) in zip(self._leaves, self._structure.leaves(value, name), strict=True):
            array = self._array(leaf, item, place)
            if tuple(array.shape) != leaf.shape:
                raise ValueError(f"{place} has shape {tuple(array.shape)}{when.format(leaf.shape)}")
            if _is_complex(array) and not leaf.complex:
                raise TypeError(
                    f"{place} is complex, but the iteration began with real values; start from a complex x"
                )
            parts.append(self._flat(leaf, array))
        return self._joined(parts)

    def spread(self, value: Any, name: str, missing: float) -> Vector:
        """A real number for each entry of the flat vector, from some given like x or broadcast to it."""
        xp, parts = namespace(self._like), []
        real = _dtype(xp, self._single, False)
        for leaf, (place, item) in zip(self._leaves, self._structure.leaves(value, name, True), strict=True):
            item = missing if item is None else item
            if isinstance(item, int | float):  # not through a library's default precision
                item = xp.asarray(float(item), dtype=real, device=self._like.device)
            array = self._array(leaf, item, place)
            if _is_complex(array):
                raise TypeError(f"{place} is complex, but must be real")
            try:
                array = xp.broadcast_to(xp.astype(array, real), leaf.shape)
            except (ValueError, RuntimeError):
                raise ValueError(
                    f"{place} has shape {tuple(array.shape)}, which cannot be broadcast to x's {leaf.shape}"
                ) from None
            parts.append(
                xp.reshape(xp.stack([array, array], axis=-1) if self._paired(leaf) else array, (-1,))
            )
        return self._joined(parts)

    def restore(self, vector: Vector) -> Any:
        """The flat vector laid out like x. It shares the vector's memory where that is possible."""
        if self._plain_shape is not None:
            return vector if len(self._plain_shape) == 1 else vector.reshape(self._plain_shape)[()]
        xp, arrays, start = namespace(vector), [], 0
        for leaf in self._leaves:
            stop = start + math.prod(leaf.shape) * (2 if self._paired(leaf) else 1)
            part, start, dtype = vector[start:stop], stop, _dtype(xp, leaf.single, leaf.complex)
            if self._paired(leaf) and xp is np:
                part = part.view(_dtype(xp, self._single, True))
            elif self._paired(leaf):
                pairs = xp.astype(xp.reshape(part, (-1, 2)), dtype)
                part = pairs[:, 0] + 1j * pairs[:, 1]
            array = xp.reshape(xp.astype(part, dtype, copy=False), leaf.shape)
            arrays.append(array[()] if xp is np else array)
        return self._structure.build(iter(arrays))

    def _settle(self) -> None:
        xp, leaves = namespace(self._like), self._leaves
        self._single = all(leaf.single for leaf in leaves)
        self._pairs = self._coefficients == "real" or not all(leaf.complex for leaf in leaves)
        self._dtype = _dtype(xp, self._single, not self._pairs)
        self._like = xp.zeros(0, dtype=self._dtype, device=self._like.device)
        plain = xp is np and self._structure.kind is None and not self._paired(leaves[0])
        self._plain_shape = leaves[0].shape if plain else None  # x is one NumPy array, and needs no work

    def _paired(self, leaf: _Leaf) -> bool:
        return leaf.complex and self._pairs

    def _array(self, leaf: _Leaf, value: Any, place: str) -> Any:
        return as_numbers(aligned(value, leaf.labels, place), place, namespace(self._like), self._like.device)

    def _flat(self, leaf: _Leaf, array: Any) -> Vector:
        xp = namespace(array)
        with np.errstate(over="ignore"):
            array = xp.astype(array, _dtype(xp, self._single, leaf.complex), copy=False)
        if self._paired(leaf):
            array = xp.stack([xp.real(array), xp.imag(array)], axis=-1)
        return xp.reshape(array, (-1,))

    def _joined(self, parts: list[Vector]) -> Vector:
        vector = parts[0] if len(parts) == 1 else namespace(self._like).concat(parts)
        return vector.copy() if is_numpy(vector) and not vector.flags.carray else vector


def _is_complex(array: Any) -> bool:
    return bool(namespace(array).isdtype(array.dtype, "complex floating"))


def _dtype(xp: Any, single: bool, is_complex: bool) -> Any:
    name = ("float64", "float32", "complex128", "complex64")[single + 2 * is_complex]
    return np.dtype(name) if xp is np else getattr(xp, name)
