"""Classical Anderson acceleration: equations (1.4) and (1.5) of the paper."""

import math
from typing import Any

import numpy as np

from ..._types import Array
from ..constraints.bounds import MAX_AMPLIFICATION
from ..engines import EngineName
from ..step import Point, Step
from ..stepper import Stepper
from ..vectors.arrays import from_host, product
from ..vectors.ranks import Communicator
from ..window import WindowOptions
from . import triangular
from .accelerator import Beta, Coefficients
from .windowed import FixedWindow


class AA(FixedWindow):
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
    """

    name = "AA"
    window_options = WindowOptions(spare_rows=1)  # the oldest q takes part in a rotation before it leaves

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

    def begin(self, stepper: Stepper, start: Point) -> None:
        super().begin(stepper, start)
        self.R: Array = np.zeros((0, 0))

    def propose(self, point: Point, beta: float) -> Step:
        """The window holds X, and the Q of F = QR.

        A Δf in the span of the others gets a zero vector in Q and a zero row in R. The factorisation then
        still holds, and R has the singular values of F.
        """
        window, x, f = self.window, point.x, point.f
        if window.informative(x, beta):
            new = window.orthogonalise(x, f)
            self.R = triangular.bordered(self.R, window.s, window.s_jj * new)
            # pinv's cut-off grows with n for the rounding of its sums, as if in double precision.
            cutoff = max(window.space.unknowns * math.ulp(1.0), len(self.R) * window.space.eps)
            theta = np.array(window.theta)
            theta[-1] *= new
            self.gamma, theta = triangular.least_norm(self.R, theta, cutoff)
            W = None
            if len(self.R) == self.m:
                W, self.R = triangular.without_first_column(self.R)
            step = window.mix_differences(x, f, beta, theta, self.gamma, new, W)
        else:
            step = self._plain_step(point, beta)
        return step.restarting() if self.d and window.age >= self.d else step

    def directions(self) -> list[Any]:
        if not (self.window.pairs and np.isfinite(self.R).all()):
            return []
        Q, X = self.window.engine.pairs()
        lengths = np.hypot.reduce(abs(self.R)) + self.window.space.tiny
        inverse = np.linalg.pinv(self.R / lengths, 1 / MAX_AMPLIFICATION) / lengths[:, None]
        on_q = self.window.beta * self.R @ inverse
        return [self.window.f_norm * (product(from_host(inverse.T, X), X) + product(from_host(on_q.T, Q), Q))]

    def _mixing_diagnostics(self) -> dict[str, float]:
        return {"coefficients": float(np.linalg.norm(self.gamma))}

    def _differences(self) -> tuple[Any, Any]:
        Q, X = self.window.engine.pairs()
        return product(from_host(self.R.T, Q), Q), X
