"""Keep a step within the bounds without changing any total that the map conserves.

Clipping an entry would change such a total, and the iteration would then converge to another fixed point.
So a step only ever moves along differences of iterates and of residuals, whose totals are zero. An entry
is clipped only where the plain step itself leaves the bounds. The margin is the fraction-to-the-boundary rule
of interior-point methods; the steering is ours.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..._types import Array, Bounds, Vector
from ..engines.space import Space
from ..step import PLAIN, Point, Step
from ..vectors.arrays import WritesInPlace, clipped, copy, from_host, namespace, product, smallest, to_list
from ..window import Window

MIN_SHARE = 0.1  # a step that the bounds cut to this share empties the window, whose pairs lead outside
MARGIN = 0.01  # of its distance from a bound, at x or after the plain step, that an entry keeps
REACH = 0.9  # of the way to a bound, for a plain step that crosses it: many maps are singular there
MAX_AMPLIFICATION = 1e4  # of rounding errors, by a pair that may still steer a step
RIDGE = 1e-14  # lets constraints be dependent
ROUNDED = 0.75  # the machine epsilon to this power, 2e-12, of an entry's greatest size is lost in any total
#: Gives the moves by which a step may be steered, as the rows of some matrices. With none it is shortened.
Directions = Callable[[], list[Any]]


class LowerBounds(Protocol):
    """Bounds of a method's own, which may depend on the step."""

    is_compiled: bool

    def steered(self, x: Vector, plain: Vector, x_next: Vector, peak: Vector) -> tuple[Vector, float]: ...
    def may_bind(self, x_next: Vector) -> bool: ...
    def follow_plain(self, x: Vector, plain: Vector) -> None: ...
    def lower(self, x: Vector, plain: Vector) -> Vector: ...


class Constraints(WritesInPlace):
    """Attributes:
    apply: Whether there are any.
    """

    def __init__(self, window: Window, bounds: Bounds | None, x0: Vector) -> None:
        self._window = window
        self._space = window.space
        self._bounds = bounds
        self._signs: LowerBounds | None = None
        self._peak = abs(x0) if bounds else None  # each entry's greatest size
        self.apply = bool(bounds)

    def impose(self, signs: LowerBounds | None) -> None:
        """From now on, in place of any that were imposed before."""
        self._signs = signs
        self.apply = bool(self._bounds or signs)

    def plain(self, point: Point, beta: float, own: bool = True) -> Vector:
        """Where the plain iteration goes from the point, within the bounds. It is our `own`, or lent."""
        if beta != 1:
            plain = point.x + beta * point.f
        elif point.image is None:
            plain = point.x + point.f
        else:
            plain = copy(point.image) if own else point.image
        if self._bounds and self._space.anywhere(clipped(plain, *self._bounds) != plain):
            return stopped_short(point.x, plain, self._bounds, self._space.eps)
        return plain

    def may_bind(self, x_next: Vector) -> bool:
        return bool(self._bounds or (self._signs and self._signs.may_bind(x_next)))

    def confined(self, point: Point, step: Step, beta: float, directions: Directions) -> Step:
        if step.goes_back:  # to a point between earlier ones
            return self._moved(point, step, clipped(step.x, *self._bounds)) if self._bounds else step
        if self._signs and step.kind is PLAIN and not self._bounds:  # it is inside the box by definition
            self._signs.follow_plain(point.x, step.x)
            return step
        plain = self.plain(point, beta, own=False)
        if self._signs and self._signs.is_compiled and not self._bounds:
            self._peak = abs(point.x) if self._peak is None else self._peak
            x_next, _ = self._signs.steered(point.x, plain, step.x, self._peak)
        else:
            x_next, _ = self._steered(point, plain, step.x, beta, directions)
        if x_next is step.x:
            return step
        wanted = min(step.step_norm, abs(beta) * self._window.f_norm)
        step = self._moved(point, step, x_next)
        if step.step_norm < MIN_SHARE * wanted:  # the next pair would be rounding, which keeps no total
            step = self._moved(point, step, copy(plain))
        return step

    def _steered(
        self, point: Point, plain: Vector, x_next: Vector, beta: float, directions: Directions
    ) -> tuple[Vector, float]:
        xp, bounds = namespace(plain), self._active_bounds(point.x, plain)
        box = with_margin(point.x, plain, bounds)
        if not self._space.anywhere(clipped(x_next, *box) != x_next):
            return x_next, 1.0
        if self._bounds:  # where the plain step leaves them, the map conserves nothing that could be kept
            unbounded = point.x + beta * point.f
            x_next = xp.where(clipped(unbounded, *bounds) == unbounded, x_next, clipped(x_next, *box))
        self._peak = xp.maximum(abs(point.x) if self._peak is None else self._peak, abs(plain))
        moves = xp.concat([*directions(), (plain - x_next)[None, :]])
        x_next, _, is_inside = steered(x_next, plain, box, moves, self._peak, self._window)
        return (x_next, 1.0) if is_inside else shortened(x_next, plain, box, self._space)

    def _active_bounds(self, x: Vector, plain: Vector) -> Bounds:
        if not self._signs:
            assert self._bounds
            return self._bounds
        xp, lower = namespace(x), self._signs.lower(x, plain)
        if self._bounds:
            return xp.maximum(self._bounds[0], lower), self._bounds[1]
        return lower, xp.full_like(x, math.inf)

    def _moved(self, point: Point, step: Step, x_next: Vector) -> Step:
        return self._window.go(point.x, x_next, step.kind, step.restarts, step.on_path)


def direction_lengths(window: Window, growths: list[float]) -> list[float]:
    """‖f‖ for each u_i + βq_i. One that has amplified rounding errors by much keeps no total, and gets 0."""
    return [window.f_norm * (growth < MAX_AMPLIFICATION) for growth in growths[len(growths) - window.pairs :]]


def stable_directions(window: Window, growths: list[float]) -> list[Any]:
    """Return the u_i + βq_i that may steer a step, as the rows of a matrix, if there are any pairs."""
    if not window.pairs:
        return []
    return [window.engine.directions(window.beta, direction_lengths(window, growths))]


def stopped_short(x: Vector, plain: Vector, bounds: Bounds, eps: float) -> Vector:
    """The plain step, with each entry that leaves the bounds stopped short of them."""
    xp, nearest = namespace(x), clipped(plain, *bounds)
    # An entry that is pushed at a bound and all but touches it goes all the way.
    apart = abs(x - nearest) > eps * abs(plain - nearest)
    short = clipped(REACH * nearest + (1 - REACH) * x, *bounds)
    return xp.where((plain != nearest) & apart, short, nearest)


def with_margin(x: Vector, plain: Vector, bounds: Bounds) -> Bounds:
    """The box that an accelerated step must end in. It holds x and the plain step."""
    xp, (lower, upper) = namespace(x), bounds
    least, most = xp.minimum(x, plain), xp.maximum(x, plain)
    return (
        clipped((1 - MARGIN) * lower + MARGIN * least, lower, least),
        clipped((1 - MARGIN) * upper + MARGIN * most, most, upper),
    )


def steered(
    x_next: Vector, plain: Vector, box: Bounds, moves: Any, peak: Vector, window: Window
) -> tuple[Vector, Array, bool]:
    """`x_next` brought into the box, the change of θ that does it, and whether that has worked.

    The rows of `moves` are what x_next does when a θ_i changes by ‖f‖. θ is changed as little as will
    do, which spoils the least-squares fit least. That is a least-distance problem, solved by taking in the
    worst entry, one at a time. An entry that is within rounding of the plain step, by its `peak` size, just
    takes that value, or it would hold all the others back.
    """
    xp, space = namespace(x_next), window.space
    lengths = xp.sum(abs(moves), axis=0) + space.tiny
    negligible = space.eps**ROUNDED * peak + space.eps**ROUNDED * lengths
    point, constraints, change = x_next, np.zeros((0, moves.shape[0] + 1)), np.zeros(moves.shape[0])
    for rounds_left in range(min(moves.shape[0], window.pairs + 1) + 2, -1, -1):  # the other rows are 0
        point = xp.where((abs(point - plain) <= negligible) & (clipped(point, *box) != point), plain, point)
        edge = clipped(point, *box)
        aim = edge + MARGIN * (plain - edge)  # a little inside, so that rounding does not bring it back
        worst, constraint = space.ranks.greatest(*_worst(edge - point, aim - x_next, moves, lengths))
        if not (worst and rounds_left and np.isfinite(constraint).all()):
            break
        constraints, change = _least_distance(np.vstack([constraints, constraint]))
        point = x_next + product(from_host(change, moves), moves)
    return point, change, not worst


def _worst(gaps: Vector, needs: Vector, moves: Any, lengths: Vector) -> tuple[float, list[float]]:
    """How far out this rank's worst entry is, and (a, b) for the constraint a · δθ ≥ b that brings it in."""
    if not gaps.shape[0]:
        return 0.0, [0.0] * (moves.shape[0] + 1)
    scores = abs(gaps) / lengths
    i = int(namespace(scores).argmax(scores))
    gap = float(gaps[i])
    unit = float(lengths[i]) * (1 if gap > 0 else -1)
    score = float(scores[i]) if abs(gap) < np.inf else np.inf
    return score if score == score else np.inf, [a / unit for a in (*to_list(moves[:, i]), float(needs[i]))]


def _least_distance(constraints: Array) -> tuple[Array, Array]:
    """The constraints that are active, and the shortest δθ that meets them."""
    while True:
        A, b = constraints[:, :-1], constraints[:, -1]
        if len(A) == 1:  # the usual case
            return constraints, A[0] * (b[0] / (A[0].dot(A[0]) + RIDGE))
        multipliers = np.linalg.solve(A.dot(A.T) + RIDGE * np.eye(len(A)), b)
        if not multipliers[loosest := multipliers.argmin()] < 0:
            return constraints, multipliers.dot(A)
        constraints = np.delete(constraints, loosest, axis=0)


def shortened(point: Vector, plain: Vector, box: Bounds, space: Space) -> tuple[Vector, float]:
    """A step that cannot be steered, and the share of its lead over the plain step that it keeps."""
    xp, edge = namespace(point), clipped(point, *box)
    if space.anywhere(~xp.isfinite(point)):
        return copy(plain), 0.0
    shares = xp.where(edge == point, xp.ones_like(point), (edge - plain) / (point - plain))
    share = -space.ranks.most(-min(smallest(shares), 1.0))
    return clipped(plain + share * (point - plain), *box), share  # clipped by a rounding error at most
