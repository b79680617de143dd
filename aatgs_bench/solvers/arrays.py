"""Turn what users bring into the arrays that the kernels take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
CACHE_LINE = 64  # bytes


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


def aligned_rows(rows: int, n: int, dtype: np.dtype[Any]) -> Array:
    """Zeros, in rows of at least n that each start a cache line and do not compete for the same ones."""
    lines = -(-n * dtype.itemsize // CACHE_LINE) | 1
    memory = np.zeros((rows * lines + 1) * CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + rows * lines * CACHE_LINE].view(dtype).reshape(rows, -1)


def record(**fields: float) -> Array:
    """An array of one record: named numbers that both Python and compiled code can change in place."""
    layout = np.dtype([(name, type(value)) for name, value in fields.items()], align=True)
    return np.array([tuple(fields.values())], np.dtype((np.record, layout)))
