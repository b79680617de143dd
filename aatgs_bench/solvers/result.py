"""What `solve` tells its caller."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from .._types import Array


class Status(StrEnum):
    """Why a solve ended."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    NON_FINITE = "non_finite"
    BREAKDOWN = "breakdown"
    STOPPED = "stopped"
    STALLED = "stalled"
    AMBIGUOUS = "ambiguous"


@dataclass(frozen=True, eq=False)
class Iterate:
    """What the callback is shown after each evaluation. The arrays are read-only; copy any that you keep."""

    iteration: int
    x: Any
    f: Any
    residual_norm: float
    diagnostics: Any = None  # what the method set in the step that led here
    objective: float | None = None  # at x, if the solve has one


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of `solve`.

    Attributes:
        x: The solution or, without convergence, the iterate with the smallest residual.
        status: Why the solve ended.
        message: The same in words, with what to try.
        nit: The number of iterations.
        nfev: The number of evaluations, nit + 1.
        residual_norms: ‖f(x_j)‖₂ for j = 0, …, nit.
        restarts: The iterations j at which the step from x_j emptied the window.
        fun: The residual at x.
        nobj: The number of calls of a separate `objective`.
        objective: Its value at x, or None without one.
    """

    x: Any
    status: Status
    message: str
    nit: int
    nfev: int
    residual_norms: Array = field(repr=False)
    restarts: list[int] = field(repr=False)
    fun: Any = field(default=None, repr=False)
    nobj: int = field(default=0, repr=False)
    objective: float | None = field(default=None, repr=False)

    @property
    def success(self) -> bool:
        """Whether x passed the stopping test."""
        return self.status is Status.CONVERGED
