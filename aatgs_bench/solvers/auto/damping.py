"""Do the steps keep leaving the domain of g? Then they lead the plain step by less.

An answer may lie on the edge of the domain, as a density that tends to 0 does under a root. Extrapolation
then overshoots again and again, while the plain iteration stays inside. The rule is ours.
"""

from ..constraints.bounds import Constraints
from ..step import PLAIN, Point, Step
from ..window import Window

CUT = 0.5  # of the share, after each residual that is not finite
RECOVERY = 1.05  # of the share, in each step
MIN_SHARE = 0.01  # below which the step is a plain one


class Damping:
    """Keeps a share of an accelerated step's lead over the plain step. At first that is all of it."""

    def __init__(self, window: Window, constraints: Constraints) -> None:
        self._window = window
        self._constraints = constraints
        self._share = 1.0

    def note_overshoot(self) -> None:
        """Learn that a step has left the domain."""
        self._share *= CUT

    def stop_leading(self) -> bool:
        """Take only plain steps from now on. Return whether that is a change."""
        was_leading = self._share > 0
        self._share = 0.0
        return was_leading

    def damped(self, point: Point, step: Step, beta: float) -> Step:
        """Return the step, or a shorter one."""
        if self._share >= 1:
            return step
        self._share = min(RECOVERY * self._share, 1.0)
        plain = self._constraints.plain(point, beta)
        if self._share < MIN_SHARE:
            return self._window.go(point.x, plain, PLAIN, restarts=True)
        return self._window.go(point.x, plain + self._share * (step.x - plain), step.kind, step.restarts)
