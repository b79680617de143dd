"""A real Dask cluster on loopback."""

import json
import os
import shutil
import signal
import socket
from pathlib import Path

import pandas as pd
import psutil
import pytest

from aatgs_bench.suite.running.backends import cluster as client
from aatgs_bench.suite.running.backends import remote

EXAMPLES = Path(__file__).parents[4] / "examples"
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def residuals(folder):
    return pd.read_parquet(f"{folder}/history.parquet").drop(columns="seconds")


class Cluster:
    """A scheduler, and workers that each have a folder of their own."""

    def __init__(self, folder, start, wait_for, log):
        self._folder, self._start, self._log = folder, start, log
        contact = folder / "scheduler.json"
        start(
            "distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", contact, stdout=log
        )
        self.address = json.loads(wait_for(lambda: contact.exists() and contact.read_text()))["address"]

    def add_worker(self, name, *options):
        (folder := self._folder / name).mkdir(exist_ok=True)
        options = "--nthreads", 1, "--no-nanny", "--local-directory", folder, *options
        return self._start(
            "distributed.cli.dask_worker", self.address, *LOOPBACK, *options, cwd=folder, stdout=self._log
        )


@pytest.fixture
def cluster(tmp_path, start, wait_for):
    with (tmp_path / "dask.log").open("w") as log:
        yield Cluster(tmp_path, start, wait_for, log)


def test_a_sweep_survives_the_loss_of_a_worker(bench, write, three_runs, cluster, start, wait_for):
    holds = [write(f"{name}/hold", "") for name in ("first", "second")]
    workers = {name: cluster.add_worker(name) for name in ("first", "second")}
    options = "--set", "problem.hold=1", "--set", "sweep.beta=[0.5, 0.7, 1]"
    command = start("aatgs_bench", "run", three_runs, *options, "--scheduler", cluster.address)
    workers[wait_for(lambda: list(Path().glob("*/built 1")))[0].parent.name].kill()
    Path("mine.py").rename("away.py")  # the workers have only what was sent to them
    for hold in holds:
        hold.unlink()
    assert "9 computed" in command.communicate(timeout=120)[0]
    assert command.returncode == 0
    assert sum(len(path.read_text().split()) for path in Path().glob("built *")) == 3  # for fingerprints

    Path("away.py").rename("mine.py")
    bench("run", three_runs, *options, "--results", "local")
    assert residuals("results/my").equals(residuals("local/my"))


def test_the_examples_give_the_same_histories_on_a_cluster(bench, cluster):
    cluster.add_worker("first")
    configs = sorted(Path(shutil.copytree(EXAMPLES, "examples")).glob("*.yaml"))
    bench("run", *configs, "--scheduler", cluster.address)
    bench("run", *configs, "--results", "local")
    for config in configs:
        assert residuals(f"results/{config.stem}").equals(residuals(f"local/{config.stem}"))


def test_a_run_that_kills_its_process_takes_no_other_with_it(bench, three_runs, cluster):
    cluster.add_worker("first")
    bench("run", three_runs, "--set", "problem.fault=die", "--scheduler", cluster.address, code=1)
    assert pd.read_parquet("results/my/summary.parquet").status.tolist() == [
        "converged",
        "error",
        "converged",
    ]


def test_a_worker_never_keeps_an_old_helper_or_data_file(bench, write, cluster):
    cluster.add_worker("first")
    source = """
        from pathlib import Path
        from aatgs_bench import Problem
        import numpy
        from helpers.constants import SCALE
        def make():
            value = SCALE * float(Path("value").read_text()) + numpy.loadtxt(Path(__file__).with_name("zero"))
            return Problem(lambda x: value - x, 0.0)
    """
    write("mine.py", source)
    config = write("my.yaml", "problem: {name: python, factory: mine.py:make}\nmethods: [fixed-point]")
    write("zero", "0")
    for scale, value, computed in [(1, 1, 1), (2, 1, 1), (2, 3, 1), (2, 3, 0)]:
        write("helpers/constants.py", f"SCALE = {scale}")
        write("value", str(value))
        assert f"{computed} computed" in bench("run", config, "--scheduler", cluster.address, "--resume")
        assert residuals("results/my").residual_norm[0] == scale * value


def test_a_wait_for_workers_is_told_and_can_be_interrupted(write, three_runs, cluster, start, wait_for):
    write("first/hold", "")
    worker = cluster.add_worker("first")
    arguments = "run", three_runs, "--set", "problem.hold=2", "--scheduler", cluster.address
    command = start("aatgs_bench", *arguments)
    wait_for(lambda: Path("first/built 2").exists())
    finished = wait_for(lambda: list(Path("results/.cache").glob("*.run")))
    worker.kill()
    assert any("The cluster has no workers" in line for line in command.stdout)
    os.killpg(command.pid, signal.SIGINT)
    assert "Traceback" not in command.communicate(timeout=60)[0]
    assert command.returncode == 130
    assert all(path.exists() for path in finished)

    command = start("aatgs_bench", *arguments, "--resume")
    assert any("The cluster has no workers" in line for line in command.stdout)
    cluster.add_worker("second")
    assert "0 cached" not in command.communicate(timeout=120)[0]
    assert command.returncode == 0


def test_other_versions_on_a_worker_are_named(bench, three_runs, cluster, monkeypatch):
    cluster.add_worker("first")
    older = remote.versions() | {"numpy": "1.0"}
    monkeypatch.setattr(remote, "versions", lambda: older)
    assert "and this machine 1.0" in bench("run", three_runs, "--scheduler", cluster.address, code=2)


@pytest.mark.parametrize(
    ("protocol", "message"), [("tcp", "no Dask scheduler answers"), ("tls", "needs certificates")]
)
def test_a_scheduler_that_cannot_be_reached_is_named(bench, three_runs, monkeypatch, protocol, message):
    monkeypatch.setattr(client, "TIMEOUT", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"{protocol}://127.0.0.1:{reserved.getsockname()[1]}"
        assert message in bench("run", three_runs, "--scheduler", address, code=2)


def test_a_worker_that_meets_another_problem_is_an_error(bench, write, cluster):
    cluster.add_worker("first")
    source = """
        from pathlib import Path
        from aatgs_bench import Problem
        def make():
            value = 1 + Path(__file__).with_name("flag").exists()
            return Problem(lambda x: value - x, 0.0)
    """
    write("mine.py", source)
    write("flag", "")
    config = write("my.yaml", "problem: {name: python, factory: mine.py:make}\nmethods: [fixed-point]")
    for _ in range(2):
        assert "met a different problem" in bench("run", config, "--scheduler", cluster.address, code=1)


@pytest.mark.parametrize("how", ["timeout", "Ctrl-C"])
def test_a_run_that_never_returns_is_ended_on_the_worker(write, three_runs, cluster, start, wait_for, how):
    write("first/hold", "")
    cluster.add_worker("first")
    options = ["--set", "problem.hold=0", "--set", f"stop.timeout={5 if how == 'timeout' else 500}"]
    command = start("aatgs_bench", "run", three_runs, *options, "--scheduler", cluster.address)
    process = psutil.Process(
        int(wait_for(lambda: Path("first/built 0").exists() and Path("first/built 0").read_text()))
    )
    if how == "Ctrl-C":
        os.killpg(command.pid, signal.SIGINT)
    assert ("timeout" if how == "timeout" else "Interrupted") in command.communicate(timeout=120)[0]
    wait_for(lambda: not process.is_running())
