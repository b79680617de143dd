"""Sums over the MPI ranks that a vector may be spread across.

Every branch that a method takes depends on reduced values alone. So all ranks take the same one, and
none is left waiting in a collective call.
"""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from .arrays import Array


class Communicator(Protocol):
    """The part of an mpi4py communicator that is used."""

    def Get_rank(self) -> int: ...
    def Get_size(self) -> int: ...
    def Allreduce(self, sendbuf: Any, recvbuf: Any) -> None: ...


def across_ranks(comm: Communicator, sums: Array, own: float) -> list[float]:
    """Add `sums` over the ranks, in place, and return each rank's `own`, all in one reduction."""
    message = np.zeros(sums.size + comm.Get_size(), sums.dtype)
    message[: sums.size] = sums.ravel()
    message[sums.size + comm.Get_rank()] = own
    total = np.empty_like(message)
    comm.Allreduce(message, total)
    sums[...] = total[: sums.size].reshape(sums.shape)
    return total[sums.size :].real.tolist()


def total(
    comm: Communicator | None, counts: Sequence[float], norm: float = 0.0
) -> tuple[Sequence[float], float]:
    """The sum of each count over the ranks, and the 2-norm of a vector from the norms of its slices."""
    if comm is None:
        return counts, norm
    sums = np.array(counts, dtype=np.float64)
    norms = across_ranks(comm, sums, norm)
    return sums.tolist(), math.hypot(*norms)
