"""Operations on vectors of NumPy or of any library with the array API."""

import math
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array, Vector

#: A vector with more entries is long. It is worked on in parts of this length, to spare a whole copy.
MAX_PART_LENGTH = 4096


class Precision(NamedTuple):
    """The limits of a floating-point type."""

    eps: float
    smallest_normal: float
    largest: float
    is_complex: bool

    @property
    def is_single(self) -> bool:
        """Whether the type is float32 or complex64."""
        return self.eps > 1e-10


class WritesInPlace:
    """A base class for objects that overwrite their own arrays.

    joblib hands large arrays to its workers read-only, so these objects copy them when they are unpickled.
    """

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            if is_numpy(value) and not value.flags.writeable:
                value = np.array(value)
            setattr(self, name, value)


def is_numpy(array: object) -> bool:
    """Tell whether this is a NumPy array."""
    return isinstance(array, np.ndarray)


def namespace(array: Any) -> Any:
    """Return the array API of the array's library."""
    if isinstance(array, np.ndarray):
        return np
    from array_api_compat import array_namespace

    return array_namespace(array)


def library(xp: Any) -> Any:
    """Return the array API of the module that a user names, such as torch."""
    if xp is None or xp is np:
        return np
    try:
        return namespace(xp.zeros(1))
    except (AttributeError, TypeError):
        raise TypeError(f"xp must be an array library, such as torch or jax.numpy, not {xp!r}") from None


def copy(vector: Vector) -> Vector:
    """Return a copy of the vector, in its own library and on its own device."""
    if type(vector) is np.ndarray:
        return vector.copy()
    return namespace(vector).asarray(vector, copy=True)


def precision(like: Vector) -> Precision:
    """Return the limits of the vector's type."""
    return _precision(namespace(like), like.dtype)


@cache
def _precision(xp: Any, dtype: Any) -> Precision:
    limits = xp.finfo(dtype)
    is_complex = bool(xp.isdtype(dtype, "complex floating"))
    return Precision(float(limits.eps), float(limits.smallest_normal), float(limits.max), is_complex)


def product(a: Any, b: Any) -> Any:
    """Return a @ b in full precision, also inside torch.autocast, and where JAX would use less by default."""
    if type(a) is np.ndarray:
        return a @ b
    jax = sys.modules.get("jax")
    if jax and isinstance(a, jax.Array):
        return jax.numpy.matmul(a, b, precision="highest")
    torch = sys.modules.get("torch")
    if torch and isinstance(a, torch.Tensor):
        with torch.autocast(a.device.type, enabled=False):
            return a @ b
    return a @ b


def inner_products(A: Any, B: Any) -> Array:
    """Return the inner products of the rows of A with those of B, in NumPy and in double precision."""
    dtype: type = float
    if precision(A).is_complex:
        A = namespace(A).conj(A)
        dtype = complex
    products = product(A, B.mT)
    if not is_numpy(products):
        products = to_list(products)
    return np.asarray(products, dtype)


def device_of(like: Any) -> Any:
    """Return the array's device, or None for a JAX array that is tied to no one device.

    To mix those two kinds of JAX array would compile everything twice.
    """
    devices = getattr(getattr(like, "sharding", None), "device_set", ())
    if len(devices) > 1 or not getattr(like, "committed", True):
        return None
    return like.device


def from_host(values: Any, like: Any) -> Any:
    """Return a few coefficients in the type of `like`, and on its device."""
    if is_numpy(like):
        return np.asarray(values, like.dtype)
    limits = precision(like)
    dtype: np.dtype[Any] = np.dtype(np.float64)
    if limits.is_single:
        dtype = np.dtype(np.float32)
    if limits.is_complex:
        dtype = np.promote_types(dtype, np.complex64)
    return namespace(like).asarray(np.asarray(values, dtype), device=device_of(like))


def real_pairs(array: Any) -> Vector:
    """Return a flat vector that has each complex number as two reals."""
    xp = namespace(array)
    return xp.reshape(xp.stack([xp.real(array), xp.imag(array)], axis=-1), (-1,))


def scattered(like: Vector, seed: int) -> Vector:
    """Return a weight from 0.5 to 1.5 for each entry of `like`.

    The weights follow no pattern that a problem could share, and depend only on the seed.
    """
    places = np.arange(seed + 1.0, like.shape[0] + seed + 1)
    return from_host(entrywise(lambda k: 0.5 + k**1.5 * (math.sqrt(5) - 1) / 2 % 1, places), like)


def clipped(x: Vector, lower: Vector, upper: Vector) -> Vector:
    """Return x clipped to the bounds. An entry that is NaN goes to its lower bound."""
    if type(x) is np.ndarray:
        return np.fmin(np.fmax(x, lower), upper)
    xp = namespace(x)
    x = xp.where(x >= lower, x, lower)
    return xp.where(x <= upper, x, upper)


def entrywise(function: Callable[..., Vector], *vectors: Vector) -> Vector:
    """Return function(*vectors). Long NumPy vectors go through in parts, so that temporaries are short."""
    first = vectors[0]
    if not is_numpy(first) or first.size <= MAX_PART_LENGTH:
        return function(*vectors)
    whole = np.empty(first.size, function(*(vector[:1] for vector in vectors)).dtype)
    for start in range(0, first.size, MAX_PART_LENGTH):
        part = slice(start, start + MAX_PART_LENGTH)
        whole[part] = function(*(vector[part] for vector in vectors))
    return whole


def largest(vector: Vector) -> float:
    """Return the greatest absolute value of any entry, or NaN if an entry is NaN."""
    if not vector.shape[0]:
        return 0.0
    if type(vector) is not np.ndarray:
        return float(namespace(vector).max(abs(vector)))
    if vector.size > MAX_PART_LENGTH and vector.dtype.kind == "f":  # without a temporary
        return float(max(vector.max(), -vector.min()))
    sizes = abs(vector)
    return sizes.item(sizes.argmax())  # which takes a third of the time of max


def smallest(vector: Vector) -> float:
    """Return the least entry of a real vector, or NaN if an entry is NaN."""
    if not vector.shape[0]:
        return math.inf
    if type(vector) is np.ndarray:
        return vector.item(vector.argmin())
    return float(namespace(vector).min(vector))


def to_list(array: Any) -> list[Any]:
    """Return a small vector or matrix of any library as Python numbers."""
    if hasattr(array, "tolist"):  # not in the standard, but one transfer for all
        return array.tolist()
    rows = range(array.shape[0])
    if array.ndim > 1:
        return [to_list(array[i, :]) for i in rows]
    if precision(array).is_complex:
        return [complex(array[i]) for i in rows]
    return [float(array[i]) for i in rows]
