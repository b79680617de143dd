"""Is a complex f holomorphic? With conj or abs in it, as in power flow, only real coefficients will do."""

import math

from ..step import ACCELERATED, Point
from .state import IterationState

MIN_SURPRISE = 2  # a residual of this many times what the window had left unexplained gives cause
MIN_RESIDUAL_SHARE = 0.05  # if it is also this share of the one before
MAX_STEP_SHARE = 0.1  # of ‖x‖. After a longer step, curvature may be the cause
MAX_UNTESTED_STEPS = 30  # after which it tests in any case, if the window's forecasts have been off at all
MAX_MISMATCH = 0.01  # between Δf for iδ, and i times Δf for δ


class HolomorphyTest:
    """A test for `solve` with `Auto`. It spends two probes, once, and only if the run gives it cause."""

    def __init__(self, state: IterationState) -> None:
        self._state = state
        self._has_tested = False
        self._norm = math.inf  # ‖f‖ at the point before
        self._unexplained = math.inf  # and ‖f - Qθ‖

    def fails(self, point: Point) -> bool:
        """Follow the run through one more iterate, and tell whether f has proved not to be holomorphic."""
        state = self._state
        window = state.window
        step = state.trajectory.step
        norm = point.residual_norm
        if self._has_tested or not (window.started and norm):
            return False
        is_surprise = norm > max(MIN_SURPRISE * self._unexplained, MIN_RESIDUAL_SHARE * self._norm)
        is_overdue = window.steps >= MAX_UNTESTED_STEPS and norm > self._unexplained
        explained = window.space.length(*window.theta) / norm
        self._norm = norm
        self._unexplained = norm * math.sqrt(max(1 - explained**2, 0.0))
        is_short = step.kind is ACCELERATED and step.step_norm < MAX_STEP_SHARE * point.x_norm
        if not (is_short and (is_surprise or is_overdue)):
            return False
        if state.history.evaluations_left < MAX_UNTESTED_STEPS:
            return False
        self._has_tested = True
        return self._differs_across(point)

    def _differs_across(self, point: Point) -> bool:
        """Test the Cauchy-Riemann equations, along f."""
        state = self._state
        norm = state.space.norm
        move = point.f * (state.eps ** (1 / 3) * point.x_norm / point.residual_norm)
        along = state.probe(point.x, point.x + move).f - point.f
        across = state.probe(point.x, point.x + 1j * move).f - point.f
        return MAX_MISMATCH * norm(along) < norm(across - 1j * along) < math.inf
