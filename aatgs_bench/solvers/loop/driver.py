"""The one loop: it owns the budget, the stopping test and what to do about values that are not finite."""

import math

import numpy as np

from ..methods.windowed import Windowed
from ..vectors.arrays import Vector, copy
from .descent import Descent
from .history import BudgetSpentError, History, Point, Verdict
from .messages import explain
from .result import Result, Status
from .stopping import RTOL, Default, Given


class Driver:
    _test: Default | Given

    def __init__(self, method: Windowed, history: History) -> None:
        self._method, self._history, self._system = method, history, history.system
        self._descent: Descent | None = None
        self._restarts: list[int] = []
        self._standstill = 0  # steps in a row that left x as it was
        self._made_up = False  # whether the run has left the path of the plain iteration

    def run(self, rtol: float | None, atol: float | None, own_test: bool) -> Result:
        method, history, system = self._method, self._history, self._system
        point, stride = self._start(), 0.0
        history.begin(point, method.space)
        method.start, method.bounds = point.x, system.bounds
        eps = 2.0**-23 if system.layout.coarse else 2.0**-52
        if rtol is not None or atol is not None:
            self._test = Given((RTOL if rtol is None else rtol) * point.norm + (atol or 0.0))
        else:
            self._test = Given(None) if own_test else Default(history, method, eps)
        if system.hints.objective:
            self._descent = Descent(history, method.space, eps)

        try:
            while True:
                history.record(point)
                if verdict := self._judge(point, stride):
                    return self._result(*verdict)
                point, stride = self._next(point)
                if point.norm < history.best.norm:
                    history.best = point
                else:
                    self._keep_best()
        except BudgetSpentError:
            self._keep_best()
            return self._result(Status.STOPPED if history.stopped else Status.MAX_ITERATIONS, history.best)

    def _keep_best(self) -> None:
        """Take back from the method what `_next` has let go of."""
        best = self._history.best
        if best.f is None:
            x, f = self._method.previous
            best.x, best.f = copy(x) if best.x is None else best.x, copy(f)

    def _start(self) -> Point:
        x, f = self._system.start()
        if self._method.reuse:
            self._method.units = self._system.units
        point = self._measured(x, f)
        while not math.isfinite(point.norm) and (reduced := self._system.leave_out_absent()):
            x, f, unseen = reduced
            point = self._measured(x, f)
            if not unseen or self._history.last_allowed:
                break
            self._history.record(point)
            point = self._measured(x, self._system.restart())
        return point

    def _measured(self, x: Vector, f: Vector, size: float | None = None) -> Point:
        norm = self._method.measure(x, f)
        size = self._method.space.norm(x) if size is None else size
        image, self._system.image = self._system.image if self._method.takes_image else None, None
        # A function can be finite, even zero, at an infinite x.
        return Point(x, f, norm if size < math.inf else math.nan, size, image)

    def _judge(self, point: Point, stride: float) -> Verdict:
        history, stuck = self._history, self._standstill >= 2  # after one, the methods try a plain step
        if point.norm < math.inf:
            self._system.function.forgiven = None
        elif not self._method.recovers:
            self._raise_forgiven()
            return Status.NON_FINITE, history.best
        if history.accepted:
            return Status.CONVERGED, point
        history.borrowed = point
        if verdict := self._test.judge(point, stride, stuck):
            return verdict
        if stuck and not history.stopped:
            return Status.BREAKDOWN, history.best
        history.check_budget()
        return None

    def _next(self, point: Point) -> tuple[Point, float]:
        """The next iterate, and the length of the step to it."""
        method, history, f = self._method, self._history, None
        method.image, j = point.image, len(history.norms) - 1
        x = method.advance(point.x, point.f)
        self._made_up |= method.extrapolated
        made_up = self._made_up and method.recovers
        plain = method.plain(point.x, point.f) if self._descent else None
        # The method has copies of x and f, and a long vector is better gone while the function runs.
        point.f = point.image = method.image = history.borrowed = None
        if self._descent:
            x, f = self._descend(self._descent, point.x, plain, x, made_up)
        elif point is not history.start:
            point.x = None
        if method.restarted:
            self._restarts.append(j)
        size, stride = method.reached
        self._standstill = 0 if stride else self._standstill + 1
        return self._measured(x, self._system(x, made_up) if f is None else f, size), stride

    def _descend(
        self, descent: Descent, x: Vector, plain: Vector, proposed: Vector, made_up: bool
    ) -> tuple[Vector, Vector | None]:
        if self._method.retreated:
            return proposed, descent.accept(proposed, made_up)
        x_next, f = descent.search(plain, proposed, made_up)
        if x_next is not proposed:
            self._method.replace_step(x, x_next, refused=x_next is plain)
        return x_next, f

    def _raise_forgiven(self) -> None:
        """The retreats have run out. If an exception began them, it is the user's to see."""
        error = self._system.function.forgiven
        (anywhere,) = self._method.space.ranks.total(error is not None)
        if error:
            raise error
        if anywhere:
            raise RuntimeError("evaluating the function failed on another rank")

    def _result(self, status: Status, point: Point) -> Result:
        history, system, count = self._history, self._system, len(self._history.norms)
        point.image = None  # each long vector goes before the next is made
        message = explain(status, point, history, self._test, self._method)
        fun, point.f = system.user_f(point.x, point.f), None
        x, nobj = system.user_x(point.x), self._descent.calls if self._descent else 0
        return Result(
            x, status, message, count - 1, count, np.array(history.norms), self._restarts, fun, nobj
        )
