"""One array of a user's x or f, checked and converted."""

from typing import Any

import numpy as np

from ..._types import Array

FOREIGN = "If it works on the arrays of another library, name that with xp, as in xp=torch"


def as_numbers(value: Any, name: str, xp: Any = np, device: Any = None) -> Any:
    """`value` as an array of single or double precision, real or complex. Integers become floats."""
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
        raise TypeError(
            f"{name} is of type {array.dtype}; expected float64, float32, complex or integer values"
        )
    return array


def is_foreign(value: Any) -> bool:
    """Whether this is an array of another library, which is converted to NumPy unless `xp` is given."""
    return hasattr(value, "__dlpack__") and not isinstance(value, np.ndarray)


def labels_of(value: Any) -> list[Any] | None:
    """The index of a pandas Series, or the index and columns of a DataFrame."""
    return list(value.axes) if hasattr(value, "axes") and hasattr(value, "reindex") else None


def aligned(value: Any, labels: list[Any] | None, name: str) -> Any:
    """`value` in the order of x's `labels`, if both have labels."""
    own = labels_of(value)
    if labels is None or own is None or len(own) != len(labels):
        return value
    for axis, (found, wanted) in enumerate(zip(own, labels, strict=True)):
        if found.equals(wanted) or len(found) != len(wanted):  # another length is a wrong shape
            continue
        if found.is_unique and found.isin(wanted).all():
            value = value.reindex(wanted, axis=axis)
        elif not (_merely_numbered(found) or _merely_numbered(wanted)):
            stray = found[~found.isin(wanted)]
            cause = (
                f"the label {stray[0]!r}, which x lacks" if len(stray) else "repeated labels in another order"
            )
            raise ValueError(f"{name} has {cause}. Give it the labels of x, or none")
    return value


def _merely_numbered(index: Any) -> bool:
    return index.tolist() == list(range(len(index)))


def _as_numpy(value: Any, name: str) -> Array:
    if isinstance(value, np.ndarray) and hasattr(value, "mask") and np.any(value.mask):
        raise ValueError(
            f"{name} has masked entries, whose values mean nothing. Fill them, as with .filled(0), "
            "or leave them out of x"
        )
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        if is_foreign(value):
            raise TypeError(f"{name} cannot be converted to NumPy. {FOREIGN}") from error
        raise ValueError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind in "biu":
        return array.astype(np.float64)
    if array.dtype.char not in "fdFD":
        found = "None" if value is None else f"of type {array.dtype}"
        raise TypeError(f"{name} is {found}; expected float64, float32, complex or integer values")
    return array if array.dtype.isnative else array.astype(array.dtype.char)
