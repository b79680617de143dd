"""The tuned code against the algorithms as they are printed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from systems import chain, iterates, stored_pairs, symmetric

from aatgs_bench import AA, AATGS, solve
from aatgs_bench.solvers.engines.compiled import MAX_PREALLOCATED_ROWS
from aatgs_bench.solvers.engines.kernels import BLOCK
from aatgs_bench.solvers.engines.threads import CHUNK
from tests.transcription import PlainAA, PlainAATGS

PAIRS = [(AATGS, PlainAATGS), (AA, PlainAA)]
pytestmark = pytest.mark.usefixtures("each_engine")


def assert_same_solve(tuned, plain, f, x0, steps, rtol=1e-6):
    ours, theirs = (solve(f, x0, method, rtol=1e-7, max_iterations=steps) for method in (tuned, plain))
    assert ours.restarts == theirs.restarts
    assert_allclose(ours.residual_norms, theirs.residual_norms, rtol=rtol)
    assert_allclose(ours.x, theirs.x, atol=1e-8)
    return ours


@pytest.mark.parametrize(("tuned", "plain"), PAIRS)
@pytest.mark.parametrize("seed", range(30))
def test_random_settings_give_the_transcriptions_history(tuned, plain, seed):
    random = np.random.default_rng(seed)
    n, dtype = random.integers(30, 200), [float, complex][seed % 2]
    options = {"m": [1, 2, 3, 4, 5, 8, None][seed % 7], "d": [None, 1, 4, 7, None][seed % 5]}
    options["beta"] = random.uniform(0.3, 1)
    if tuned is AATGS:
        options |= {"eta": 10 ** random.uniform(0, 3), "C": random.uniform(0.5, 2)}
        options["monitor"] = random.choice(["latest", "window"])
    assert_same_solve(tuned(**options), plain(**options), chain(n, seed, dtype), np.zeros(n, dtype), 20)


@pytest.mark.parametrize(("tuned", "plain"), PAIRS)
@pytest.mark.parametrize("n", [BLOCK - 1, BLOCK, 2 * BLOCK + 1, CHUNK, CHUNK + 1, 2 * CHUNK + 77])
@pytest.mark.parametrize("m", [3, 6])
def test_blocks_and_chunks_cover_the_vector(tuned, plain, n, m):
    assert_same_solve(tuned(m), plain(m), chain(n), np.zeros(n), 9)


def test_the_two_monitors_restart_at_different_steps():
    latest, window = (
        assert_same_solve(
            AATGS(eta=3, monitor=name), PlainAATGS(eta=3, monitor=name), chain(50), np.zeros(50), 25
        )
        for name in ("latest", "window")
    )
    assert latest.restarts
    assert window.restarts != latest.restarts


@pytest.mark.parametrize(("tuned", "plain"), PAIRS)
@pytest.mark.parametrize("m", [MAX_PREALLOCATED_ROWS + 4, None])
def test_a_deep_window_grows_and_then_slides(tuned, plain, m):
    random = np.random.default_rng(0)
    ours, theirs = (kind(m, **({"eta": np.inf} if tuned is AATGS else {})) for kind in (tuned, plain))
    for j in range(MAX_PREALLOCATED_ROWS + 9):
        x, f = random.standard_normal((2, 600))
        if tuned is AA and 3 < j < MAX_PREALLOCATED_ROWS:  # spare the pseudo-inverses
            theirs.differences.append((x - theirs.previous[0], f - theirs.previous[1]))
            theirs.previous = x, f
            ours.step(x, f)
        else:
            assert_allclose(ours.step(x, f), theirs.step(x, f), atol=1e-8)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("n", "rank"), [(2, 2), (20, 3)])
def test_aa_keeps_pinvs_answer_when_the_window_loses_rank(seed, n, rank):
    random = np.random.default_rng(seed)
    basis = random.integers(-4, 5, (rank, n)) + np.eye(rank, n) * 10
    ours, theirs = AA(6), PlainAA(6)
    for _ in range(25):
        x, f = random.standard_normal(n), random.integers(-99, 99, rank) @ basis  # exact in floating point
        assert_allclose(ours.step(x, f), theirs.step(x, f), atol=1e-8)


def test_q_stays_orthogonal_under_heavy_cancellation():
    A, b = symmetric(np.r_[np.full(37, 1.0), 0.5, 0.7, 0.9] + 1e-7 * np.arange(40), 0)
    method = AATGS(None, beta=0.1, eta=np.inf)
    iterates(method, lambda x: b - A @ x, np.zeros(40), 7)
    Q = stored_pairs(method)[0].T
    assert len(Q) >= 5
    assert_allclose(Q @ Q.T, np.eye(len(Q)), atol=1e-12)


@pytest.mark.parametrize("condition", [1e4, 1e8, 1e12])
@pytest.mark.parametrize("seed", range(3))
def test_two_passes_lose_nothing_on_an_ill_conditioned_system(condition, seed):
    A, b = symmetric(np.geomspace(1 / condition, 1, 25), seed)

    def least(method):
        return solve(
            lambda x: A @ (b - x), np.zeros(25), method, rtol=0, max_iterations=24
        ).residual_norms.min()

    assert least(AATGS(None, eta=np.inf)) <= 10 * least(PlainAATGS(None, eta=np.inf))


@pytest.mark.parametrize("across", [1e-1, 1e-3, 1e-6, 1e-9])
def test_a_difference_that_is_nearly_in_the_span_gives_the_transcriptions_step(across):
    random = np.random.default_rng(0)
    xs, fs = random.standard_normal((2, 4, 40))
    fs[3] = fs[:3].mean(axis=0) + across * fs[3]
    ours, theirs = AATGS(eta=np.inf), PlainAATGS(eta=np.inf)
    steps = [(ours.step(x, f), theirs.step(x, f)) for x, f in zip(xs, fs, strict=True)]
    assert np.linalg.norm(np.subtract(*steps[-1])) <= 1e-13 / across * np.linalg.norm(steps[-1][1])


@pytest.mark.parametrize(("tuned", "plain"), PAIRS)
@pytest.mark.parametrize(("name", "value"), [("m", 6), ("d", 7)])
def test_a_setting_that_changes_in_mid_run_takes_effect(tuned, plain, name, value):
    ours, theirs = tuned(3), plain(3)
    for j, (x, f) in enumerate(np.random.default_rng(0).standard_normal((20, 2, 40))):
        if j == 3:
            setattr(ours, name, value)
            setattr(theirs, name, value)
        assert_allclose(ours.step(x, f), theirs.step(x, f), atol=1e-8)


@pytest.mark.parametrize(
    ("kind", "name", "value"), [(AATGS, "m", 2), (AA, "m", 2), (AATGS, "d", 2), (AATGS, "eta", 1e-9)]
)
def test_a_tighter_setting_in_mid_run_restarts(kind, name, value):
    method, f = kind(6), chain(40)
    x = iterates(method, f, np.zeros(40), 5)[-1]
    assert not method.restarted
    setattr(method, name, value)
    method.step(x, f(x))
    assert method.restarted


def test_the_automatic_restart_can_be_turned_on_in_mid_run():
    method, f = AATGS(6, eta=np.inf), chain(40)
    x = iterates(method, f, np.zeros(40), 5)[-1]
    method.eta = 1e-9
    method.step(x, f(x))
    assert method.restarted
