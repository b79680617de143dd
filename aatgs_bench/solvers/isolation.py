"""Is the answer isolated, or one point of a continuum of fixed points?

On a continuum, the plain iteration's answer depends on its whole path, and no extrapolation can find it. So
the problem is solved again from a little way back toward x0. An isolated answer is found again, and any other
is not. That move keeps the linear totals and the signs that the plain iteration keeps. One more evaluation,
on the other side, looks for a continuum that only begins at the answer. The check is ours.

The second solve is for f(x) = f(answer), of which the answer is an exact root whatever the tolerance was.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import islice

from .._types import Vector
from .gauge import GaugeTest
from .iteration import Iteration
from .neighbourhood import Neighbourhood
from .run import Run
from .step import Point
from .termination.accuracy import RTOL
from .vectors.arrays import MAX_PART_LENGTH, entrywise

ROUNDING_ERROR = 4  # of a residual, in machine epsilons of x
SETTLED = 0.01  # of the second solve's first ‖f‖. Below it, a gauge may explain the distance that is left
MIN_SLOPE = 1e-6  # f counts as constant along a direction in which it is less steep
MIN_PULL = 1e-3  # a slope of one entry that is clearly more
MIN_APPROACH = 10  # a slope is taken from a point that was this many times as far from the answer
MIN_STEPS = 30  # that the second solve may take, or twice those of the first. It has more if it closes in
TOWARD_START = 1
BEYOND = -1


class Finding(Enum):
    """How a second solve has ended."""

    SAME_ANSWER = auto()
    OTHER_ANSWER = auto()
    UNCLEAR = auto()  # the first answer is too inexact to tell a slow direction from a continuum


class IsolationCheck:
    """The check of one answer. Its evaluations count as iterations of the solve."""

    def __init__(self, iteration: Iteration, answer: Point) -> None:
        self._iteration = iteration
        self._history = iteration.history
        self._evaluator = iteration.evaluator
        self._beta = iteration.trajectory.beta
        self._answer = answer
        self._max_steps = max(MIN_STEPS, 2 * len(self._history.norms))
        self._is_pulled: Vector = None  # the entries that respond to the move toward x0
        self._history.keep_only(answer)

    def passes(self) -> bool:
        """Tell whether the answer is isolated, apart from one overall scale or shift."""
        answer = self._answer
        self._free_window()
        near = Neighbourhood(self._history, answer)
        if near.way <= near.radius:
            return True
        finding = self._solve_again(answer, near, TOWARD_START)
        if finding is Finding.UNCLEAR:
            answer = self._polished()
            near = Neighbourhood(self._history, answer)
            finding = self._solve_again(answer, near, TOWARD_START)
        if finding is Finding.SAME_ANSWER and self._may_go_on_beyond(answer, near):
            finding = self._solve_again(answer, near, BEYOND)
        return finding is Finding.SAME_ANSWER

    def _solve_again(self, answer: Point, near: Neighbourhood, side: int) -> Finding:
        evaluator = self._evaluator
        run = self._iteration.local_run(answer.x)
        gauge_test = GaugeTest(self._history, answer)
        may_have_gauge = evaluator.is_map and not near.is_zero
        path: list[tuple[float, float]] = []  # each point's distance from the answer, and its residual

        for point, x_next in self._iterates(run, near.start(side), answer.f):
            if not path:
                self._is_pulled = near.responds(point, MIN_PULL)
            distance = near.note(point.x)
            residual = point.residual_norm
            path.append((distance, residual))
            rounding = ROUNDING_ERROR * evaluator.eps * point.x_norm
            is_away = distance > near.radius

            if is_away and self._returns_at_once(point, answer, distance, rounding):
                return Finding.OTHER_ANSWER  # g is constant here: a tread of a staircase, which has others
            if near.contains(x_next) or (is_away and _is_lost_in_rounding(path, rounding)):
                return Finding.SAME_ANSWER
            is_root = residual <= MIN_SLOPE * distance or (is_away and residual <= rounding)
            has_settled = is_root or residual <= SETTLED * path[0][1]
            if may_have_gauge and has_settled and gauge_test.explains(x_next, distance, near.contains):
                return Finding.SAME_ANSWER
            if is_root:
                return Finding.OTHER_ANSWER
            if is_away and residual <= near.spurious_slope * distance:
                return Finding.UNCLEAR
            if len(path) % self._max_steps == 0 and not _is_closing_in(path, self._max_steps // 2):
                break
        return Finding.OTHER_ANSWER

    def _may_go_on_beyond(self, answer: Point, near: Neighbourhood) -> bool:
        """Tell whether the answer may be the near end of a continuum, such as the edge of a dead zone.

        Some entry then stands still beyond the answer, though it is pulled back from the side of x0.
        """
        self._free_window()
        space = self._history.space
        beyond = near.start(BEYOND)
        if space.anywhere(self._evaluator.feasible(answer.x, beyond) != beyond):
            return False
        point = self._history.probe(beyond)
        if not point.residual_norm < math.inf:
            return False
        point.f -= answer.f
        return space.anywhere(self._is_pulled & ~near.responds(point, MIN_SLOPE))

    def _free_window(self) -> None:
        """Let go of the last solve's pairs if they are long, before any other vectors are made."""
        if self._history.space.unknowns > MAX_PART_LENGTH:
            self._iteration.local_run(self._answer.x)

    def _returns_at_once(self, point: Point, answer: Point, distance: float, rounding: float) -> bool:
        """Tell whether the plain step from a point at this distance ends at the answer, to rounding."""
        if not math.isclose(abs(self._beta) * point.residual_norm, distance, rel_tol=0.01, abs_tol=rounding):
            return False
        gap = entrywise(lambda x, f, answer: x - answer + self._beta * f, point.x, point.f, answer.x)
        return self._history.space.norm(gap) <= rounding

    def _polished(self) -> Point:
        """Return a more exact answer, for the check alone."""
        best = self._answer
        run = self._iteration.local_run(best.x)
        for point, _ in islice(self._iterates(run, best.x + self._beta * best.f, None), self._max_steps):
            if point.residual_norm < best.residual_norm:
                best = replace(point)
            if point.residual_norm <= RTOL * self._history.norms[0]:
                break
        return best

    def _iterates(self, run: Run, x: Vector, target: Vector) -> Iterator[tuple[Point, Vector]]:
        """Solve f = `target` from x. Yield each finite point, with f - `target` for its f, and the next x."""
        while True:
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
                point.residual_norm = run.space.norm(point.f)
                yield point, x
            point.release(keep_x=False)


def _is_closing_in(path: list[tuple[float, float]], steps: int) -> bool:
    """Tell whether the last so many steps have halved the least distance from the answer."""
    distances = [distance for distance, _ in path]
    return min(distances[-steps:]) < min(distances[:-steps]) / 2


def _is_lost_in_rounding(path: list[tuple[float, float]], rounding: float) -> bool:
    """Tell whether the last point is as near as rounding can tell, by a slope that was seen further out."""
    distance, residual = path[-1]
    if residual > rounding:
        return False
    return any(far > MIN_APPROACH * distance and height / far * distance <= rounding for far, height in path)
