"""The evaluations of one solve: their record, the best of them, and the user's view of them."""

import math
from collections.abc import Callable
from typing import Any

from .._types import Vector
from .engines.space import Space
from .evaluator import Evaluator
from .result import Iterate
from .step import Point
from .vectors.ranks import Ranks
from .window import Window

Callback = Callable[[Iterate], object]


class BudgetSpentError(Exception):
    """One more evaluation is more than the budget, or the callback, allows."""


class History:
    """Every evaluation counts as an iteration, and is shown to the callback.

    Attributes:
        norms: ‖f‖ at each evaluation.
        start, best: The first iterate, and the one with the smallest residual.
        last: The point that was evaluated last.
        stopped, accepted: Whether the callback, or `until`, has returned True.
        prefers_last: Whether the latest iterate counts as the best, as when the steps average out noise.
    """

    start: Point
    best: Point
    last: Point

    def __init__(
        self,
        evaluator: Evaluator,
        max_iterations: int,
        callback: Callback | None,
        until: Callback | None,
        ranks: Ranks,
    ) -> None:
        self.evaluator = evaluator
        self._max_iterations = max_iterations
        self._ranks = ranks
        self._callback = callback
        self._until = until
        self._reserved = 0
        self.norms: list[float] = []
        self.stopped = self.accepted = self.prefers_last = False

    def begin(self, start: Point, space: Space) -> None:
        self.start = self.best = self.last = start
        self.space = space

    def rank(self, point: Point, window: Window) -> None:
        """Keep the best iterate. Its vectors have been released if the window has just stepped from it."""
        if point.residual_norm < (math.inf if self.prefers_last else self.best.residual_norm):
            self.best = point
        elif self.best.f is None:
            self.best.restore(window.engine.x_old, window.engine.f_old)

    def check_budget(self) -> None:
        if self.stopped or len(self.norms) + self._reserved > self._max_iterations:
            raise BudgetSpentError

    def record(self, point: Point, diagnostics: Any = None) -> None:
        """`diagnostics` are those of the step that led here."""
        self.last = point
        if self.evaluator.hints.objective:
            point.objective = self.evaluator.known_objective(point.x)
        self.norms.append(point.residual_norm if self.evaluator.rescaling is None else self.norm_of(point))
        if self._callback or self._until:
            self._ask(point, diagnostics)

    def objective_of(self, point: Point) -> float | None:
        if point.objective is None and self.evaluator.hints.objective:
            point.objective = self.evaluator.objective_at(point.x, is_trial=True)[0]
        return point.objective

    def norm_of(self, point: Point) -> float:
        """‖f‖ in the units that the solve began with."""
        if self.evaluator.rescaling is None or not point.residual_norm < math.inf:
            return point.residual_norm
        return self.space.norm(point.f * self.evaluator.rescaling.f)

    @property
    def evaluations_left(self) -> int:
        return self._max_iterations + 1 - len(self.norms)

    def probe(self, origin: Vector, x: Vector) -> Point:
        """Evaluate at a point that the method does not see. It keeps the bounds and the signs."""
        self.check_budget()
        if self.last.f is not None:
            self.last.own()
        x = x if x is origin or x is self.start.x else self.evaluator.feasible(origin, x)
        f = self.evaluator.aside(x)
        self.record(Point(x, f, self.space.norm(f), self.space.norm(x)))
        self.last.own()
        return self.last

    def reject(self, x: Vector, f: Vector) -> None:
        """Record an evaluation that a line search has turned down."""
        self.record(Point(x, f, self.space.norm(f), self.space.norm(x)))
        self.check_budget()

    def probe_before_step(self, origin: Vector, x: Vector) -> Point:
        """A probe that leaves an evaluation for the step that is under way."""
        point = self.probe(origin, x)
        self.check_budget()
        return point

    def reserve_one(self) -> bool:
        """Keep the last evaluation of the budget for `reserved_probe`, if there is one left."""
        self._reserved = min(self.evaluations_left, 1)
        return bool(self._reserved)

    def reserved_probe(self, x: Vector) -> Point:
        self._reserved = 0
        return self.probe(x, x)

    def _ask(self, point: Point, diagnostics: Any) -> None:
        x, f = self.evaluator.user_x(point.x, own=False), self.evaluator.user_f(point.x, point.f, own=False)
        iterate = Iterate(len(self.norms) - 1, x, f, self.norms[-1], diagnostics, self.objective_of(point))
        guarded = self._ranks.guarded
        stop = self._callback is not None and _is_true(guarded("the callback", self._callback, iterate))
        accept = self._until is not None and math.isfinite(point.residual_norm)
        accept = accept and guarded("until", _verdict, self._until, iterate)
        # One rank can stop a solve, but it takes all of them to call it solved.
        stops, refusals = self._ranks.total(stop, not accept)
        self.stopped, self.accepted = self.stopped or stops > 0, refusals == 0


def _is_boolean(answer: Any) -> bool:
    return isinstance(answer, bool) or (getattr(answer, "shape", None) == () and "bool" in str(answer.dtype))


def _is_true(answer: Any) -> bool:
    # Only a boolean stops: `lambda it: log.write(...)` returns a number and means nothing by it.
    return answer is not None and _is_boolean(answer) and bool(answer)


def _verdict(until: Callback, iterate: Iterate) -> bool:
    answer = until(iterate)
    if answer is not None and not _is_boolean(answer):
        raise TypeError(f"until must return True or False, not {answer!r:.60}")
    return bool(answer)
