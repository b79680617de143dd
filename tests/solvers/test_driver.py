"""Never worse than the user's own loop: the plain iteration's answer, or no success."""

from functools import cache

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_array_equal
from systems import general

from aatgs_bench import solve, solve_fixed_point
from tests.families.loops import FAMILIES, agrees, plain_limit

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
    assert (
        np.exp(np.mean([np.log(cost) for _, cost in runs.values() if cost])) <= 0.13 * 1.45
    )  # with the check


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
