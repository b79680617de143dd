"""Random sequences of commands, edits and interruptions lose no result, and serve no stale one."""

import random
import shlex
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("no_workers")

STEPS = 30
SOURCE = """
import os
import numpy as np
from aatgs_bench import Problem
import helper

def make(given, k):
    if k == int(os.environ["INTERRUPTED_AT"]):
        raise KeyboardInterrupt
    target = {source} + helper.SHIFT + float(np.loadtxt(given)) + k
    return Problem(lambda x: target - x, 0.0)

def damped(f, x):
    while True:
        x = x + float(os.environ["DAMPING"]) * f(x)
"""
CONFIG = """
stop: {rtol: 0, max_iterations: 2}
experiments:
- name: shipped
  problem: {name: linear, matrix: A.csv, rhs: b.csv}
  methods: [{method: fixed-point, beta: 0.25}]
- name: own
  problem: {name: python, factory: mine.py:make, given: given.txt}
  sweep: {problem.k: [0, 1, 2]}
  methods: [mine.py:damped]
"""
#: Each file that the runs depend on, with a place for a number.
FILES = {"mine.py": SOURCE, "helper.py": "SHIFT = {source}", "given.txt": "{source}", "b.csv": "{source}\n0"}


def histories(folder):
    history = pd.read_parquet(folder / "history.parquet")
    return [tuple(norms.round(9)) for _, norms in history.groupby("run_id").residual_norm]


class User:
    """Works on one config, and knows from the formulas what each run must give."""

    def __init__(self, bench, write, monkeypatch, seed):
        self.bench = bench
        self.write = write
        self.monkeypatch = monkeypatch
        self.random = random.Random(seed)
        self.numbers = {}
        self.complete = []  # every complete result so far
        self.current = None
        self.plotted = None  # the result that the tables in its folder show
        self.suggested = None  # the command that goes on after an interruption, and its budget
        write("my.yaml", CONFIG)
        write("A.csv", "1,0\n0,1")
        for name in FILES:
            self.edit(name)
        self.change_environment()

    def edit(self, name=None):
        name = name or self.random.choice(list(FILES))
        self.numbers[name] = self.random.randint(1, 3)
        self.write(name, FILES[name].format(source=self.numbers[name]))

    def change_environment(self):
        self.damping = self.random.choice([0.5, 0.75, 0.875])
        self.monkeypatch.setenv("DAMPING", str(self.damping))
        self.suggested = None  # no record shows this change, so the user must not resume

    def expected(self, budget):
        target = sum(self.numbers[name] for name in ("mine.py", "helper.py", "given.txt"))
        runs = [(self.numbers["b.csv"], 0.25), *((target + k, self.damping) for k in range(3))]
        return [tuple(first * (1 - step) ** j for j in range(budget + 1)) for first, step in runs]

    def command(self):
        flags = self.random.choice([[], [], ["--force"]])
        budget = self.random.choice([2, 2, 3])
        if budget != 2:
            flags += ["--set", f"stop.max_iterations={budget}"]
        return ["run", "my.yaml", *flags], budget

    def run(self, command=None):
        words, budget = command or self.command()
        self.monkeypatch.setenv("INTERRUPTED_AT", "-1")
        self.bench(*words)
        self.current = self.expected(budget)
        self.complete.append(self.current)

    def interrupt(self):
        words, budget = self.command()
        k = self.random.randrange(3)
        self.monkeypatch.setenv("INTERRUPTED_AT", str(k))
        output = self.bench(*words, code=130)
        if "is as it was" not in output:
            self.current = self.expected(budget)[: 1 + k]
        self.suggested = None
        if "To go on" in output:
            self.suggested = shlex.split(output.splitlines()[-1])[1:], budget

    def resume(self):
        self.run(self.suggested)

    def plot(self):
        if self.current and self.plotted != self.current:
            self.bench("plot", "my", "--format", "svg")
            self.plotted = self.current

    def check(self):
        folder = Path("results/my")
        stored = [set(histories(path.parent)) for path in Path("results").rglob("history.parquet")]
        for result in self.complete:
            assert any(set(result) <= runs for runs in stored)
        if self.current:
            assert histories(folder) == self.current
        if not (folder / "overview.csv").exists():
            self.plotted = None
        assert self.plotted in (None, self.current)


@pytest.mark.parametrize("seed", range(3))
def test_every_complete_result_is_kept_and_the_current_one_is_fresh(bench, write, monkeypatch, seed):
    user = User(bench, write, monkeypatch, seed)
    weights = {
        user.run: 4,
        user.interrupt: 4,
        user.resume: 3,
        user.edit: 4,
        user.change_environment: 3,
        user.plot: 1,
    }
    for action in user.random.choices(list(weights), list(weights.values()), k=STEPS):
        action()
        user.check()


def test_the_advice_after_an_interruption_tells_when_it_would_reuse_older_runs(bench, write, monkeypatch):
    User(bench, write, monkeypatch, seed=0).run((["run", "my.yaml"], 2))
    monkeypatch.setenv("INTERRUPTED_AT", "0")
    assert "if nothing that they read has changed" in bench("run", "my.yaml", code=130)
    monkeypatch.setenv("INTERRUPTED_AT", "1")
    assert "To go on" in bench("run", "my.yaml", code=130)
