"""Dicts, tuples and lists of arrays, nested in any way."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Structure:
    """A container with the structure of each of its items. With no `kind`, it is one array: a leaf."""

    kind: Any = None
    keys: tuple[Any, ...] = ()
    items: "tuple[Structure, ...]" = ()

    def leaves(self, value: Any, name: str, broadcast: bool = False) -> Iterator[tuple[str, Any]]:
        """Each leaf's place and value. With `broadcast`, a number or None serves a whole container."""
        if self.kind is None:
            yield name, value
            return
        if broadcast and (value is None or getattr(value, "ndim", None) == 0 or isinstance(value, Number)):
            value = dict.fromkeys(self.keys, value)
        elif issubclass(self.kind, Mapping):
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
