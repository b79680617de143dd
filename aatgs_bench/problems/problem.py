"""One instance of f(x) = 0, ready to be solved."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._types import Array
from ..solvers.vectors.layout import Layout


@dataclass(frozen=True, eq=False)
class Problem:
    """What a factory returns. For x = g(x), use `Problem.from_map`.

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
        """The problem x = g(x). The other arguments are those of `Problem`."""
        return cls(_Displacement(g), x0, *more, **named)

    @property
    def map(self) -> Callable[[Any], Any] | None:
        """g, if the problem was made from one."""
        return self.residual.g if isinstance(self.residual, _Displacement) else None

    def clipped(self, flat: Array, layout: Layout) -> Array:
        """A flat x, within the bounds."""
        lower, upper = self.bounds or (None, None)
        return np.clip(flat, layout.spread(lower, "bounds", -np.inf), layout.spread(upper, "bounds", np.inf))

    def accepts(self, x: Any) -> bool:
        """Whether an x with a small residual is the answer: within the bounds, near enough, and `wanted`."""
        return self.objection(x) is None

    def objection(self, x: Any) -> str | None:
        """Why an x with a small residual is not the answer, which may be empty; or None if it is."""
        if self.bounds:
            layout = Layout(x, "x", None, "complex")
            flat = layout.flatten(x, "x")
            nearest = self.clipped(flat, layout)
            size = abs(flat).max() + 1e-2 * abs(layout.flatten(self.x0, "x0")).max()  # the root may be 0
            if (abs(flat - nearest) > 1e-5 * size).any():
                return "it is outside the bounds"
        return None if self.wanted is None or self.wanted(x) else self.unwanted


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
