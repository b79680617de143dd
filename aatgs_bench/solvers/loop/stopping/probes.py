"""Questions about f near an iterate that only another evaluation can answer. Most solves ask none.

Each probe counts as an iteration. `size` is the length that x is measured against.
"""

import math
from collections.abc import Iterator

from ...step import Point
from ...vectors.arrays import Vector, namespace
from ..history import History
from .accuracy import CLEAR, ROUNDING

NEAR = 0.02  # what f does within this share of ‖x‖ counts as its behaviour at x
NUDGE, NOISY = 0.1, 0.15  # shares of ‖f‖: what a nudge changes if f is smooth, and what is noise
COARSE = 1e-3  # above this share of its scale in ‖f‖, only a function that cannot repeat itself is noisy
BISECTIONS = 60


def slope(history: History, point: Point, level: float, size: float) -> float:
    """The slope of f at the point, or 0 if f does not change by much more than `level`."""
    norm, length = history.space.norm, history.system.eps**0.25 * size
    for direction in _directions(history, point, length) if size else ():
        x = history.system.inside(point.x + _keeping_signs(history, point, length * direction))
        if (distance := norm(x - point.x)) > length / 10:
            change = norm(history.probe(x).f - point.f)
            if math.isfinite(change):
                return change / distance if change > CLEAR * level else 0.0
    return 0.0


def flat_root(history: History, point: Point, level: float) -> bool:
    """f vanishes all around the point. Is that a solved region, or has f faded below the rounding of x?

    A solved region, such as the inside of a feasible set, has an edge at which f rises clearly.
    """
    inside, outside, share = point, history.start, level / (point.size or 1.0)
    for _ in range(BISECTIONS):
        if outside.norm <= CLEAR * share * inside.size:
            return False
        if history.space.norm(inside.x - outside.x) <= NEAR * max(inside.size, outside.size):
            return True
        middle = history.probe((inside.x + outside.x) / 2)
        if middle.norm <= ROUNDING * share * middle.size:
            inside = middle
        else:
            outside = middle
    return False


def zero(history: History, point: Point) -> Point | None:
    """A root at 0, if f shrinks in proportion all the way there. It may be singular at 0 itself."""
    share = history.system.eps**4
    root = history.probe(point.x * share)
    return root if history.space.norm(root.f / share - point.f) <= 1.001 * point.norm else None


def noisy(history: History, point: Point, steepest: float, size: float) -> bool:
    """Whether f jumps about near the point by a good part of its own size."""

    def is_much(change: Vector) -> bool:
        return NOISY * point.norm < history.space.norm(change) < math.inf

    if not (steepest and point.norm > history.space.tiny):
        return False
    length = min(NUDGE * point.norm / steepest, NEAR * size or math.inf)
    nudge = point.f / point.norm * max(length, history.system.eps * point.size)
    nudge = _keeping_signs(history, point, 2 * nudge) / 2
    once = history.probe(point.x + nudge)
    if not is_much(once.f - point.f):
        return False
    if _is_far_from_a_root(history, point, size):  # f may just be very crooked there
        return is_much(history.probe(point.x).f - point.f)
    twice = history.probe(point.x + 2 * nudge)  # f may just be steeper than it has seemed
    return is_much((twice.f - once.f) - (once.f - point.f))


def _keeping_signs(history: History, point: Point, move: Vector) -> Vector:
    """The move, turned round in each entry that it would make negative: that is outside many a domain."""
    if history.space.complex:
        return move
    return namespace(move).where((point.x >= 0) & (point.x + move < 0), -move, move)


def _is_far_from_a_root(history: History, point: Point, size: float) -> bool:
    start = history.start
    size = max(size, math.sqrt(history.system.eps) * start.size)  # the root may be 0
    return point.norm > COARSE * (min(start.norm, size) if history.system.is_map else start.norm)


def _directions(history: History, point: Point, length: float) -> Iterator[Vector]:
    """Unit vectors to try. The way back to x0 keeps totals and signs, and is flat in a runaway."""
    back = history.start.x - point.x
    if length < (distance := history.space.norm(back)) < math.inf:
        yield back / distance
    if point.norm > history.space.tiny:
        yield point.f / point.norm
    if point.size:  # scaling x stays in most domains when a step along f does not
        yield point.x / -point.size
        yield point.x / point.size
