"""`compare` and `build_problem`: a config's work, in the caller's process."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..problems.problem import Problem
from .comparison import Comparison


def compare(
    problems: Any,
    methods: Any,
    *,
    rtol: float = 1e-8,
    atol: float = 0,
    max_iterations: int = 1000,
    seeds: Any = None,
    timeout: float | None = None,
) -> Comparison:
    """Run each method on each problem, in this process, and return a `Comparison`.

    Args:
        problems: A `Problem`, a function of `seed` that makes one, a config's problem entry such as
            {"name": "bratu", "n": 50}, or a dict of names to these.
        methods: A list of labels such as "AA[5,-]" or "squarem", objects or classes with `step`, solver
            functions of f and x0, and a config's entries; or a dict of names to these.
        rtol, atol, max_iterations: Every run stops when ‖f‖ ≤ rtol ‖f(x0)‖ + atol, or at that iteration.
        seeds: N for the seeds 0 to N - 1, or a list of seeds.
        timeout: Seconds after which a run is ended, with the status `timeout`. One long call of compiled code
            is not interrupted.

    A run that raises gets the status `error` and a warning, and the others go on.
    """
    from threadpoolctl import threadpool_limits

    from ..report.stored import Stored
    from ..suite.config.live import plan_live
    from ..suite.running import fingerprint
    from ..suite.running.deadline import Deadline
    from ..suite.running.preflight import check_runs
    from ..suite.running.progress import Progress
    from ..suite.storage.tabulate import tabulate
    from ..suite.task import ERROR

    limits = {"rtol": rtol, "atol": atol, "max_iterations": max_iterations, "timeout": timeout}
    plan = plan_live(problems, methods, limits, seeds)
    doubts = [
        *plan.warnings,
        *(each for account in check_runs(plan.runs, here=True) for each in account.warnings),
    ]
    outcomes = []
    titles = {str(k): run.title for k, run in enumerate(plan.runs)}
    # One thread, as in the commands, since BLAS rounds differently with more.
    with Progress("compare", titles) as progress, threadpool_limits(1):
        for key, run in zip(titles, plan.runs, strict=True):
            outcomes.append(Deadline(run.task, progress.listener(key)).run())
            progress.finish(key)
    outcomes = fingerprint.checked(plan.runs, outcomes, {})
    doubts += fingerprint.doubts(plan.runs, outcomes)
    doubts += (
        f"{run.title}: {own.message}"
        for run, own in zip(plan.runs, outcomes, strict=True)
        if own.status == ERROR
    )
    for doubt in dict.fromkeys(doubts):
        warnings.warn(doubt, stacklevel=2)
    return Comparison(Stored(Path(plan.name), tabulate(plan, plan.runs, outcomes)))


def build_problem(name: str, /, seed: int = 0, **parameters: Any) -> Problem:
    """A built-in problem, as a config would make it: build_problem("bratu", n=50).

    Its `residual`, `x0` and `beta` are what a loop needs. Write `lambda_` for a parameter called lambda.
    """
    from ..problems.spec import AUTO
    from ..suite.config.live import problem_spec

    spec, beta = problem_spec(
        {key.rstrip("_"): value for key, value in parameters.items()} | {"name": name}, None
    )
    for doubt in filter(None, [spec.fetch(), *spec.doubts().values()]):
        warnings.warn(doubt, stacklevel=2)
    problem = spec.build(seed, spec.inputs(Path.cwd()))
    return replace(problem, beta=(problem.beta or 1.0) if beta == AUTO else float(beta))
