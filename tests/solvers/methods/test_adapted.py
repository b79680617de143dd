"""Users' own methods, built on ours."""

import runpy
from pathlib import Path

import array_api_strict
import numpy as np
import pytest
from numpy.testing import assert_allclose
from systems import chain

from aatgs_bench import AA, AATGS, Accelerator, Auto, Reuse, solve, solve_fixed_point
from tests.families.loops import FAMILIES, SEVERAL_ANSWERS, agrees

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
Multisecant = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "secant.py"))["Multisecant"]


def delegating(kind):
    class Delegating(kind):
        def step(self, x, f):
            return super().step(x, f)

    return Delegating()


def outcome(result):
    return result.message, result.restarts, result.residual_norms.tobytes()


@pytest.mark.parametrize("kind", [AA, AATGS])
@pytest.mark.parametrize("family", FAMILIES + SEVERAL_ANSWERS, ids=lambda family: family.__name__)
def test_a_step_that_only_calls_ours_changes_nothing(family, kind):
    loop = family(np.random.default_rng(1))
    for more in ({}, {"objective": lambda x: np.linalg.norm(loop.g(x) - x)}):
        ours, theirs = (
            solve_fixed_point(loop.g, loop.x0, method, rtol=1e-8, max_iterations=60, **more)
            for method in (kind(), delegating(kind))
        )
        assert outcome(ours) == outcome(theirs)


@pytest.mark.parametrize("family", FAMILIES + SEVERAL_ANSWERS, ids=lambda family: family.__name__)
def test_a_subclass_of_auto_finds_the_answer_that_auto_does(family):
    loop = family(np.random.default_rng(1))
    ours, theirs = (
        solve_fixed_point(loop.g, loop.x0, method, **loop.options) for method in (Auto(), delegating(Auto))
    )
    assert theirs.success == ours.success
    assert not ours.success or agrees(loop, theirs.x, ours.x)


def test_such_a_subclass_reuses_old_pairs():
    f = chain(20)
    reuse = Reuse()
    first, *_, last = (
        solve(lambda x, k=k: f(x) + k / 9, np.zeros(20), delegating(Auto), reuse=reuse) for k in range(4)
    )
    assert last.nfev < first.nfev / 2


def test_solve_calls_the_step_of_a_subclass():
    class Capped(AATGS):
        def step(self, x, f):
            return np.minimum(super().step(x, f), 0.25)

    assert solve(lambda x: 1 - x, np.zeros(5), Capped(), max_iterations=5).x.max() == 0.25


def test_a_subclass_of_accelerator_gives_next_iterate_and_its_diagnostics_reach_the_callback():
    class Steepest(Accelerator):
        def next_iterate(self, x, f, beta):
            self.diagnostics = {"square": self.inner(f, f)}
            return x + beta * f

    seen = []
    result = solve_fixed_point(np.cos, np.zeros(4), Steepest(0.8), callback=seen.append)
    assert result.success
    assert seen[1].diagnostics == {"square": 4}


def test_a_subclass_may_precondition_what_it_passes_on():
    weights = np.logspace(0, 3, 20)

    class Preconditioned(Auto):
        def step(self, x, f):
            return super().step(x, f / weights)

    result = solve(lambda x: weights * (1 - x), np.zeros(20), Preconditioned(), rtol=1e-12)
    assert (result.success, result.nfev) == (True, 2)


@pytest.mark.parametrize("dtype", [float, complex])
def test_the_example_is_anderson_acceleration(dtype):
    ours, theirs = (
        solve(chain(30, dtype=dtype), np.zeros(30, dtype), method, max_iterations=8)
        for method in (AA(3), Multisecant(3))
    )
    assert_allclose(theirs.residual_norms, ours.residual_norms, rtol=1e-5)


def test_the_example_runs_on_containers_of_another_library():
    xp = array_api_strict
    result = solve_fixed_point(lambda x: {"u": xp.cos(x["u"])}, {"u": xp.zeros((2, 2))}, Multisecant(), xp=xp)
    assert float(result.x["u"][0, 0]) == pytest.approx(0.73908513)


def test_a_subclass_with_no_step_is_told_what_to_define():
    with pytest.raises(NotImplementedError, match="next_iterate"):
        solve(np.cos, 0.0, Accelerator())


@pytest.mark.parametrize("kind", [AA, AATGS, Auto])
def test_a_step_never_resets_what_a_subclass_keeps(kind):
    class Logging(kind):
        def __init__(self):
            self.log = []
            super().__init__()

        def reset(self):
            super().reset()
            self.log.clear()

        def step(self, x, f):
            self.log.append(x)
            return super().step(x, f)

    method = Logging()
    x = method.step(1.0, 0.5)
    method.beta = 0.5
    method.step(x, 0.2)
    assert method.log == [1.0, 1.5]
