"""The one loop of a solve, and the one rule for whether its answer is that of the user's own loop."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from . import messages
from .evaluator import Evaluator
from .history import BudgetSpentError
from .isolation import IsolationCheck
from .iteration import Iteration
from .neighbourhood import distance_from_start
from .recovery import Recovery
from .result import Result, Status
from .reuse import Reuse
from .step import Point
from .termination import UNCONFIRMED, Criteria, Termination, confirmed


class Outcome(NamedTuple):
    """How a stage of the solve has ended.

    Attributes:
        point: What the solve would return, in the coordinates of `evaluator`.
        notes: The sentences of the message that follow its first.
        is_plain: Whether the point is one of the plain iteration's own iterates.
        admits: The test that g(x) must pass to take the place of an answer, if it should.
    """

    status: Status
    point: Point
    evaluator: Evaluator
    notes: list[str]
    is_plain: bool
    admits: Callable[[Point], bool] | None = None


def drive(iteration: Iteration, criteria: Criteria, reuse: Reuse | None) -> Result:
    """Solve with the method. Its answer must be isolated, or else the plain iteration decides."""
    outcome = _iterate(iteration, iteration.start(), criteria)
    if outcome.status is Status.CONVERGED:
        iteration.keep_pairs()
        if not outcome.is_plain and criteria.needs_isolation(iteration):
            outcome = _checked(outcome, iteration, criteria, reuse)
    elif criteria.seeks_plain_answer(iteration) and _is_stuck(outcome, iteration):
        outcome = _plain_outcome(iteration, criteria, messages.PLAIN_AFTER_BREAKDOWN) or outcome
    if outcome.status is Status.CONVERGED:
        outcome = _confirmed(outcome, iteration)
    return _result(outcome, iteration)


def _iterate(iteration: Iteration, point: Point, criteria: Criteria) -> Outcome:
    """Judge the point, and then step or recover, until a verdict or the budget ends the run."""
    history = iteration.history
    termination = Termination(criteria, iteration)
    recovery = Recovery(iteration, termination)
    try:
        while True:
            verdict = termination.judge(point)
            if verdict is None:
                point = iteration.advance(point)
            elif isinstance(verdict.reason, Status):
                status = verdict.reason
                break
            elif recovered := recovery.next_point(verdict, point):
                point = recovered
            else:
                status = Status.STALLED
                break
            if recovery.unstable is not None:
                recovery.limit_search(point)
        is_latest = verdict.point is point
        point = verdict.point
    except BudgetSpentError:
        is_latest = True
        history.rank(history.best, iteration.run.window)
        status = Status.MAX_ITERATIONS
        point = history.best
    history.reserve(0)
    is_plain = not iteration.trajectory.extrapolated or (is_latest and iteration.trajectory.is_plain)

    if status is Status.NON_FINITE:
        iteration.evaluator.raise_domain_error()
    if status is Status.CONVERGED:
        notes = [*recovery.notes, *messages.caveats(iteration)]
        return Outcome(status, point, iteration.evaluator, notes, is_plain, termination.image_test(point))
    if recovery.unstable is not None and not history.stopped:
        status = Status.CONVERGED
        point = history.probe_exactly(recovery.unstable)
        notes = [*recovery.notes, messages.REPELS]
    else:
        history.last.value = None  # a long vector, which only an answer needs
        notes = [*messages.failure(status, point, iteration, termination), *recovery.notes]
    return Outcome(status, point, iteration.evaluator, notes, is_plain)


def _is_stuck(failed: Outcome, iteration: Iteration) -> bool:
    """Tell whether `Auto` has come to a halt that the plain iteration might avoid. Randomness it cannot."""
    if not iteration.auto or failed.is_plain:
        return False
    if failed.status is not Status.STALLED:
        return failed.status is Status.BREAKDOWN
    try:
        return iteration.history.repeat(failed.point).residual_norm == failed.point.residual_norm
    except BudgetSpentError:
        return False


def _checked(found: Outcome, iteration: Iteration, criteria: Criteria, reuse: Reuse | None) -> Outcome:
    """Return the outcome if its point is isolated, and otherwise that of the plain iteration from x0."""
    way = distance_from_start(iteration.history, found.point)
    if reuse and reuse.vouches_for(way):
        return found
    try:
        is_isolated = IsolationCheck(iteration, found.point).passes()
    except BudgetSpentError:
        return found._replace(status=Status.AMBIGUOUS, notes=[messages.UNCHECKED])
    if is_isolated:
        if reuse:
            reuse.note_isolated(way)
        return found
    plain = _plain_outcome(iteration, criteria, messages.PLAIN_DECIDED)
    return plain or found._replace(status=Status.AMBIGUOUS, notes=messages.ambiguity(iteration.history))


def _plain_outcome(iteration: Iteration, criteria: Criteria, reason: str) -> Outcome | None:
    """Follow the plain iteration from x0, and return its outcome if it converges."""
    try:
        start = iteration.start_again(iteration.evaluator.without_rescaling(), is_plain=True)
    except BudgetSpentError:
        return None
    plain = _iterate(iteration, start, criteria)
    if plain.status is not Status.CONVERGED:
        return None
    return plain._replace(notes=[reason, *plain.notes])


def _confirmed(found: Outcome, iteration: Iteration) -> Outcome:
    try:
        return found._replace(point=confirmed(found.point, iteration.history, found.admits))
    except BudgetSpentError:
        return found._replace(status=Status.MAX_ITERATIONS, notes=[f"|f| is small, but {UNCONFIRMED}."])


def _result(outcome: Outcome, iteration: Iteration) -> Result:
    history = iteration.history
    status, point, evaluator, notes, *_ = outcome
    objective = history.objective_of(point)
    x, fun = evaluator.flat_user_point(point)
    norm = point.residual_norm
    if evaluator.rescaling:
        norm = history.space.norm(point.f * evaluator.rescaling.f)
    point.release(keep_x=False)  # each long vector goes before the next is made
    fun = evaluator.as_given(fun)
    iterations = len(history.norms) - 1
    if history.stopped and status is not Status.CONVERGED:
        status = Status.STOPPED
        notes = []
    return Result(
        x=evaluator.as_given(x),
        status=status,
        message=" ".join([messages.headline(status, iterations, norm), *notes]),
        nit=iterations,
        nfev=iterations + 1,
        residual_norms=np.array(history.norms),
        restarts=iteration.restarts,
        fun=fun,
        nobj=evaluator.objective_calls,
        objective=objective,
    )
