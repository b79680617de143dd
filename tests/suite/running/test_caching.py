"""No run of our own problems and methods is computed twice."""

import os
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from aatgs_bench.suite import footprint


def builds():
    return sum(len(path.read_text().split()) for path in Path().glob("built *"))


def test_only_what_changed_is_computed(bench, write):
    text = "problem: h_equation\nsweep: {problem.n: [3, 4, 5]}\nmethods:\n- fixed-point\n"
    assert "3 computed, 0 cached" in bench("run", write("my.yaml", text))
    first = pd.read_parquet("results/my/history.parquet")
    assert "0 computed, 3 cached" in bench("run", "my.yaml")
    assert first.equals(pd.read_parquet("results/my/history.parquet"))

    write("my.yaml", text + "- {method: fixed-point, beta: 0.5}\n")
    assert "3 computed, 3 cached" in bench("run", "my.yaml")
    write("my.yaml", text.replace("- fixed", "- {method: fixed-point, beta: 5e-1, label: damped}\n- fixed"))
    assert "0 computed, 6 cached" in bench("run", "my.yaml")
    assert pd.read_parquet("results/my/summary.parquet").label[0] == "damped"
    assert "6 computed" in bench("run", "my.yaml", "--force")


def test_an_edited_data_file_or_another_version_of_a_package_is_seen(bench, write, monkeypatch):
    config = write("my.yaml", "problem: {name: linear, matrix: A.csv}\nmethods: [fixed-point]")
    for entry in "12":
        os.utime(write("A.csv", f"0.{entry},0\n0,1\n"), (1e9, 1e9))
        output = bench("run", config)
    assert "computing 1 run again, as A.csv has changed" in output

    versions = {"pytest": "0.1"}
    monkeypatch.setattr(footprint, "installed_version", lambda name: versions.get(name) or version(name))
    assert "0 to compute" in bench("run", config, "--dry-run")
    versions["numpy"] = "0.1"
    assert "computing 1 run again, as numpy was" in bench("run", config, "--dry-run")


def test_getting_the_real_data_replaces_the_stand_ins_runs(real_madelon, no_madelon, bench, monkeypatch):
    arguments = "run", "logistic", "--set", "eta=1e3", "--quick"
    bench(*arguments)
    monkeypatch.setenv("AATGS_BENCH_DATA", str(real_madelon["labels"].parent))
    assert "1 computed" in bench(*arguments)
    assert pd.read_parquet("results/quick/logistic/summary.parquet").dataset.tolist() == ["madelon"]


def test_errors_are_reported_and_not_cached_and_the_other_runs_go_on(bench, write, three_runs):
    output = bench("run", three_runs, "--set", "problem.fault=raise", code=1)
    assert "RuntimeError: fault 0 (mine.py, line" in output
    assert "RuntimeError: fault 1" in output
    assert pd.read_parquet("results/my/summary.parquet").status.tolist() == ["error", "error", "converged"]
    bench("plot")
    write("mended", "")
    assert "2 computed, 1 cached" in bench("run", three_runs, "--set", "problem.fault=raise", "--resume")


def test_a_dry_run_builds_and_writes_nothing(bench, three_runs):
    assert "3 runs, 3 to compute" in bench("run", three_runs, "--dry-run")
    assert (builds(), Path("results").exists()) == (0, False)


def test_git_ignores_the_cache_in_any_repository(bench, three_runs):
    bench("run", three_runs)
    listed = subprocess.check_output(
        "git init -q && git ls-files -o --exclude-standard results", shell=True, text=True
    )
    assert listed.split() == [f"results/my/{part}.parquet" for part in ("fields", "history", "summary")]


def test_quick_results_never_replace_full_ones(bench, write):
    config = write("my.yaml", "problem: {name: bratu, n: 3}\nmethods: [fixed-point]\nquick: {problem.n: 2}")
    for folder in ([], ["--results", "results"]):
        bench("run", config, *folder)
        bench("run", config, "--quick", *folder)
        sizes = [
            pd.read_parquet(f"results/{name}/summary.parquet")["problem.n"][0] for name in ("my", "quick/my")
        ]
        assert sizes == [3, 2]


def test_data_files_of_one_name_stay_apart_in_the_tables(bench, write):
    for name in "ab":
        write(f"{name}/data.csv", f"1,0\n2,1\n{ord(name)},1\n")
    text = "problem: logistic\nmethods: [auto, aa]\nsweep: {problem.data: [a/data.csv, b/data.csv]}"
    output = bench("run", write("my.yaml", text))
    assert output.count("data.csv:") == 2
    assert pd.read_parquet("results/my/summary.parquet").problem_id.nunique() == 2


def test_a_tilde_in_results_is_the_home_folder(bench, three_runs, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    bench("run", three_runs, "--results=~/out")
    assert Path("home/out/my/summary.parquet").exists()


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
