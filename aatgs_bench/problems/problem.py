"""One instance of f(x) = 0, ready to be solved."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ..solvers.vectors.layout import Layout

MAX_BOUND_VIOLATION = 1e-5  # of an answer, as a share of its size
MIN_SHARE_OF_START = 1e-2  # in that size, since the root may be 0


@dataclass(frozen=True, eq=False)
class Problem:
    """One instance of f(x) = 0, for `compare` or as the result of a config's factory.

    For x = g(x), use `Problem.from_map`.

    Attributes:
        residual: f(x).
        x0: The start.
        metrics: Real functions of x, by name. Each is a column of the history; its time is not counted.
        summary: Functions of the final x, by name, that give a number or text for the summary.
        fields: Functions of x, by name, that give a small real array to store for figures.
        fields_at: The iteration whose x the fields are taken from. The default is the final x.
        objective, bounds, scale: As for `solve`. Each method gets those that it can use.
        wanted: Whether an x with a small residual is the answer. If not, the run's status is `wrong`.
        unwanted: What is wrong with an x that is not `wanted`, as in "it is a saddle point".
        beta: The mixing parameter that `beta: auto` stands for.
        positive: As for `solve`. Every method then works on the logarithms, and is judged by them.

    Example:
        >>> from aatgs_bench import compare
        >>> problem = Problem(lambda x: 2 - x**2, [1.0], beta=0.3, wanted=lambda x: x[0] > 0)
        >>> print(compare(problem, ["auto"]).summary.status[0])
        converged
    """

    residual: Callable[[Any], Any]
    x0: ArrayLike
    metrics: Mapping[str, Callable[[Any], float]] = field(default_factory=dict)
    _: KW_ONLY
    summary: Mapping[str, Callable[[Any], float | str]] = field(default_factory=dict)
    fields: Mapping[str, Callable[[Any], ArrayLike]] = field(default_factory=dict)
    fields_at: int | None = None
    objective: Callable[[Any], float] | None = None
    bounds: tuple[Any, Any] | None = None
    scale: Any = None
    wanted: Callable[[Any], bool] | None = None
    beta: float | None = None
    positive: bool = False
    unwanted: str = ""

    @classmethod
    def from_map(cls, g: Callable[[Any], Any], x0: ArrayLike, *more: Any, **named: Any) -> Self:
        """Return the problem x = g(x), whose residual is g(x) - x.

        Args:
            g: The map.
            x0: The start.
            more, named: The other arguments of `Problem`.

        Returns:
            A `Problem`, whose `map` is g.

        Example:
            >>> print(Problem.from_map(lambda x: x / 2, 1.0).residual(1.0))
            -0.5
        """
        return cls(_Displacement(g), x0, *more, **named)

    @property
    def map(self) -> Callable[[Any], Any] | None:
        """g, if the problem was made from one."""
        if isinstance(self.residual, _Displacement):
            return self.residual.g
        return None

    def clipped(self, flat: Array, layout: Layout) -> Array:
        """Return the point within the bounds that is nearest to a flat x."""
        lower, upper = self.bounds or (None, None)
        return np.clip(flat, layout.spread(lower, "bounds", -np.inf), layout.spread(upper, "bounds", np.inf))

    def accepts(self, x: Any) -> bool:
        """Tell whether an x with a small residual is the answer.

        It must be `wanted`, and no further outside the bounds than about 1e-5 of its size.

        Args:
            x: A point that is laid out like x0.

        Returns:
            False if a run that ends there gets the status `wrong`.

        Example:
            >>> Problem(lambda x: 4 - x**2, 1.0, wanted=lambda x: x > 0).accepts(-2.0)
            False
        """
        return self.objection(x) is None

    def objection(self, x: Any) -> str | None:
        """Return why an x with a small residual is no answer, which may be empty; or None if it is."""
        if self.bounds:
            layout = Layout(x, "x", None, "complex")
            flat = layout.flatten(x, "x")
            nearest = self.clipped(flat, layout)
            size = abs(flat).max() + MIN_SHARE_OF_START * abs(layout.flatten(self.x0, "x0")).max()
            if (abs(flat - nearest) > MAX_BOUND_VIOLATION * size).any():
                return "it is outside the bounds"
        if self.wanted is None or self.wanted(x):
            return None
        return self.unwanted


@dataclass(frozen=True)
class _Displacement:
    g: Callable[[Any], Any]

    def __call__(self, x: Any) -> Any:
        return self.g(np.array(x)[()]) - np.asarray(x)  # g may overwrite its argument


class Objective:
    """Splits a function that gives φ(x) and -∇φ(x) together into a residual and a metric.

    The metric is asked for just after the residual, at the same x, and then costs nothing.
    """

    def __init__(self, value_and_descent: Callable[[Array], tuple[float, Array]]) -> None:
        self._evaluate = value_and_descent
        self._x = np.empty(0)
        self._value = np.nan

    def descent(self, x: Array) -> Array:
        """Return -∇φ(x)."""
        self._x = np.array(x, dtype=np.float64)
        self._value, descent = self._evaluate(self._x)
        return descent

    def value(self, x: Array) -> float:
        """Return φ(x)."""
        if not np.array_equal(x, self._x):
            self.descent(x)
        return self._value
