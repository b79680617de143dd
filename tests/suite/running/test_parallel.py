"""Processes on this machine, and a real Dask cluster on loopback."""

import json
import os
import shutil
import signal
import socket
from pathlib import Path

import pandas as pd
import pytest

from aatgs_bench.suite.running import cluster

EXAMPLES = Path(__file__).parents[3] / "examples"


def residuals(folder):
    return pd.read_parquet(f"{folder}/history.parquet").drop(columns="seconds")


def test_histories_are_bit_identical_whatever_the_number_of_jobs(bench):
    for jobs in (1, 3):
        bench("run", "h_equation", "--jobs", jobs, "--results", jobs)
    assert residuals("1/h_equation").equals(residuals("3/h_equation"))


@pytest.fixture
def scheduler(tmp_path, start, wait_for):
    """The address of a scheduler with two workers, each in a folder of its own."""
    contact, log = tmp_path / "scheduler.json", (tmp_path / "dask.log").open("w")
    loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    start("distributed.cli.dask_scheduler", *loopback, "--port", 0, "--scheduler-file", contact, stdout=log)
    address = json.loads(wait_for(lambda: contact.exists() and contact.read_text()))["address"]
    for name in ("first", "second"):
        (folder := tmp_path / name).mkdir()
        options = "--nthreads", 1, "--no-nanny", "--local-directory", folder
        start("distributed.cli.dask_worker", address, *loopback, *options, cwd=folder, stdout=log)
    yield address
    log.close()


def test_a_sweep_survives_the_loss_of_a_worker(bench, write, three_runs, scheduler, start, wait_for):
    holds = [write(f"{name}/hold", "") for name in ("first", "second")]
    options = "--set", "problem.hold=1", "--set", "sweep.beta=[0.5, 0.7, 1]"
    command = start("aatgs_bench", "run", three_runs, *options, "--scheduler", scheduler)
    victim = wait_for(lambda: "".join(path.read_text() for path in Path().glob("*/built 1")).split())[0]
    Path("mine.py").rename("away.py")  # the workers have only what was sent to them
    os.kill(int(victim), signal.SIGKILL)
    for hold in holds:
        hold.unlink()
    assert "9 computed" in command.communicate(timeout=120)[0]
    assert command.returncode == 0
    assert not list(Path().glob("built *"))

    Path("away.py").rename("mine.py")
    bench("run", three_runs, *options, "--results", "local")
    assert residuals("results/my").equals(residuals("local/my"))


def test_the_examples_give_the_same_histories_on_a_cluster(bench, scheduler):
    configs = sorted(Path(shutil.copytree(EXAMPLES, "examples")).glob("*.yaml"))
    bench("run", *configs, "--scheduler", scheduler)
    bench("run", *configs, "--results", "local")
    for config in configs:
        assert residuals(f"results/{config.stem}").equals(residuals(f"local/{config.stem}"))


def test_a_scheduler_that_does_not_answer_is_named(bench, three_runs, monkeypatch):
    monkeypatch.setattr(cluster, "TIMEOUT", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "no Dask scheduler answers" in bench("run", three_runs, "--scheduler", address, code=2)
