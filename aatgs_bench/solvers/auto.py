"""AATGS that needs no tuning. This method is ours, not the paper's; docs/auto.md has the evidence."""

import math
from collections import deque

import numpy as np

from .accelerator import Accelerator, Beta
from .arrays import Array
from .monitors import ErrorGrowth
from .reductions import Communicator
from .window import Window

WINDOW = 5
GROWTH = 300  # errors amplified by more than this call for a restart,
LEAK = 0.02  # if Δf also overlaps this much with pairs that a three-term recurrence would not need,
GAIN, PATIENCE = 1.1, 20  # once ‖f‖ has fallen by GAIN since the last restart, or after PATIENCE steps
CANCELLATION = 1000  # a Δf this much longer than its new part calls for a restart regardless
STABLE = 2  # the plain iteration diverges where β times the slope of f exceeds this
SLOPES = 20  # for how many steps a steep slope holds β down
BLOW_UP = 100  # a step that multiplies ‖f‖ by more than this is taken back,
LEAP = 2  # and so is one that raises ‖f‖ at all and is this much longer than any in the last WINDOW
RETREAT = 0.25  # how much of such a step is tried next
RETREATS = 20  # in a row, at most


class Auto(Accelerator):
    """AATGS with a window of 5, a restart test without units, and a safeguard. The default method.

    It restarts when Gram-Schmidt has amplified errors and the short recurrence of a symmetric problem
    does not hold. It holds β down to where the plain iteration is stable. And it takes back a step that
    makes things much worse, or ends where f is not finite, and tries a quarter of it.

    Args:
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
    """

    name = "auto"

    def __init__(self, beta: Beta = 1.0, *, comm: Communicator | None = None) -> None:
        super().__init__(beta, comm)

    @property
    def recovers(self) -> bool:
        return self._iteration > 0 and self._retreats < RETREATS

    def _start(self, x: Array, f: Array, beta: float) -> Array:
        self._window, self._growth = Window(WINDOW, x, self.comm), ErrorGrowth()
        x_next = self._window.plain_step(x, f, beta)
        self._accepted_norm, self._retreats = self._window.f_norm, 0
        self._slopes: deque[float] = deque(maxlen=SLOPES)
        self._strides = deque([abs(beta) * self._accepted_norm], WINDOW)
        return x_next

    def _advance(self, x: Array, f: Array, beta: float) -> Array:
        window = self._window
        window.project(x, f)
        if self._went_wrong(window):
            return self._retreat(x)
        self._accepted_norm, self._retreats = window.f_norm, 0
        self._strides.append(window.dx_norm)
        if not (window.informative(x, beta) and window.dx_norm):
            return window.plain_step(x, f, beta)

        self._slopes.append(window.df_norm / window.dx_norm)
        beta /= max(1.0, abs(beta) * max(self._slopes) / STABLE)
        if not window.orthogonalise(f):
            window.keep_only_new(f)
            self.restarted = True
        unreliable = self._unreliable(window)
        x_next = window.mix(x, f, beta)
        if unreliable:
            window.clear()
            self.restarted = True
        return x_next

    def _unreliable(self, window: Window) -> bool:
        # With ‖Δf‖ in place of the paper's C ‖Δx‖∞, the bound is relative to the unit vector q_j.
        growth = self._growth.update(window, window.df_norm)[-1]
        if window.count == 0:
            self._cycle = self._iteration, window.f_norm
        if growth <= GROWTH:
            return False
        if window.df_norm > CANCELLATION * window.s_jj:
            return True
        began, norm_then = self._cycle
        due = norm_then > GAIN * window.f_norm or self._iteration - began + 1 >= PATIENCE
        return due and math.hypot(*map(abs, window.s[:-2].tolist())) > LEAK * window.s_jj

    def _went_wrong(self, window: Window) -> bool:
        if not math.isfinite(window.f_norm):
            return True
        if window.f_norm <= self._accepted_norm or self._retreats >= RETREATS:
            return False
        usual = min(self._strides) if self._retreats else max(self._strides)
        return window.f_norm > BLOW_UP * self._accepted_norm or window.dx_norm > LEAP * usual

    def _retreat(self, x: Array) -> Array:
        self._window.clear()
        self._retreats += 1
        self.restarted = True
        x_accepted = self._window.previous[0]
        with np.errstate(over="ignore", invalid="ignore"):
            return x_accepted + RETREAT * (x - x_accepted)
