"""Call the user's function without trusting it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import passes, reductions
from .arrays import Array, as_numbers, complex_like, flatten
from .reductions import Communicator


class Evaluator:
    """Evaluates f(x), or g(x) - x, and its norm, at the cost of one reduction.

    The function gets a copy of x, so it may overwrite its argument. Its result is used before the next
    call, so it may return the same buffer each time.
    """

    def __init__(
        self,
        function: Callable[[Any], Any],
        fixed_point: bool,
        shape: tuple[int, ...],
        comm: Communicator | None,
    ) -> None:
        self._function, self._fixed_point, self._shape, self._comm = function, fixed_point, shape, comm
        self._name = "g(x)" if fixed_point else "f(x)"
        self._calls = 0

    def __call__(self, x: Array, moved: bool) -> tuple[Array, float, bool]:
        """The residual at the flat vector x, its norm, and whether x `moved` on any rank.

        The norm is not finite if x or the residual is not.
        """
        try:
            f = self._residual(x)
        except Exception:
            reductions.total(self._comm, [True, False, False])  # the other ranks are waiting for this
            raise
        # A function can be finite, even zero, at an infinite x.
        norm = passes.norm(None, f) if math.isfinite(passes.norm(None, x)) else math.nan
        (failed, anywhere_complex, anywhere_moved), norm = reductions.total(
            self._comm, [False, f.dtype.kind == "c", moved], norm
        )
        if failed:
            raise RuntimeError(f"evaluating {self._name} failed on another rank")
        if anywhere_complex and f.dtype.kind != "c":
            f = f.astype(complex_like(f.dtype))
        return f, norm, bool(anywhere_moved)

    def _residual(self, x: Array) -> Array:
        value = as_numbers(self._function(x.reshape(self._shape).copy()[()]), self._name)
        self._calls += 1
        if value.shape != self._shape:
            raise ValueError(
                f"{self._name} has shape {value.shape} at iteration {self._calls - 1}, "
                f"but x has shape {self._shape}"
            )
        # A real start is welcome for a complex problem.
        dtype = complex_like(x.dtype) if self._calls == 1 and value.dtype.kind == "c" else x.dtype
        f = flatten(value, dtype, self._name)
        if not self._fixed_point:
            return f
        with np.errstate(over="ignore", invalid="ignore"):
            return f - x
