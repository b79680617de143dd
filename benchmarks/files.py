"""Reading users' data, beside pandas. Each figure is of a whole process."""

import os
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .finding import Finding, duration
from .processes import Cost, command, python

OURS = """
import pathlib, sys
from aatgs_bench.problems.logistic import Logistic
Logistic(data="data").unknowns({"data": pathlib.Path(sys.argv[1])})
"""
PANDAS = "import pandas, sys; pandas.read_csv(sys.argv[1])"
CONFIG = "problem: {name: logistic, data: %s}\nmethods: [auto]\nstop: {max_iterations: %d}"
FEATURES = 50
THREADS = {"OMP_NUM_THREADS": str(os.cpu_count())}  # as a user has it; Arrow heeds this


def measure() -> Iterator[Finding]:
    random.seed(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large = _csv(folder / "small.csv", 20e6), _csv(folder / "large.csv", 200e6)
        rounds = [[python("-c", code, large, **THREADS) for code in (OURS, PANDAS)] for _ in range(3)]
        ours, pandas = map(min, zip(*rounds, strict=True))
        detail = f"{duration(ours.seconds)} and {duration(pandas.seconds)}"
        yield Finding(
            "a CSV of 200 MB: seconds, ours ÷ pandas", detail, ours.seconds / pandas.seconds, at_most=2
        )
        detail = f"{ours.peak / 1e9:.2f} and {pandas.peak / 1e9:.2f} GB"
        yield Finding("the same: peak memory", detail, ours.peak / pandas.peak, at_most=2)
        tenth = min(python("-c", OURS, small, **THREADS) for _ in range(3))
        yield Finding("200 MB ÷ 20 MB: seconds", "", ours.seconds / tenth.seconds, at_most=12)
        whole = _run(large, 0)
        detail = f"{duration(whole.seconds)}, {whole.peak / 1e9:.2f} GB"
        yield Finding(
            "`run` on it up to the first step, seconds ÷ pandas", detail, whole.seconds / pandas.seconds
        )
        sparse = _run(_like_rcv1(folder / "sparse.svm"), 100)
        yield Finding(
            "`run` on data of rcv1's size: peak GB", duration(sparse.seconds), sparse.peak / 1e9, at_most=1
        )


def _run(data: Path, steps: int) -> Cost:
    (config := data.with_suffix(".yaml")).write_text(CONFIG % (data.name, steps))
    return command("run", config, "--results", data.parent)


def _csv(path: Path, size: float) -> Path:
    rows = (",".join(f"{random.gauss():.6f}" for _ in range(FEATURES)) + f",{k % 2}\n" for k in range(2000))
    block = "".join(rows)
    with path.open("w") as file:
        file.write(",".join(f"x{k}" for k in range(FEATURES)) + ",y\n")
        file.writelines(block for _ in range(round(size / len(block))))
    return path


def _like_rcv1(path: Path) -> Path:
    with path.open("w") as file:
        for row in range(20_242):
            indices = sorted(random.sample(range(1, 47_237), 74))
            print(row % 2, *(f"{k}:{random.random():.7f}" for k in indices), file=file)
    return path
