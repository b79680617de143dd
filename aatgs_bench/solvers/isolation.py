"""Is the answer isolated, or one point of a continuum of fixed points?

On a continuum, the plain iteration's answer depends on its whole path, and no extrapolation can find it. So
the problem is solved again from a little way back toward x0. An isolated answer is found again, and any other
is not. That move keeps the linear totals and the signs that the plain iteration keeps. The check is ours.

The second solve is for f(x) = f(answer), of which the answer is an exact root whatever the tolerance was.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto

from .._types import Vector
from .gauge import GaugeTest
from .history import History
from .iteration import Iteration
from .run import Run
from .step import Point
from .termination.accuracy import FLOOR_ERROR, MIN_SIGNAL, RTOL
from .termination.default import ZERO_EXPONENT
from .vectors.arrays import entrywise
from .vectors.peaks import Peaks

MIN_SHARE = 0.01  # of the way back to x0
MAX_SHARE = 0.25
SHRINKAGE = 1e-3  # of the move, by the time that x is back
MAX_ENTRY_LAG = 10  # each entry's own move may have shrunk by this factor less
MIN_RESOLUTION = 10 * RTOL  # of ‖x‖. Two answers that are nearer count as one
MAX_INEXACTNESS = 0.007  # of the way: the widest that a loose tolerance makes the neighbourhood
SETTLED = 0.01  # of the second solve's first ‖f‖. Below it, a gauge may explain the distance that is left
MIN_SLOPE = 1e-6  # f counts as constant along a direction in which it is less steep
MIN_STEPS = 30  # that the second solve may take. Otherwise it has twice those of the first


class Finding(Enum):
    """How a second solve has ended."""

    SAME_ANSWER = auto()
    OTHER_ANSWER = auto()
    UNCLEAR = auto()  # the first answer is too inexact to tell a slow direction from a continuum


class Neighbourhood:
    """Where the second solve starts, and which points count as back at the answer.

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
        self._space = space
        self._excursions = Peaks(0 * answer.x)
        self.way = space.norm(evaluator.x0 - answer.x) or space.tiny

        size = answer.x_norm
        if evaluator.logarithms is True:
            size = math.sqrt(space.unknowns)
        self.is_zero = size <= evaluator.eps**ZERO_EXPONENT * self.way
        reach = self.way
        if not self.is_zero:
            reach = min(self.way, size)

        fall = history.norm_of(answer) / history.norms[0]
        self.spurious_slope = answer.residual_norm / self.way / max(fall**0.25, 0.01)
        inexactness = min(10 * fall, MAX_INEXACTNESS) * reach  # a loose tolerance may stand for a noisy g
        resolution = max(MIN_RESOLUTION, FLOOR_ERROR * evaluator.eps) * size
        rounding = evaluator.eps**0.75 * self.way  # g may round as coarsely as it did at x0
        self.radius = max(SHRINKAGE * MIN_SHARE * reach, inexactness, resolution, rounding)
        self._share = min(max(self.radius / (SHRINKAGE * self.way), MIN_SHARE), MAX_SHARE)

        self._entry_precision = MAX_ENTRY_LAG * self.radius / reach
        self._entry_floor = evaluator.eps**0.75 * max(space.largest(answer.x), self.way)
        if evaluator.logarithms is True or evaluator.rescaling:  # the norm sees every entry alike
            self._entry_floor = self.radius

    def start(self) -> Vector:
        """Return the point that is a little way back toward x0."""
        return self._answer.x + self._share * (self._x0 - self._answer.x)

    def note(self, x: Vector) -> None:
        """Follow the second solve through one more point."""
        self._excursions.note(x - self._answer.x)

    def contains(self, x: Vector) -> bool:
        """Tell whether x is back, also in the entries that are too small for the norm to see."""
        answer = self._answer
        if not self._space.norm(x - answer.x) <= self.radius:
            return False
        is_away = self._excursions.entrywise(self._is_away, x, answer.x, answer.f, self._x0)
        return not self._space.anywhere(is_away)

    def _is_away(self, excursions: Vector, x: Vector, answer: Vector, f: Vector, x0: Vector) -> Vector:
        has_moved = abs(x0 - answer) > self._entry_floor + MIN_SIGNAL * abs(f)
        sizes = excursions / self._share + abs(answer) / MAX_ENTRY_LAG
        return has_moved & (abs(x - answer) > self._entry_precision * sizes + self._entry_floor)


class IsolationCheck:
    """The check of one answer. Its evaluations count as iterations of the solve."""

    def __init__(self, iteration: Iteration, answer: Point) -> None:
        self._iteration = iteration
        self._history = iteration.history
        self._evaluator = iteration.evaluator
        self._beta = iteration.trajectory.beta
        self._answer = answer
        self._max_steps = max(MIN_STEPS, 2 * len(self._history.norms))
        self._history.keep_only(answer)

    def passes(self) -> bool:
        """Tell whether the answer is isolated, apart from one overall scale or shift."""
        finding = self._solve_again(self._answer)
        if finding is Finding.UNCLEAR:
            finding = self._solve_again(self._polished())
        return finding is Finding.SAME_ANSWER

    def _solve_again(self, answer: Point) -> Finding:
        history = self._history
        evaluator = self._evaluator
        run = self._iteration.local_run(answer.x)
        norm = history.space.norm
        near = Neighbourhood(history, answer)
        if near.way <= near.radius:
            return Finding.SAME_ANSWER
        gauge_test = GaugeTest(history, answer)
        may_have_gauge = evaluator.is_map and not near.is_zero
        first_residual = 0.0

        for point, x_next in self._iterates(run, near.start(), answer.f):
            near.note(point.x)
            residual = point.residual_norm
            distance = norm(point.x - answer.x)
            rounding = 4 * evaluator.eps * point.x_norm
            first_residual = first_residual or residual
            is_root = residual <= MIN_SLOPE * distance or (residual <= rounding and distance > near.radius)

            if distance > near.radius and self._plain_distance(point, answer) <= rounding:
                return Finding.OTHER_ANSWER  # g is constant here: a tread of a staircase, which has others
            if near.contains(x_next):
                return Finding.SAME_ANSWER
            has_settled = is_root or residual <= SETTLED * first_residual
            if may_have_gauge and has_settled and gauge_test.explains(x_next, near.contains):
                return Finding.SAME_ANSWER
            if is_root:
                return Finding.OTHER_ANSWER
            if distance > near.radius and residual <= near.spurious_slope * distance:
                return Finding.UNCLEAR
        return Finding.OTHER_ANSWER

    def _plain_distance(self, point: Point, answer: Point) -> float:
        """Return how far from the answer the plain step from the point ends."""
        gap = entrywise(lambda x, f, answer: x - answer + self._beta * f, point.x, point.f, answer.x)
        return self._history.space.norm(gap)

    def _polished(self) -> Point:
        """Return a more exact answer, for the check alone."""
        best = self._answer
        run = self._iteration.local_run(best.x)
        for point, _ in self._iterates(run, best.x + self._beta * best.f, None):
            if point.residual_norm < best.residual_norm:
                best = replace(point)
            if point.residual_norm <= RTOL * self._history.norms[0]:
                break
        return best

    def _iterates(self, run: Run, x: Vector, target: Vector) -> Iterator[tuple[Point, Vector]]:
        """Solve f = `target` from x. Yield each finite point, with f - `target` for its f, and the next x."""
        for _ in range(self._max_steps):
            point = self._history.probe(x)
            is_finite = point.residual_norm < math.inf
            if not (is_finite or run.recovers):
                return
            image = None
            if run.takes_image and self._evaluator.is_map:  # so that a plain step keeps the signs that g does
                image = point.x + point.f
            if target is not None:
                point.f -= target
            x = run.step(point.x, point.f, self._beta, image).x
            del image
            if is_finite:
                point.residual_norm = self._history.space.norm(point.f)
                yield point, x
            point.release(keep_x=False)
