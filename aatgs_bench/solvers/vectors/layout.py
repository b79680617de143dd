"""Converts between the user's x and the one flat vector that a method works on."""

import copy
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._types import Vector
from .arrays import device_of, is_numpy, library, namespace, precision, real_pairs
from .labelled import BARE, Form, form_of
from .leaves import as_numbers
from .ranks import Ranks
from .structure import structure_of

#: The name of each type, by whether it has single precision and whether it is complex.
_DTYPES = {
    (False, False): "float64",
    (True, False): "float32",
    (False, True): "complex128",
    (True, True): "complex64",
}


@dataclass
class _Leaf:
    """One array of x.

    Attributes:
        place: The Python that selects it from x, such as ["moves"].
        form: Its type and labels in x0, with which the user's function gets it.
        order: The labels that results are aligned with. If x0 has none, they are those of the first result.
    """

    place: str
    shape: tuple[int, ...]
    form: Form
    order: Form
    is_single: bool
    is_complex: bool


class Layout:
    """The structure, shapes, types and device of x.

    The flat vector has the highest precision of any leaf. It is complex if all leaves are, unless
    `coefficients` is "real". Otherwise each complex number is two reals.

    Methods that take a `name` use it for their argument in error messages.

    Attributes:
        coarse: Whether any part of x or of its residual has single precision.
        has_complex: Whether any leaf is complex.
        complex: Whether the flat vector is complex.
    """

    def __init__(self, x: Any, name: str, xp: Any, coefficients: str) -> None:
        xp = library(xp)
        self._coefficients = coefficients
        self._structure = structure_of(x, stack=xp is np)
        self._leaves: list[_Leaf] = []
        for place, value in self._structure.leaves(x, name):
            array = as_numbers(value, place, xp)
            form = BARE
            if xp is np and type(value) is not np.ndarray:
                form = form_of(value)
            if not self._leaves:
                self._like = xp.zeros(0, device=device_of(array))  # a library itself cannot be pickled
            kind = precision(array)
            leaf = _Leaf(
                place.removeprefix(name), tuple(array.shape), form, form, kind.is_single, kind.is_complex
            )
            self._leaves.append(leaf)
        if not self._leaves:
            raise ValueError(f"{name} holds no arrays")
        self.coarse = any(leaf.is_single for leaf in self._leaves)
        self._is_single = all(leaf.is_single for leaf in self._leaves)
        self._settle()

    @property
    def shapes(self) -> object:
        """A value that is equal for two layouts if they have the same containers and shapes."""
        return self._structure, [leaf.shape for leaf in self._leaves]

    def widen(self, f: Any, name: str, ranks: Ranks) -> bool:
        """Widen the types to hold the first residual f, and the slices of the other ranks.

        This lets a complex problem start from a real x0. Return whether the flat vector may have changed.
        """
        if ranks.comm is None and self.is_flat(f):
            return False

        def kinds() -> list[bool]:
            complex_parts = []
            for leaf, (place, value) in zip(self._leaves, self._structure.leaves(f, name), strict=True):
                kind = precision(self._array(leaf, value, place))
                complex_parts.append(leaf.is_complex or kind.is_complex)
                if leaf.order is BARE:
                    leaf.order = form_of(value)
                self.coarse |= kind.is_single
            return [*complex_parts, self.coarse, not self._is_single]

        *anywhere, coarse, double = ranks.total(*ranks.guarded("checking the arguments", kinds))
        for leaf, is_complex in zip(self._leaves, anywhere, strict=True):
            leaf.is_complex = bool(is_complex)
        self.coarse = bool(coarse)
        self._is_single = not double
        self._settle()
        return True

    def with_real_pairs(self) -> Self:
        """Return the layout in which each complex number is two reals."""
        layout = copy.copy(self)
        layout._coefficients = "real"
        layout._settle()
        return layout

    def is_flat(self, value: Any) -> bool:
        """Tell whether `value` is its own flat vector."""
        return (
            type(value) is np.ndarray
            and value.shape == self._flat_shape
            and value.dtype is self._dtype
            and value.flags.carray  # numba compiles anew for an array that is read-only
        )

    def flatten(self, value: Any, name: str, when: str = "") -> Vector:
        """Return `value`, which is laid out like x, as a flat vector. It is a view where that is possible.

        `when` ends the message about a wrong shape, and has {} for the right one.
        """
        is_plain = type(value) is np.ndarray and value.shape == self._plain_shape
        if is_plain and value.dtype is self._dtype and value.flags.carray:
            if self._flat_shape:
                return value
            return value.ravel()
        parts = []
        for leaf, (place, item) in zip(self._leaves, self._structure.leaves(value, name), strict=True):
            array = self._array(leaf, item, place)
            if tuple(array.shape) != leaf.shape:
                raise ValueError(f"{place} has shape {tuple(array.shape)}{when.format(leaf.shape)}")
            if precision(array).is_complex and not leaf.is_complex:
                raise TypeError(
                    f"{place} is complex, but the iteration began with real values; start from a complex x"
                )
            parts.append(self._flat(leaf, array))
        return self._joined(parts)

    def spread(self, value: Any, name: str, missing: float) -> Vector:
        """Return a hint, such as a scale or a bound, as a real number for each entry of the flat vector.

        `value` is laid out like x, or can be broadcast to it. What it leaves out gets the number `missing`.
        """
        xp = namespace(self._like)
        real = _dtype(xp, self._is_single, False)
        parts = []
        items = self._structure.leaves(value, name, broadcast=True)
        for leaf, (place, item) in zip(self._leaves, items, strict=True):
            if item is None:
                item = missing
            if isinstance(item, int | float):  # not through a library's default precision
                item = xp.asarray(float(item), dtype=real, device=device_of(self._like))
            array = self._array(leaf, item, place)
            if precision(array).is_complex:
                raise TypeError(f"{place} is complex, but must be real")
            try:
                array = xp.broadcast_to(xp.astype(array, real), leaf.shape)
            except (ValueError, RuntimeError):
                raise ValueError(
                    f"{place} has shape {tuple(array.shape)}, which cannot be broadcast to x's {leaf.shape}"
                ) from None
            if self._is_paired(leaf):
                array = xp.stack([array, array], axis=-1)
            parts.append(xp.reshape(array, (-1,)))
        return self._joined(parts)

    def restore(self, vector: Vector) -> Any:
        """Return the flat vector in the containers of x, as bare arrays that may share its memory."""
        if self._flat_shape:
            return vector
        if self._plain_shape is not None:
            return vector.reshape(self._plain_shape)[()]
        return self._structure.build(self._restored(vector))

    def as_given(self, vector: Vector) -> Any:
        """Return the flat vector in the containers of x, with its types and labels, such as a DataFrame's."""
        if self._is_bare:
            return self.restore(vector)
        arrays = zip(self._leaves, self._restored(vector), strict=True)
        return self._structure.build(leaf.form.wrap(array) for leaf, array in arrays)

    def leaves(self, value: Any, name: str) -> list[Any]:
        """Return the arrays of `value`, which is laid out like x, just as they are."""
        return [item for _, item in self._structure.leaves(value, name)]

    def build(self, leaves: list[Any]) -> Any:
        """Return these arrays in the containers of x."""
        return self._structure.build(iter(leaves))

    def arrays(self, vector: Vector) -> Iterator[Any]:
        """Yield the part of a real flat vector for each leaf, in its shape."""
        for leaf, part in self._parts(vector):
            yield namespace(vector).reshape(part, leaf.shape)

    def paired_maximum(self, sizes: Vector) -> Vector:
        """Return the sizes of the flat entries, with the greater one for both parts of a complex number."""
        if self.complex or not self.has_complex:
            return sizes
        xp = namespace(sizes)
        parts = []
        for leaf, part in self._parts(sizes):
            if self._is_paired(leaf):
                greater = xp.maximum(part[0::2], part[1::2])
                part = xp.reshape(xp.stack([greater, greater], axis=-1), (-1,))
            parts.append(part)
        return self._joined(parts)

    def entry_name(self, which: Vector, name: str = "x") -> str:
        """Name an entry as the user would, such as x["moves"][2, 0].

        `which` is the entry's index in the flat vector, or a flat vector that is greatest at that entry.
        """
        xp = namespace(self._like)
        if isinstance(which, int):
            index = which
        else:
            index = int(xp.argmax(xp.astype(which, xp.float32)))
        for leaf in self._leaves:
            if index < self._length(leaf):
                break
            index -= self._length(leaf)
        if self._is_paired(leaf):
            index //= 2
        position = np.unravel_index(index, leaf.shape)
        return name + leaf.place.replace("'", '"') + leaf.order.entry_name(position)

    def _settle(self) -> None:
        """Set the attributes that follow from the types of the leaves."""
        xp = namespace(self._like)
        first = self._leaves[0]
        self.has_complex = any(leaf.is_complex for leaf in self._leaves)
        self.complex = self._coefficients != "real" and all(leaf.is_complex for leaf in self._leaves)
        self._dtype = _dtype(xp, self._is_single, self.complex)
        self._is_bare = all(leaf.form is BARE for leaf in self._leaves)
        self._plain_shape = None  # the shape of x, if it is one NumPy array that needs no conversion
        self._flat_shape = None  # the same, if that array is also a vector
        is_one_array = xp is np and self._structure.kind is None
        if is_one_array and not self._is_paired(first) and first.is_single == self._is_single:
            self._plain_shape = first.shape
            if len(first.shape) == 1:
                self._flat_shape = first.shape

    def _is_paired(self, leaf: _Leaf) -> bool:
        """Tell whether each entry of the leaf takes two real entries of the flat vector."""
        return leaf.is_complex and not self.complex

    def _length(self, leaf: _Leaf) -> int:
        """Return how many entries of the flat vector belong to the leaf."""
        if self._is_paired(leaf):
            return 2 * math.prod(leaf.shape)
        return math.prod(leaf.shape)

    def _parts(self, vector: Vector) -> Iterator[tuple[_Leaf, Vector]]:
        start = 0
        for leaf in self._leaves:
            stop = start + self._length(leaf)
            yield leaf, vector[start:stop]
            start = stop

    def _restored(self, vector: Vector) -> Iterator[Any]:
        """Yield the bare array of each leaf, in its own shape and type."""
        xp = namespace(vector)
        for leaf, part in self._parts(vector):
            dtype = _dtype(xp, leaf.is_single, leaf.is_complex)
            if self._is_paired(leaf) and xp is np:
                part = part.view(_dtype(xp, self._is_single, True))
            elif self._is_paired(leaf):
                pairs = xp.astype(xp.reshape(part, (-1, 2)), dtype)
                part = pairs[:, 0] + 1j * pairs[:, 1]
            array = xp.reshape(xp.astype(part, dtype, copy=False), leaf.shape)
            if xp is np:
                array = array[()]  # a scalar, if it has no axes
            yield array

    def _array(self, leaf: _Leaf, value: Any, place: str) -> Any:
        """Return what the user gave for the leaf as an array of numbers, in the order of its labels."""
        aligned = leaf.order.aligned(value, place)
        return as_numbers(aligned, place, namespace(self._like), device_of(self._like))

    def _flat(self, leaf: _Leaf, array: Any) -> Vector:
        xp = namespace(array)
        with np.errstate(over="ignore"):
            array = xp.astype(array, _dtype(xp, self._is_single, leaf.is_complex), copy=False)
        if self._is_paired(leaf):
            return real_pairs(array)
        return xp.reshape(array, (-1,))

    def _joined(self, parts: list[Vector]) -> Vector:
        vector = parts[0]
        if len(parts) > 1:
            vector = namespace(self._like).concat(parts)
        if is_numpy(vector) and not vector.flags.carray:
            return vector.copy()
        return vector


def _dtype(xp: Any, is_single: bool, is_complex: bool) -> Any:
    name = _DTYPES[is_single, is_complex]
    if xp is np:
        return np.dtype(name)
    return getattr(xp, name)


def flattened(x: Any) -> Vector:
    """Return the flat NumPy vector of any x."""
    return Layout(x, "x", None, "complex").flatten(x, "x")
