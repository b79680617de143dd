"""Is ‖f‖ small, for a slope of f that has been seen near x?"""

from enum import Enum, auto
from typing import NamedTuple

from ..step import Point
from . import probes
from .accuracy import EVALUATION_ERROR, RTOL, Accuracy
from .slopes import MIN_FALL, SlopeEstimate
from .state import IterationState


class Residual(Enum):
    """What the size of a residual tells."""

    FAR = auto()  # it is too large to be worth a closer look
    LARGE = auto()
    SMALL = auto()
    FLAT = auto()  # f does not change near x, so its size tells nothing
    RUNAWAY = auto()  # and that is news, at an x that has grown


class _Probed(NamedTuple):
    """What the last probe of the slope found, and after how many steps of the run."""

    slope: float
    steps: int
    is_flat_root: bool


class ResidualTest:
    """Holds ‖f‖ against a slope that the iterates have shown near x, or else that a probe finds."""

    def __init__(self, state: IterationState, accuracy: Accuracy, slopes: SlopeEstimate) -> None:
        self._state = state
        self._accuracy = accuracy
        self._slopes = slopes
        self._is_map = state.is_map
        self._far = MIN_FALL * max(RTOL, EVALUATION_ERROR * state.eps)  # a relative error that needs no look
        self._probed = _Probed(0.0, -1, False)

    def judge(self, point: Point) -> Residual:
        accuracy = self._accuracy
        far = self._far * (accuracy.fixed_size or point.x_norm)
        if (self._is_map and point.residual_norm > far) or not self._may_pass(point, far):
            return Residual.FAR
        if self._is_exact(point):
            return Residual.SMALL
        level = accuracy.level(point)
        has_grown = self._slopes.may_have_run_away(point.x_norm, level)
        if not has_grown:
            slope = self._slopes.slope(level, within=probes.NEAR * accuracy.size(point))
            if slope and point.residual_norm <= accuracy.limit(point, slope):
                return Residual.SMALL

        is_new = not self._has_probed_near(point)
        if is_new:
            self._probed = self._measure(point, level)
        if self._probed.is_flat_root:
            limit = accuracy.rounding(point)
        elif self._probed.slope:
            limit = accuracy.limit(point, self._probed.slope)
        elif has_grown and is_new:
            return Residual.RUNAWAY
        else:
            return Residual.FLAT
        if point.residual_norm <= limit:
            return Residual.SMALL
        return Residual.LARGE

    def _may_pass(self, point: Point, far: float) -> bool:
        """Tell whether to look closer, which may cost a probe. The slope is guessed from afar, or from β."""
        accuracy = self._accuracy
        norm = point.residual_norm
        guess = 1.0
        if not self._is_map:
            guess = 1 / abs(self._state.trajectory.beta)
        if not self._slopes.halvings:  # a warm start leaves no room for a fall, so it needs a probe anyway
            return norm <= MIN_FALL * accuracy.limit(point, guess)
        slope = self._slopes.slope(norm)
        if self._probed.slope > slope and self._has_probed_near(point):
            slope = self._probed.slope
        if norm > far * slope and norm > far * guess:
            return False
        return norm <= accuracy.limit(point, slope) or norm <= accuracy.rounding(point, guess)

    def _is_exact(self, point: Point) -> bool:
        """Tell whether this is a start that is right to rounding, the end of the user's own loop, or 0.

        Elsewhere f may be 0 only because an extrapolation has made x vast.
        """
        if not self._slopes.halvings:
            return point.residual_norm <= self._accuracy.rounding(point)
        if point.residual_norm:
            return False
        return (self._is_map and self._state.trajectory.is_plain) or not self._accuracy.size(point)

    def _measure(self, point: Point, level: float) -> _Probed:
        state = self._state
        slope = probes.slope(state, point, level, self._accuracy.size(point))
        vanishes = not slope and point.residual_norm <= self._accuracy.rounding(point)
        return _Probed(slope, state.trajectory.steps, vanishes and probes.flat_root(state, point, level))

    def _has_probed_near(self, point: Point) -> bool:
        if self._probed.steps < 0:
            return False
        distance = self._state.trajectory.distance_since(self._probed.steps)
        return distance <= probes.NEAR * self._accuracy.size(point)
