import signal
import subprocess
import sys
import time

import pytest

PROBLEM = """
import os, pathlib, time
import numpy as np
from aatgs_bench import Problem

def make(k=0, hold=None, fault=None):
    "Logs each build. Run number `hold` waits for as long as the file called hold exists."
    with open(f"built {k}", "a") as log:
        print(os.getpid(), file=log)
    while k == hold and pathlib.Path("hold").exists():
        time.sleep(0.02)
    if k == 1 and fault == "die" and not pathlib.Path("mended").exists():
        os._exit(9)
    if k < 2 and fault == "raise" and not pathlib.Path("mended").exists():
        raise RuntimeError(f"fault {k}")
    return Problem(lambda x: np.cos(x + k / 10) - x, np.zeros(3))
"""
CONFIG = """
problem: {name: python, factory: mine.py:make}
sweep: {problem.k: [0, 1, 2]}
methods:
- fixed-point
"""


@pytest.fixture
def three_runs(write):
    """A config with three runs of a user's problem that logs its builds."""
    write("mine.py", PROBLEM)
    return write("my.yaml", CONFIG)


@pytest.fixture
def start():
    """Starts a Python module in a process group of its own, which does not outlive the test."""
    processes = []

    def start(module, *arguments, **options):
        command = [sys.executable, "-m", module, *map(str, arguments)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True} | options
        # A shell's background job ignores Ctrl-C, and a child would inherit that. It inherits no handler.
        # The same holds for SIGHUP under nohup.
        before = {
            sign: signal.signal(sign, signal.default_int_handler) for sign in (signal.SIGINT, signal.SIGHUP)
        }
        processes.append(subprocess.Popen(command, start_new_session=True, **options))
        for sign, handler in before.items():
            signal.signal(sign, handler)
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def wait_for():
    def wait_for(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return value

    return wait_for
