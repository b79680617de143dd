"""The answer of the default solve is isolated, or else it is that of the plain iteration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import Auto, Reuse, solve_fixed_point
from tests.families.continua import (
    HARMLESS,
    PATH_DEPENDENT,
    power_means,
    side_reaction,
    slippery_corridor,
    survey_weights,
)
from tests.families.loops import FAMILIES, agrees, plain_limit, saturated_clearance
from tests.families.mixed import INNER_SOLVERS, inexact


@pytest.mark.parametrize("inner", INNER_SOLVERS)
@pytest.mark.parametrize("rtol", [1e-5, 1e-7])
@pytest.mark.parametrize("steps", [None, 20])
def test_an_inexact_map_is_right_and_with_a_tolerance_that_suits_it_is_sooner(inner, rtol, steps):
    for seed in range(3):
        make, x0 = inexact(np.random.default_rng(seed), INNER_SOLVERS[inner], rtol, steps)
        g, x, count = make(), x0, 1
        while not np.array_equal(image := g(x), x):
            x, count = image, count + 1
        result = solve_fixed_point(make(), x0)
        assert result.success
        assert result.x == pytest.approx(x, rel=300 * rtol)
        assert result.nfev <= 2 * count + 30
        assert steps or solve_fixed_point(make(), x0, rtol=100 * rtol).nfev < count


@pytest.mark.parametrize("seed", range(20))
def test_the_rounding_of_a_large_reference_is_no_ladder(seed):
    random = np.random.default_rng(seed)
    A, reference = 0.95 * random.dirichlet(np.ones(5), 5), random.uniform(200, 400, 5)
    b = reference - A @ reference + 1e-10
    result = solve_fixed_point(lambda d: A @ (reference + d) + b - reference, random.normal(size=5) * 50)
    assert "not isolated" not in result.message
    assert abs(result.x).max() < 1e-8


def test_going_back_to_plain_steps_is_said_and_can_be_declined():
    def g(v):
        return np.array([max(v[0], v[1], 0.1), 0.5 * v[1] + 0.3])

    result, quick = solve_fixed_point(g, np.zeros(2)), solve_fixed_point(g, np.zeros(2), Auto(seek="any"))
    assert_allclose(result.x, 0.6, rtol=1e-6)
    assert "not isolated" in result.message
    assert quick.success
    assert quick.nfev < result.nfev


def with_limits(family, seeds):
    """The family's loops whose plain iteration ends soon, each with its limit and its number of steps."""
    for seed in range(seeds):
        loop = family(np.random.default_rng(seed))
        limit, steps = plain_limit(loop, 3000)
        if 0 < steps < 900:
            yield loop, limit, steps


@pytest.mark.parametrize("family", PATH_DEPENDENT, ids=lambda family: family.__name__)
def test_a_path_dependent_loop_gets_the_plain_answer_at_about_twice_its_cost(family):
    runs = list(with_limits(family, 4))
    assert runs
    for loop, limit, steps in runs:
        result = solve_fixed_point(loop.g, loop.x0, max_iterations=3000)
        assert result.success
        assert agrees(loop, result.x, limit)
        assert result.nfev <= 2 * steps + 60


@pytest.mark.parametrize(
    "options",
    [{"rtol": 1e-10}, {"atol": 1e-9}, {"until": lambda it: it.residual_norm < 1e-10}, {"method": "AA[5]"}],
    ids=["rtol", "atol", "until", "AA"],
)
@pytest.mark.parametrize("family", [slippery_corridor, side_reaction, survey_weights])
def test_neither_a_tolerance_nor_another_method_lets_a_wrong_answer_through(family, options):
    for loop, limit, _ in with_limits(family, 4):
        result = solve_fixed_point(loop.g, loop.x0, max_iterations=3000, **options)
        assert result.success or "method" in options
        assert agrees(loop, result.x, limit) or not result.success


@pytest.mark.parametrize("family", [side_reaction, power_means, survey_weights])
def test_a_continuum_in_entries_that_the_norm_cannot_see_is_noticed(family):
    rates = np.linspace(0.1, 0.6, 20)
    for loop, limit, _ in with_limits(family, 2):
        result = solve_fixed_point(
            lambda x, loop=loop: {"small": loop.g(x["small"]), "bulk": 1e7 + rates * (x["bulk"] - 1e7)},
            {"small": loop.x0, "bulk": np.full(20, 5e6)},
        )
        assert result.success
        assert agrees(loop, result.x["small"], limit)


@pytest.mark.parametrize("family", HARMLESS)
def test_one_overall_scale_or_shift_is_left_open(family):
    for loop, limit, steps in with_limits(family, 4):
        result = solve_fixed_point(loop.g, loop.x0)
        assert "not isolated" not in result.message
        assert agrees(loop, result.x, limit)
        assert result.nfev < steps


def test_a_budget_that_ends_before_the_plain_loop_gives_a_fixed_point_but_no_success():
    def g(x):
        return np.array([x[0] * (1 + x[1]), 0.999 * x[1]])

    result = solve_fixed_point(g, [1.0, 1e-3])
    assert (result.status, result.success) == ("ambiguous", False)
    assert_allclose(g(result.x), result.x, atol=1e-7)
    assert "max_iterations" in result.message
    assert "check_isolated=False" in result.message
    assert solve_fixed_point(g, [1.0, 1e-3], max_iterations=30_000).x[0] == pytest.approx(np.e, rel=1e-3)


def test_an_objective_says_that_any_minimiser_will_do():
    def g(x):
        return x - 0.05 * (x.prod() - 2) * x[::-1]

    checked = solve_fixed_point(g, [0.5, 1.0])
    assert "not isolated" in checked.message
    for options in ({"objective": lambda x: (x.prod() - 2) ** 2}, {"check_isolated": False}):
        result = solve_fixed_point(g, [0.5, 1.0], **options)
        assert result.x.prod() == pytest.approx(2)
        assert result.nfev < checked.nfev / 2


def test_solves_that_share_a_reuse_are_checked_until_one_answer_is_isolated():
    def counts(g, **options):
        reuse = Reuse()
        return [solve_fixed_point(g, [k, 0.1], reuse=reuse, **options).nfev for k in (1.0, 1.1)]

    checked, unchecked = counts(np.cos), counts(np.cos, check_isolated=False)
    assert checked[0] > unchecked[0]
    assert checked[1] == unchecked[1]
    assert min(counts(lambda x: np.array([x[0] * (1 + x[1]), 0.9 * x[1]]))) > 100


@pytest.mark.parametrize("seed", range(5))
def test_a_very_slow_mode_is_no_continuum(seed):
    random = np.random.default_rng(seed)
    basis = np.linalg.qr(random.normal(size=(6, 6)))[0]
    A = basis * [1 - 1e-5, 0.9, 0.7, 0.5, 0.2, -0.4] @ basis.T
    answer = random.normal(size=6)
    result = solve_fixed_point(lambda x: answer + A @ (x - answer), random.normal(size=6))
    assert result.success
    assert_allclose(result.x, answer, atol=1e-6)


def test_the_check_adds_less_than_half_in_the_median():
    loops = [family(np.random.default_rng(0)) for family in FAMILIES]
    ratios = []
    for loop in filter(lambda loop: loop.solvable and not loop.loss, loops):
        checked = solve_fixed_point(loop.g, loop.x0, **loop.options)
        unchecked = solve_fixed_point(loop.g, loop.x0, check_isolated=False, **loop.options)
        ratios.append(checked.nfev / unchecked.nfev)
    assert 1 < np.median(ratios) <= 1.45


@pytest.mark.parametrize("seed", range(10))
def test_a_tolerance_finds_no_fixed_point_where_there_is_none(seed):
    loop = saturated_clearance(np.random.default_rng(seed))
    assert not solve_fixed_point(loop.g, loop.x0, rtol=1e-8, max_iterations=400).success


@pytest.mark.parametrize(("n", "decay", "size"), [(50, 1e-5, 1), (30, 1e-3, 1), (10, 1e-2, 0)])
@pytest.mark.parametrize("seed", range(6))
def test_a_slow_mode_among_many_quick_ones_is_no_continuum(n, decay, size, seed):
    random = np.random.default_rng(seed)
    basis = np.linalg.qr(random.normal(size=(n, n)))[0]
    A = basis * np.append(1 - decay, random.uniform(0, 0.9, n - 1)) @ basis.T
    answer = size * random.normal(size=n)
    assert solve_fixed_point(lambda x: answer + A @ (x - answer), 2 + random.normal(size=n)).success


def two_products(x):
    """A substance decays by a first-order and a second-order reaction, so the yields depend on the path."""
    first = 0.07 * x[0]
    second = 0.04 * x[0] ** 2
    return x + np.array([-first - second, first, second])


@pytest.mark.parametrize(
    ("dtype", "unit"), [(float, 1e-6), (float, 1e-9), (np.float32, 1), (np.float32, 1e-2)]
)
def test_a_continuum_in_a_trace_beside_a_large_field_is_noticed(dtype, unit):
    load = 10 * np.random.default_rng(0).random(300)

    def g(x):
        field = np.convolve(x[3:], [0.25, 0.45, 0.25], "same") + load
        return np.append(unit * two_products(x[:3] / unit), field).astype(dtype)

    x0 = np.append(1.5 * unit, np.zeros(302)).astype(dtype)
    result = solve_fixed_point(g, x0)
    assert result.success
    assert_allclose(result.x[1:3], solve_fixed_point(g, x0, "fixed-point").x[1:3], rtol=1e-4)


@pytest.mark.parametrize("angle", [0.2, 0.3, 0.5, 0.8])
def test_the_near_end_of_a_continuum_is_noticed(angle):
    """An oscillator settles at 1, and the last entry is the highest that it has been."""
    turn = 0.95 * np.exp(1j * angle)

    def g(x):
        z = 1 + turn * (complex(x[0], x[1]) - 1)
        return np.array([z.real, z.imag, max(x[2], z.real)])

    peak = max((1 - turn**k).real for k in range(100))
    assert solve_fixed_point(g, np.zeros(3)).x[2] == pytest.approx(peak)


def test_a_check_that_had_little_to_see_does_not_stand_for_later_solves():
    reuse = Reuse()
    solve_fixed_point(two_products, [1e-5, 0, 0], reuse=reuse)
    plain = solve_fixed_point(two_products, [1.5, 0, 0], "fixed-point")
    assert_allclose(solve_fixed_point(two_products, [1.5, 0, 0], reuse=reuse).x, plain.x, atol=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_a_run_that_is_stuck_in_a_flat_region_leaves_it_to_the_plain_loop(seed):
    """A mass on a spring comes to rest wherever dry friction can hold it."""
    start, friction = np.random.default_rng(seed).uniform([1, 0.05], [2, 0.15])

    def g(x):
        speed = x[1] - 0.1 * x[0]
        speed = np.sign(speed) * max(abs(speed) - 0.1 * friction, 0)
        return np.array([x[0] + 0.1 * speed, speed])

    result = solve_fixed_point(g, [start, 0])
    assert result.success
    assert_allclose(result.x, solve_fixed_point(g, [start, 0], "fixed-point").x, atol=1e-7)


@pytest.mark.parametrize(("n", "start"), [(150, 1.0), (400, 0.0)])
def test_jacobis_iteration_for_a_long_rod_is_no_continuum(n, start):
    result = solve_fixed_point(lambda x: np.convolve(x, [0.5, 0, 0.5], "same") + 1 / n**2, np.full(n, start))
    places = np.arange(1, n + 1)
    assert result.success
    assert_allclose(result.x, places * (n + 1 - places) / n**2, atol=1e-6)
