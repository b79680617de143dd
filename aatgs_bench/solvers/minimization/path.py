"""The stopping test of `minimize`, which reads the path of the descent.

A fall of the gradient is not enough. It also fades along exp(x), and after a steep enough start it falls by
any factor while the minimum is still far. In both cases x keeps moving.
"""

import math

from ..._types import Array
from .function import Function, Sample

# The path is marked every so many steps, or at this share of all. Its last stretch begins two marks back.
STRETCH_STEPS = 3
STRETCH_SHARE = 0.1
LONG_STRETCH = 0.01  # as a share of the distance from the start
MAX_FAINT_GRADIENT = 1e-6  # as a share of the first. Above this, an ill-conditioned problem still moves far
FALL_AFTER_DRIFT = 1e-3  # of the gradient, before x may count as settled
MIN_FALL_SINCE = 10  # of the gradient since a long stretch, or else that was a drift too
MAX_STEEPNESS = 30  # the first gradient over what the curvature at the end would make it
STEEP_TIGHTENING = 1e-3  # of tol, after a start that was steeper
STEP_SLACK = 10  # a gradient step may be so many times tol of the distance from the start
OVERSHOOT = 10  # lengths of the last stretch, by which a probe goes past its end
BISECTIONS = 8  # for the edge of a plateau


class Path:
    """The iterates of one search, of which it keeps only a few.

    A drift is a long stretch that comes after the gradient has become faint.

    Attributes:
        start: The first iterate.
    """

    def __init__(self, function: Function, start: Sample, tol: float) -> None:
        self.start = start
        self._function = function
        self._norm = function.space.norm
        self._tol = tol
        self._tolerance = tol * start.norm
        self._faint_norm = max(min(tol, MAX_FAINT_GRADIENT), function.eps**0.5) * start.norm
        self._least_norm = start.norm
        self._steps = 0
        self._steps_at_next_mark = STRETCH_STEPS
        self._stretch_start = start.x
        self._mark = start.x
        self._least_norm_at_mark = start.norm
        self._long_stretch: Array | None = None  # the latest
        self._least_norm_before_it = math.inf

    @property
    def has_drifted(self) -> bool:
        """Whether the latest long stretch came after the gradient had become faint."""
        return self._least_norm_before_it <= self._faint_norm

    def note(self, point: Sample) -> None:
        """Follow the path to its next iterate."""
        self._least_norm = min(self._least_norm, point.norm)
        self._steps += 1
        if self._steps < self._steps_at_next_mark:
            return
        self._steps_at_next_mark += max(STRETCH_STEPS, int(STRETCH_SHARE * self._steps))
        stretch = point.x - self._mark
        if self._norm(stretch) > LONG_STRETCH * self.distance(point):
            self._long_stretch = stretch
            self._least_norm_before_it = self._least_norm_at_mark
            if self._least_norm_at_mark <= self._faint_norm:
                self._tolerance = min(self._tolerance, FALL_AFTER_DRIFT * self._least_norm)
        self._stretch_start = self._mark
        self._mark = point.x
        self._least_norm_at_mark = self._least_norm

    def has_settled(self, point: Sample, beta: float) -> bool:
        """Tell whether the gradient has fallen enough, and both β times it and the last stretch are short."""
        if point.norm > self._tolerance:
            return False
        distance = self.distance(point)
        if not distance:
            return False
        # On a quadratic the first gradient is about the distance over β. A far greater one was a steep start.
        steepness = beta * self.start.norm / distance
        tol = self._tol
        if steepness > MAX_STEEPNESS:
            tol *= STEEP_TIGHTENING
        if beta * point.norm > STEP_SLACK * tol * distance:
            return False
        return self._norm(point.x - self._stretch_start) <= math.sqrt(tol) * distance

    def probe_ahead(self, point: Sample) -> Sample | None:
        """Evaluate well past the end of the last stretch. None if the path has not moved."""
        stretch = point.x - self._stretch_start
        length = self._norm(stretch)
        if not length:
            return None
        reach = max(OVERSHOOT * length, LONG_STRETCH * self.distance(point))
        return self._function(point.x + reach * (stretch / length))

    def drift(self, point: Sample) -> Array | None:
        """Return the direction of the last drift, or None if there was none."""
        faint_norm = max(self._faint_norm, MIN_FALL_SINCE * point.norm)
        if self._long_stretch is None or self._least_norm_before_it > faint_norm:
            return None
        if self.distance(point) < self._function.eps**0.25 * self._norm(point.x):  # it began at the answer
            return None
        return self._long_stretch / self._norm(self._long_stretch)

    def has_underflowed(self, point: Sample) -> bool:
        """Tell whether a gradient of 0 has faded into that. At the edge of max(0, x)² it arrives briskly."""
        outside = self.start
        inside = point.x
        for _ in range(BISECTIONS):
            middle = self._function((outside.x + inside) / 2)
            if middle.norm == 0:
                inside = middle.x
            else:
                outside = middle
        return outside.norm < self._function.eps ** (2 / 3) * self.start.norm

    def distance(self, point: Sample) -> float:
        """Return how far a point is from the start."""
        return self._norm(point.x - self.start.x)
