"""The β that `Auto` mixes with. Richardson's iteration is stable up to 2 / ‖J‖; the rest is ours."""

import math
from collections import deque

from ..methods.adaptive_beta import AdaptiveBeta
from ..window import Window

SLOPES_REMEMBERED = 20
MAX_SLOPE = 2  # β times the steepest of those is at most this
RAISED_SLOPE = 8  # a raised β grows to this over the steepest slope ever
MAX_GAIN = 10  # but by no more than this factor


class Relaxation:
    """The choice of β in one run of `Auto`, from the slopes ‖Δf‖ / ‖Δx‖ of its steps."""

    def __init__(self, window: Window) -> None:
        self._window = window
        self._steepest = 0.0
        self.forget()

    @property
    def looks_linear(self) -> bool:
        """Whether the latest steps fit a linear, symmetric problem. Three pairs are enough to tell."""
        return self._adaptive is not None and self._adaptive.votes > 0

    def forget(self) -> None:
        """Drop the recent slopes, as the run goes on from somewhere else."""
        self._slopes = deque([0.0], SLOPES_REMEMBERED)
        self._adaptive: AdaptiveBeta | None = AdaptiveBeta(self._window)

    def beta(self, given: float, may_raise: bool) -> float:
        """Return this step's β. On a linear, symmetric problem the rule that keeps AATGS stable raises it."""
        capped = self._capped(given, may_raise)
        if self._adaptive is None or not may_raise or self._adaptive.votes < 0:
            self._adaptive = None  # for good, since a β that jumps to and fro does harm
            return capped
        adapted = self._adaptive.beta(given)
        if self._adaptive.votes:
            return max(adapted, capped, key=abs)
        return capped

    def note_step(self) -> None:
        """Take note of the step that the window has just mixed."""
        if self._adaptive:
            self._adaptive.note_step()

    def _capped(self, beta: float, may_raise: bool) -> float:
        """Return β, brought to where the plain iteration is just stable in the directions that are left."""
        window = self._window
        slope = window.df_norm / window.dx_norm
        self._slopes.append(slope)
        if slope > self._steepest:
            self._steepest = slope
        if not may_raise and abs(beta) * self._steepest <= MAX_SLOPE:
            return beta
        gain = 1.0
        # Without restarts the Krylov space does not depend on β, and a large one only adds rounding errors.
        if may_raise and window.steps > max(SLOPES_REMEMBERED, window.age):
            gain = min(max(RAISED_SLOPE / (abs(beta) * self._steepest or math.inf), 1.0), MAX_GAIN)
        return beta / max(1 / gain, abs(beta) * max(self._slopes) / MAX_SLOPE)
