"""Did the last step make things much worse? Then a quarter of it is tried.

This is a backtracking line search on ‖f‖, which is not monotone. Its three tests are ours.
"""

import math
from collections import deque

from ..step import BACKTRACK, Point, Step
from ..window import Window

MAX_RISE = 100  # of ‖f‖ in one step
LEAP, RECENT_STEPS = 10, 5  # after a step this many times as long as the last few, ‖f‖ may not rise at all
MAX_UPHILL_RISE = 2  # nor by this factor, on a step against βf
SHARE, MAX_BACKTRACKS = 0.25, 20  # how much of a bad step is tried next, and how many times


class Backtracking:
    """Attributes:
    norm: ‖f‖ at the last point that was accepted.
    tries: How many times in a row it has shortened the step.
    """

    def __init__(self, window: Window, beta: float) -> None:
        self._window = window
        self._step_norms = deque([abs(beta) * window.f_norm], RECENT_STEPS)
        self.norm = window.f_norm
        self.tries = 0

    @property
    def exhausted(self) -> bool:
        return self.tries >= MAX_BACKTRACKS

    def rejects(self, expanded: bool) -> bool:
        """An `expanded` Picard step is meant to be long."""
        window = self._window
        if not (window.f_norm < math.inf and window.dx_norm < math.inf):
            return True
        if window.f_norm <= self.norm or self.exhausted:
            return False
        usual = min(self._step_norms) if self.tries else max(self._step_norms)
        return window.f_norm > MAX_RISE * self.norm or (window.dx_norm > LEAP * usual and not expanded)

    def went_uphill(self, point: Point, beta: float) -> bool:
        """If f is minus a gradient, the trapezoidal rule tells whether the step raised the energy."""
        window, engine = self._window, self._window.engine
        if window.f_norm <= MAX_UPHILL_RISE * self.norm or self.exhausted:
            return False
        return beta * window.space.cosine(point.f + engine.f_old, point.x - engine.x_old) < 0

    def accept(self) -> None:
        self.norm = self._window.f_norm
        self.tries = 0
        self._step_norms.append(self._window.dx_norm)

    def start_from_here(self) -> None:
        """The run has jumped to this point, so there is no step to judge."""
        self.norm = self._window.f_norm
        self.tries = 0

    def shortened(self, point: Point, beta: float) -> Step:
        window, engine = self._window, self._window.engine
        self.tries += 1
        bad = point.x - engine.x_old if window.dx_norm < math.inf else beta * engine.f_old
        return window.go(point.x, engine.x_old + SHARE * bad, BACKTRACK, restarts=True)
