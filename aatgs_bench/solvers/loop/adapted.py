"""Any object with `step` and `reset`, in the form that the solve loop drives."""

from numbers import Real

from ..methods.accelerator import Method
from ..methods.windowed import Windowed
from ..vectors.arrays import Vector, copy
from ..vectors.layout import Layout

_RESULT = "the result of step"


class Adapted(Windowed):
    """Its window holds only the previous x and f, for the stopping test."""

    name = "adapted"
    depth = 1

    def __init__(self, method: Method, layout: Layout, engine: str | None) -> None:
        self._method, self._layout = method, layout
        beta = getattr(method, "beta", None)
        super().__init__(float(beta) if isinstance(beta, Real) and beta else 1.0, None)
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
        self.window.keep(x, f)
        return self.window.go(x, copy(self._layout.flatten(x_next, _RESULT, ", but x has shape {}")))
