"""The automatic restart of AATGS: section 3 of the paper."""

from operator import mul

from ..engines.engine import Numbers

#: What is compared with η: w_j, as printed, or the 2-norm of the window's w_i, as the paper's table needs.
MONITORS = ("latest", "window")
LARGEST = 1e300  # an infinite w_i would turn into NaN on meeting s_ij = 0


def error_bound(fresh: float, s: Numbers, s_jj: float, w: list[float]) -> float:
    """The bound on the error that Gram-Schmidt passes on to the new pair,

        w_j = (fresh + Σ |s_ij| w_i) / s_jj,

    where `fresh` is what the pair itself brings: in the paper, C ‖Δx‖∞.
    """
    inherited = sum(map(mul, map(abs, s), w))
    bound = (fresh + inherited) / s_jj if s_jj else LARGEST
    return bound if bound < LARGEST else LARGEST
