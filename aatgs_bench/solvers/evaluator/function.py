"""Calls of the user's f, g and objective, which are not trusted."""

import math
import warnings
from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

from ..._types import Vector
from ..vectors.arrays import copy
from ..vectors.layout import Layout
from ..vectors.leaves import FOREIGN, MaskedError

_DETACHED = (
    "{} depends on tensors that require gradients, but the solve does not record them: backward() will not "
    "reach them through result.x. Solve under torch.no_grad(), and differentiate implicitly, as in "
    "examples/deep_equilibrium.py"
)


def is_domain_error(error: Exception) -> bool:
    """Whether it may mean "outside my domain". NumPy's LinAlgError is a ValueError, but not PyTorch's."""
    return isinstance(error, ArithmeticError | ValueError) or type(error).__name__.endswith("LinAlgError")


def _real_number(value: Any) -> float:
    """What an objective returned."""
    try:
        return float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError, RuntimeError):
        raise TypeError(f"objective must return one real number, not {value!r:.60}") from None


def objective_value(objective: Callable[[Any], Any], x: Any, is_trial: bool) -> float:
    """At a trial point, an error about the domain makes it infinite."""
    try:
        value = objective(x)
    except Exception as error:
        if is_trial and is_domain_error(error):
            return math.inf
        raise
    return _real_number(value)


class Function:
    """It gets a copy of x, so it may overwrite its argument. Its result may be the same buffer each time.

    Attributes:
        domain_error: The last exception that counted as a residual that is not finite.
        objective: What the last call gave for it, if the function returns one too.
    """

    def __init__(self, call: Callable[[Any], Any], name: str, layout: Layout, with_objective: bool) -> None:
        self.name = name
        self._call = call
        self._layout = layout
        self._with_objective = with_objective
        self._calls = 0
        self.domain_error: Exception | None = None
        self.objective = math.inf

    def first(self, x: Vector, converted: bool) -> Any:
        """The value at x0 as it comes, since the layout has yet to learn from it."""
        try:
            value = self._call(self._layout.restore(copy(x)))
        except Exception as error:
            if converted:
                _advise(error, f"x0 was converted to NumPy for {self.name}. {FOREIGN}")
            raise
        self._calls = 1
        value = self._split(value) if self._with_objective else value
        if _says_undefined(value):
            return self._layout.restore(x * math.nan)
        if self._layout.tracks_gradients(value, self.name):
            warnings.warn(_DETACHED.format(self.name), stacklevel=8)
        return value

    def __call__(self, x: Vector, is_trial: bool) -> Vector:
        """The flat value. At a trial point, an error about the domain makes it NaN."""
        self._calls += 1
        try:
            value = self._call(self._layout.restore(copy(x)))
        except Exception as error:
            if not (is_trial and is_domain_error(error)):
                raise
            self.domain_error, value = error, math.nan
        if self._with_objective:
            value = self._split(value)
        try:
            return value if self._layout.is_flat(value) else self.flat(value, x)
        except MaskedError as error:  # which is how numpy.ma says NaN
            if not is_trial:
                raise
            self.domain_error = error
            return x * math.nan

    def value_at(self, x: Any) -> Any:
        """For an x as the user would pass it. This is no evaluation of the solve."""
        return self._call(x)[0] if self._with_objective else self._call(x)

    def aside(self, x: Vector) -> Vector:
        """The same at a point that the method does not see, whose errors are nobody's business."""
        domain_error = self.domain_error
        value = self(x, is_trial=True)
        self.domain_error = domain_error
        return value

    def flat(self, value: Any, x: Vector) -> Vector:
        if self._layout.is_flat(value):
            return value
        if _says_undefined(value):
            return x * math.nan
        when = f" at iteration {self._calls - 1}, but x has shape {{}}"
        return self._layout.flatten(value, self.name, when)

    def _split(self, pair: Any) -> Any:
        if _says_undefined(pair):
            pair = pair, math.inf
        if not (isinstance(pair, tuple | list) and len(pair) == 2):
            raise TypeError(
                f"with objective=True the function must return ({self.name}, the objective), not {pair!r:.60}"
            )
        self.objective = _real_number(pair[1])
        return pair[0]


def _says_undefined(value: Any) -> bool:
    """Whether a function returned one NaN or infinity in place of all its values."""
    if type(value) is np.ndarray and value.ndim:
        return False
    if isinstance(value, Number) or getattr(value, "shape", None) == ():
        return not abs(value) < math.inf
    return False


def _advise(error: Exception, advice: str) -> None:
    """Add to an exception's message, and keep its type."""
    if len(error.args) == 1 and isinstance(error.args[0], str):
        error.args = (f"{error.args[0]}\n{advice}",)
    else:
        error.add_note(advice)
