"""Reading users' data, beside pandas. Each figure is of a whole process."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .finding import Finding, listed
from .processes import command, python

OURS = """
import pathlib, sys
from aatgs_bench.io.samples import read_samples
read_samples(pathlib.Path(sys.argv[1]))
"""
PANDAS = "import pandas, sys; pandas.read_csv(sys.argv[1])"
CONFIG = "problem: {name: logistic, data: data.csv}\nmethods: [auto]\nstop: {max_iterations: 0}"
BYTES = 200e6
ROUNDS = 5
FEATURES = 50


def measure() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data.csv")
        _write_csv(data)
        config = Path(folder, "data.yaml")
        config.write_text(CONFIG)
        costs = {"ours": [], "pandas": [], "run": []}
        for k in range(ROUNDS):
            costs["ours"].append(python("-c", OURS, data))
            costs["pandas"].append(python("-c", PANDAS, data))
            # It ends at its first step. Only storing that result is timed besides.
            costs["run"].append(command("run", config, "--quiet", "--results", Path(folder, f"results{k}")))
    best = {name: min(each) for name, each in costs.items()}
    pandas = best["pandas"]
    for name, what, bound in [("ours", "reading it", 1.5), ("run", "`run` up to the first step", 5)]:
        detail = listed({name: best[name].seconds, "pandas": pandas.seconds})
        ratio = best[name].seconds / pandas.seconds
        yield Finding(f"a CSV of 200 MB: {what} ÷ `pandas.read_csv`", detail, ratio, at_most=bound)
    detail = f"{best['ours'].peak / 1e9:.2f} and {pandas.peak / 1e9:.2f} GB"
    yield Finding("the same: peak memory of reading it ÷ pandas", detail, best["ours"].peak / pandas.peak)


def _write_csv(path: Path) -> None:
    random.seed(0)
    rows = (",".join(f"{random.gauss():.6f}" for _ in range(FEATURES)) + f",{k % 2}\n" for k in range(2000))
    block = "".join(rows)
    with path.open("w") as file:
        file.write(",".join(f"x{k}" for k in range(FEATURES)) + ",y\n")
        file.writelines(block for _ in range(round(BYTES / len(block))))
