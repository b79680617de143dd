"""Have steps in logarithms changed a total that the plain iteration keeps, such as a probability or a mass?

A total with weights w is kept if w · f is always 0. Then the fixed points are not isolated, and only the one
with the total of x0 is meant. The check of isolation cannot stand in for this test: to that, the stationary
laws of a Markov chain differ only by a harmless scale.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._types import Vector
from ..step import Point
from ..vectors.arrays import namespace, to_list
from .state import IterationState, Objection, Verdict

MAX_UNKNOWNS = 50  # up to which the weights may be any. Beyond, they are sums over an array or along an axis
MAX_ROUNDING = 100  # machine epsilons, within which w · f counts as 0
DRIFT_EXPONENT = 0.375  # the machine epsilon to this power, 1e-6 in double precision, is a drift that matters


class ConservationTest:
    """Objects if a total has drifted. It needs no probe."""

    def __init__(self, state: IterationState) -> None:
        self._history = state.history
        self._ranks = state.space.ranks
        self._unknowns = state.space.unknowns
        self._rounding = MAX_ROUNDING * state.eps
        self._drift = state.eps**DRIFT_EXPONENT
        self._x0, f0 = state.evaluator.flat_user_point(state.start)
        self._sizes = abs(self._x0) + abs(f0)
        self._kept = [abs(f) <= self._rounding * size for f, size in self._sums(f0, self._sizes)]
        self._notes_points = self._ranks.comm is None and self._unknowns <= MAX_UNKNOWNS
        self._seen: list[tuple[list[float], ...]] = []

    def note(self, point: Point) -> None:
        """Keep the x and f of an iterate, if the problem is small."""
        if self._notes_points and len(self._seen) < 3 * MAX_UNKNOWNS:
            self._seen.append(tuple(map(to_list, self._history.evaluator.flat_user_point(point))))

    def objection(self, candidate: Verdict) -> Verdict | None:
        way = self._history.evaluator.outward(candidate.point.x) - self._x0
        has_drifted = False
        for kept, (change, size) in zip(self._kept, self._sums(way, self._sizes), strict=True):
            has_drifted |= bool(namespace(way).any(kept & (abs(change) > self._drift * size)))
        if self._ranks.total(has_drifted)[0] or self._leaves_span(way):
            return Verdict(Objection.NOT_CONSERVED, candidate.point)
        return None

    def unmet(self) -> str:
        return "steps in logarithms have changed a total that the plain iteration keeps"

    def _sums(self, *vectors: Vector) -> Iterator[tuple[Any, ...]]:
        """Yield the sums of each vector: over all of it, over each of its arrays, and along their axes."""
        xp = namespace(self._x0)
        totals = self._ranks.total(*(float(xp.sum(vector)) for vector in vectors))
        yield tuple(xp.full((), total, dtype=self._x0.dtype) for total in totals)
        for arrays in zip(*map(self._history.evaluator.layout.arrays, vectors), strict=True):
            yield tuple(xp.sum(array) for array in arrays)
            if arrays[0].ndim > 1:
                for axis in range(arrays[0].ndim):
                    yield tuple(xp.sum(array, axis=axis) for array in arrays)

    def _leaves_span(self, way: Vector) -> bool:
        """Tell whether x has moved in a direction that none of the residuals has, though there are enough."""
        if len(self._seen) <= self._unknowns:
            return False
        way = np.array(to_list(way))
        x, f = np.moveaxis(np.array(self._seen), 1, 0)
        sizes = np.array(to_list(self._sizes))
        sizes = np.where(sizes > 0, np.maximum(sizes, abs(way)), 1.0)
        levels = np.maximum(((abs(x) + abs(f)) / sizes).max(axis=1, keepdims=True), 1.0)
        _, strengths, weights = np.linalg.svd(f / sizes / levels, full_matrices=False)
        kept = weights[strengths <= self._rounding * len(f) ** 0.5]
        return bool((abs(kept @ (way / sizes)) > self._drift).any())
