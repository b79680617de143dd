"""The test for when no tolerance is given. `_solved` and `_confirmed` list its conditions."""

import math
from enum import Enum

from ..._types import Vector
from ..result import Status
from ..step import Point, Probe
from ..vectors.arrays import PART
from . import probes
from .accuracy import CLEAR, ROUGHLY, Accuracy
from .entries import EntrywiseTest, Settled
from .growth import GrowthTest
from .overshoot import OvershootTest
from .residual import FALL, Residual, ResidualTest, SlopeEstimate
from .state import IterationState, RestartReason, Verdict

SHRUNK = 0.5  # a β below this share of an earlier one is part of a stochastic approximation


class Unmet(Enum):
    """The conditions that a small ‖f‖ can fail, as a message tells them."""

    SLOPE = "f was not seen to change near x, so it may have faded or be lost in rounding, with no root there"
    ENTRIES = "{} is small beside the others, and has not converged"
    GROWTH = "{} is near 0 and still grows: the plain iteration would move on"
    UNCHECKED = "no evaluation was left to confirm that x is a root"


class DefaultTest:
    def __init__(self, state: IterationState, probe: Probe, floors: Vector = None) -> None:
        self._state = state
        self._probe = probe
        self._accuracy = Accuracy(state)
        self._slopes = SlopeEstimate(state)
        self._residual = ResidualTest(state, probe, self._accuracy, self._slopes)
        self._growth = GrowthTest(state, probe)
        in_logarithms = state.logarithms  # where the norm sees every entry alike, and 0 is far
        self._entries = None if in_logarithms else EntrywiseTest(state, probe, floors)
        self._overshoot = OvershootTest(state, probe, self._entries.peaks if self._entries else None)
        self._zero_below = 0.0 if in_logarithms else CLEAR * state.eps * state.start.x_norm
        self._next_sample = state.evaluations + 1
        self._unmet: Unmet | None = None
        self._entry: Vector = 0  # one that has not met it, as `entry_name` takes it
        self._greatest_beta = 0.0
        self._averages = False

    def judge(self, point: Point) -> Verdict | None:
        if not point.residual_norm < math.inf:
            return None
        if self._state.step.on_path:
            self._follow_plain_path(point)
        verdict = self._solved(point) if self._residual.may_pass(point) else None
        if point.x_norm <= self._zero_below and run_goes_on(verdict):
            verdict = self._root_at_zero(point) or verdict
        if verdict and not run_goes_on(verdict):
            return verdict
        if self._state.evaluations >= self._next_sample and self._sample(point):
            return Verdict(RestartReason.OVERSHOT, point)
        if self._slopes.note(point, self._is_near_zero) or self._state.is_stuck:
            return self._at_floor(self._state.best) or verdict
        return verdict

    def unmet(self, norm: float) -> str:
        """The condition that was not met, in words. `norm` is the least ‖f‖."""
        if self._unmet:
            entry = self._state.entry_name(self._entry)
            return f"|f| came down to {norm:.3g}, but {self._unmet.value.format(entry)}."
        best = self._state.best
        if self._state.rescaled:
            return (
                f"|f| is {norm:.3g}, but {Unmet.ENTRIES.value.format(self._state.entry_name(abs(best.f)))}."
            )
        slope = self._slopes.slope(best.residual_norm)
        if slope and (tolerance := self._accuracy.limit(best, slope)) < norm:
            return (
                f"The smallest |f| was {norm:.3g}, and x needs about {tolerance:.3g} to be right to 8 digits."
            )
        return f"The smallest |f| was {norm:.3g}, which does not show x to be right to 8 digits."

    def _solved(self, point: Point) -> Verdict | None:
        self._unmet = Unmet.UNCHECKED  # in case that a probe meets the end of the budget
        # First, since the long probe of the slope would change the state of an inner solver.
        if not point.residual_norm and self._overshoot.shows(point):
            return Verdict(RestartReason.OVERSHOT, point)
        residual = Residual.SMALL if self._overshoot.has_moved_g else self._residual.judge(point)
        if residual is Residual.SMALL:
            verdict = self._confirmed(point, can_go_on=not self._state.is_stuck)
            return self._evaluated_last(point) if _is_success(verdict) else verdict
        if residual is Residual.LARGE:
            self._unmet = None
            return None
        self._unmet = Unmet.SLOPE
        if self._overshoot.shows(point):
            return Verdict(RestartReason.OVERSHOT, point)
        return Verdict(RestartReason.RUNAWAY, point) if residual is Residual.RUNAWAY else None

    def _confirmed(self, point: Point, can_go_on: bool) -> Verdict | None:
        """The conditions on a point whose ‖f‖ is small."""
        if self._overshoot.shows(point):
            return Verdict(RestartReason.OVERSHOT, point)
        if self._overshoot.has_moved_g:  # f was 0 at the point, and no other test could now repeat that
            return Verdict(Status.CONVERGED, point)
        if self._repels(point):
            return Verdict(RestartReason.UNSTABLE, point, escape=self._growth.steps_to_escape(point))
        if self._entries and (settled := self._entries.settled(point, can_go_on)) is not Settled.YES:
            self._unmet, self._entry = Unmet.ENTRIES, self._entries.worst
            if settled is Settled.SOON:
                return None
            return Verdict(RestartReason.UNSCALED, point, self._entries.tolerances(point))
        return Verdict(Status.CONVERGED, point)

    def _evaluated_last(self, point: Point) -> Verdict | None:
        """After a probe, the next iterate is the answer. A plain step from the point may be that already."""
        last = self._state.last
        is_final = self._state.is_stuck or self._overshoot.has_moved_g or not point.residual_norm
        if last is point or (last is self._growth.stepped_to and last.residual_norm <= point.residual_norm):
            return Verdict(Status.CONVERGED, last)
        return Verdict(Status.CONVERGED, self._again(point)) if is_final else None

    def _again(self, point: Point) -> Point:
        """The point, evaluated once more if it was not the last. People read by-products of that call."""
        return point if point is self._state.last else self._probe(point.x, point.x)

    def _repels(self, point: Point) -> bool:
        repels = self._state.seeks_stable and self._growth.is_unstable(point)
        if repels:
            self._unmet, self._entry = Unmet.GROWTH, self._growth.growing
        return repels

    def _root_at_zero(self, point: Point) -> Verdict | None:
        """No relative test can find it. Once x is lost in the rounding of x0, f is tried at 0."""
        if not (point.residual_norm and point.x_norm):
            return None
        self._zero_below = math.sqrt(self._state.eps) * point.x_norm
        if self._repels(point):
            return Verdict(RestartReason.UNSTABLE, point, escape=self._growth.steps_to_escape(point))
        root = probes.zero(self._state, self._probe, point)
        return Verdict(Status.CONVERGED, root) if root else None

    def _at_floor(self, best: Point) -> Verdict | None:
        """A plateau goes on. A floor ends the run: as converged if it is that of rounding."""
        state, accuracy, standstill = self._state, self._accuracy, self._state.is_stuck
        if self._averages:
            return None
        is_rough = self._is_near_zero(best) and probes.is_rough(state, self._probe, best)
        if is_rough and (root := probes.zero(state, self._probe, best, noise=CLEAR * best.residual_norm)):
            return Verdict(Status.CONVERGED, root)
        if not (
            standstill or probes.noisy(state, self._probe, best, self._slopes.steepest, accuracy.size(best))
        ):
            return None
        if self._has_vanished(best):
            return Verdict(Status.CONVERGED, self._again(best))
        slope = probes.slope(state, self._probe, best, accuracy.level(best), accuracy.size(best))
        if best.residual_norm and slope and best.residual_norm <= accuracy.limit(best, slope, ROUGHLY):
            verdict = self._confirmed(best, can_go_on=False)
            return Verdict(Status.CONVERGED, self._again(best)) if _is_success(verdict) else verdict
        self._averages = not standstill and abs(state.beta) < SHRUNK * self._greatest_beta
        reason = RestartReason.AVERAGING if self._averages else Status.STALLED
        return None if standstill else Verdict(reason, best)

    def _is_near_zero(self, point: Point) -> bool:
        """Whether f has come down to its rounding error at x0, and x nearly as far."""
        state = self._state
        start = state.start
        if not point.x_norm < state.space.root_eps * start.x_norm or state.logarithms:
            return False
        norm = point.residual_norm / (start.x_norm if state.is_map else start.residual_norm or math.inf)
        return point.x_norm / start.x_norm / FALL**2 <= norm <= CLEAR**2 * state.eps

    def _has_vanished(self, point: Point) -> bool:
        """Whether x and f have come down together to the rounding errors of the start."""
        start = self._state.start
        if self._state.logarithms or not (start.x_norm and start.residual_norm):
            return False
        size, norm = point.x_norm / start.x_norm, point.residual_norm / start.residual_norm
        return max(size, norm) <= CLEAR**2 * self._state.eps and size <= FALL * norm

    def _sample(self, point: Point) -> bool:
        """Note the entries, at ever longer intervals. Returns whether an overshoot shows already."""
        state = self._state
        if point is not state.best and not self._state.step.on_path:  # a wild iterate tells nothing
            return False
        count = state.evaluations
        self._greatest_beta = max(self._greatest_beta, abs(state.beta))
        self._next_sample = (2 if point.x.shape[0] <= PART else 4) * count - 1
        if self._entries and (
            point.residual_norm <= state.start.residual_norm or (state.is_map and count == 2)
        ):
            self._entries.note(point)
        return self._overshoot.shows_early(point)

    def _follow_plain_path(self, point: Point) -> None:
        """What the plain iteration does is the problem's own doing, and no runaway."""
        self._slopes.expect_fall_from(point.residual_norm)
        if self._accuracy.follow_plain_path(point):
            self._slopes.forget_sizes()


def _is_success(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.reason is Status.CONVERGED


def run_goes_on(verdict: Verdict | None) -> bool:
    """Whether the run goes on as it is, so that the test must go on following it."""
    harmless = RestartReason.UNSTABLE, RestartReason.RUNAWAY, RestartReason.AVERAGING
    return verdict is None or verdict.reason in harmless
