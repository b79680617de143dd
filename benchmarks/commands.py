"""Whole processes: start-up, large sweeps and the cavity."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .finding import Finding, duration
from .processes import command, python

SHORT = """
import sys, aatgs_bench
aatgs_bench.solve(lambda x: 1 - x - x**3, [0.0, 0.3, 0.5])
assert "numba" not in sys.modules
"""
LONG = "import numpy, aatgs_bench; aatgs_bench.solve_fixed_point(numpy.cos, numpy.linspace(0, 1, 40_000))"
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
problem: %s
methods: [aatgs]
sweep: {problem.lambda: %s, beta: %s}
"""
OURS, USERS = "{name: bratu, n: 3}", "{name: python, factory: mine.py:make}"
FACTORY = """
from aatgs_bench.problems.bratu import Bratu
def make(**parameters):
    return Bratu(n=3, **parameters).build(0, {})
"""


def measure() -> Iterator[Finding]:
    yield Finding("`--help`, seconds", "", min(command("--help") for _ in range(5)).seconds, at_most=0.3)
    with tempfile.TemporaryDirectory() as cache:
        rounds = [
            [python("-c", code, NUMBA_CACHE_DIR=cache) for code in (SHORT, "import numpy")] for _ in range(9)
        ]
        short, numpy = (min(costs).seconds for costs in zip(*rounds, strict=True))
        cold, warm = (python("-c", LONG, NUMBA_CACHE_DIR=cache).seconds for _ in range(2))
    detail = f"{duration(short)} and {duration(numpy)}"
    yield Finding("a process with a short solve ÷ one that imports NumPy", detail, short / numpy, at_most=4)
    detail = f"the process takes {duration(cold)}, and then {duration(warm)}"
    yield Finding("compiling for a long problem, seconds", detail, cold - warm, at_most=5)

    (run_small, plot_small), (run_large, plot_large) = _sweep(OURS, 1_000), _sweep(OURS, 10_000)
    yield Finding(
        "10,000 tiny runs of a user's problem: ms a run", "", _sweep(USERS, 10_000)[0] / 10, at_most=5
    )
    yield Finding(
        "10,000 tiny runs: ms a run, solve included", duration(run_large), run_large / 10, at_most=5
    )
    for name, small, large in (("run", run_small, run_large), ("plot", plot_small, plot_large)):
        detail = f"{duration(large)} and {duration(small)}"
        yield Finding(f"`{name}`, 10,000 runs ÷ 1,000", detail, large / small, at_most=12)

    step, steps, peak = map(float, subprocess.check_output([sys.executable, "-c", CAVITY]).split())
    yield Finding("the cavity: seconds a Picard step", f"over the {steps:.0f} of AATGS(5)", step, at_most=1)
    yield Finding("the cavity: peak GB", "", peak / 1e9, at_most=1.5)


def _sweep(problem: str, runs: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        config, values = Path(folder, "tiny.yaml"), [k / runs for k in range(runs // 10)]
        config.write_text(TINY_RUNS % (problem, values, [k / 40 for k in range(1, 11)]))
        Path(folder, "mine.py").write_text(FACTORY)
        return command("run", config, "--results", folder).seconds, command(
            "plot", "--results", folder
        ).seconds
