"""Calls of the user's f, g and objective, which are not trusted."""

import math
from collections.abc import Callable, Mapping
from copy import copy as shallow_copy
from numbers import Number
from typing import Any, Self

import numpy as np

from ..._types import Vector
from ..vectors.arrays import copy, is_numpy
from ..vectors.layout import Layout
from ..vectors.leaves import XP_ADVICE, MaskedError


def is_domain_error(error: Exception) -> bool:
    """Tell whether it may mean "outside my domain". PyTorch's LinAlgError is no ValueError."""
    return isinstance(error, ArithmeticError | ValueError) or type(error).__name__.endswith("LinAlgError")


def requires_gradient(value: Any) -> bool:
    """Tell whether PyTorch records the history of this tensor, or of any in these containers."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return any(map(requires_gradient, value))
    return bool(getattr(value, "requires_grad", False))


def _real_number(value: Any) -> float:
    """Return what an objective gave, as a float."""
    try:
        if hasattr(value, "item"):
            return float(value.item())
        return float(value)
    except (TypeError, ValueError, RuntimeError):
        raise TypeError(f"objective must return one real number, not {value!r:.60}") from None


def objective_value(objective: Callable[[Any], Any], x: Any, is_trial: bool) -> float:
    """Call the objective. At a trial point, an error about the domain makes it infinite."""
    try:
        value = objective(x)
    except Exception as error:
        if is_trial and is_domain_error(error):
            return math.inf
        raise
    return _real_number(value)


class Function:
    """The user's f or g, on flat vectors.

    It gets a copy of x, so it may overwrite its argument. Its result may be the same buffer each time.

    Attributes:
        name: As messages call it.
        domain_error: The last exception that counted as a residual that is not finite.
        objective: What the last call gave for the objective, if the function returns that too.
        tracks_gradients: Whether any of its values has required a gradient, in PyTorch.
    """

    def __init__(
        self, call: Callable[[Any], Any], is_map: bool, layout: Layout, with_objective: bool
    ) -> None:
        self.name = "f(x)"
        if is_map:
            self.name = "g(x)"
        self.domain_error: Exception | None = None
        self.objective = math.inf
        self.tracks_gradients = False
        self._call = call
        self._layout = layout
        self._with_objective = with_objective
        self._calls = 0

    def with_layout(self, layout: Layout) -> Self:
        """Return the same function on other flat vectors."""
        function = shallow_copy(self)
        function._layout = layout
        return function

    def first(self, x: Vector, is_converted: bool) -> Any:
        """Return the value at x0 as it comes, since the layout has yet to learn from it."""
        try:
            value = self.unflattened(self._layout.as_given(copy(x)))
        except Exception as error:
            if is_converted:
                _advise(error, f"x0 was converted to NumPy for {self.name}. {XP_ADVICE}")
            raise
        self._calls = 1
        if _says_undefined(value):
            return self._layout.restore(x * math.nan)
        return value

    def __call__(self, x: Vector, is_trial: bool) -> Vector:
        """Return the flat value. At a trial point, an error about the domain makes it NaN."""
        layout = self._layout
        self._calls += 1
        try:
            value = self._call(layout.as_given(copy(x)))
        except Exception as error:
            if not (is_trial and is_domain_error(error)):
                raise
            self.domain_error = error
            value = math.nan
        if self._with_objective:
            value = self._split(value)
        if layout.is_flat(value):
            return value
        try:
            return self.flat(value, x)
        except MaskedError as error:  # which is how numpy.ma says NaN
            if not is_trial:
                raise
            self.domain_error = error
            return x * math.nan

    def aside(self, x: Vector) -> Vector:
        """Return the value at a probe. An error about the domain is not kept, since no step met it."""
        domain_error = self.domain_error
        value = self(x, is_trial=True)
        self.domain_error = domain_error
        return value

    def unflattened(self, x: Any) -> Any:
        """Return the value at an x that is laid out like x0, just as the function gives it."""
        value = self._call(x)
        if self._with_objective:
            return self._split(value)
        return value

    def flat(self, value: Any, x: Vector) -> Vector:
        """Return what the function gave at x as a flat vector."""
        if _says_undefined(value):
            return x * math.nan
        if not is_numpy(x) and requires_gradient(value):
            self.tracks_gradients = True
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
    """Tell whether a function returned one NaN or infinity in place of all its values."""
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
