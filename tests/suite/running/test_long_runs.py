"""Timeouts, Ctrl-C and progress."""

import os
import signal
from pathlib import Path

import pandas as pd
import psutil
import pytest

from aatgs_bench.suite.running import progress

SOURCE = """
import itertools, pathlib, subprocess, sys
import numpy as np
from aatgs_bench import Problem

def make(fault=None):
    calls = itertools.count()
    def f(x):
        print("half a line", end="")
        if next(calls) == 4 and fault == "raise":
            raise KeyError("mine")
        if fault == "hang" and x[0] > 0.9:
            program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
            pathlib.Path("pid").write_text(str(program.pid))
            program.wait()
        return (1 - x) / 2
    return Problem(f, np.zeros(2))
"""
CONFIG = """
problem: {name: python, factory: mine.py:make}
methods: [fixed-point]
sweep: {problem.fault: [no, %s]}
"""


@pytest.fixture
def config(write):
    write("mine.py", SOURCE)
    return lambda fault, more="": write("my.yaml", CONFIG % fault + more)


def has_ended():
    try:
        return psutil.Process(int(Path("pid").read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def summary():
    return pd.read_parquet("results/my/summary.parquet")[["status", "evaluations"]].to_numpy().tolist()


def test_a_timeout_ends_f_and_its_programs_and_keeps_the_history(bench, config, wait_for, monkeypatch):
    monkeypatch.setattr(progress, "MIN_PAUSE", 0.3)
    output = bench("run", config("hang", "stop: {timeout: 4}"))
    assert summary() == [["converged", 28], ["timeout", 4]]
    assert "fixed-point: iteration 3, residual 8.84e-02" in output
    wait_for(has_ended)
    bench("plot")
    assert "1 to compute" in bench("run", config("hang", "stop: {timeout: 9}"), "--dry-run", "--resume")


def test_a_run_that_raises_keeps_its_history(bench, config):
    bench("run", config("raise"), code=1)
    assert summary()[1] == ["error", 4]


def test_after_ctrl_c_the_programs_are_gone_and_the_rest_can_be_plotted(bench, config, start, wait_for):
    command = start("aatgs_bench", "run", config("hang"))
    wait_for(lambda: Path("pid").exists() and Path("pid").read_text())
    os.killpg(command.pid, signal.SIGINT)
    assert "1 of 2 runs are in results/my" in command.communicate(timeout=60)[0]
    wait_for(has_ended)
    assert "incomplete: 1 run did not finish" in bench("plot")


@pytest.mark.parametrize("sign", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_worker_inside_a_c_call_ends_with_its_parent(write, start, wait_for, sign):
    source = """
        import ctypes, os, pathlib
        def make():
            pathlib.Path("pid").write_text(str(os.getpid()))
            ctypes.PyDLL(None).sleep(300)  # with the interpreter's lock held
    """
    write("mine.py", source)
    command = start(
        "aatgs_bench",
        "run",
        write("my.yaml", "problem: {name: python, factory: mine.py:make}\nmethods: [aa]"),
    )
    wait_for(lambda: Path("pid").exists() and Path("pid").read_text())
    command.send_signal(sign)
    assert wait_for(has_ended)
