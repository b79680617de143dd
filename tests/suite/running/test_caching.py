"""Nothing is computed twice."""

import subprocess
from pathlib import Path

import pandas as pd


def builds():
    return sum(len(path.read_text().split()) for path in Path().glob("built *"))


def test_only_what_changed_is_computed(bench, write, three_runs):
    assert "3 computed, 0 cached" in bench("run", three_runs)
    first = pd.read_parquet("results/my/history.parquet")
    assert "0 computed, 3 cached" in bench("run", three_runs)
    assert first.equals(pd.read_parquet("results/my/history.parquet"))
    assert builds() == 3 + 3  # to run each, and to check its fingerprint

    text = three_runs.read_text()
    write("my.yaml", text + "- {method: fixed-point, beta: 0.5}\n")
    assert "3 computed, 3 cached" in bench("run", three_runs)
    write("my.yaml", text.replace("- fixed", "- {method: fixed-point, beta: 5e-1, label: damped}\n- fixed"))
    assert "0 computed, 6 cached" in bench("run", three_runs)
    assert pd.read_parquet("results/my/summary.parquet").label[0] == "damped"
    assert "6 computed" in bench("run", three_runs, "--force")


def test_editing_a_users_file_or_what_it_imports_or_reads_runs_what_it_affects(bench, write):
    source = """
        from pathlib import Path
        from aatgs_bench import Problem
        from constants import SCALE
        def make(table):
            value = 1 * SCALE * float(Path(table).read_text())
            return Problem(lambda x: value - x, 0.0)
    """
    text = """
        methods: [fixed-point]
        experiments:
          - problem: {name: python, factory: mine.py:make, table: value.txt}
          - problem: {name: bratu, n: 2}
    """
    config = write("sub/my.yaml", text)
    files = {"mine.py": source, "constants.py": "SCALE = 1", "value.txt": "1"}
    for name, content in files.items():
        write(f"sub/{name}", content)
    bench("run", config)
    for edits, (name, content) in enumerate(files.items(), 1):
        write(f"sub/{name}", content.replace("1", "2"))
        assert "1 computed, 1 cached" in bench("run", config)
        assert pd.read_parquet("results/my/history.parquet").residual_norm[0] == 2**edits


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
    assert "2 computed, 1 cached" in bench("run", three_runs, "--set", "problem.fault=raise")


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
