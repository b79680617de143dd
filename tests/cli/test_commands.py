"""The product as a newcomer meets it."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from aatgs_bench.paper import SECTIONS
from aatgs_bench.problems.registry import PROBLEMS
from aatgs_bench.suite.config.planning import shipped_configs

ROOT = Path(__file__).parents[2]


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


@pytest.mark.parametrize("name", sorted(shipped_configs().keys() - {section.config for section in SECTIONS}))
def test_every_config_runs_and_plots_in_its_quick_form(bench, name):
    """Those of the results page are run and drawn by the tests of its figures."""
    bench("run", name, "--quick")
    summary = pd.read_parquet(f"results/quick/{name}/summary.parquet")
    history = pd.read_parquet(f"results/quick/{name}/history.parquet")
    assert history.groupby("run_id").size().tolist() == summary.evaluations.tolist()
    assert summary.status.isin(["converged", "max_iterations"]).mean() > 0.9
    assert "convergence.png" in bench("plot", name)
    assert Path(f"results/quick/{name}/convergence.pdf").read_bytes().startswith(b"%PDF")


def test_list_names_all_that_a_config_can_use(bench):
    words = bench("list").split()
    assert set(words) >= {
        *PROBLEMS,
        *shipped_configs(),
        "AATGS",
        "AA",
        "auto",
        "fixed-point",
        "omega",
        "0.99",
    }


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import aatgs_bench.cli", {"numpy", "numba", "rich", "pydantic"}),
        ("import aatgs_bench.cli.running, aatgs_bench.suite.running.runner", {"scipy", "matplotlib"}),
        ("from aatgs_bench import *; solve(lambda x: 1 - x, 0)", {"pandas", "matplotlib", "pyarrow"}),
    ],
)
def test_imports_load_no_more_than_they_need(code, unwanted):
    assert not unwanted & set(python("-c", f"{code}; import sys; print(*sys.modules)").split())


def test_a_wheel_works_in_an_empty_folder_even_if_nothing_can_be_cached(write, tmp_path):
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", ROOT)
    with zipfile.ZipFile(next(Path("dist").glob("*.whl"))) as wheel:
        assert "aatgs_bench/py.typed" in wheel.namelist()
        wheel.extractall("site")
    # A file in a folder's place stops even root from writing there.
    for package in Path("site").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    blocked = str(write("blocked", "").resolve())
    environment = {"PYTHONPATH": str(tmp_path / "site"), "HOME": blocked, "XDG_CACHE_HOME": blocked}

    assert str(tmp_path) in python("-c", "import aatgs_bench; print(aatgs_bench)", **environment)
    output = python("-m", "aatgs_bench", "run", "bratu", "--quick", "--set", "methods=aatgs", **environment)
    assert "converged" in output
    assert "convergence.png" in python("-m", "aatgs_bench", "plot", **environment)
    assert not list(Path().rglob("*.nbi"))


def test_a_page_that_several_configs_outdate_is_mentioned_once(bench, write, no_workers):
    for name in "one", "two":
        write(f"{name}.yaml", "problem: {name: bratu, n: 3}\nmethods: [aa]")
    bench("run", "one.yaml", "two.yaml")
    write("results/report.html", "aatgs-bench: one, two")
    output = bench("run", "one.yaml", "two.yaml", "--set", "problem.n=4")
    assert output.count("report.html is now out of date") == 1
    assert output.count("The earlier results") == 2
