"""Minimisation as a root problem."""

from collections.abc import Callable

import numpy as np

from .._types import Array


class Objective:
    """Splits a function that gives φ(x) and -∇φ(x) together into a residual and a metric.

    The metric is asked for just after the residual, at the same x, and then costs nothing.
    """

    def __init__(self, value_and_descent: Callable[[Array], tuple[float, Array]]) -> None:
        self._evaluate = value_and_descent
        self._x, self._value = np.empty(0), np.nan

    def descent(self, x: Array) -> Array:
        """-∇φ(x)."""
        self._x = np.array(x, dtype=np.float64)
        self._value, descent = self._evaluate(self._x)
        return descent

    def value(self, x: Array) -> float:
        """φ(x)."""
        if not np.array_equal(x, self._x):
            self.descent(x)
        return self._value
