"""Is the map still multiplying up an entry that is near 0?

EM and multiplicative updates have a fixed point wherever a weight is 0. ‖f‖ is tiny near such a point,
also where the plain iteration would leave it. The test is ours.
"""

import math

from ..._types import Vector
from ..step import Point
from ..vectors.arrays import entrywise, namespace
from .accuracy import FLOOR_ERROR, RTOL
from .state import IterationState, Objection, Verdict

MIN_RATE = 1e-4  # of growth in a step, as a share of the entry
MAX_SLOWING = 0.1  # of the fall that the rate would show if a constant were added to the entry
PLAIN_STEPS = 3


class GrowthTest:
    """Objects if an entry grows by the same factor in each of a few plain steps from the point."""

    def __init__(self, state: IterationState, has_tolerance: bool) -> None:
        self._state = state
        self._has_tolerance = has_tolerance
        self._applies = state.is_map and state.evaluator.signed is not False
        self._growing: Vector = None  # the entries that the last test found
        self._cleared_at = -math.inf

    def objection(self, candidate: Verdict) -> Verdict | None:
        point = candidate.point
        if not (self._applies and point.residual_norm and self._finds_growth(point)):
            return None
        if (
            self._has_tolerance
            and point.residual_norm > max(RTOL, FLOOR_ERROR * self._state.eps) * point.x_norm
        ):
            return Verdict(Objection.UNSETTLED, point)  # so far from the root, the entry may just be late
        return Verdict(Objection.UNSTABLE, point, escape=self._steps_to_escape(point))

    def unmet(self) -> str:
        entry = self._state.evaluator.entry_name(self._growing)
        return f"{entry} is near 0 and still grows: the plain iteration would move on"

    def _finds_growth(self, point: Point) -> bool:
        state = self._state
        if state.evaluations <= self._cleared_at + PLAIN_STEPS:
            return False
        least = max(MIN_RATE, FLOOR_ERROR * state.eps)
        growing = (
            entrywise(lambda x, f: (f / x > least) & (x != 0), point.x, point.f) & state.evaluator.signed
        )
        if self._growing is not None and state.space.anywhere(growing & self._growing):
            return True
        self._growing = None
        if state.space.anywhere(growing):
            self._growing = self._steady(point, growing)
        return self._growing is not None

    def _steady(self, first: Point, growing: Vector) -> Vector | None:
        """Return those of the growing entries whose rates hold up in plain steps, or None if none does.

        If a constant is added to an entry, its rate r falls by r² a step. Errors elsewhere move it too.
        """
        state = self._state
        xp = namespace(first.x)
        slack = min(10 * first.residual_norm / first.x_norm, MIN_RATE) + 8 * state.eps

        def holds_up(x0: Vector, f0: Vector, before: Vector, x: Vector, f: Vector) -> Vector:
            rate = f0 / x0
            room = MAX_SLOWING * rate * xp.minimum(rate, xp.ones_like(x)) + slack
            return f / x >= before - room

        point = first
        for _ in range(PLAIN_STEPS):
            before = point.f / point.x
            x = state.evaluator.feasible(point.x, point.x + point.f)
            if point is not first:
                point.release(keep_x=False)
            point = state.probe(x, x)
            growing = growing & entrywise(holds_up, first.x, first.f, before, point.x, point.f)
            if not state.space.anywhere(growing):
                self._cleared_at = state.evaluations
                return None
        return growing

    def _steps_to_escape(self, point: Point) -> float:
        """Return the steps until the first of the growing entries is as large as ‖x‖, at its present rate."""
        xp = namespace(point.x)
        speeds = xp.log1p(point.f / point.x) / (1 + abs(math.log(point.x_norm) - xp.log(abs(point.x))))
        fastest = self._state.space.largest(xp.where(self._growing & (speeds > 0), speeds, 0.0))
        return 1 / (fastest or math.ulp(1.0))
