"""The slope of f, as the iterates of a run have shown it."""

import math
from collections.abc import Callable

from ..step import Point
from .state import IterationState

MIN_FALL = 100  # a slope is taken over a fall of ‖f‖ by this factor
MIN_GAIN = 0.9  # ‖f‖ has paused if it does not fall to this share
MAX_PAUSE = 25  # steps of a pause before the first test for noise. They double with each test


class SlopeEstimate:
    """Keeps a few numbers of each iterate.

    Attributes:
        steepest: The greatest ‖Δf‖ / ‖Δx‖ that has been noted.
        halvings: ‖f‖ and the number of steps, each time that ‖f‖ has halved.
    """

    def __init__(self, state: IterationState) -> None:
        self.steepest = 0.0
        self.halvings: list[tuple[float, int]] = []
        self._trajectory = state.trajectory
        self._window = state.window
        self._seen: list[tuple[float, float]] = []  # ‖x‖ and ‖f‖ of each iterate
        self._to_halve = math.inf
        self._to_beat = math.inf
        self._pause = 0
        self._max_pause = MAX_PAUSE

    def note(self, point: Point, is_at_rounding: Callable[[Point], bool]) -> bool:
        """Take in an iterate. Return whether to look for a floor now, which is soon if it is at rounding."""
        norm = point.residual_norm
        step_norm = self._trajectory.step.step_norm
        self._seen.append((point.x_norm, norm))
        has_halved = norm < self._to_halve
        if (has_halved or not self.steepest) and step_norm > 0.0:
            self.steepest = max(self.steepest, self._window.df_norm / step_norm)
        if has_halved:
            self.halvings.append((norm, self._trajectory.steps))
            self._to_halve = norm / 2
        if norm < self._to_beat:
            self._to_beat = MIN_GAIN * norm
            self._pause = 0
            self._max_pause = MAX_PAUSE
            return False
        self._pause += 1
        if self._pause >= self._max_pause:
            self._max_pause *= 2
            return True
        return self._pause == 1 and is_at_rounding(point)

    def slope(self, norm: float, within: float = math.inf) -> float:
        """Return the slope of the last fall of ‖f‖ to `norm`, or 0 if none was `within` this distance."""
        above = MIN_FALL * norm
        for height, steps in reversed(self.halvings):
            if height > above:
                distance = self._trajectory.distance_since(steps) or math.inf
                if distance <= within:
                    return height / distance
                break
        return 0.0

    def expect_fall_from(self, norm: float) -> None:
        """Learn that the run has gone back up to this ‖f‖, and will come down again."""
        if norm > 4 * self._to_halve:
            self._to_halve = math.inf

    def forget_sizes(self) -> None:
        self._seen.clear()

    def may_have_run_away(self, size: float, norm: float) -> bool:
        """Tell whether x has doubled since ‖f‖ was last about this small. It may then hide f in rounding."""
        half = size / 2
        near = MIN_FALL**2 * norm
        return any(earlier < half and residual <= near for earlier, residual in self._seen)
