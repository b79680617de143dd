"""Set one method on one problem: ours, a rival, or a user's."""

import inspect
import math
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ...problems.problem import Problem
from ...solvers import Auto, Result, solve, solve_fixed_point
from ...solvers.engines import SHORT
from ...solvers.loop.function import is_domain_error
from ...solvers.loop.history import Callback
from ...solvers.methods.registry import BY_NAME
from ...solvers.vectors.layout import Layout
from ..task import MethodSpec, Stop
from .outside import SOLVERS
from .outside.referee import Referee, system_of
from .usercode import loading
from .usercode.locating import with_paths

OFFERED_TO_STEP = ("objective", "bounds", "seed")
Solve = Callable[[Stop, Callback | None], Result]


def prepared(spec: MethodSpec, problem: Problem, seed: int) -> Solve:
    """The solve, with the user's code loaded and the method made."""
    if spec.own == "solver" or spec.name in SOLVERS:
        solver = spec.live or (loading.load(spec.name, spec.inputs) if spec.own else SOLVERS[spec.name])
        options = with_paths(spec.options, spec.inputs)
        return lambda stop, callback: Referee(problem, stop, callback).run(solver, options, spec.hints, seed)

    known = {"objective": problem.objective, "bounds": problem.bounds} if spec.hints else {}
    if not spec.own:
        method = BY_NAME[spec.name](**spec.options)
        if not isinstance(method, Auto):  # an objective would make the paper's methods into others
            known.pop("objective", None)
    elif hasattr(spec.live, "step") and not isinstance(spec.live, type):
        method = spec.live
    else:
        factory = spec.live or loading.load(spec.name, spec.inputs)
        named = inspect.signature(factory).parameters
        # What a method names, it looks after itself.
        offered = {
            name: _HINTS[name](problem) if known.pop(name, None) else None for name in named & _HINTS.keys()
        }
        offered |= {"seed": seed} if "seed" in named else {}
        method = factory(**offered | with_paths(spec.options, spec.inputs))

    def run(stop: Stop, callback: Callback | None) -> Result:
        driver, function = (solve_fixed_point, problem.map) if problem.map else (solve, problem.residual)
        hints: dict[str, Any] = {"scale": problem.scale, "positive": problem.positive, **known}
        return driver(function, problem.x0, method, **stop.limits, callback=callback, **hints)

    return run


def warm_up(spec: MethodSpec, problem: Problem) -> None:
    """Solve a small problem, so that compiling and importing are not on the first run's clock."""
    if not spec.own:
        like = Layout(problem.x0, "x0", None, "complex").flatten(problem.x0, "x0")
        _warm_up(spec.name, like.dtype.char, like.size > SHORT, spec.options.get("coefficients"))


def vectors_held(spec: MethodSpec, problem: Problem, seed: int, stop: Stop) -> float:
    """The most memory that the method holds between evaluations, in vectors like x.

    It takes a solve of its own, since tracing would slow the one that is timed.
    """
    held = [0]
    tracemalloc.start()
    try:
        prepared(spec, problem, seed)(stop, lambda _: held.append(tracemalloc.get_traced_memory()[0]))
    finally:
        tracemalloc.stop()
    return round(max(held) / np.asarray(problem.x0).nbytes)


def counting(problem: Problem, calls: list[None]) -> Problem:
    """The problem, with each call of its objective noted in `calls`."""
    if (objective := problem.objective) is None:
        return problem

    def counted(x: Any) -> float:
        calls.append(None)
        return objective(x)

    return replace(problem, objective=counted)


@cache
def _warm_up(method: str, dtype: str, long: bool, coefficients: str | None) -> None:
    n = SHORT + 1 if long else 20
    options = {"coefficients": coefficients} if coefficients else {}
    # So few rates soon make the differences dependent, which calls on all the kernels.
    rates = np.resize(np.linspace(0.1, 1, 3), n)
    problem = Problem(lambda x: 1 - rates * x - 0.1 * np.sin(x), np.zeros(n, dtype))
    prepared(MethodSpec(method, options), problem, 0)(Stop(0, 0, 20), None)


def _objective_for_step(problem: Problem) -> Callable[[Any], float]:
    """On an x as `step` sees it. It is infinite outside its domain."""
    system = system_of(problem, None)

    def objective(x: Any) -> float:
        assert problem.objective
        try:
            value = float(problem.objective(system.user_x(system.layout.flatten(x, "x"))))
        except Exception as error:
            if not is_domain_error(error):
                raise
            return math.inf
        return value if math.isfinite(value) else math.inf

    return objective


def _bounds_for_step(problem: Problem) -> tuple[Any, ...]:
    system = system_of(problem, problem.bounds)
    return tuple(map(system.layout.restore, system.bounds or ()))


_HINTS: dict[str, Callable[[Problem], Any]] = {"objective": _objective_for_step, "bounds": _bounds_for_step}
