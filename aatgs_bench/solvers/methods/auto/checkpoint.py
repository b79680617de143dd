"""What makes `Auto` converge whenever the plain iteration does.

A checkpoint lies on the plain iteration's own path. When acceleration fails, `Auto` goes back there and
takes a stretch of plain steps, each stretch at least twice the one before, and then tries again. So however
often it fails, it follows the plain iteration to its end, and spends at least half of its evaluations on it.
"""

import math

from ...vectors.arrays import Vector

GAIN, PATIENCE = 0.9, 40  # acceleration has stagnated if ‖f‖ has not fallen to this share in so many steps
SHORTEST = 10  # stretch
# A rise of ‖f‖ that counts as divergence. It is vast because a start may be very near a root that repels,
# and leaving it looks like divergence until f bends.
DIVERGED, SLOWING = 1e12, 0.999


class Checkpoint:
    """Attributes:
    x: The first point of the plain path that has not been evaluated. None if that path is not finite.
    steps_left: Of the stretch that is under way; 0 while accelerating.
    walked: The plain steps of all stretches.
    diverged: Whether the last stretch did.
    """

    def __init__(self, x: Vector, norm: float, size: float) -> None:
        self.x, self.steps_left, self.walked, self._stretch = x, 0, 0, 0
        self._path_norm, self._path_size, self.diverged = norm, size, False  # ‖f‖ and ‖x‖ there
        self._growth = self._halfway = math.inf  # ‖f‖ / ‖x‖ at the last plain step, and in mid-stretch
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
        self.steps_left = self._stretch = max(2 * self._stretch, self._steps, SHORTEST)
        return self.x

    def walk(self, norm: float, size: float) -> None:
        """Count a plain step, which found this ‖f‖ and ‖x‖. A stretch that diverges ends early.

        Some iterations grow by fifty decades before they settle, but ever more slowly.
        """
        growth, before = norm / (size or math.inf), self._growth
        vast = norm > max(DIVERGED * self._path_norm, self._path_size)
        self.diverged = not math.isfinite(norm) or (vast and growth > SLOWING * before)
        self.steps_left = 0 if self.diverged else self.steps_left - 1
        self.walked, self._growth = self.walked + 1, growth
        if self.steps_left == self._stretch // 2:
            self._halfway = growth

    def move(self, x: Vector, norm: float, size: float) -> bool:
        """End the stretch, with x as the new checkpoint. Return whether ‖f‖ fell, or at least ‖f‖ / ‖x‖."""
        gained = norm < self._path_norm or self._growth < GAIN * self._halfway
        self.x, self._path_norm, self._path_size = x if math.isfinite(norm) else None, norm, size
        self.begin_attempt()
        return gained
