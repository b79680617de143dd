"""`diff` on generated pairs: a real change never passes, and last-bit noise is never called different."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from aatgs_bench import AA, AATGS, Problem, compare
from aatgs_bench.report import difference
from aatgs_bench.report.stored import Stored

HIDDEN = {}  # what a method reads where no record shows it


class Changing:
    def __init__(self, inner):
        self.inner = inner

    def reset(self):
        self.inner.reset()
        self.count, self.random = 0, np.random.default_rng(0)

    def step(self, x, f):
        self.count += 1
        f = f * (1 + HIDDEN.get("noise", 0) * self.random.choice([-1, 0, 1], f.shape))
        x_next = self.inner.step(x, f)
        return x + (x_next - x) * (HIDDEN["factor"] if self.count >= HIDDEN.get("from", np.inf) else 1)


def problem(seed):
    random = np.random.default_rng(seed)
    A, b = random.normal(size=(30, 30)) / 6.5, random.normal(size=30)
    return Problem.from_map(lambda x: A @ np.tanh(x) + b, np.zeros(30))


def verdicts(old, new):
    return [match.verdict for match in difference.matches(old._stored, new._stored)]


@pytest.mark.parametrize("seed", range(20))
def test_both_ways(seed, monkeypatch):
    random = np.random.default_rng(seed)
    method = Changing([AA, AATGS][seed % 2](random.integers(2, 9)))

    def run(**hidden):
        monkeypatch.setitem(globals(), "HIDDEN", hidden)
        return compare(problem(seed), [method])

    usual = run()
    assert verdicts(usual, run()) == ["identical"]
    assert verdicts(usual, run(noise=2.0**-52)) == ["apart by rounding"]
    for start in (1, random.integers(2, 8), usual.summary.iterations[0] - 2):
        change = {"from": start, "factor": 1 - 10 ** random.uniform(-2, -0.3)}
        assert verdicts(usual, run(**change)) == ["cannot tell"]
    assert verdicts(usual, run(noise=2.0**-52, **change | {"from": 5})) == ["cannot tell"]


def test_objects_are_matched_whatever_their_order_and_differ_by_their_attributes():
    small, large = Changing(AA(2)), Changing(AA(9))
    assert (
        verdicts(compare(problem(0), [small, large]), compare(problem(0), [large, small]))
        == ["identical"] * 2
    )
    assert verdicts(compare(problem(0), [small]), compare(problem(0), [large])) == ["different"]


@pytest.mark.parametrize(
    ("start", "factor", "code", "verdict"),
    [
        (9, 1 + 1e-15, "other", "apart by rounding"),
        (9, 2, None, "apart by rounding"),  # as when a restart falls one step later
        (9, 2, "other", "cannot tell"),
        (0, 1 + 1e-15, None, "apart by rounding"),
        (0, 2, None, "different"),
        (0, 1.0001, "other", "different"),
        (1, 2, None, "different"),
    ],
)
def test_a_jump_is_rounding_only_if_all_is_known_to_be_the_same(start, factor, code, verdict):
    old = compare({"name": "bratu", "n": 9}, ["AATGS[3,-]"])._stored
    history = old.tables.history
    norms = history["residual_norm"].to_numpy() * np.where(history["iteration"].to_numpy() < start, 1, factor)
    history = history.set_column(history.column_names.index("residual_norm"), "residual_norm", [norms])
    metadata = old.metadata | {"code": code or old.metadata["code"]}
    new = Stored(Path("new"), replace(old.tables, history=history, metadata=metadata))
    assert [match.verdict for match in difference.matches(old, new)] == [verdict]


@pytest.mark.parametrize("part", ["summary", "fields", "metrics"])
def test_nan_is_not_zero(part):
    def run(value):
        return compare(Problem(lambda x: 1 - x / 2, np.zeros(2), **{part: {"own": lambda x: value}}), ["aa"])

    assert verdicts(run(0.0), run(np.nan)) == ["different"]
    assert verdicts(run(np.nan), run(np.nan)) == ["identical"]
