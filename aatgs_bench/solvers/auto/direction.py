"""The direction test: does the step head for an unstable root? Then an expanded Picard step takes its place.

A secant step heads for the nearest root, also one that the plain iteration would leave. It then points
against the plain step. The test is ours. To lengthen the plain step while that succeeds is the adaptive
over-relaxation of Salakhutdinov and Roweis (2003), Proc. 20th ICML.
"""

import math

from ..._types import Vector
from ..constraints.bounds import Constraints
from ..step import ACCELERATED, PLAIN, Point, Step
from ..vectors.arrays import copy
from ..window import Window
from .checkpoint import MAX_TOTAL_RISE

MIN_COSINE = -0.1  # between a step and the plain step
MAX_STEP_AFTER_EXPANSION = 2  # times the length of the last expansion
MIN_LEAVING_RISE = 4  # of ‖f‖, which shows that the run is leaving such a root if it also passes the start's
MAX_EXPANSION = 2.0**500  # plain steps
MAX_STALL = 20  # steps without a new least ‖f‖, after which a test on standby is enabled


class DirectionTest:
    """Replaces each step that points against the plain step with an expanded Picard step.

    If any root will do, the test is on standby, and is enabled only when the run gets nowhere.

    Attributes:
        expansions: How many steps in a row it has replaced.
        best: The x with the least ‖f‖ since it first refused a step, if it has.
        way_out_is_long: Whether plain steps have shown that the root is slow to leave.
            Expansions then keep their length from one to the next.
    """

    def __init__(self, window: Window, constraints: Constraints, on_standby: bool) -> None:
        self.on_standby = on_standby
        self.is_enabled = not on_standby
        self.expansions = 0
        self.way_out_is_long = False
        self.best: Vector = None
        self._best_norm = math.inf
        self._window = window
        self._constraints = constraints
        self._first_norm = window.f_norm
        self._least = window.f_norm
        self._stall = 0  # steps since ‖f‖ was least
        self._length = 1.0  # of the last expansion, in plain steps

    def has_stalled(self) -> bool:
        """Count an iterate while on standby, and tell whether ‖f‖ has long had no new least value."""
        self._stall += 1
        if self._window.f_norm < self._least:
            self._least = self._window.f_norm
            self._stall = 0
        return self._stall >= MAX_STALL

    def enable(self) -> None:
        """End the standby, and test every step from now on."""
        self.is_enabled = True
        self.on_standby = False

    def disable(self) -> Vector:
        """Test no more steps, and return the point that is nearest to the root that it has refused."""
        best = self.best
        self.best = None
        self.is_enabled = False
        self.on_standby = False
        self.expansions = 0
        return best

    def has_diverged(self, x: Vector) -> bool:
        """Note an iterate that follows a refused step, and tell whether ‖f‖ has risen beyond all hope."""
        norm = self._window.f_norm
        if norm < self._best_norm:
            self.best = copy(x)
            self._best_norm = norm
        return norm > MAX_TOTAL_RISE * self._first_norm

    def checked(self, point: Point, step: Step, beta: float) -> Step:
        """Return the step that the window has mixed if it passes, and otherwise an expanded Picard step."""
        window = self._window
        # Just past a peak of ‖f‖ the slope is near 0, and a secant step may land anywhere.
        too_long = self.expansions and step.step_norm > MAX_STEP_AFTER_EXPANSION * window.dx_norm
        backward = window.step_cosine(step.x) < MIN_COSINE
        if not (window.f_norm and (too_long or backward)):
            self.expansions = 0
            return step
        if self.best is None:
            self.best = copy(point.x)
            self._best_norm = window.f_norm
        if self.expansions or self.way_out_is_long:
            self._length = min(2 * self._length, MAX_EXPANSION)
        else:
            self._length = 1.0
        self.expansions += 1
        if backward and self._length > 1 and self._is_leaving():
            return window.go(point.x, self._reflected(point, step), ACCELERATED, restarts=True)
        half_refused = step.step_norm / window.f_norm / (2 * abs(window.beta) or math.inf)  # in plain steps
        length = max(1.0, min(self._length, half_refused))
        if length * window.beta == beta:
            return window.go(point.x, self._constraints.plain(point, beta), PLAIN, restarts=True)
        return window.go(point.x, point.x + (length * window.beta) * point.f, ACCELERATED, restarts=True)

    def _is_leaving(self) -> bool:
        """Tell whether the run is on its way out from a root that repels."""
        has_risen = self._window.f_norm > max(self._first_norm, MIN_LEAVING_RISE * self._best_norm)
        return self.way_out_is_long or has_risen

    def _reflected(self, point: Point, refused: Step) -> Vector:
        """Return the refused step turned round. On the way out from a root, that is the better expansion.

        At full length it doubles the distance from that root. A long plain step would gain little there,
        since it stirs up the directions in which the map contracts fast.
        """
        window = self._window
        plain = point.x + window.beta * point.f
        lead = (self._length - 1) * abs(window.beta) * window.f_norm
        return plain + min(lead / refused.step_norm, 1.0) * (plain - refused.x)
