"""Runs of related problems."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import AA, AATGS, Auto, Reuse, solve_fixed_point
from aatgs_bench.solvers.reuse.recycler import MAX_PAIRS

pytestmark = pytest.mark.usefixtures("each_engine")
N = 30


def turning(speed, seed=0):
    """Maps whose Jacobian turns by this angle from one to the next."""
    A, B, (b, *_) = np.random.default_rng(seed).standard_normal((3, N, N)) / N**0.5
    for k in range(20):
        yield lambda x, k=k: 0.8 * (np.cos(speed * k) * A + np.sin(speed * k) * B) @ np.tanh(x) + b


def solved(maps, **options):
    results, x = [], np.zeros(N)
    for g in maps:
        results.append(solve_fixed_point(g, x, **options))
        x = results[-1].x
        assert results[-1].success
        assert_allclose(g(x), x, atol=1e-7)
    return results


def cost(results):
    return sum(result.nfev for result in results)


@pytest.mark.parametrize("method", ["auto", "AA[10,-]", "AATGS[10,-]"])
def test_a_slow_drift_halves_the_evaluations(method):
    assert (
        cost(solved(turning(0.005), method=method, reuse=Reuse()))
        < cost(solved(turning(0.005), method=method)) / 2
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("speed", [0.1, 0.5, 1.6, 3.1])
def test_unrelated_problems_cost_no_more_than_afresh(speed, seed):
    assert cost(solved(turning(speed, seed), reuse=Reuse())) <= 1.1 * cost(solved(turning(speed, seed)))


def after_flat_problems(seed, method):
    """A steep problem, solved afresh and then with pairs that make for steps far too long."""
    random, reuse = np.random.default_rng(seed), Reuse()
    flat, steep, b = np.geomspace(0.02, 0.1, N), random.uniform(0.5, 1.5, N), random.normal(size=N)
    for x0 in random.normal(size=(8, N)):
        solve_fixed_point(lambda x: x + flat * (b - x), x0, method, reuse=reuse)
    return [
        solve_fixed_point(lambda x: x + np.tanh(steep * (b - x)), b + 0.3, method, 1e-9, reuse=own)
        for own in (None, reuse)
    ]


@pytest.mark.parametrize("method", ["auto", "AA[10,-]", "AATGS[10,-]"])
@pytest.mark.parametrize("seed", range(3))
def test_a_sudden_change_of_the_problem_is_got_over(method, seed):
    afresh, misled = after_flat_problems(seed, method)
    assert misled.success
    assert misled.nfev <= 3 * afresh.nfev


def test_a_second_run_has_the_same_history_and_the_memory_is_bounded():
    reuse = Reuse()
    first, second = solved(turning(0.1), reuse=reuse), solved(turning(0.1), reuse=Reuse())
    assert [each.residual_norms.tolist() for each in first] == [
        each.residual_norms.tolist() for each in second
    ]
    assert len(pickle.dumps(reuse)) < 1.1 * 8 * MAX_PAIRS * (2 * N + MAX_PAIRS + 2)


def test_a_failure_or_another_shape_does_not_spoil_the_next_solve():
    reuse, (*earlier, last) = Reuse(), turning(0.005)
    x = solved(earlier, reuse=reuse)[-1].x
    expected = solve_fixed_point(last, x, reuse=pickle.loads(pickle.dumps(reuse))).residual_norms
    assert not solve_fixed_point(lambda x: x + 1, x, reuse=reuse, max_iterations=30).success
    with pytest.raises(KeyError):
        solve_fixed_point(lambda x: {}[0], x, reuse=reuse)
    assert_allclose(solve_fixed_point(last, x, reuse=reuse).residual_norms, expected)
    other = solve_fixed_point(np.cos, np.zeros((2, N // 2)), reuse=reuse)
    assert other.nfev == solve_fixed_point(np.cos, np.zeros((2, N // 2))).nfev


@pytest.mark.parametrize("rescale", [False, True])
def test_totals_and_signs_are_kept(rescale):
    reuse, p, random = Reuse(), np.full(N, 1 / N), np.random.default_rng(0)
    for arrive in np.linspace(0.1, 0.2, 12):

        def g(p, arrive=arrive):
            assert p.min() >= 0
            flow = arrive * p[:-1] - 0.4 * p[1:]
            return p + np.r_[0, flow] - np.r_[flow, 0]

        p = solve_fixed_point(g, p, reuse=reuse, scale=random.uniform(1, 2, N) if rescale else None).x
        law = (arrive / 0.4) ** np.arange(N)
        assert_allclose(p, law / law.sum(), atol=1e-6)


def test_containers_and_complex_numbers_gain_too():
    rates, reuse, counts = np.linspace(0.1, 0.9, 8) * np.exp(0.3j), Reuse(), []
    for b in np.random.default_rng(0).standard_normal((5, 8)):
        result = solve_fixed_point(lambda x, b=b: {"u": rates * x["u"] + b}, {"u": 0 * rates}, reuse=reuse)
        assert_allclose(result.x["u"], b / (1 - rates), rtol=1e-6)
        counts.append(result.nfev)
    assert counts[-1] < counts[0] / 2


@pytest.mark.parametrize("method", [Auto(), AA(10), AATGS(10)], ids=repr)
def test_next_problem_does_the_same_in_a_users_loop(method):
    def counts(between):
        x, steps = np.zeros(N), []
        method.reset()
        for g in turning(0.005):
            steps.append(0)
            while np.linalg.norm(f := g(x) - x) > 1e-8:
                x = method.step(x, f)
                steps[-1] += 1
            between()
        return steps

    reused, afresh = counts(method.next_problem), counts(method.reset)
    assert reused[1] <= afresh[1]
    assert sum(reused) < 0.6 * sum(afresh)


def test_reuse_is_refused_where_it_would_do_nothing():
    with pytest.raises(TypeError, match="reuse must be a Reuse"):
        solve_fixed_point(np.cos, 0.0, reuse=Reuse)
    with pytest.raises(TypeError, match="reuse works with Auto"):
        solve_fixed_point(np.cos, 0.0, "fixed-point", reuse=Reuse())
