"""The automatic restart of AATGS: section 3 of the paper."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter, mul

from .window import Window


def _window_norm(w: Sequence[float]) -> float:
    return math.hypot(*w)


#: What is compared with η, given the w_i of the window, the new one last.
MONITORS: dict[str, Callable[[Sequence[float]], float]] = {
    "latest": itemgetter(-1),  # w_j, as printed
    "window": _window_norm,  # the reading that gives the numbers in the paper's table
}


class ErrorGrowth:
    """The bound w_j on the rounding error in u_j, by the recurrence

    w_j = (C ‖Δx‖∞ + Σ |s_ij| w_i) / s_jj.
    """

    def __init__(self, C: float) -> None:
        self._C = C
        self._w: list[float] = []

    def update(self, window: Window) -> list[float]:
        """Add the pair that `window` has just orthogonalised, and return the w_i of the window."""
        w = self._w
        del w[: len(w) - window.count]
        inherited = sum(map(mul, map(abs, window.s.tolist()), w))
        w.append((self._C * window.dx_max + inherited) / window.s_jj)
        return w
