"""What a user's problem does, in a few numbers.

No record of files can show all that a Python function depends on. Its behaviour can: x0, f there and two
plain steps on, and the objective, the metrics and the hints. Equal fingerprints are taken for one problem.
"""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ..._types import Array
from ...problems.problem import Problem
from ...solvers.evaluator import Evaluator, Hints
from ...solvers.vectors.arrays import clipped
from ...solvers.vectors.layout import Layout, flattened
from ...solvers.vectors.ranks import Ranks
from ..storage.cache import instance_key
from ..task import ERROR, TIMEOUT, Fingerprint, Outcome, Run

ROUNDING = 0.6  # values agree if they do to the machine epsilon to this power: 4e-10 in double precision
_SAME = (
    "Draw all its random numbers from the factory's `seed`, as in np.random.default_rng(seed), and leave "
    "its files alone while it runs"
)
_SHIPPED = (
    "Name each file that it needs in the config, as an argument of the factory, so that it is sent along; "
    "and give the workers the same environment variables"
)
RETREAT = 0.01  # the share of a step that is tried if f is not finite at its end


def take(problem: Problem) -> Fingerprint:
    """It calls f three times. Its first part is `first_part` of f(x0)."""
    hints = Hints(problem.scale, problem.bounds)
    evaluator = Evaluator(problem.map or problem.residual, bool(problem.map), problem.x0, hints, Ranks(None))
    x, f = evaluator.start()
    eps = evaluator.eps
    parts = [first_part(evaluator.user_x(x), evaluator.user_f(x, f)), _sketch(x, eps), _sketch(f, eps, x)]
    step = (problem.beta or 1.0) * _finite(f)
    for _ in range(2):
        trial, f = clipped(x + step, *evaluator.bounds) if evaluator.bounds else x + step, x * math.nan
        with suppress(Exception):  # no method need go there, so f may do anything
            f = evaluator(trial, is_trial=True)
        parts.append(_sketch(f, eps, trial))
        if np.isfinite(f).all():  # the second step is no longer than the first
            x, step = trial, f * min(abs(problem.beta or 1.0), _norm(step) / (_norm(f) or 1.0))
        else:
            step = RETREAT * step
    functions = filter(None, [problem.objective, *problem.metrics.values()])
    parts += [_sketch(_value(function, evaluator.user_x(x)), eps) for function in functions]
    parts += [_sketch(bound, eps) for bound in evaluator.bounds or ()]
    return [*parts, [0.0, x.size, problem.beta or 0.0, bool(problem.positive), bool(problem.map)]]


def first_part(x: Any, f: Any) -> list[float]:
    """The part that a run gives for nothing: that of its first residual."""
    layout = Layout(f, "f", None, "complex")
    eps = 2.0**-23 if layout.coarse else 2.0**-52
    return _sketch(layout.flatten(f, "f"), eps, layout.flatten(x, "x"))


def answer_sketch(x: Any) -> str:
    """Equal answers have the same digest, and near ones have near numbers after it."""
    flat = flattened(x)
    numbers = (f"{number:.7g}" for number in _sketch(flat, 0.0)[1:])
    return " ".join([hashlib.sha256(flat.tobytes()).hexdigest()[:10], *numbers])


def agree(a: Fingerprint, b: Fingerprint) -> bool:
    """Whether they are the same to rounding. Each part starts with its own tolerance."""
    return list(map(len, a)) == list(map(len, b)) and all(
        p == q or abs(p - q) <= max(one[0], other[0])
        for one, other in zip(a, b, strict=True)
        for p, q in zip(one[1:], other[1:], strict=True)
    )


def _sketch(vector: Array, eps: float, x: Array | None = None) -> list[float]:
    """A tolerance, and the norm and a few projections of the finite entries."""
    values = _finite(vector).astype(complex if vector.dtype.kind == "c" else float).view(float)
    size = _norm(values)
    tolerance = eps**ROUNDING * size + (0.0 if x is None else 16 * eps * _norm(_finite(x)))
    sums = np.nan_to_num(_weights(values.size) @ values).tolist()
    return [tolerance, size, *sums]


@lru_cache(4)
def _weights(n: int) -> Array:
    return np.random.default_rng(0).uniform(-1, 1, (3, n))


def _value(function: Callable[[Any], Any], x: Any) -> Array:
    try:
        return np.asarray(function(x), float).ravel()
    except Exception:  # a run reports that
        return np.zeros(0)


def _finite(vector: Array) -> Array:
    return np.where(np.isfinite(vector), vector, 0)


def _norm(vector: Array) -> float:
    top = float(abs(vector).max(initial=0))
    return top and top * float(np.linalg.norm(vector / top))


def checked(
    runs: Sequence[Run], outcomes: Sequence[Outcome], here: Mapping[str, Fingerprint]
) -> list[Outcome]:
    """The outcomes, with errors for those of an instance that was not the same for all.

    `here` has the fingerprints of this machine, by instance, if the runs were made on others.
    """
    instances: dict[str, list[int]] = defaultdict(list)
    for k, (run, outcome) in enumerate(zip(runs, outcomes, strict=True)):
        if outcome.fingerprint:
            instances[instance_key(run.task)].append(k)
    judged = list(outcomes)
    for key, (first, *others) in instances.items():
        fault = ""
        if odd := [k for k in others if not agree(outcomes[first].fingerprint, outcomes[k].fingerprint)]:
            fault = f"{runs[first].label} and {runs[odd[0]].label} met different problems. {_SAME}"
        elif here.get(key) and not agree(here[key], outcomes[first].fingerprint):
            fault = f"a worker of the cluster met a different problem from this machine's. {_SHIPPED}"
        for k in (first, *others) if fault else ():
            judged[k] = Outcome(ERROR, fault, footprint=outcomes[k].footprint)
    return judged


def doubts(runs: Sequence[Run], outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Warnings about problems that cannot repeat themselves, and about seeds that changed nothing."""
    pairs = [pair for pair in zip(runs, outcomes, strict=True) if pair[1].status not in (ERROR, TIMEOUT)]
    erratic = [run for run, own in pairs if run.task.has_own_problem and not own.fingerprint]
    for name in dict.fromkeys(run.experiment for run in erratic if not run.task.stop.metric):
        yield (
            f"{name}: a problem that cannot repeat itself is judged by its own residual, so a run may pass "
            "as converged by luck. Give it an exact metric, and name that in stop: {metric: NAME}."
        )
    for name in dict.fromkeys(run.experiment for run in erratic):
        yield (
            f"{name}: the problem cannot repeat itself: f(x0) differs from call to call, as with noise. "
            "So the methods may not have met the same problem, and the runs are never reused."
        )
    histories: dict[str, dict[object, list[bytes]]] = defaultdict(lambda: defaultdict(list))
    for run, outcome in pairs:
        settings = id(run.task.problem), run.label, run.task.stop, run.task.vary
        histories[run.experiment][settings].append(outcome.history["residual_norm"].tobytes())
    for name, groups in histories.items():
        if all(len(set(same)) == 1 < len(same) for same in groups.values()):
            yield (
                f"{name}: the seeds have no effect, as every seed gives the same runs. "
                "A problem or a method gets the seed if it has an argument called `seed`."
            )
