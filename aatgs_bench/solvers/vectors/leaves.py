"""One array of a user's x or f, checked and converted to floating point."""

from typing import Any

import numpy as np

from ..._types import Array
from .labelled import bare_values

XP_ADVICE = "If it works on the arrays of another library, name that with xp, as in xp=torch"
_EXPECTED = "expected float64, float32, complex or integer values"


class MaskedError(ValueError):
    """The error for an array that has masked entries."""


def as_numbers(value: Any, name: str, xp: Any = np, device: Any = None) -> Any:
    """Return `value` as an array of single or double precision, real or complex. Integers become floats."""
    if xp is np:
        return _as_numpy(value, name)
    if hasattr(value, "detach"):  # or PyTorch's graph would grow with every step
        value = value.detach()
    try:
        array = xp.asarray(value, device=device)
    except (TypeError, ValueError, RuntimeError) as error:
        raise TypeError(f"{name} is a {type(value).__name__} that xp cannot take: {error}") from None
    if xp.isdtype(array.dtype, ("bool", "integral")):
        return xp.astype(array, xp.asarray(0.0).dtype)
    if xp.finfo(array.dtype).bits < 32:
        raise TypeError(f"{name} is of type {array.dtype}; {_EXPECTED}")
    return array


def is_foreign(value: Any) -> bool:
    """Tell whether this is an array of another library, which is converted to NumPy unless `xp` is given."""
    return hasattr(value, "__dlpack__") and not isinstance(value, np.ndarray)


def _as_numpy(value: Any, name: str) -> Array:
    if value is None:
        raise TypeError(f"{name} is None; {_EXPECTED}")
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and np.any(value.mask):
        raise MaskedError(
            f"{name} has masked entries, whose values mean nothing. Fill them, as with .filled(0), "
            "or leave them out of x"
        )
    try:
        array = np.asarray(bare_values(value))
    except (TypeError, ValueError, RuntimeError) as error:
        if is_foreign(value):
            raise TypeError(f"{name} cannot be converted to NumPy. {XP_ADVICE}") from error
        raise ValueError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind in "biu":
        return array.astype(np.float64)
    if array.dtype.char not in "fdFD":
        raise TypeError(f"{name} is of type {array.dtype}; {_EXPECTED}")
    if not array.dtype.isnative:
        return array.astype(array.dtype.char)
    return array
