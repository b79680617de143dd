"""What keeps `Auto` on course for the fixed point that the plain iteration would reach.

A secant step heads for the nearest root, also one that repels. It then points against the plain step.
"""

import math

from ...vectors.arrays import Vector, copy
from ..window import Window
from .checkpoint import DIVERGED

AGAINST = -0.1  # the cosine with the plain step below which a step is refused
CREST = 2  # a step that ends a run of pushes may be this many times as long as the last of them
ESCAPE = 4  # a rise of ‖f‖ by this factor, and above its start, shows that the run is leaving such a root
LONGEST_PUSH = 2.0**500  # plain steps


class Guard:
    """Puts a longer plain step, a push, in the place of a step that points backward.

    Attributes:
        on: Whether it refuses steps.
        pushes: How many steps in a row it has replaced.
        leaving: Whether plain steps have shown that the way is long. Pushes then keep the length they had.
        best: The x with the least ‖f‖ since it first refused a step, if it has.
    """

    def __init__(self, window: Window, on: bool) -> None:
        self._window, self.on, self.pushes = window, on, 0
        self._first_norm, self.leaving, self._length = window.f_norm, False, 1.0
        self.best: Vector = None
        self._best_norm = math.inf

    def note(self, x: Vector) -> bool:
        """Follow the run through one more iterate. Return whether the pushes have made it diverge."""
        norm = self._window.f_norm
        if self.best is None:
            return False
        if norm < self._best_norm:
            self.best, self._best_norm = copy(x), norm
        return norm > DIVERGED * self._first_norm

    def push(self, x: Vector, beta: float, x_next: Vector) -> float:
        """0 if the step to `x_next` may stand. Otherwise how many plain steps to take in its place."""
        window = self._window
        if not (self.on and window.f_norm) or not self._refuses(beta, x_next):
            self.pushes = 0
            return 0.0
        if self.best is None:
            self.best, self._best_norm = copy(x), window.f_norm
        self._length = min(2 * self._length, LONGEST_PUSH) if self.pushes or self.leaving else 1.0
        self.pushes += 1
        return max(1.0, min(self._length, window.stride / window.f_norm / (2 * abs(beta) or math.inf)))

    def reflected(self, plain: Vector, x_next: Vector, beta: float) -> Vector | None:
        """A better push, on the way out from a root that repels: the refused step, turned round.

        At full length it doubles the distance from that root. A long plain step would gain little there,
        since it stirs up the directions in which the map contracts fast.
        """
        window = self._window
        leaving = self.leaving or window.f_norm > max(self._first_norm, ESCAPE * self._best_norm)
        if not (leaving and self._length > 1 and self._points_backward(beta, x_next)):
            return None
        lead = (self._length - 1) * abs(beta) * window.f_norm
        return plain + min(lead / window.stride, 1.0) * (plain - x_next)

    def _refuses(self, beta: float, x_next: Vector) -> bool:
        window = self._window
        # Just past the crest of ‖f‖ the slope is near 0, and a secant step may land anywhere.
        if self.pushes and window.stride > CREST * window.dx_norm:
            return True
        return self._points_backward(beta, x_next)

    def _points_backward(self, beta: float, x_next: Vector) -> bool:
        return math.copysign(1, beta) * self._window.heading(x_next) < AGAINST
