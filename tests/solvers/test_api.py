"""What users bring to `solve` and `step`."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import fsolve
from systems import chain, iterates

from aatgs_bench import AA, AATGS, Auto, FixedPoint, build_problem, solve, solve_fixed_point

DOTTIE = 0.7390851332151607  # the fixed point of cos


@pytest.fixture(params=[AATGS, AA, Auto, FixedPoint])
def kind(request):
    return request.param


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.complex128, np.complex64])
@pytest.mark.parametrize("shape", [(), (7,), (2, 3, 4)])
def test_the_result_has_the_shape_and_type_of_the_start(kind, dtype, shape):
    x0 = np.linspace(0, 1, int(np.prod(shape))).reshape(shape).astype(dtype)
    result = solve_fixed_point(np.cos, x0, kind(), rtol=1e-5)
    assert result.success
    assert (result.x.shape, result.x.dtype) == (shape, dtype)
    assert_allclose(result.x, DOTTIE, atol=1e-4)


def test_the_root_is_scipys(kind):
    assert_allclose(
        solve(chain(30), np.zeros(30), kind(), rtol=1e-11).x, fsolve(chain(30), np.zeros(30)), atol=1e-7
    )


@pytest.mark.parametrize(
    "x0", [0, 0.5, [0, 1], ((0, 1), (1, 0)), np.arange(2, dtype=np.uint8), np.ones(2, ">f8")]
)
def test_lists_integers_and_scalars_become_doubles(x0):
    result = solve_fixed_point(lambda x: np.cos(x).tolist(), x0)
    assert (np.shape(result.x), result.x.dtype) == (np.shape(x0), np.float64)
    assert_allclose(result.x, DOTTIE)


def test_a_real_start_serves_a_complex_problem(kind):
    assert_allclose(solve_fixed_point(lambda x: 0.5j * x + 1, 0.0, kind()).x, 1 / (1 - 0.5j), atol=1e-7)


def test_strided_and_read_only_arrays_give_the_same_iterates(kind):
    f = chain(24)
    expected = iterates(kind(), f, np.zeros(24), 8)[-1]
    method, x = kind(), np.zeros((4, 6))
    for _ in range(8):
        x, residual = np.asfortranarray(x), np.repeat(f(x.ravel()).reshape(4, 6), 2, axis=1)[:, ::2]
        x.flags.writeable = False
        x = method.step(x, residual)
    assert_array_equal(x.ravel(), expected)


def test_f_may_reuse_its_buffer_and_overwrite_its_argument(kind):
    f, buffer, x0 = chain(20), np.empty(20), np.zeros(20)

    def careless(x):
        buffer[:] = f(x)
        x[:] = np.nan
        return buffer

    assert_array_equal(solve(careless, x0, kind()).residual_norms, solve(f, x0, kind()).residual_norms)
    assert not x0.any()


def test_a_loop_may_overwrite_x_and_f_in_place(kind):
    f, method, x, residual = chain(20), kind(), np.zeros(20), np.empty(20)
    for _ in range(10):
        residual[:] = f(x)
        x[:] = method.step(x, residual)
    assert_array_equal(x, iterates(kind(), f, np.zeros(20), 10)[-1])


def test_beta_may_be_a_function_of_the_iteration(kind):
    asked = []
    result = solve(chain(20), np.zeros(20), kind(beta=lambda j: asked.append(j) or 0.5))
    assert asked == list(range(result.nit))
    assert_array_equal(result.residual_norms, solve(chain(20), np.zeros(20), kind(beta=0.5)).residual_norms)


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
@pytest.mark.parametrize("stop", [0, 1, 7])
def test_a_pickled_method_continues_bit_for_bit(kind, stop, protocol):
    f, method = chain(101), kind()
    x = iterates(method, f, np.zeros(101), stop)[-1]
    restored = pickle.loads(pickle.dumps(method, protocol))
    assert_array_equal(iterates(restored, f, x, 20), iterates(method, f, x, 20))


def test_the_callback_sees_each_iterate_and_can_stop():
    seen = []
    result = solve(
        chain(9), np.zeros(9), callback=lambda it: seen.append(it.residual_norm) or it.iteration == 4
    )
    assert (result.status, result.nit, result.nfev, result.success) == ("stopped", 4, 5, False)
    assert_array_equal(seen, result.residual_norms)


def test_a_callback_may_keep_the_iterates_that_it_is_shown():
    kept, f = [], chain(20)
    result = solve(f, np.zeros(20), "AATGS", 1e-8, callback=lambda it: kept.append(it.x))
    assert_allclose([np.linalg.norm(f(x)) for x in kept], result.residual_norms)


def test_a_method_goes_on_to_the_next_problem(kind):
    method, x = kind(), np.zeros(5)
    for shift in (0, 0.01):
        x = iterates(method, lambda x, shift=shift: np.cos(x) / 2 + shift - x, x, 40)[-1]
        assert_allclose(np.cos(x) / 2 + shift, x, atol=1e-9)
        method.next_problem()


def test_without_convergence_x_has_the_smallest_residual():
    def f(x):
        return -np.array([0.5, 2.5]) * x

    result = solve(f, [1, 1e-3], FixedPoint(), max_iterations=20)
    assert 0 < result.residual_norms.argmin() < 20
    assert np.linalg.norm(f(result.x)) == pytest.approx(result.residual_norms.min())


@pytest.mark.parametrize(
    ("label", "method"),
    [
        (None, Auto()),
        ("AATGS[3,-]", AATGS(3)),
        (" aatgs(4) ", AATGS(4)),
        ("AATGS[3,–]", AATGS(3)),
        ("AA[5, 7]", AA(5, 7)),
        ("aa[∞]", AA(None)),
        ("Fixed_Point", FixedPoint()),
    ],
)
def test_a_label_stands_for_its_object(label, method):
    assert_array_equal(*(solve(chain(40), np.zeros(40), each).residual_norms for each in (label, method)))


def test_bratu_takes_single_precision():
    problem = build_problem("bratu", n=6)
    assert solve(problem.residual, problem.x0.astype(np.float32), rtol=1e-4).success


@pytest.mark.parametrize(
    ("keyword", "ours"),
    [
        ("tol", "rtol"),
        ("xtol", "rtol"),
        ("f_tol", "atol"),
        ("maxiter", "max_iterations"),
        ("options", "rtol"),
    ],
)
@pytest.mark.parametrize("driver", [solve, solve_fixed_point])
def test_scipys_keywords_get_ours(driver, keyword, ours):
    with pytest.raises(TypeError, match=f"'{keyword}'. Use {ours}"):
        driver(np.cos, 0.0, **{keyword: 1})
