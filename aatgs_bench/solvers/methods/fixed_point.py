"""The iteration that the other methods accelerate."""

from typing import Any

from ..._types import Vector
from ..engines import EngineName
from ..step import Point, Step
from ..vectors.arrays import copy
from ..vectors.ranks import Communicator
from .accelerator import Beta
from .windowed import Windowed


class FixedPoint(Windowed):
    """The plain iteration x_{j+1} = x_j + β f(x_j), also called Picard or Richardson iteration.

    Args:
        beta: The step length, or a function that gives it for iteration j = 0, 1, ….
        comm, xp, engine: See `Accelerator`.
    """

    name = "fixed-point"
    depth = 1
    takes_image = True

    def __init__(
        self,
        beta: Beta = 1.0,
        *,
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        super().__init__(beta, comm, xp, engine)

    def next_problem(self) -> None:
        """It has nothing to carry over, so this is `reset`."""
        self.reset()

    def next_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        # Only the stopping test of `solve` needs the previous x and f.
        self._hear_of_failures()
        is_exact = beta == 1 and self._image is not None and not self._needs_copies
        return copy(self._image) if is_exact else x + beta * f

    def propose(self, point: Point, beta: float) -> Step:
        return self._plain_step(point, beta, on_path=True)
