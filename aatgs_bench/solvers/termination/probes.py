"""Questions about f near an iterate that only another evaluation can answer. Most solves ask none.

Each probe counts as an iteration. It is a real combination of x0, the iterate and its residual, so it stays
in any real subspace that g keeps. `size` is the length that x is measured against.
"""

import math
from collections.abc import Iterator

from ..._types import Vector
from ..step import Point
from ..vectors.arrays import entrywise
from .accuracy import EVALUATION_ERROR, MIN_SIGNAL
from .state import IterationState

NEAR = 0.02  # what f does within this share of ‖x‖ counts as its behaviour at x
MAX_SMOOTH_CHANGE = 0.1  # of ‖f‖, by a probe for noise, if f is smooth
MIN_NOISY_CHANGE = 0.15  # the same if it is noisy
MAX_NOISE_SHARE = 1e-3  # above this share of its scale, f is noisy only if it cannot repeat itself
MAX_BISECTIONS = 60


def second_difference(a: Vector, b: Vector, c: Vector) -> Vector:
    """Return the size of the second difference of three values at equal distances."""
    return abs((c - b) - (b - a))


def slope(state: IterationState, point: Point, level: float, size: float) -> float:
    """Return the slope of f at the point, or 0 if f does not change by much more than `level`."""
    if not size:
        return 0.0
    norm = state.space.norm
    length = state.eps**0.25 * size
    for direction in _directions(state, point, length):
        x = state.evaluator.feasible(point.x, point.x + length * direction)
        distance = norm(x - point.x)
        if not distance > length / 10:  # a bound is in the way
            continue
        change = norm(state.probe(point.x, x).f - point.f)
        if change <= MIN_SIGNAL * level:
            return 0.0
        if change < math.inf:
            return change / distance
    return 0.0


def flat_root(state: IterationState, point: Point, level: float) -> bool:
    """Tell whether a point around which f vanishes is in a solved region, or f has faded below rounding.

    A solved region, such as the inside of a feasible set, has an edge at which f rises clearly.
    """
    inside = point
    outside = state.start
    share = level / (point.x_norm or 1.0)
    for _ in range(MAX_BISECTIONS):
        if outside.residual_norm <= MIN_SIGNAL * share * inside.x_norm:
            return False
        if state.space.norm(inside.x - outside.x) <= NEAR * max(inside.x_norm, outside.x_norm):
            return True
        middle = state.probe(inside.x, (inside.x + outside.x) / 2)
        if middle.residual_norm <= EVALUATION_ERROR * share * middle.x_norm:
            inside = middle
        else:
            outside = middle
    return False


def zero(state: IterationState, point: Point, noise: float = 0.0) -> Point | None:
    """Return a point that is almost 0, if f has shrunk in proportion there or is only `noise`.

    f may be singular at 0 itself.
    """
    share = state.eps**4
    root = state.probe(point.x, point.x * share)
    is_proportional = state.space.norm(root.f / share - point.f) <= 1.001 * point.residual_norm
    if is_proportional or root.residual_norm < noise:
        return root
    return None


def noisy(state: IterationState, point: Point, steepest: float, size: float) -> bool:
    """Tell whether f jumps about near the point by a good part of its own size.

    Noise shows in a second difference, as in Moré and Wild (2011), SIAM J. Sci. Comput. 33, 1292-1314.
    """
    if not (steepest and point.residual_norm > state.space.tiny):
        return False
    length = min(MAX_SMOOTH_CHANGE * point.residual_norm / steepest, NEAR * size or math.inf)
    move = point.f / point.residual_norm * max(length, state.eps * point.x_norm)
    move = (state.evaluator.feasible(point.x, point.x + 2 * move) - point.x) / 2
    once = state.probe(point.x, point.x + move).f
    if not _is_much(state, point, once - point.f):
        return False
    if _is_far_from_a_root(state, point, size):  # f may just be very crooked there
        return _is_much(state, point, state.probe(point.x, point.x).f - point.f)
    twice = state.probe(point.x, point.x + 2 * move).f  # f may just be steeper than it has seemed
    return _is_much(state, point, entrywise(second_difference, point.f, once, twice))


def is_rough(state: IterationState, point: Point) -> bool:
    """Tell whether f is far from straight on the way to 0, as where it rounds as coarsely as it did at x0."""
    once = state.probe(point.x, 0.9 * point.x).f
    twice = state.probe(point.x, 0.8 * point.x).f
    return _is_much(state, point, second_difference(point.f, once, twice))


def _is_much(state: IterationState, point: Point, change: Vector) -> bool:
    return MIN_NOISY_CHANGE * point.residual_norm < state.space.norm(change) < math.inf


def _is_far_from_a_root(state: IterationState, point: Point, size: float) -> bool:
    start = state.start
    scale = start.residual_norm
    if state.is_map:
        scale = min(scale, max(size, math.sqrt(state.eps) * start.x_norm))  # the root may be 0
    return point.residual_norm > MAX_NOISE_SHARE * scale


def _directions(state: IterationState, point: Point, length: float) -> Iterator[Vector]:
    """Yield unit vectors to try. The way back to x0 keeps totals and signs, and is flat in a runaway."""
    back = state.start.x - point.x
    distance = state.space.norm(back)
    if length < distance < math.inf:
        yield back / distance
    if point.residual_norm > state.space.tiny:
        yield point.f / point.residual_norm
    if point.x_norm:  # scaling x stays in most domains when a step along f does not
        yield point.x / -point.x_norm
        yield point.x / point.x_norm
