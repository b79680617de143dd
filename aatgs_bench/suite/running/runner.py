"""The jobs that a back end does with a task: run it, take its problem's fingerprint, or check its metric."""

import platform
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from numbers import Integral, Real
from time import perf_counter
from typing import Any

import numpy as np

from ...errors import suggest
from ...problems.problem import Problem
from ...problems.spec import AUTO
from ...solvers import Result, Status
from ...solvers.vectors.layout import flattened
from ..storage.columns import HISTORY, SKETCH, SUMMARY, UNKNOWNS
from ..task import ERROR, WRONG, Fingerprint, Outcome, Stop, Task
from . import fingerprint, measuring, solving
from .events import Send, Solved, StageBegun
from .history import history_of
from .recorder import Recorder
from .usercode.isolation import Isolation
from .variation import Variation


def run_task(task: Task, send: Send) -> Outcome:
    """Run the task and return its outcome. Whatever it raises becomes an outcome with the status `error`."""
    send(StageBegun())
    began = perf_counter()
    recorder = Recorder(task, send)
    with Isolation(task) as isolation:
        try:
            problem = task.problem.build(task.seed, task.inputs)
            outcome = _run(task, problem, recorder, send)
        except (Exception, SystemExit) as error:
            outcome = Outcome(ERROR, isolation.describe(error), history_of(recorder.rows))
        elapsed = perf_counter() - began
        outcome = replace(
            outcome, footprint=isolation.footprint(), batch=f"{platform.node()} ", elapsed=elapsed
        )
        if outcome.status == ERROR or not task.has_own_problem:
            return outcome
        send(Solved(outcome))
        send(StageBegun())
        # After the run, so that a function with a memory is not disturbed.
        found = _fingerprint(lambda: problem, recorder.first)
    if not found:  # it has a memory, or is noisy. A new one may yet begin as this one did
        found = take_fingerprint(task, send, recorder.first).fingerprint
    return replace(outcome, fingerprint=found)


def take_fingerprint(task: Task, send: Send, first: list[float] | None = None) -> Outcome:
    """Return an outcome with only the fingerprint of a new instance, if it has one, and the footprint."""
    send(StageBegun())
    task.problem.forget()
    with Isolation(task) as isolation:
        found = _fingerprint(lambda: task.problem.build(task.seed, task.inputs), first)
        task.problem.forget()
        return Outcome("", "", footprint=isolation.footprint(), fingerprint=found)


def check_metric(task: Task, send: Send) -> Outcome:
    """Return the status `wrong` if the problem lacks the metric of `stop`.

    Other faults are left to the runs.
    """
    send(StageBegun())
    with Isolation(task) as isolation, suppress(Exception, SystemExit):
        names = list(task.problem.build(task.seed, task.inputs).metrics)
        if (metric := str(task.stop.metric)) not in names:
            advice = "It has none"
            if names:
                advice = suggest(metric, names, lists=True)
            return Outcome(WRONG, f'stop.metric: the problem has no metric "{metric}". {advice}')
    return Outcome("", "", footprint=isolation.footprint())


def _fingerprint(build: Callable[[], Problem], first: list[float] | None) -> Fingerprint:
    """Return the fingerprint of what `build` makes.

    It is empty if that fails, or does not begin with `first`.
    """
    try:
        found = fingerprint.take(build())
    except (Exception, SystemExit):
        return []
    if first is None or fingerprint.agree([first], found[:1]):
        return found
    return []


def _run(task: Task, problem: Problem, recorder: Recorder, send: Send) -> Outcome:
    """Solve the problem, and make the measurements that the task asks for."""
    _check_names(problem)
    if problem.beta is None and task.problem.beta != AUTO:
        problem = replace(problem, beta=float(task.problem.beta))
    variation = Variation(problem, task.vary, task.seed)
    objective_calls: list[None] = []
    counted = measuring.counting(variation.problem, objective_calls)
    competitor = solving.Competitor(task.method, counted, task.seed, task.measure.diagnostics)
    send(StageBegun(is_timed=False))
    solving.warm_up(task.method, problem)

    send(StageBegun())
    stop = task.stop
    if task.is_judged_apart:  # the recorder then stops the run
        stop = stop.model_copy(update={"rtol": 0.0, "atol": 0.0})
    recorder.start(variation)
    result = competitor.run(stop, recorder)
    if task.is_judged_apart:
        result = _judged(result, recorder, task.stop)
    status, message = _verdict(problem, result)

    summary = competitor.given.columns | {SKETCH: fingerprint.answer_sketch(result.x)}
    summary[UNKNOWNS] = flattened(result.x).size
    if problem.objective:
        summary["objective_calls"] = len(objective_calls)
    if task.measure.memory:
        send(StageBegun())
        again = Variation(problem, task.vary, task.seed).problem
        as_long = stop.model_copy(update={"max_iterations": result.nit})
        summary["vectors"] = measuring.vectors_held(task.method, again, task.seed, as_long)
    if task.measure.asymmetry and status == Status.CONVERGED:
        summary["asymmetry"] = measuring.asymmetry(problem, result.x)
    summary |= {name: _scalar(function(result.x)) for name, function in problem.summary.items()}
    pictured = recorder.snapshot
    if pictured is None:
        pictured = result.x
    fields = {name: np.array(function(pictured), np.float32) for name, function in problem.fields.items()}
    return Outcome(status, message, history_of(recorder.rows, result.restarts), summary, fields)


def _judged(result: Result, recorder: Recorder, stop: Stop) -> Result:
    """Judge a run that had no tolerance of its own by the recorder's test, and return its new result."""
    tolerance = stop.tolerance(recorder.judged[0])
    name = stop.metric or "the true |f|"
    reached = f"{name} = {abs(recorder.judged[-1]):.3g}, against a tolerance of {tolerance:.3g}"
    if recorder.answer is not None:
        message = f"Converged at iteration {result.nit}, with {reached}."
        return replace(result, x=recorder.answer, status=Status.CONVERGED, message=message)
    status = result.status
    if result.success:
        status = Status.STOPPED
    message = f"It ended at iteration {result.nit} ({status}), with {reached}."
    return replace(result, status=status, message=message)


def _verdict(problem: Problem, result: Result) -> tuple[str, str]:
    """Return the status and the message.

    A small residual is not enough if the problem wants another answer.
    """
    objection = None
    if result.success:
        objection = problem.objection(result.x)
    if objection is None:
        return str(result.status), result.message
    reason = ""
    if objection:
        reason = f": {objection}"
    return WRONG, f"{result.message} But that is not the answer that the problem wants{reason}."


def _check_names(problem: Problem) -> None:
    for names, taken in ((problem.metrics, HISTORY), (problem.summary, SUMMARY)):
        for name in names:
            if not isinstance(name, str) or name in taken or name.startswith(("problem.", "method.")):
                raise ValueError(f"{name!r} cannot name a column of the results. Choose another name")


def _scalar(value: Any) -> float | str:
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value)
    return str(value)
