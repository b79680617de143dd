"""Is ‖f‖ small, for a slope of f that has been seen near x?"""

import math
from enum import Enum, auto
from typing import NamedTuple

from ..step import Point, Probe
from . import probes
from .accuracy import ROUNDING, RTOL, Accuracy
from .slope import FALL, SlopeEstimate
from .state import IterationState


class Residual(Enum):
    SMALL = auto()
    LARGE = auto()
    FLAT = auto()  # f does not change near x, so its size tells nothing
    RUNAWAY = auto()  # and that is news, at an x that has grown


class _Probed(NamedTuple):
    """What the last probe of the slope found."""

    slope: float
    path: float  # where on the path
    flat_root: bool


_UNPROBED = _Probed(0.0, -math.inf, False)


class ResidualTest:
    def __init__(
        self, state: IterationState, probe: Probe, accuracy: Accuracy, slopes: SlopeEstimate
    ) -> None:
        self._state = state
        self._probe = probe
        self._accuracy = accuracy
        self._slopes = slopes
        self._is_map = state.is_map
        self._far = FALL * max(RTOL, ROUNDING * state.eps)  # a relative error that needs no look
        self._probed = _UNPROBED

    def may_pass(self, point: Point) -> bool:
        """Whether to look closer, which may cost a probe. The slope is guessed from afar, or from β."""
        norm, accuracy = point.residual_norm, self._accuracy
        far = self._far * (accuracy.fixed_size or point.x_norm)
        if self._is_map and norm > far:
            return False
        guess = 1.0 if self._is_map else 1 / abs(self._state.beta)
        if self._slopes.empty:  # a warm start leaves no room for a fall, so it will need a probe anyway
            return norm <= FALL * accuracy.limit(point, guess)
        slope = self._slopes.slope(norm)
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
        has_grown = self._slopes.may_have_run_away(point.x_norm, level)
        slope = 0.0 if has_grown else self._slopes.slope(level, within=probes.NEAR * accuracy.size(point))
        if slope and point.residual_norm <= accuracy.limit(point, slope):
            return Residual.SMALL

        is_new = not self._has_probed_near(point)
        if is_new:
            self._probed = self._measure(point, level)
        slope, _, flat_root = self._probed
        if not (slope or flat_root):
            return Residual.RUNAWAY if has_grown and is_new else Residual.FLAT
        limit = accuracy.rounding(point) if flat_root else accuracy.limit(point, slope)
        return Residual.SMALL if point.residual_norm <= limit else Residual.LARGE

    def _is_exact(self, point: Point) -> bool:
        """A start that is right to rounding, or 0 itself. Elsewhere f may be 0 only because x is vast."""
        if self._slopes.empty:
            return point.residual_norm <= self._accuracy.rounding(point)
        return point.residual_norm == 0 == self._accuracy.size(point)

    def _measure(self, point: Point, level: float) -> _Probed:
        slope = probes.slope(self._state, self._probe, point, level, self._accuracy.size(point))
        vanishes = not slope and point.residual_norm <= self._accuracy.rounding(point)
        return _Probed(
            slope, self._state.path, vanishes and probes.flat_root(self._state, self._probe, point, level)
        )

    def _has_probed_near(self, point: Point) -> bool:
        return self._state.path - self._probed.path <= probes.NEAR * self._accuracy.size(point)
