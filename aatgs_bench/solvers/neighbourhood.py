"""The surroundings of an answer: where the check of isolation starts, and which points count as back."""

import math

from .._types import Vector
from .evaluator import Evaluator
from .history import History
from .step import Point
from .termination.accuracy import FLOOR_ERROR, MIN_SIGNAL, RTOL
from .termination.default import ZERO_EXPONENT
from .vectors.arrays import entrywise, namespace
from .vectors.peaks import Peaks

MIN_SHARE = 0.01  # of the way back to x0
MAX_SHARE = 0.25
SHRINKAGE = 1e-3  # of the move, by the time that x is back
MAX_ENTRY_LAG = 10  # each entry's own move may have shrunk by this factor less
MIN_ENTRY_SIGNAL = 1e5  # times its residual. An entry that has come so far is no noise, however small it is
MIN_RESOLUTION = 10 * RTOL  # of ‖x‖. Two answers that are nearer count as one
MAX_INEXACTNESS = 0.007  # of the way: the widest that a loose tolerance makes the neighbourhood


def distance_from_start(history: History, answer: Point) -> float:
    """Return the distance between the answer and x0, or a tiny one if they are the same."""
    return history.space.norm(history.evaluator.x0 - answer.x) or history.space.tiny


class Neighbourhood:
    """Follows one solve that starts near the answer.

    Attributes:
        way: The distance from the answer to x0.
        is_zero: Whether the answer is 0, as far as the rounding of x0 can tell.
        radius: Points that are further from the answer are not back.
        spurious_slope: What the residual that is left in the answer may add to the slope along a continuum.
    """

    def __init__(self, history: History, answer: Point) -> None:
        evaluator = history.evaluator
        space = history.space
        self._answer = answer
        self._x0 = evaluator.x0
        self._history = history
        self._excursions = Peaks(0 * answer.x)
        self.way = distance_from_start(history, answer)

        size = answer.x_norm
        if evaluator.logarithms is True:
            size = math.sqrt(space.unknowns)
        self.is_zero = size <= evaluator.eps**ZERO_EXPONENT * self.way
        reach = self.way
        if not self.is_zero:
            reach = min(self.way, size)

        fall = history.norm_of(answer) / history.norms[0]
        self.spurious_slope = answer.residual_norm / self.way / max(fall**0.25, 0.01)
        inexactness = min(10 * fall, MAX_INEXACTNESS)  # a loose tolerance may stand for a noisy g
        precision = max(SHRINKAGE * MIN_SHARE, inexactness)
        self._resolution = max(MIN_RESOLUTION, FLOOR_ERROR * evaluator.eps)
        rounding = evaluator.eps**0.75 * self.way  # g may round as coarsely as it did at x0
        self.radius = max(precision * reach, self._resolution * size, rounding)
        self._share = min(max(self.radius / (SHRINKAGE * self.way), MIN_SHARE), MAX_SHARE)

        self._entry_precision = MAX_ENTRY_LAG * precision
        if evaluator.logarithms is True or evaluator.rescaling:  # the norm sees every entry alike
            self._noise = self.radius
            self._is_signal = None
        else:
            largest = space.largest(answer.x)
            self._noise = evaluator.eps**0.75 * max(largest, self.way)
            self._is_signal = self._signals(evaluator, FLOOR_ERROR * evaluator.eps * largest)

    def start(self, side: int) -> Vector:
        """Return the point that is a little way toward x0, or with a `side` of -1 as far the other way."""
        return self._answer.x + (side * self._share) * (self._x0 - self._answer.x)

    def note(self, x: Vector) -> float:
        """Follow the solve through one more point, and return its distance from the answer."""
        offset = x - self._answer.x
        self._excursions.note(offset)
        return self._history.space.norm(offset)

    def contains(self, x: Vector) -> bool:
        """Tell whether x is back, also in the entries that are too small for the norm to see."""
        answer = self._answer
        if not self._history.space.norm(x - answer.x) <= self.radius:
            return False
        vectors = [x, answer.x, answer.f, self._x0]
        if self._is_signal is not None:
            vectors.append(self._is_signal)
        return not self._history.space.anywhere(self._excursions.entrywise(self._is_away, *vectors))

    def responds(self, point: Point, slope: float) -> Vector:
        """Return the entries that are off the answer, with a residual of more than `slope` times that."""

        def responds(x: Vector, f: Vector, answer: Vector) -> Vector:
            offset = abs(x - answer)
            return (offset > self._share * self._noise) & (abs(f) > slope * offset)

        return entrywise(responds, point.x, point.f, self._answer.x)

    def _signals(self, evaluator: Evaluator, rounding: float) -> Vector:
        """Return the entries that have come to rest at a size of their own, clear of any noise."""
        ways = abs(self._x0 - self._answer.x)
        is_larger_part = ways == evaluator.layout.paired_maximum(ways)

        def is_signal(ways: Vector, f: Vector) -> Vector:
            return (ways > MIN_ENTRY_SIGNAL * abs(f)) & ((f != 0) | (ways > rounding))

        return is_larger_part & entrywise(is_signal, ways, self._answer.f)

    def _is_away(
        self, excursions: Vector, x: Vector, answer: Vector, f: Vector, x0: Vector, is_signal: Vector = None
    ) -> Vector:
        floors = self._resolution * abs(answer)
        if is_signal is None:
            floors = floors + self._noise
        else:
            floors = namespace(x).where(is_signal, floors, floors + self._noise)
        has_moved = abs(x0 - answer) > floors + MIN_SIGNAL * abs(f)
        return has_moved & (abs(x - answer) > self._entry_precision / self._share * excursions + floors)
