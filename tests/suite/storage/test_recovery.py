"""Nothing is lost."""

import errno
import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

from aatgs_bench.suite.storage import store

FOLDER = Path("results/my")


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_resume_finishes_after_an_interruption(bench, write, three_runs, start, wait_for, how):
    arguments, hold = ("run", three_runs, "--set", "problem.hold=2"), write("hold", "")
    command = start("aatgs_bench", *arguments)
    worker = psutil.Process(int(wait_for(lambda: Path("built 2").exists() and Path("built 2").read_text())))
    wait_for(lambda: len(list(Path("results/.cache").glob("*.run"))) == 2)
    if how == "Ctrl-C":
        os.killpg(command.pid, signal.SIGINT)
        assert command.communicate()[0].strip().startswith("Interrupted")
    else:
        command.kill()
    wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    hold.unlink()
    output = bench(*arguments, "--resume")
    assert "1 computed, 2 cached" in output
    assert "The earlier" not in output


def test_results_that_cannot_be_kept_are_not_replaced(bench, three_runs, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    bench("run", three_runs)
    monkeypatch.setattr("shutil.copy2", full)
    assert "No space left" in bench("run", three_runs, "--set", "beta=0.5", code=1)
    assert store.read(FOLDER).summary["beta"].to_pylist() == [1] * 3
    assert not list(Path("results/.previous").glob("my*"))


def test_a_worker_that_dies_costs_only_its_own_run(bench, write, three_runs):
    arguments = "run", three_runs, "--set", "problem.fault=die", "--jobs", 2
    assert "the worker process died" in bench(*arguments, code=1)
    write("mended", "")
    assert "1 computed, 2 cached" in bench(*arguments, "--resume")


@pytest.mark.parametrize("writer", ["pathlib.Path.write_bytes", "os.fsync"], ids=["cache", "tables"])
def test_a_full_disk_leaves_earlier_results_whole(bench, three_runs, monkeypatch, writer):
    def full(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    bench("run", three_runs)
    with monkeypatch.context() as patch:
        patch.setattr(writer, full)
        assert "No space left" in bench("run", three_runs, "--set", "beta=0.5", code=1)
    assert store.read(FOLDER).summary["beta"].to_pylist() == [1] * 3
    assert not list(Path().rglob("*.partial"))
    bench("run", three_runs, "--set", "beta=0.5")
    assert store.read(FOLDER).summary["beta"].to_pylist() == [0.5] * 3


def test_a_writer_killed_between_two_renames_has_left_whole_results(bench, three_runs):
    bench("run", three_runs)
    old = (FOLDER / "summary.parquet").read_bytes()
    bench("run", three_runs, "--set", "beta=0.5")
    (FOLDER / "summary.parquet").rename(FOLDER / ".summary.partial")
    (FOLDER / "summary.parquet").write_bytes(old)
    assert store.read(FOLDER).summary["beta"].to_pylist() == [0.5] * 3


def test_commands_that_share_a_folder_corrupt_nothing(three_runs, start):
    commands = [start("aatgs_bench", "run", three_runs, "--set", f"beta={beta}") for beta in (1, 0.5, 0.5)]
    for command in commands:
        assert "Warning" not in command.communicate()[0]
        assert command.returncode == 0
    tables = store.read(FOLDER)
    assert tables.history.num_rows == sum(tables.summary["evaluations"].to_pylist())


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:200] + b"0" * 50 + b[250:]])
def test_damaged_files_are_named_and_restored(bench, three_runs, damage):
    bench("run", three_runs)
    expected = pd.read_parquet(FOLDER / "history.parquet").residual_norm
    paths = next(Path("results/.cache").glob("*.run")), FOLDER / "history.parquet"
    for path in paths:
        path.write_bytes(damage(path.read_bytes()))
    assert f"{paths[1]} is damaged" in bench("plot", code=2)
    output = bench("run", three_runs, "--resume")
    assert all(text in output for text in (f"{paths[0]} is damaged", f"{paths[1]} is damaged", "1 computed"))
    assert pd.read_parquet(FOLDER / "history.parquet").residual_norm.equals(expected)


def test_results_of_a_newer_format_are_refused_and_left_alone(bench, three_runs, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "FORMAT_VERSION", 99)
        bench("run", three_runs)
    before = (FOLDER / "summary.parquet").read_bytes()
    for command in (["plot"], ["verify"], ["report"], ["run", three_runs, "--force"]):
        assert "format version 99" in bench(*command, code=2)
    assert (FOLDER / "summary.parquet").read_bytes() == before


def test_a_file_is_refused_if_it_would_not_fit_under_ulimit(write):
    write("big.csv.gz", gzip.compress(b"1,2,0\n" * 5_000_000, 1) * 100)
    config = write("my.yaml", "problem: {name: logistic, data: big.csv.gz}\nmethods: [aa]")
    command = f"ulimit -v 3000000; exec {sys.executable} -m aatgs_bench run {config}"
    ended = subprocess.run(["sh", "-c", command], capture_output=True, text=True)
    assert (ended.returncode, "over the limit" in ended.stderr) == (2, True)
