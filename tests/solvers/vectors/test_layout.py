"""Nested unknowns, and complex ones as pairs of reals."""

from collections import namedtuple

import numpy as np
import pytest
from numpy.testing import assert_allclose
from systems import chain

from aatgs_bench import AA, AATGS, Auto, solve, solve_fixed_point

Pair = namedtuple("Pair", "u p")
pytestmark = pytest.mark.usefixtures("each_engine")


def nested(v):
    return {"flow": Pair(v[:6].reshape(2, 3), v[6:8]), "rest": [v[8], (v[9:11], v[11:])]}


def flat(x):
    assert (type(x), type(x["flow"]), type(x["rest"]), type(x["rest"][1])) == (dict, Pair, list, tuple)
    return np.concatenate([x["flow"].u.ravel(), x["flow"].p, [x["rest"][0]], *x["rest"][1]])


@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
def test_a_nested_x_has_the_history_of_the_flat_one(kind):
    f, x0 = chain(14), np.zeros(14)
    plain, result = solve(f, x0, kind()), solve(lambda x: nested(f(flat(x))), nested(x0), kind())
    assert result.residual_norms.tolist() == plain.residual_norms.tolist()
    assert (flat(result.x).tolist(), flat(result.fun).tolist()) == (plain.x.tolist(), plain.fun.tolist())
    assert flat(kind().step(nested(x0), nested(f(x0)))).tolist() == f(x0).tolist()


def test_a_dict_may_come_back_in_another_order():
    result = solve_fixed_point(lambda x: {"b": x["b"] / 2 + 2, "a": x["a"] / 2 + 1}, {"a": 0.0, "b": 0.0})
    assert result.x == pytest.approx({"a": 2, "b": 4})


def test_a_tuple_of_equal_shapes_stays_one_array():
    assert solve_fixed_point(np.cos, (np.zeros(3), np.ones(3))).x.shape == (2, 3)


def test_another_structure_is_named():
    with pytest.raises(ValueError, match=r"f\(x\) has the keys \['b'\], but x has the keys \['a'\]"):
        solve(lambda x: {"b": 1.0}, {"a": 0.0})


@pytest.mark.parametrize("kind", [Auto, AA, AATGS])
def test_real_coefficients_are_the_real_view(kind):
    k = np.linspace(0.1, 0.98, 50)

    def g(z):
        return k * z.real + np.exp(9j * k)

    result = solve_fixed_point(g, np.zeros(50, complex), kind(coefficients="real"), rtol=1e-9)
    view = solve_fixed_point(lambda v: g(v.view(complex)).view(float), np.zeros(100), kind(), rtol=1e-9)
    assert result.residual_norms.tolist() == view.residual_norms.tolist()
    assert_allclose(result.x, np.cos(9 * k) / (1 - k) + 1j * np.sin(9 * k), atol=1e-4)
    misled = solve_fixed_point(g, np.zeros(50, complex), kind(coefficients="complex"), max_iterations=9)
    assert 'coefficients="real"' in misled.message
