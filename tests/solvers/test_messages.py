"""A message says what happened, and its advice helps."""

import math

import numpy as np
import pytest

from aatgs_bench import AA, FixedPoint, solve, solve_fixed_point
from tests.families.loops import scalings


def noisy(x):
    return 1 - x + 1e-6 * np.sin(1e12 * x)


CONJUGATE = np.linspace(0.5, 0.99, 20)


@pytest.mark.parametrize(
    ("advice", "function", "x0", "given", "followed"),
    [
        (
            "Try a smaller beta",
            lambda x: -(x**3) - x,
            3.0,
            {"method": FixedPoint()},
            {"method": FixedPoint(0.05)},
        ),
        (
            "Try more iterations",
            lambda x: (1 - x) / 20,
            0.0,
            {"method": "fixed-point", "max_iterations": 50},
            {"max_iterations": 999},
        ),
        ("another beta or method", lambda x: 2 * (1 - x), 0.0, {"method": "fixed-point"}, {"method": "auto"}),
        ("accept that floor with atol", noisy, np.arange(9.0), {}, {"atol": 1e-5}),
        ("beta too small", lambda x: 2 - x, 1.0, {"method": FixedPoint(1e-20)}, {"method": FixedPoint(0.5)}),
        (
            'coefficients="real"',
            lambda z: CONJUGATE * z.conj() + 1 + 1j - z,
            np.zeros(20, complex),
            {"method": AA(20), "max_iterations": 70},
            {"method": AA(40, coefficients="real")},
        ),
    ],
)
@np.errstate(all="ignore")
def test_following_the_advice_of_a_message_helps(advice, function, x0, given, followed):
    first = solve(function, x0, **given)
    assert not first.success
    assert advice in first.message
    assert solve(function, x0, **given | followed).success


def test_logarithms_help_wherever_they_are_advised():
    advised = 0
    for seed in range(8):
        loop = scalings(np.random.default_rng(seed))
        first, second = (
            solve_fixed_point(loop.g, loop.x0, max_iterations=99, positive=p) for p in (False, True)
        )
        if "try positive=True" in first.message:
            advised += 1
            assert second.success or second.residual_norms.min() < 1e-3
    assert advised > 1


def test_logarithms_are_not_advised_for_entries_that_tend_to_0():
    assert (
        "positive"
        not in solve_fixed_point(
            lambda p: p**2 / (p @ p), [0.4, 0.6], "fixed-point", rtol=0, max_iterations=7
        ).message
    )


def test_a_failure_names_the_condition_that_was_not_met():
    assert "no evaluation was left" in solve(lambda x: 1 - x / 2, 0.0, max_iterations=2).message
    slow = solve_fixed_point(
        lambda x: [0.3, 0.97] * x + [7e5, 1e-3], np.zeros(2), "fixed-point", max_iterations=60
    )
    assert "x[1] is small" in slow.message
    assert "atol" not in slow.message


def test_a_failure_suggests_positive_if_the_entries_span_many_decades():
    loop = scalings(np.random.default_rng(3))
    assert "positive=True" in solve_fixed_point(loop.g, loop.x0, max_iterations=30).message
    assert "positive=True" not in solve_fixed_point(np.cos, np.ones(3), max_iterations=2).message
    with pytest.raises(ValueError, match="x0 has a negative entry"):
        solve_fixed_point(np.cos, [1, -1], positive=True)


@pytest.mark.parametrize("f", [np.cos, np.exp, lambda x: math.nan, lambda x: 1e-40, lambda x: 1j + abs(x)])
def test_a_result_prints_on_any_stream(f):
    with np.errstate(all="ignore"):
        assert str(solve(f, 1.0, max_iterations=30)).isascii()
