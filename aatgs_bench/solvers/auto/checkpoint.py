"""Has acceleration failed? Then the run goes back to the plain iteration, and converges if that does.

A checkpoint lies on the plain iteration's own path. When acceleration fails, `Auto` goes back there and
takes a run of Picard steps, each run at least twice the one before, and then tries again. So however
often it fails, it follows the plain iteration to its end, and spends at least half of its evaluations on it.
A close relative is the watchdog of Chamberlain, Powell, Lemaréchal and Pedersen (1982), Math. Prog. Study 16.
"""

import math
from enum import Enum, auto
from typing import NamedTuple

from ..._types import Vector
from ..vectors.arrays import copy
from ..window import Window

MAX_GAIN_RATIO = 0.9  # a fall to this share of a value counts as a gain
MAX_STAGNANT_STEPS = 40  # accelerated steps with no gain in ‖f‖
MIN_PICARD_STEPS = 10  # in a run
#: A greater rise of ‖f‖ counts as divergence. It is vast because a start may be very near a root that
#: repels, and leaving it looks like divergence until f bends.
MAX_TOTAL_RISE = 1e12
#: Even then the growth is slowing, and may end, if a step cuts ‖f‖ / ‖x‖ to this share.
MAX_SLOWING_RATIO = 0.999
MAX_FUTILE_STEPS = 100  # plain steps that gain nothing, after which a root that repels will do
MAX_FUTILE_STEPS_IF_LEAVING = 200  # the same, if they still lead away from it


class _PathPoint(NamedTuple):
    """What is known of a point on the plain iteration's path."""

    residual_norm: float
    x_norm: float
    relative: float  # ‖f‖ / ‖x‖
    rise: float  # of ‖f‖ in the step that led here, as a share of it


class Trend(Enum):
    """What a run of plain steps has shown."""

    GAINED = auto()
    NO_GAIN = auto()
    DIVERGED = auto()
    OSCILLATES = auto()  # the steps keep turning back, and neither shrink nor grow


class PicardRun(NamedTuple):
    """The outcome of a run of plain steps."""

    trend: Trend
    leaving: bool  # whether ‖f‖ rose in it
    is_futile: bool  # whether the runs have been long enough to show some gain, if there is any to be had


class Checkpoint:
    """The furthest known point of the plain iteration's path, and the progress of acceleration since.

    Attributes:
        x: Where the next run of plain steps begins, at first x0. It is None if that path is not finite.
    """

    _steps: int  # of this attempt at acceleration
    _gained_at: int  # the last of them that made a gain
    _to_beat: float  # the ‖f‖ that the next gain must get below

    def __init__(self, x: Vector, residual_norm: float, x_norm: float) -> None:
        self.x = x
        self._length = 0  # of the latest run of plain steps
        self._steps_left = 0  # of that run
        self._total_steps = 0  # of all runs
        self._last = _PathPoint(residual_norm, x_norm, math.inf, 0.0)
        self._run_start = self._last
        self._halfway = self._last
        self._begin_attempt()

    def stagnates(self, norm: float) -> bool:
        """Count an accelerated step to this ‖f‖, and tell whether too many have made no gain.

        The longer progress has lasted, the longer a plateau may.
        """
        self._steps += 1
        if norm < self._to_beat:
            self._to_beat = MAX_GAIN_RATIO * norm
            self._gained_at = self._steps
            return False
        return self._steps - self._gained_at > max(MAX_STAGNANT_STEPS, self._gained_at, self._length)

    def go_back(self) -> Vector:
        """Begin a run of plain steps, and return the point that it starts from."""
        self._length = max(2 * self._length, self._steps, MIN_PICARD_STEPS)
        self._steps_left = self._length
        if not self._total_steps:  # the step from x0 is not a new one
            self._steps_left += 1
        self._norms: list[float] = []  # of this run
        self._reversals = 0  # steps that turned back on the one before
        return self.x

    def follow(self, window: Window, reached: Vector) -> PicardRun | None:
        """Count a plain step from the point that was measured. Return the run's outcome if it is the last.

        `reached` is the step's end, which then becomes the checkpoint. A run that diverges ends early. Some
        iterations grow by fifty decades before they settle, but ever more slowly.
        """
        norm = window.f_norm
        start = self._run_start
        before = self._last
        relative = norm / (window.x_norm or math.inf)
        rise = norm / (before.residual_norm or math.inf) - 1
        self._last = _PathPoint(norm, window.x_norm, relative, rise)
        self._norms.append(norm)
        if window.df_norm > math.hypot(norm, before.residual_norm):
            self._reversals += 1
        self._steps_left -= 1
        self._total_steps += 1
        if self._steps_left == self._length // 2:
            self._halfway = self._last

        is_vast = norm > max(MAX_TOTAL_RISE * start.residual_norm, start.x_norm)
        if not math.isfinite(norm) or (is_vast and relative > MAX_SLOWING_RATIO * before.relative):
            return self._end_run(Trend.DIVERGED, reached)
        if self._steps_left:
            return None
        return self._end_run(self._trend(), reached)

    def _end_run(self, trend: Trend, reached: Vector) -> PicardRun:
        norm = self._last.residual_norm
        leaving = MAX_GAIN_RATIO * norm > self._run_start.residual_norm
        max_steps = MAX_FUTILE_STEPS
        if leaving:
            max_steps = MAX_FUTILE_STEPS_IF_LEAVING
        is_futile = self._total_steps >= max_steps or trend in (Trend.DIVERGED, Trend.OSCILLATES)
        self.x = None
        if math.isfinite(norm):
            self.x = copy(reached)
        self._run_start = self._last
        self._begin_attempt()
        return PicardRun(trend, leaving, is_futile)

    def _trend(self) -> Trend:
        """Return the trend of a run that has gone to its end."""
        if self._oscillates():
            return Trend.OSCILLATES
        last = self._last
        is_exponential = last.rise > MAX_GAIN_RATIO * self._halfway.rise > 0
        is_settling = last.relative < MAX_GAIN_RATIO * self._halfway.relative and not is_exponential
        if last.residual_norm < self._run_start.residual_norm or is_settling:
            return Trend.GAINED
        return Trend.NO_GAIN

    def _oscillates(self) -> bool:
        """Tell whether the steps keep turning back, while ‖f‖ peaks as high in both halves of the run."""
        norms = self._norms
        half = len(norms) // 2
        early = max(norms[:half])
        late = max(norms[half:])
        # If ‖f‖ goes both up and down over two steps, its peaks may differ by that much with no trend.
        swings = [after / (before or math.inf) for before, after in zip(norms, norms[2:], strict=False)]
        share = MAX_GAIN_RATIO * max(1 / max(1.0, *swings), min(1.0, *swings))
        persists = share * early < late and share * late < early
        return self._total_steps > 3 * MIN_PICARD_STEPS and 2 * self._reversals >= half and persists

    def _begin_attempt(self) -> None:
        self._steps = 0
        self._gained_at = 0
        self._to_beat = math.inf
