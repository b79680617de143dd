"""When a solve has converged, or can get no further. docs/stopping.md states the conditions.

They only judge. Each reads an `IterationState`, and is handed a callable for its probes.
"""

import math
from typing import NamedTuple

from ..._types import Vector
from ..auto.run import AutoRun
from ..history import History
from ..result import Status
from ..step import Point
from .accuracy import RTOL
from .conservation import ConservationTest
from .default import DefaultTest, run_goes_on
from .holomorphy import HolomorphyTest
from .state import IterationState, RestartReason, Verdict


class Tolerances(NamedTuple):
    """What the user has asked for."""

    rtol: float | None
    atol: float | None
    norm: str  # "2" or "max"
    has_until: bool


class Termination:
    """All the conditions of one solve."""

    _conservation: ConservationTest | None
    _holomorphy: HolomorphyTest | None

    def __init__(self, asked: Tolerances, history: History, state: IterationState) -> None:
        self._asked = asked
        self._history = history
        self.restart(state)
        if history.evaluator.logarithms is not False and state.start.residual_norm < math.inf:
            self._conservation = ConservationTest(state, history.evaluator)
        if state.space.complex and isinstance(state.run, AutoRun):
            self._holomorphy = HolomorphyTest(state, history.probe)

    def restart(self, state: IterationState) -> None:
        """Judge a new run from x0."""
        asked = self._asked
        is_given = asked.rtol is not None or asked.atol is not None or asked.has_until
        self._given = ToleranceTest(state, asked) if is_given else None
        self.resume(state)

    def resume(self, state: IterationState, floors: Vector = None) -> None:
        """Judge a run that goes on from the last one. The |f_i| below `floors` have passed already."""
        self._state = state
        self._test = self._given or DefaultTest(state, self._history.probe, floors)
        self._conservation = self._holomorphy = None

    def judge(self, point: Point) -> Verdict | None:
        """None to take the next step."""
        history, state = self._history, self._state
        if not (point.residual_norm < math.inf or state.run.recovers):
            return Verdict(Status.NON_FINITE, history.best)
        if self._conservation:
            self._conservation.note(point)
        verdict = Verdict(Status.CONVERGED, point) if history.accepted else self._test.judge(point)
        if verdict and not run_goes_on(verdict):
            return Verdict(RestartReason.NOT_CONSERVED, point) if self._breaks_a_total(verdict) else verdict
        if state.is_stuck and not history.stopped:
            return Verdict(Status.BREAKDOWN, history.best)
        if self._holomorphy and self._holomorphy.fails(point):
            return Verdict(RestartReason.NOT_HOLOMORPHIC, point)
        return verdict

    def unmet(self, norm: float) -> str:
        """The condition that was not met, in words. `norm` is the least ‖f‖₂."""
        return self._test.unmet(norm)

    def _breaks_a_total(self, verdict: Verdict) -> bool:
        is_answer = verdict.reason is Status.CONVERGED and self._state.extrapolated
        return is_answer and self._conservation is not None and self._conservation.fails(verdict.point)


class ToleranceTest:
    """‖f‖ ≤ rtol ‖f_0‖ + atol. With neither it passes nothing, and `until` decides."""

    def __init__(self, state: IterationState, asked: Tolerances) -> None:
        self._space = state.space
        self._by_largest = asked.norm == "max"
        self._least = self._size(state.start)
        self._tolerance = -1.0
        if asked.rtol is not None or asked.atol is not None:
            self._tolerance = (RTOL if asked.rtol is None else asked.rtol) * self._least + (asked.atol or 0.0)

    def judge(self, point: Point) -> Verdict | None:
        size = self._size(point)
        self._least = min(self._least, size)
        return Verdict(Status.CONVERGED, point) if size <= self._tolerance else None

    def unmet(self, norm: float) -> str:
        """The condition that was not met, in words. `norm` is the least ‖f‖₂."""
        reached = f"The smallest {'max ' * self._by_largest}|f| was {self._least:.3g}"
        if self._tolerance < 0:
            return f"{reached}, and until never returned True."
        return f"{reached}, against a tolerance of {self._tolerance:.3g}."

    def _size(self, point: Point) -> float:
        if self._by_largest and point.residual_norm == point.residual_norm:
            return self._space.largest(point.f)
        return point.residual_norm
