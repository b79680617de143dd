"""The nested dicts, tuples and lists in which a user's x holds its arrays."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from .labelled import has_form


@dataclass(frozen=True)
class Structure:
    """A container, with the structure of each of its items. With no `kind`, it is one array: a leaf."""

    kind: Any = None
    keys: tuple[Any, ...] = ()
    items: "tuple[Structure, ...]" = ()

    def leaves(self, value: Any, name: str, broadcast: bool = False) -> Iterator[tuple[str, Any]]:
        """Yield the place and the value of each leaf of `value`, which must have this structure.

        With `broadcast`, a number or None serves a whole container, and a dict may leave out keys, whose
        values are then None.
        """
        if self.kind is None:
            yield name, value
            return
        if broadcast and _is_one_value(value):
            value = dict.fromkeys(self.keys, value)
        elif issubclass(self.kind, Mapping):
            if broadcast and isinstance(value, Mapping):
                value = dict.fromkeys(self.keys) | dict(value)
            self._check_mapping(value, name)
        else:
            self._check_sequence(value, name)
        for key, item in zip(self.keys, self.items, strict=True):
            yield from item.leaves(value[key], f"{name}[{key!r}]", broadcast)

    def build(self, leaves: Iterator[Any]) -> Any:
        """Return containers of this structure that hold the leaves."""
        if self.kind is None:
            return next(leaves)
        items = [item.build(leaves) for item in self.items]
        if issubclass(self.kind, Mapping):
            return self.kind(dict(zip(self.keys, items, strict=True)))
        if hasattr(self.kind, "_fields"):  # a named tuple
            return self.kind(*items)
        return self.kind(items)

    def _check_mapping(self, value: Any, name: str) -> None:
        if not isinstance(value, Mapping):
            found = _described(value)
        elif set(value) != set(self.keys):
            found = f"has the keys {list(value)}"
        else:
            return
        raise ValueError(f"{name} {found}, but x has the keys {list(self.keys)} there")

    def _check_sequence(self, value: Any, name: str) -> None:
        if not isinstance(value, list | tuple):
            found = _described(value)
        elif len(value) != len(self.keys):
            found = f"has {len(value)} items"
        else:
            return
        raise ValueError(f"{name} {found}, but x has a {self.kind.__name__} of {len(self.keys)} there")


_LEAF = Structure()


def structure_of(x: Any, stack: bool) -> Structure:
    """Return the structure of x.

    With `stack`, a tuple or list of bare arrays of one shape is a single array, as it is to NumPy.
    """
    if type(x) is np.ndarray:
        return _LEAF
    if isinstance(x, Mapping):
        kind: type = dict
        if type(x).__name__ in ("OrderedDict", "Dataset"):  # the second is xarray's
            kind = type(x)
        return Structure(kind, tuple(x), tuple(structure_of(item, False) for item in x.values()))
    if not isinstance(x, list | tuple) or _only_numbers(x):
        return _LEAF
    if stack and not any(map(has_form, x)) and _is_rectangular(x):
        return _LEAF
    return Structure(type(x), tuple(range(len(x))), tuple(structure_of(item, False) for item in x))


def _is_one_value(value: Any) -> bool:
    return value is None or isinstance(value, Number) or getattr(value, "ndim", None) == 0


def _only_numbers(x: Any) -> bool:
    """Tell whether x is numbers in nested lists or tuples, and so stands for one array.

    A ragged list counts too. It is more likely a slip than a container, and is refused as an array later.
    """
    if isinstance(x, list | tuple) and all(map(_only_numbers, x)):
        return isinstance(x, list) or _is_rectangular(x)
    return isinstance(x, Number)


def _is_rectangular(x: Any) -> bool:
    try:
        return np.asarray(x).dtype != object
    except (ValueError, TypeError, RuntimeError):
        return False


def _described(value: Any) -> str:
    if value is None:
        return "is None"
    return f"is a {type(value).__name__}"
