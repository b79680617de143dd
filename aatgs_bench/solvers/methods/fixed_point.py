"""The iteration that the other methods accelerate."""

import math
from typing import Any

from ..._types import Vector
from ..engines import EngineName
from ..run import Run, Setting
from ..step import PLAIN, Point, Step
from ..vectors.ranks import Communicator
from .accelerator import Accelerator, Beta


class PlainRun(Run):
    """One run of the plain iteration. Its window holds only the previous x and f, for the stopping test."""

    depth = 1
    takes_image = True

    def __init__(self, method: Any, x0: Vector, setting: Setting) -> None:
        super().__init__(method, x0, setting._replace(reuse=None))

    def propose(self, point: Point, beta: float) -> Step:
        return self._plain_step(point, beta, on_path=True)

    def step(self, x: Vector, f: Vector, beta: float, image: Vector = None) -> Step:
        """Step without the window, which a caller with its own stopping test has no use for."""
        if callable(self.method.beta):
            self.space.ranks.raise_if_any_failed()
        point = Point(x, f, math.nan, math.nan, image)
        return Step(self.constraints.plain(point, beta), PLAIN, math.nan, math.nan)


class FixedPoint(Accelerator):
    """The plain iteration x_{j+1} = x_j + β f(x_j), also called Picard or Richardson iteration.

    Args:
        beta: The step length, or a function that gives it for iteration j = 0, 1, ….
        comm, xp, engine: See `Accelerator`.

    Example:
        >>> print(FixedPoint(beta=0.5).step(1.0, 4.0))
        3.0
    """

    name = "fixed-point"
    _run_type = PlainRun

    def __init__(
        self,
        beta: Beta = 1.0,
        *,
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        super().__init__(beta, comm, xp, engine)
