"""A run of the user's code is reused only with --resume, and only if nothing is known to have changed."""

import os
import shutil
import signal
import subprocess
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

from aatgs_bench.cli import running

SOURCE = """
import importlib, pathlib
import numpy as np
from aatgs_bench import Problem

def make(given=None):
    value = float({})
    return Problem(lambda x: value - x, 0.0)
"""
CONFIG = "problem: {{name: python, factory: mine.py:make, given: {}}}\nmethods: [fixed-point]\n"


def value(name="my"):
    return pd.read_parquet(f"results/{name}/history.parquet").query("iteration == 0").residual_norm.tolist()


def test_a_change_that_no_record_shows_is_never_served(bench, write, monkeypatch):
    source = """
        import os
        from aatgs_bench import Problem
        def make():
            return Problem.from_map(lambda x: min(x + 1, float(os.environ["TOP"])), 0.0, summary={"x": float})
    """
    write("mine.py", source)
    config = write("my.yaml", "problem: {name: python, factory: mine.py:make}\nmethods: [fixed-point]")
    for top in (10, 20):
        monkeypatch.setenv("TOP", str(top))
        assert "--resume" not in bench("run", config)  # it is too cheap to be worth a line
        assert pd.read_parquet("results/my/summary.parquet").x.tolist() == [top]

    monkeypatch.setattr(running, "MIN_COSTLY_SECONDS", 1e-9)
    assert "\n  aatgs-bench run my.yaml --resume\n" in bench("run", config)
    assert "0 computed, 1 cached" in bench("run", config, "--resume")
    assert "--resume alone" in bench("run", config, "--resume", "--force", code=2)


@pytest.mark.parametrize(
    ("file", "content", "given", "reading", "reason"),
    [
        ("a.txt", "{}", "a.txt", "open(given).read()", "a.txt has changed"),
        ("plugin.py", "X = {}", "plugin", "importlib.import_module(given).X", "plugin.py has changed"),
        ("bare/part.py", "X = {}", 0, "importlib.import_module('bare.part').X", "bare/part.py has changed"),
        ("fixed.txt", "{}", 0, "open('fixed.txt').read()", "the problem has changed"),
    ],
)
def test_resume_sees_an_edit_that_keeps_the_size_and_the_time(
    bench, write, file, content, given, reading, reason
):
    write("mine.py", SOURCE.format(reading))
    config = write("my.yaml", CONFIG.format(given))
    for number in (1, 2):
        os.utime(write(file, content.format(number)), (1e9, 1e9))
        output = bench("run", config, "--resume")
        assert value() == [number]
    assert f"computing 1 run again, as {reason}" in output


@pytest.mark.parametrize("flags", [[], ["--force"]])
def test_resume_mixes_in_no_run_from_before_the_interrupted_command(
    bench, write, three_runs, start, wait_for, monkeypatch, flags
):
    write("loop.py", "import os\ndef plain(f, x):\n    while True: x = x + float(os.environ['DAMP']) * f(x)")
    arguments = ["run", "my.yaml", "--set", "problem.hold=2", "--set", "methods=loop.py:plain"]
    monkeypatch.setenv("DAMP", "1")
    bench(*arguments)
    before = pd.read_parquet("results/my/summary.parquet").iterations

    monkeypatch.setenv("DAMP", "0.5")
    Path("built 2").unlink()
    hold = write("hold", "")
    command = start("aatgs_bench", *arguments, *flags)
    wait_for(lambda: Path("built 2").exists() and len(list(Path("results/.cache").glob("*.run"))) == 2)
    command.send_signal(signal.SIGTERM)
    output = command.communicate()[0]
    assert command.returncode == 128 + signal.SIGTERM
    assert "2 of 3 runs are in results/my" in output
    hold.unlink()
    program, *suggested = output.splitlines()[-1].split()
    assert [program, *suggested] == ["aatgs-bench", *arguments, "--resume"]
    assert "1 computed, 2 cached" in bench(*suggested)
    assert (pd.read_parquet("results/my/summary.parquet").iterations < before).all()


def test_an_edit_in_the_middle_of_a_sweep_mixes_no_versions(bench, write, three_runs, start, wait_for):
    original, hold = Path("mine.py").read_text(), write("hold", "")
    arguments = "run", three_runs, "--set", "problem.hold=1"
    command = start("aatgs_bench", *arguments)
    wait_for(Path("built 1").exists)
    write("mine.py", original.replace("np.zeros(3)", "np.ones(3)"))
    hold.unlink()
    assert "mine.py changed after" in command.communicate(timeout=120)[0]
    edited = value()
    bench(*arguments, "--results", "results/fresh")
    assert edited == value("fresh/my")
    write("mine.py", original)
    assert "3 computed" in bench(*arguments, "--resume")


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(
    "reading", ["__import__('fast').count()", "np.ctypeslib.load_library('fast', '.').next()"]
)
def test_the_state_of_compiled_code_does_not_reach_the_next_run(bench, write, reading):
    source = """
        #include <Python.h>
        int next(void) { static int calls; return ++calls; }
        static PyObject *count(PyObject *self, PyObject *none) { return PyLong_FromLong(next()); }
        static PyMethodDef methods[] = {{"count", count, METH_NOARGS}, {NULL}};
        static PyModuleDef fast = {PyModuleDef_HEAD_INIT, "fast", NULL, -1, methods};
        PyMODINIT_FUNC PyInit_fast(void) { return PyModule_Create(&fast); }
    """
    options = f"-I{sysconfig.get_path('include')}", "-shared", "-fPIC"
    subprocess.run(["cc", *options, write("fast.c", source), "-o", "fast.so"], check=True)
    write("mine.py", SOURCE.format(reading))
    bench("run", write("my.yaml", CONFIG.format(0) + "sweep: {beta: [1, 0.5]}"))
    assert value() == [1, 1]


def test_a_compiled_package_outside_site_packages_is_not_the_users(bench, write, monkeypatch):
    """As when a cluster provides SciPy through a .pth file. The worker is not restarted after each run."""
    extension = Path(pytest.importorskip("psutil._psutil_linux").__file__)
    write("elsewhere/provided-1.0.dist-info/METADATA", "Name: provided\nVersion: 1.0")
    write(f"elsewhere/provided/{extension.name}", extension.read_bytes())
    write("elsewhere/provided/__init__.py", "from . import _psutil_linux")
    monkeypatch.syspath_prepend(Path("elsewhere").resolve())
    write("mine.py", "import os, provided" + SOURCE.format("os.getpid()"))
    bench("run", write("my.yaml", CONFIG.format(0) + "sweep: {beta: [1, 0.5]}"))
    assert len(set(value())) == 1


def test_each_config_gets_the_helper_in_its_own_folder(bench, write):
    for number, name in enumerate("ab", 1):
        write(f"{name}/common.py", f"X = {number}")
        write(f"{name}/mine.py", "import common" + SOURCE.format("common.X"))
        write(f"{name}/{name}.yaml", CONFIG.format(0))
    bench("run", "a/a.yaml", "b/b.yaml")
    assert (value("a"), value("b")) == ([1], [2])


def test_a_problem_and_a_method_each_get_their_own_helper_or_an_error(bench, write):
    write("method/common.py", "X = 0.5")
    write("common.py", "X = 8")
    write("mine.py", "import common" + SOURCE.format("common.X"))
    config = write("my.yaml", CONFIG.format(0).replace("fixed-point", "method/loop.py:damped"))
    write("method/loop.py", "import common\ndef damped(f, x):\n    while True: x = x + common.X * f(x)")
    bench("run", config)
    assert pd.read_parquet("results/my/history.parquet").residual_norm[:3].tolist() == [8, 4, 2]
    write("method/loop.py", "def damped(f, x):\n    import common")
    assert 'both have a module "common". Import it at the top' in bench("run", config, code=1)
