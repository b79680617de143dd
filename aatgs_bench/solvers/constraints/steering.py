"""Bring an accelerated step into a box by changing its coefficients θ, or else by shortening it.

Either way the step moves only along differences of iterates and of residuals. Any total that the map
conserves is zero for those, so the step keeps it. The box's margin is the fraction-to-the-boundary rule of
interior-point methods; the steering is ours.
"""

import math
from typing import Any

import numpy as np

from ..._types import Array, Bounds, Vector
from ..engines.space import Space
from ..vectors.arrays import clipped, copy, from_host, namespace, product, smallest, to_list
from ..window import Window

#: An entry keeps this share of the distance from a bound that it has at x, or after the plain step.
MARGIN = 0.01
#: A pair that has amplified rounding errors by more than this keeps no total, and may not steer a step.
MAX_AMPLIFICATION = 1e4
#: A change of ε to this power (2e-12) times an entry's greatest size is too small to show in any total.
NEGLIGIBLE_EXPONENT = 0.75
DIAGONAL_SHIFT = 1e-14  # of the constraints' Gram matrix, so that they may be dependent


def direction_lengths(window: Window, growths: list[float]) -> list[float]:
    """Return the factor of each direction u_i + βq_i: ‖f‖, or 0 if its errors have grown too much."""
    latest = growths[len(growths) - window.pairs :]
    return [window.f_norm * (growth < MAX_AMPLIFICATION) for growth in latest]


def stable_directions(window: Window, growths: list[float]) -> list[Any]:
    """Return the u_i + βq_i that may steer a step, as the rows of a matrix, if there are any pairs."""
    if not window.pairs:
        return []
    return [window.engine.directions(window.beta, direction_lengths(window, growths))]


def with_margin(x: Vector, plain: Vector, bounds: Bounds) -> Bounds:
    """Return the box that an accelerated step must end in. It contains x and the plain step."""
    xp = namespace(x)
    lower, upper = bounds
    least = xp.minimum(x, plain)
    most = xp.maximum(x, plain)
    return (
        clipped((1 - MARGIN) * lower + MARGIN * least, lower, least),
        clipped((1 - MARGIN) * upper + MARGIN * most, most, upper),
    )


def steered(
    x_next: Vector, plain: Vector, box: Bounds, moves: Any, peak: Vector, window: Window
) -> tuple[Vector, Array, bool]:
    """Bring `x_next` into the box with the least change of θ, which spoils the least-squares fit least.

    That is a least-distance problem. Each round adds a constraint for the entry that is furthest out.

    Args:
        plain: The end of the plain step, which is inside the box.
        moves: Row i is how `x_next` moves when θ_i changes by ‖f‖.
        peak: The greatest size that each entry has had. An entry outside the box that is within rounding of
            the plain step, by this size, just takes the plain step's value. It would hold all others back.

    Returns:
        The new point, the change of θ, and whether the point is inside the box.
    """
    xp = namespace(x_next)
    space = window.space
    count = moves.shape[0]
    lengths = xp.sum(abs(moves), axis=0) + space.tiny
    rounding = space.eps**NEGLIGIBLE_EXPONENT
    negligible = rounding * peak + rounding * lengths
    point = x_next
    constraints = np.zeros((0, count + 1))
    change = np.zeros(count)
    max_rounds = min(count, window.pairs + 1) + 2  # any further rows of `moves` are zero
    for rounds_left in range(max_rounds, -1, -1):
        is_outside = clipped(point, *box) != point
        point = xp.where(is_outside & (abs(point - plain) <= negligible), plain, point)
        edge = clipped(point, *box)
        aim = edge + MARGIN * (plain - edge)  # a little inside, so that rounding does not take it out again
        worst, constraint = space.ranks.greatest(*_worst_entry(edge - point, aim - x_next, moves, lengths))
        if not (worst and rounds_left and np.isfinite(constraint).all()):
            break
        constraints, change = _least_distance(np.vstack([constraints, constraint]))
        point = x_next + product(from_host(change, moves), moves)
    return point, change, not worst


def shortened(point: Vector, plain: Vector, box: Bounds, space: Space) -> Vector:
    """Return the last point inside the box on the line from the plain step to `point`."""
    xp = namespace(point)
    if space.anywhere(~xp.isfinite(point)):
        return copy(plain)
    edge = clipped(point, *box)
    shares = xp.where(edge == point, xp.ones_like(point), (edge - plain) / (point - plain))
    share = -space.ranks.most(-min(smallest(shares), 1.0))  # the least of any rank
    return clipped(plain + share * (point - plain), *box)  # which moves it by a rounding error at most


def _worst_entry(gaps: Vector, needs: Vector, moves: Any, lengths: Vector) -> tuple[float, list[float]]:
    """Find the entry of this rank that is furthest outside the box, for how far `moves` can take it.

    Args:
        gaps: How far each entry now has to move to reach the box.
        needs: How far each should end up from where it was before any steering.

    Returns:
        How far out it is, and the row (a, b) of the constraint a · δθ ≥ b that brings it in.
    """
    if not gaps.shape[0]:
        return 0.0, [0.0] * (moves.shape[0] + 1)
    scores = abs(gaps) / lengths
    i = int(namespace(scores).argmax(scores))
    score = float(scores[i])
    if math.isnan(score):
        score = math.inf
    unit = float(lengths[i])
    if not float(gaps[i]) > 0:
        unit = -unit
    row = [*to_list(moves[:, i]), float(needs[i])]
    return score, [value / unit for value in row]


def _least_distance(constraints: Array) -> tuple[Array, Array]:
    """Return those of the constraints that are active, and the shortest δθ that meets them."""
    while True:
        A = constraints[:, :-1]
        b = constraints[:, -1]
        if len(A) == 1:  # the usual case
            return constraints, A[0] * (b[0] / (A[0].dot(A[0]) + DIAGONAL_SHIFT))
        multipliers = np.linalg.solve(A.dot(A.T) + DIAGONAL_SHIFT * np.eye(len(A)), b)
        loosest = multipliers.argmin()
        if not multipliers[loosest] < 0:
            return constraints, multipliers.dot(A)
        constraints = np.delete(constraints, loosest, axis=0)
