"""The kernels over whole vectors.

In compiled code a pass is one call of its kernel. In Python it is shared among threads, and its sums are
added over the ranks. So one text of each method serves both: see `window.run`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..jit import shared, when_compiled
from . import kernels, reductions, threads
from .arrays import Array
from .reductions import Communicator


def _summing(kernel: Callable[..., float]) -> Callable[..., float]:
    def spread(comm: Communicator | None, n: int, sums: Array, *arguments: Any) -> float:
        largest = threads.accumulate(kernel, n, sums, *arguments)
        return largest if comm is None else max(reductions.across_ranks(comm, sums, largest))

    when_compiled(spread, lambda comm, n, sums, *arguments: kernel(0, n, sums, *arguments))
    return spread


def _plain(kernel: Callable[..., None]) -> Callable[..., None]:
    def spread(n: int, *arguments: Any) -> None:
        threads.apply(kernel, n, *arguments)

    when_compiled(spread, lambda n, *arguments: kernel(0, n, *arguments))
    return spread


overlaps = _summing(kernels.overlaps)
orthogonalise = _summing(kernels.orthogonalise)
_sum_of_squares = _summing(kernels.sum_of_squares)
mix = _plain(kernels.mix)
mix_and_rotate = _plain(kernels.mix_and_rotate)
move = _plain(kernels.move)
between = _plain(kernels.between)


@shared
def norm(comm: Communicator | None, vector: Array) -> float:
    """The 2-norm, also where its square would overflow or underflow. With no `comm`, of this rank's slice."""
    sums = np.empty(1)
    _sum_of_squares(comm, vector.size, sums, vector, 1.0)
    if 1e-280 < sums[0] < math.inf:
        return math.sqrt(sums[0])
    scale = 2.0**600 if sums[0] < 1 else 2.0**-600
    _sum_of_squares(comm, vector.size, sums, vector, scale)
    return math.sqrt(sums[0]) / scale
