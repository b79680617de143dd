"""The iteration that the other methods accelerate."""

import numpy as np

from .accelerator import Accelerator, Beta
from .arrays import Array
from .reductions import Communicator


class FixedPoint(Accelerator):
    """The plain iteration x_{j+1} = x_j + β f(x_j), also called Picard or Richardson iteration.

    Args:
        beta: The step length, or a function that gives it for iteration j = 0, 1, ….
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
    """

    name = "fixed-point"

    def __init__(self, beta: Beta = 1.0, *, comm: Communicator | None = None) -> None:
        super().__init__(beta, comm)

    def _start(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        with np.errstate(over="ignore", invalid="ignore"):  # an overflow shows in the result
            np.multiply(f, beta, out=x_next)
            x_next += x

    def _advance(self, x: Array, f: Array, beta: float, x_next: Array) -> bool:
        self._start(x, f, beta, x_next)
        return False
