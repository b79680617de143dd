"""Checks of the arguments of the methods and of `solve`."""

import math
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from ..errors import ParameterError


def _is_real(value: object) -> bool:
    return isinstance(value, float | int | Real) and not isinstance(value, bool)  # Real alone is slow


def whole(name: str, value: Any, least: int) -> int:
    """A whole number; 1e3 is one."""
    if not (
        _is_real(value)
        and (isinstance(value, int | Integral) or float(value).is_integer())
        and value >= least
    ):
        raise ParameterError(name, f"a whole number of at least {least}", value)
    return int(value)


def length(name: str, value: Any) -> int | None:
    """A window or restart length. None and infinity both mean no limit."""
    return None if value is None or (_is_real(value) and value == math.inf) else whole(name, value, 1)


def threshold(name: str, value: Any) -> float:
    if not (_is_real(value) and value > 0):
        raise ParameterError(name, "a positive number or inf", value)
    return float(value)


def positive(name: str, value: Any) -> float:
    if not (_is_real(value) and 0 < value < math.inf):
        raise ParameterError(name, "a finite, positive number", value)
    return float(value)


def tolerance(name: str, value: Any) -> float:
    if not (_is_real(value) and 0 <= value < math.inf):
        raise ParameterError(name, "a finite number, zero or more", value)
    return float(value)


def nonzero(name: str, value: Any) -> float:
    if not (_is_real(value) and 0 < abs(value) < math.inf):
        raise ParameterError(name, "a finite real number other than zero", value)
    return float(value)


def flag(name: str, value: Any) -> bool:
    if not (isinstance(value, bool) or getattr(value, "dtype", None) == "bool"):
        raise ParameterError(name, "True or False", value)
    return bool(value)


def mixing(name: str, value: Any) -> Any:
    """A mixing parameter, or a function that gives it."""
    return value if callable(value) else nonzero(name, value)


def choice(name: str, value: Any, options: Sequence[str]) -> str:
    if (word := str(value).lower()) not in options:
        raise ParameterError(name, " or ".join(map(repr, options)), value)
    return word


class Checked:
    """An attribute that is checked whenever it is set, in mid-run too. Reading it costs nothing extra."""

    def __init__(self, check: Callable[[str, Any], Any]) -> None:
        self._check = check

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Any) -> None:
        vars(instance)[self._name] = self._check(self._name, value)

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: type) -> Any: ...
