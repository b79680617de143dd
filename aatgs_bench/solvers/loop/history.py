"""The evaluations of one solve: their record, the best of them, and the user's view of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..engines.space import Space
from ..vectors.arrays import Vector, copy
from ..vectors.ranks import Ranks
from .result import Iterate, Status
from .system import System

Callback = Callable[[Iterate], object]


@dataclass(eq=False, slots=True)
class Point:
    x: Vector
    f: Vector
    norm: float  # ‖f‖; NaN if x is not finite
    size: float  # ‖x‖
    image: Vector = None  # g(x), where `System` gives it


Verdict = tuple[Status, Point] | None


class BudgetSpentError(Exception):
    """One more evaluation is more than the budget, or the callback, allows."""


class History:
    """Every evaluation counts as an iteration, and is shown to the callback.

    Attributes:
        norms: ‖f‖ at each evaluation.
        start, best: The first iterate, and the one with the smallest residual.
        last: The point that was evaluated last.
        borrowed: The iterate whose residual may be a buffer that the next evaluation overwrites.
        stopped, accepted: Whether the callback, or `until`, has returned True.
    """

    start: Point
    best: Point
    last: Point

    def __init__(
        self,
        system: System,
        max_iterations: int,
        callback: Callback | None,
        until: Callback | None,
        ranks: Ranks,
    ) -> None:
        self.system, self._max_iterations, self._ranks = system, max_iterations, ranks
        self._callback, self._until = callback, until
        self.norms: list[float] = []
        self.borrowed: Point | None = None
        self.stopped = self.accepted = False

    def begin(self, start: Point, space: Space) -> None:
        self.start, self.best, self._space = start, start, space

    def check_budget(self) -> None:
        if self.stopped or len(self.norms) > self._max_iterations:
            raise BudgetSpentError

    @property
    def last_allowed(self) -> bool:
        """Whether the evaluation that is about to be recorded spends the budget."""
        return len(self.norms) == self._max_iterations

    def record(self, point: Point) -> None:
        self.last = point
        self.norms.append(point.norm)
        if self._callback or self._until:
            self._ask(point)

    def probe(self, x: Vector) -> Point:
        """Evaluate at a point that the method does not see."""
        self.check_budget()
        if held := self.borrowed:
            held.f, held.image = copy(held.f), None if held.image is None else copy(held.image)
            self.borrowed = None
        function, norm = self.system.function, self._space.norm
        x, forgiven = x if x is self.start.x else self.system.inside(x), function.forgiven
        f = self.system(x, made_up=True)
        function.forgiven = forgiven
        self.record(Point(x, copy(f), norm(f), norm(x)))
        return self.last

    def again(self, point: Point) -> Point:
        """The point, evaluated once more if it was not the last. People read by-products of that call."""
        return point if point is self.last else self.probe(point.x)

    def _ask(self, point: Point) -> None:
        x, f = self.system.user_x(point.x, own=False), self.system.user_f(point.x, point.f, own=False)
        iterate, guarded = Iterate(len(self.norms) - 1, x, f, point.norm), self._ranks.guarded
        stop = self._callback is not None and _is_true(guarded("the callback", self._callback, iterate))
        accept = self._until is not None and math.isfinite(point.norm)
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
