"""An entry that is not negative at x0 stays so, until a plain step carries it through 0. The rule is ours.

Probabilities and variances then stay positive beside means of any sign, with no bounds given.
"""

import math

from ..._types import Vector
from ..engines.space import Space
from ..vectors.arrays import namespace


class Signs:
    """Lower bounds of 0, which the constraints enforce as they do the user's."""

    def __init__(self, kept: Vector, space: Space) -> None:
        self._kept = kept
        self._space = space

    def may_bind(self, x_next: Vector) -> bool:
        return self._space.anywhere((x_next <= 0) & self._kept)

    def lower(self, x: Vector, plain: Vector) -> Vector:
        self._kept = self._kept & (plain >= 0) & (x >= 0)
        zero = namespace(x).zeros_like(x)
        return namespace(x).where(self._kept, zero, zero - math.inf)
