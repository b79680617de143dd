"""Keep a step within the bounds without changing any total that the map conserves.

Clipping an entry would change such a total, and the iteration would then converge to another fixed point.
So a step that leaves the bounds is steered back into them, or else shortened: see `steering`. An entry is
clipped only where the plain step itself leaves the bounds.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol

from ..._types import Bounds, Vector
from ..step import PLAIN, Point, Step
from ..vectors.arrays import WritesInPlace, clipped, copy, namespace
from ..window import Window
from .steering import shortened, steered, with_margin

#: A step that the bounds cut to less than this share of its length is replaced by the plain step.
MIN_SHARE = 0.1
#: A plain step that would cross a bound goes this share of the way to it, as many maps are singular there.
FRACTION_TO_BOUNDARY = 0.9
#: A function that gives the directions in which a step may be steered, as the rows of some matrices.
Directions = Callable[[], list[Any]]


class LowerBounds(Protocol):
    """Lower bounds that a method sets for itself, and that may change from step to step.

    Attributes:
        is_compiled: Whether `steered` may be called, which does the steering in compiled code.
    """

    is_compiled: bool

    def steered(self, x: Vector, plain: Vector, x_next: Vector, peak: Vector) -> Vector: ...
    def may_bind(self, x_next: Vector) -> bool: ...
    def follow_plain(self, x: Vector, plain: Vector) -> None: ...
    def lower(self, x: Vector, plain: Vector) -> Vector: ...


class Constraints(WritesInPlace):
    """The bounds on the steps of one run: the user's, and any that the method imposes.

    Attributes:
        apply: Whether there are any.
    """

    def __init__(self, window: Window, bounds: Bounds | None, x0: Vector) -> None:
        self._window = window
        self._space = window.space
        self._bounds = bounds
        self._imposed: LowerBounds | None = None
        self._peak = None  # the greatest size that each entry has had
        if bounds:
            self._peak = abs(x0)
        self.apply = bool(bounds)

    def impose(self, lower_bounds: LowerBounds | None) -> None:
        """Enforce these bounds from now on, in place of any that were imposed before."""
        self._imposed = lower_bounds
        self.apply = bool(self._bounds or lower_bounds)

    def plain(self, point: Point, beta: float, own: bool = True) -> Vector:
        """Return where the plain iteration goes from the point, within the user's bounds.

        With `own=False` the result may be the user's own array, which the next evaluation may overwrite.
        """
        if beta != 1:
            plain = point.x + beta * point.f
        elif point.image is None:
            plain = point.x + point.f
        elif own:
            plain = copy(point.image)
        else:
            plain = point.image
        if self._bounds and self._space.anywhere(clipped(plain, *self._bounds) != plain):
            return _stopped_short(point.x, plain, self._bounds, self._space.eps)
        return plain

    def may_bind(self, x_next: Vector) -> bool:
        """Tell cheaply whether `confined` might change a step to this point."""
        return bool(self._bounds or (self._imposed and self._imposed.may_bind(x_next)))

    def confined(self, point: Point, step: Step, beta: float, directions: Directions) -> Step:
        """Return the step itself if it ends well inside the bounds, and otherwise one like it that does."""
        if step.goes_back:  # to a point between earlier ones, which only rounding can have put outside
            if self._bounds:
                return self._moved(point, step, clipped(step.x, *self._bounds))
            return step
        if self._imposed and step.kind is PLAIN and not self._bounds:  # imposed bounds give way to it
            self._imposed.follow_plain(point.x, step.x)
            return step
        plain = self.plain(point, beta, own=False)
        x_next = self._steered(point, plain, step.x, beta, directions)
        if x_next is step.x:
            return step
        wanted = min(step.step_norm, abs(beta) * self._window.f_norm)
        step = self._moved(point, step, x_next)
        if step.step_norm < MIN_SHARE * wanted:  # the next pair would be rounding, which keeps no total
            step = self._moved(point, step, copy(plain))
        return step

    def _steered(
        self, point: Point, plain: Vector, x_next: Vector, beta: float, directions: Directions
    ) -> Vector:
        """Return `x_next` if it keeps its margin from the bounds, and otherwise a point nearby that does."""
        if self._imposed and self._imposed.is_compiled and not self._bounds:
            return self._imposed.steered(point.x, plain, x_next, self._known_peak(point))
        xp = namespace(plain)
        bounds = self._active_bounds(point.x, plain)
        box = with_margin(point.x, plain, bounds)
        if not self._space.anywhere(clipped(x_next, *box) != x_next):
            return x_next
        if self._bounds:  # where the plain step leaves them, the map conserves nothing that could be kept
            unbounded = point.x + beta * point.f
            x_next = xp.where(clipped(unbounded, *bounds) == unbounded, x_next, clipped(x_next, *box))
        self._peak = xp.maximum(self._known_peak(point), abs(plain))
        moves = xp.concat([*directions(), (plain - x_next)[None, :]])
        x_next, _, is_inside = steered(x_next, plain, box, moves, self._peak, self._window)
        if is_inside:
            return x_next
        return shortened(x_next, plain, box, self._space)

    def _known_peak(self, point: Point) -> Vector:
        """Return the peak sizes. Without the user's bounds, they are followed from the first step steered."""
        if self._peak is None:
            self._peak = abs(point.x)
        return self._peak

    def _active_bounds(self, x: Vector, plain: Vector) -> Bounds:
        """Return the user's bounds and the imposed ones together."""
        if not self._imposed:
            assert self._bounds
            return self._bounds
        xp = namespace(x)
        lower = self._imposed.lower(x, plain)
        if self._bounds:
            return xp.maximum(self._bounds[0], lower), self._bounds[1]
        return lower, xp.full_like(x, math.inf)

    def _moved(self, point: Point, step: Step, x_next: Vector) -> Step:
        """Return a step of the same kind that ends at `x_next`."""
        return self._window.go(point.x, x_next, step.kind, step.restarts, step.on_path)


def _stopped_short(x: Vector, plain: Vector, bounds: Bounds, eps: float) -> Vector:
    """Return the plain step, with each entry that would leave the bounds stopped short of them."""
    nearest = clipped(plain, *bounds)
    # An entry that is pushed at a bound and all but touches it goes all the way.
    is_apart = abs(x - nearest) > eps * abs(plain - nearest)
    short = clipped(FRACTION_TO_BOUNDARY * nearest + (1 - FRACTION_TO_BOUNDARY) * x, *bounds)
    return namespace(x).where((plain != nearest) & is_apart, short, nearest)
