"""The loop of `minimize`: descend until x settles, check that it is a minimum, and go on if it is not."""

from collections.abc import Callable
from enum import Enum
from itertools import islice

from ..._types import Array
from ..methods.energy_tgs.backtracking import rounding_of
from .curvature import is_rounding, lowest_along, way_down
from .descent import PATIENCE, descend
from .function import Function, Sample
from .path import Path

MAX_LEAPS = 2  # along a drift, each to a lower point twice as far from the start


class Outcome(Enum):
    """How a search has ended. The values are the statuses of the result."""

    MINIMUM = 0
    OUT_OF_STEPS = 1
    STALLED = 2
    BAD_START = 3
    NO_MINIMUM = 4
    STOPPED = 99


class _Ended(Exception):
    """Ends a search from wherever it has got to."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class Search:
    """One call of `minimize`.

    Attributes:
        point: The latest iterate.
        steps: How many iterates there have been after the start.
    """

    def __init__(
        self,
        function: Function,
        x0: Array,
        m: int | None,
        tol: float,
        max_steps: int,
        report: Callable[[Sample], None],
    ) -> None:
        self.point = function.start(x0)
        self.steps = 0
        self._function = function
        self._norm = function.space.norm
        self._m = m
        self._tol = tol
        self._max_steps = max_steps
        self._report = report
        self._start = self.point
        self._path = Path(function, self.point, tol)
        self._resolution = 0.0  # the least change of the objective that is more than rounding or noise
        self._leaps = 0

    def run(self) -> Outcome:
        """Search until x is a minimum, or until there is no way on."""
        if not self.point.is_finite:
            return Outcome.BAD_START
        try:
            while True:
                self._descend()
                if not (self._leaps_along_drift() or self._moves_ahead() or self._leaves_saddle()):
                    return Outcome.MINIMUM
        except _Ended as end:
            return end.outcome

    def explain(self, outcome: Outcome) -> str:
        """Return the outcome in words, with what to try."""
        gradient = f"The gradient's norm went from {self._start.norm:.3g} to {self.point.norm:.3g}."
        match outcome:
            case Outcome.MINIMUM:
                return f"Converged to a minimum. {gradient}"
            case Outcome.OUT_OF_STEPS if self._has_run_off() or self._path.has_drifted:
                return (
                    f"No convergence in {self.steps} steps. x keeps moving and the objective keeps falling, "
                    f"so there may be no minimum. If there is one, raise maxiter. {gradient}"
                )
            case Outcome.OUT_OF_STEPS:
                return f"No convergence in {self.steps} steps; raise maxiter. {gradient}"
            case Outcome.NO_MINIMUM:
                return f"There seems to be no minimum: the objective only falls as x moves away. {gradient}"
            case Outcome.BAD_START:
                return "The objective or its gradient is not finite at x0."
            case Outcome.STOPPED:
                return "The callback raised StopIteration."
        message = (
            f"No step makes progress. {gradient} Check that the gradient is right, that the objective is "
            "smooth, and that its minimum is not on the edge of its domain. If they have noise, raise tol."
        )
        if self._function.domain_error:
            message += f" At a trial point it raised {self._function.domain_error!r}."
        return message

    def _descend(self) -> None:
        """Step to a point where the gradient is within the tolerance, or is lost in rounding."""
        function = self._function
        self._resolution = rounding_of(self.point.value, function.space.eps)
        for point, beta, resolution in descend(function, self.point, self._m):
            self._move_to(point)
            self._resolution = resolution
            if self._is_within_tolerance() and self._path.has_settled(point, beta):
                return
            if self.steps == self._max_steps:  # before another point is evaluated
                raise _Ended(Outcome.OUT_OF_STEPS)
        if self._has_run_off() and not self._is_within_tolerance():
            raise _Ended(Outcome.NO_MINIMUM)
        if not (self._is_within_tolerance() or is_rounding(function, self.point, self._size())):
            raise _Ended(Outcome.STALLED)

    def _leaps_along_drift(self) -> bool:
        """If x has drifted, descend from as far again. Go on from there if that is lower."""
        point = self.point
        end = self._end_beyond_drift()
        if end is None:
            return False
        if end.value < point.value - self._resolution:
            self._move_to(end)
            self._leaps += 1
            if self._leaps > MAX_LEAPS:
                raise _Ended(Outcome.NO_MINIMUM)
            return True
        # Another minimum that is as low lies behind a ridge. Without one, the objective has levelled off.
        underflow = self._function.space.eps**2 * (self._start.value - point.value)  # matters near 0 alone
        level = point.value + self._resolution + underflow
        if end.value <= level and self._function((point.x + end.x) / 2).value <= level:
            raise _Ended(Outcome.NO_MINIMUM)
        return False

    def _end_beyond_drift(self) -> Sample | None:
        """Return where that descent ends, unless there was no drift, or it heads back to x."""
        direction = self._path.drift(self.point)
        if direction is None:
            return None
        distance = self._path.distance(self.point)
        end = self._function(self.point.x + distance * direction)
        if not end.is_finite:
            return None
        for accepted in islice(descend(self._function, end, self._m), PATIENCE + self.steps):
            end = accepted.point
            if self._norm(end.x - self.point.x) < distance / 2:
                return None
            if end.value < self.point.value - self._resolution:
                break
        return end

    def _moves_ahead(self) -> bool:
        """Look past the end of the path, as x³ needs. Go on from there if that is lower."""
        point = self.point
        ahead = self._path.probe_ahead(point)
        if ahead is None:
            return False
        if point.norm == ahead.norm == 0 and self._path.has_underflowed(point):
            raise _Ended(Outcome.NO_MINIMUM)
        if not ahead.value < point.value - self._resolution:
            return False
        lower = lowest_along(self._function, point, ahead, self._resolution)
        if lower:
            self._move_to(lower)
        return lower is not None

    def _leaves_saddle(self) -> bool:
        """Look for negative curvature. If there is some, begin a new path at the foot of the slope."""
        unmoved = self.point.x == self._path.start.x
        lower = way_down(self._function, self.point, unmoved, self._size(), self._resolution)
        if lower:
            self._move_to(lower)
            self._path = Path(self._function, lower, self._tol)
        return lower is not None

    def _move_to(self, point: Sample) -> None:
        """Take the point as the next iterate."""
        if self.steps == self._max_steps:
            raise _Ended(Outcome.OUT_OF_STEPS)
        self.point = point
        self.steps += 1
        self._path.note(point)
        try:
            self._report(point)
        except StopIteration:
            raise _Ended(Outcome.STOPPED) from None

    def _is_within_tolerance(self) -> bool:
        first_norm = self._start.norm or self._path.start.norm  # a start at a saddle has no gradient
        return self.point.norm <= self._tol * first_norm

    def _size(self) -> float:
        return max(self._norm(self.point.x), self._norm(self._start.x)) or 1.0

    def _has_run_off(self) -> bool:
        """Tell whether the objective is about to overflow, or the start is lost in the rounding of x."""
        space = self._function.space
        if self.point.value < -1 / space.tiny:
            return True
        return self._norm(self.point.x) * space.eps > 1 + self._norm(self._start.x)
