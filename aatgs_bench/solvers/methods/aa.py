"""Classical Anderson acceleration: equations (1.4) and (1.5) of the paper."""

import math
from typing import Any

import numpy as np

from ..._types import Array, Vector
from ..constraints.steering import MAX_AMPLIFICATION
from ..engines import EngineName
from ..run import Run, Setting
from ..step import Point, Step
from ..vectors.arrays import from_host, product
from ..vectors.ranks import Communicator
from ..window import WindowOptions
from . import triangular
from .accelerator import RESTART_LENGTH, WINDOW_SIZE, Accelerator, Beta, Coefficients


class AARun(Run):
    """One run of `AA`. The window holds X, and the Q of F = QR.

    A Δf in the span of the others gets a zero vector in Q and a zero row in R. The factorisation then still
    holds, and R has the singular values of F.
    """

    method: "AA"
    window_options = WindowOptions(spare_rows=1)  # the oldest q takes part in a rotation before it leaves

    def __init__(self, method: "AA", x0: Vector, setting: Setting) -> None:
        super().__init__(method, x0, setting)
        self.R: Array = np.zeros((0, 0))

    @property
    def depth(self) -> float:
        return min(self.method.m or math.inf, self.method.d or math.inf)

    def propose(self, point: Point, beta: float) -> Step:
        if self.window.informative(point.x, beta):
            step = self._mix(point.x, point.f, beta)
        else:
            step = self._plain_step(point, beta)
        if self.method.d and self.window.age >= self.method.d:
            step.restarts = True
        return step

    def _mix(self, x: Vector, f: Vector, beta: float) -> Step:
        window = self.window
        is_new = window.orthogonalise(f)
        self.R = triangular.bordered(self.R, window.s, window.s_jj * is_new)
        # pinv's cut-off grows with n for the rounding of its sums, as if in double precision.
        cutoff = max(self.space.unknowns * math.ulp(1.0), len(self.R) * self.space.eps)
        theta = np.array(window.theta)
        theta[-1] *= is_new
        self._gamma, theta = triangular.least_norm(self.R, theta, cutoff)
        W = None
        if len(self.R) == self.method.m:
            W, self.R = triangular.without_first_column(self.R)
        return window.mix_differences(x, f, beta, theta.tolist(), self._gamma.tolist(), is_new, W)

    def _directions(self) -> list[Any]:
        window = self.window
        if not (window.pairs and np.isfinite(self.R).all()):
            return []
        Q, X = window.engine.pairs()
        lengths = np.hypot.reduce(abs(self.R)) + self.space.tiny
        inverse = np.linalg.pinv(self.R / lengths, 1 / MAX_AMPLIFICATION) / lengths[:, None]
        on_q = window.beta * self.R @ inverse
        return [window.f_norm * (product(from_host(inverse.T, X), X) + product(from_host(on_q.T, Q), Q))]

    def _differences(self) -> tuple[Any, Any]:
        Q, X = self.window.engine.pairs()
        return product(from_host(self.R.T, Q), Q), X

    def _mixing_diagnostics(self) -> dict[str, float]:
        return {"coefficients": float(np.linalg.norm(self._gamma))}


class AA(Accelerator):
    """Anderson acceleration AA[m,d], also known as Pulay mixing or DIIS.

    With the last m differences of x and of f as the columns of X and F,

        x_{j+1} = x_j + β f_j - (X + βF) γ,    γ = F⁺ f_j.

    It suits Jacobians far from symmetric, given a deep window and a well chosen d. A step is O(nm).

    Args:
        m: The window size; None for full depth.
        d: Restart every d steps; None for never.
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.
        comm, xp, engine: See `Accelerator`.

    Example:
        >>> from aatgs_bench import solve_fixed_point
        >>> print(round(solve_fixed_point(np.cos, 0.0, AA(m=2)).x, 6))
        0.739085
    """

    name = "AA"
    _run_type = AARun
    m = WINDOW_SIZE
    d = RESTART_LENGTH

    def __init__(
        self,
        m: int | None = 5,
        d: int | None = None,
        beta: Beta = 1.0,
        *,
        coefficients: Coefficients = "complex",
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        self.m = m
        self.d = d
        super().__init__(beta, comm, xp, engine, coefficients)
