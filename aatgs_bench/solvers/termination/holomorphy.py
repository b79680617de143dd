"""Is a complex f holomorphic? With conj or abs in it, as in power flow, only real coefficients will do."""

import math

from ..step import ACCELERATED, Point, Probe
from .state import IterationState

SURPRISE = 2  # a residual this many times what the window had left unexplained
SLOW = 0.05  # and this share of the one before
SHORT = 0.1  # after a step of this share of ‖x‖, which is too short for curvature to be the cause
MAX_UNTESTED_STEPS = 30  # after which it tests in any case, if the window's forecasts have been off at all
MISMATCH = 0.01  # between Δf for iδ, and i times Δf for δ


class HolomorphyTest:
    """It spends two probes, once, and only if the run gives it cause."""

    def __init__(self, state: IterationState, probe: Probe) -> None:
        self._state = state
        self._probe = probe
        self._has_tested = False
        self._norm = self._unexplained = math.inf  # ‖f‖ and ‖f - Qθ‖ at the point before

    def fails(self, point: Point) -> bool:
        step, window = self._state.step, self._state.window
        if self._has_tested or not (window.started and 0 < point.residual_norm < math.inf):
            return False
        surprised = point.residual_norm > max(SURPRISE * self._unexplained, SLOW * self._norm)
        overdue = window.steps >= MAX_UNTESTED_STEPS and point.residual_norm > self._unexplained
        explained = window.space.length(*window.theta) / point.residual_norm
        self._norm, self._unexplained = (
            point.residual_norm,
            point.residual_norm * math.sqrt(max(1 - explained**2, 0.0)),
        )
        is_short = step.kind is ACCELERATED and step.step_norm < SHORT * point.x_norm
        if not (is_short and (surprised or overdue)) or self._state.evaluations_left < MAX_UNTESTED_STEPS:
            return False
        self._has_tested = True
        return self._differs_across(point)

    def _differs_across(self, point: Point) -> bool:
        """The Cauchy-Riemann equations, along f."""
        state, norm = self._state, self._state.space.norm
        perturbation = point.f * (state.eps ** (1 / 3) * point.x_norm / point.residual_norm)
        along = self._probe(point.x, point.x + perturbation).f - point.f
        across = self._probe(point.x, point.x + 1j * perturbation).f - point.f
        return MISMATCH * norm(along) < norm(across - 1j * along) < math.inf
