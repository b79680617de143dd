"""Run one task: in a worker process or, for `compare`, in the caller's."""

import platform
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...errors import suggest
from ...problems.problem import Problem
from ...problems.spec import AUTO
from ...solvers import Result, Status
from ...solvers.vectors.layout import flattened
from ..storage.columns import HISTORY, SKETCH, SUMMARY, UNKNOWNS
from ..task import ERROR, WRONG, Fingerprint, Outcome, Task
from . import fingerprint, solving
from .recorder import Recorder, Rows, history_of
from .usercode.isolation import Isolation
from .variation import Variation

#: What a run tells as it goes: None when a stage with a time limit begins, no rows when one without does,
#: new rows, or its outcome while the fingerprint has yet to be taken.
News = Rows | Outcome | None
Tell = Callable[[News], None]


def run_task(task: Task, tell: Tell) -> Outcome:
    """The task's outcome. Whatever it raises becomes an outcome with status `error`."""
    tell(None)
    recorders: list[Recorder] = []
    with np.errstate(all="ignore"), Isolation(task) as isolation:  # an overflow shows in the status
        try:
            problem = task.problem.build(task.seed, task.inputs)
            outcome = _run(task, problem, tell, recorders)
        except (Exception, SystemExit) as error:
            outcome = Outcome(
                ERROR, isolation.describe(error), history_of(recorders[0].rows if recorders else {})
            )
        outcome = replace(outcome, footprint=isolation.footprint(), batch=f"{platform.node()} ")
        if outcome.status == ERROR or not task.has_own_problem:
            return outcome
        tell(outcome)
        # After the run, so that a function with a memory is not disturbed.
        found = _fingerprint(lambda: problem, recorders[0].first or None)
    if not found:  # it has a memory, or is noisy. A new one may yet begin as this one did
        found = take_fingerprint(task, tell, recorders[0].first or None).fingerprint
    return replace(outcome, fingerprint=found)


def take_fingerprint(task: Task, tell: Tell, first: list[float] | None = None) -> Outcome:
    """An outcome with only the fingerprint of a new instance, if it has one, and the footprint."""
    tell(None)
    task.problem.forget()
    with np.errstate(all="ignore"), Isolation(task) as isolation:
        found = _fingerprint(lambda: task.problem.build(task.seed, task.inputs), first)
        task.problem.forget()
        return Outcome("", "", footprint=isolation.footprint(), fingerprint=found)


def check_metric(task: Task, tell: Tell) -> Outcome:
    """It is `wrong` if the problem lacks the metric of `stop`. Other faults are left to the runs."""
    tell(None)
    with np.errstate(all="ignore"), Isolation(task), suppress(Exception, SystemExit):
        names = list(task.problem.build(task.seed, task.inputs).metrics)
        if (metric := str(task.stop.metric)) not in names:
            advice = suggest(metric, names, lists=True) if names else "It has none"
            return Outcome(WRONG, f'stop.metric: the problem has no metric "{metric}". {advice}')
    return Outcome("", "")


def _fingerprint(build: Callable[[], Problem], first: list[float] | None) -> Fingerprint:
    """Empty if it cannot be taken, or does not begin with `first`."""
    try:
        found = fingerprint.take(build())
    except (Exception, SystemExit):
        return []
    return found if first is None or fingerprint.agree([first], found[:1]) else []


def _run(task: Task, problem: Problem, tell: Tell, recorders: list[Recorder]) -> Outcome:
    _check_names(problem)
    method, calls = task.method, list[None]()
    if problem.beta is None and task.problem.beta != AUTO:
        problem = replace(problem, beta=float(task.problem.beta))
    variation = Variation(problem, task.vary, task.seed)
    counted = solving.counting(variation.problem, calls)
    competitor = solving.Competitor(method, counted, task.seed, task.measure.diagnostics)
    tell({})  # compiling is on nobody's clock
    solving.warm_up(method, problem)
    tell(None)
    recorder = Recorder(variation, task, tell)
    recorders.append(recorder)
    stop = replace(task.stop, rtol=0.0, atol=0.0) if task.is_judged_apart else task.stop
    result = competitor.run(stop, recorder)
    if task.is_judged_apart:
        result = _judged(result, recorder, task.stop.metric or "the true |f|")
    chosen = competitor.given.columns | {SKETCH: fingerprint.answer_sketch(result.x)}
    chosen[UNKNOWNS] = flattened(result.x).size

    status, message = str(result.status), result.message
    if result.success and (objection := problem.objection(result.x)) is not None:
        status = WRONG
        message += f" But that is not the answer that the problem wants{': ' * bool(objection)}{objection}."
    if problem.objective:
        chosen["objective_calls"] = len(calls)
    if task.measure.memory:
        tell(None)
        again = Variation(problem, task.vary, task.seed).problem
        chosen["vectors"] = solving.vectors_held(
            method, again, task.seed, replace(stop, max_iterations=result.nit)
        )
    if task.measure.asymmetry and status == Status.CONVERGED:
        chosen["asymmetry"] = solving.asymmetry(problem, result.x)
    pictured = result.x if recorder.snapshot is None else recorder.snapshot
    return Outcome(
        status,
        message,
        history_of(recorder.rows, result.restarts),
        chosen | {name: _scalar(function(result.x)) for name, function in problem.summary.items()},
        {name: np.array(function(pictured), np.float32) for name, function in problem.fields.items()},
    )


def _judged(result: Result, recorder: Recorder, name: str) -> Result:
    """The result of a run that had no tolerance of its own, by the recorder's test."""
    reached = f"{name} = {recorder.last:.3g}, against a tolerance of {recorder.tolerance:.3g}"
    if recorder.answer is not None:
        message = f"Converged at iteration {result.nit}, with {reached}."
        return replace(result, x=recorder.answer, status=Status.CONVERGED, message=message)
    status = Status.STOPPED if result.success else result.status
    return replace(
        result, status=status, message=f"It ended at iteration {result.nit} ({status}), with {reached}."
    )


def _check_names(problem: Problem) -> None:
    for names, taken in ((problem.metrics, HISTORY), (problem.summary, SUMMARY)):
        for name in names:
            if not isinstance(name, str) or name in taken or name.startswith(("problem.", "method.")):
                raise ValueError(f"{name!r} cannot name a column of the results. Choose another name")


def _scalar(value: Any) -> float | str:
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)
