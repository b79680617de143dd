"""`compare` and `build_problem`: a config's work, in the caller's process."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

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
    metric: str | None = None,
    vary: Mapping[str, Any] | None = None,
    repeats: int = 1,
    diagnostics: bool = False,
    memory: bool = False,
    asymmetry: bool = False,
) -> Comparison:
    """Run each method on each problem, in this process.

    Args:
        problems: A `Problem`, a function of `seed` that makes one, a config's problem entry such as
            {"name": "bratu", "n": 50}, or a dict of names to these.
        methods: A list of labels such as "AA[5,-]" or "squarem", objects or classes with `step`, solver
            functions of f and x0, and a config's entries; or a dict of names to these.
        rtol, atol, max_iterations: Every run stops when ‖f‖ ≤ rtol ‖f(x0)‖ + atol, or at that iteration.
        seeds: N for the seeds 0 to N - 1, or a list of seeds.
        timeout: Seconds after which a run is ended, with the status `timeout`. One long call of compiled code
            is not interrupted.
        metric: One of the problems' metrics, which takes the place of ‖f‖ in that test.
        vary: A variation of every problem, such as {"start": 0.1, "noise": 1e-6, "rounding": True}.
        repeats: Time each run so often, and keep the least.
        diagnostics: Store w, the window's size and more at each step of AATGS, AA and `Auto`.
        memory: Measure the vectors that each run holds.
        asymmetry: Estimate ‖J - Jᵀ‖ / ‖J‖ at each answer.

    Returns:
        A `Comparison`. A run that raises gets the status `error` and a warning, and the others go on.

    Example:
        >>> problem = Problem.from_map(np.cos, np.zeros(3))
        >>> compare(problem, ["auto", "squarem"]).summary.status.tolist()
        ['converged', 'converged']
    """
    from ..report.stored import Stored
    from ..suite.config.live import plan_live
    from ..suite.config.settings import MEASURED_MEMORY
    from ..suite.running.backends.here import InProcess
    from ..suite.running.execution import Execution
    from ..suite.running.preflight import check_runs
    from ..suite.task import ERROR

    settings = {
        "stop": {
            "rtol": rtol,
            "atol": atol,
            "max_iterations": max_iterations,
            "timeout": timeout,
            "metric": metric,
        },
        "vary": vary,
        "seeds": 1 if seeds is None else np.asarray(seeds).tolist(),
        "repeats": repeats,
        "diagnostics": diagnostics,
        MEASURED_MEMORY: memory,
        "asymmetry": asymmetry,
    }
    plan = plan_live(problems, methods, settings)
    messages = list(plan.warnings)
    execution = Execution(plan, InProcess(), messages.append)
    for account in check_runs(plan.runs, here=True):
        messages += account.warnings
    execution.check_metrics()
    execution.complete()
    tables = execution.tables()
    assert tables
    stored = Stored(Path(plan.name), tables)
    for run, row in zip(plan.runs, stored.rows, strict=True):
        if row["status"] == ERROR:
            messages.append(f"{run.title}: {row['message']}")
    for message in dict.fromkeys(messages):
        warnings.warn(message, stacklevel=2)
    return Comparison(stored)


def build_problem(name: str, /, seed: int = 0, **parameters: Any) -> Problem:
    """Make a built-in problem, as a config would.

    Args:
        name: The problem's name in a config, such as "bratu".
        seed: The seed of its random numbers, if it has any.
        parameters: Its keys in a config. Write `lambda_` for one that is called lambda.

    Returns:
        A `Problem`. Its `residual`, `x0` and `beta` are what a loop needs.

    Example:
        >>> from aatgs_bench import AATGS, solve
        >>> problem = build_problem("bratu", n=10, lambda_=1)
        >>> solve(problem.residual, problem.x0, AATGS(beta=problem.beta)).success
        True
    """
    from ..problems.spec import AUTO
    from ..suite.config.live import plan_live

    entry = {key.rstrip("_"): value for key, value in parameters.items()} | {"name": name}
    plan = plan_live(entry, "fixed-point", {})  # which settles β as it would for any method
    for message in plan.warnings:
        warnings.warn(message, stacklevel=2)
    task = plan.runs[0].task
    problem = task.problem.build(seed, task.inputs)
    beta = task.method.options["beta"]
    if beta == AUTO:
        beta = problem.beta or 1.0
    return replace(problem, beta=float(beta))
