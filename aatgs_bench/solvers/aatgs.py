"""Anderson acceleration with truncated Gram-Schmidt: Algorithms 2.1 and 3.1 of the paper."""

import math
from typing import Literal

from . import checks
from .accelerator import Accelerator, Beta
from .arrays import Array
from .monitors import MONITORS, ErrorGrowth
from .reductions import Communicator
from .window import Window


class AATGS(Accelerator):
    """Anderson acceleration with truncated Gram-Schmidt, AATGS[m,d].

    Each Δf is orthonormalised against the m - 1 vectors before it, to give q_j, and the same
    combination of the Δx gives u_j. Then

        x_{j+1} = (x_j - Uθ) + β (f_j - Qθ),    θ = Qᴴ f_j.

    On a symmetric linear problem m = 3 gives the iterates of full depth, so it suits Jacobians that are
    nearly symmetric. It restarts when a bound w on the rounding error in U exceeds η.

    Args:
        m: The window size; None for full depth.
        d: Also restart d steps after the previous restart; None for never.
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        eta: The restart threshold, in units of x / f; inf turns the automatic restart off.
        C: The constant in the bound w.
        monitor: "latest" compares w_j with η; "window" compares the 2-norm of the window's w_i.
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
    """

    name = "AATGS"

    def __init__(
        self,
        m: int | None = 3,
        d: int | None = None,
        beta: Beta = 1.0,
        eta: float = 1e3,
        C: float = 1.0,
        monitor: Literal["latest", "window"] = "latest",
        *,
        comm: Communicator | None = None,
    ) -> None:
        self.m, self.d = checks.length("m", m), checks.length("d", d)
        self.eta, self.C = checks.threshold("eta", eta), checks.positive("C", C)
        self.monitor = str(monitor).lower()
        if self.monitor not in MONITORS:
            raise checks.ParameterError("monitor", " or ".join(map(repr, MONITORS)), monitor)
        super().__init__(beta, comm)

    def _start(self, x: Array, f: Array, beta: float) -> Array:
        self._window = Window(min(self.m or math.inf, self.d or math.inf), x, self.comm)
        self._growth = ErrorGrowth()
        self._last_restart = 0
        return self._window.plain_step(x, f, beta)  # line 2

    def _advance(self, x: Array, f: Array, beta: float) -> Array:
        window = self._window
        window.project(x, f)  # s_ij and θ_i, lines 7 and 14
        if window.informative(x, beta):
            if not window.orthogonalise(f):  # lines 9 and 11
                window.keep_only_new(f)  # line 12 would divide by zero
                self._mark_restart()
            w = self._growth.update(window, self.C * window.dx_max)  # Algorithm 3.1, line 6
            unstable = MONITORS[self.monitor](w) > self.eta
            x_next = window.mix(x, f, beta)  # lines 8, 12 and 15
        else:
            x_next, unstable = window.plain_step(x, f, beta), False
        if unstable or self._iteration - self._last_restart == self.d:
            window.clear()
            self._mark_restart()
        return x_next

    def _mark_restart(self) -> None:
        self.restarted, self._last_restart = True, self._iteration
