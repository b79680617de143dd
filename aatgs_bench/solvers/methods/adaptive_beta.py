"""A β that keeps the short recurrence of AATGS stable. The rule is ours; docs/aatgs.md explains it.

Rounding errors stay small while 1/β lies among the eigenvalues. On a linear problem f_{j+1} = (I - βA) r,
with r = f_j - Qθ, so each step measures the slope ‖Ar‖ / ‖r‖, which lies among them or in a gap.
"""

import math
from collections import deque
from operator import add

from ..._types import Numbers
from ..window import Window

SLOPES, FEWEST_SLOPES = 20, 5  # that are remembered, and that a nonlinear problem must have shown
MAX_SLOPE = 64  # β times the steepest secant. A longer step loses more digits than it saves
MAX_VOTES = 10
STAGNANT = 1e-3  # a skew Jacobian has a short recurrence too, but ‖θ‖ / ‖f‖ is below this at every other step
LINEAR = 8  # times √ε: the share of θ outside its last two entries, which symmetry and linearity make 0


class AdaptiveBeta:
    """It uses only inner products that the window has taken anyway.

    Attributes:
        votes: Of the latest steps, those that looked linear and symmetric less those that did not.
    """

    def __init__(self, window: Window) -> None:
        self._window = window
        self._slopes = deque[float](maxlen=SLOPES)
        self._steepest = 0.0
        self.votes = 0
        self._theta: Numbers = []
        self._step, self._plain_norm = -1, 0.0  # the last step that mixed, and its ‖βr‖

    def beta(self, given: float) -> float:
        """For the step that is under way, with the sign of the `given` one."""
        self._measure_slope()
        slopes = self._slopes
        if self.votes > 0 and slopes:  # this is below any gap, but too long a step for a nonlinear f
            return math.copysign(min(2 / min(slopes), MAX_SLOPE / self._steepest), given)
        if len(slopes) < FEWEST_SLOPES:
            return math.copysign(max(abs(given), 0.5 / (self._steepest or math.inf)), given)
        return math.copysign(1 / sorted(slopes)[len(slopes) // 2], given)

    def note_step(self) -> None:
        """The window has just mixed."""
        window, theta = self._window, self._window.theta
        explained, limit = window.space.length(*theta), window.space.root_eps
        left = 1 - (explained / window.f_norm) ** 2 if window.f_norm else 0.0
        if left > limit:  # or else ‖r‖ is lost in cancellation
            self._theta, self._step = theta, window.steps
            self._plain_norm = abs(window.beta) * window.f_norm * math.sqrt(left)
        if explained < STAGNANT * window.f_norm:
            self.votes = max(self.votes - 2, -MAX_VOTES)
        elif len(theta) > 2:
            vote = 1 if window.space.length(*theta[:-2]) < LINEAR * limit * explained else -1
            self.votes += vote if vote * self.votes < MAX_VOTES else 0

    def _measure_slope(self) -> None:
        """βAr = -(Δf + Qθ). Curvature can make that seem steep, so no slope counts for more than a secant."""
        window, s = self._window, self._window.s
        if window.step_norm and window.df_norm > self._steepest * window.step_norm:
            self._steepest = window.df_norm / window.step_norm
        if window.steps == 1 and self._steepest:  # r was f
            self._slopes.append(self._steepest)
        elif s and self._step == window.steps - 1 and self._plain_norm:
            change = window.space.length(window.s_jj, *map(add, s, self._theta[-len(s) :]))
            if slope := min(change / self._plain_norm, self._steepest):
                self._slopes.append(slope)
