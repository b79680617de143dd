"""Did the last step make things much worse? Then a quarter of it is tried.

This is a backtracking line search on ‖f‖, which is not monotone. Its tests are ours.
"""

import math
from collections import deque

from ..step import BACKTRACK, Point, Step
from ..window import Window

MAX_LEAP = 10  # after a step this many times as long as the recent ones, ‖f‖ may not rise at all
RECENT_STEPS = 5
MAX_UPHILL_RISE = 2  # of ‖f‖, on a step against βf
SHARE = 0.25  # of a bad step, that is tried next
MAX_TRIES = 20


class Backtracking:
    """Judges each step by the residual after it, and shortens one that has gone wrong.

    Attributes:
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
        return self.tries >= MAX_TRIES

    def rejects(self, expanded: bool) -> bool:
        """Tell whether the step left the domain, or leapt and gained nothing. An `expanded` one may leap."""
        window = self._window
        if not (window.f_norm < math.inf and window.dx_norm < math.inf):
            return True
        if window.f_norm <= self.norm or expanded or self.exhausted:
            return False
        usual = max(self._step_norms)
        if self.tries:
            usual = min(self._step_norms)
        return window.dx_norm > MAX_LEAP * usual

    def went_uphill(self, point: Point, beta: float) -> bool:
        """Tell by the trapezoidal rule whether the step raised the energy, if f is minus its gradient."""
        window = self._window
        if window.f_norm <= MAX_UPHILL_RISE * self.norm or self.exhausted:
            return False
        engine = window.engine
        return beta * window.space.cosine(point.f + engine.f_old, point.x - engine.x_old) < 0

    def accept(self) -> None:
        """Let the step stand."""
        self.norm = self._window.f_norm
        self.tries = 0
        self._step_norms.append(self._window.dx_norm)

    def start_from_here(self) -> None:
        """Learn that the run has jumped to this point, so that there is no step to judge."""
        self.norm = self._window.f_norm
        self.tries = 0

    def shortened(self, point: Point, beta: float) -> Step:
        """Return a shorter try of the step that led to this point."""
        window = self._window
        engine = window.engine
        self.tries += 1
        if window.dx_norm < math.inf:
            bad = point.x - engine.x_old
        else:
            bad = beta * engine.f_old
        return window.go(point.x, engine.x_old + SHARE * bad, BACKTRACK, restarts=True)
