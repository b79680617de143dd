"""When a solve has converged, or can get no further. docs/library.md states the default test."""

import math
from dataclasses import dataclass
from typing import Protocol

from ..methods.window import Window
from .history import History, Point
from .probes import NEAR, Probes
from .result import Status

RTOL = 1e-8
FALL = 100  # the slope of f is taken over a fall of ‖f‖ by this factor
POOR = 100  # a start is poor if its residual is this many times what the slope at x explains
PATIENCE = 25  # steps without a gain of a tenth, before looking for noise; it doubles with each look
ROUNDING, ROUGHLY = 2, 64  # in machine epsilons: the rounding level, and that of a run that has stalled

Verdict = tuple[Status, Point] | None


class Test(Protocol):
    #: The ‖f‖ that would have passed, if that is known.
    tolerance: float | None

    def judge(self, point: Point, stride: float, beta: float, standstill: bool) -> Verdict:
        """How the solve ends and with which point, or None to go on. `stride` is the step that led here."""


class Given:
    """‖f‖ ≤ rtol ‖f_0‖ + atol. With no tolerance it passes nothing, and `until` decides."""

    def __init__(self, tolerance: float | None) -> None:
        self.tolerance = tolerance

    def judge(self, point: Point, stride: float, beta: float, standstill: bool) -> Verdict:
        return (
            (Status.CONVERGED, point) if self.tolerance is not None and point.norm <= self.tolerance else None
        )


@dataclass(frozen=True, slots=True)
class _Milestone:
    norm: float
    path: float  # the length of all steps up to it, which bounds the distance between any two


class Default:
    """‖f(x)‖ ≤ RTOL · σ ‖x‖, where σ is the slope of f, so that the root is about RTOL ‖x‖ away.

    σ comes from the run itself: the last fall of ‖f‖ by FALL, over the distance that it took. That fall may
    have been far from x, or have been luck, so f must also be seen to be much larger close to x. If no
    iterate shows that, an evaluation is spent on it.
    """

    def __init__(self, history: History, window: Window, eps: float) -> None:
        self._history, self._window, self._eps = history, window, eps
        self._start_norm, self._start_size = history.best.norm, history.best.size
        self._probes = Probes(history, window, eps)
        self._map = float(history.system.is_map)  # g(x) - x is rounded as x is: as if it had a slope of 1
        self._milestones: list[_Milestone] = []  # each time that ‖f‖ has halved
        self._path = self._steepest = 0.0
        self._slope, self._probed_at = 0.0, -math.inf  # from the last probe
        self._flat_root = False
        self._vanishing = max(RTOL, FALL * eps)
        self._zero_below = self._vanishing * self._start_size
        self._to_beat, self._waited, self._patience = math.inf, 0, PATIENCE
        self.tolerance: float | None = None

    def judge(self, point: Point, stride: float, beta: float, standstill: bool) -> Verdict:
        first = not self._milestones
        self._path += stride if math.isfinite(stride) else 0.0
        if not math.isfinite(point.norm):
            return None
        if point.norm == 0 and (point.size == 0 or (first and not self._map)):
            return Status.CONVERGED, point
        if self._converged(point, beta, first):
            return Status.CONVERGED, point
        self._note(point, stride)
        if point.norm and 0 < point.size <= max(self._zero_below, self._window.tiny):
            self._zero_below = math.sqrt(self._vanishing) * point.size
            if root := self._probes.zero(point):
                return Status.CONVERGED, root
        if standstill or self._waited >= self._patience:
            self._patience *= 2
            return self._stuck(self._history.best, standstill)
        return None

    def _converged(self, point: Point, beta: float, first: bool) -> bool:
        reach, norm = NEAR * point.size, point.norm
        # An exact zero may be an x so large that adding βf changes nothing.
        level = max(norm, self._eps * point.size * (self._map or (0.0 if norm else 1 / abs(beta))))
        known = self._path - self._probed_at <= reach
        rounding = ROUNDING * self._eps * point.size
        at_rounding = norm <= rounding * max(self._map, self._slope if known else 1 / abs(beta))
        slope, _ = self._fall(norm, min(FALL, self._probes.contrast))
        if slope:
            self.tolerance = self._limit(slope, point)
        plausible = at_rounding or norm <= self._limit(slope, point)
        # A warm start leaves no room for a great fall, so it will need the probe anyway.
        if not (plausible or (first and abs(beta) * norm <= self._probes.distance * point.size)):
            return False
        slope, distance = self._fall(level, self._probes.contrast)
        if slope and distance <= reach and norm <= self._limit(slope, point):
            return True
        if not known:
            self._slope, self._probed_at = self._probes.slope(point, level), self._path
            self._flat_root = at_rounding and not self._slope and self._probes.flat_root(point, level, first)
            if not first:
                return False  # so that the last evaluation is that of the answer
            plausible = norm <= rounding * max(self._map, self._slope) * ROUGHLY
        return plausible and (
            (self._flat_root and at_rounding)
            or (self._slope > 0 and norm <= self._limit(self._slope, point, first))
        )

    def _limit(self, slope: float, point: Point, roughly: bool = False) -> float:
        """The ‖f‖ that passes, for this slope."""
        problem = slope * point.size
        rounding = (ROUGHLY if roughly else ROUNDING) * self._eps * max(problem, self._map * point.size)
        if travelled := abs(point.size - self._start_size):  # the whole way may have been less steep
            problem = min(problem, self._start_norm * (point.size / travelled))
        # Unless it is poor, the start tells the size of the problem too: it is ‖b‖ for Ax = b from 0.
        start = self._start_norm * min(1.0, point.size / self._start_size if self._start_size else 1.0)
        return max(RTOL * (start if problem < start <= POOR * problem else problem), rounding)

    def _fall(self, norm: float, factor: float) -> tuple[float, float]:
        """The slope and the length of the last fall to `norm` by at least `factor`, or else zeros."""
        for milestone in reversed(self._milestones):
            if milestone.norm > factor * norm:
                # The path is rounded, and that must not pass for a short distance.
                distance = self._path - milestone.path + math.ulp(self._path)
                return milestone.norm / distance, distance
        return 0.0, 0.0

    def _note(self, point: Point, stride: float) -> None:
        halved = not self._milestones or point.norm < self._milestones[-1].norm / 2
        if stride > 0 and (halved or not self._steepest):
            self._steepest = max(self._steepest, self._window.df_norm / stride)
        if halved:
            self._milestones.append(_Milestone(point.norm, self._path))
        self._waited += 1
        if point.norm < self._to_beat:
            self._to_beat, self._waited, self._patience = 0.9 * point.norm, 0, PATIENCE

    def _stuck(self, best: Point, standstill: bool) -> Verdict:
        """A plateau goes on. A floor ends the run: as converged if it is that of rounding."""
        rounding = FALL * ROUGHLY * self._eps
        size, norm = best.size / (self._start_size or math.nan), best.norm / (self._start_norm or math.nan)
        if norm <= rounding and size <= min(rounding, FALL * norm):  # x and f have vanished together
            return Status.CONVERGED, best
        if not (standstill or self._probes.noisy(best, self._steepest)):
            return None
        slope = self._probes.slope(best, max(best.norm, self._map * self._eps * best.size))
        if best.norm and slope and best.norm <= self._limit(slope, best, roughly=True):
            return Status.CONVERGED, best
        return None if standstill else (Status.STALLED, best)
