"""Is the step within the bounds? And is it not negative, if the plain steps have never been?"""

import math
from collections.abc import Callable
from typing import Any

from ..._types import Bounds, Vector
from ..step import Point, Step
from ..vectors.arrays import clipped, copy, namespace, smallest
from ..window import Window
from . import steering

MIN_SHARE = 0.1  # a step that the bounds cut to this share empties the window, whose pairs lead outside
#: Gives the moves by which a step may be steered, as the rows of some matrices. With none it is shortened.
Directions = Callable[[], list[Any]]


class Constraints:
    """Attributes:
    apply: Whether there are any.
    """

    def __init__(self, window: Window, bounds: Bounds | None, x0: Vector) -> None:
        self._window = window
        self._space = window.space
        self._bounds = bounds
        self._keeps_signs = False
        self._peak = abs(x0) if bounds else None  # each entry's greatest size
        self.apply = bool(bounds)

    def keep_signs(self, x: Vector) -> None:
        """From now on, and until a plain step has a negative entry."""
        self._keeps_signs = self.apply = True
        if self._peak is None:
            self._peak = abs(x)

    def free_signs(self) -> None:
        self._keeps_signs = False
        self.apply = bool(self._bounds)

    def plain(self, point: Point, beta: float) -> Vector:
        """Where the plain iteration goes from the point, within the bounds."""
        if beta != 1:
            plain = point.x + beta * point.f
        elif point.image is None:
            plain = point.x + point.f
        else:
            plain = copy(point.image)
        if self._bounds and self._space.anywhere(clipped(plain, *self._bounds) != plain):
            return steering.stopped_short(point.x, plain, self._bounds, self._space.eps)
        return plain

    def confined(self, point: Point, step: Step, beta: float, directions: Directions) -> Step:
        if not (self._bounds or self._space.ranks.total(smallest(step.x) <= 0)[0]):
            return step
        if step.goes_back:  # to a point between earlier ones
            return self._moved(point, step, clipped(step.x, *self._bounds)) if self._bounds else step
        plain = self.plain(point, beta)
        if not (bounds := self._active_bounds(plain)):
            return step
        box = steering.with_margin(point.x, plain, bounds)
        if not self._space.anywhere(clipped(step.x, *box) != step.x):
            return step

        xp, x_next = namespace(plain), step.x
        if self._bounds:  # where the plain step leaves them, the map conserves nothing that could be kept
            unbounded = point.x + beta * point.f
            x_next = xp.where(clipped(unbounded, *bounds) == unbounded, x_next, clipped(x_next, *box))
        self._peak = xp.maximum(self._peak, abs(plain))
        moves = xp.concat([*directions(), (plain - x_next)[None, :]])
        x_next, share = steering.steered(x_next, plain, box, moves, self._peak, self._space)

        wanted = min(step.step_norm, abs(beta) * self._window.f_norm)
        step = self._moved(point, step, x_next)
        if (
            step.step_norm < MIN_SHARE * wanted
        ):  # the next pair would be mostly rounding, which keeps no total
            step = self._moved(point, step, plain)
            share = 0.0
        return step.restarting() if share < MIN_SHARE and self._window.pairs else step

    def _active_bounds(self, plain: Vector) -> Bounds | None:
        if self._keeps_signs and self._space.anywhere(plain < 0):
            self.free_signs()
        if not self._keeps_signs:
            return self._bounds
        zero = namespace(plain).zeros_like(plain)
        if self._bounds:
            return namespace(plain).maximum(self._bounds[0], zero), self._bounds[1]
        return zero, zero + math.inf

    def _moved(self, point: Point, step: Step, x_next: Vector) -> Step:
        return self._window.go(point.x, x_next, step.kind, step.restarts, step.on_path)
