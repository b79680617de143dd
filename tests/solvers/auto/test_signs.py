"""Signs belong to entries, and hints may name only some parts of x."""

import numpy as np
import pytest

from aatgs_bench import AA, AATGS, Auto, FixedPoint, solve_fixed_point
from tests.families.loops import FAMILIES, SEVERAL_ANSWERS, agrees, plain_limit
from tests.families.mixed import MIXED, with_bystander

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.mark.parametrize("family", [*FAMILIES, *SEVERAL_ANSWERS], ids=lambda family: family.__name__)
def test_an_unrelated_negative_unknown_changes_no_promise(family):
    loop = family(np.random.default_rng(1))
    limit, steps = plain_limit(loop, 5000) if loop.solvable else (None, 0)
    g, x0 = with_bystander(loop, -1.0)
    if not steps or loop.options:
        assert loop.solvable or not solve_fixed_point(g, x0).success
        return
    seen = []
    alone = solve_fixed_point(loop.g, loop.x0, max_iterations=3000)
    beside = solve_fixed_point(lambda x: seen.append(x[:-1].min()) or g(x), x0, max_iterations=3000)
    x = beside.x[:-1].reshape(np.shape(limit))
    assert (beside.success and agrees(loop, x, limit)) >= (alone.success and agrees(loop, alone.x, limit))
    assert min(seen) >= 0 or min(np.min(loop.x0), np.min(loop.g(loop.x0)), limit.min()) < 0


@pytest.mark.parametrize("family", MIXED, ids=lambda family: family.__name__)
@pytest.mark.parametrize("seed", range(3))
def test_what_the_plain_iteration_keeps_positive_stays_so(family, seed):
    loop, positive, made = family(np.random.default_rng(seed)), MIXED[family], []

    def g(x):
        assert x[positive].min() > 0 or (x[positive].min() == 0 and min(made) < 1e-300)
        made.append((image := loop.g(x))[positive].min())
        return image

    result = solve_fixed_point(g, loop.x0)
    assert result.success
    assert result.x[positive].min() >= 0


def test_an_entry_that_the_plain_step_carries_through_0_is_free():
    result = solve_fixed_point(lambda x: 0.9 * x + [-1, 1], [5.0, 5.0])
    assert result.x == pytest.approx([-10, 10])
    assert result.nfev < 30


def model(p):
    return {
        "mean": np.tanh(p["mean"]) / 2 - 1,
        "spread": np.sqrt(p["spread"]) * [1e-9, 1e4, 0] * np.exp(p["mean"].sum()),
    }


@pytest.mark.parametrize("method", [Auto(), AA(3), FixedPoint()])
@pytest.mark.parametrize(
    "hints",
    [
        {"positive": {"spread": True}},
        {"positive": {"spread": True}, "scale": {"mean": 10}, "bounds": ({"mean": -3}, None)},
        {"bounds": ({"spread": 0}, {"mean": 0}), "scale": {"spread": [1e-20, 1e6, 1]}},
    ],
)
def test_a_hint_may_name_some_parts(method, hints):
    wanted = x0 = {"mean": np.array([-1.0, -2]), "spread": np.ones(3)}
    for _ in range(100):
        wanted = model(wanted)
    result = solve_fixed_point(model, x0, method, **hints)
    assert result.success
    assert [*result.x["mean"], *result.x["spread"][1:]] == pytest.approx(
        [*wanted["mean"], *wanted["spread"][1:]], rel=1e-6
    )
    assert "positive" not in hints or result.x["spread"][0] == pytest.approx(
        wanted["spread"][0], rel=1e-6, abs=0
    )


def test_a_message_names_an_entry_as_the_user_would():
    x0 = {"start": np.ones(2), "moves": np.array([[1.0, 1], [1, 1], [-1, 1]])}
    with pytest.raises(ValueError, match=r'x0\["moves"\]\[2, 0\]'):
        solve_fixed_point(dict, x0, positive=True)
    with pytest.raises(ValueError, match="has the keys"):
        solve_fixed_point(dict, x0, scale={"strat": 1})
    result = solve_fixed_point(lambda x: x | {"moves": np.sqrt(x["moves"])}, x0)
    assert 'x["moves"][2, 0]' in result.message


@pytest.mark.parametrize("seed", [3, 12, 35])
def test_step_map_seeks_the_dominant_eigenvector(seed):
    links = np.random.default_rng(seed).random((200, 200)) < 0.008
    B, method, x = links.T @ links.astype(float), Auto(), np.full(200, 1 / 200)
    for _ in range(300):
        if abs((image := B @ x / (B @ x).sum()) - x).max() < 1e-11:
            break
        x = method.step_map(x, image)
    assert (B @ x).sum() == pytest.approx(np.linalg.eigvalsh(B)[-1])
    assert method.seek is None


@pytest.mark.parametrize("kind", [AA, AATGS, FixedPoint])
def test_step_map_is_step_on_the_residual(kind):
    one, other, x = kind(), kind(), np.arange(6.0).reshape(2, 3)
    for _ in range(6):
        x, expected = one.step_map(x, np.cos(x)), other.step(x, np.cos(x) - x)
        assert x == pytest.approx(expected)
