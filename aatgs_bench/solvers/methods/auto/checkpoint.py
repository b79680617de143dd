"""What makes `Auto` converge whenever the plain iteration does.

A checkpoint lies on the plain iteration's own path. When acceleration fails, `Auto` goes back there and
takes a stretch of plain steps, each stretch at least twice the one before, and then tries again. So however
often it fails, it follows the plain iteration to its end, and spends at least half of its evaluations on it.
"""

import math
from typing import NamedTuple

from ...vectors.arrays import Vector

GAIN, PATIENCE = 0.9, 40  # acceleration has stagnated if ‖f‖ has not fallen to this share in so many steps
SHORTEST = 10  # stretch
# A rise of ‖f‖ that counts as divergence. It is vast because a start may be very near a root that repels,
# and leaving it looks like divergence until f bends.
DIVERGED, SLOWING = 1e12, 0.999
# Plain steps that gain nothing, after which a root that repels will do; and if they still lead away from it.
HOPELESS, HOPELESS_IF_LEAVING = 100, 200


class _Mark(NamedTuple):
    """A point of the plain path."""

    norm: float  # ‖f‖
    size: float  # ‖x‖
    relative: float  # ‖f‖ / ‖x‖
    rise: float  # of ‖f‖ in the step that led here, as a share of it


class Checkpoint:
    """Attributes:
    x: Where the next stretch begins, at first x0. None if that path is not finite.
    steps_left: Of the stretch that is under way; 0 while accelerating.
    diverged, leaving: Whether the last stretch diverged, and whether ‖f‖ rose in it.
    hopeless: Whether the stretches have been long enough to show some gain, if there is any to be had.
    """

    def __init__(self, x: Vector, norm: float, size: float) -> None:
        self.x, self.steps_left, self._walked, self._stretch = x, 0, 0, 0
        self.diverged = self.leaving = self.hopeless = False
        self._stretch_start = self._halfway = self._last = _Mark(norm, size, math.inf, 0.0)
        self.begin_attempt()

    def begin_attempt(self) -> None:
        self._steps = self._gained_at = 0
        self._to_beat = math.inf

    def stagnates(self, norm: float) -> bool:
        """Follow one accelerated step. The longer progress has lasted, the longer a plateau may."""
        self._steps += 1
        if norm < self._to_beat:
            self._to_beat, self._gained_at = GAIN * norm, self._steps
            return False
        return self._steps - self._gained_at > max(PATIENCE, self._gained_at, self._stretch)

    def go_back(self) -> Vector:
        self._stretch = max(2 * self._stretch, self._steps, SHORTEST)
        self.steps_left = self._stretch + (0 if self._walked else 1)  # the step from x0 is not a new one
        return self.x

    def walk(self, norm: float, size: float) -> None:
        """Count a plain step, which found this ‖f‖ and ‖x‖. A stretch that diverges ends early.

        Some iterations grow by fifty decades before they settle, but ever more slowly.
        """
        start, before = self._stretch_start, self._last
        last = self._last = _Mark(norm, size, norm / (size or math.inf), norm / (before.norm or math.inf) - 1)
        vast = norm > max(DIVERGED * start.norm, start.size)
        self.diverged = not math.isfinite(norm) or (vast and last.relative > SLOWING * before.relative)
        self.steps_left = 0 if self.diverged else self.steps_left - 1
        self._walked += 1
        if self.steps_left == self._stretch // 2:
            self._halfway = last

    def move(self, x: Vector) -> bool:
        """End the stretch, with x as the new checkpoint. Return whether the plain steps gained anything."""
        start, halfway, last = self._stretch_start, self._halfway, self._last
        exponential = last.rise > GAIN * halfway.rise > 0
        settling = last.relative < GAIN * halfway.relative and not exponential
        self.leaving = GAIN * last.norm > start.norm
        self.hopeless = self.diverged or self._walked >= (HOPELESS_IF_LEAVING if self.leaving else HOPELESS)
        self.x, self._stretch_start = x if math.isfinite(last.norm) else None, last
        self.begin_attempt()
        return last.norm < start.norm or settling
