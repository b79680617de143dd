"""Hold a solver that runs its own loop to the suite's stopping test and budget, by wrapping f.

A solver is called as solver(f, x0, **options), on flat vectors in the units of the problem's `scale`. It
also gets those of `OFFERED` that it names. Outside its domain f is NaN, and the objective is infinite.
"""

import math
from collections.abc import Callable, Container
from contextlib import suppress
from typing import Any

import numpy as np

from ..._types import Array
from ...baselines.common import Objective
from ...problems.problem import Problem
from ...solvers import Iterate, Result, Status
from ...solvers.engines.space import Space
from ...solvers.evaluator import Evaluator, Hints
from ...solvers.evaluator.function import is_domain_error, objective_value
from ...solvers.history import Callback
from ...solvers.vectors.ranks import Ranks
from ..task import Stop
from .given import Given

OFFERED = ("objective", "bounds", "rtol", "atol", "max_iterations", "seed")
FAR = 2.0**100  # so far out, b is lost in the rounding of Ax


class _Ended(BaseException):
    """Ends the solver's loop. `except Exception` does not catch it."""


def evaluator_of(problem: Problem, bounds: Any) -> Evaluator:
    """The problem on the flat vectors that every method works on."""
    hints = Hints(problem.scale, bounds, problem.positive)
    function, is_map = problem.map or problem.residual, problem.map is not None
    return Evaluator(function, is_map, problem.x0, hints, Ranks(None), beta=problem.beta or 1.0)


def objective_on(evaluator: Evaluator, problem: Problem) -> Objective:
    """The problem's objective, on the unknowns that a method works on. It is infinite outside its domain."""

    def objective(x: Any) -> float:
        assert problem.objective
        flat = np.ravel(x) if isinstance(x, np.ndarray) else evaluator.layout.flatten(x, "x")
        value = objective_value(problem.objective, evaluator.user_x(flat), is_trial=True)
        return value if math.isfinite(value) else math.inf

    return objective


class Referee:
    def __init__(self, problem: Problem, stop: Stop, callback: Callback | None) -> None:
        self._problem, self._stop, self._callback = problem, stop, callback
        self._evaluator = evaluator_of(problem, None)  # only some solvers can keep to them
        self._norms: list[float] = []
        self._status: Status | None = None

    def run(
        self, solver: Callable[..., Any], named: Container[str], given: Given, seed: int, is_krylov: bool
    ) -> Result:
        """The solver gets what it has `named`. An x that it returns is evaluated: it may be the answer."""
        problem = self._problem
        x0, f0 = self._evaluator.start()
        self._norm, self._start, self._last = Space(x0, "portable", Ranks(None)).norm, (x0, f0.copy()), x0
        self._best, self._least = self._start, self._norm(f0)
        self._tolerance = self._stop.rtol * self._least + self._stop.atol
        offered: dict[str, Any] = {"seed": seed, **self._stop.limits}
        offered |= {"product": self._product, "estimate": self._estimate} if is_krylov else {}
        offered["bounds"] = evaluator_of(problem, problem.bounds).bounds if given.bounds else None
        offered["objective"] = objective_on(self._evaluator, problem) if given.objective else None
        if given.objective:
            offered["objective"](x0)  # whatever it compiles is not on the clock

        reason = "it returned"
        with suppress(_Ended):
            self._record(x0, f0)
            try:
                answer = solver(self._f, x0.copy(), **{k: v for k, v in offered.items() if k in named})
            except Exception as error:
                if not (_gives_up(error) and len(self._norms) > 1):
                    raise
                reason = f"it raised {type(error).__name__}" + f": {error}" * (len(str(error)) < 200)
            else:
                answer = getattr(answer, "x", answer)  # as SciPy's results have it
                is_point = isinstance(answer, np.ndarray) and answer.size == x0.size
                if is_point and (answer.ravel() != self._last).any():
                    self._f(answer)
        return self._result(reason)

    def _f(self, given: Any) -> Array:
        if self._status:
            raise _Ended
        x0, f0 = self._start
        x = np.array(given, x0.dtype).reshape(-1)
        if x.shape != x0.shape:
            raise TypeError(f"the solver called f with {x.size} values, but x0 has {x0.size}")
        if len(self._norms) == 1 and self._last is x0 and np.array_equal(x, x0):  # that has been paid for
            self._last = x
            return f0.reshape(np.shape(given)).copy()
        f = self._evaluator(x, is_trial=True)
        self._record(x, f)
        return f.reshape(np.shape(given)).copy()

    def _product(self, v: Array) -> Array:
        """Av for f(x) = b - Ax. A Krylov method pays for it with the residual of its next iterate."""
        return self._evaluator(FAR * v.ravel(), is_trial=False) / -FAR

    def _estimate(self, norm: float) -> None:
        """Such a residual, where the method knows its norm and has not formed the iterate."""
        self._record(*self._best, estimate=norm)

    def _record(self, x: Array, f: Array, estimate: float | None = None) -> None:
        norm, j = estimate or (self._norm(f) if np.isfinite(x).all() else math.nan), len(self._norms)
        self._norms.append(norm)
        self._last = x
        if norm < self._least and not estimate:
            self._best, self._least = (x, f.copy()), norm
        seen = self._evaluator.user_x(x, own=False), self._evaluator.user_f(x, f, own=False)
        is_met = self._callback is not None and self._callback(Iterate(j, *seen, norm)) is True
        if not (j or math.isfinite(norm)):
            self._status = Status.NON_FINITE
        elif is_met or norm <= self._tolerance:
            self._status = Status.CONVERGED
        elif j == self._stop.max_iterations:
            self._status = Status.MAX_ITERATIONS
        if self._status:
            raise _Ended

    def _result(self, reason: str) -> Result:
        j, (x, f) = len(self._norms) - 1, self._best
        reached = f"The smallest |f| was {self._least:.3g}, against a tolerance of {self._tolerance:.3g}."
        message = {
            Status.CONVERGED: f"Converged at iteration {j}, with |f| = {self._least:.3g}.",
            Status.MAX_ITERATIONS: f"No convergence in {j} iterations. {reached}",
            Status.NON_FINITE: "x or f(x) is not finite at iteration 0. Check x0 and f.",
            Status.STOPPED: f"The solver gave up at iteration {j}: {reason.rstrip('.: ')}. {reached}",
        }[status := self._status or Status.STOPPED]
        x, f = self._evaluator.user_x(x), self._evaluator.user_f(x, f)
        return Result(x, status, message, j, j + 1, np.array(self._norms), [], f)


def _gives_up(error: Exception) -> bool:
    """Whether it is how solvers say that they have failed, and not a slip in the code."""
    return is_domain_error(error) or "converge" in type(error).__name__.lower()
