"""Economics, control and operations research."""

from functools import partial

import numpy as np
from numpy.random import Generator

from ...._types import Array
from ...problem import Problem
from ..family import Family


def value_iteration(random: Generator, discount: float) -> Problem:
    """Bellman's equation for 100 states and 4 actions, each with 3 outcomes. The solution is unique.

    Puterman (1994), Markov Decision Processes, section 6.3.
    """
    shape = (100, 4, 3)
    outcomes = (np.arange(100)[:, None, None] + random.integers(-5, 6, shape)) % 100
    chances, rewards = random.dirichlet(np.ones(3), shape[:2]), random.random(shape[:2])
    return Problem.from_map(
        lambda v: (rewards + discount * (chances * v[outcomes]).sum(axis=2)).max(axis=1), np.zeros(100)
    )


def market_shares(random: Generator, utility: float) -> Problem:
    """The mean utilities that give 25 products their observed shares. The solution is unique.

    Berry, Levinsohn and Pakes (1995), Econometrica 63, 841-890.
    """
    tastes = 1.5 * random.standard_normal((200, 3)) @ random.standard_normal((3, 25))

    def log_shares(means: Array) -> Array:
        appeal = np.exp(means + tastes)
        return np.log((appeal / (1 + appeal.sum(axis=1, keepdims=True))).mean(axis=0))

    observed = log_shares(utility + random.standard_normal(25))
    logit = observed - np.log1p(-np.exp(observed).sum())
    return Problem.from_map(lambda means: means + observed - log_shares(means), logit)


def linear_programme(random: Generator, constraints: int, variables: int) -> Problem:
    """Douglas-Rachford splitting for min cᵀx with Ax = b and x ≥ 0. Any fixed point gives a minimiser.

    Eckstein and Bertsekas (1992), Math. Programming 55, 293-318.
    """
    A, split = random.standard_normal((constraints, variables)), random.standard_normal(variables)
    b, c = A @ split.clip(0), random.standard_normal(constraints) @ A + (-split).clip(0)
    inverse = np.linalg.pinv(A)

    def g(z: Array) -> Array:
        x = np.maximum(z, 0)
        reflected = 2 * x - z - c
        return z - x + reflected + inverse @ (b - A @ reflected)

    return Problem.from_map(g, np.zeros(variables))


def rankings(random: Generator, players: int) -> Problem:
    """Players' strengths in the Bradley-Terry model, from games between near neighbours in a ladder.

    Hunter (2004), Ann. Statist. 32, 384-406.
    """
    skill = np.exp(np.sort(random.standard_normal(players)))
    gap = abs(np.subtract.outer(np.arange(players), np.arange(players)))
    games = 8 * ((gap > 0) & (gap <= 3))
    upper = np.triu(random.binomial(games, skill[:, None] / np.add.outer(skill, skill)))
    wins = upper + np.tril(games - upper.T) + games / 16  # and a drawn game, so that nobody is unbeaten
    meetings, totals = wins + wins.T, wins.sum(axis=1)

    def g(strengths: Array) -> Array:
        updated = totals / (meetings / np.add.outer(strengths, strengths)).sum(axis=1)
        return updated / updated.mean()

    def objective(strengths: Array) -> float:
        return (wins * np.log(np.add.outer(strengths, strengths))).sum() - totals @ np.log(strengths)

    return Problem.from_map(g, np.ones(players), objective=objective, bounds=(0.0, None))


FAMILIES = (
    Family("bellman", 100, {f"bellman-{d}": partial(value_iteration, discount=d) for d in (0.95, 0.995)}),
    Family("market-shares", 101, {f"shares-{u}": partial(market_shares, utility=u) for u in (0, 3)}),
    Family(
        "splitting",
        102,
        {
            f"lp-{m}x{n}": partial(linear_programme, constraints=m, variables=n)
            for m, n in ((10, 30), (40, 60))
        },
    ),
    Family("rankings", 103, {f"bradley-terry-{n}": partial(rankings, players=n) for n in (20, 60)}),
)
