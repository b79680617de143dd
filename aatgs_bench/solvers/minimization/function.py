"""The user's objective and gradient, on flat vectors."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ..engines.space import Space
from ..evaluator.function import is_domain_error
from ..vectors.ranks import Ranks
from .differences import gradient_of


class Sample(NamedTuple):
    """A point that has been evaluated. `descent` is minus the gradient, and `norm` is its length."""

    x: Array
    value: float
    descent: Array
    norm: float

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.value) and math.isfinite(self.norm)


class Function:
    """The objective and its gradient, as a function from a flat x to a `Sample`.

    It hands the user's code a copy of x in the shape of x0, and checks what comes back.

    Attributes:
        space: Measures vectors like x.
        values, gradients: How many of each have been evaluated.
        eps: The relative precision of the gradient.
        domain_error: The last exception that was taken to mean that x is outside the domain.
    """

    def __init__(
        self, fun: Callable[..., Any], jac: Callable[..., Any] | bool, args: tuple[Any, ...], x0: Array
    ) -> None:
        self.space = Space(x0.ravel(), "portable", Ranks(None))
        self.values = 0
        self.gradients = 0
        self.eps = self.space.eps
        self.domain_error: Exception | None = None
        self._fun = fun
        self._jac = jac
        self._args = args
        self._shape = x0.shape

    def __call__(self, x: Array) -> Sample:
        """Evaluate at a trial point. Outside the domain, the sample is not finite."""
        if not np.isfinite(x).all():
            return self._sample(x, math.nan, None)
        try:
            value, gradient = self._evaluate(x)
        except Exception as error:
            return self._sample(x, self._outside_domain(error), None)
        return self._sample(x, value, gradient)

    def start(self, x: Array) -> Sample:
        """Evaluate at the start, where any exception is a fault."""
        return self._sample(x, *self._evaluate(x))

    def _evaluate(self, x: Array) -> tuple[float, Any]:
        """Return the value, and the gradient unless the value is not finite."""
        returned = self._call(x)
        if self._jac is True:
            if not (isinstance(returned, tuple | list) and len(returned) == 2):
                raise TypeError(
                    "with jac=True, fun must return (value, gradient). "
                    "Give the gradient's function as jac, or jac=None for differences"
                )
            self.gradients += 1
            return _number(returned[0]), returned[1]
        value = _number(returned)
        if not math.isfinite(value):
            return value, None
        self.gradients += 1
        if callable(self._jac):
            return value, self._jac(x.reshape(self._shape).copy(), *self._args)
        return value, self._differences(x, value, returned)

    def _call(self, x: Array) -> Any:
        self.values += 1
        return self._fun(x.reshape(self._shape).copy(), *self._args)

    def _differences(self, x: Array, value: float, returned: Any) -> Array:
        """Return the gradient by differences that suit the precision in which the value was returned."""
        eps = max(self.space.eps, _precision(returned))
        self.eps = max(self.eps, eps ** (2 / 3))
        return gradient_of(self._value_at, x, value, eps)

    def _value_at(self, x: Array) -> float:
        try:
            return _number(self._call(x))
        except Exception as error:
            return self._outside_domain(error)

    def _outside_domain(self, error: Exception) -> float:
        """Return NaN if the error may mean that x is outside the domain, and otherwise raise it."""
        if not is_domain_error(error):
            raise error
        self.domain_error = error
        return math.nan

    def _sample(self, x: Array, value: float, gradient: Any) -> Sample:
        if not math.isfinite(value):
            return Sample(x, value, np.full_like(x, np.nan), math.nan)
        gradient = np.asarray(gradient)
        if gradient.size != x.size or gradient.dtype.kind not in "iuf":
            raise TypeError(
                f"the gradient must have one real number for each of x0's {x.size}, "
                f"but it has {gradient.size} of type {gradient.dtype}"
            )
        is_transposed = gradient.shape != self._shape and gradient.shape == self._shape[::-1]
        if is_transposed and x.size not in gradient.shape:  # a row may stand for a column
            raise TypeError(f"the gradient has the shape {gradient.shape}, but x0 has {self._shape}")
        self.eps = max(self.eps, _precision(gradient))
        descent = np.negative(gradient.ravel(), dtype=x.dtype)
        return Sample(x, value, descent, self.space.norm(descent))


def _number(value: Any) -> float:
    if not isinstance(value, tuple):  # such as (value, gradient), which NumPy could not make an array of
        array = np.asarray(value)
        if array.size == 1 and array.dtype.kind in "biuf":
            return float(array.item())
    raise TypeError(f"the objective must be one real number, not {value!r:.60}")


def _precision(numbers: Any) -> float:
    """Return the machine epsilon of their type, or 0 for whole numbers."""
    dtype = np.asarray(numbers).dtype
    if dtype.kind != "f":
        return 0.0
    return float(np.finfo(dtype).eps)
