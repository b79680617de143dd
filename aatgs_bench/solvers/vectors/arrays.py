"""Vectors of NumPy or of any library with the array API."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
#: A one-dimensional array of the library that the iteration works in.
Vector = Any


def is_numpy(array: object) -> bool:
    return isinstance(array, np.ndarray)


def namespace(array: Any) -> Any:
    """The array API of the array's library."""
    if isinstance(array, np.ndarray):
        return np
    from array_api_compat import array_namespace

    return array_namespace(array)


def library(xp: Any) -> Any:
    """The array API of the module that a user names, such as torch."""
    if xp is None or xp is np:
        return np
    try:
        return namespace(xp.zeros(1))
    except (AttributeError, TypeError):
        raise TypeError(f"xp must be an array library, such as torch or jax.numpy, not {xp!r}") from None


def copy(vector: Vector) -> Vector:
    return namespace(vector).asarray(vector, copy=True)


def largest(vector: Vector) -> float:
    """The largest entry in size. It is NaN if any is."""
    if not vector.shape[0]:
        return 0.0
    sizes = abs(vector)
    return sizes.item(sizes.argmax()) if type(sizes) is np.ndarray else float(namespace(sizes).max(sizes))


def to_list(matrix: Any) -> list[list[Any]]:
    """A small matrix of any library, as Python numbers."""
    if hasattr(matrix, "tolist"):  # not in the standard, but one transfer for all
        return matrix.tolist()
    number = complex if namespace(matrix).isdtype(matrix.dtype, "complex floating") else float
    return [[number(matrix[i, j]) for j in range(matrix.shape[1])] for i in range(matrix.shape[0])]
