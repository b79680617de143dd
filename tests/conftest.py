import compileall
import os
import textwrap
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner

import aatgs_bench
from aatgs_bench.cli import main
from aatgs_bench.io import madelon

os.environ["AATGS_BENCH_OFFLINE"] = "1"  # no test reaches the network
if "AATGS_BENCH_DATA" in os.environ:  # tests change directory
    os.environ["AATGS_BENCH_DATA"] = str(Path(os.environ["AATGS_BENCH_DATA"]).resolve())
# Hundreds of tests start a worker. Where Python may write no bytecode, each would compile the package anew.
compileall.compile_dir(Path(aatgs_bench.__file__).parent, quiet=2)


def pytest_addoption(parser):
    parser.addoption("--ulp", type=int, help="move x0 by an ulp where a count is pinned, with this seed")


@pytest.fixture(scope="session", autouse=True)
def wide_terminal():
    """A phrase that a test looks for is then never wrapped."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COLUMNS", "1000")
        yield


@pytest.fixture
def rounded(request):
    """For tests that pin a count. With --ulp it moves x0 by an ulp, and a 0 by an ulp of the first step."""

    def rounded(problem):
        if (seed := request.config.getoption("ulp")) is None:
            return problem
        x0 = np.asarray(problem.x0)
        ulps = np.spacing(np.where(x0 == 0, abs(problem.residual(x0)), abs(x0)))
        return replace(problem, x0=x0 + np.random.default_rng(seed).choice([-1, 1], x0.shape) * ulps)

    return rounded


@pytest.fixture
def real_madelon():
    if not (files := madelon.locate()):
        pytest.skip("needs the real Madelon data: set AATGS_BENCH_DATA")
    return files


@pytest.fixture
def public():
    """The folder of the public matrices and the banknote data, which docs/development.md lists."""
    if not (folder := Path(os.environ.get("AATGS_BENCH_DATA", os.devnull), "public")).is_dir():
        pytest.skip("needs the public data files: set AATGS_BENCH_DATA")
    return folder


@pytest.fixture
def no_madelon(monkeypatch, tmp_path):
    """Hides the real data. Returns the folder that now stands for the user's cache."""
    monkeypatch.delenv("AATGS_BENCH_DATA", raising=False)
    monkeypatch.setattr("pooch.os_cache", lambda project: tmp_path / "user-cache")
    return tmp_path / "user-cache" / "madelon"


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in an empty working directory."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(
            content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode()
        )
        return path

    return write


@pytest.fixture
def bench(write):
    """Runs the command in that directory, checks its exit code and returns what it printed."""

    def bench(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert code in (None, result.exit_code), result.output
        return result.output

    return bench


@pytest.fixture
def no_workers(monkeypatch):
    """`run` computes in this process, since a worker takes a second to start."""
    from aatgs_bench.suite.running.backends.here import InProcess

    pool = SimpleNamespace(run=InProcess().run, close=lambda: None)
    monkeypatch.setattr("aatgs_bench.cli.running.Pool", lambda jobs: pool)
    worker = SimpleNamespace(call=lambda function, *arguments: function(*arguments))
    monkeypatch.setattr("aatgs_bench.suite.running.usercode.signatures.Worker", lambda: nullcontext(worker))
