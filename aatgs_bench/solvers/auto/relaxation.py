"""The β that `Auto` mixes with. Richardson's iteration is stable up to 2 / ‖J‖; the rest is ours."""

import math
from collections import deque

from ..methods.adaptive_beta import AdaptiveBeta
from ..window import Window

MAX_SLOPE, SLOPES = 2, 20  # β times the steepest of so many slopes is at most this
RAISED_SLOPE, MAX_GAIN = 8, 10  # a raised β grows to this over the steepest slope ever, but tenfold at most


class Relaxation:
    def __init__(self, window: Window) -> None:
        self._window = window
        self._steepest = 0.0
        self.forget()

    def forget(self) -> None:
        """The run goes on from somewhere else."""
        self._slopes = deque([0.0], SLOPES)
        self._adaptive: AdaptiveBeta | None = AdaptiveBeta(self._window)

    def beta(self, given: float, may_raise: bool) -> float:
        """On a linear, symmetric problem it is raised by the rule that keeps AATGS stable."""
        capped = self._capped(given, may_raise)
        if self._adaptive is None or not may_raise or self._adaptive.votes < 0:
            self._adaptive = None  # for good, since a β that jumps to and fro does harm
            return capped
        adapted = self._adaptive.beta(given)
        return max(adapted, capped, key=abs) if self._adaptive.votes else capped

    def note_step(self) -> None:
        if self._adaptive:
            self._adaptive.note_step()

    def _capped(self, beta: float, may_raise: bool) -> float:
        """β, brought to where the plain iteration is just stable in the directions that are left."""
        window = self._window
        slope = window.df_norm / window.dx_norm
        self._slopes.append(slope)
        if slope > self._steepest:
            self._steepest = slope
        if not may_raise and abs(beta) * self._steepest <= MAX_SLOPE:
            return beta
        gain = 1.0
        # Without restarts the Krylov space does not depend on β, and a large one only adds rounding errors.
        if may_raise and window.steps > max(SLOPES, window.age):
            gain = min(max(RAISED_SLOPE / (abs(beta) * self._steepest or math.inf), 1.0), MAX_GAIN)
        return beta / max(1 / gain, abs(beta) * max(self._slopes) / MAX_SLOPE)
