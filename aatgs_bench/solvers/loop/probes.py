"""Questions about f near an iterate that only another evaluation can answer. Most solves ask none."""

import math

from ..methods.window import Window
from ..vectors.arrays import Vector, copy
from .history import History, Point

NEAR = 0.02  # what f does within this share of ‖x‖ counts as its behaviour at x
CLEAR = 30  # a change of f this many times its level is neither rounding nor a ripple
NUDGE, NOISY = 0.1, 0.15  # shares of ‖f‖: what a nudge changes if f is smooth, and what is noise
BISECTIONS = 60


class Probes:
    """Each probe counts as an iteration.

    Attributes:
        distance: How far from x the slope is measured, as a share of ‖x‖: 1e-4 in double precision.
        contrast: The fall of ‖f‖ that shows as much as such a measurement.
    """

    def __init__(self, history: History, window: Window, eps: float) -> None:
        self._history, self._window, self._eps = history, window, eps
        self.distance = eps**0.25
        self.contrast = 1 / self.distance

    def slope(self, point: Point, level: float) -> float:
        """The slope of f at the point, or 0 if f does not change by much more than `level`."""
        if not point.size:
            return 0.0
        norm, length = self._window.norm, self.distance * point.size
        # Scaling x keeps its signs, and so stays in most domains when a step along f does not.
        along_f = [(point.f / point.norm, length)] if point.norm > self._window.tiny else []
        for direction, factor in [*along_f, (point.x, -self.distance), (point.x, self.distance)]:
            x = self._history.system.inside(point.x + factor * direction)
            if (distance := norm(x - point.x)) > length / 10:
                change = norm(self._at(x).f - point.f)
                if math.isfinite(change):
                    return change / distance if change > CLEAR * level else 0.0
        return 0.0

    def flat_root(self, point: Point, level: float, first: bool) -> bool:
        """f vanishes all around the point. Is that a solved region, or has f faded below the rounding of x?

        A solved region, such as the inside of a feasible set, has an edge at which f rises clearly.
        """
        norm = self._window.norm
        outside = self._at(self._origin(point) if first else copy(self._window.engine.x_old))
        if first and not outside.norm > CLEAR * self._eps * outside.size:
            return True  # nothing is hidden at the origin either
        inside, share = point, level / point.size
        for _ in range(BISECTIONS):
            if outside.norm <= CLEAR * share * inside.size:
                return False
            if norm(inside.x - outside.x) <= NEAR * max(inside.size, outside.size):
                return True
            middle = self._at((inside.x + outside.x) / 2)
            inside, outside = (
                (middle, outside) if middle.norm <= 2 * share * middle.size else (inside, middle)
            )
        return False

    def zero(self, point: Point) -> Point | None:
        """A root at 0, if f shrinks in proportion all the way there. No relative test could find it."""
        root = self._at(self._origin(point))
        return root if self._window.norm(root.f / self._eps**4 - point.f) <= 1.001 * point.norm else None

    def noisy(self, point: Point, steepest: float) -> bool:
        """Whether f jumps about near the point by a good part of its own size."""
        norm = self._window.norm
        if not (steepest and point.norm > self._window.tiny):
            return False
        length = min(NUDGE * point.norm / steepest, NEAR * point.size or math.inf)
        nudge = point.f / point.norm * max(length, self._eps * point.size)
        once = self._at(point.x + nudge)
        if not NOISY * point.norm < norm(once.f - point.f) < math.inf:
            return False
        twice = self._at(point.x + 2 * nudge)  # f may just be steeper than it has seemed
        return NOISY * point.norm < norm((twice.f - once.f) - (once.f - point.f)) < math.inf

    def _origin(self, point: Point) -> Vector:
        """All but 0, at which many functions are singular."""
        return point.x * self._eps**4

    def _at(self, x: Vector) -> Point:
        return self._history.probe(x, self._window.norm)
