"""Anderson acceleration with truncated Gram-Schmidt: Algorithms 2.1 and 3.1 of the paper."""

import math
from operator import mul
from typing import Any, Literal

from ..._types import Numbers
from .. import checks
from ..engines import EngineName
from ..step import Point, Step
from ..stepper import Stepper
from ..vectors.ranks import Communicator
from ..window import WindowOptions
from .accelerator import Beta, Coefficients
from .adaptive_beta import AdaptiveBeta
from .windowed import FixedWindow

LARGEST = 1e300  # an infinite w_i would turn into NaN on meeting s_ij = 0


def error_bound(fresh: float, s: Numbers, s_jj: float, w: list[float]) -> float:
    """The bound on the error that Gram-Schmidt passes on to the new pair,

        w_j = (fresh + Σ |s_ij| w_i) / s_jj,

    where `fresh` is what the pair itself brings: in the paper, C ‖Δx‖∞.
    """
    inherited = sum(map(mul, map(abs, s), w))
    bound = (fresh + inherited) / s_jj if s_jj else LARGEST
    return bound if bound < LARGEST else LARGEST


class AATGS(FixedWindow):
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
        adapt_beta: Choose |β| from the slopes that the steps measure, to keep the short recurrence stable.
            `beta` then gives the sign and the first few steps. It is ours, and suits symmetric problems.
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.
        comm, xp, engine: See `Accelerator`.
    """

    name = "AATGS"
    window_options = WindowOptions(dx_max=True)
    eta = checks.Option(checks.threshold, "threshold of the automatic restart; inf turns it off")
    C = checks.Option(checks.positive, "constant in the restart bound")
    # The paper prints the first, and its table needs the second.
    monitor = checks.Option(checks.OneOf(("latest", "window")), "what is compared with eta")
    adapt_beta = checks.Option(checks.flag, "true chooses the size of beta, for symmetric problems")

    def __init__(
        self,
        m: int | None = 3,
        d: int | None = None,
        beta: Beta = 1.0,
        eta: float = 1e3,
        C: float = 1.0,
        monitor: Literal["latest", "window"] = "latest",
        *,
        adapt_beta: bool = False,
        coefficients: Coefficients = "complex",
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        self.m = m
        self.d = d
        self.eta = eta
        self.C = C
        self.monitor = monitor
        self.adapt_beta = adapt_beta
        super().__init__(beta, comm, xp, engine, coefficients)

    def begin(self, stepper: Stepper, start: Point) -> None:
        super().begin(stepper, start)
        self._adaptive = AdaptiveBeta(self.window)
        self.w: list[float] = []  # the bounds of the last step's window, oldest first
        self._growth: list[float] = []  # the same with ‖Δf‖ for C ‖Δx‖∞, if there are limits to steer around

    def propose(self, point: Point, beta: float) -> Step:
        """Lines 2-15 of Algorithm 2.1, and then the restart of Algorithm 3.1."""
        window, x, f = self.window, point.x, point.f  # it has measured s_ij and θ_i: lines 7 and 14
        unstable = False
        if window.informative(x, beta):
            if not window.orthogonalise(x, f):  # lines 9 and 11
                window.restart_from_new(x, f, age=0)  # line 12 would divide by zero
            w = self.w[len(self.w) - window.pairs :]
            if self._constraints.apply:
                kept = self._growth[len(self._growth) - window.pairs :]
                self._growth = [*kept, error_bound(window.df_norm, window.s, window.s_jj, kept)]
            mixing = self._adaptive.beta(beta) if self.adapt_beta else beta
            step = window.mix(x, f, mixing, drop=window.pairs + 1 == window.depth)  # lines 8, 12 and 15
            if self.adapt_beta:
                self._adaptive.note_step()
            self.w = [*w, error_bound(self.C * window.dx_max, window.s, window.s_jj, w)]
            unstable = self._monitored() > self.eta
        else:
            step = self._plain_step(point, beta)  # line 2
        return step.restarting() if unstable or (self.d and window.age >= self.d) else step

    def directions(self) -> list[Any]:
        return self._stable_directions(self._growth)

    def _monitored(self) -> float:
        return self.w[-1] if self.monitor == "latest" else math.hypot(*self.w)

    def _mixing_diagnostics(self) -> dict[str, float]:
        return super()._mixing_diagnostics() | {"w": self._monitored()}
