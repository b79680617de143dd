"""The test of the accuracy that a user has set with `rtol`, `atol` or `until`."""

from ..step import Point
from .accuracy import RTOL
from .criteria import Criteria
from .state import Accurate, IterationState, Verdict


class ToleranceTest:
    """Passes a point if ‖f‖ ≤ rtol ‖f_0‖ + atol, or if `until` has accepted it."""

    def __init__(self, state: IterationState, criteria: Criteria) -> None:
        self._history = state.history
        self._by_largest = criteria.norm == "max"
        self._least = self._size(state.start)
        self._tolerance = -1.0  # which nothing passes
        if criteria.rtol is not None:
            self._tolerance = criteria.rtol * self._least + (criteria.atol or 0.0)
        elif criteria.atol is not None:
            self._tolerance = RTOL * self._least + criteria.atol

    def judge(self, point: Point) -> Verdict | None:
        """Judge the point that was evaluated last."""
        size = self._size(point)
        if size < self._least:
            self._least = size
        if size <= self._tolerance or self._history.accepted:
            return Verdict(Accurate.WITHIN_TOLERANCE, point)
        return None

    def admits(self, image: Point) -> bool:
        """Tell whether the image of an answer, which was evaluated last, may take its place."""
        return self.judge(image) is not None

    def unmet(self, norm: float) -> str:
        """Say in words why no point has passed."""
        reached = f"The smallest |f| was {self._least:.3g}"
        if self._by_largest:
            reached = f"The smallest max |f| was {self._least:.3g}"
        if self._tolerance < 0:
            return f"{reached}, and until never returned True."
        return f"{reached}, against a tolerance of {self._tolerance:.3g}."

    def _size(self, point: Point) -> float:
        if self._by_largest and point.residual_norm == point.residual_norm:  # and so is not NaN
            return self._history.space.largest(point.f)
        return point.residual_norm
