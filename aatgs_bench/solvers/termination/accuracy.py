"""How small ‖f‖ must be for x to be right to about 1e-8, or as far as rounding allows.

With σ for the slope of f near x, the root is about ‖f‖ / σ away. So the test is ‖f‖ ≤ RTOL σ ‖x‖.
"""

import math

from ..step import Point
from .state import IterationState

RTOL = 1e-8
MAX_MAP_RESIDUAL = 1e-6  # of ‖x‖, whatever the slope seems to be, unless rounding is more
EVALUATION_ERROR = 2  # machine epsilons that one evaluation loses
MIN_SIGNAL = 32  # a change of this many times the noise is no noise
FLOOR_ERROR = MIN_SIGNAL * EVALUATION_ERROR  # machine epsilons that a run may be left with at a floor


class Accuracy:
    """The residuals that pass at a point.

    Attributes:
        fixed_size: What errors are measured against in place of ‖x‖, or 0. A logarithm is right if its error
            is small, however large or small it is itself.
    """

    def __init__(self, state: IterationState) -> None:
        self._trajectory = state.trajectory
        self._eps = state.eps
        self._is_map = state.is_map
        self._plain_norm = state.start.residual_norm
        self._plain_size = state.start.x_norm
        self._start_size = state.start.x_norm
        self.fixed_size = 0.0
        if state.in_logarithms:
            self.fixed_size = math.sqrt(state.space.unknowns)

    def follow_plain_path(self, point: Point) -> bool:
        """Measure the way from this point of the plain iteration on, if x has doubled. Return whether so."""
        has_doubled = point.x_norm > 2 * self._plain_size
        if has_doubled:
            self._plain_norm = point.residual_norm
            self._plain_size = point.x_norm
        return has_doubled

    def size(self, point: Point) -> float:
        """Return the length that errors in x are measured against."""
        return self.fixed_size or point.x_norm

    def limit(self, point: Point, slope: float, epsilons: float = EVALUATION_ERROR) -> float:
        """Return the ‖f‖ that passes for this slope, if so many machine epsilons count as rounding."""
        size = self.size(point)
        rounding = self.rounding(point, slope, epsilons)
        travelled = abs(point.x_norm - self._plain_size)
        if travelled:  # the whole way may have been less steep
            slope = min(slope, self._plain_norm / travelled)
        if not self._is_map:
            return max(RTOL * slope * size, rounding)
        return min(max(RTOL * min(slope, 1.0) * size, rounding), self._loosest(point))

    def admits(self, image: Point) -> bool:
        """Tell whether the image of an answer may take its place. It is about as near the root, or at 0."""
        return image.residual_norm <= max(self._loosest(image), self._eps**3 * self._start_size)

    def _loosest(self, point: Point) -> float:
        """Return the most that a map may move its answer."""
        return max(MAX_MAP_RESIDUAL, FLOOR_ERROR * self._eps) * self.size(point)

    def rounding(self, point: Point, slope: float = 0.0, epsilons: float = EVALUATION_ERROR) -> float:
        """Return what the rounding of x does to f. g(x) - x is rounded as x is, as if it had a slope of 1."""
        if self._is_map:
            slope = max(slope, 1.0)
        return epsilons * self._eps * slope * (point.x_norm + self.fixed_size)

    def level(self, point: Point) -> float:
        """Return ‖f‖, or what rounding may hide. At a vast x, f may be 0 only because βf is lost in x."""
        if point.residual_norm:
            return max(point.residual_norm, self.rounding(point, 0.0, 1))
        return self.rounding(point, 1 / abs(self._trajectory.beta), 1)
