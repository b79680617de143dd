"""Run one task, in a worker process."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...problems.problem import Problem
from ...problems.spec import AUTO
from ...solvers import Auto, Result, solve, solve_fixed_point
from ...solvers.engines import SHORT
from ...solvers.loop.history import Callback
from ...solvers.methods.registry import BY_NAME
from ...solvers.vectors.layout import Layout
from ..outcome import ERROR, WRONG, Outcome
from ..storage.columns import HISTORY, SUMMARY
from ..task import MethodSpec, Stop, Task
from .outside import SOLVERS
from .outside.referee import Referee
from .recorder import Recorder
from .usercode import loading
from .usercode.locating import with_paths
from .usercode.watching import WATCH

Solve = Callable[[Problem, Stop, Callback | None], Result]


def run_task(task: Task) -> Outcome:
    """The task's outcome. Whatever it raises becomes an outcome with status `error`."""
    WATCH.expect(task.files)
    try:
        with np.errstate(all="ignore"):  # an overflow shows in the status
            outcome = _run(task)
    except (Exception, SystemExit) as error:
        outcome = Outcome(ERROR, loading.describe(error))
    return replace(outcome, footprint=WATCH.footprint())


def _run(task: Task) -> Outcome:
    problem, method = task.problem.build(task.seed, task.inputs), task.method
    for names, taken in ((problem.metrics, HISTORY), (problem.summary, SUMMARY)):
        for name in names:
            if not isinstance(name, str) or name in taken or name.startswith(("problem.", "method.")):
                raise ValueError(f"{name!r} cannot name a column of the results. Choose another name")
    chosen = {}
    if method.options.get("beta") == AUTO and (problem.beta is not None or not method.own):
        chosen["beta"] = float(problem.beta or (1.0 if task.problem.beta == AUTO else task.problem.beta))
    run = _prepared(replace(method, options={**method.options, **chosen}))
    if not method.own:
        like = Layout(problem.x0, "x0", None, "complex").flatten(problem.x0, "x0")
        _warm_up(method.name, like.dtype.char, like.size > SHORT, method.options.get("coefficients"))

    recorder = Recorder(problem)
    result = run(problem, task.stop, recorder)
    status, message = str(result.status), result.message
    if result.success and not problem.accepts(result.x):
        status, message = WRONG, f"{message} But that is not the answer that the problem wants."
    pictured = result.x if recorder.snapshot is None else recorder.snapshot
    return Outcome(
        status,
        message,
        recorder.history(result),
        {name: _scalar(function(result.x)) for name, function in problem.summary.items()} | chosen,
        {name: np.array(function(pictured), np.float32) for name, function in problem.fields.items()},
    )


def _prepared(spec: MethodSpec) -> Solve:
    if spec.own == "solver" or spec.name in SOLVERS:
        solver = loading.load(spec.name, spec.inputs) if spec.own else SOLVERS[spec.name]
        options = with_paths(spec.options, spec.inputs)
        return lambda problem, stop, callback: Referee(problem, stop, callback).run(
            solver, options, spec.hints
        )
    method = (
        loading.call(spec.name, spec.options, spec.inputs) if spec.own else BY_NAME[spec.name](**spec.options)
    )

    def run(problem: Problem, stop: Stop, callback: Callback | None) -> Result:
        # An objective would make the paper's methods into others.
        objective = problem.objective if spec.hints and (spec.own or isinstance(method, Auto)) else None
        known = {
            "scale": problem.scale,
            "bounds": problem.bounds if spec.hints else None,
            "objective": objective,
        }
        driver, function = (solve_fixed_point, problem.map) if problem.map else (solve, problem.residual)
        return driver(function, problem.x0, method, **vars(stop), callback=callback, **known)

    return run


@cache
def _warm_up(method: str, dtype: str, long: bool, coefficients: str | None) -> None:
    """Solve a small problem, so that compiling and importing are not on the first run's clock."""
    n = SHORT + 1 if long else 20
    options = {"coefficients": coefficients} if coefficients else {}
    # So few rates soon make the differences dependent, which calls on all the kernels.
    rates = np.resize(np.linspace(0.1, 1, 3), n)
    problem = Problem(lambda x: 1 - rates * x - 0.1 * np.sin(x), np.zeros(n, dtype))
    _prepared(MethodSpec(method, options))(problem, Stop(0, 0, 20), None)


def _scalar(value: Any) -> float | str:
    return (
        int(value) if isinstance(value, Integral) else float(value) if isinstance(value, Real) else str(value)
    )
