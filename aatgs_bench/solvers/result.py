"""What `solve` tells its caller."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from .arrays import Array


class Status(StrEnum):
    """Why a solve ended."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    NON_FINITE = "non_finite"
    BREAKDOWN = "breakdown"
    STOPPED = "stopped"


@dataclass(frozen=True, eq=False)
class Iterate:
    """What the callback is shown after each evaluation. The arrays are read-only; copy any that you keep."""

    iteration: int
    x: Any
    f: Any
    residual_norm: float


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
    """

    x: Any
    status: Status
    message: str
    nit: int
    nfev: int
    residual_norms: Array = field(repr=False)
    restarts: list[int] = field(repr=False)

    @property
    def success(self) -> bool:
        """Whether the tolerance was met."""
        return self.status is Status.CONVERGED


def explain(status: Status, norms: list[float], tolerance: float) -> str:
    """The message for a solve that ended with `status` after the residuals `norms`."""
    j = len(norms) - 1
    if status is Status.CONVERGED:
        return f"Converged at iteration {j}, with ‖f‖ = {norms[-1]:.3g}."
    if status is Status.STOPPED:
        return f"The callback stopped the solve at iteration {j}."
    if status is Status.NON_FINITE:
        advice = "Try a smaller beta or a better start." if j else "Check x0 and f."
        return f"x or f(x) is not finite at iteration {j}. {advice}"
    smallest = min(filter(math.isfinite, norms))
    reached = f"The smallest ‖f‖ was {smallest:.3g}, against a tolerance of {tolerance:.3g}."
    if status is Status.BREAKDOWN:
        return (
            f"At iteration {j} not even a plain step changes x. {reached} "
            "The tolerance may be below the rounding level, or beta too small."
        )
    return f"No convergence in {j} iterations. {reached} Try more iterations, or another beta or method."
