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

GAIN, MAX_STAGNANT_STEPS = 0.9, 40  # ‖f‖ must fall to this share in so many steps
MIN_PICARD_STEPS = 10  # plain steps
# A rise of ‖f‖ that counts as divergence. It is vast because a start may be very near a root that repels,
# and leaving it looks like divergence until f bends.
DIVERGED, SLOWING = 1e12, 0.999
# Plain steps that gain nothing, after which a root that repels will do; and if they still lead away from it.
MAX_FUTILE_STEPS, MAX_FUTILE_STEPS_IF_LEAVING = 100, 200


class _PathPoint(NamedTuple):
    """A point of the plain path."""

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
    trend: Trend
    leaving: bool  # whether ‖f‖ rose in it
    is_futile: bool  # whether the runs have been long enough to show some gain, if there is any to be had


class Checkpoint:
    """Attributes:
    x: Where the next run begins, at first x0. None if that path is not finite.
    """

    _steps: int  # of this attempt at acceleration
    _gained_at: int
    _to_beat: float

    def __init__(self, x: Vector, norm: float, size: float) -> None:
        self.x = x
        self._length = self._steps_left = self._total_steps = 0  # of the run, and of all runs
        self._run_start = self._halfway = self._last = _PathPoint(norm, size, math.inf, 0.0)
        self._begin_attempt()

    def stagnates(self, norm: float) -> bool:
        """Follow one accelerated step. The longer progress has lasted, the longer a plateau may."""
        self._steps += 1
        if norm < self._to_beat:
            self._to_beat = GAIN * norm
            self._gained_at = self._steps
            return False
        return self._steps - self._gained_at > max(MAX_STAGNANT_STEPS, self._gained_at, self._length)

    def go_back(self) -> Vector:
        self._length = max(2 * self._length, self._steps, MIN_PICARD_STEPS)
        self._steps_left = self._length + (0 if self._total_steps else 1)  # the step from x0 is not a new one
        self._norms: list[float] = []  # of this run
        self._reversals = 0
        return self.x

    def follow(self, window: Window, reached: Vector) -> PicardRun | None:
        """Count a plain step from the point that was measured. After the last, `reached` is the checkpoint.

        A run that diverges ends early. Some iterations grow by fifty decades before they settle, but ever
        more slowly.
        """
        norm, size = window.f_norm, window.x_norm
        start, before = self._run_start, self._last
        self._norms.append(norm)
        self._reversals += window.df_norm > math.hypot(norm, before.residual_norm)
        last = self._last = _PathPoint(
            norm, size, norm / (size or math.inf), norm / (before.residual_norm or math.inf) - 1
        )
        vast = norm > max(DIVERGED * start.residual_norm, start.x_norm)
        diverged = not math.isfinite(norm) or (vast and last.relative > SLOWING * before.relative)
        self._steps_left -= 1
        self._total_steps += 1
        if self._steps_left == self._length // 2:
            self._halfway = last
        if self._steps_left and not diverged:
            return None

        trend = Trend.DIVERGED if diverged else self._trend()
        leaving = GAIN * last.residual_norm > start.residual_norm
        enough = self._total_steps >= (MAX_FUTILE_STEPS_IF_LEAVING if leaving else MAX_FUTILE_STEPS)
        self.x = copy(reached) if math.isfinite(norm) else None
        self._run_start = last
        self._begin_attempt()
        return PicardRun(trend, leaving, enough or trend in (Trend.DIVERGED, Trend.OSCILLATES))

    def _trend(self) -> Trend:
        norms, half, last = self._norms, len(self._norms) // 2, self._last
        early, late = max(norms[:half]), max(norms[half:])
        # If ‖f‖ goes both up and down over two steps, its peaks may differ by that much with no trend.
        swings = [after / (before or math.inf) for before, after in zip(norms, norms[2:], strict=False)]
        share = GAIN * max(1 / max(1.0, *swings), min(1.0, *swings))
        persists = share * early < late and share * late < early
        if self._total_steps > 3 * MIN_PICARD_STEPS and 2 * self._reversals >= half and persists:
            return Trend.OSCILLATES
        exponential = last.rise > GAIN * self._halfway.rise > 0
        settling = last.relative < GAIN * self._halfway.relative and not exponential
        return (
            Trend.GAINED if last.residual_norm < self._run_start.residual_norm or settling else Trend.NO_GAIN
        )

    def _begin_attempt(self) -> None:
        self._steps = self._gained_at = 0
        self._to_beat = math.inf
