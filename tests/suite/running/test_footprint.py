"""A stored run is used again only while all that it imported and opened is the same."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pandas as pd
import pytest

from aatgs_bench.suite import footprint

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


@pytest.mark.parametrize(
    ("file", "content", "given", "reading"),
    [
        ("DATA", "{}", "DATA", "open(given).read()"),
        ("a.txt", "{}", "[a.txt]", "np.loadtxt(given[0])"),
        ("a.txt", "{}", "{mesh: a.txt}", "np.loadtxt(given['mesh'])"),
        ("fixed.txt", "{}", 0, "(pathlib.Path(__file__).parent / 'fixed.txt').read_text()"),
        ("plugin.py", "X = {}", "plugin", "importlib.import_module(given).X"),
        ("bare/helper.py", "X = {}", 0, "importlib.import_module('bare.helper').X"),
    ],
)
def test_an_edit_that_keeps_the_size_and_the_time_is_seen(bench, write, file, content, given, reading):
    write("mine.py", SOURCE.format(reading))
    config = write("my.yaml", CONFIG.format(given))
    for number in (1, 2):
        os.utime(write(file, content.format(number)), (1e9, 1e9))
        output = bench("run", config)
        assert value() == [number]
    assert f"computing 1 run again, as {file} has changed" in output
    assert "0 computed" in bench("run", config)


@pytest.mark.parametrize(
    "reading",
    ["len(list(pathlib.Path('parts').glob('*.py')))", "1 + bool(importlib.util.find_spec('parts.b'))"],
)
def test_a_file_that_appears_is_seen(bench, write, reading):
    write("mine.py", SOURCE.format(reading))
    for number, name in enumerate("ab", 1):
        write(f"parts/{name}.py", "")
        bench("run", write("my.yaml", CONFIG.format(0)))
        assert value() == [number]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_compiled_extension_is_seen(bench, write):
    source = """
        #include <Python.h>
        static PyModuleDef fast = {PyModuleDef_HEAD_INIT, "fast"};
        PyMODINIT_FUNC PyInit_fast(void) {
            PyObject *module = PyModule_Create(&fast);
            PyModule_AddIntConstant(module, "X", NUMBER);
            return module;
        }
    """
    write("mine.py", SOURCE.format("__import__('fast').X"))
    for number in (1, 2):
        options = f"-DNUMBER={number}", f"-I{sysconfig.get_path('include')}", "-shared", "-fPIC"
        subprocess.run(["cc", *options, write("fast.c", source), "-o", "fast.so"], check=True)
        bench("run", write("my.yaml", CONFIG.format(0)))
        assert value() == [number]


def test_each_config_gets_the_helper_in_its_own_folder(bench, write):
    for number, name in enumerate("ab", 1):
        write(f"{name}/common.py", f"X = {number}")
        write(f"{name}/mine.py", "import common" + SOURCE.format("common.X"))
        write(f"{name}/{name}.yaml", CONFIG.format(0))
    bench("run", "a/a.yaml", "b/b.yaml")
    assert (value("a"), value("b")) == ([1], [2])


def test_a_problem_and_a_method_each_get_their_own_helper(bench, write):
    method = """
        class Damped:
            def reset(self): pass
            def step(self, x, f):
                import common
                return x + common.X * f
    """
    write("method/common.py", "X = 0.5")
    write("method/damped.py", method)
    write("common.py", "X = 8")
    write("mine.py", "import common" + SOURCE.format("common.X"))
    text = CONFIG.format(0).replace("fixed-point", "{method: python, factory: method/damped.py:Damped}")
    bench("run", write("my.yaml", text))
    assert pd.read_parquet("results/my/history.parquet").residual_norm[:3].tolist() == [8, 4, 2]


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
    assert "3 computed" in bench(*arguments)


def test_another_version_of_a_package_that_was_used_is_seen(bench, three_runs, monkeypatch):
    bench("run", three_runs)
    monkeypatch.setitem(footprint.installed().versions, "pytest", "0.1")
    assert "0 computed" in bench("run", three_runs)
    monkeypatch.setitem(footprint.installed().versions, "numpy", "0.1")
    assert "computing 3 runs again, as numpy was" in bench("run", three_runs)


def test_data_files_of_one_name_stay_apart_in_the_tables(bench, write):
    for name in "ab":
        write(f"{name}/data.csv", f"1,0\n2,1\n{ord(name)},1\n")
    text = "problem: logistic\nmethods: [auto, aa]\nsweep: {problem.data: [a/data.csv, b/data.csv]}"
    output = bench("run", write("my.yaml", text))
    assert output.count("Read data.csv") == 2
    bench("plot")
    assert len(pd.read_csv("results/my/overview.csv").experiment.unique()) == 2


def test_a_tilde_in_results_is_the_home_folder(bench, three_runs, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    bench("run", three_runs, "--results=~/out")
    assert Path("home/out/my/summary.parquet").exists()


def test_a_method_that_depends_on_what_no_record_shows_is_never_stale(bench, write):
    write("loop.py", "import os\ndef plain(f, x):\n    return x + (1 + os.path.exists('flag')) * f(x)")
    config = write("my.yaml", "problem: {name: bratu, n: 2}\nmethods: [loop.py:plain]")
    bench("run", config)
    write("flag", "")
    assert "never reused" in bench("run", config)
    assert "1 cannot tell" in bench("diff", "results/.previous", "results", code=1)


def test_an_edit_to_any_of_our_folders_is_seen_unless_it_only_presents_results(tmp_path, monkeypatch):
    copy = shutil.copytree(footprint.PACKAGE, tmp_path / "ours", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(footprint, "PACKAGE", copy)
    digest, unseen = footprint.own_digest.__wrapped__, set()
    (copy / "new").mkdir()
    (copy / "new" / "__init__.py").touch()
    for path in {path.parent: path for path in copy.rglob("*.py")}.values():
        before = digest()
        path.write_bytes(path.read_bytes() + b"# edited\n")
        if digest() == before:
            unseen.add(path.parent.name)
    assert unseen == {"report", "paper"}
