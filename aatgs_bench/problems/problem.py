"""One instance of f(x) = 0, ready to be solved."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Problem:
    """What a factory returns.

    Attributes:
        residual: f(x). For x = g(x), it is g(x) - x.
        x0: The start.
        metrics: Real functions of x, by name. Each is a column of the history; its time is not counted.
        summary: Functions of the final x, by name, that give a number or text for the summary.
        fields: Functions of x, by name, that give a small real array to store for figures.
        fields_at: The iteration whose x the fields are taken from. The default is the final x.
    """

    residual: Callable[[Any], Any]
    x0: ArrayLike
    metrics: Mapping[str, Callable[[Any], float]] = field(default_factory=dict)
    _: KW_ONLY
    summary: Mapping[str, Callable[[Any], float | str]] = field(default_factory=dict)
    fields: Mapping[str, Callable[[Any], ArrayLike]] = field(default_factory=dict)
    fields_at: int | None = None
