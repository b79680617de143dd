"""AATGS that needs no tuning. This method is ours, not the paper's; docs/auto.md has the evidence."""

import math
from typing import Any

import numpy as np

from ..jit import shared, step_logic
from . import passes
from .accelerator import Accelerator, Beta
from .arrays import Array, record
from .monitors import error_bound
from .reductions import Communicator
from .window import Window, new_window, run

WINDOW = 5
GROWTH = 300  # errors amplified by more than this call for a restart: at once if one step did it, and else
LEAK = 0.02  # if Δf also overlaps this much with pairs that a three-term recurrence would not need,
GAIN, PATIENCE = 1.1, 20  # once ‖f‖ has fallen by GAIN since the last restart, or after PATIENCE steps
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
        return self._iteration > 0 and self._past[0].retreats < RETREATS

    def _start(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        self._window = new_window(WINDOW, x, self.comm)
        self._window.plain_step(x, f, beta, x_next)
        f_norm = float(self._window.now.f_norm)
        self._past = record(
            steps=0,  # that were accepted
            f_norm=f_norm,  # after the last of them
            retreats=0,  # since then
            age=0,  # steps since the last restart
            f_norm_at_restart=f_norm,
        )
        self._slopes, self._strides = np.zeros(SLOPES), np.full(WINDOW, abs(beta) * f_norm)

    def _advance(self, x: Array, f: Array, beta: float, x_next: Array) -> bool:
        return run(_step, self._window, self._past, self._slopes, self._strides, x, f, beta, x_next)


@step_logic
def _step(
    window: Window,
    past_record: Array,
    slopes: Array,
    strides: Array,
    x: Array,
    f: Array,
    beta: float,
    x_next: Array,
) -> bool:
    now, past = window.now, past_record[0]
    window.project(x, f)
    if _went_wrong(now, past, strides):
        past.retreats += 1
        window.clear()
        passes.between(window.n, window.U[window.row(0)], x, RETREAT, x_next)
        return True
    past.steps, past.f_norm, past.retreats = past.steps + 1, now.f_norm, 0
    strides[past.steps % WINDOW] = now.dx_norm
    if not (window.informative(x, beta) and now.dx_norm > 0):
        window.plain_step(x, f, beta, x_next)
        return False

    slopes[past.steps % SLOPES] = now.df_norm / now.dx_norm
    beta /= max(1.0, abs(beta) * max(slopes) / STABLE)
    dependent = not window.orthogonalise(f)
    if dependent:
        window.keep_only_new(f)
    unreliable = _unreliable(window, past)
    window.mix(x, f, beta, x_next)
    if unreliable:
        window.clear()
    return bool(dependent or unreliable)


@shared
def _went_wrong(now: Any, past: Any, strides: Array) -> bool:
    if not math.isfinite(now.f_norm):
        return True
    if now.f_norm <= past.f_norm or past.retreats >= RETREATS:
        return False
    usual = min(strides) if past.retreats else max(strides)
    return now.f_norm > BLOW_UP * past.f_norm or now.dx_norm > LEAP * usual


@shared
def _unreliable(window: Window, past: Any) -> bool:
    now, s = window.now, window.s
    if now.pairs == 0:
        past.age, past.f_norm_at_restart = 0, now.f_norm
    past.age += 1
    # With ‖Δf‖ in place of the paper's C ‖Δx‖∞, the bound is relative to the unit vector q_j.
    if error_bound(window, now.df_norm) <= GROWTH:
        return False
    if now.df_norm > GROWTH * now.s_jj:
        return True
    leak = 0.0
    for i in range(s.size - 2):
        leak += (abs(s[i]) / now.s_jj) ** 2
    return leak > LEAK**2 and (past.f_norm_at_restart > GAIN * now.f_norm or past.age >= PATIENCE)
