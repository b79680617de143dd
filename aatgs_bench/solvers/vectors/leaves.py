"""The arrays of a user's x or f: found in nested dicts, tuples and lists, checked and converted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from ..._types import Array

FOREIGN = "If it works on the arrays of another library, name that with xp, as in xp=torch"


class MaskedError(ValueError):
    """An array has masked entries."""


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


def in_type_of(given: Any, values: Any) -> tuple[Any, str] | None:
    """If the operators of `given` are not NumPy's: the values in its type, and the Python that makes that."""
    if isinstance(given, np.matrix):
        return np.asmatrix(values), "np.asmatrix({x})"
    if axes := labels_of(given):
        return type(given)(values, *axes), f"pd.{type(given).__name__}({{x}}, *{{x0}}.axes)"
    if hasattr(given, "dims") and hasattr(given, "coords"):  # xarray
        return given.copy(data=values), "{x0}.copy(data={x})"
    return None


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
        raise MaskedError(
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


@dataclass(frozen=True)
class Structure:
    """A container with the structure of each of its items. With no `kind`, it is one array: a leaf."""

    kind: Any = None
    keys: tuple[Any, ...] = ()
    items: "tuple[Structure, ...]" = ()

    def leaves(self, value: Any, name: str, broadcast: bool = False) -> Iterator[tuple[str, Any]]:
        """Each leaf's place and value. With `broadcast`, a number or None serves a whole container.

        A dict may then leave out keys, whose values are None.
        """
        if self.kind is None:
            yield name, value
            return
        if broadcast and (value is None or getattr(value, "ndim", None) == 0 or isinstance(value, Number)):
            value = dict.fromkeys(self.keys, value)
        elif issubclass(self.kind, Mapping):
            if broadcast and isinstance(value, Mapping):
                value = dict.fromkeys(self.keys) | dict(value)
            if not isinstance(value, Mapping) or value.keys() != set(self.keys):
                found = f"has the keys {list(value)}" if isinstance(value, Mapping) else _described(value)
                raise ValueError(f"{name} {found}, but x has the keys {list(self.keys)} there")
        elif not isinstance(value, list | tuple) or len(value) != len(self.keys):
            found = f"has {len(value)} items" if isinstance(value, list | tuple) else _described(value)
            raise ValueError(f"{name} {found}, but x has a {self.kind.__name__} of {len(self.keys)} there")
        for key, item in zip(self.keys, self.items, strict=True):
            yield from item.leaves(value[key], f"{name}[{key!r}]", broadcast)

    def build(self, leaves: Iterator[Any]) -> Any:
        if self.kind is None:
            return next(leaves)
        items = [item.build(leaves) for item in self.items]
        if issubclass(self.kind, Mapping):
            return self.kind(zip(self.keys, items, strict=True))
        return self.kind(*items) if hasattr(self.kind, "_fields") else self.kind(items)


_LEAF = Structure()


def structure_of(x: Any, stack: bool) -> Structure:
    """With `stack`, a tuple or list of arrays of one shape is a single array, as it is to NumPy."""
    if type(x) is np.ndarray:
        return _LEAF
    if isinstance(x, Mapping):
        kind = type(x) if type(x).__name__ == "OrderedDict" else dict
        return Structure(kind, tuple(x), tuple(structure_of(item, False) for item in x.values()))
    if not isinstance(x, list | tuple) or _only_numbers(x) or (stack and _is_rectangular(x)):
        return _LEAF
    return Structure(type(x), tuple(range(len(x))), tuple(structure_of(item, False) for item in x))


def _only_numbers(x: Any) -> bool:
    """Ragged lists of numbers are a slip rather than a container, and are refused as one array."""
    if isinstance(x, list | tuple) and all(map(_only_numbers, x)):
        return isinstance(x, list) or _is_rectangular(x)
    return isinstance(x, Number)


def _is_rectangular(x: Any) -> bool:
    try:
        return np.asarray(x).dtype != object
    except (ValueError, TypeError, RuntimeError):
        return False


def _described(value: Any) -> str:
    return "is None" if value is None else f"is a {type(value).__name__}"
