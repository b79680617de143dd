"""The one loop: it owns the budget, the stopping test and what to do about values that are not finite."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..methods.windowed import Windowed
from ..vectors.arrays import Vector, copy
from ..vectors.ranks import Ranks
from .history import BudgetSpentError, History, Point
from .messages import explain
from .result import Result, Status
from .safeguards import Safeguards
from .stopping import RTOL, Default, Given, Test, Verdict


class Driver:
    def __init__(self, method: Windowed, history: History, ranks: Ranks) -> None:
        self._method, self._history, self._system, self._ranks = method, history, history.system, ranks
        self._restarts: list[int] = []
        self._standstill = 0  # steps in a row that left x as it was
        self._made_up = False  # whether the run has left the path of the plain iteration

    def run(
        self, rtol: float | None, atol: float | None, own_test: bool, objective: Callable[[Any], Any] | None
    ) -> Result:
        method, history, system = self._method, self._history, self._system
        point, stride = self._start(), 0.0
        history.best = point
        eps = 2.0**-23 if system.layout.coarse else 2.0**-52
        test: Test
        if rtol is not None or atol is not None:
            test = Given((RTOL if rtol is None else rtol) * point.norm + (atol or 0.0))
        else:
            test = Given(None) if own_test else Default(history, method.window, eps)
        safeguards = Safeguards(system, objective, eps, self._ranks) if system.bounds or objective else None

        while True:
            history.record(point)
            if verdict := self._judge(point, stride, test):
                return self._result(*verdict, test.tolerance)
            x = self._step(point, safeguards)
            size, stride = method.window.x_norm, method.window.stride
            # The window has a copy of f, and a long vector is better gone while the function runs.
            point.f = None
            del point
            point = self._measured(x, system(x, self._made_up and method.recovers), size)
            if point.norm < history.best.norm:
                history.best = point
            elif history.best.f is None:
                history.best.f = copy(method.window.engine.f_old)

    def _start(self) -> Point:
        x, f = self._system.start()
        while carried := self._system.carry_infinities():
            x, f, unseen = carried
            if not unseen or self._history.last_allowed:
                break
            self._history.record(self._measured(x, f, None))
            f = self._system.restart()
        return self._measured(x, f, None)

    def _measured(self, x: Vector, f: Vector, size: float | None) -> Point:
        self._method.measure(x, f)
        window = self._method.window
        size = window.norm(x) if size is None else size
        # A function can be finite, even zero, at an infinite x.
        return Point(x, f, window.f_norm if math.isfinite(size) else math.nan, size)

    def _judge(self, point: Point, stride: float, test: Test) -> Verdict:
        history, stuck = self._history, self._standstill >= 2  # after one, the methods try a plain step
        if math.isfinite(point.norm):
            self._system.forgiven = None
        elif not self._method.recovers:
            self._raise_forgiven()
            return Status.NON_FINITE, history.best
        if history.accepted:
            return Status.CONVERGED, point
        try:
            history.borrowed = point
            if verdict := test.judge(point, stride, self._method.beta_j, stuck):
                return verdict
        except BudgetSpentError:
            pass
        finally:
            history.borrowed = None
        if history.stopped:
            return Status.STOPPED, history.best
        if stuck:
            return Status.BREAKDOWN, history.best
        return (Status.MAX_ITERATIONS, history.best) if history.spent else None

    def _step(self, point: Point, safeguards: Safeguards | None) -> Vector:
        method, window = self._method, self._method.window
        x_next = method.advance(point.x, point.f)
        self._made_up |= method.extrapolated
        if safeguards:
            proposed, refused = x_next, False
            if method.retreated:
                x_next = safeguards.retreated(x_next)
            else:
                x_next, refused = safeguards.apply(point.x, point.f, method.beta_j, x_next)
            if refused:
                method.restart()
            if x_next is not proposed:
                window.go(point.x, x_next)
        if method.restarted:
            self._restarts.append(len(self._history.norms) - 1)
        self._standstill = 0 if window.stride else self._standstill + 1
        return x_next

    def _raise_forgiven(self) -> None:
        """The retreats have run out. If an exception began them, it is the user's to see."""
        error = self._system.forgiven
        (anywhere,) = self._ranks.total(error is not None)
        if error:
            raise error
        if anywhere:
            raise RuntimeError("evaluating the function failed on another rank")

    def _result(self, status: Status, point: Point, tolerance: float | None) -> Result:
        history, system = self._history, self._system
        message = explain(status, point, history, tolerance, self._method.window)
        count = len(history.norms)
        x, fun = system.user_x(point.x), system.user_f(point.f)
        return Result(x, status, message, count - 1, count, np.array(history.norms), self._restarts, fun)
