"""What keeps `Auto` on course for the fixed point that the plain iteration would reach.

A secant step heads for the nearest root, also one that repels. It then points against the plain step.
"""

import math

from ...vectors.arrays import Vector, copy, namespace
from ..window import Window

AGAINST = -0.1  # the cosine with the plain step below which a step is refused
CREST = 2  # a step that ends a run of pushes may be this many times as long as the last of them
# The guard gives up at this rise of ‖f‖, or after so many steps without a new best. The rise is vast because
# a start may be very near a root that repels, and leaving it looks like divergence until f bends.
RUNAWAY, STALL = 1e12, 250
SHRINK = 0.1  # what is left of a positive entry that a step would have made negative
LONGEST_PUSH = 500  # doublings


class Guard:
    """Puts a longer plain step in the place of one that points backward.

    Attributes:
        on: Whether it refuses steps.
        pushes: How many steps in a row it has replaced.
    """

    def __init__(self, window: Window, on: bool) -> None:
        self._window, self.on, self.pushes = window, on, 0
        self._first_norm, self._pace = window.f_norm, math.inf
        self._refuge: Vector = None  # the best x since it first refused a step
        self._refuge_norm, self._waited = math.inf, 0

    def note(self, x: Vector) -> None:
        """Follow the run through one more iterate."""
        norm = self._window.f_norm
        self._pace = norm if self._pace == math.inf else self._pace / 2 if norm <= self._pace / 2 else 0.0
        self._waited += 1
        if self._refuge is not None and norm < self._refuge_norm:
            self._shelter(x)

    def gives_up(self) -> Vector | None:
        """The point to return to, if the plain iteration seems to lead nowhere. The guard is then off."""
        if self._refuge is None:
            return None
        if self._window.f_norm <= RUNAWAY * self._first_norm and self._waited <= STALL:
            return None
        refuge, self._refuge, self.on, self.pushes = self._refuge, None, False, 0
        self._window.watch_signs = False
        return refuge

    def push(self, x: Vector, beta: float, x_next: Vector) -> float:
        """0 if the step to `x_next` may stand. Otherwise how many plain steps to take in its place."""
        window = self._window
        # While ‖f‖ has halved at every step, the secant model has earned its trust.
        racing = window.f_norm < self._first_norm and self._pace > 0
        # Just past the crest of ‖f‖ the slope is near 0, and a secant step may land anywhere.
        wild = self.pushes and window.stride > CREST * window.dx_norm
        alert = self.on and window.f_norm and not racing
        if not (alert and (wild or math.copysign(1, beta) * window.heading(x_next) < AGAINST)):
            self.pushes = 0
            return 0.0
        if self._refuge is None:
            self._shelter(x)
        length = min(2.0**self.pushes, window.stride / window.f_norm / (2 * abs(beta) or math.inf))
        self.pushes = min(self.pushes + 1, LONGEST_PUSH)
        return max(1.0, length)

    def positive(self, x: Vector, f: Vector, beta: float, x_next: Vector) -> Vector:
        """Keep x positive for as long as the plain steps do. Weights and densities have roots beyond 0."""
        window = self._window
        if not window.left_positive:
            return x_next
        xp, plain = namespace(x), x + beta * f
        if window.anywhere(plain <= 0):
            window.watch_signs = False
            return x_next
        return window.go(x, xp.where(x_next > 0, x_next, SHRINK * xp.minimum(x, plain)))

    def _shelter(self, x: Vector) -> None:
        self._refuge, self._refuge_norm, self._waited = copy(x), self._window.f_norm, 0
