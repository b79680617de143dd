"""Calls that were written against release 1.1.0. The expected values are what that release gave."""

import inspect

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import AA, AATGS, Auto, FixedPoint, Problem, Result, Status, solve, solve_fixed_point
from aatgs_bench.cli import main

C = np.linspace(0.1, 0.9, 50)
SOLVE = "x0 method rtol atol max_iterations callback"
KEYWORDS = "comm args until scale bounds objective xp engine"


def g(x):
    return C * np.cos(x) + 0.1 * np.roll(x, 1)


@pytest.mark.parametrize(
    ("function", "positional", "keywords"),
    [
        (solve, f"f {SOLVE}", KEYWORDS),
        (solve_fixed_point, f"g {SOLVE}", KEYWORDS),
        (AATGS, "m d beta eta C monitor", "coefficients comm xp engine"),
        (AA, "m d beta", "coefficients comm xp engine"),
        (Auto, "beta", "memory seek coefficients comm xp engine"),
        (FixedPoint, "beta", "comm xp engine"),
        (Problem, "residual x0 metrics", "summary fields fields_at objective bounds scale wanted beta"),
        (Result, "x status message nit nfev residual_norms restarts fun", ""),
    ],
)
def test_arguments_keep_their_names_and_places(function, positional, keywords):
    names, signature = positional.split(), inspect.signature(function)
    assert list(signature.parameters)[: len(names)] == names
    assert set(keywords.split()) <= signature.parameters.keys()


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("run", "--results --set --quick --jobs -j --scheduler --force --dry-run"),
        ("plot", "--results --x"),
        ("verify", "--results"),
        ("report", "--results"),
        ("list", ""),
        ("schema", ""),
    ],
)
def test_commands_keep_their_flags(command, flags):
    assert set(flags.split()) <= {flag for option in main.commands[command].params for flag in option.opts}


@pytest.mark.parametrize("engine", ["portable", "compiled"])
@pytest.mark.parametrize(
    ("method", "count", "sixth"),
    [
        (AATGS(3), 11, 2.809881603e-05),
        (AATGS(4, 5, 0.7, 10, 2, "window"), 12, 1.325648991e-04),
        (AA(3), 11, 2.988589369e-05),
        (AA(4, 5, 0.7), 12, 7.802899770e-05),
        (FixedPoint(0.8), 13, 1.682997063e-04),
        (Auto(), 11, 2.765302519e-05),
    ],
)
def test_histories_are_the_same(method, count, sixth, engine):
    result = solve_fixed_point(g, np.zeros(50), method, rtol=1e-8, engine=engine)
    assert (result.status, result.nfev) == (Status.CONVERGED, count)
    assert result.residual_norms[6] == pytest.approx(sixth, rel=1e-7)


def test_hints_and_containers_give_the_same_answer():
    result = solve_fixed_point(
        lambda x, c: {"u": c * np.cos(x["u"]), "p": x["p"] / 2 + 1},
        {"u": np.zeros(2), "p": 0.0},
        Auto(memory=4, seek="any"),
        args=(1.0,),
        scale={"u": 1, "p": 2},
        bounds=(0, None),
        objective=lambda x: np.sum(x["u"] ** 2 / 2 - np.sin(x["u"])) + (x["p"] - 2) ** 2,
        until=lambda it: it.residual_norm < 1e-10,
    )
    assert_allclose([*result.x["u"], result.x["p"], result.fun["p"]], [0.73908513] * 2 + [2, 0], atol=1e-8)


def test_a_config_gives_the_same_rows(bench, write):
    text = """
        problem: {name: field, case: hasselblad-0}
        methods: [squarem, {method: "AATGS[2,-]", hints: false, coefficients: real, label: mine}]
        stop: {rtol: 1e-3}
        sweep: {beta: [auto]}
    """
    bench("run", write("my.yaml", text))
    summary = pd.read_parquet("results/my/summary.parquet")
    assert summary[["label", "family", "beta", "evaluations"]].to_numpy().tolist() == [
        ["squarem", "em-poisson", 1.0, 29],
        ["mine", "em-poisson", 1.0, 30],
    ]
