"""The evaluations of one solve: their record, the best of them, and the user's view of them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..vectors.arrays import Vector, copy
from ..vectors.ranks import Ranks
from .result import Iterate
from .system import System

Callback = Callable[[Iterate], object]


@dataclass(eq=False, slots=True)
class Point:
    x: Vector
    f: Vector
    norm: float  # ‖f‖; NaN if x is not finite
    size: float  # ‖x‖


class BudgetSpentError(Exception):
    """A stopping test wanted an evaluation more than the budget, or the callback, allows."""


class History:
    """Every evaluation counts as an iteration, and is shown to the callback.

    Attributes:
        norms: ‖f‖ at each evaluation.
        best: The iterate with the smallest residual.
        borrowed: The iterate whose residual may be a buffer that the next evaluation overwrites.
        stopped, accepted: Whether the callback, or `until`, has returned True.
    """

    best: Point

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

    @property
    def spent(self) -> bool:
        return len(self.norms) > self._max_iterations

    @property
    def last_allowed(self) -> bool:
        """Whether the evaluation that is about to be recorded spends the budget."""
        return len(self.norms) == self._max_iterations

    def record(self, point: Point) -> None:
        self.norms.append(point.norm)
        if self._callback or self._until:
            self._ask(point)

    def probe(self, x: Vector, norm: Callable[[Vector], float]) -> Point:
        """Evaluate at a point that the method does not see."""
        if self.spent or self.stopped:
            raise BudgetSpentError
        if self.borrowed:
            self.borrowed.f, self.borrowed = copy(self.borrowed.f), None
        x, forgiven = self.system.inside(x), self.system.forgiven
        f = self.system(x, made_up=True)
        self.system.forgiven = forgiven
        probed = Point(x, copy(f), norm(f), norm(x))
        self.record(probed)
        return probed

    def _ask(self, point: Point) -> None:
        x, f = self.system.user_x(point.x, own=False), self.system.user_f(point.f, own=False)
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
