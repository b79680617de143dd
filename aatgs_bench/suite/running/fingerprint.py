"""What a user's problem does, in a few numbers.

No record of files can show all that a Python function depends on. Its behaviour can: x0, f there and two
plain steps on, and the objective, the metrics and the hints. Equal fingerprints are taken for one problem.
"""

import hashlib
import math
from collections.abc import Callable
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
from ..task import Fingerprint

TOLERANCE_EXPONENT = 0.6  # values must agree to this power of the machine epsilon: 4e-10 for doubles
RETRY_SHARE = 0.01  # the share of a step that is tried if f is not finite at its end


def take(problem: Problem) -> Fingerprint:
    """Return the problem's fingerprint, which costs three calls of f.

    Its first part is `first_part` of f(x0).
    """
    hints = Hints(problem.scale, problem.bounds)
    evaluator = Evaluator(problem.map or problem.residual, bool(problem.map), problem.x0, hints, Ranks(None))
    x, f = evaluator.start()
    eps = evaluator.eps
    parts = [first_part(evaluator.user_x(x), evaluator.user_f(x, f)), _sketch(x, eps), _sketch(f, eps, x)]
    step = (problem.beta or 1.0) * _finite(f)
    for _ in range(2):
        trial = x + step
        if evaluator.bounds:
            trial = clipped(trial, *evaluator.bounds)
        f = x * math.nan
        with suppress(Exception):  # no method need go there, so f may do anything
            f = evaluator(trial, is_trial=True)
        parts.append(_sketch(f, eps, trial))
        if np.isfinite(f).all():  # the second step is no longer than the first
            x = trial
            step = f * min(abs(problem.beta or 1.0), _norm(step) / (_norm(f) or 1.0))
        else:
            step = RETRY_SHARE * step
    functions = filter(None, [problem.objective, *problem.metrics.values()])
    parts += [_sketch(_value(function, evaluator.user_x(x)), eps) for function in functions]
    parts += [_sketch(bound, eps) for bound in evaluator.bounds or ()]
    return [*parts, [0.0, x.size, problem.beta or 0.0, bool(problem.positive), bool(problem.map)]]


def first_part(x: Any, f: Any) -> list[float]:
    """Return the part of a fingerprint for the first residual, which a run gives at no cost."""
    layout = Layout(f, "f", None, "complex")
    if layout.coarse:
        eps = 2.0**-23
    else:
        eps = 2.0**-52
    return _sketch(layout.flatten(f, "f"), eps, layout.flatten(x, "x"))


def answer_sketch(x: Any) -> str:
    """Return a digest of x and a few numbers.

    Equal answers share the digest, and near ones have near numbers.
    """
    flat = flattened(x)
    numbers = (f"{number:.7g}" for number in _sketch(flat, 0.0)[1:])
    return " ".join([hashlib.sha256(flat.tobytes()).hexdigest()[:10], *numbers])


def agree(a: Fingerprint, b: Fingerprint) -> bool:
    """Tell whether two fingerprints are the same to rounding. Each part starts with its own tolerance."""
    return list(map(len, a)) == list(map(len, b)) and all(
        p == q or abs(p - q) <= max(one[0], other[0])
        for one, other in zip(a, b, strict=True)
        for p, q in zip(one[1:], other[1:], strict=True)
    )


def _sketch(vector: Array, eps: float, x: Array | None = None) -> list[float]:
    """Return a tolerance, and the norm and a few projections of the finite entries."""
    values = _finite(vector).astype(complex if vector.dtype.kind == "c" else float).view(float)
    size = _norm(values)
    tolerance = eps**TOLERANCE_EXPONENT * size
    if x is not None:  # a residual carries the rounding of x too
        tolerance += 16 * eps * _norm(_finite(x))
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
