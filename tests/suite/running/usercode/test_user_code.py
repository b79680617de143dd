"""Problems and methods from users' Python files. The worked examples are in test_docs.py."""

import pandas as pd
import pytest

SOURCE = """
    import numpy as np
    from aatgs_bench import Problem

    def make(n, seed):
        return Problem(lambda x: seed + 1 - x, np.zeros(n), {"total": np.sum})

    def careless(n):
        return lambda x: x

    def clashing(n):
        return Problem(np.cos, 0.0, {"seconds": float})

    class InPlace:
        def __init__(self, beta, boost=1):
            self.beta = beta * boost
        def reset(self):
            pass
        def step(self, x, f):
            x += self.beta * f
            return x
"""


def config(factory, arguments="n: 4", method="fixed-point"):
    return f"problem: {{name: python, factory: '{factory}', {arguments}}}\nmethods: [{method}]\n"


@pytest.mark.parametrize("source", ["pkg/mine.py", "pkg.mine"])
def test_arguments_seeds_metrics_and_beta_reach_a_file_or_a_module(bench, write, source):
    write("sub/pkg/__init__.py", "")
    write("sub/pkg/mine.py", SOURCE)
    method = f"{{method: python, factory: '{source}:InPlace', boost: 2}}"
    bench("run", write("sub/my.yaml", config(f"{source}:make", method=method) + "seeds: 2\nbeta: 0.5"))
    assert pd.read_parquet("results/my/history.parquet").total.tolist() == [0, 4, 0, 8]
    summary = pd.read_parquet("results/my/summary.parquet")
    assert summary.loc[0, ["label", "problem.n", "method.boost", "beta"]].tolist() == ["InPlace", 4, 2, 0.5]


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (config("mine.py"), 2, "must look like my_file.py:make"),
        (config("min.py:make"), 2, 'Did you mean "mine.py"?'),
        (config("mine.py:mak"), 2, 'Did you mean "make"?'),
        (config("nowhere.mine:make"), 2, 'there is no module "nowhere.mine"'),
        (
            config("broken.py:make"),
            2,
            "cannot be imported: ZeroDivisionError: division by zero (broken.py, line 1)",
        ),
        (config("mine.py:make", "nn: 4"), 2, 'has no argument "nn". Did you mean "n"?'),
        (config("mine.py:make", ""), 2, "missing a required argument: 'n'"),
        (config("mine.py:careless"), 1, "returned function, not an aatgs_bench.Problem"),
        (config("mine.py:clashing"), 1, "'seconds' cannot name a column"),
    ],
)
def test_a_mistake_in_a_factory_is_named(bench, write, text, code, message):
    write("mine.py", SOURCE)
    write("broken.py", "1 / 0")
    assert message in bench("run", write("my.yaml", text), code=code)
