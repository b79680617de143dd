"""The user's objective and gradient, on flat vectors."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._types import Array
from ..engines.space import Space
from ..evaluator.function import is_domain_error
from ..vectors.ranks import Ranks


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
    """It hands the user's code a copy of x in the shape of x0, and checks what comes back.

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
        self.eps = self.space.eps if jac else self.space.eps ** (2 / 3)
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
            if not is_domain_error(error):
                raise
            self.domain_error = error
            value = math.nan
            gradient = None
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
        return value, self._differences(x)

    def _call(self, x: Array) -> Any:
        self.values += 1
        return self._fun(x.reshape(self._shape).copy(), *self._args)

    def _differences(self, x: Array) -> Array:
        """Return the gradient by central differences, with SciPy's steps."""
        gradient = np.empty_like(x)
        for i, step in enumerate(self.space.eps ** (1 / 3) * np.maximum(1, abs(x))):
            above = x.copy()
            below = x.copy()
            above[i] += step
            below[i] -= step
            rise = _number(self._call(above)) - _number(self._call(below))
            gradient[i] = rise / (above[i] - below[i])
        return gradient

    def _sample(self, x: Array, value: float, gradient: Any) -> Sample:
        if not math.isfinite(value):
            return Sample(x, value, np.full_like(x, np.nan), math.nan)
        gradient = np.asarray(gradient)
        if gradient.size != x.size or gradient.dtype.kind not in "iuf":
            raise TypeError(
                f"the gradient must have one real number for each of x0's {x.size}, "
                f"but it has {gradient.size} of type {gradient.dtype}"
            )
        if gradient.dtype.kind == "f":
            self.eps = max(self.eps, float(np.finfo(gradient.dtype).eps))
        descent = np.negative(gradient.ravel(), dtype=x.dtype)
        return Sample(x, value, descent, self.space.norm(descent))


def _number(value: Any) -> float:
    array = np.asarray(value) if not isinstance(value, tuple) else None
    if array is None or array.size != 1 or array.dtype.kind not in "biuf":
        raise TypeError(f"the objective must be one real number, not {value!r:.60}")
    return float(array.item())
