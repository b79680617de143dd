"""Questions about f near an iterate that only another evaluation can answer. Most solves ask none.

Each probe counts as an iteration. `size` is the length that x is measured against.
"""

import math
from collections.abc import Iterator

from ..._types import Vector
from ..step import Point, Probe
from ..vectors.arrays import entrywise
from .accuracy import CLEAR, ROUNDING
from .state import IterationState

NEAR = 0.02  # what f does within this share of ‖x‖ counts as its behaviour at x
SMOOTH, NOISY = 0.1, 0.15  # shares of ‖f‖: the change by a probe if f is smooth, and if it is noisy
COARSE = 1e-3  # above this share of its scale in ‖f‖, only a function that cannot repeat itself is noisy
BISECTIONS = 60


def slope(state: IterationState, probe: Probe, point: Point, level: float, size: float) -> float:
    """The slope of f at the point, or 0 if f does not change by much more than `level`."""
    norm, length = state.space.norm, state.eps**0.25 * size
    for direction in _directions(state, point, length) if size else ():
        x = state.feasible(point.x, point.x + length * direction)
        if (distance := norm(x - point.x)) > length / 10:
            change = norm(probe(point.x, x).f - point.f)
            if math.isfinite(change):
                return change / distance if change > CLEAR * level else 0.0
    return 0.0


def flat_root(state: IterationState, probe: Probe, point: Point, level: float) -> bool:
    """f vanishes all around the point. Is that a solved region, or has f faded below the rounding of x?

    A solved region, such as the inside of a feasible set, has an edge at which f rises clearly.
    """
    inside, outside, share = point, state.start, level / (point.x_norm or 1.0)
    for _ in range(BISECTIONS):
        if outside.residual_norm <= CLEAR * share * inside.x_norm:
            return False
        if state.space.norm(inside.x - outside.x) <= NEAR * max(inside.x_norm, outside.x_norm):
            return True
        middle = probe(inside.x, (inside.x + outside.x) / 2)
        if middle.residual_norm <= ROUNDING * share * middle.x_norm:
            inside = middle
        else:
            outside = middle
    return False


def zero(state: IterationState, probe: Probe, point: Point, noise: float = 0.0) -> Point | None:
    """A root at 0, if f shrinks in proportion all the way or is only `noise`. It may be singular at 0."""
    share = state.eps**4
    root = probe(point.x, point.x * share)
    is_proportional = state.space.norm(root.f / share - point.f) <= 1.001 * point.residual_norm
    return root if is_proportional or root.residual_norm < noise else None


def noisy(state: IterationState, probe: Probe, point: Point, steepest: float, size: float) -> bool:
    """Whether f jumps about near the point by a good part of its own size.

    Noise shows in a second difference, as in Moré and Wild (2011), SIAM J. Sci. Comput. 33, 1292-1314.
    """

    def is_much(change: Vector) -> bool:
        return NOISY * point.residual_norm < state.space.norm(change) < math.inf

    if not (steepest and point.residual_norm > state.space.tiny):
        return False
    length = min(SMOOTH * point.residual_norm / steepest, NEAR * size or math.inf)
    perturbation = point.f / point.residual_norm * max(length, state.eps * point.x_norm)
    perturbation = (state.feasible(point.x, point.x + 2 * perturbation) - point.x) / 2
    once = probe(point.x, point.x + perturbation)
    once.x = None  # a long vector
    if not is_much(once.f - point.f):
        return False
    if _is_far_from_a_root(state, point, size):  # f may just be very crooked there
        return is_much(probe(point.x, point.x).f - point.f)
    twice = probe(point.x, point.x + 2 * perturbation).f  # f may just be steeper than it has seemed
    return is_much(entrywise(lambda a, b, c: (c - b) - (b - a), point.f, once.f, twice))


def is_rough(state: IterationState, probe: Probe, point: Point) -> bool:
    """Whether f is far from straight along the way to 0, as where it rounds as coarsely as it did at x0."""
    once, twice = (probe(point.x, point.x * share) for share in (0.9, 0.8))
    return NOISY * point.residual_norm < state.space.norm(twice.f - 2 * once.f + point.f) < math.inf


def _is_far_from_a_root(state: IterationState, point: Point, size: float) -> bool:
    start = state.start
    size = max(size, math.sqrt(state.eps) * start.x_norm)  # the root may be 0
    return point.residual_norm > COARSE * (
        min(start.residual_norm, size) if state.is_map else start.residual_norm
    )


def _directions(state: IterationState, point: Point, length: float) -> Iterator[Vector]:
    """Unit vectors to try. The way back to x0 keeps totals and signs, and is flat in a runaway."""
    back = state.start.x - point.x
    if length < (distance := state.space.norm(back)) < math.inf:
        yield back / distance
    if point.residual_norm > state.space.tiny:
        yield point.f / point.residual_norm
    if point.x_norm:  # scaling x stays in most domains when a step along f does not
        yield point.x / -point.x_norm
        yield point.x / point.x_norm
