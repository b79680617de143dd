"""Is ‖f‖ small, for a slope of f that has been seen near x?"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from ..step import Point, Probe
from . import probes
from .accuracy import ROUNDING, RTOL, Accuracy
from .state import IterationState

FALL = 100  # the slope of f is taken over a fall of ‖f‖ by this factor
GAIN, STEPS_BEFORE_NOISE_TEST = 0.9, 25  # without a fall of ‖f‖ to this share; they double with each test


class SlopeEstimate:
    """Attributes:
    steepest: The greatest ‖Δf‖ / ‖Δx‖ that has been noted.
    """

    def __init__(self, state: IterationState) -> None:
        self._state = state
        self.steepest = 0.0
        self._halvings: list[tuple[float, int]] = []  # ‖f‖ and the steps, each time that ‖f‖ has halved
        self._seen: list[tuple[float, float]] = []  # ‖x‖ and ‖f‖ of each iterate
        self._to_halve = self._to_beat = math.inf
        self._waited = 0
        self._steps_allowed = STEPS_BEFORE_NOISE_TEST

    @property
    def empty(self) -> bool:
        return not self._halvings

    def note(self, point: Point, is_at_rounding: Callable[[Point], bool]) -> bool:
        """Take in an iterate. Return whether to look for a floor now, which is soon if it is at rounding."""
        norm, state = point.residual_norm, self._state
        self._seen.append((point.x_norm, norm))
        has_halved = norm < self._to_halve
        if (has_halved or not self.steepest) and state.step.step_norm > 0.0:
            self.steepest = max(self.steepest, state.window.df_norm / state.step.step_norm)
        if has_halved:
            self._halvings.append((norm, state.steps))
            self._to_halve = norm / 2
        if norm < self._to_beat:
            self._to_beat = GAIN * norm
            self._waited = 0
            self._steps_allowed = STEPS_BEFORE_NOISE_TEST
            return False
        self._waited += 1
        if self._waited < self._steps_allowed and not (self._waited == 1 and is_at_rounding(point)):
            return False
        self._steps_allowed *= 1 + (self._waited > 1)
        return True

    def slope(self, norm: float, within: float = math.inf) -> float:
        """The slope of the last fall of ‖f‖ by FALL to `norm`; 0 if there is none `within` this distance."""
        above = FALL * norm
        for height, steps in reversed(self._halvings):
            if height > above:
                distance = self._state.distance_since(steps) or math.inf
                return height / distance if distance <= within else 0.0
        return 0.0

    def expect_fall_from(self, norm: float) -> None:
        """The run has gone back up to this ‖f‖, and will come down again."""
        if norm > 4 * self._to_halve:
            self._to_halve = math.inf

    def forget_sizes(self) -> None:
        self._seen.clear()

    def may_have_run_away(self, size: float, norm: float) -> bool:
        """Whether x has doubled since ‖f‖ was last about this small. It may then just hide f in rounding."""
        half, near = size / 2, FALL**2 * norm
        return any(earlier < half and residual <= near for earlier, residual in self._seen)


class Residual(Enum):
    SMALL = auto()
    LARGE = auto()
    FLAT = auto()  # f does not change near x, so its size tells nothing
    RUNAWAY = auto()  # and that is news, at an x that has grown


class _Probed(NamedTuple):
    """What the last probe of the slope found."""

    slope: float
    steps: int  # of the run by then
    flat_root: bool


_UNPROBED = _Probed(0.0, -1, False)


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
            slope, self._state.steps, vanishes and probes.flat_root(self._state, self._probe, point, level)
        )

    def _has_probed_near(self, point: Point) -> bool:
        steps = self._probed.steps
        return steps >= 0 and self._state.distance_since(steps) <= probes.NEAR * self._accuracy.size(point)
