"""A hint never makes a solve wrong, or much worse. The plain iteration is the judge."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import AA, AATGS, Auto, Reuse, solve_fixed_point
from tests.families.loops import Loop, agrees, plain_limit


def chains(random):
    n = random.integers(3, 80)
    moves = random.dirichlet(np.ones(n) / 3, n)
    while True:
        own = 0.7 * np.eye(n) + 0.27 * moves + 0.03 * random.dirichlet(np.ones(n), n)
        yield Loop(lambda p, own=own: p @ own, random.dirichlet(np.ones(n)))


def reactors(random):
    """A + B ⇌ C and 2A ⇌ D, whose totals have unequal weights."""
    changes = 0.05 * np.array([[-1, -1, 1, 0], [-2, 0, 0, 1]])
    while True:
        k = random.uniform(1, 3, 2)
        yield Loop(lambda c, k=k: c + (k * c[0] * c[[1, 0]] - c[2:]) @ changes, random.uniform(0.2, 1, 4))


def transports(random):
    """Sinkhorn's scalings, where other places are empty each time."""
    kernel = np.exp(-5 * random.random((10, 10)))
    while True:
        a = random.uniform(0.5, 1, 10) * (random.permutation(10) > 1)
        yield Loop(
            lambda u, a=a: a / a.sum() / (kernel @ (0.1 / (u @ kernel))), np.ones(10), lambda u: u / u.sum()
        )


def boxed(random):
    """Projected descent, with other bounds active each time."""
    A = random.normal(size=(45, 30))
    H, b = A.T @ A / np.linalg.norm(A, 2) ** 2, 0.1 * random.normal(size=30)
    while True:
        b = b + 0.04 * random.normal(size=30)
        yield Loop(lambda x, b=b: np.clip(x - H @ x + b, 0, 1), np.full(30, 0.5))


def options(random, like):
    return {
        "reuse": Reuse(), "positive": True, "bounds": (0, None), "scale": random.uniform(0.5, 2, like.shape),
        "rtol": 1e-10,
    }  # fmt: skip


@pytest.mark.parametrize(
    "pair", list(combinations(options(np.random.default_rng(0), np.ones(1)), 2)), ids="+".join
)
@pytest.mark.parametrize("family", [chains, reactors, transports])
def test_any_two_options_give_the_plain_iterations_answer(family, pair):
    random = np.random.default_rng(len("".join(pair)))
    loops = family(random)
    chosen = {name: value for name, value in options(random, next(loops).x0).items() if name in pair}
    for _ in range(4):
        loop = next(loops)
        result = solve_fixed_point(loop.g, loop.x0, **chosen)
        assert result.success
        assert agrees(loop, result.x, plain_limit(loop)[0])


def test_doing_without_logarithms_is_said():
    loop = next(chains(np.random.default_rng(0)))
    assert "began again without it" in solve_fixed_point(loop.g, loop.x0, positive=True).message


def test_reuse_costs_little_when_the_active_bounds_move():
    def cost(reuse):
        loops = boxed(np.random.default_rng(0))
        runs = [next(loops) for _ in range(20)]
        return sum(solve_fixed_point(loop.g, loop.x0, bounds=(0, 1), reuse=reuse).nfev for loop in runs)

    assert cost(Reuse()) < 1.25 * cost(None)


def test_reuse_does_not_lead_to_the_last_problems_basin():
    strays = {False: 0, True: 0}
    for seed in range(15):
        random, reuse = np.random.default_rng(seed), Reuse()
        J = 0.15 * random.normal(size=(3, 3))
        for h, x0 in random.normal(size=(10, 2, 3)) * [[0.1], [0.6]]:
            loop = Loop(lambda m, J=J, h=h: (m + np.tanh((J + J.T) @ m + 1.3 * m + h)) / 2, x0)
            limit = plain_limit(loop)[0]
            for own in (None, reuse):
                strays[own is reuse] += not agrees(loop, solve_fixed_point(loop.g, x0, reuse=own).x, limit)
    assert strays[True] <= strays[False] + 4


@pytest.mark.parametrize("spoilt", [0, 1])
@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
def test_a_nan_does_not_poison_the_next_problem(kind, spoilt):
    method = kind()
    for k in range(3):
        x, rates = np.zeros(3), np.array([1, 0.9, 0.8 + k / 50])
        for j in range(5 if k == spoilt else 14):
            x = method.step(x, (np.cos(rates * x) - x) * (np.nan if (k, j) == (spoilt, 4) else 1))
        method.next_problem()
    assert_allclose(np.cos(rates * x), x)


def test_an_objective_that_the_map_itself_raises_is_ignored():
    def g(x):
        return 0.9 * x + 0.1 * np.cos(x[::-1])

    alone = solve_fixed_point(g, np.linspace(0, 1, 5))
    result = solve_fixed_point(g, np.linspace(0, 1, 5), objective=lambda x: np.sum((x - 0.6) ** 2))
    assert "raised the objective" in result.message
    assert_allclose(result.x, alone.x, rtol=1e-6)
    assert result.nfev < 2 * alone.nfev
