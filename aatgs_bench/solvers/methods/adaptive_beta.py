"""A β that keeps the short recurrence of AATGS stable. The rule is ours; docs/method.md explains it.

Rounding errors stay small while 1/β lies among the eigenvalues. On a linear problem f_{j+1} = (I - βA) r,
with r = f_j - Qθ, so each step measures the slope ‖Ar‖ / ‖r‖, which lies among them or in a gap.
"""

import math
from collections import deque
from operator import add

from ..._types import Numbers
from ..window import Window

SLOPES_REMEMBERED = 20
MIN_SLOPES = 5  # that a nonlinear problem must have shown before their median is used
MAX_SLOPE = 64  # β times the steepest secant. A longer step loses more digits than it saves
MAX_VOTES = 10
# A skew Jacobian has a short recurrence too, but there ‖θ‖ / ‖f‖ is below this at every other step.
MIN_EXPLAINED = 1e-3
# In units of √ε: the share of θ outside its last two entries, which symmetry and linearity make 0.
MAX_LINEAR_TAIL = 8


class AdaptiveBeta:
    """The choice of β in one run. It uses only inner products that the window has taken anyway.

    Attributes:
        votes: Of the latest steps, those that looked linear and symmetric less those that did not.
    """

    def __init__(self, window: Window) -> None:
        self.votes = 0
        self._window = window
        self._slopes = deque[float](maxlen=SLOPES_REMEMBERED)
        self._steepest = 0.0
        self._step = -1  # the last step that mixed, with its θ and ‖βr‖
        self._theta: Numbers = []
        self._plain_norm = 0.0

    @property
    def trusts_recurrence(self) -> bool:
        """Whether the window is deep enough to test the three-term recurrence, and has not refuted it."""
        return self.votes >= 0 and self._window.depth > 2

    def beta(self, given: float) -> float:
        """Return β for the step that is under way, with the sign of the `given` one."""
        self._measure_slope()
        slopes = self._slopes
        if self.votes > 0 and slopes:  # this is below any gap, but too long a step for a nonlinear f
            size = min(2 / min(slopes), MAX_SLOPE / self._steepest)
        elif len(slopes) < MIN_SLOPES:
            size = max(abs(given), 0.5 / (self._steepest or math.inf))
        else:
            size = 1 / sorted(slopes)[len(slopes) // 2]
        return math.copysign(size, given)

    def note_step(self) -> None:
        """Take note of the step that the window has just mixed, and cast its vote."""
        window = self._window
        space = window.space
        theta = window.theta
        explained = space.length(*theta)
        if window.f_norm:
            left = 1 - (explained / window.f_norm) ** 2
            if left > space.root_eps:  # or else ‖r‖ is lost in cancellation
                self._step = window.steps
                self._theta = theta
                self._plain_norm = abs(window.beta) * window.f_norm * math.sqrt(left)

        if explained < MIN_EXPLAINED * window.f_norm:
            self.votes = max(self.votes - 2, -MAX_VOTES)
        elif len(theta) > 2:
            if space.length(*theta[:-2]) < MAX_LINEAR_TAIL * space.root_eps * explained:
                self.votes = min(self.votes + 1, MAX_VOTES)
            else:
                self.votes = max(self.votes - 1, -MAX_VOTES)

    def _measure_slope(self) -> None:
        """Use βAr = -(Δf + Qθ). Curvature can make that seem steep, so the steepest secant caps it."""
        window = self._window
        s = window.s
        if window.step_norm and window.df_norm > self._steepest * window.step_norm:
            self._steepest = window.df_norm / window.step_norm
        if window.steps == 1 and self._steepest:  # r was f
            self._slopes.append(self._steepest)
        elif s and self._step == window.steps - 1 and self._plain_norm:
            change = window.space.length(window.s_jj, *map(add, s, self._theta[-len(s) :]))
            if slope := min(change / self._plain_norm, self._steepest):
                self._slopes.append(slope)
