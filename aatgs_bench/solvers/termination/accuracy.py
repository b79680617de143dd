"""How small ‖f‖ must be for x to be right to about 1e-8, or as far as rounding allows.

With σ for the slope of f near x, the root is about ‖f‖ / σ away. So the test is ‖f‖ ≤ RTOL σ ‖x‖.
"""

import math

from ..step import Point
from .state import IterationState

RTOL = 1e-8
LOOSEST = 1e-6  # for a map, ‖g(x) - x‖ / ‖x‖ is never more, unless rounding is
ROUNDING = 2  # machine epsilons: what one evaluation loses
CLEAR = 32  # a change this many times the noise is no noise
ROUGHLY = CLEAR * ROUNDING  # machine epsilons: what a run may be left with, where rounding stops it
SIX_DIGITS = 0.375  # the machine epsilon to this power, 1e-6 in double precision, is a change that matters


class Accuracy:
    """Attributes:
    fixed_size: What errors are measured against in place of ‖x‖, or 0. A logarithm is right if its error is
        small, however large or small it is itself.
    """

    def __init__(self, state: IterationState) -> None:
        self._state = state
        self._eps = state.eps
        self._is_map = state.is_map
        self._plain_norm = state.start.residual_norm
        self._plain_size = state.start.x_norm
        self.fixed_size = math.sqrt(state.space.unknowns) if state.logarithms else 0.0

    def follow_plain_path(self, point: Point) -> bool:
        """Measure the way from this point of the plain iteration on, if x has doubled. Returns whether."""
        has_doubled = point.x_norm > 2 * self._plain_size
        if has_doubled:
            self._plain_norm = point.residual_norm
            self._plain_size = point.x_norm
        return has_doubled

    def size(self, point: Point) -> float:
        return self.fixed_size or point.x_norm

    def limit(self, point: Point, slope: float, epsilons: float = ROUNDING) -> float:
        """The ‖f‖ that passes, for this slope."""
        size, rounding = self.size(point), self.rounding(point, slope, epsilons)
        if travelled := abs(point.x_norm - self._plain_size):  # the whole way may have been less steep
            slope = min(slope, self._plain_norm / travelled)
        if not self._is_map:
            return max(RTOL * slope * size, rounding)
        loosest = max(LOOSEST, ROUGHLY * self._eps) * size
        return min(max(RTOL * min(slope, 1.0) * size, rounding), loosest)

    def rounding(self, point: Point, slope: float = 0.0, epsilons: float = ROUNDING) -> float:
        """What the rounding of x does to f. g(x) - x is rounded as x is, as if it had a slope of 1."""
        return epsilons * self._eps * max(slope, self._is_map) * (point.x_norm + self.fixed_size)

    def level(self, point: Point) -> float:
        """‖f‖, or what rounding may hide. An exact zero may be an x so large that βf would not change it."""
        return max(
            point.residual_norm,
            self.rounding(point, 0.0 if point.residual_norm else 1 / abs(self._state.beta), 1),
        )
