"""Has a tolerance been met only because x has grown until f is lost in its rounding?"""

from . import probes
from .accuracy import MIN_SIGNAL, RTOL, Accuracy
from .state import IterationState, Objection, Verdict

FADED = "f was not seen to change near x, so it may have faded or be lost in rounding, with no root there"


class RunawayTest:
    """Objects to a vast x near which f does not change. It spends a probe only on such an x."""

    def __init__(self, state: IterationState) -> None:
        self._state = state

    def objection(self, candidate: Verdict) -> Verdict | None:
        state = self._state
        point = candidate.point
        accuracy = Accuracy(state)
        level = accuracy.level(point)
        has_grown = point.x_norm > 2 * state.start.x_norm
        is_rounding = point.residual_norm <= MIN_SIGNAL * accuracy.rounding(point)
        if not (has_grown and is_rounding and level > RTOL * state.start.residual_norm):
            return None
        if probes.slope(state, point, level, accuracy.size(point)) or probes.flat_root(state, point, level):
            return None
        return Verdict(Objection.RUNAWAY, point)

    def unmet(self) -> str:
        return FADED
