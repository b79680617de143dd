"""Have steps in logarithms changed a total that the plain iteration keeps, such as a probability or a mass?

A total with weights w is kept if w · f is always 0. Then the fixed points are not isolated, and only the one
with the total of x0 is meant.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._types import Vector
from ..evaluator import Evaluator
from ..step import Point
from ..vectors.arrays import namespace, to_list
from .accuracy import SIX_DIGITS
from .state import IterationState

FEW = 50  # unknowns, up to which the weights may be any. Beyond, they are sums over an array or along an axis
KEPT = 100  # machine epsilons, within which w · f counts as 0


class ConservationTest:
    def __init__(self, state: IterationState, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._space = state.space
        self._x0, f0 = self._evaluator.flat_user_point(state.start)
        self._rounding = KEPT * self._evaluator.eps
        self._drift = self._evaluator.eps**SIX_DIGITS
        self._sizes = abs(self._x0) + abs(f0)
        self._kept = [abs(f) <= self._rounding * x for f, x in self._sums(f0, self._sizes)]
        is_short = self._space.ranks.comm is None and self._space.unknowns <= FEW
        self._seen: list[tuple[list[float], ...]] | None = [] if is_short else None

    def note(self, point: Point) -> None:
        if self._seen is not None and len(self._seen) < 3 * FEW and point.residual_norm < np.inf:
            self._seen.append(tuple(map(to_list, self._evaluator.flat_user_point(point))))

    def fails(self, answer: Point) -> bool:
        way = self._evaluator.flat_user_point(answer)[0] - self._x0
        sums = zip(self._kept, self._sums(way, self._sizes), strict=True)
        drifts = sum(
            int(bool(namespace(way).any(kept & (abs(d) > self._drift * x)))) for kept, (d, x) in sums
        )
        return bool(self._space.ranks.total(drifts)[0]) or self._leaves_span(way)

    def _sums(self, *vectors: Vector) -> Iterator[tuple[Any, ...]]:
        """Of each vector: over all of it, over each of its arrays, and along each of their axes."""
        xp = namespace(self._x0)
        totals = self._space.ranks.total(*(float(xp.sum(vector)) for vector in vectors))
        yield tuple(xp.full((), total, dtype=self._x0.dtype) for total in totals)
        for arrays in zip(*map(self._evaluator.layout.arrays, vectors), strict=True):
            axes = range(arrays[0].ndim) if arrays[0].ndim > 1 else ()
            for axis in (None, *axes):
                yield tuple(xp.sum(array, axis=axis) for array in arrays)

    def _leaves_span(self, way: Vector) -> bool:
        """Whether x has moved in a direction that none of the residuals has, though there are enough."""
        if self._seen is None or len(self._seen) <= self._space.unknowns:
            return False
        way = np.array(to_list(way))
        x, f = np.moveaxis(np.array(self._seen), 1, 0)
        sizes = np.array(to_list(self._sizes))
        sizes = np.where(sizes > 0, np.maximum(sizes, abs(way)), 1.0)
        levels = np.maximum(((abs(x) + abs(f)) / sizes).max(axis=1, keepdims=True), 1.0)
        _, strengths, weights = np.linalg.svd(f / sizes / levels, full_matrices=False)
        kept = weights[strengths <= self._rounding * len(f) ** 0.5]
        return bool((abs(kept @ (way / sizes)) > self._drift).any())
