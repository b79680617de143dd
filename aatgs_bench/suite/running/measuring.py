"""What a run can measure besides its residuals: memory, asymmetry, and the calls of the objective."""

import tracemalloc
from dataclasses import replace
from typing import Any

import numpy as np

from ...problems.problem import Problem
from ...solvers.vectors.layout import flattened
from ..task import MethodSpec, Stop
from .referee import evaluator_of
from .solving import Competitor

MAX_PROBES = 24  # directions in which the Jacobian is sampled


def vectors_held(spec: MethodSpec, problem: Problem, seed: int, stop: Stop) -> float:
    """Return the most memory that the method holds between evaluations, in vectors like x.

    It takes a solve of its own, since tracing would slow the one that is timed.
    """
    held = [0]
    tracemalloc.start()
    try:
        Competitor(spec, problem, seed).run(stop, lambda _: held.append(tracemalloc.get_traced_memory()[0]))
    finally:
        tracemalloc.stop()
    return round(max(held) / flattened(problem.x0).nbytes)


def asymmetry(problem: Problem, answer: Any) -> float:
    """Estimate ‖J - Jᴴ‖ / ‖J‖ at the answer, in the Frobenius norm.

    It takes differences of f along random vectors, and is NaN if f is not finite there.
    """
    evaluator = evaluator_of(replace(problem, x0=answer), None)
    x, f = map(np.copy, evaluator.start())
    if x.size <= MAX_PROBES:
        V = np.eye(x.size)
    else:
        V = np.random.default_rng(0).standard_normal((MAX_PROBES, x.size))
    h = evaluator.eps**0.5 * (np.linalg.norm(x) or 1.0) / np.linalg.norm(V[0])
    M = V @ np.array([evaluator(x + h * v, is_trial=True) - f for v in V]).T
    if x.size > MAX_PROBES:
        size = np.linalg.norm(M - np.diag(M.diagonal()))  # vᵀJv is no sample of ‖J‖
    else:
        size = np.linalg.norm(M)
    return float(np.linalg.norm(M - M.conj().T) / size)


def counting(problem: Problem, calls: list[None]) -> Problem:
    """Return the problem, with each call of its objective noted in `calls`."""
    if (objective := problem.objective) is None:
        return problem

    def counted(x: Any) -> float:
        calls.append(None)
        return objective(x)

    return replace(problem, objective=counted)
