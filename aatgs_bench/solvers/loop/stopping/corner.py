"""Entries near 0 that the map is still multiplying up.

EM and multiplicative updates have a fixed point wherever a weight is 0. ‖f‖ is tiny near such a corner,
also where the plain iteration would leave it.
"""

from ...step import Point
from ...vectors.arrays import Vector, namespace
from ..history import History
from .accuracy import ROUGHLY

GROWING = 1e-4  # the least growth in a step, as a share of the entry
STEADY = 0.1  # how little that share may change, against an entry that is added to
STEPS = 3


class Corner:
    """Attributes:
    stepped_to: The last point that a look reached by plain steps.
    """

    def __init__(self, history: History) -> None:
        system = history.system
        self._history = history
        self._eps = system.eps
        self._applies = system.is_map and not (system.layout.has_complex or system.hints.positive)
        self._found: Vector = None  # the entries that the last look found
        self._cleared_at = -STEPS - 1
        self.stepped_to: Point | None = None

    def repels(self, point: Point) -> bool:
        """Whether an entry grows by the same factor in each of a few plain steps from the point."""
        history, space = self._history, self._history.space
        if not (self._applies and point.norm):
            return False
        if len(history.norms) <= self._cleared_at + STEPS:
            return False
        rate = point.f / point.x
        growing = (rate > max(GROWING, ROUGHLY * self._eps)) & (point.x != 0)
        if self._found is not None and space.anywhere(growing & self._found):
            return True
        self._found = None
        if not space.anywhere(growing):
            return False
        # If a constant is added to an entry, its rate r falls by r² a step. Errors elsewhere move it too.
        slack = min(10 * point.norm / point.size, GROWING) + 8 * self._eps
        room = STEADY * rate * namespace(rate).minimum(rate, namespace(rate).ones_like(rate)) + slack
        for _ in range(STEPS):
            point = self.stepped_to = history.probe(point.x + point.f)
            rate, before = point.f / point.x, rate
            growing = growing & (rate >= before - room)
            if not space.anywhere(growing):
                self._cleared_at = len(history.norms)
                return False
        self._found = growing
        return True
