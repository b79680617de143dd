"""Any object with `step` and `reset`, in the form that the solve loop drives."""

from numbers import Real

from ..methods.accelerator import Method
from ..methods.windowed import Windowed
from ..vectors.arrays import Vector, copy
from ..vectors.layout import Layout

_RESULT = "the result of step"


def constant_beta(method: Method) -> float:
    """The method's β if it has one that is a number, and otherwise 1."""
    beta = getattr(method, "beta", None)
    return float(beta) if isinstance(beta, float | Real) and beta else 1.0


class Adapted(Windowed):
    """Its window holds only the previous x and f, for the stopping test."""

    name = "adapted"
    depth = 1

    def __init__(self, method: Method, layout: Layout, engine: str | None) -> None:
        self._method, self._layout = method, layout
        super().__init__(constant_beta(method), None)
        self.seeks_stable = getattr(method, "seek", None) != "any"
        self.engine = engine

    @property
    def recovers(self) -> bool:
        return bool(getattr(self._method, "recovers", False))

    def _first(self, x: Vector, f: Vector, beta: float) -> Vector:
        return self._next(x, f, beta)

    def _next(self, x: Vector, f: Vector, beta: float) -> Vector:
        # It may keep or overwrite its arguments, and may return a buffer of its own.
        x_next = self._method.step(self._layout.restore(copy(x)), self._layout.restore(copy(f)))
        for flag in ("restarted", "extrapolated", "retreated"):
            setattr(self, flag, bool(getattr(self._method, flag, False)))
        return self.window.skip(x, f, copy(self._layout.flatten(x_next, _RESULT, ", but x has shape {}")))
