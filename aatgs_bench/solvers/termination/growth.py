"""Entries near 0 that the map is still multiplying up.

EM and multiplicative updates have a fixed point wherever a weight is 0. ‖f‖ is tiny near such a point,
also where the plain iteration would leave it. The test is ours.
"""

import math

from ..._types import Vector
from ..step import Point, Probe
from ..vectors.arrays import entrywise, namespace
from .accuracy import ROUGHLY
from .state import IterationState

GROWING = 1e-4  # the least growth in a step, as a share of the entry
STEADY = 0.1  # how little that share may change, against an entry that is added to
STEPS = 3


class GrowthTest:
    """Attributes:
    stepped_to: The last point that a test reached by plain steps.
    growing: The entries that the last test found.
    """

    def __init__(self, state: IterationState, probe: Probe) -> None:
        self._state = state
        self._probe = probe
        self._eps = state.eps
        self._applies = state.is_map and not (state.has_complex or state.logarithms)
        self.growing: Vector = None
        self._cleared_at = -STEPS - 1
        self.stepped_to: Point | None = None

    def is_unstable(self, point: Point) -> bool:
        """Whether an entry grows by the same factor in each of a few plain steps from the point."""
        state, space = self._state, self._state.space
        if not (self._applies and point.residual_norm):
            return False
        if state.evaluations <= self._cleared_at + STEPS:
            return False
        least = max(GROWING, ROUGHLY * self._eps)
        growing = entrywise(lambda x, f: (f / x > least) & (x != 0), point.x, point.f) & state.signed
        if self.growing is not None and space.anywhere(growing & self.growing):
            return True
        self.growing = None
        if not space.anywhere(growing):
            return False
        # If a constant is added to an entry, its rate r falls by r² a step. Errors elsewhere move it too.
        slack = min(10 * point.residual_norm / point.x_norm, GROWING) + 8 * self._eps
        first, xp = point, namespace(point.x)

        def is_steady(x0: Vector, f0: Vector, x: Vector, f: Vector, before: Vector = None) -> Vector:
            rate = f0 / x0
            room = STEADY * rate * xp.minimum(rate, xp.ones_like(x)) + slack
            return f / x >= (rate if before is None else before) - room

        for _ in range(STEPS):
            earlier = () if point is first else (point.f / point.x,)
            x = state.feasible(point.x, point.x + point.f)
            if point is not first:
                point.release(keep_x=False)
            point = self.stepped_to = self._probe(x, x)
            growing = growing & entrywise(is_steady, first.x, first.f, point.x, point.f, *earlier)
            if not space.anywhere(growing):
                self._cleared_at = state.evaluations
                return False
        self.growing = growing
        return True

    def steps_to_escape(self, point: Point) -> float:
        """Until the first of the growing entries is as large as ‖x‖, at its present rate."""
        xp = namespace(point.x)
        speeds = xp.log1p(point.f / point.x) / (1 + abs(math.log(point.x_norm) - xp.log(abs(point.x))))
        return 1 / (
            self._state.space.largest(xp.where(self.growing & (speeds > 0), speeds, 0.0)) or math.ulp(1.0)
        )
