"""Whole processes: start-up, large sweeps and the cavity."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from .finding import Finding, duration

FIRST_CALL = """
import time
start = time.perf_counter()
import aatgs_bench
aatgs_bench.solve(lambda x: 1 - x - x**3, [0.0, 0.3, 0.5])
print(time.perf_counter() - start)
"""
CAVITY = """
import resource, sys, time
from aatgs_bench import solve
from aatgs_bench.problems.navier_stokes import NavierStokes
cavity = NavierStokes().build(0, {})
start = time.perf_counter()
result = solve(cavity.residual, cavity.x0, "AATGS[5,-]", rtol=0, atol=1e-8)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print((time.perf_counter() - start) / result.nfev, result.nfev, peak)
"""
TINY_RUNS = """
problem: {name: bratu, n: 3}
methods: [aatgs]
sweep: {problem.lambda: %s, beta: %s}
"""


def measure() -> Iterator[Finding]:
    numpy = min(_python("-c", "import numpy") for _ in range(5))
    beside = f"importing NumPy takes {duration(numpy)}"
    yield Finding("`--help`, seconds", beside, min(_command("--help") for _ in range(5)), at_most=0.3)
    first_call = min(float(subprocess.check_output([sys.executable, "-c", FIRST_CALL])) for _ in range(5))
    yield Finding("import and first solve in a new process, seconds", beside, first_call, at_most=1)

    (run_small, plot_small), (run_large, plot_large) = _sweep(1_000), _sweep(10_000)
    yield Finding(
        "10,000 tiny runs: ms a run, solve included", duration(run_large), run_large / 10, at_most=5
    )
    for name, small, large in (("run", run_small, run_large), ("plot", plot_small, plot_large)):
        detail = f"{duration(large)} and {duration(small)}"
        yield Finding(f"`{name}`, 10,000 runs ÷ 1,000", detail, large / small, at_most=12)

    step, steps, peak = map(float, subprocess.check_output([sys.executable, "-c", CAVITY]).split())
    yield Finding("the cavity: seconds a Picard step", f"over the {steps:.0f} of AATGS(5)", step, at_most=1)
    yield Finding("the cavity: peak GB", "", peak / 1e9, at_most=1.5)


def _sweep(runs: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "tiny.yaml")
        config.write_text(TINY_RUNS % ([k / runs for k in range(runs // 10)], [k / 40 for k in range(1, 11)]))
        return _command("run", str(config), "--results", folder), _command("plot", "--results", folder)


def _command(*arguments: str) -> float:
    return _python("-m", "aatgs_bench", *arguments)


def _python(*arguments: str) -> float:
    start = perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    return perf_counter() - start
