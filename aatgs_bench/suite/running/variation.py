"""A problem with a moved start, with noise, or with other rounding: what a config's `vary` asks for."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._types import Array
from ...problems.problem import Problem
from ..task import Vary
from .referee import evaluator_of

# Each kind of variation has its own stream of random numbers, so that none changes another's.
START_STREAM = 0
NOISE_STREAM = 1
ROUNDING_STREAM = 2


class Variation:
    """A problem, varied as `vary` asks. The k-th evaluation of every method gets the same random numbers.

    Attributes:
        problem: The varied problem.
        true_norm: Under noise, ‖f‖ without it, at the point that was evaluated last.
    """

    def __init__(self, problem: Problem, vary: Vary, seed: int) -> None:
        self._vary = vary
        self._function = problem.map or problem.residual
        streams = (START_STREAM, NOISE_STREAM, ROUNDING_STREAM)
        self._random = [np.random.default_rng([seed, vary.draw, stream]) for stream in streams]
        self.problem = problem
        if vary.start:
            self.problem = replace(problem, x0=self._moved_start(problem))
        self.true_norm: float | None = None
        if vary.noise or vary.rounding:
            self._evaluator = evaluator_of(self.problem, None)
            self._deviation = vary.noise * _rms(self._evaluator.start()[1])
            if problem.map:
                varied = Problem.from_map(self._value, problem.x0).residual
            else:
                varied = self._value
            self.problem = replace(self.problem, residual=varied)

    def _moved_start(self, problem: Problem) -> Any:
        """Return x0 with each entry changed by a random factor, which keeps its sign.

        A start at 0 is moved in proportion to the size of its first step.
        """
        evaluator = evaluator_of(problem, problem.bounds)
        f0 = evaluator.start()[1]
        layout = evaluator.layout
        x0 = layout.flatten(problem.x0, "x0")
        change = self._vary.start * self._random[START_STREAM].standard_normal(x0.size)
        step = _rms(layout.flatten(evaluator.user_f(evaluator.x0, f0), "f")) * abs(problem.beta or 1.0)
        if x0.any():
            moved = x0 * abs(1 + change)
        else:
            moved = step * abs(change)
        if problem.bounds:
            moved = problem.clipped(moved, layout)
        return layout.restore(moved.astype(x0.dtype))

    def _value(self, x: Any) -> Any:
        """Return the function's value at x, with the noise and the rounding that were asked for."""
        if self._vary.noise:
            value = self._noisy(x)
        else:
            value = self._function(x)
        if not self._vary.rounding:
            return value
        flat = self._evaluator.layout.flatten(value, "f")
        bits = self._evaluator.eps * self._random[ROUNDING_STREAM].integers(-1, 2, flat.size)
        return self._evaluator.layout.restore((flat * (1 + bits)).astype(flat.dtype))

    def _noisy(self, x: Any) -> Any:
        """Return the function's value with noise, in the units that runs are judged in.

        Those are the units of `scale`, or logarithms if the problem is `positive`.
        """
        evaluator = self._evaluator
        layout = evaluator.layout
        flat = evaluator.flat_x(x)
        noise = self._deviation * self._random[NOISE_STREAM].standard_normal(flat.size)
        self.true_norm = np.nan  # in case the function raises
        f = evaluator(flat, is_trial=False)
        self.true_norm = float(np.hypot.reduce(abs(f)))
        value = layout.flatten(evaluator.user_f(flat, (f + noise).astype(f.dtype)), "f")
        if evaluator.is_map:
            value = value + layout.flatten(x, "x")
        return layout.restore(value)


def _rms(vector: Array) -> float:
    return float(np.hypot.reduce(abs(vector), initial=0) / vector.size**0.5)
