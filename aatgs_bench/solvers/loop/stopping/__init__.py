"""When a solve has converged, or can get no further. docs/stopping.md states the tests."""

from typing import NamedTuple

from ...step import Point
from ..course import Course
from ..history import History, Verdict
from ..result import Status
from .accuracy import RTOL
from .default import Default

__all__ = ["Default", "Given", "Tolerances"]


class Tolerances(NamedTuple):
    """What the user has asked for."""

    rtol: float | None
    atol: float | None
    norm: str  # "2" or "max"
    has_until: bool

    def test(self, history: History, course: Course) -> "Default | Given":
        is_given = self.rtol is not None or self.atol is not None or self.has_until
        return Given(history, self) if is_given else Default(history, course)


class Given:
    """‖f‖ ≤ rtol ‖f_0‖ + atol. With neither it passes nothing, and `until` decides."""

    def __init__(self, history: History, asked: Tolerances) -> None:
        self._space = history.space
        self._by_largest = asked.norm == "max"
        self._least = self._size(history.start)
        self._tolerance = -1.0
        if asked.rtol is not None or asked.atol is not None:
            self._tolerance = (RTOL if asked.rtol is None else asked.rtol) * self._least + (asked.atol or 0.0)

    def continued(self, course: Course) -> "Given":
        """The test for a run that goes on from where this one is."""
        return self

    def judge(self, point: Point) -> Verdict | None:
        size = self._size(point)
        self._least = min(self._least, size)
        return Verdict(Status.CONVERGED, point) if size <= self._tolerance else None

    def unmet(self, norm: float) -> str:
        """The condition that was not met, in words. `norm` is the least ‖f‖₂."""
        reached = f"The smallest {'max ' * self._by_largest}|f| was {self._least:.3g}"
        if self._tolerance < 0:
            return f"{reached}, and until never returned True."
        return f"{reached}, against a tolerance of {self._tolerance:.3g}."

    def _size(self, point: Point) -> float:
        if self._by_largest and point.norm == point.norm:
            return self._space.largest(point.f)
        return point.norm
