"""Classical Anderson acceleration: equations (1.4) and (1.5) of the paper."""

import math

from . import checks
from .accelerator import Accelerator, Beta
from .arrays import Array
from .reductions import Communicator
from .updated_qr import UpdatedQR


class AA(Accelerator):
    """Anderson acceleration AA[m,d], also known as Pulay mixing or DIIS.

    With the last m differences of x and of f as the columns of X and F,

        x_{j+1} = x_j + β f_j - (X + βF) θ,    θ = F⁺ f_j.

    It suits Jacobians far from symmetric, given a deep window and a well chosen d. A step is O(nm).

    Args:
        m: The window size; None for full depth.
        d: Restart every d steps; None for never.
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
    """

    name = "AA"

    def __init__(
        self, m: int | None = 5, d: int | None = None, beta: Beta = 1.0, *, comm: Communicator | None = None
    ) -> None:
        self.m, self.d = checks.length("m", m), checks.length("d", d)
        super().__init__(beta, comm)

    def _start(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        self._qr = UpdatedQR(min(self.m or math.inf, self.d or math.inf), x, self.comm)
        self._qr.window.plain_step(x, f, beta, x_next)

    def _advance(self, x: Array, f: Array, beta: float, x_next: Array) -> bool:
        self._qr.step(x, f, beta, x_next)
        restart = self.d is not None and self._iteration % self.d == 0
        if restart:
            self._qr.window.clear()
        return restart
