"""Sums over the MPI ranks that a vector may be spread across.

Every branch that a method takes depends on reduced values alone, so all ranks take the same one. And
every message has the same length, so a rank whose user code fails can tell the others in whichever
reduction they make next. None is left waiting.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np

from ..._types import Array

SUMS = 256  # in a message; enough for a window of 100
#: The user's code that may fail on one rank alone.
CULPRITS = (
    "evaluating f(x)", "evaluating g(x)", "the callback", "until", "the objective", "the schedule of beta",
    "checking the arguments",
)  # fmt: skip
Value = TypeVar("Value")


class Communicator(Protocol):
    """The part of an mpi4py communicator that is used."""

    def Get_rank(self) -> int: ...
    def Get_size(self) -> int: ...
    def Allreduce(self, sendbuf: Any, recvbuf: Any) -> None: ...


class Ranks:
    """With no communicator, there is one rank and nothing is sent."""

    def __init__(self, comm: Communicator | None) -> None:
        self.comm = comm

    def add(self, sums: Any, own: float = 0.0) -> tuple[Any, list[float]]:
        """The list of `sums`, added over the ranks, and each rank's `own`, all in one reduction."""
        if self.comm is None:
            return sums, [own]
        array = np.array(sums, np.result_type(np.array(sums), float))
        values = array.reshape(-1).view(np.float64)
        total = _exchange(self.comm, values[:SUMS], own)
        for culprit, failures in zip(CULPRITS, total[SUMS:], strict=False):
            if failures:
                raise RuntimeError(f"{culprit} failed on another rank")
        if values.size > SUMS:
            self.comm.Allreduce(values[SUMS:].copy(), values[SUMS:])
        values[:SUMS] = total[: min(values.size, SUMS)]
        return array.tolist(), total[SUMS + len(CULPRITS) :].tolist()

    def total(self, *values: float) -> Sequence[float]:
        """The sum of each value over the ranks."""
        return values if self.comm is None else self.add(values)[0]

    def raise_if_any_failed(self) -> None:
        """Learn whether the user's code has failed on another rank, where no reduction would tell."""
        self.total()

    def most(self, own: float) -> float:
        """The greatest of the ranks' values."""
        return own if self.comm is None else max(self.add([], own)[1])

    def greatest(self, score: float, values: list[float]) -> tuple[float, Sequence[float]]:
        """The greatest score of any rank, and the values of that rank."""
        if self.comm is None:
            return score, values
        scores = self.add([], score)[1]
        wins = scores.index(max(scores)) == self.comm.Get_rank()
        return max(scores), self.total(*(value if wins else 0.0 for value in values))

    def hypot(self, norm: float) -> float:
        """The 2-norm of a vector, from the norms of its slices."""
        return math.hypot(*self.add([], norm)[1])

    def guarded(self, culprit: str, function: Callable[..., Value], *arguments: Any) -> Value:
        """Call user code. If it raises, so do the other ranks, at the reduction that must follow."""
        try:
            return function(*arguments)
        except Exception:
            if self.comm is not None:
                _exchange(self.comm, np.zeros(0), 0.0, culprit)
            raise


def _exchange(comm: Communicator, values: Array, own: float, culprit: str | None = None) -> Array:
    """A message holds the sums, a flag for each culprit, and a place for each rank."""
    message = np.zeros(SUMS + len(CULPRITS) + comm.Get_size())
    message[: values.size] = values
    message[SUMS + len(CULPRITS) + comm.Get_rank()] = own
    if culprit:
        message[SUMS + CULPRITS.index(culprit)] = 1
    total = np.empty_like(message)
    comm.Allreduce(message, total)
    return total
