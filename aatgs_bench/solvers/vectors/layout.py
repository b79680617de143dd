"""Between what a user calls x and the one flat vector that a method works on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._types import Vector
from .arrays import device_of, is_numpy, library, namespace, precision, real_pairs
from .leaves import aligned, as_numbers, in_type_of, labels_of, structure_of
from .ranks import Ranks


@dataclass
class _Leaf:
    place: str  # such as ["moves"]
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
        xp = library(xp)
        self._coefficients, self._structure = coefficients, structure_of(x, stack=xp is np)
        self._leaves: list[_Leaf] = []
        for place, value in self._structure.leaves(x, name):
            array = as_numbers(value, place, xp)
            self._leaves.append(
                _Leaf(place.removeprefix(name), tuple(array.shape), labels_of(value), *_kind(array))
            )
            if len(self._leaves) == 1:
                self._like = xp.zeros(0, device=device_of(array))  # a library itself cannot be pickled
        if not self._leaves:
            raise ValueError(f"{name} holds no arrays")
        singles = [leaf.single for leaf in self._leaves]
        #: Whether any part of x or of its residual has single precision.
        self.coarse, self._single = any(singles), all(singles)
        self._settle()

    @property
    def shapes(self) -> object:
        return self._structure, [leaf.shape for leaf in self._leaves]

    def widen(self, f: Any, name: str, ranks: Ranks) -> bool:
        """Learn from the first residual, and from the other ranks. Return whether the flat vector changes.

        A real start is welcome for a complex problem.
        """
        if ranks.comm is None and self.is_flat(f):
            return False

        def kinds() -> list[bool]:
            complex_parts = []
            for leaf, (place, value) in zip(self._leaves, self._structure.leaves(f, name), strict=True):
                single, is_complex = _kind(self._array(leaf, value, place))
                complex_parts.append(leaf.complex or is_complex)
                leaf.labels = leaf.labels or labels_of(value)
                self.coarse |= single
            return [*complex_parts, self.coarse, not self._single]

        *anywhere, coarse, double = ranks.total(*ranks.guarded("checking the arguments", kinds))
        for leaf, is_complex in zip(self._leaves, anywhere, strict=True):
            leaf.complex = bool(is_complex)
        self.coarse, self._single = bool(coarse), not double
        self._settle()
        return True

    def use_real_pairs(self) -> None:
        self._coefficients = "real"
        self._settle()

    def arrays(self, vector: Vector) -> Iterator[Any]:
        """The part of a real flat vector for each leaf, in its shape."""
        start = 0
        for leaf in self._leaves:
            stop = start + math.prod(leaf.shape)
            yield namespace(vector).reshape(vector[start:stop], leaf.shape)
            start = stop

    def entry_name(self, which: Vector, name: str = "x") -> str:
        """As the user writes it, such as x["moves"][2, 0]. `which` is its index, or is greatest there."""
        xp = namespace(self._like)
        index = which if isinstance(which, int) else int(xp.argmax(xp.astype(which, xp.float32)))
        for leaf in self._leaves:
            step = 2 if self._paired(leaf) else 1
            if index < step * math.prod(leaf.shape):
                break
            index -= step * math.prod(leaf.shape)
        place, position = name + leaf.place.replace("'", '"'), np.unravel_index(index // step, leaf.shape)
        if leaf.labels:
            labels = (ascii(axis.tolist()[k]) for axis, k in zip(leaf.labels, position, strict=True))
            return f"{place}.loc[{', '.join(labels)}]"
        return f"{place}[{', '.join(map(str, position))}]" if position else place

    def in_own_type(self, x: Any, given: Any) -> tuple[Any, str] | None:
        """x in the types of pandas, xarray or np.matrix that are `given`, and the Python that makes one."""
        if type(given) is np.ndarray:
            return None
        pairs = zip(self._structure.leaves(given, ""), self._structure.leaves(x, ""), strict=True)
        leaves, python = [], None
        for (place, theirs), (_, values) in pairs:
            is_foreign_type = is_numpy(values) and type(theirs) is not np.ndarray
            own = in_type_of(theirs, np.array(values)) if is_foreign_type else None
            leaves.append(own[0] if own else values)
            python = python or (own and own[1].format(x=f"x{place}", x0=f"x0{place}"))
        return (self._structure.build(iter(leaves)), python) if python else None

    def tracks_gradients(self, value: Any, name: str) -> bool:
        """Whether `value`, which is laid out like x, is part of a graph of PyTorch's."""
        if is_numpy(self._like):
            return False
        return any(getattr(item, "grad_fn", None) for _, item in self._structure.leaves(value, name))

    def is_flat(self, value: Any) -> bool:
        """Whether `value` is its own flat vector."""
        if type(value) is not np.ndarray or value.shape != self._flat_shape:
            return False
        return value.dtype is self._dtype and value.flags.carray  # numba compiles anew for read-only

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
                item = xp.asarray(float(item), dtype=real, device=device_of(self._like))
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
        leaves, complex_parts = self._leaves, [leaf.complex for leaf in self._leaves]
        self._pairs = self._coefficients == "real" or not all(complex_parts)
        #: Whether any leaf is complex, and whether the flat vector is.
        self.has_complex, self.complex = any(complex_parts), not self._pairs
        self._dtype = _dtype(namespace(self._like), self._single, self.complex)
        plain = namespace(self._like) is np and self._structure.kind is None and not self._paired(leaves[0])
        # x is one NumPy array, and needs no work.
        self._plain_shape = leaves[0].shape if plain and leaves[0].single == self._single else None
        self._flat_shape = self._plain_shape if len(leaves[0].shape) == 1 else None

    def _paired(self, leaf: _Leaf) -> bool:
        return leaf.complex and self._pairs

    def _array(self, leaf: _Leaf, value: Any, place: str) -> Any:
        return as_numbers(
            aligned(value, leaf.labels, place), place, namespace(self._like), device_of(self._like)
        )

    def _flat(self, leaf: _Leaf, array: Any) -> Vector:
        xp = namespace(array)
        with np.errstate(over="ignore"):
            array = xp.astype(array, _dtype(xp, self._single, leaf.complex), copy=False)
        return real_pairs(array) if self._paired(leaf) else xp.reshape(array, (-1,))

    def _joined(self, parts: list[Vector]) -> Vector:
        vector = parts[0] if len(parts) == 1 else namespace(self._like).concat(parts)
        return vector.copy() if is_numpy(vector) and not vector.flags.carray else vector


def _kind(array: Any) -> tuple[bool, bool]:
    """Whether it has single precision, and whether it is complex."""
    eps, _, _, is_complex = precision(array)
    return eps > 1e-10, is_complex


def _is_complex(array: Any) -> bool:
    return precision(array)[3]


def _dtype(xp: Any, single: bool, is_complex: bool) -> Any:
    name = ("float64", "float32", "complex128", "complex64")[single + 2 * is_complex]
    return np.dtype(name) if xp is np else getattr(xp, name)


def flattened(x: Any) -> Vector:
    """The flat NumPy vector of any x."""
    return Layout(x, "x", None, "complex").flatten(x, "x")
