"""Has an extrapolation jumped past the fixed point that the plain iteration would stop at?

Value iteration with a state that may wait, shortest paths and plastic strain have a continuum of fixed
points. A staircase has a ladder of them. The first that the plain iteration reaches is the one that is meant,
and f is 0 beyond it too. The test is ours.
"""

import math

from ..._types import Vector
from ..step import Point, Probe
from ..vectors.arrays import entrywise, namespace, scattered
from .accuracy import LOOSEST, ROUGHLY, ROUNDING, SIX_DIGITS
from .entries import RunningMaximum
from .state import IterationState

# An f_i under this share of x_i counts as 0. In single precision only 0 itself is so small.
EXACT = ROUGHLY * math.ulp(1.0)
ROUNDS = 3  # probes that move the suspect entries alike, before one that moves them unevenly
WIDER = 10  # times the error of an inner solver: the least step of a probe that it will notice


class OvershootTest:
    """`peaks` are the largest that the entries have been, if anyone follows them.

    Attributes:
        has_moved_g: Whether g has a memory, which the probes have changed.
    """

    def __init__(self, state: IterationState, probe: Probe, peaks: RunningMaximum | None) -> None:
        self._state = state
        self._probe = probe
        self._peaks = peaks
        self.has_moved_g = False
        self._space = state.space
        self._eps = state.eps
        self._share = self._eps**SIX_DIGITS  # of an entry, by which a probe takes it back
        self._applies = state.is_map and not state.space.complex
        self._probed_at = -1  # after so many steps; 0 for the one early test

    def shows_early(self, point: Point) -> bool:
        """In mid-run, which saves the rest of it."""
        return self._probed_at < 0 and self._found(point, final=False)

    def shows(self, point: Point) -> bool:
        """At a point that would be the answer."""
        return self._found(point, final=True)

    def _found(self, point: Point, final: bool) -> bool:
        state = self._state
        if not (self._applies and state.extrapolated):
            return False
        if self._probed_at >= 0 and state.distance_since(self._probed_at) <= LOOSEST * point.x_norm:
            return False
        suspects = self._suspects(point, is_level=final and self._is_level(point))
        if suspects is None or not state.seeks_stable:
            return False
        self._probed_at = state.steps if final else 0
        return self._is_flat_behind(point, suspects, or_ladder=final)

    def _is_level(self, point: Point) -> bool:
        """Whether f changed over the last step as much as x did, as it does on one step of a staircase."""
        step_norm, change = self._state.step.step_norm, self._state.window.df_norm
        return abs(change - step_norm) <= self._share * step_norm + 2 * ROUNDING * self._eps * point.x_norm

    def _suspects(self, point: Point, is_level: bool) -> Vector | None:
        """The entries that have moved, and where f is 0 unless g `is_level`. None if none are."""
        if not (is_level or point.residual_norm <= EXACT * point.x_norm or self._space.has_zero(point.f)):
            return None

        def is_suspect(x: Vector, f: Vector, start: Vector) -> Vector:
            zero = abs(f) >= 0 if is_level else abs(f) <= EXACT * abs(x)
            return zero & (abs(start - x) > self._share * (abs(start) + abs(x)))

        # What moved before a rescaling was looked at then.
        suspects = entrywise(is_suspect, point.x, point.f, self._state.start.x)
        return suspects if self._space.anywhere(suspects) else None

    def _is_flat_behind(self, point: Point, suspects: Vector, or_ladder: bool) -> bool:
        """Whether f stays 0 on some of the suspects when they go a little way back toward x0.

        They go back in proportion, since states that can reach one another have one value, and keep it
        only together. The other entries move unevenly meanwhile. So an entry that only gathers what others
        give it, or that is 0 all along the line to x0, gives itself away.
        """
        x, x0, flat = point.x, self._state.x0, suspects
        least = self._share * point.x_norm  # an entry that is near 0 must be felt too
        moved = suspects | entrywise(
            lambda x, x0, top: abs(x0 - x) > least + self._share * top, x, x0, self._sizes(x)
        )

        def stays_0(x: Vector, f: Vector, other_x: Vector, other_f: Vector) -> Vector:
            level = namespace(x).minimum(abs(f), EXACT * abs(x))
            return (abs(other_f) <= ROUNDING * self._eps * abs(x) + level) & (other_x != x)

        for round_ in range(ROUNDS + 1):
            probe = self._probe(x, self._behind(point, moved, flat & (round_ < ROUNDS)))
            if or_ladder and not round_ and self._g_is_constant(point, probe, moved):
                # Rounding makes a fine ladder too, if x is a small difference from a large reference.
                probe = self._probe(x, x + self._space.root_eps * (x0 - x))
                return self._g_is_constant(point, probe, moved) and self._is_staircase(point, x0 - x)
            still = flat & entrywise(stays_0, x, point.f, probe.x, probe.f)
            del probe
            if not self._space.anywhere(still):
                return False
            if not self._space.anywhere(flat & ~still):
                break
            flat = still
        return True

    def _sizes(self, x: Vector) -> Vector:
        return self._peaks.entrywise(abs) if self._peaks else abs(x)

    def _behind(self, point: Point, moved: Vector, alike: Vector) -> Vector:
        """Where to probe. The entries that have `moved` go back, and the others away from 0."""
        xp, least = namespace(point.x), self._share * point.x_norm

        def behind(
            x: Vector, x0: Vector, top: Vector, moved: Vector, alike: Vector, uneven: Vector
        ) -> Vector:
            longest = abs(x0 - x) / (2 * self._share)  # so that no entry passes x0, or changes its sign
            length = xp.where(moved, xp.minimum(abs(x) + least, longest), top + least)
            back = self._share * xp.where(moved, xp.sign(x0 - x) * length, xp.where(x < 0, -length, length))
            return x + xp.where(alike, back, uneven * back)

        return entrywise(
            behind, point.x, self._state.x0, self._sizes(point.x), moved, alike, scattered(point.x, 0)
        )

    def _is_staircase(self, point: Point, way: Vector) -> bool:
        """g is constant near the point. So is one with an inner solver that starts from its last answer.

        That kind has a memory: after a visit to x0 it is off by about its tolerance. A staircase may contain
        such a solver too, but is then still level much farther out than that.
        """
        norm = self._space.norm
        self._probe(point.x, self._state.x0)
        again = self._probe(point.x, point.x)
        if (error := norm(again.f - point.f)) <= ROUGHLY * self._eps * point.x_norm:
            return True
        length = min(WIDER**2 * error, max(WIDER * error, self._eps**0.25 * point.x_norm))
        wider = self._probe(point.x, point.x + min(length / (norm(way) or math.inf), 0.5) * way)
        change = norm((wider.f - again.f) + (wider.x - again.x))
        self.has_moved_g = error < change < 2 * length  # neither level, nor up a step
        return not self.has_moved_g

    def _g_is_constant(self, point: Point, probe: Point, entries: Vector) -> bool:
        def stays(x: Vector, f: Vector, other_x: Vector, other_f: Vector) -> Vector:
            return abs((other_f - f) + (other_x - x)) <= ROUNDING * self._eps * abs(x)

        return not self._space.anywhere(entries & ~entrywise(stays, point.x, point.f, probe.x, probe.f))
