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

#: The calls that may raise on one rank alone, as an error message names them.
GUARDED_CALLS = (
    "evaluating f(x)",
    "evaluating g(x)",
    "the callback",
    "until",
    "the objective",
    "the schedule of beta",
    "checking the arguments",
)
# A message holds the sums, then a failure flag for each guarded call, then a slot for each rank.
MAX_SUMS = 256  # enough for a window of 100. Any more go in a second message
FIRST_SLOT = MAX_SUMS + len(GUARDED_CALLS)
Value = TypeVar("Value")


class Communicator(Protocol):
    """The part of an mpi4py communicator that is used."""

    def Get_rank(self) -> int: ...
    def Get_size(self) -> int: ...
    def Allreduce(self, sendbuf: Any, recvbuf: Any) -> None: ...


class Ranks:
    """The processes that each hold a slice of x. With no communicator there is one, and nothing is sent."""

    def __init__(self, comm: Communicator | None) -> None:
        self.comm = comm

    def add(self, sums: Any, own: float = 0.0) -> tuple[Any, list[float]]:
        """Return the list `sums` added over the ranks, and each rank's `own`, from one reduction."""
        if self.comm is None:
            return sums, [own]
        array = np.array(sums, np.result_type(np.array(sums), float))
        values = array.reshape(-1).view(np.float64)
        total = _exchange(self.comm, values[:MAX_SUMS], own)
        for call, failures in zip(GUARDED_CALLS, total[MAX_SUMS:FIRST_SLOT], strict=True):
            if failures:
                raise RuntimeError(f"{call} failed on another rank")
        if values.size > MAX_SUMS:
            self.comm.Allreduce(values[MAX_SUMS:].copy(), values[MAX_SUMS:])
        values[:MAX_SUMS] = total[: min(values.size, MAX_SUMS)]
        return array.tolist(), total[FIRST_SLOT:].tolist()

    def total(self, *values: float) -> Sequence[float]:
        """Return the sum of each value over the ranks."""
        if self.comm is None:
            return values
        return self.add(values)[0]

    def raise_if_any_failed(self) -> None:
        """Raise if a guarded call has failed on another rank. This serves a step with no other reduction."""
        self.total()

    def most(self, own: float) -> float:
        """Return the greatest of the ranks' values."""
        if self.comm is None:
            return own
        return max(self._gather(own))

    def greatest(self, score: float, values: list[float]) -> tuple[float, Sequence[float]]:
        """Return the greatest score of any rank, and the values of the first rank that has it."""
        if self.comm is None:
            return score, values
        scores = self._gather(score)
        if scores.index(max(scores)) != self.comm.Get_rank():
            values = [0.0] * len(values)
        return max(scores), self.total(*values)

    def hypot(self, norm: float) -> float:
        """Return the 2-norm of a vector, given that of this rank's slice."""
        return math.hypot(*self._gather(norm))

    def guarded(self, call: str, function: Callable[..., Value], *arguments: Any) -> Value:
        """Return function(*arguments). If that raises, so do the other ranks, at their next reduction.

        `call` is one of GUARDED_CALLS.
        """
        try:
            return function(*arguments)
        except Exception:
            if self.comm is not None:
                _exchange(self.comm, np.zeros(0), 0.0, failed=call)
            raise

    def _gather(self, own: float) -> list[float]:
        return self.add([], own)[1]


def _exchange(comm: Communicator, values: Array, own: float, failed: str | None = None) -> Array:
    """Send this rank's message, and return the sum of all the ranks' messages."""
    message = np.zeros(FIRST_SLOT + comm.Get_size())
    message[: values.size] = values
    message[FIRST_SLOT + comm.Get_rank()] = own
    if failed:
        message[MAX_SUMS + GUARDED_CALLS.index(failed)] = 1
    total = np.empty_like(message)
    comm.Allreduce(message, total)
    return total
