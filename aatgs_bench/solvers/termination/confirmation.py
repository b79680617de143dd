"""The last step of a solve that has converged.

The last call of the user's function is at the answer, so that whatever it has stored belongs to that point.
The answer of a map is a value that g has returned, so that it has the zeros and the structure that g gives.
"""

from collections.abc import Callable

from ..history import History
from ..step import Point

MAX_IMAGES = 3  # plain steps from a point, in search of a value of g that is as accurate
MAX_MAGNIFICATION = 4  # of the residual by them. A g that does more will not bring it back in time


def confirmed(point: Point, history: History, admits: Callable[[Point], bool] | None) -> Point:
    """Return the answer, which is also the point that was evaluated last.

    Args:
        point: It has met all the conditions.
        admits: Tells whether an image of the point under g is accurate enough to take its place. With None,
            the point itself is the answer.
    """
    if admits:
        point = _image(point, history, admits) or point
    if point is history.last:
        return point
    return history.repeat(point)


def _image(point: Point, history: History, admits: Callable[[Point], bool]) -> Point | None:
    """Return g(x) or a later plain step, or None if g magnifies the residual beyond what was asked."""
    image = point
    if image.value is None:
        image = history.repeat(point)
    for _ in range(MAX_IMAGES):
        image.own()
        image = history.probe_exactly(image.value)
        if admits(image):
            return image
        if not image.residual_norm < MAX_MAGNIFICATION * point.residual_norm:
            break
    return None
