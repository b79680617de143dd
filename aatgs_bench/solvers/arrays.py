"""Vectors of NumPy or of any library with the array API."""

import math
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
    return float(abs(vector).max() if is_numpy(vector) else namespace(vector).max(abs(vector)))


def to_host(sums: Any, dtype: type) -> Array:
    """A small array of any library, as one of NumPy."""
    if is_numpy(sums):
        return sums.astype(dtype, copy=False)
    if hasattr(sums, "tolist"):  # not in the standard, but one transfer for all
        return np.array(sums.tolist(), dtype)
    flat = namespace(sums).reshape(sums, (-1,))
    values = np.array([complex(flat[k]) for k in range(math.prod(sums.shape))]).reshape(sums.shape)
    return values if dtype is np.complex128 else values.real.copy()
