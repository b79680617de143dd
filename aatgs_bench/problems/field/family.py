"""A family of instances, and the test of whether a fixed point is the one that was wanted."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np
from numpy.linalg import norm
from numpy.random import Generator

from ..._types import Array
from ..problem import Problem

Maker = Callable[[Generator], Problem]
PLAIN_STEPS = 3000


@dataclass(frozen=True)
class Family:
    """Its instances draw their data, in turn, from the random `stream` of a seed.

    With seed 0, the `published` ones take the place of their namesakes.
    """

    name: str
    stream: int
    cases: Mapping[str, Maker]
    published: Mapping[str, Maker] = field(default_factory=dict)

    def build(self, case: str, seed: int) -> Problem:
        random = np.random.default_rng([seed, self.stream])
        makers = {**self.cases, **(self.published if seed == 0 else {})}
        problem = [make(random) for make in list(makers.values())[: list(makers).index(case) + 1]][-1]
        own = problem.wanted or _as_good_as_plain(problem)
        return replace(
            problem,
            wanted=lambda x: _feasible(problem, x) and own(x),
            unwanted=problem.unwanted if problem.wanted else "the plain iteration reaches a better objective",
            beta=problem.beta or 1.0,
            summary={"family": lambda _: self.name},
        )


def _feasible(problem: Problem, x: Array) -> bool:
    return bool(abs(x - _nearest(problem, x)).max() <= 1e-5 * abs(x).max())


def _nearest(problem: Problem, x: Array) -> Array:
    return np.clip(x, *problem.bounds) if problem.bounds else x


def _as_good_as_plain(problem: Problem) -> Callable[[Array], bool]:
    """Whether x gains all but a millionth of what the plain iteration does. With no objective, any x does."""
    objective, g = problem.objective, problem.map
    if objective is None or g is None:
        return lambda x: True

    @cache
    def level() -> float:
        x = np.asarray(problem.x0)
        for _ in range(PLAIN_STEPS // 2):
            x, previous = g(g(x)), x  # a cycle of two ends it as well
            if norm(x - previous) < 1e-11 * norm(x):
                break
        reached = objective(x)
        return reached + 1e-6 * (objective(problem.x0) - reached) + 1e-12 * abs(reached)

    return lambda x: bool(objective(_nearest(problem, x)) <= level())
