"""What `solve` tells its caller."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from .._types import Array


class Status(StrEnum):
    """Why a solve ended. Each member compares equal to its name in lower case.

    Attributes:
        CONVERGED: x passed the stopping test.
        MAX_ITERATIONS: The budget is spent.
        NON_FINITE: x or f(x) has a NaN or an infinity.
        BREAKDOWN: Not even a plain step changes x.
        STOPPED: The callback returned True.
        STALLED: f is noisy, and ‖f‖ has come down to the noise.
        AMBIGUOUS: x is a fixed point, but may be one of many, and not the one that the plain iteration finds.

    Example:
        >>> from aatgs_bench import solve_fixed_point
        >>> solve_fixed_point(np.cos, 0.0, max_iterations=2).status == "max_iterations"
        True
    """

    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    NON_FINITE = "non_finite"
    BREAKDOWN = "breakdown"
    STOPPED = "stopped"
    STALLED = "stalled"
    AMBIGUOUS = "ambiguous"


@dataclass(frozen=True, eq=False)
class Iterate:
    """What `callback` and `until` are shown after each evaluation.

    The arrays are read-only, and may be overwritten later. Copy any that you keep.

    Attributes:
        iteration: The number j of this evaluation, which is 0 for x0.
        x: The point that was evaluated, laid out like x0.
        f: The residual at x. For a map g, it is g(x) - x.
        residual_norm: ‖f‖₂, as in `Result.residual_norms`.
        diagnostics: What a method of your own set as its `diagnostics` in the step that led here, or None.
        objective: The objective at x, or None if the solve has none.

    Example:
        >>> from aatgs_bench import solve_fixed_point
        >>> def show(iterate):
        ...     print(iterate.iteration, f"{iterate.x:.2f} {iterate.residual_norm:.2f}")
        >>> result = solve_fixed_point(np.cos, 0.0, "fixed-point", max_iterations=2, callback=show)
        0 0.00 1.00
        1 1.00 0.46
        2 0.54 0.32
    """

    iteration: int
    x: Any
    f: Any
    residual_norm: float
    diagnostics: Any = None
    objective: float | None = None


@dataclass(frozen=True, eq=False)
class Result:
    """What `solve` and `solve_fixed_point` return.

    Attributes:
        x: The solution or, without convergence, the iterate with the smallest residual.
        status: Why the solve ended.
        message: The reason in words, with what to try if the solve failed.
        nit: The number of iterations.
        nfev: The number of evaluations, nit + 1.
        residual_norms: ‖f(x_j)‖₂ for j = 0, …, nit.
        restarts: The iterations j at which the step from x_j emptied the window.
        fun: The residual at x.
        nobj: The number of calls of a separate `objective`.
        objective: The objective at x, or None if the solve has none.

    Example:
        >>> from aatgs_bench import solve_fixed_point
        >>> result = solve_fixed_point(np.cos, 0.0)
        >>> print(result.success, result.status, round(result.x, 6))
        True converged 0.739085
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
