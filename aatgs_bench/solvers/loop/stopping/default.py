"""The test that is used when no tolerance is given: x is right to about 1e-8, or as far as rounding allows.

With σ for the slope of f near x, the root is about ‖f‖ / σ away. So the test is ‖f‖ ≤ RTOL σ ‖x‖, and σ must
have been seen near x. `Default._confirmed` lists the other conditions.
"""

import math
from enum import Enum
from typing import NamedTuple

from ...step import Point, Rescaling
from ...vectors.arrays import Vector
from ..course import Course
from ..history import Doubt, History, Verdict
from ..result import Status
from .corner import Corner
from .entries import Entries, Settled
from .overshoot import Overshoot
from .peaks import PART
from .probes import NEAR, Probes
from .trail import FALL, Trail

RTOL = 1e-8
LOOSEST = 1e-6  # for a map, ‖g(x) - x‖ / ‖x‖ is never more, unless rounding is
ROUNDING, ROUGHLY = 2, 64  # in machine epsilons: the rounding level, and that of a run that has stalled
VANISHED = 16  # in machine epsilons of ‖x0‖: an x that may be the root 0


class Unmet(Enum):
    """The conditions that a small ‖f‖ can fail, as a message tells them."""

    SLOPE = "f was not seen to change near x, so it may have faded or be lost in rounding, with no root there"
    ENTRIES = "an entry that is small beside the others has not converged"
    GROWTH = "an entry near 0 still grows: the plain iteration would move on"
    UNCHECKED = "no evaluation was left to confirm that x is a root"


class _Probed(NamedTuple):
    """What the last probe of the slope found."""

    slope: float
    path: float  # where on the trail
    flat_root: bool


class Default:
    def __init__(self, history: History, course: Course, floors: Vector = None) -> None:
        self._history = history
        self._course = course
        self._eps = eps = history.system.eps
        self._is_map = history.system.is_map
        self._start_norm = self._plain_norm = history.start.norm
        self._start_size = self._plain_size = history.start.size  # the second moves along the plain path
        # A logarithm is right if its error is small, however large or small it is itself.
        self._fixed_size = math.sqrt(history.space.unknowns) if history.system.hints.positive else 0.0
        self._far = FALL * max(RTOL, ROUNDING * eps)  # a map whose ‖f‖ / ‖x‖ is more needs no closer look
        self._trail = Trail(course)
        self._probes = Probes(history, eps)
        self._corner = Corner(history, eps)
        # In logarithms, the norm sees every entry alike.
        self._entries = None if self._fixed_size else Entries(history, eps, floors)
        self._overshoot = Overshoot(history, eps) if self._is_map and not history.space.complex else None
        self._overshoot_checked_at = -math.inf  # on the trail
        self._next_sample = len(history.norms) + 1
        self._floors: Vector = None  # for the next run, in its units
        self._unmet: Unmet | None = None
        self._probed = _Probed(0.0, -math.inf, False)
        self._zero_below = 0.0 if self._fixed_size else VANISHED * eps * self._start_size

    def unmet(self, norm: float) -> str:
        """The condition that was not met, in words. `norm` is the least ‖f‖."""
        if self._unmet:
            return f"|f| came down to {norm:.3g}, but {self._unmet.value}."
        if self._history.system.rescaling is not None:
            return f"|f| is {norm:.3g}, but {Unmet.ENTRIES.value}."
        best = self._history.best
        tolerance = self._limit(best, self._trail.slope(best.norm)) if best.norm < math.inf else 0.0
        if tolerance < norm and self._trail.slope(best.norm):
            return (
                f"The smallest |f| was {norm:.3g}, and x needs about {tolerance:.3g} to be right to 8 digits."
            )
        return f"The smallest |f| was {norm:.3g}, which does not show x to be right to 8 digits."

    def continued(self, course: Course) -> "Default":
        """The test for a run that goes on from where this one is."""
        return Default(self._history, course, self._floors)

    def rescaling(self, point: Point) -> Rescaling:
        """After which the norm would see every entry."""
        assert self._entries
        by = self._entries.rescaling(point, self._course.beta)
        self._floors = self._entries.limits(point) / by.f
        return by

    def judge(self, point: Point) -> Verdict | None:
        if not point.norm < math.inf:
            return None
        course, verdict = self._course, None
        if course.step.on_path:
            self._follow_plain_path(point)
        if point.norm <= self._far * (self._fixed_size or point.size) or not self._is_map:
            verdict = self._solved(point) if self._may_be_small(point) else None
        if point.size <= self._zero_below and _at_most_repels(verdict):
            verdict = self._root_at_zero(point) or verdict
        if verdict and not _at_most_repels(verdict):
            return verdict
        if len(self._history.norms) >= self._next_sample and self._sample(point):
            return Verdict(Doubt.OVERSHOT, point)
        if self._trail.note(point) or course.is_stuck:
            return self._at_floor(self._history.best) or verdict
        return verdict

    def _sample(self, point: Point) -> bool:
        """Look at the entries, at ever longer intervals. Returns whether an overshoot shows already."""
        if point is not self._history.best and not self._course.step.on_path:  # a wild iterate tells nothing
            return False
        count = len(self._history.norms)
        self._next_sample = (2 if point.x.shape[0] <= PART else 4) * count - 1
        if self._entries and (point.norm <= self._start_norm or (self._is_map and count == 2)):
            self._entries.note(point)
        return self._overshoot_checked_at < 0 and self._has_overshot(point, final=False)

    def _follow_plain_path(self, point: Point) -> None:
        """What the plain iteration does is the problem's own doing, and no runaway."""
        self._trail.expect_fall_from(point.norm)
        if point.size > 2 * self._plain_size:
            self._plain_norm, self._plain_size = point.norm, point.size
            self._trail.forget_sizes()

    def _solved(self, point: Point) -> Verdict | None:
        """The answer is always the point that was evaluated last."""
        self._unmet = Unmet.UNCHECKED  # in case that a probe meets the end of the budget
        if not self._is_exact(point):
            probed = self._probed
            ran_away = self._trail.may_have_run_away(point.size, self._level(point))
            if not self._is_small(point, trust_trail=not ran_away):
                is_flat = not (self._probed.slope or self._probed.flat_root)
                self._unmet = Unmet.SLOPE if is_flat else None
                if is_flat and self._has_overshot(point, final=True):
                    return Verdict(Doubt.OVERSHOT, point)
                return (
                    Verdict(Doubt.RAN_AWAY, point)
                    if ran_away and is_flat and self._probed is not probed
                    else None
                )
        verdict = self._confirmed(point, can_go_on=not self._course.is_stuck)
        if not (verdict and verdict.finding is Status.CONVERGED):
            return verdict
        # After a probe, the next iterate is the answer. A plain step from the point may be that already.
        last = self._history.last
        if last is point or (last is self._corner.stepped_to and last.norm <= point.norm):
            return Verdict(Status.CONVERGED, last)
        return Verdict(Status.CONVERGED, self._history.again(point)) if self._course.is_stuck else None

    def _confirmed(self, point: Point, can_go_on: bool) -> Verdict | None:
        """The conditions on a point whose ‖f‖ is small."""
        if self._has_overshot(point, final=True):
            return Verdict(Doubt.OVERSHOT, point)
        if self._repels(point):
            self._unmet = Unmet.GROWTH
            return Verdict(Doubt.REPELS, point)
        settled = self._entries.settled(point, can_go_on) if self._entries else Settled.YES
        if settled is not Settled.YES:
            self._unmet = Unmet.ENTRIES
            return None if settled is Settled.SOON else Verdict(Doubt.UNSCALED, point)
        return Verdict(Status.CONVERGED, point)

    def _has_overshot(self, point: Point, final: bool) -> bool:
        if not (self._overshoot and self._course.extrapolated and self._course.method.seeks_stable):
            return False
        if self._course.path - self._overshoot_checked_at <= LOOSEST * point.size:
            return False
        is_level = final and self._overshoot.is_level(
            point, self._course.step.stride, self._course.window.df_norm
        )
        if (suspects := self._overshoot.suspects(point, is_level)) is None:
            return False
        self._overshoot_checked_at = self._course.path if final else 0.0
        peaks = self._entries.peaks.whole() if self._entries else abs(point.x)
        return self._overshoot.found(point, suspects, peaks, or_ladder=final)

    def _repels(self, point: Point) -> bool:
        return self._course.method.seeks_stable and self._corner.repels(point)

    def _may_be_small(self, point: Point) -> bool:
        """Whether to look closer, which may cost a probe. The slope is guessed from afar, or from β."""
        norm = point.norm
        guess = 1.0 if self._is_map else 1 / abs(self._course.beta)
        if self._trail.empty:  # a warm start leaves no room for a fall, so it will need a probe anyway
            return norm <= FALL * self._limit(point, guess)
        slope = max(self._trail.slope(norm), self._probed.slope if self._probed_near(point) else 0.0)
        return norm <= self._rounding(point, guess) or norm <= self._limit(point, slope)

    def _is_exact(self, point: Point) -> bool:
        """A start that is right to rounding, or 0 itself. Elsewhere f may be 0 only because x is vast."""
        if self._trail.empty:
            return point.norm <= self._rounding(point, 0.0)
        return point.norm == 0 == self._size(point)

    def _is_small(self, point: Point, trust_trail: bool) -> bool:
        """The test on ‖f‖, with a slope that the iterates have shown near x, or else that a probe finds."""
        level = self._level(point)
        slope = self._trail.slope(level, within=NEAR * self._size(point)) if trust_trail else 0.0
        if slope and point.norm <= self._limit(point, slope):
            return True
        if not self._probed_near(point):
            slope = self._probes.slope(point, level, self._size(point))
            flat = not slope and point.norm <= self._rounding(point, 0.0)
            self._probed = _Probed(slope, self._course.path, flat and self._probes.flat_root(point, level))
        if self._probed.flat_root:
            return point.norm <= self._rounding(point, 0.0)
        return self._probed.slope > 0 and point.norm <= self._limit(point, self._probed.slope)

    def _root_at_zero(self, point: Point) -> Verdict | None:
        """No relative test can find it. Once x is lost in the rounding of x0, f is tried at 0."""
        if not (point.norm and point.size):
            return None
        self._zero_below = math.sqrt(self._eps) * point.size
        if self._repels(point):
            self._unmet = Unmet.GROWTH
            return Verdict(Doubt.REPELS, point)
        root = self._probes.zero(point)
        return Verdict(Status.CONVERGED, root) if root else None

    def _at_floor(self, best: Point) -> Verdict | None:
        """A plateau goes on. A floor ends the run: as converged if it is that of rounding."""
        standstill = self._course.is_stuck
        if not (standstill or self._probes.noisy(best, self._trail.steepest, self._size(best))):
            return None
        if self._has_vanished(best):
            return Verdict(Status.CONVERGED, self._history.again(best))
        slope = self._probes.slope(best, self._level(best), self._size(best))
        if best.norm and slope and best.norm <= self._limit(best, slope, ROUGHLY):
            verdict = self._confirmed(best, can_go_on=False)
            if verdict and verdict.finding is Status.CONVERGED:
                return Verdict(Status.CONVERGED, self._history.again(best))
            return verdict
        return None if standstill else Verdict(Status.STALLED, best)

    def _has_vanished(self, point: Point) -> bool:
        """Whether x and f have come down together to the rounding errors of the start."""
        if self._fixed_size or not (self._start_size and self._start_norm):
            return False
        size, norm = point.size / self._start_size, point.norm / self._start_norm
        return max(size, norm) <= VANISHED * ROUGHLY * self._eps and size <= FALL * norm

    def _limit(self, point: Point, slope: float, epsilons: float = ROUNDING) -> float:
        """The ‖f‖ that passes, for this slope."""
        size, rounding = self._size(point), self._rounding(point, slope, epsilons)
        if travelled := abs(point.size - self._plain_size):  # the whole way may have been less steep
            slope = min(slope, self._plain_norm / travelled)
        if not self._is_map:
            return max(RTOL * slope * size, rounding)
        loosest = max(LOOSEST, ROUGHLY * self._eps) * size
        return min(max(RTOL * min(slope, 1.0) * size, rounding), loosest)

    def _rounding(self, point: Point, slope: float, epsilons: float = ROUNDING) -> float:
        """What the rounding of x does to f. g(x) - x is rounded as x is, as if it had a slope of 1."""
        return epsilons * self._eps * max(slope, self._is_map) * (point.size + self._fixed_size)

    def _level(self, point: Point) -> float:
        """‖f‖, or what rounding may hide. An exact zero may be an x so large that βf would not change it."""
        return max(point.norm, self._rounding(point, 0.0 if point.norm else 1 / abs(self._course.beta), 1))

    def _size(self, point: Point) -> float:
        return self._fixed_size or point.size

    def _probed_near(self, point: Point) -> bool:
        return self._course.path - self._probed.path <= NEAR * self._size(point)


def _at_most_repels(verdict: Verdict | None) -> bool:
    """Whether the run goes on as it is, so that the test must go on following it."""
    return verdict is None or verdict.finding is Doubt.REPELS or verdict.finding is Doubt.RAN_AWAY
