"""Turn what users bring into the arrays that the kernels take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def as_numbers(value: ArrayLike, name: str) -> Array:
    """`value` as an array of single or double precision, real or complex. Integers become doubles."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind in "biu":
        return array.astype(np.float64)
    if array.dtype.char not in "fdFD":
        found = "None" if value is None else f"of type {array.dtype}"
        raise TypeError(f"{name} is {found}; expected float64, float32, complex or integer values")
    return array if array.dtype.isnative else array.astype(array.dtype.char)


def complex_like(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The complex type of the same precision."""
    return np.result_type(dtype, np.complex64)


def flatten(array: Array, dtype: np.dtype[Any], name: str) -> Array:
    """A contiguous, writable vector of type `dtype`; a view where that is possible."""
    if array.dtype.kind == "c" and dtype.kind != "c":
        raise TypeError(
            f"{name} is complex, but the iteration began with real values; start from a complex x"
        )
    # numba would compile each kernel again for read-only arrays.
    if array.dtype != dtype or not array.flags.carray:
        with np.errstate(over="ignore"):
            array = np.array(array, dtype, order="C")
    return array.ravel()
