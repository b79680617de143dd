"""Problems whose answer is read entry by entry. The solver is told nothing but the function and x0."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from aatgs_bench import solve, solve_fixed_point


class Case(NamedTuple):
    function: Callable
    x0: np.ndarray
    answer: np.ndarray | None  # None if there is no root
    is_map: bool = True


def verdict(case, **options):
    """Right, wrong or failed, and the result. A success is wrong if any entry is off by 1e-3 of itself."""
    driver = solve_fixed_point if case.is_map else solve
    result = driver(case.function, case.x0, **{"max_iterations": 5000} | options)
    if case.answer is None:
        return "wrong" if result.success else "right", result
    close = np.allclose(result.x, case.answer, rtol=1e-3, atol=1e-9 * (case.answer == 0))
    return "failed" if not result.success else "right" if close else "wrong", result


def judged_by_plain(g, x0, steps=3000):
    x = x0
    for _ in range(steps):
        x, before = g(x), x
        if (x == before).all():
            break
    return Case(g, x0, x)


def decay_chain(random):
    """Isotopes in secular equilibrium: each is decades rarer than its parent, and some settle slowly."""
    n = random.integers(3, 7)
    amounts, rates = 1e12 * np.cumprod(10 ** random.uniform(-4, -1, n)), 10 ** random.uniform(-2.5, -0.3, n)
    rates[0] = 0.6

    def g(x):
        return x + rates * (amounts * np.r_[1, x[:-1] / amounts[:-1]] - x)

    return Case(g, np.zeros(n), amounts)


def heated_film(random):
    """Temperatures in kelvin, and the nanometres of oxide that grow at them."""
    n = random.integers(2, 6)
    heat, relax = random.uniform(800, 1200, n), 10 ** random.uniform(-3, -1, n)

    def thickness(temperature):
        return 1e-7 * np.exp(-2000 / temperature)

    def g(x):
        temperature, film = x
        return np.array([np.sqrt(heat * temperature), film + relax * (thickness(temperature) - film)])

    return Case(g, np.array([np.full(n, 300.0), np.zeros(n)]), np.array([heat, thickness(heat)]))


def small_sector(random):
    """Leontief's outputs, where one tiny sector mostly supplies itself."""
    n = random.integers(4, 30)
    inputs, demand = 0.5 * random.dirichlet(np.ones(n), n), random.uniform(1e8, 1e9, n)
    inputs[0], demand[0] = 0, 10 ** random.uniform(-4, -1)
    inputs[0, 0] = 1 - 10 ** random.uniform(-3, -1.5)
    return Case(lambda x: inputs @ x + demand, np.zeros(n), np.linalg.solve(np.eye(n) - inputs, demand))


def circuit_laws(random):
    """Equations in volts beside equations in amperes, for unknowns of one size."""
    n = random.integers(2, 6)
    weights, answer = 10.0 ** random.choice([-7, 0, 2], n), random.uniform(0.5, 3, n)
    coupling = np.eye(n) + 0.4 * random.dirichlet(np.ones(n), n)
    return Case(lambda x: weights * (coupling @ np.arcsinh(answer - x)), np.ones(n), answer, False)


def leak_without_balance(random):
    """A small equation that nothing can satisfy, beside a large one."""
    large, small = 10 ** random.uniform(2, 7), 10 ** random.uniform(-5, -2)
    return Case(
        lambda x: np.array([large * (2 - x[0]), small * (1.5 + np.tanh(x[1]))]), np.zeros(2), None, False
    )


def winning_chances(random):
    """Value iteration for reaching a goal, where some states may stay put. The least fixed point is meant."""
    n = random.integers(3, 15)
    moves, waits = random.dirichlet(np.ones(n + 2) / 2, (2, n)), random.random(n) < 0.5
    waits[0] = True

    def g(v):
        best = (moves[..., :n] @ v + moves[..., n]).max(axis=0)
        return np.where(waits, np.maximum(v, best), best)

    return judged_by_plain(g, np.zeros(n))


def optimal_stopping(random):
    """A walk may stop for a prize, and waiting is free. Any one value above the best prize is fixed too."""
    n = random.integers(4, 9)
    prizes = 0.1 + random.uniform(0, 10, n) * (random.random(n) < 0.4)
    return judged_by_plain(
        lambda v: np.maximum(prizes, np.convolve(np.pad(v, 1, "edge"), [0.5, 0, 0.5], "valid")), prizes
    )


def response_times(random):
    """How long tasks take when those of a higher priority interrupt them: the first step of a staircase."""
    n = random.integers(3, 8)
    periods = np.sort(random.uniform(5, 200, n))
    costs = periods * random.dirichlet(np.ones(n)) * random.uniform(0.7, 0.95)
    return judged_by_plain(lambda r: costs + np.tril(np.ceil(r[:, None] / periods) * costs, -1).sum(1), costs)


def cheapest_routes(random):
    """Bellman and Ford's relaxation on a sparse graph."""
    n = random.integers(10, 40)
    tolls = np.where(random.random((n, n)) < 0.08, random.uniform(1, 9, (n, n)), np.inf)
    tolls[np.arange(1, n), np.arange(n - 1)] = random.uniform(1, 9, n - 1)
    np.fill_diagonal(tolls, 0)
    return judged_by_plain(lambda d: (tolls + d).min(axis=1), np.r_[0, np.full(n - 1, 1e3)])


def cracking(random):
    """Damage that cannot heal, in fibres that shed their load on the others."""
    n = random.integers(2, 25)
    strengths = random.uniform(1.5, 3, n)
    return judged_by_plain(
        lambda d: np.maximum(d, 0.6 * np.tanh(1 / (1 - d.mean()) / strengths)), np.zeros(n)
    )


def fire_sales(random):
    """Asset prices that only fall, as banks sell to cover their losses."""
    n = random.integers(2, 12)
    impact = random.uniform(0.5, 0.9) * random.dirichlet(np.ones(n), n)
    shock = random.uniform(0.01, 0.1, n)
    return judged_by_plain(lambda p: np.minimum(p, np.exp(-shock - impact @ (1 - p))), np.ones(n))


def flooding(random):
    """Water levels that rise over the lowest pass from a source, and never sink."""
    n = random.integers(8, 30)
    source, loss = random.uniform(5, 10), random.uniform(0.8, 0.99, n)

    def g(level):
        return np.maximum(level, loss * np.maximum(np.r_[source, level[:-1]], np.r_[level[1:], 0]))

    return judged_by_plain(g, np.zeros(n))


def cascade(random):
    """The share of people who join in once enough others have: a staircase in one unknown."""
    thresholds = random.beta(1.2, 2, random.integers(50, 400)) - random.uniform(0.02, 0.1)
    return judged_by_plain(lambda share: np.array([np.mean(thresholds <= share[0])]), np.zeros(1))


UNEVEN = [decay_chain, heated_film, small_sector, circuit_laws, leak_without_balance]
NOT_ISOLATED = [
    winning_chances, optimal_stopping, response_times, cheapest_routes, cracking, fire_sales, flooding,
    cascade,
]  # fmt: skip
