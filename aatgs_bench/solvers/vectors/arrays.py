"""Vectors of NumPy or of any library with the array API."""

import math
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..._types import Array, Vector

PART = 1 << 12  # entries of a long vector that are looked at together, so that no whole copy is made


class WritesInPlace:
    """For an object that overwrites its arrays. joblib hands large ones to its workers read-only."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, np.array(value) if is_numpy(value) and not value.flags.writeable else value)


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
    return vector.copy() if type(vector) is np.ndarray else namespace(vector).asarray(vector, copy=True)


def precision(like: Vector) -> tuple[float, float, float, bool]:
    """The machine epsilon, the smallest normal number, the largest number, and whether they are complex."""
    return _precision(namespace(like), like.dtype)


@cache
def _precision(xp: Any, dtype: Any) -> tuple[float, float, float, bool]:
    limits, is_complex = xp.finfo(dtype), bool(xp.isdtype(dtype, "complex floating"))
    return float(limits.eps), float(limits.smallest_normal), float(limits.max), is_complex


def product(a: Any, b: Any) -> Any:
    """a @ b in full precision, also inside torch.autocast, and where JAX would use less by default."""
    if type(a) is not np.ndarray and (jax := sys.modules.get("jax")) and isinstance(a, jax.Array):
        return jax.numpy.matmul(a, b, precision="highest")
    torch = sys.modules.get("torch")
    if torch is None or not isinstance(a, torch.Tensor):
        return a @ b
    with torch.autocast(a.device.type, enabled=False):
        return a @ b


def inner_products(A: Any, B: Any) -> Array:
    """Of the rows of A with those of B, in NumPy and in double precision."""
    is_complex = precision(A)[3]
    products = product(namespace(A).conj(A) if is_complex else A, B.mT)
    return np.asarray(products if is_numpy(products) else to_list(products), complex if is_complex else float)


def device_of(like: Any) -> Any:
    """None for a JAX array that is tied to no one device. To mix the two kinds would compile all twice."""
    is_sharded = len(getattr(getattr(like, "sharding", None), "device_set", ())) > 1
    return like.device if getattr(like, "committed", True) and not is_sharded else None


def from_host(values: Any, like: Any) -> Any:
    """A few coefficients, in the type of `like` and on its device."""
    eps, _, _, is_complex = precision(like)
    host = np.asarray(values, ("df", "DF")[is_complex][eps > 1e-10])
    return host if is_numpy(like) else namespace(like).asarray(host, device=device_of(like))


def real_pairs(array: Any) -> Vector:
    """A flat vector that has each complex number as two reals."""
    xp = namespace(array)
    return xp.reshape(xp.stack([xp.real(array), xp.imag(array)], axis=-1), (-1,))


def scattered(like: Vector, seed: int) -> Vector:
    """Weights from 0.5 to 1.5 in no pattern that a problem could have. They are the same each time."""
    places = np.arange(seed + 1.0, like.shape[0] + seed + 1)
    return from_host(entrywise(lambda k: 0.5 + k**1.5 * (math.sqrt(5) - 1) / 2 % 1, places), like)


def clipped(x: Vector, lower: Vector, upper: Vector) -> Vector:
    """x within the bounds, even where it is NaN."""
    if type(x) is np.ndarray:
        return np.fmin(np.fmax(x, lower), upper)
    xp = namespace(x)
    x = xp.where(x >= lower, x, lower)
    return xp.where(x <= upper, x, upper)


def entrywise(function: Callable[..., Vector], *vectors: Vector) -> Vector:
    """function(*vectors). Long NumPy vectors go through it in parts, so that its temporaries are short."""
    if not (is_numpy(vectors[0]) and (n := vectors[0].size) > PART):
        return function(*vectors)
    whole = np.empty(n, function(*(vector[:1] for vector in vectors)).dtype)
    for start in range(0, n, PART):
        whole[start : start + PART] = function(*(vector[start : start + PART] for vector in vectors))
    return whole


def largest(vector: Vector) -> float:
    """The largest entry in size. It is NaN if any is."""
    if not vector.shape[0]:
        return 0.0
    if type(vector) is np.ndarray and vector.size > PART and vector.dtype.kind == "f":
        return float(max(vector.max(), -vector.min()))
    sizes = abs(vector)
    return sizes.item(sizes.argmax()) if type(sizes) is np.ndarray else float(namespace(sizes).max(sizes))


def smallest(vector: Vector) -> float:
    """The least entry of a real vector. It is NaN if any is."""
    if not vector.shape[0]:
        return math.inf
    return (
        vector.item(vector.argmin()) if type(vector) is np.ndarray else float(namespace(vector).min(vector))
    )


def to_list(array: Any) -> list[Any]:
    """A small vector or matrix of any library, as Python numbers."""
    if hasattr(array, "tolist"):  # not in the standard, but one transfer for all
        return array.tolist()
    if array.ndim > 1:
        return [to_list(array[i, :]) for i in range(array.shape[0])]
    number = complex if precision(array)[3] else float
    return [number(array[i]) for i in range(array.shape[0])]
