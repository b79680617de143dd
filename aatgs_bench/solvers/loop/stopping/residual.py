"""Is ‖f‖ small, for a slope of f that has been seen near x?"""

import math
from enum import Enum, auto
from typing import NamedTuple

from ...step import Point
from ..course import Course
from ..history import History
from . import probes
from .accuracy import ROUNDING, RTOL, Accuracy
from .trail import FALL, Trail


class Residual(Enum):
    SMALL = auto()
    LARGE = auto()
    FLAT = auto()  # f does not change near x, so its size tells nothing
    RAN_AWAY = auto()  # and that is news, at an x that has grown


class _Probed(NamedTuple):
    """What the last probe of the slope found."""

    slope: float
    path: float  # where on the course
    flat_root: bool


_UNPROBED = _Probed(0.0, -math.inf, False)


class ResidualTest:
    def __init__(self, history: History, course: Course, accuracy: Accuracy, trail: Trail) -> None:
        self._history = history
        self._course = course
        self._accuracy = accuracy
        self._trail = trail
        self._is_map = history.system.is_map
        self._far = FALL * max(RTOL, ROUNDING * history.system.eps)  # a relative error that needs no look
        self._probed = _UNPROBED

    def may_pass(self, point: Point) -> bool:
        """Whether to look closer, which may cost a probe. The slope is guessed from afar, or from β."""
        norm, accuracy = point.norm, self._accuracy
        far = self._far * (accuracy.fixed_size or point.size)
        if self._is_map and norm > far:
            return False
        guess = 1.0 if self._is_map else 1 / abs(self._course.beta)
        if self._trail.empty:  # a warm start leaves no room for a fall, so it will need a probe anyway
            return norm <= FALL * accuracy.limit(point, guess)
        slope = self._trail.slope(norm)
        if self._probed.slope > slope and self._has_probed_near(point):
            slope = self._probed.slope
        if norm > far * slope and norm > far * guess:
            return False
        return norm <= accuracy.limit(point, slope) or norm <= accuracy.rounding(point, guess)

    def judge(self, point: Point) -> Residual:
        """By a slope that the iterates have shown near x, or else that a probe finds."""
        if self._is_exact(point):
            return Residual.SMALL
        accuracy, level = self._accuracy, self._accuracy.level(point)
        has_grown = self._trail.may_have_run_away(point.size, level)
        slope = 0.0 if has_grown else self._trail.slope(level, within=probes.NEAR * accuracy.size(point))
        if slope and point.norm <= accuracy.limit(point, slope):
            return Residual.SMALL

        is_new = not self._has_probed_near(point)
        if is_new:
            self._probed = self._probe(point, level)
        slope, _, flat_root = self._probed
        if not (slope or flat_root):
            return Residual.RAN_AWAY if has_grown and is_new else Residual.FLAT
        limit = accuracy.rounding(point) if flat_root else accuracy.limit(point, slope)
        return Residual.SMALL if point.norm <= limit else Residual.LARGE

    def _is_exact(self, point: Point) -> bool:
        """A start that is right to rounding, or 0 itself. Elsewhere f may be 0 only because x is vast."""
        if self._trail.empty:
            return point.norm <= self._accuracy.rounding(point)
        return point.norm == 0 == self._accuracy.size(point)

    def _probe(self, point: Point, level: float) -> _Probed:
        slope = probes.slope(self._history, point, level, self._accuracy.size(point))
        vanishes = not slope and point.norm <= self._accuracy.rounding(point)
        return _Probed(slope, self._course.path, vanishes and probes.flat_root(self._history, point, level))

    def _has_probed_near(self, point: Point) -> bool:
        return self._course.path - self._probed.path <= probes.NEAR * self._accuracy.size(point)
