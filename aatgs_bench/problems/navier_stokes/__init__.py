"""The steady lid-driven cavity: section 4.4 of the paper."""

from functools import cache

import numpy as np
from pydantic import Field

from ..._types import Array
from ..problem import Problem
from ..spec import Inputs, ProblemSpec

PICTURED_STEP = 50
# The main vortex has min ψ = -0.100 in creeping flow and -0.122 at Re = 10,000. A coarse mesh has other
# solutions too, far outside this range.
MIN_PSI = -0.15
MAX_PSI = -0.075


class NavierStokes(ProblemSpec):
    """The steady lid-driven cavity with Taylor-Hood elements, as the fixed point of the Picard map.

    f(v) = Picard(v) - v for v = (u, p), from v = 0.
    """

    name = "navier_stokes"

    reynolds: float = Field(10_000.0, gt=0, description="Reynolds number")
    n: int = Field(100, ge=2, description="squares a side; the outer n/10 layers are refined")

    def unknowns(self, inputs: Inputs) -> int:
        return 20 * self.n**2  # near enough for a memory estimate

    def memory(self) -> int:
        return 100_000 * self.n**2

    def build(self, seed: int, inputs: Inputs) -> Problem:
        from .mesh import TaylorHood
        from .picard import PicardMap, StreamFunction  # scikit-fem is slow to import

        spaces = TaylorHood(self.n)
        picard = PicardMap(spaces, self.reynolds)
        stream_function = cache(lambda: StreamFunction(spaces))

        def residual(v: Array) -> Array:
            return picard(v) - v

        return Problem(
            residual,
            np.zeros(spaces.size),
            summary={"unknowns": len, "psi_min": lambda v: stream_function().minimum(v)},
            fields={"psi": lambda v: stream_function().sampled(v)},
            fields_at=PICTURED_STEP,
            wanted=lambda v: MIN_PSI < stream_function().minimum(v) < MAX_PSI,
            unwanted="its vortex has the wrong strength",
        )
