"""The automatic restart of AATGS: section 3 of the paper."""

import math

from ..jit import shared
from .window import Window

#: What is compared with η: w_j, as printed, or the 2-norm of the window's w_i, as the paper's table needs.
MONITORS = ("latest", "window")
LARGEST = 1e300  # an infinite w_i would turn into NaN on meeting s_ij = 0


@shared
def error_bound(window: Window, fresh: float) -> float:
    """Store and return the bound on the error that Gram-Schmidt passes on to the new pair,

        w_j = (fresh + Σ |s_ij| w_i) / s_jj,

    where `fresh` is what the pair itself brings: in the paper, C ‖Δx‖∞.
    """
    s, inherited = window.s, 0.0
    for i in range(s.size):
        inherited += abs(s[i]) * window.w[window.row(i)]
    window.w[window.row(s.size)] = w_j = min((fresh + inherited) / window.now.s_jj, LARGEST)
    return w_j


@shared
def window_bound(window: Window) -> float:
    """The 2-norm of the w_i in the window, the new one included."""
    total = 0.0
    for i in range(window.now.pairs + 1):
        total = math.hypot(total, window.w[window.row(i)])
    return total
