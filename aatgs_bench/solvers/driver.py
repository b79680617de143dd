"""The one loop: evaluate, judge, and then recover or step."""

import numpy as np

from . import messages
from .history import BudgetSpentError
from .iteration import Iteration
from .recovery import Recovery
from .result import Result, Status
from .step import Point
from .termination import Termination, Tolerances


def drive(iteration: Iteration, tolerances: Tolerances) -> Result:
    history = iteration.history
    point = iteration.start()
    termination = Termination(tolerances, history, iteration.state)
    recovery = Recovery(iteration, termination)
    history.record(point)
    try:
        while True:
            verdict = termination.judge(point)
            if verdict is None:
                point = iteration.advance(point)
            elif isinstance(verdict.reason, Status):
                return _result(verdict.reason, verdict.point, iteration, termination, recovery)
            else:
                point = recovery.next_point(verdict, point)
            if recovery.has_searched_enough(point):
                raise BudgetSpentError
    except BudgetSpentError:
        history.rank(history.best, iteration.run.window)
        status = Status.STOPPED if history.stopped else Status.MAX_ITERATIONS
        return _result(status, history.best, iteration, termination, recovery)


def _result(
    status: Status, point: Point, iteration: Iteration, termination: Termination, recovery: Recovery
) -> Result:
    history, evaluator = iteration.history, iteration.history.evaluator
    notes = [*recovery.notes, iteration.line_search.note if iteration.line_search else ""]
    if status is Status.NON_FINITE:
        evaluator.raise_domain_error()
    if status is Status.CONVERGED:
        iteration.commit()
        notes.append(iteration.auto.caveat if iteration.auto else "")
    elif recovery.unstable is not None and not history.stopped:
        status, point = Status.CONVERGED, history.reserved_probe(recovery.unstable)
        notes.append(messages.REPELS)
    message = messages.explain(status, point, history, termination, notes)
    fun = evaluator.user_f(point.x, point.f)
    point.release(keep_x=True)  # each long vector goes before the next is made
    norms, objective = np.array(history.norms), history.objective_of(point)
    x, count, nobj = evaluator.user_x(point.x), len(norms), evaluator.objective_calls
    if status is Status.CONVERGED:
        evaluator.check_own_type(x, fun, norms[0])
    return Result(x, status, message, count - 1, count, norms, iteration.restarts, fun, nobj, objective)
