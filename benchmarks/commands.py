"""Whole processes: start-up, compiling, and a large sweep."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from .finding import Finding, duration, listed
from .processes import command, python

SHORT = "import aatgs_bench; aatgs_bench.solve(lambda x: 1 - x - x**3, [0.0, 0.3, 0.5])"
LONG = "import numpy, aatgs_bench; aatgs_bench.solve_fixed_point(numpy.cos, numpy.linspace(0, 1, 40_000))"
SWEEP = f"""
problem: {{name: bratu, n: 3}}
methods: [aatgs]
sweep:
  problem.lambda: {[k / 1000 for k in range(1000)]}
  beta: {[k / 40 for k in range(1, 11)]}
"""


def measure() -> Iterator[Finding]:
    yield Finding("`--help`, seconds", "", min(command("--help").seconds for _ in range(5)))

    short = min(python("-c", SHORT).seconds for _ in range(5))
    numpy = min(python("-c", "import numpy").seconds for _ in range(5))
    detail = listed({"ours": short, "NumPy": numpy})
    yield Finding("a process with a short solve ÷ one that imports NumPy", detail, short / numpy)

    with tempfile.TemporaryDirectory() as folder:
        cold = python("-c", LONG, NUMBA_CACHE_DIR=folder).seconds
        warm = python("-c", LONG, NUMBA_CACHE_DIR=folder).seconds
        detail = f"the process takes {duration(cold)}, and then {duration(warm)}"
        yield Finding("compiling for a long problem, seconds", detail, cold - warm)

        config = Path(folder, "tiny.yaml")
        config.write_text(SWEEP)
        seconds = command("run", config, "--results", Path(folder, "results")).seconds
        yield Finding("10,000 tiny runs: ms a run, solve included", duration(seconds), seconds / 10)
