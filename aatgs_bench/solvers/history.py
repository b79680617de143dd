"""The evaluations of one solve: their record, the best of them, and the user's view of them."""

import math
from collections.abc import Callable
from typing import Any

from .._types import Vector
from .engines.space import Space
from .evaluator import Evaluator
from .result import Iterate
from .step import Point
from .vectors.arrays import MAX_PART_LENGTH, clipped
from .vectors.ranks import Ranks
from .window import Window

Callback = Callable[[Iterate], object]


class BudgetSpentError(Exception):
    """One more evaluation is more than the budget, or the callback, allows."""


class History:
    """The record of a solve. Every evaluation counts as an iteration, and is shown to the callback.

    Attributes:
        norms: ‖f‖ at each evaluation.
        evaluator, space: Those of the current run.
        start, best: Its first iterate, and the one with the smallest residual.
        last: The point that was evaluated last.
        stopped: Whether the callback has returned True.
        accepted: Whether `until` has returned True for the last point.
        prefers_last: Whether the latest iterate counts as the best, as when the steps average out noise.
    """

    evaluator: Evaluator
    space: Space
    start: Point
    best: Point
    last: Point

    def __init__(
        self, max_iterations: int, callback: Callback | None, until: Callback | None, ranks: Ranks
    ) -> None:
        self.norms: list[float] = []
        self.stopped = False
        self.accepted = False
        self.prefers_last = False
        self._max_iterations = max_iterations
        self._limit = max_iterations  # less what is reserved
        self._ranks = ranks
        self._callback = callback
        self._until = until

    def begin(self, start: Point, evaluator: Evaluator, space: Space) -> None:
        """Follow a new run."""
        self.evaluator = evaluator
        self.space = space
        self.start = start
        self.best = start
        self.last = start

    @property
    def evaluations_left(self) -> int:
        return self._max_iterations + 1 - len(self.norms)

    def check_budget(self) -> None:
        """Raise `BudgetSpentError` unless one more evaluation is allowed."""
        if self.stopped or len(self.norms) > self._limit:
            raise BudgetSpentError

    def reserve(self, evaluations: int) -> bool:
        """Keep so many evaluations back, in place of any before. Return whether they are left."""
        if evaluations > self.evaluations_left:
            return False
        self._limit = self._max_iterations - evaluations
        return True

    def rank(self, point: Point, window: Window) -> None:
        """Keep the best iterate. Its vectors have been released if the window has just stepped from it."""
        best = self.best
        if point.residual_norm < best.residual_norm or (self.prefers_last and point.residual_norm < math.inf):
            self.best = point
        elif best.f is None:
            best.restore(window.engine.x_old, window.engine.f_old)

    def keep_only(self, answer: Point) -> None:
        """Let go of the long vectors of every other point."""
        answer.own()
        answer.image = None
        if self.space.unknowns > MAX_PART_LENGTH:  # one more evaluation is then cheaper than the vector
            answer.value = None
        self.best = answer
        if self.last is not answer:
            self.last.release(keep_x=False)

    def record(self, point: Point, diagnostics: Any = None) -> None:
        """Count an evaluation. `diagnostics` are those of the step that led to it."""
        evaluator = self.evaluator
        self.last = point
        if evaluator.hints.objective:
            point.objective = evaluator.known_objective(point.x)
        if evaluator.rescaling is None:
            self.norms.append(point.residual_norm)
        else:
            self.norms.append(self.norm_of(point))
        if self._callback or self._until:
            self._ask(point, diagnostics)

    def objective_of(self, point: Point) -> float | None:
        """Return the objective at the point, which may take a call of it, or None if there is none."""
        if point.objective is None and self.evaluator.hints.objective:
            point.objective = self.evaluator.objective_at(point.x, is_trial=True)[0]
        return point.objective

    def norm_of(self, point: Point) -> float:
        """Return ‖f‖ in the units that the solve began with."""
        if self.evaluator.rescaling is None or not point.residual_norm < math.inf:
            return point.residual_norm
        return self.space.norm(point.f * self.evaluator.rescaling.f)

    def probe(self, x: Vector) -> Point:
        """Evaluate at a point that is no iterate. It is brought within the bounds."""
        if self.evaluator.bounds:
            x = clipped(x, *self.evaluator.bounds)
        return self._probe(x, None, keeps_value=False)

    def probe_near(self, origin: Vector, x: Vector) -> Point:
        """Make a probe that also keeps the signs that `origin` has."""
        return self.probe(self.evaluator.feasible(origin, x))

    def probe_before_step(self, x: Vector) -> Point:
        """Make a probe that leaves an evaluation for the step that is under way."""
        point = self.probe(x)
        self.check_budget()
        return point

    def probe_exactly(self, user_x: Vector) -> Point:
        """Evaluate at a flat vector in the user's coordinates, to its last bit, and keep what g returns."""
        user_x = self.evaluator.within_user_bounds(user_x)
        return self._probe(self.evaluator.inward(user_x), user_x, keeps_value=True)

    def repeat(self, point: Point) -> Point:
        """Evaluate at the point once more."""
        return self._probe(point.x, point.user_x, keeps_value=True)

    def reject(self, x: Vector, f: Vector) -> None:
        """Record an evaluation that a line search has turned down."""
        self.record(Point(x, f, self.space.norm(f), self.space.norm(x)))
        self.check_budget()

    def _probe(self, x: Vector, user_x: Vector, keeps_value: bool) -> Point:
        evaluator = self.evaluator
        self.check_budget()
        self.last.own()
        if user_x is None:
            f = evaluator.aside(evaluator.outward(x))
        else:
            f = evaluator.aside(user_x)
        point = Point(x, f, self.space.norm(f), self.space.norm(x), user_x=user_x)
        value = evaluator.take_value()
        if keeps_value and evaluator.is_map:
            point.value = value
        self.record(point)
        if keeps_value or not evaluator.is_map:  # otherwise f is a difference, and so is ours
            point.own()
        return point

    def _ask(self, point: Point, diagnostics: Any) -> None:
        """Show the point to the callback and to `until`."""
        user_x, user_f = self.evaluator.flat_user_point(point)
        iterate = Iterate(
            iteration=len(self.norms) - 1,
            x=self.evaluator.as_given(user_x, own=False),
            f=self.evaluator.as_given(user_f, own=False),
            residual_norm=self.norms[-1],
            diagnostics=diagnostics,
            objective=self.objective_of(point),
        )
        stops = False
        accepts = False
        if self._callback:
            stops = _is_true(self._ranks.guarded("the callback", self._callback, iterate))
        if self._until and math.isfinite(point.residual_norm):
            accepts = self._ranks.guarded("until", _verdict, self._until, iterate)
        # One rank can stop a solve, but it takes all of them to call it solved.
        stopping, refusing = self._ranks.total(stops, not accepts)
        self.stopped = self.stopped or stopping > 0
        self.accepted = refusing == 0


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
