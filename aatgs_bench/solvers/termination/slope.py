"""What the iterates so far show about f, at no cost."""

import math

from ..step import Point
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
        self._halvings: list[tuple[float, float]] = []  # ‖f‖ and the path, each time that ‖f‖ has halved
        self._seen: list[tuple[float, float]] = []  # ‖x‖ and ‖f‖ of each iterate
        self._to_halve = self._to_beat = math.inf
        self._waited = 0
        self._steps_allowed = STEPS_BEFORE_NOISE_TEST

    @property
    def empty(self) -> bool:
        return not self._halvings

    def note(self, point: Point) -> bool:
        """Take in an iterate. Return whether it is time to look for a floor."""
        norm, state = point.residual_norm, self._state
        self._seen.append((point.x_norm, norm))
        has_halved = norm < self._to_halve
        if (has_halved or not self.steepest) and state.step.step_norm > 0.0:
            self.steepest = max(self.steepest, state.window.df_norm / state.step.step_norm)
        if has_halved:
            self._halvings.append((norm, state.path))
            self._to_halve = norm / 2
        if norm < self._to_beat:
            self._to_beat = GAIN * norm
            self._waited = 0
            self._steps_allowed = STEPS_BEFORE_NOISE_TEST
            return False
        self._waited += 1
        if self._waited < self._steps_allowed:
            return False
        self._steps_allowed *= 2
        return True

    def slope(self, norm: float, within: float = math.inf) -> float:
        """The slope of the last fall of ‖f‖ by FALL to `norm`; 0 if there is none `within` this distance."""
        above = FALL * norm
        for height, path in reversed(self._halvings):
            if height > above:
                # The path is rounded, and that must not pass for a short distance.
                distance = self._state.path - path + math.ulp(self._state.path)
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
