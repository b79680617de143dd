"""What to do about each reason for which a point is not accepted."""

import math

from .._types import Vector
from .iteration import Iteration
from .methods.accelerator import Accelerator, constant_beta
from .methods.fixed_point import FixedPoint
from .step import Point, Rescaling
from .termination import Termination
from .termination.entries import OF_PEAK, entry_tolerance
from .termination.state import RestartReason, Verdict
from .vectors.arrays import namespace, real_pairs, scattered

BALANCED = 8  # a plain step that is off by less than this factor keeps its length in the new units
# The search for a stable point may take so many times the evaluations to an unstable one, and at least so
# many. It takes longer if the plain iteration could leave that point within the budget.
SEARCH, MIN_SEARCH = 3, 300
SAME = 1e-4  # of ‖x‖
_NOTES = {
    RestartReason.OVERSHOT: "The fixed points are not isolated, so the solve went back to x0 and took plain "
    'steps, to reach the one that they do. If any will do, use Auto(seek="any").',
    RestartReason.NOT_HOLOMORPHIC: 'f is not holomorphic, so the solve went on with coefficients="real".',
    RestartReason.NOT_CONSERVED: "positive=True changed a total that the plain iteration keeps, so the solve "
    "began again without it.",
}


class Recovery:
    """Attributes:
    notes: For the result's message.
    unstable: The x of an unstable fixed point, which is the answer if the method finds no better.
    """

    def __init__(self, iteration: Iteration, termination: Termination) -> None:
        self._iteration = iteration
        self._termination = termination
        self._history = iteration.history
        self.notes: list[str] = []
        self.unstable: Vector = None
        self._deadline = math.inf

    def has_searched_enough(self, point: Point) -> bool:
        """Whether the run is back at the unstable point, after several times what that cost to find."""
        if self.unstable is None or len(self._history.norms) < self._deadline:
            return False
        return self._history.space.norm(point.x - self.unstable) <= SAME * point.x_norm

    def next_point(self, verdict: Verdict, current: Point) -> Point:
        """Where the solve goes on."""
        (reason, point, tolerances, escape), iteration = verdict, self._iteration
        method, evaluator = iteration.method, self._history.evaluator
        if reason in (RestartReason.UNSTABLE, RestartReason.RUNAWAY):
            if (
                iteration.auto
                and iteration.auto.repelled()
                and reason is RestartReason.UNSTABLE
                and self._history.reserve_one()
            ):
                self.unstable = point.x
                can_escape = escape < self._history.evaluations_left
                effort = SEARCH * (iteration.state.evaluations + (2 * escape if can_escape else 0))
                self._deadline = min(self._deadline, max(effort, MIN_SEARCH))
            return iteration.advance(current)
        if reason is RestartReason.AVERAGING:
            self._history.prefers_last = True
            self.notes.append(
                "f is noisy and beta shrinks, so x is the last iterate, which averages the most."
            )
            return iteration.advance(current)
        self._history.check_budget()
        self.notes += [note for cause, note in _NOTES.items() if cause is reason]
        match reason:
            case RestartReason.UNSCALED:
                by = self._rescaling(point, tolerances)
                iteration.commit()  # as far as old pairs can tell
                evaluator.rescale(by)
                self.unstable = None if self.unstable is None else self.unstable / by.x
                return self._resume(point, point.x / by.x, point.f / by.f, tolerances / by.f)
            case RestartReason.NOT_HOLOMORPHIC:
                evaluator.use_real_pairs()
                return self._resume(point, real_pairs(point.x), real_pairs(point.f))
            case RestartReason.NOT_CONSERVED:
                evaluator.leave_logarithms()
            case RestartReason.OVERSHOT:
                iteration.method = FixedPoint(
                    method.beta if isinstance(method, Accelerator) else constant_beta(method)
                )
        return self._restart()

    def _resume(self, point: Point, x: Vector, f: Vector, floors: Vector = None) -> Point:
        """From the point, which is x in the new units."""
        iteration, was_evaluated_last = self._iteration, point is self._history.last
        start = iteration.begin(x, f, on_path=not iteration.state.extrapolated, goes_on=True)
        self._termination.resume(iteration.state, floors)
        return start if was_evaluated_last else iteration.advance(start)

    def _restart(self) -> Point:
        """From x0."""
        iteration, evaluator = self._iteration, self._history.evaluator
        self.unstable = None
        if iteration.line_search:
            iteration.line_search.disable()
        start = iteration.begin(evaluator.x0, evaluator(evaluator.x0, is_trial=False))
        self._termination.restart(iteration.state)
        self._history.record(start)
        return start

    def _rescaling(self, point: Point, tolerances: Vector) -> Rescaling:
        """The entries' sizes, as powers of two, so that dividing by them rounds nothing."""
        state = self._iteration.state
        sizes = tolerances / entry_tolerance(state.eps)
        if state.is_map:
            sizes = _powers_of_two(namespace(sizes).maximum(sizes, abs(point.f)), point.f)
            return Rescaling(sizes, sizes)
        steps = OF_PEAK * abs(state.beta) * sizes
        return Rescaling(
            _powers_of_two(self._lengths(point, OF_PEAK * sizes, steps), point.f),
            _powers_of_two(steps, point.f),
        )

    def _lengths(self, point: Point, sizes: Vector, steps: Vector) -> Vector:
        """How far each x_i must move for f_i to change by its size. Equations may have any weights.

        Where that is about the plain step, the user's own balance stands.
        """
        xp, history = namespace(sizes), self._history
        typical = point.x_norm / math.sqrt(history.space.unknowns)
        perturbation = entry_tolerance(history.evaluator.eps) / OF_PEAK * typical
        change = abs(history.probe(point.x, point.x + perturbation * scattered(point.x, 0)).f - point.f)
        lengths = xp.where((change > 0) & (change < math.inf), sizes * perturbation / change, steps)
        lengths = xp.maximum(
            abs(point.x), xp.where(lengths < point.x_norm + steps, lengths, point.x_norm + steps)
        )
        return xp.where((lengths < BALANCED * steps) & (steps < BALANCED * lengths), steps, lengths)


def _powers_of_two(sizes: Vector, like: Vector) -> Vector:
    xp = namespace(sizes)
    return xp.astype(2.0 ** xp.round(xp.log2(sizes)), abs(like).dtype)
