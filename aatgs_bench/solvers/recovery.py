"""What to do about each objection to a point."""

import math

from .._types import Vector
from .evaluator import Evaluator
from .history import BudgetSpentError
from .iteration import Iteration
from .step import Point, Rescaling
from .termination import Termination
from .termination.entries import PEAK_SHARE, entry_tolerance
from .termination.state import Objection, Verdict
from .vectors.arrays import namespace, real_pairs, scattered

MAX_IMBALANCE = 8  # a plain step that is off by less than this factor keeps its length in the new units
SEARCH_FACTOR = 3  # the search for a stable point may take this many times the evaluations to an unstable one
MIN_SEARCH = 300  # evaluations
SAME_POINT = 1e-4  # of ‖x‖


class Recovery:
    """Takes a solve on from a point that has met an objection.

    Attributes:
        notes: Sentences for the result's message.
        unstable: An unstable fixed point, in the user's coordinates. It is the answer if no better is found.
    """

    def __init__(self, iteration: Iteration, termination: Termination) -> None:
        self.notes: list[str] = []
        self.unstable: Vector = None
        self._iteration = iteration
        self._termination = termination
        self._history = iteration.history
        self._deadline = math.inf

    def next_point(self, verdict: Verdict, current: Point) -> Point | None:
        """Return the point from which the solve goes on, or None if it has stalled."""
        iteration = self._iteration
        point = verdict.point
        match verdict.reason:
            case Objection.UNSCALED:
                return self._rescale(point, verdict.tolerances)
            case Objection.NOT_HOLOMORPHIC:
                return self._use_real_pairs(point)
            case Objection.NOT_CONSERVED:
                return self._leave_logarithms()
            case Objection.UNSTABLE:
                self._search_on(point, verdict.escape)
            case Objection.RUNAWAY if iteration.auto:
                iteration.auto.go_back()
            case Objection.NOISY if not (iteration.auto and iteration.auto.stop_extrapolating()):
                return None
            case Objection.AVERAGING:
                self._history.prefers_last = True
                self.notes.append(
                    "f is noisy and beta shrinks, so x is the last iterate, which averages the most."
                )
        return iteration.advance(current)

    def limit_search(self, point: Point) -> None:
        """End the search for a stable point if it is back at the unstable one, and has had its time."""
        history = self._history
        if len(history.norms) < self._deadline:
            return
        distance = history.space.norm(point.x - history.evaluator.inward(self.unstable))
        if distance <= SAME_POINT * point.x_norm:
            raise BudgetSpentError

    def _search_on(self, unstable: Point, escape: float) -> None:
        """Send `Auto` back to the plain path. That may take longer if the way out is within the budget."""
        auto = self._iteration.auto
        history = self._history
        if not (auto and auto.go_back() and history.reserve(1)):
            return
        unstable.own()
        self.unstable = unstable.value
        if self.unstable is None:
            self.unstable = history.evaluator.outward(unstable.x)
        effort: float = len(history.norms)
        if escape < history.evaluations_left:
            effort += 2 * escape
        self._deadline = min(self._deadline, max(SEARCH_FACTOR * effort, MIN_SEARCH))

    def _leave_logarithms(self) -> Point:
        iteration = self._iteration
        start = iteration.start_again(iteration.evaluator.without_logarithms())
        self._termination.restart()
        self.unstable = None
        self.notes.append(
            "positive=True changed a total that the plain iteration keeps, so the solve began again "
            "without it."
        )
        return start

    def _use_real_pairs(self, point: Point) -> Point:
        self._history.check_budget()
        self.notes.append('f is not holomorphic, so the solve went on with coefficients="real".')
        evaluator = self._iteration.evaluator.with_real_pairs()
        return self._resume(evaluator, point, real_pairs(point.x), real_pairs(point.f), None)

    def _rescale(self, point: Point, tolerances: Vector) -> Point:
        self._history.check_budget()
        by = self._rescaling(point, tolerances)
        self._iteration.keep_pairs()  # it is solved, as far as they can tell
        evaluator = self._iteration.evaluator.rescaled(by)
        return self._resume(evaluator, point, point.x / by.x, point.f / by.f, tolerances / by.f)

    def _resume(self, evaluator: Evaluator, point: Point, x: Vector, f: Vector, floors: Vector) -> Point:
        """Go on from the point, which is x in the new coordinates."""
        was_evaluated_last = point is self._history.last
        start = self._iteration.resume(evaluator, x, f)
        self._termination.resume(floors)
        if was_evaluated_last:
            return start
        return self._iteration.advance(start)

    def _rescaling(self, point: Point, tolerances: Vector) -> Rescaling:
        """Return the entries' sizes as powers of two, so that dividing by them rounds nothing."""
        evaluator = self._iteration.evaluator
        sizes = tolerances / entry_tolerance(evaluator.eps)
        if evaluator.is_map:
            xp = namespace(sizes)
            sizes = _powers_of_two(xp.maximum(sizes, abs(point.f)), point.f)
            return Rescaling(sizes, sizes)
        steps = PEAK_SHARE * abs(self._iteration.trajectory.beta) * sizes
        lengths = self._lengths(point, PEAK_SHARE * sizes, steps)
        return Rescaling(_powers_of_two(lengths, point.f), _powers_of_two(steps, point.f))

    def _lengths(self, point: Point, sizes: Vector, steps: Vector) -> Vector:
        """Return how far each x_i must move for f_i to change by its size. Equations may have any weights.

        Where that is about the plain step, the user's own balance stands.
        """
        xp = namespace(sizes)
        history = self._history
        typical = point.x_norm / math.sqrt(history.space.unknowns)
        perturbation = entry_tolerance(history.evaluator.eps) / PEAK_SHARE * typical
        probe = history.probe_near(point.x, point.x + perturbation * scattered(point.x, 0))
        change = abs(probe.f - point.f)
        lengths = xp.where((change > 0) & (change < math.inf), sizes * perturbation / change, steps)
        longest = point.x_norm + steps
        lengths = xp.maximum(abs(point.x), xp.where(lengths < longest, lengths, longest))
        is_balanced = (lengths < MAX_IMBALANCE * steps) & (steps < MAX_IMBALANCE * lengths)
        return xp.where(is_balanced, steps, lengths)


def _powers_of_two(sizes: Vector, like: Vector) -> Vector:
    xp = namespace(sizes)
    return xp.astype(2.0 ** xp.round(xp.log2(sizes)), abs(like).dtype)
