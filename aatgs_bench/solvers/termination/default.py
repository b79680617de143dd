"""The test of accuracy for when no tolerance is given."""

import math

from ..step import Point
from . import probes
from .accuracy import FLOOR_ERROR, MIN_SIGNAL, Accuracy
from .residual import Residual, ResidualTest
from .runaway import FADED
from .slopes import MIN_FALL, SlopeEstimate
from .state import Accurate, IterationState, Objection, Verdict

ZERO_EXPONENT = 0.8  # ‖x0‖ times the machine epsilon to this power is lost in the rounding of a few steps
MAX_AVERAGING_BETA = 0.5  # of the greatest so far: a β below it is part of a stochastic approximation


class DefaultTest:
    """Puts forward a point that is right to about 1e-8, or to rounding, and notices a floor of noise."""

    def __init__(self, state: IterationState) -> None:
        self._state = state
        self._trajectory = state.trajectory
        self._accuracy = Accuracy(state)
        self.admits = self._accuracy.admits
        self._slopes = SlopeEstimate(state)
        self._residual = ResidualTest(state, self._accuracy, self._slopes)
        self._zero_below = state.eps**ZERO_EXPONENT * state.start.x_norm  # the ‖x‖ at which 0 is next tried
        if state.in_logarithms:  # where 0 is far
            self._zero_below = 0.0
        self._has_faded = False
        self._greatest_beta = 0.0
        self._averages = False

    def judge(self, point: Point) -> Verdict | None:
        """Judge an iterate by its residual and the slope of f."""
        if self._trajectory.step.on_path:
            self._follow_plain_path(point)
        residual = self._residual.judge(point)
        if residual is Residual.SMALL:
            return Verdict(Accurate.WITHIN_TOLERANCE, point)
        if residual is not Residual.FAR:
            self._has_faded = residual is not Residual.LARGE
        if residual is Residual.RUNAWAY:
            return Verdict(Objection.RUNAWAY, point)
        if point.x_norm <= self._zero_below:
            return self._root_at_zero(point)
        return None

    def follow(self, point: Point) -> Verdict | None:
        """Take in an iterate that is not the answer. If ‖f‖ has stopped falling, judge the best one."""
        beta = abs(self._trajectory.beta)
        if beta > self._greatest_beta:
            self._greatest_beta = beta
        has_paused = self._slopes.note(point, self._is_near_zero)
        if (has_paused or self._trajectory.is_stuck) and not self._averages:
            return self._at_floor(self._state.history.best)
        return None

    def unmet(self, norm: float) -> str:
        """Say in words why no point has passed. `norm` is the least ‖f‖."""
        state = self._state
        best = state.history.best
        if self._has_faded:
            return f"|f| came down to {norm:.3g}, but {FADED}."
        if state.evaluator.rescaling:
            entry = state.evaluator.entry_name(abs(best.f))
            return f"|f| is {norm:.3g}, but {entry} is small beside the others, and has not converged."
        reached = f"The smallest |f| was {norm:.3g}"
        slope = self._slopes.slope(best.residual_norm)
        tolerance = self._accuracy.limit(best, slope)
        if not slope:
            return f"{reached}."
        if tolerance < norm:
            return f"{reached}, and x needs about {tolerance:.3g} to be right to 8 digits."
        return f"{reached}, and no evaluation was left to confirm that x is right to 8 digits."

    def _follow_plain_path(self, point: Point) -> None:
        """What the plain iteration does is the problem's own doing, and no runaway."""
        self._slopes.expect_fall_from(point.residual_norm)
        if self._accuracy.follow_plain_path(point):
            self._slopes.forget_sizes()

    def _root_at_zero(self, point: Point) -> Verdict | None:
        """Try f at 0, once x is lost in the rounding of x0. No relative test can find a root there."""
        if not (point.residual_norm and point.x_norm):
            return None
        self._zero_below = math.sqrt(self._state.eps) * point.x_norm
        root = probes.zero(self._state, point)
        if root:
            return Verdict(Accurate.AT_ZERO, root)
        return None

    def _at_floor(self, best: Point) -> Verdict | None:
        """Tell a plateau, on which the run goes on, from a floor of rounding or of noise."""
        state = self._state
        accuracy = self._accuracy
        is_stuck = self._trajectory.is_stuck
        if self._is_near_zero(best) and probes.is_rough(state, best):
            root = probes.zero(state, best, noise=MIN_SIGNAL * best.residual_norm)
            if root:
                return Verdict(Accurate.AT_ZERO, root)
        if not (is_stuck or probes.noisy(state, best, self._slopes.steepest, accuracy.size(best))):
            return None
        if self._has_vanished(best):
            return Verdict(Accurate.AT_ZERO, best)
        slope = probes.slope(state, best, accuracy.level(best), accuracy.size(best))
        if best.residual_norm and slope and best.residual_norm <= accuracy.limit(best, slope, FLOOR_ERROR):
            return Verdict(Accurate.AT_FLOOR, best)
        if is_stuck:
            return None
        self._averages = abs(self._trajectory.beta) < MAX_AVERAGING_BETA * self._greatest_beta
        if self._averages:
            return Verdict(Objection.AVERAGING, best)
        return Verdict(Objection.NOISY, best)

    def _is_near_zero(self, point: Point) -> bool:
        """Tell whether f has come down to its rounding error at x0, and x nearly as far."""
        state = self._state
        start = state.start
        if state.in_logarithms or not point.x_norm < state.space.root_eps * start.x_norm:
            return False
        if state.is_map:
            fall = point.residual_norm / start.x_norm
        else:
            fall = point.residual_norm / (start.residual_norm or math.inf)
        return point.x_norm / start.x_norm / MIN_FALL**2 <= fall <= MIN_SIGNAL**2 * state.eps

    def _has_vanished(self, point: Point) -> bool:
        """Tell whether x and f have come down together to the rounding errors of the start."""
        state = self._state
        start = state.start
        if state.in_logarithms or not (start.x_norm and start.residual_norm):
            return False
        size = point.x_norm / start.x_norm
        norm = point.residual_norm / start.residual_norm
        return max(size, norm) <= MIN_SIGNAL**2 * state.eps and size <= MIN_FALL * norm
