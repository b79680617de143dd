"""The automatic restart of AATGS: section 3 of the paper."""

import math
import sys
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
    """A bound on the error that Gram-Schmidt passes from pair to pair:

    w_j = (fresh + Σ |s_ij| w_i) / s_jj,

    where `fresh` is what the new pair brings: in the paper, C ‖Δx‖∞.
    """

    def __init__(self) -> None:
        self._w: list[float] = []

    def update(self, window: Window, fresh: float) -> list[float]:
        """Add the pair that `window` has just orthogonalised, and return the w_i of the window."""
        w = self._w
        del w[: len(w) - window.count]
        inherited = sum(map(mul, map(abs, window.s.tolist()), w))
        # An infinite w_i would turn into NaN on meeting s_ij = 0.
        w.append(min((fresh + inherited) / window.s_jj, sys.float_info.max))
        return w
