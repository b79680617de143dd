"""Is a complex f holomorphic? With conj or abs in it, as in power flow, only real coefficients will do."""

import math

from ..methods.window import Window
from ..step import ACCELERATED, Point, Step
from .history import History

SURPRISE = 2  # a residual this many times what the window had left unexplained
SLOW = 0.05  # and this share of the one before
SHORT = 0.1  # after a step of this share of ‖x‖, which is too short for curvature to be the cause
PATIENCE = 30  # steps after which it looks in any case, if the window's forecasts have been off at all
MISMATCH = 0.01  # between Δf for iδ, and i times Δf for δ


class Conjugates:
    """It spends two probes, once, and only if the run gives it cause."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._has_looked = False
        self._norm = self._unexplained = math.inf  # ‖f‖ and ‖f - Qθ‖ at the point before

    def found(self, point: Point, step: Step, window: Window) -> bool:
        if self._has_looked or not (window.started and 0 < point.norm < math.inf):
            return False
        surprised = point.norm > max(SURPRISE * self._unexplained, SLOW * self._norm)
        overdue = window.steps >= PATIENCE and point.norm > self._unexplained
        explained = window.space.length(*window.theta) / point.norm
        self._norm, self._unexplained = point.norm, point.norm * math.sqrt(max(1 - explained**2, 0.0))
        is_short = step.kind is ACCELERATED and step.stride < SHORT * point.size
        if not (is_short and (surprised or overdue)) or self._history.evaluations_left < PATIENCE:
            return False
        self._has_looked = True
        return self._differs_across(point)

    def _differs_across(self, point: Point) -> bool:
        """The Cauchy-Riemann equations, along f."""
        history, norm = self._history, self._history.space.norm
        nudge = point.f * (history.system.eps ** (1 / 3) * point.size / point.norm)
        along = history.probe(point.x + nudge).f - point.f
        across = history.probe(point.x + 1j * nudge).f - point.f
        return MISMATCH * norm(along) < norm(across - 1j * along) < math.inf
