"""The test for when no tolerance is given. `Default._solved` and `_confirmed` list its conditions."""

import math
from enum import Enum

from ...step import Point, Rescaling
from ...vectors.arrays import Vector
from ..course import Course
from ..history import Doubt, History, Verdict
from ..result import Status
from . import probes
from .accuracy import CLEAR, ROUGHLY, Accuracy
from .corner import Corner
from .entries import Entries, Settled
from .overshoot import Overshoot
from .peaks import PART
from .residual import Residual, ResidualTest
from .trail import FALL, Trail


class Unmet(Enum):
    """The conditions that a small ‖f‖ can fail, as a message tells them."""

    SLOPE = "f was not seen to change near x, so it may have faded or be lost in rounding, with no root there"
    ENTRIES = "an entry that is small beside the others has not converged"
    GROWTH = "an entry near 0 still grows: the plain iteration would move on"
    UNCHECKED = "no evaluation was left to confirm that x is a root"


class Default:
    def __init__(self, history: History, course: Course, floors: Vector = None) -> None:
        self._history = history
        self._course = course
        self._accuracy = Accuracy(history, course)
        self._trail = Trail(course)
        self._residual = ResidualTest(history, course, self._accuracy, self._trail)
        self._corner = Corner(history)
        in_logarithms = history.system.hints.positive  # where the norm sees every entry alike, and 0 is far
        self._entries = None if in_logarithms else Entries(history, floors)
        self._overshoot = Overshoot(history, course, self._entries.peaks if self._entries else None)
        self._zero_below = 0.0 if in_logarithms else CLEAR * history.system.eps * history.start.size
        self._next_sample = len(history.norms) + 1
        self._floors: Vector = None  # for the next run, in its units
        self._unmet: Unmet | None = None

    def judge(self, point: Point) -> Verdict | None:
        if not point.norm < math.inf:
            return None
        if self._course.step.on_path:
            self._follow_plain_path(point)
        verdict = self._solved(point) if self._residual.may_pass(point) else None
        if point.size <= self._zero_below and _at_most_repels(verdict):
            verdict = self._root_at_zero(point) or verdict
        if verdict and not _at_most_repels(verdict):
            return verdict
        if len(self._history.norms) >= self._next_sample and self._sample(point):
            return Verdict(Doubt.OVERSHOT, point)
        if self._trail.note(point) or self._course.is_stuck:
            return self._at_floor(self._history.best) or verdict
        return verdict

    def unmet(self, norm: float) -> str:
        """The condition that was not met, in words. `norm` is the least ‖f‖."""
        if self._unmet:
            return f"|f| came down to {norm:.3g}, but {self._unmet.value}."
        if self._history.system.rescaling is not None:
            return f"|f| is {norm:.3g}, but {Unmet.ENTRIES.value}."
        best = self._history.best
        slope = self._trail.slope(best.norm)
        if slope and (tolerance := self._accuracy.limit(best, slope)) < norm:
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

    def _solved(self, point: Point) -> Verdict | None:
        self._unmet = Unmet.UNCHECKED  # in case that a probe meets the end of the budget
        residual = self._residual.judge(point)
        if residual is Residual.SMALL:
            verdict = self._confirmed(point, can_go_on=not self._course.is_stuck)
            return self._evaluated_last(point) if _is_success(verdict) else verdict
        if residual is Residual.LARGE:
            self._unmet = None
            return None
        self._unmet = Unmet.SLOPE
        if self._overshoot.shows(point):
            return Verdict(Doubt.OVERSHOT, point)
        return Verdict(Doubt.RAN_AWAY, point) if residual is Residual.RAN_AWAY else None

    def _confirmed(self, point: Point, can_go_on: bool) -> Verdict | None:
        """The conditions on a point whose ‖f‖ is small."""
        if self._overshoot.shows(point):
            return Verdict(Doubt.OVERSHOT, point)
        if self._repels(point):
            return Verdict(Doubt.REPELS, point)
        settled = self._entries.settled(point, can_go_on) if self._entries else Settled.YES
        if settled is not Settled.YES:
            self._unmet = Unmet.ENTRIES
            return None if settled is Settled.SOON else Verdict(Doubt.UNSCALED, point)
        return Verdict(Status.CONVERGED, point)

    def _evaluated_last(self, point: Point) -> Verdict | None:
        """After a probe, the next iterate is the answer. A plain step from the point may be that already."""
        last = self._history.last
        if last is point or (last is self._corner.stepped_to and last.norm <= point.norm):
            return Verdict(Status.CONVERGED, last)
        return Verdict(Status.CONVERGED, self._history.again(point)) if self._course.is_stuck else None

    def _repels(self, point: Point) -> bool:
        repels = self._course.method.seeks_stable and self._corner.repels(point)
        if repels:
            self._unmet = Unmet.GROWTH
        return repels

    def _root_at_zero(self, point: Point) -> Verdict | None:
        """No relative test can find it. Once x is lost in the rounding of x0, f is tried at 0."""
        if not (point.norm and point.size):
            return None
        self._zero_below = math.sqrt(self._history.system.eps) * point.size
        if self._repels(point):
            return Verdict(Doubt.REPELS, point)
        root = probes.zero(self._history, point)
        return Verdict(Status.CONVERGED, root) if root else None

    def _at_floor(self, best: Point) -> Verdict | None:
        """A plateau goes on. A floor ends the run: as converged if it is that of rounding."""
        history, accuracy, standstill = self._history, self._accuracy, self._course.is_stuck
        if not (standstill or probes.noisy(history, best, self._trail.steepest, accuracy.size(best))):
            return None
        if self._has_vanished(best):
            return Verdict(Status.CONVERGED, history.again(best))
        slope = probes.slope(history, best, accuracy.level(best), accuracy.size(best))
        if best.norm and slope and best.norm <= accuracy.limit(best, slope, ROUGHLY):
            verdict = self._confirmed(best, can_go_on=False)
            return Verdict(Status.CONVERGED, history.again(best)) if _is_success(verdict) else verdict
        return None if standstill else Verdict(Status.STALLED, best)

    def _has_vanished(self, point: Point) -> bool:
        """Whether x and f have come down together to the rounding errors of the start."""
        start, system = self._history.start, self._history.system
        if system.hints.positive or not (start.size and start.norm):
            return False
        size, norm = point.size / start.size, point.norm / start.norm
        return max(size, norm) <= CLEAR**2 * system.eps and size <= FALL * norm

    def _sample(self, point: Point) -> bool:
        """Look at the entries, at ever longer intervals. Returns whether an overshoot shows already."""
        history = self._history
        if point is not history.best and not self._course.step.on_path:  # a wild iterate tells nothing
            return False
        count = len(history.norms)
        self._next_sample = (2 if point.x.shape[0] <= PART else 4) * count - 1
        if self._entries and (point.norm <= history.start.norm or (history.system.is_map and count == 2)):
            self._entries.note(point)
        return self._overshoot.shows_early(point)

    def _follow_plain_path(self, point: Point) -> None:
        """What the plain iteration does is the problem's own doing, and no runaway."""
        self._trail.expect_fall_from(point.norm)
        if self._accuracy.follow_plain_path(point):
            self._trail.forget_sizes()


def _is_success(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.finding is Status.CONVERGED


def _at_most_repels(verdict: Verdict | None) -> bool:
    """Whether the run goes on as it is, so that the test must go on following it."""
    return verdict is None or verdict.finding is Doubt.REPELS or verdict.finding is Doubt.RAN_AWAY
