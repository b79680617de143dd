"""Nothing is replaced unless nothing is lost."""

from pathlib import Path

import pandas as pd
import pytest

from aatgs_bench import compare
from aatgs_bench.suite.storage import saving

PROBLEM = {"name": "h_equation", "n": 10}


@pytest.fixture
def save(write, capsys):
    """Stores a comparison in results/my, and returns what it says."""

    def save(*methods, **parameters):
        compare(PROBLEM | parameters, methods or ["aa"]).save("results/my")
        return capsys.readouterr().out

    return save


def kept_sizes():
    paths = sorted(Path("results/.previous").glob("*/summary.parquet"))
    return {path.parent.name: pd.read_parquet(path)["problem.n"][0] for path in paths}


def contents(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_every_replaced_batch_is_kept_unless_the_new_one_has_all_its_runs(save):
    save()
    assert save() == save("aa", "auto") == save({"method": "aa", "label": "other"}, "auto") == ""
    assert "results/.previous/my-1" in save("aa")
    assert "results/.previous/my-2" in save(n=5)
    save(n=6)
    assert kept_sizes() == {"my-1": 10, "my-2": 10, "my-3": 5}


def test_a_damaged_batch_is_kept_as_it_is(save):
    save()
    Path("results/my/fields.parquet").write_bytes(b"cut short")
    before = contents("results/my")
    save()
    assert contents("results/.previous/my-1") == before


def test_a_large_folder_of_kept_results_is_mentioned(save, monkeypatch):
    save()
    assert "clear it" not in save(n=5)
    monkeypatch.setattr(saving, "MAX_UNMENTIONED_BYTES", 1000)
    assert "clear it with: rm -r" in save(n=6)


def test_figures_and_tables_move_with_their_batch_and_other_files_stay(bench, write, save):
    save()
    bench("plot", "--format", "svg")
    write("results/my/overview.md", "edited")
    before = contents("results/my")
    write("results/my/notes.txt", "mine")
    page = write("results/report.html", "aatgs-bench: my")
    assert save() == ""
    assert contents("results/my").keys() == {*before, "notes.txt"}

    before = contents("results/my")
    assert "report.html is now out of date" in save("aa", "auto")
    assert contents("results/.previous/my-1") | {"notes.txt": b"mine"} == before
    assert {Path(name).suffix for name in contents("results/my")} == {".parquet", ".txt"}
    assert page.read_text() == "aatgs-bench: my"


@pytest.mark.parametrize("folder", ["paper", "results/my"])
def test_plot_replaces_only_what_it_wrote_and_is_unchanged(bench, write, save, folder):
    plot = ["plot", "my", "--format", "svg", *(["--out", folder] if folder == "paper" else [])]
    save()
    mine = write(f"{folder}/overview.tex", "My own text.")
    before = contents()
    output = bench(*plot, code=2)
    assert str(mine) in output
    assert "--force" in output
    assert contents() == before

    bench(*plot, "--force")
    bench(*plot, "--label", "AA[5,-]=renamed")
    assert "renamed" in mine.read_text(encoding="utf-8")
    edited = write(f"{folder}/overview.csv", "edited")
    output = bench(*plot, code=2)
    assert str(edited) in output
    assert str(mine) not in output
