"""Never worse than the user's own loop: the plain iteration's answer, or no success."""

from functools import cache

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose, assert_array_equal
from systems import general

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point
from tests.families.loops import FAMILIES, agrees, plain_limit, scalings

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
SEEDS = range(6)
CONSERVING = [family for family in FAMILIES if family(np.random.default_rng(0)).totals is not None]


@cache
def judged(family, seed):
    """The verdict on the default solve, and its evaluations over the plain iteration's."""
    loop = family(np.random.default_rng(seed))
    if not loop.solvable:
        return "wrong" if solve_fixed_point(loop.g, loop.x0).success else "right", None
    limit, steps = plain_limit(loop)
    if not steps:
        return None, None
    result = solve_fixed_point(loop.g, loop.x0, max_iterations=max(1000, 5 * steps), **loop.options)
    if not result.success:
        return "failed", None
    return ("right", result.nfev / steps) if agrees(loop, result.x, limit) else ("wrong", None)


def test_no_answer_is_wrong_nearly_all_are_found_and_they_are_cheap():
    runs = {(family.__name__, seed): judged(family, seed) for family in FAMILIES for seed in SEEDS}
    verdicts = [verdict for verdict, _ in runs.values() if verdict]
    assert [run for run, (verdict, _) in runs.items() if verdict == "wrong"] == []
    assert verdicts.count("right") >= 0.95 * len(verdicts) > 100
    assert np.exp(np.mean([np.log(cost) for _, cost in runs.values() if cost])) <= 0.13


@pytest.mark.usefixtures("each_engine")
@pytest.mark.parametrize("family", CONSERVING, ids=lambda family: family.__name__)
@pytest.mark.parametrize(
    ("method", "bounds"), [("auto", None), *((method, (0, None)) for method in ("auto", "AA[5]", "AATGS[3]"))]
)
def test_every_iterate_conserves_what_the_map_does(family, method, bounds):
    for seed in range(3):
        loop, seen = family(np.random.default_rng(seed)), []
        if bounds and loop.x0.min() < 0:
            continue

        def watch(it, seen=seen):
            seen.append(it.x.copy())
            return bool(bounds and (it.x + it.f).min() < 0)  # from here on, an entry may be clipped

        solve_fixed_point(loop.g, loop.x0, method, 1e-7, max_iterations=150, bounds=bounds, callback=watch)
        drift = abs((np.array(seen) - loop.x0) @ loop.totals.T) / (abs(loop.totals) @ abs(loop.x0))
        # A step may amplify the rounding errors so far, and only Auto limits their total. Clipping is a leap.
        so_far = np.maximum.accumulate(drift.max(axis=1)) + np.finfo(float).eps
        assert (so_far[1:] < 1e4 * so_far[:-1]).all()
        assert so_far[-1] < 1e-9 or method != "auto"
        assert np.min(seen) >= 0 or not bounds


@pytest.mark.parametrize("method", ["auto", "AA[5,-]", "AATGS[3,-]"])
def test_success_meets_conditions_that_the_user_can_check(method):
    successes = 0
    for family in FAMILIES:
        loop, calls = family(np.random.default_rng(10)), []

        def g(x, loop=loop, calls=calls):
            calls.append(x.copy())
            return loop.g(x)

        result = solve_fixed_point(g, loop.x0, method, max_iterations=400, **loop.options)
        assert result.nfev == len(calls)
        if result.success:
            successes += 1
            assert loop.solvable
            assert_array_equal(calls[-1], result.x)
            assert norm(loop.g(result.x) - result.x) <= 1e-6 * norm(result.x)
    assert successes >= 5


@pytest.mark.parametrize("seed", range(60))
def test_the_last_call_is_at_the_answer_however_warm_the_start(seed):
    random = np.random.default_rng(seed)
    (A, root), dtype, calls = general(8, seed), "df"[seed % 2], []

    def f(x):
        calls.append(x.copy())
        return (A @ (root - x) / 2).astype(dtype)

    x0 = (root + 10 ** random.uniform(-17, 0) * random.standard_normal(8)).astype(dtype)
    result = solve(f, x0) if seed % 3 else solve_fixed_point(lambda x: x + f(x), x0)
    assert result.success
    assert_array_equal(calls[-1], result.x)


@pytest.mark.parametrize("method", ["auto", "AA[5,-]", "AATGS[3,-]"])
@pytest.mark.parametrize("dtype", "df")
@pytest.mark.parametrize("seed", range(8))
def test_a_residual_with_no_root_has_no_success(method, dtype, seed):
    random = np.random.default_rng(seed)
    P, reward = random.dirichlet(np.ones(6), 6).astype(dtype), random.random(6).astype(dtype)
    P[:, 0] = 1 - P[:, 1:].sum(axis=1)
    result = solve(lambda v: reward + P @ (v - v[0]) - (v - v[0]), np.zeros(6, dtype), method)
    assert not result.success


@pytest.mark.parametrize("seed", range(20))
def test_an_entry_that_is_still_multiplied_up_has_not_converged(seed):
    random = np.random.default_rng(seed)
    rates, x0 = random.uniform(0.1, 0.8, 4), np.r_[random.uniform(0.5, 1, 3), 10 ** random.uniform(-30, -10)]

    def g(x):
        return x * np.exp(rates * (1 - x))

    result = solve_fixed_point(g, x0, max_iterations=3000)
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-6)
    beside_the_corner = np.r_[np.ones(3), x0[-1]]
    assert not solve_fixed_point(g, beside_the_corner, "fixed-point", max_iterations=10).success


@pytest.mark.parametrize("seed", range(10))
def test_auto_converges_where_only_plain_steps_are_defined(seed):
    """g raises anywhere off the plain path, until that is near the fixed point."""
    rates = np.random.default_rng(seed).uniform(0.5, 0.95, 5)
    path = 1 - rates ** np.arange(200)[:, None]

    def g(x):
        if norm(x - 1) > 1e-2 and abs(path - x).max(axis=1).min() > 1e-12:
            raise ValueError("off the path")
        return 1 + rates * (x - 1)

    result = solve_fixed_point(g, np.zeros(5))
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_a_slow_way_out_from_a_root_that_repels_is_followed_to_its_end(seed):
    """A magnet just below its critical temperature, in a tiny field. The plain iteration takes hundreds."""
    random = np.random.default_rng(seed)
    couplings, field = random.random((12, 12)) ** 3, 1e-6 * random.random(12)
    couplings *= random.uniform(1.01, 1.06) / abs(np.linalg.eigvals(couplings)).max()

    def g(m):
        return np.tanh(couplings @ m + field)

    result = solve_fixed_point(g, np.zeros(12))
    assert result.success
    assert_allclose(result.x, solve_fixed_point(g, np.zeros(12), "fixed-point", 0, 1e-12, 9999).x, rtol=1e-4)


@pytest.mark.parametrize("seed", range(60))
def test_an_epidemic_with_a_tiny_seed_breaks_out_although_the_residual_first_falls_fast(seed):
    random = np.random.default_rng(seed)
    contacts = random.random((4, 4)) ** 3
    contacts *= random.uniform(1.02, 1.1) / abs(np.linalg.eigvals(contacts)).max()
    result = solve_fixed_point(lambda z: 1 - np.exp(-contacts @ z), 1e-7 * random.random(4))
    assert result.success
    assert result.x.max() > 1e-2


@pytest.mark.parametrize("rate", [1.001, 1.01, 1.1, 2])
def test_a_map_that_diverges_however_slowly_is_solved_and_the_message_says_so(rate):
    result = solve_fixed_point(lambda x: rate * x + 1, 0.0)
    assert result.x == pytest.approx(1 / (1 - rate))
    assert result.success
    assert "may move away" in result.message


def fitting(rows, columns):
    def g(table):
        table = table * (rows / table.sum(axis=1))[:, None]
        return table * columns / table.sum(axis=0)

    return g


@pytest.mark.parametrize("method", [Auto(), AA(), AATGS()], ids=repr)
def test_positive_keeps_the_odds_ratio_of_proportional_fitting(method):
    g, x0 = fitting(np.array([15, 5]), np.array([8, 12])), np.array([[9.0, 1], [1, 9]])
    results = (
        solve_fixed_point(g, x0, method, positive=True),
        solve(lambda x: g(x) - x, x0, method, positive=True),
    )
    for result in results:
        (a, b), (c, d) = result.x
        assert result.success
        assert a * d / (b * c) == pytest.approx(81)
        assert_allclose(result.fun, g(result.x) - result.x, atol=1e-14)


def test_positive_carries_zeros_along():
    x0 = np.array([[4.0, 0, 1], [1, 2, 3], [2, 5, 1]])
    g = fitting(np.array([5, 5, 10]), np.array([6, 7, 7]))
    result = solve_fixed_point(g, x0, positive=True)
    assert (result.success, result.x[0, 1]) == (True, 0)
    assert_allclose(result.x.sum(axis=1), [5, 5, 10])


def test_positive_solves_sinkhorns_scalings_in_far_fewer_evaluations():
    costs = []
    for seed in range(12):
        loop = scalings(np.random.default_rng(seed))
        (limit, steps), result = plain_limit(loop), solve_fixed_point(loop.g, loop.x0, positive=True)
        assert result.success
        assert agrees(loop, result.x, limit)
        costs.append(result.nfev / steps)
    assert np.median(costs) < 0.3


def test_a_failure_suggests_positive_if_the_entries_span_many_decades():
    loop = scalings(np.random.default_rng(3))
    assert "positive=True" in solve_fixed_point(loop.g, loop.x0, max_iterations=30).message
    assert "positive=True" not in solve_fixed_point(np.cos, np.ones(3), max_iterations=2).message
    with pytest.raises(ValueError, match="x0 has a negative entry"):
        solve_fixed_point(np.cos, [1, -1], positive=True)
