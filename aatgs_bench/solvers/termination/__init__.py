"""When a solve has converged, or can get no further. docs/stopping.md states the conditions.

A test of accuracy puts a point forward: the default one, or the user's tolerance. The conditions then judge
it in turn. If none objects, it has converged, and `confirmed` makes it the answer.
"""

import math
from collections.abc import Callable
from typing import Protocol

from ..._types import Vector
from ..auto.run import AutoRun
from ..iteration import Iteration
from ..result import Status
from ..step import Point
from .confirmation import confirmed
from .conservation import ConservationTest
from .criteria import Criteria
from .default import DefaultTest
from .entries import EntrywiseTest
from .growth import GrowthTest
from .holomorphy import HolomorphyTest
from .runaway import RunawayTest
from .state import Accurate, IterationState, Objection, Verdict
from .tolerance import ToleranceTest

__all__ = ["UNCONFIRMED", "Criteria", "Termination", "confirmed"]

UNCONFIRMED = "no evaluation was left to confirm that x is a root"


class Condition(Protocol):
    """Something that an answer must meet, beyond a small residual."""

    def objection(self, candidate: Verdict) -> Verdict | None:
        """Return the objection to a point that is accurate, if there is one."""

    def unmet(self) -> str:
        """Say in words what the last objection was."""


class Termination:
    """All the conditions of one solve."""

    _accuracy: DefaultTest | ToleranceTest
    _holomorphy: HolomorphyTest | None

    def __init__(self, criteria: Criteria, iteration: Iteration) -> None:
        self._criteria = criteria
        self._iteration = iteration
        self._history = iteration.history
        self.restart()

    def restart(self) -> None:
        """Judge a new run from x0."""
        state = IterationState(self._iteration)
        self._conservation = None
        if state.evaluator.logarithms is not False and state.start.residual_norm < math.inf:
            self._conservation = ConservationTest(state)
        if self._criteria.has_tolerance:
            self._accuracy = ToleranceTest(state, self._criteria)
        self.resume(None)
        if state.space.complex and not state.is_map and isinstance(self._iteration.run, AutoRun):
            self._holomorphy = HolomorphyTest(state)

    def resume(self, floors: Vector) -> None:
        """Judge a run that goes on from the last one. The |f_i| below `floors` have passed already."""
        state = IterationState(self._iteration)
        self._trajectory = state.trajectory
        self._holomorphy = None
        self._default: DefaultTest | None = None
        self._entries: EntrywiseTest | None = None
        self._unmet = ""
        self._growth = GrowthTest(state, self._criteria.has_tolerance)
        self._runaway = RunawayTest(state)
        if not self._criteria.has_tolerance:
            self._accuracy = self._default = DefaultTest(state)
            if not state.in_logarithms:  # in which the norm sees every entry alike
                self._entries = EntrywiseTest(state, floors)

    def judge(self, point: Point) -> Verdict | None:
        """Judge an iterate. Return None to take the next step."""
        history = self._history
        if not point.residual_norm < math.inf:
            if self._iteration.run.recovers:
                return None
            return Verdict(Status.NON_FINITE, history.best)
        if self._conservation:
            self._conservation.note(point)

        verdict = self._accuracy.judge(point)
        if verdict:
            verdict = self._decide(verdict)
            if not verdict.keeps_run:
                return verdict
        if self._default:
            if self._entries:
                self._entries.follow(point)
            at_floor = self._default.follow(point)
            if at_floor:
                verdict = self._decide(at_floor)
                if not verdict.keeps_run:
                    return verdict
        if self._trajectory.is_stuck and not history.stopped:
            return Verdict(Status.BREAKDOWN, history.best)
        if self._holomorphy and self._holomorphy.fails(point):
            return Verdict(Objection.NOT_HOLOMORPHIC, point)
        return verdict

    def unmet(self, norm: float) -> str:
        """Say in words which condition was not met. `norm` is the least ‖f‖."""
        if self._unmet:
            return f"|f| came down to {norm:.3g}, but {self._unmet}."
        return self._accuracy.unmet(norm)

    def _decide(self, verdict: Verdict) -> Verdict:
        """Return the first objection to a point that is accurate, or else the answer."""
        if not isinstance(verdict.reason, Accurate):
            return verdict
        self._unmet = UNCONFIRMED
        for condition in self._applicable():
            objection = condition.objection(verdict)
            if objection:
                self._unmet = condition.unmet()
                return objection
        return Verdict(Status.CONVERGED, verdict.point)

    def _applicable(self) -> list[Condition]:
        """Return the conditions that this solve must meet, in their order."""
        conditions: list[Condition] = []
        if self._criteria.seeks_plain_answer(self._iteration):
            if self._criteria.has_tolerance:  # the default test has measured the slope already
                conditions.append(self._runaway)
            conditions.append(self._growth)
        if self._entries:
            conditions.append(self._entries)
        if self._conservation and self._trajectory.extrapolated:
            conditions.append(self._conservation)
        return conditions

    def image_test(self, point: Point) -> Callable[[Point], bool] | None:
        """Return the test that g(x) must pass to take the place of this answer, or None if x should stand."""
        evaluator = self._iteration.evaluator
        trajectory = self._trajectory
        if not (evaluator.is_map and self._criteria.is_guarded and point.residual_norm):
            return None
        is_image = trajectory.steps and not trajectory.extrapolated and trajectory.beta == 1
        if is_image and evaluator.is_identity and self._iteration.run.takes_image:
            return None
        return self._accuracy.admits
