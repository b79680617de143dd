"""What must not get worse than in release 1.3.0. Each release runs `TRIAL` in turn."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .finding import Finding

RELEASE, ROOT = "01f29f3", Path(__file__).parents[1]
TRIAL = """
import json, timeit, tracemalloc
import numpy as np
from aatgs_bench import AA, AATGS, solve, solve_fixed_point
from aatgs_bench.problems.bratu import Bratu

def step(m):
    method, pairs = AA(m), np.random.default_rng(0).standard_normal((m + 25, 2, 40_000))
    return np.median([timeit.timeit(lambda: method.step(*pair), number=1) for pair in pairs][m + 5 :])

def peak(method):
    x0, rates = np.ones(500_000), -np.linspace(0.01, 1, 500_000)
    solve(lambda x: rates * x, x0, method, max_iterations=25)  # loads the kernels
    tracemalloc.start()
    solve(lambda x: rates * x, x0, method, max_iterations=25)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return round(most / x0.nbytes)

def evaluation(n, number, *method):
    slopes, b = np.linspace(0.3, 0.95, n), np.cos(np.arange(n))
    run = lambda: solve_fixed_point(lambda x: slopes * np.tanh(x) + b, np.zeros(n), *method).nfev
    return min(timeit.repeat(run, number=1, repeat=number)) / run()

each = [evaluation(24, 300), evaluation(324, 200)]
each += [evaluation(24, 300, AATGS(3)), evaluation(40_000, 9, AATGS(3))]
bratu = Bratu().build(0, {})
auto = min(timeit.repeat(lambda: solve(bratu.residual, bratu.x0), number=1, repeat=5))
print(json.dumps([*each, auto, step(20), step(100), peak(AATGS(3)), peak(AA(20)), peak(None)]))
"""
NOISE = 1.05  # of a time that is measured in two processes
LIMITS = {
    "an evaluation with `Auto`, n = 24, seconds": NOISE,
    "an evaluation with `Auto`, n = 324, seconds": NOISE,
    "an evaluation with AATGS(3), n = 24, seconds": NOISE,
    "an evaluation with AATGS(3), n = 40,000, seconds": NOISE,
    "`Auto` on symmetric Bratu, seconds": NOISE,
    "a step of AA(20), seconds": NOISE,
    "a step of AA(100), seconds": NOISE,
    "peak vectors of AATGS(3)": 1,
    "peak vectors of AA(20)": 1,
    "peak vectors of `Auto`": 1,
}


def measure() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as old:
        archive = Path(old, "release.tar")
        if subprocess.run(["git", "archive", "-o", archive, RELEASE, "aatgs_bench"], cwd=ROOT).returncode:
            print("Release 1.3.0 is left out: it is not in this clone's history.")
            return
        shutil.unpack_archive(archive, old)
        rounds = [(_trial(ROOT), _trial(Path(old))) for _ in range(3)]
    for k, (what, limit) in enumerate(LIMITS.items()):
        now, then = (min(figures[k] for figures in trials) for trials in zip(*rounds, strict=True))
        yield Finding(f"{what}: ÷ release 1.3.0", f"{now:.3g} and {then:.3g}", now / then, at_most=limit)


def _trial(folder: Path) -> list[float]:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    return json.loads(subprocess.check_output([sys.executable, "-c", TRIAL], cwd=folder, env=environment))
