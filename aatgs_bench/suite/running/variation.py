"""A problem with a moved start, with noise, or with other rounding: what a config's `vary` asks for."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._types import Array
from ...problems.problem import Problem
from ..task import Vary
from .referee import evaluator_of

START, NOISE, ROUNDING = range(3)  # each has its own random numbers, so that none changes another's


class Variation:
    """The k-th evaluation of every method gets the same random numbers.

    Attributes:
        problem: The varied one.
        true_norm: Under noise, ‖f‖ without it, at the point that was evaluated last.
    """

    def __init__(self, problem: Problem, vary: Vary, seed: int) -> None:
        self._vary = vary
        self._function = problem.map or problem.residual
        self._random = [np.random.default_rng([seed, vary.draw, k]) for k in (START, NOISE, ROUNDING)]
        self.problem = replace(problem, x0=self._moved_start(problem)) if vary.start else problem
        self.true_norm: float | None = None
        if vary.noise or vary.rounding:
            self._evaluator = evaluator_of(self.problem, None)
            self._deviation = vary.noise * _rms(self._evaluator.start()[1])
            varied = Problem.from_map(self._value, problem.x0).residual if problem.map else self._value
            self.problem = replace(self.problem, residual=varied)

    def _moved_start(self, problem: Problem) -> Any:
        """Each entry changes by a factor, and keeps its sign. A start at 0 is as large as its first step."""
        evaluator = evaluator_of(problem, problem.bounds)
        f0 = evaluator.start()[1]
        layout = evaluator.layout
        x0 = layout.flatten(problem.x0, "x0")
        change = self._vary.start * self._random[START].standard_normal(x0.size)
        step = _rms(layout.flatten(evaluator.user_f(evaluator.x0, f0), "f")) * abs(problem.beta or 1.0)
        moved = x0 * abs(1 + change) if x0.any() else step * abs(change)
        moved = problem.clipped(moved, layout) if problem.bounds else moved
        return layout.restore(moved.astype(x0.dtype))

    def _value(self, x: Any) -> Any:
        value = self._noisy(x) if self._vary.noise else self._function(x)
        if not self._vary.rounding:
            return value
        flat = self._evaluator.layout.flatten(value, "f")
        bits = self._evaluator.eps * self._random[ROUNDING].integers(-1, 2, flat.size)
        return self._evaluator.layout.restore((flat * (1 + bits)).astype(flat.dtype))

    def _noisy(self, x: Any) -> Any:
        """The noise has the units that runs are judged in: of `scale`, or logarithms if `positive`."""
        evaluator = self._evaluator
        layout = evaluator.layout
        flat = evaluator.flat_x(x)
        noise = self._deviation * self._random[NOISE].standard_normal(flat.size)
        self.true_norm = np.nan  # in case the function raises
        f = evaluator(flat, is_trial=False)
        self.true_norm = float(np.hypot.reduce(abs(f)))
        value = layout.flatten(evaluator.user_f(flat, (f + noise).astype(f.dtype)), "f")
        return layout.restore(value + layout.flatten(x, "x") if evaluator.is_map else value)


def _rms(vector: Array) -> float:
    return float(np.hypot.reduce(abs(vector), initial=0) / vector.size**0.5)
