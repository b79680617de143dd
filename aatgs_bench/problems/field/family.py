"""A family of instances, and the test of whether a fixed point is the one that was wanted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from ..._types import Array
from ..problem import MAX_BOUND_VIOLATION, Problem

Maker = Callable[[Generator], Problem]
MAX_PLAIN_STEPS = 3000
PLAIN_RTOL = 1e-11  # a shorter move ends the plain iteration
MAX_SHORTFALL = 1e-6  # of an answer, as a share of what the plain iteration gains
OBJECTIVE_ROUNDING = 1e-12


@dataclass(frozen=True)
class Family:
    """Some cases of one kind of iteration.

    Attributes:
        name: Its name in the summary's column `family`.
        stream: With the seed, it selects the random numbers from which the cases draw their data, in turn.
        cases: What makes each case, by name.
        published: What takes the place of a case for seed 0, where its source has a start of its own.
    """

    name: str
    stream: int
    cases: Mapping[str, Maker]
    published: Mapping[str, Maker] = field(default_factory=dict)

    def build(self, case: str, seed: int) -> Problem:
        """Return an instance of the case, with a test for the wanted answer."""
        random = np.random.default_rng([seed, self.stream])
        makers = dict(self.cases)
        if seed == 0:
            makers.update(self.published)
        for name, make in makers.items():  # the earlier cases draw first
            problem = make(random)
            if name == case:
                break

        is_wanted = problem.wanted or _as_good_as_plain(problem)
        unwanted = problem.unwanted
        if not problem.wanted:
            unwanted = "the plain iteration reaches a better objective"
        return replace(
            problem,
            wanted=lambda x: _feasible(problem, x) and is_wanted(x),
            unwanted=unwanted,
            beta=problem.beta or 1.0,
            summary={"family": lambda _: self.name},
        )


def _feasible(problem: Problem, x: Array) -> bool:
    return bool(abs(x - _nearest(problem, x)).max() <= MAX_BOUND_VIOLATION * abs(x).max())


def _nearest(problem: Problem, x: Array) -> Array:
    if not problem.bounds:
        return x
    return np.clip(x, *problem.bounds)


def _as_good_as_plain(problem: Problem) -> Callable[[Array], bool]:
    """Return a test of whether x lowers the objective about as far as the plain iteration does.

    With no objective, any x passes.
    """
    objective = problem.objective
    g = problem.map
    if objective is None or g is None:
        return lambda x: True

    @cache
    def level() -> float:
        x = np.asarray(problem.x0)
        for _ in range(MAX_PLAIN_STEPS // 2):
            previous = x
            x = g(g(x))  # a cycle of two ends it as well
            if norm(x - previous) < PLAIN_RTOL * norm(x):
                break
        reached = objective(x)
        gain = objective(problem.x0) - reached
        return reached + MAX_SHORTFALL * gain + OBJECTIVE_ROUNDING * abs(reached)

    return lambda x: bool(objective(_nearest(problem, x)) <= level())
