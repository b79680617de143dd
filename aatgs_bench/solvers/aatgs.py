"""Anderson acceleration with truncated Gram-Schmidt: Algorithms 2.1 and 3.1 of the paper."""

import math
from typing import Literal

from ..jit import step_logic
from . import checks
from .accelerator import Accelerator, Beta
from .arrays import Array, record
from .monitors import MONITORS, error_bound, window_bound
from .reductions import Communicator
from .window import Window, new_window, run, with_room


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

    def _start(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        self._window = new_window(min(self.m or math.inf, self.d or math.inf), x, self.comm)
        self._restart = record(
            d=float(self.d or math.inf), eta=self.eta, C=self.C, whole_window=self.monitor == "window", age=0
        )
        self._window.plain_step(x, f, beta, x_next)  # line 2

    def _advance(self, x: Array, f: Array, beta: float, x_next: Array) -> bool:
        self._window = with_room(self._window)
        return run(_step, self._window, self._restart, x, f, beta, x_next)


@step_logic
def _step(window: Window, restart_record: Array, x: Array, f: Array, beta: float, x_next: Array) -> bool:
    """Lines 4-15 of Algorithm 2.1, and then the restart of Algorithm 3.1."""
    restart = restart_record[0]
    restart.age += 1
    unstable = False
    window.project(x, f)  # s_ij and θ_i, lines 7 and 14
    if window.informative(x, beta):
        if not window.orthogonalise(f):  # lines 9 and 11
            window.keep_only_new(f)  # line 12 would divide by zero
            restart.age = 0
        w_j = error_bound(window, restart.C * window.now.dx_max)
        unstable = (window_bound(window) if restart.whole_window else w_j) > restart.eta
        window.mix(x, f, beta, x_next)  # lines 8, 12 and 15
    else:
        window.plain_step(x, f, beta, x_next)
    if unstable or restart.age == restart.d:
        window.clear()
        restart.age = 0
    return bool(restart.age == 0)
