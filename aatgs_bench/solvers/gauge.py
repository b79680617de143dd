"""Continua that do no harm: the fixed points differ only by one overall scale or shift.

Strengths in a ranking and potentials in a transport problem are such. The user reads only their ratios or
differences, so any point of the continuum will do.
"""

import math
from collections.abc import Callable
from enum import Enum, auto

from .._types import Vector
from .history import History
from .step import Point
from .vectors.arrays import namespace

MAX_REST = 0.1  # of the distance between two answers, that a gauge may leave unexplained
MAX_APPROACH = 0.9  # of the distance before. A solve that still closes in on the answer needs no gauge
MIN_CONTRAST = 0.02  # between the entries of an answer, as a share of their size
MAX_DRAIN = 1e-5  # of an entry, in one step. One that changes by more may be on its way to 0
QUICK_FALL = 1e-6  # of ‖f‖. A plain iteration that gets there by halving it in each step is quick


class Gauge(Enum):
    """A freedom that a map may leave in its answer."""

    SCALE = auto()
    SHIFT = auto()


class GaugeTest:
    """Tells whether another fixed point differs from the answer only by a freedom that g has.

    It works in the user's coordinates, and ignores the infinite entries that are left out of the problem.
    """

    def __init__(self, history: History, answer: Point) -> None:
        self._history = history
        self._evaluator = history.evaluator
        self._answer = answer
        self._untried = list(Gauge)

    def explains(self, x: Vector, before: float, is_back: Callable[[Vector], bool]) -> bool:
        """Tell whether x is back at the answer but for a harmless gauge. That may take a few evaluations.

        Args:
            before: The distance from the answer of the point before x.
        """
        norm = self._history.space.norm
        distance = norm(x - self._answer.x)
        if distance < MAX_APPROACH * before:
            return False
        for gauge in tuple(self._untried):
            aligned = self._aligned(gauge, x)
            # Unless x has truly moved along the gauge, a probe along it could leave a subspace that g keeps.
            if norm(aligned - self._answer.x) <= MAX_REST * distance and is_back(aligned):
                self._untried.remove(gauge)
                if self._has_contrast(gauge) and self._commutes_and_is_slow(gauge):
                    return True
        return False

    def _aligned(self, gauge: Gauge, x: Vector) -> Vector:
        """Return x, scaled or shifted to be as near to the answer as it can."""
        evaluator = self._evaluator
        answer = evaluator.outward(self._answer.x)
        x = evaluator.outward(x)
        if gauge is Gauge.SHIFT:
            return evaluator.inward(x - self._mean(x - answer))
        weights = answer / (self._largest(answer) or 1.0)  # so that no square overflows
        return evaluator.inward(x / (self._mean(weights * x) / (self._mean(weights * answer) or 1.0)))

    def _has_contrast(self, gauge: Gauge) -> bool:
        """Tell whether the entries differ. If they all agree or are 0, their common value is the answer."""
        evaluator = self._evaluator
        answer, residual = evaluator.flat_user_point(self._answer)
        if gauge is Gauge.SHIFT:
            x0 = evaluator.outward(evaluator.x0)
            contrast = self._largest(answer - self._mean(answer))
            return contrast > MIN_CONTRAST * self._largest(x0 - self._mean(x0))
        shares = abs(answer) / self._largest(answer)
        is_nonzero = (shares > MIN_CONTRAST) | (abs(residual) < MAX_DRAIN * abs(answer))
        return self._history.space.anywhere(is_nonzero & (shares < 1 - MIN_CONTRAST))

    def _commutes_and_is_slow(self, gauge: Gauge) -> bool:
        """Tell whether g commutes with the gauge at x0, and its plain iteration is too slow to decide."""
        history = self._history
        x0 = self._evaluator.outward(self._evaluator.x0)
        point = history.probe_exactly(x0)
        factor = 1.25
        offset = 0.0
        if gauge is Gauge.SHIFT:
            factor = 1.0
            offset = self._largest(point.value) / 4
        wanted = factor * point.value + offset
        other = history.probe_exactly(factor * x0 + offset)
        error = self._largest(other.value - wanted)
        if not (
            other.residual_norm < math.inf and error <= self._evaluator.eps**0.75 * self._largest(wanted)
        ):
            return False

        enough = QUICK_FALL * point.residual_norm
        while point.residual_norm > enough:
            before = point.residual_norm
            point = history.probe_exactly(point.value)
            if not point.residual_norm < before / 2:
                return True
        return False

    def _largest(self, vector: Vector) -> float:
        xp = namespace(vector)
        return self._history.space.largest(xp.where(xp.isfinite(vector), vector, 0.0))

    def _mean(self, vector: Vector) -> float:
        xp = namespace(vector)
        is_finite = xp.isfinite(vector)
        own = complex(xp.sum(xp.where(is_finite, vector, 0.0))).real
        total, count = self._history.space.ranks.total(own, int(xp.count_nonzero(is_finite)))
        return total / (count or 1)
