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
MAX_QUOTED_LENGTH = 200  # of a solver's error; SciPy's can hold a whole vector


class _Ended(BaseException):
    """Ends the solver's loop. `except Exception` does not catch it."""


def evaluator_of(problem: Problem, bounds: Any) -> Evaluator:
    """Return an evaluator of the problem, on the flat vectors that every method works on."""
    hints = Hints(problem.scale, bounds, problem.positive)
    function = problem.map or problem.residual
    is_map = problem.map is not None
    return Evaluator(function, is_map, problem.x0, hints, Ranks(None), beta=problem.beta or 1.0)


def objective_on(evaluator: Evaluator, problem: Problem) -> Objective:
    """Return the problem's objective, on the unknowns that a method works on.

    It is infinite outside its domain.
    """

    def objective(x: Any) -> float:
        assert problem.objective
        if isinstance(x, np.ndarray):
            flat = np.ravel(x)
        else:
            flat = evaluator.layout.flatten(x, "x")
        value = objective_value(problem.objective, evaluator.user_x(flat), is_trial=True)
        if math.isfinite(value):
            return value
        return math.inf

    return objective


class Referee:
    """Watches one run of a solver with its own loop. It records each call of f, and ends the loop in time."""

    def __init__(self, problem: Problem, stop: Stop, callback: Callback | None) -> None:
        self._problem = problem
        self._stop = stop
        self._callback = callback
        self._evaluator = evaluator_of(problem, None)  # only some solvers can keep to the bounds
        self._norms: list[float] = []
        self._status: Status | None = None

    def run(
        self, solver: Callable[..., Any], named: Container[str], given: Given, seed: int, is_krylov: bool
    ) -> Result:
        """Call the solver, with those offers that its arguments have `named`.

        An x that it returns is evaluated too.
        """
        x0, f0 = self._evaluator.start()
        self._norm = Space(x0, "portable", Ranks(None)).norm
        self._start = (x0, f0.copy())
        self._last = x0
        self._best = self._start
        self._least = self._norm(f0)
        offers = self._offers(given, seed, is_krylov)
        options = {name: value for name, value in offers.items() if name in named}
        if given.objective:
            offers["objective"](x0)  # whatever it compiles is not on the clock

        reason = "it returned"
        with suppress(_Ended):
            self._record(x0, f0)
            try:
                answer = solver(self._f, x0.copy(), **options)
            except Exception as error:
                if not (_gives_up(error) and len(self._norms) > 1):
                    raise
                reason = f"it raised {type(error).__name__}"
                if len(str(error)) < MAX_QUOTED_LENGTH:
                    reason += f": {error}"
            else:
                answer = getattr(answer, "x", answer)  # as SciPy's results have it
                is_point = isinstance(answer, np.ndarray) and answer.size == x0.size
                if is_point and (answer.ravel() != self._last).any():
                    self._f(answer)
        return self._result(reason)

    def _offers(self, given: Given, seed: int, is_krylov: bool) -> dict[str, Any]:
        """Return the values of `OFFERED`, and of the arguments that only the baselines ask for."""
        problem = self._problem
        offers: dict[str, Any] = {"seed": seed, "bounds": None, "objective": None, **self._stop.limits}
        if given.bounds:
            offers["bounds"] = evaluator_of(problem, problem.bounds).bounds
        if given.objective:
            offers["objective"] = objective_on(self._evaluator, problem)
        offers["machine_epsilon"] = self._evaluator.eps
        offers["is_own_residual"] = not problem.map and problem.positive is False and problem.scale is None
        if is_krylov:
            offers["product"] = self._product
            offers["estimate"] = self._estimate
        return offers

    def _f(self, given: Any) -> Array:
        """Evaluate f for the solver, and record the call."""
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
        """Return Av for f(x) = b - Ax. A Krylov method pays for it with the residual of its next iterate."""
        # So far out, b is lost in the rounding of Ax. Half the range of exponents is left for A's units.
        far = 2.0 ** (np.finfo(v.dtype).maxexp // 2)
        return self._evaluator(far * v.ravel(), is_trial=False) / -far

    def _estimate(self, norm: float) -> None:
        """Count a Krylov method's iteration, where it knows the residual's norm and has not formed x."""
        self._judge(*self._best, norm)

    def _record(self, x: Array, f: Array) -> None:
        """Count an evaluation."""
        if np.isfinite(x).all():
            norm = self._norm(f)
        else:
            norm = math.nan
        if norm < self._least:
            self._best = (x, f.copy())
            self._least = norm
        self._judge(x, f, norm)

    def _judge(self, x: Array, f: Array, norm: float) -> None:
        """Add a row to the history, and end the solver's loop if that is the last."""
        iteration = len(self._norms)
        self._norms.append(norm)
        self._last = x
        user_x = self._evaluator.user_x(x, own=False)
        user_f = self._evaluator.user_f(x, f, own=False)
        is_accepted = self._callback and self._callback(Iterate(iteration, user_x, user_f, norm)) is True
        if iteration == 0 and not math.isfinite(norm):
            self._status = Status.NON_FINITE
        elif is_accepted or self._stop.is_met(norm, self._norms[0]):
            self._status = Status.CONVERGED
        elif iteration == self._stop.max_iterations:
            self._status = Status.MAX_ITERATIONS
        if self._status:
            raise _Ended

    def _result(self, reason: str) -> Result:
        status = self._status or Status.STOPPED
        last = len(self._norms) - 1
        tolerance = self._stop.tolerance(self._norms[0])
        reached = f"The smallest |f| was {self._least:.3g}, against a tolerance of {tolerance:.3g}."
        messages = {
            Status.CONVERGED: f"Converged at iteration {last}, with |f| = {self._least:.3g}.",
            Status.MAX_ITERATIONS: f"No convergence in {last} iterations. {reached}",
            Status.NON_FINITE: "x or f(x) is not finite at iteration 0. Check x0 and f.",
            Status.STOPPED: f"The solver gave up at iteration {last}: {reason.rstrip('.: ')}. {reached}",
        }
        x, f = self._best
        return Result(
            x=self._evaluator.user_x(x),
            status=status,
            message=messages[status],
            nit=last,
            nfev=last + 1,
            residual_norms=np.array(self._norms),
            restarts=[],
            fun=self._evaluator.user_f(x, f),
        )


def _gives_up(error: Exception) -> bool:
    """Tell whether the error is a solver's way to say that it has failed, and not a slip in the code."""
    return is_domain_error(error) or "converge" in type(error).__name__.lower()
