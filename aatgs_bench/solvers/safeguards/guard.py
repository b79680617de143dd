"""Does the step head for a root that repels? Then a longer plain step, a *push*, takes its place.

A secant step heads for the nearest root, also one that the plain iteration would leave. It then points
against the plain step.
"""

import math
from enum import Enum, auto

from ..methods.window import Window
from ..step import ACCELERATED, PLAIN, Point, Step
from ..vectors.arrays import Vector, copy
from .checkpoint import DIVERGED
from .limits import Limits

MIN_COSINE = -0.1  # with the plain step
MAX_SECANT_AFTER_PUSH = 2  # times the length of the last push
ESCAPE = 4  # a rise of ‖f‖ by this factor, and above its start, shows that the run is leaving such a root
MAX_PUSH = 2.0**500  # plain steps
LINEAR_RANGE = 1e-6  # of ‖x‖: over steps this short, f is linear
MAX_STALL = 20  # steps without a new least ‖f‖, after which a guard that is in reserve comes on


class Duty(Enum):
    ON = auto()
    RESERVE = auto()  # any root will do, unless the run gets nowhere
    OFF = auto()


ON, RESERVE, OFF = Duty


class Guard:
    """Attributes:
    pushes: How many steps in a row it has replaced.
    best: The x with the least ‖f‖ since it first refused a step, if it has.
    """

    def __init__(self, window: Window, limits: Limits, duty: Duty) -> None:
        self.duty = duty
        self.pushes = 0
        self.best: Vector = None
        self._best_norm = math.inf
        self._window = window
        self._limits = limits
        self._first_norm = self._least = window.f_norm
        self._stall = 0
        self._length = 1.0  # of the last push, in plain steps
        self._long_way = False

    def has_stalled(self) -> bool:
        """Follow the run through one more iterate, while in reserve."""
        self._stall += 1
        if self._window.f_norm < self._least:
            self._least = self._window.f_norm
            self._stall = 0
        return self._stall >= MAX_STALL

    def call_in(self) -> None:
        self.duty = ON

    def stand_down(self) -> Vector:
        """Returns the point from which the root that it has refused is nearest."""
        best = self.best
        self.best = None
        self.duty = OFF
        self.pushes = 0
        return best

    def expect_long_way(self, long_way: bool) -> None:
        """If plain steps have shown that the way out is long, pushes keep the length that they had."""
        self._long_way = long_way

    def has_diverged(self, x: Vector) -> bool:
        """Follow the run through one more iterate, once it has refused a step."""
        norm = self._window.f_norm
        if norm < self._best_norm:
            self.best = copy(x)
            self._best_norm = norm
        return norm > DIVERGED * self._first_norm

    def judged(self, point: Point, step: Step, beta: float) -> Step:
        """The step that the window has mixed, or a push."""
        window = self._window
        # Just past a peak of ‖f‖ the slope is near 0, and a secant step may land anywhere.
        wild = self.pushes and step.stride > MAX_SECANT_AFTER_PUSH * window.dx_norm
        backward = window.heading(step.x) < MIN_COSINE
        if not (window.f_norm and (wild or backward)):
            self.pushes = 0
            return step
        if self.best is None:
            self.best = copy(point.x)
            self._best_norm = window.f_norm
        self._length = min(2 * self._length, MAX_PUSH) if self.pushes or self._long_way else 1.0
        self.pushes += 1
        # The pairs have misled, unless the steps are so short that they still hold.
        restarts = step.restarts or abs(beta) * window.f_norm > LINEAR_RANGE * step.size
        if backward and self._length > 1 and self._is_leaving():
            return window.go(point.x, self._reflected(point, step), ACCELERATED, restarts)
        length = max(1.0, min(self._length, step.stride / window.f_norm / (2 * abs(window.beta) or math.inf)))
        if length * window.beta == beta:
            return window.go(point.x, self._limits.plain(point, beta), PLAIN, restarts)
        return window.go(point.x, point.x + (length * window.beta) * point.f, ACCELERATED, restarts)

    def _is_leaving(self) -> bool:
        return self._long_way or self._window.f_norm > max(self._first_norm, ESCAPE * self._best_norm)

    def _reflected(self, point: Point, refused: Step) -> Vector:
        """A better push, on the way out from a root that repels: the refused step, turned round.

        At full length it doubles the distance from that root. A long plain step would gain little there,
        since it stirs up the directions in which the map contracts fast.
        """
        window = self._window
        plain = point.x + window.beta * point.f
        lead = (self._length - 1) * abs(window.beta) * window.f_norm
        return plain + min(lead / refused.stride, 1.0) * (plain - refused.x)
