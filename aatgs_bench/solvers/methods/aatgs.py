"""Anderson acceleration with truncated Gram-Schmidt: Algorithms 2.1 and 3.1 of the paper."""

import math
from operator import mul
from typing import Any, Literal

from ..._types import Numbers, Vector
from .. import checks
from ..constraints.steering import stable_directions
from ..engines import EngineName
from ..run import Run, Setting
from ..step import Point, Step
from ..vectors.ranks import Communicator
from .accelerator import RESTART_LENGTH, WINDOW_SIZE, Accelerator, Beta, Coefficients, Parameter
from .adaptive_beta import AdaptiveBeta

MAX_BOUND = 1e300  # an infinite w_i would turn into NaN on meeting s_ij = 0


def error_bound(fresh: float, s: Numbers, s_jj: float, w: list[float]) -> float:
    """Return the bound on the error that Gram-Schmidt passes on to the new pair,

        w_j = (fresh + Σ |s_ij| w_i) / s_jj,

    where `fresh` is what the pair itself brings: in the paper, C ‖Δx‖∞.
    """
    if not s_jj:
        return MAX_BOUND
    inherited = sum(map(mul, map(abs, s), w))
    bound = (fresh + inherited) / s_jj
    if bound < MAX_BOUND:
        return bound
    return MAX_BOUND


class AATGSRun(Run):
    """One run of `AATGS`.

    Attributes:
        w: The bounds of the last step's window, oldest first.
    """

    method: "AATGS"

    def __init__(self, method: "AATGS", x0: Vector, setting: Setting) -> None:
        super().__init__(method, x0, setting)
        self.w: list[float] = []
        self._growth: list[float] = []  # the same with ‖Δf‖ for C ‖Δx‖∞, if there are bounds to steer around
        self._adaptive = AdaptiveBeta(self.window)
        self._follows_w = False  # with η = ∞, nothing may ever read it
        if method.eta < math.inf or setting.diagnoses:
            self._follow_w()

    @property
    def depth(self) -> float:
        return min(self.method.m or math.inf, self.method.d or math.inf)

    def propose(self, point: Point, beta: float) -> Step:
        """Do lines 2-15 of Algorithm 2.1, and then the restart of Algorithm 3.1."""
        method = self.method
        window = self.window  # it has measured s_ij and θ_i: lines 7 and 14
        x = point.x
        f = point.f
        if window.informative(x, beta):
            if not window.orthogonalise(f):  # lines 9 and 11
                window.restart_from_new(f, age=0)  # line 12 would divide by zero
            pairs = window.pairs
            if self.constraints.apply:
                self._follow_growth()
            if method.adapt_beta:
                beta = self._adaptive.beta(beta)
            step = window.mix(x, f, beta, pairs + 1 == window.depth)  # lines 8, 12 and 15
            if method.adapt_beta:
                self._adaptive.note_step()
            if self._follows_w:
                step.restarts = self._should_restart(pairs)
        else:
            step = self._plain_step(point, beta)  # line 2
        if method.d and window.age >= method.d:
            step.restarts = True
        return step

    def _should_restart(self, pairs: int) -> bool:
        """Do Algorithm 3.1, for a new pair that was made orthogonal to so many others."""
        method = self.method
        window = self.window
        w = self.w
        del w[: len(w) - pairs]
        w.append(error_bound(method.C * window.dx_max, window.s, window.s_jj, w))
        if method.adapt_beta and self._adaptive.trusts_recurrence:
            return False  # w only bounds the errors, and nothing shows that they are there
        return self._monitored() > method.eta

    def retune(self, method: "AATGS") -> None:
        if method.eta < math.inf and not self._follows_w:
            self._follow_w()
        super().retune(method)

    def _follow_w(self) -> None:
        self._follows_w = True
        self.w = [0.0] * self.window.pairs
        self.window.engine.follow_dx_max()

    def _monitored(self) -> float:
        """Return what is compared with η."""
        if self.method.monitor == "latest":
            return self.w[-1]
        return math.hypot(*self.w)

    def _follow_growth(self) -> None:
        window = self.window
        growth = self._growth
        del growth[: len(growth) - window.pairs]
        growth.append(error_bound(window.df_norm, window.s, window.s_jj, growth))

    def _directions(self) -> list[Any]:
        return stable_directions(self.window, self._growth)

    def _mixing_diagnostics(self) -> dict[str, float]:
        return super()._mixing_diagnostics() | {"w": self._monitored()}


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
        adapt_beta: Choose |β| from the slopes that the steps measure, to keep the short recurrence stable.
            `beta` then gives the sign and the first few steps, and η applies only once f has shown that it is
            not linear and symmetric. It is ours, and suits nearly linear, symmetric problems without noise.
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.
        comm, xp, engine: See `Accelerator`.

    Example:
        >>> from aatgs_bench import solve
        >>> slopes = np.linspace(0.1, 1, 30)
        >>> solve(lambda x: 1 - slopes * x, np.zeros(30), AATGS(m=3, eta=np.inf)).success
        True
    """

    name = "AATGS"
    _run_type = AATGSRun
    m = WINDOW_SIZE
    d = RESTART_LENGTH
    eta = Parameter(checks.threshold, "threshold of the automatic restart; inf turns it off")
    C = Parameter(checks.positive, "constant in the restart bound")
    # The paper prints the first, and its table needs the second.
    monitor = Parameter(checks.OneOf(("latest", "window")), "what is compared with eta")
    adapt_beta = Parameter(checks.flag, "true chooses the size of beta, for symmetric problems")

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
