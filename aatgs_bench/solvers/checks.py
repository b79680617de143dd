"""The checks of arguments, and `Option`, which declares an argument that a config can give.

A check takes the argument's name and its value. It returns the value in its proper type, or raises a
`ParameterError`.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from ..errors import ParameterError


def _is_real(value: object) -> bool:
    return isinstance(value, float | int | Real) and not isinstance(value, bool)  # Real alone is slow


def whole(name: str, value: Any, least: int = 0) -> int:
    """Accept a whole number that is not below `least`. A float such as 1e3 counts as one."""
    is_whole = _is_real(value) and (isinstance(value, int | Integral) or float(value).is_integer())
    if not (is_whole and value >= least):
        raise ParameterError(name, f"a whole number of at least {least}", value)
    return int(value)


def count(name: str, value: Any) -> int:
    """Accept a whole number of at least 1."""
    return whole(name, value, 1)


def length(name: str, value: Any) -> int | None:
    """Accept a window size or a restart length. None and infinity both mean no limit, and give None."""
    if value is None or (_is_real(value) and value == math.inf):
        return None
    return count(name, value)


def threshold(name: str, value: Any) -> float:
    """Accept a positive number, which may be infinite."""
    if not (_is_real(value) and value > 0):
        raise ParameterError(name, "a positive number or inf", value)
    return float(value)


def positive(name: str, value: Any) -> float:
    """Accept a finite, positive number."""
    if not (_is_real(value) and 0 < value < math.inf):
        raise ParameterError(name, "a finite, positive number", value)
    return float(value)


def tolerance(name: str, value: Any) -> float:
    """Accept a finite number that is not negative."""
    if not (_is_real(value) and 0 <= value < math.inf):
        raise ParameterError(name, "a finite number, zero or more", value)
    return float(value)


def nonzero(name: str, value: Any) -> float:
    """Accept a finite number other than zero."""
    if not (_is_real(value) and 0 < abs(value) < math.inf):
        raise ParameterError(name, "a finite real number other than zero", value)
    return float(value)


def flag(name: str, value: Any) -> bool:
    """Accept True or False, of Python or of NumPy."""
    if not (isinstance(value, bool) or getattr(value, "dtype", None) == "bool"):
        raise ParameterError(name, "True or False", value)
    return bool(value)


def text(name: str, value: Any) -> str:
    """Accept a string that is not empty."""
    if not (isinstance(value, str) and value):
        raise ParameterError(name, "a name", value)
    return value


def mixing(name: str, value: Any) -> Any:
    """Accept a mixing parameter, or a function that gives it."""
    if callable(value):
        return value
    return nonzero(name, value)


@dataclass(frozen=True)
class OneOf:
    """A check that accepts one of these words, in either letter case."""

    words: tuple[str, ...]

    def __call__(self, name: str, value: Any) -> str:
        word = str(value).lower()
        if word not in self.words:
            raise ParameterError(name, " or ".join(map(repr, self.words)), value)
        return word


@dataclass(eq=False)
class Option:
    """The one declaration of a setting. Configs, their schema and the reference are derived from it.

    As a method's attribute it is checked whenever it is set, and costs nothing extra to read. An argument of
    a function or a dataclass has it in `Annotated`.

    Attributes:
        check: One of the checks above.
        description: Its meaning, for the reference. A config cannot give an option that has none.
        optional: Whether it may be None.
    """

    check: Callable[[str, Any], Any]
    description: str = ""
    optional: bool = False

    def checked(self, name: str, value: Any) -> Any:
        """Return the value in its proper type, or raise a `ParameterError`."""
        if value is None and self.optional:
            return None
        return self.check(name, value)

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Any) -> None:
        vars(instance)[self._name] = self.checked(self._name, value)

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: type) -> Any: ...


@cache
def options_of(source: Any) -> dict[str, Option]:
    """Return, by name, the options of a method's class, a baseline or a dataclass that a config can give."""
    options = {}
    for name, parameter in inspect.signature(source).parameters.items():
        annotations = getattr(parameter.annotation, "__metadata__", ())
        for option in (getattr(source, name, None), *annotations):
            if isinstance(option, Option) and option.description:
                options[name] = option
    return options


def defaults_of(source: Callable[..., Any]) -> dict[str, Any]:
    """Return the default of each of `options_of(source)`."""
    parameters = inspect.signature(source).parameters
    return {name: parameters[name].default for name in options_of(source)}
