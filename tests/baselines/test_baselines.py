"""Each baseline does on a linear problem what theory says, and lasts through long runs."""

from contextlib import suppress

import numpy as np
import pytest
import scipy.optimize
from numpy.linalg import lstsq, norm, solve
from numpy.testing import assert_allclose

from aatgs_bench import AA, Problem, compare
from aatgs_bench import solve as our_solve
from aatgs_bench.baselines import BASELINES
from aatgs_bench.errors import InputError

PUBLISHED = ["broyden", "anderson-type1", "periodic-pulay", "ngmres", "rre", "nltgcr"]
N, BETA = 30, 0.8


@pytest.fixture(params=[float, complex])
def system(request):
    random = np.random.default_rng(1)
    noise = random.normal(size=(N, N)) + (1j * random.normal(size=(N, N)) if request.param is complex else 0)
    return np.eye(N) + 0.4 * noise / norm(noise, 2), random.normal(size=N).astype(request.param)


def visited(name, A, b, count, **options):
    """The first points at which the method evaluates b - Ax."""
    points = []

    def f(x):
        points.append(x.copy())
        if len(points) == count:
            raise StopIteration
        return b - A @ x

    with suppress(StopIteration):
        BASELINES[name](f, 0 * b, **options | ({} if name == "nltgcr" else {"beta": BETA}))
    return np.array(points)


def basis(A, r, k):
    return np.linalg.qr(np.array([np.linalg.matrix_power(A, j) @ r for j in range(k)]).T)[0]


def gmres(A, r, k):
    V = basis(A, r, k)
    return V @ lstsq(A @ V, r)[0]


def arnoldi(A, r, k):
    V = basis(A, r, k)
    return V @ solve(V.conj().T @ A @ V, V.conj().T @ r)


@pytest.mark.parametrize("m", [3, 50])
def test_broyden_takes_scipys_steps(system, m):
    A, b = system
    theirs = [0 * b]
    with suppress(scipy.optimize.NoConvergence):
        scipy.optimize.broyden1(
            lambda x: b - A @ x, 0 * b, alpha=BETA, max_rank=m, line_search=None, maxiter=9, f_tol=1e-300,
            callback=lambda x, _: theirs.append(x.copy()),
        )  # fmt: skip
    assert_allclose(visited("broyden", A, b, 10, m=m), theirs, atol=1e-10)


def test_broyden_ends_within_2n_steps():
    A, b = np.random.default_rng(2).normal(size=(4, 4)) + 2 * np.eye(4), np.ones(4)
    assert_allclose(visited("broyden", A, b, 9)[-1], solve(A, b), rtol=1e-8)


def test_type_1_takes_a_plain_step_from_arnoldis_iterates(system):
    A, b = system
    expected = [(x := arnoldi(A, b, k)) + BETA * (b - A @ x) for k in range(1, 6)]
    assert_allclose(visited("anderson-type1", A, b, 7)[2:], expected, atol=1e-9)


def test_periodic_pulay_with_a_period_of_one_is_anderson(system):
    A, b = system
    theirs = []
    our_solve(lambda x: b - A @ x, 0 * b, AA(3, beta=BETA), 0, 0, 9, lambda it: theirs.append(it.x.copy()))
    assert_allclose(visited("periodic-pulay", A, b, 10, m=3, period=1), theirs, atol=1e-10)


def test_periodic_pulay_extrapolates_once_a_period(system):
    A, b = system
    x = gmres(A, b, 5)
    assert_allclose(visited("periodic-pulay", A, b, 7)[6], x + BETA * (b - A @ x), atol=1e-9)


@pytest.mark.parametrize("name", ["ngmres", "nltgcr"])
def test_every_second_point_is_that_of_gmres(system, name):
    A, b = system
    assert_allclose(visited(name, A, b, 13)[2::2], [gmres(A, b, k) for k in range(1, 7)], atol=1e-6)


def test_one_pair_is_enough_for_nltgcr_on_a_symmetric_problem():
    A, b = np.diag(np.linspace(0.1, 1, N)), np.ones(N)
    assert_allclose(visited("nltgcr", A, b, 13, m=1, restart=None)[-1], gmres(A, b, 6), atol=1e-5)
    assert_allclose(visited("nltgcr", A, b, 9, m=1, period=5)[-1], gmres(A, b, 6), atol=1e-5)


def test_a_cycle_of_rre_is_one_of_restarted_gmres(system):
    A, b = system
    x = gmres(A, b, 3)
    assert_allclose(visited("rre", A, b, 9, m=3)[[4, 8]], [x, x + gmres(A, b - A @ x, 3)], atol=1e-10)


def test_long_runs_converge_and_every_evaluation_counts():
    slopes, calls = np.geomspace(1e-3, 1, 300), []

    def f(x):
        calls.append(None)
        return slopes * (1 - x - 0.1 * np.sin(x))

    for name in PUBLISHED:
        calls.clear()
        (run,) = compare(Problem(f, np.zeros(300)), name, max_iterations=9999).summary.itertuples()
        assert (name, run.status) == (name, "converged")
        assert 100 < run.evaluations <= len(calls) < run.evaluations + 10  # the fingerprint takes a few


def test_adaptive_depth_is_anderson_while_it_drops_nothing(system):
    A, b = system
    ours = []
    our_solve(
        lambda x: b - A @ x, 0 * b, AA(3, beta=BETA), 0, 0, 7, callback=lambda it: ours.append(it.x.copy())
    )
    assert_allclose(visited("adaptive-anderson", A, b, 8, m=3), ours, atol=1e-10)


def test_scs_at_full_depth_takes_a_plain_step_from_arnoldis_iterates(system):
    A, b = system
    expected = [x + BETA * (b - A @ x) for x in (arnoldi(A, b, k) for k in (1, 2, 3))]
    assert_allclose(visited("scs", A, b, 5, m=None)[2:], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("method", "first", "theirs"),
    [
        ("anderson-type1", 6, [1.723096e-03, 2.723402e-04, 8.584835e-06, 7.653664e-07]),  # after a restart
        ("scs", 11, [5.668753e-03, 1.204044e-02, 3.599918e-03, 2.830086e-03]),  # with a step taken back
    ],
)
def test_a_port_has_the_residuals_of_its_authors_code(method, first, theirs):
    history = compare({"name": "h_equation", "n": 100, "omega": 0.99}, method).history
    assert_allclose(history.residual_norm[first : first + 4], theirs, rtol=1e-5)


def test_scs_follows_its_library_through_three_rejections():
    """From anderson-acceleration 0.0.3 in its README's loop, which rejects evaluations 12, 24 and 37."""
    history = compare({"name": "h_equation", "n": 100, "omega": 1.0}, "scs").history
    assert_allclose(
        history.residual_norm[[13, 25, 38, 50]],
        [3.147103e-2, 5.407424e-3, 7.002389e-4, 3.694604e-5],
        rtol=1e-3,
    )


@pytest.mark.parametrize(
    ("objective", "downhill", "end"),
    [(lambda x: sum(x**4 / 4 - x**2 / 2), False, 1), (None, True, 1), (None, False, 0)],
)
def test_nltgcr_turns_away_from_a_maximum_only_as_a_minimiser(objective, downhill, end):
    problem = Problem(lambda x: x - x**3, [0.3, 0.4], summary={"least": min}, objective=objective)
    summary = compare(problem, [{"method": "nltgcr", "downhill": downhill}]).summary
    assert summary.least[0] == pytest.approx(end, abs=1e-6)


@pytest.mark.parametrize("signs", [[1, 1, 1, -1], [-1]], ids=["indefinite", "negative definite"])
@pytest.mark.parametrize("seed", range(5))
def test_nltgcr_is_gcr_whatever_the_signs_of_the_eigenvalues(signs, seed):
    random = np.random.default_rng(seed)
    Q = np.linalg.qr(random.standard_normal((8, 8)))[0]
    A = Q * (random.uniform(1, 4, 8) * np.resize(signs, 8)) @ Q.T
    b = random.standard_normal(8)
    iterates = visited("nltgcr", A, b, 13, max_error=np.inf)[2::2]
    assert_allclose(iterates, [gmres(A, b, k) for k in range(1, 7)], atol=1e-4)
    assert compare(Problem(lambda x: b - A @ x, np.zeros(8)), "nltgcr").summary.status[0] == "converged"


def test_nltgcr_restarts_after_five_windows():
    A = np.diag(np.geomspace(0.01, 1, N))
    b = np.ones(N)
    iterates = visited("nltgcr", A, b, 15, m=1, max_error=np.inf)[::2]
    x = gmres(A, b, 5)
    assert_allclose(iterates[[5, 7]], [x, x + gmres(A, b - A @ x, 2)], rtol=1e-4)


@pytest.mark.parametrize(
    ("options", "authors", "other"), [({"m": 20}, 100, 50), ({"m": 2, "period": 3}, "-", 10)], ids=str
)
def test_nltgcrs_default_restart_is_its_authors(options, authors, other):
    slopes = np.geomspace(1e-3, 1, 80)
    entry = {"method": "nltgcr", "max_error": "inf", **options}
    methods = {"default": entry, "authors": entry | {"restart": authors}, "other": entry | {"restart": other}}
    results = compare(Problem(lambda x: 1 - slopes * x, np.zeros(80)), methods, max_iterations=2000)
    counts = results.summary.evaluations
    assert counts[0] == counts[1] != counts[2]


def test_newton_krylov_takes_scipys_options_and_hybr_pays_once_for_its_start():
    def f(x):
        return np.array([1 - x[0] ** 2 - x[1] ** 2, x[0] ** 3 - x[1]])

    methods = [{"method": "newton-krylov", "outer_k": 0, "inner_maxiter": k} for k in (1, 2)] + ["hybr"]
    crude, exact, hybr = compare(Problem(f, [1.0, 1.0]), methods).summary.evaluations
    assert exact != crude
    assert hybr <= scipy.optimize.root(f, [1.0, 1.0], tol=1e-12).nfev


def test_gmres_and_minres_are_the_bound_on_a_linear_system(write):
    sizes = np.geomspace(1, 30, N)
    A = sizes[:, None] * (2.5 * np.eye(N) - np.eye(N, k=1) - np.eye(N, k=-1)) * sizes
    np.save("a.npy", A)
    problem = {"name": "linear", "matrix": "a.npy", "preconditioner": "jacobi-split"}
    results = compare(problem, ["gmres", "minres", "AA[-,-]"])
    assert set(results.summary.status) == {"converged"}
    first, second, aa = (rows.residual_norm.to_numpy() for _, rows in results.history.groupby("run_id"))
    roots = np.sqrt(A.diagonal())
    A, b = A / roots / roots[:, None], 1 / roots
    expected = [norm(b - A @ gmres(A, b, k)) for k in range(1, 6)]
    assert_allclose([first[1:6], second[1:6]], [expected] * 2, rtol=1e-8)
    assert len(first) <= len(aa)
    with pytest.warns(UserWarning, match="minres needs a real symmetric"):
        compare(problem | {"preconditioner": "jacobi"}, "minres")
    with pytest.raises(InputError, match="only on the problem linear"):
        compare("h_equation", "gmres")
