"""What the figures and tables show."""

import csv
import os
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from aatgs_bench.report.exhibits import exhibits
from aatgs_bench.report.stored import Stored

SWEEP = "problem: {name: h_equation, n: 9}\nmethods: [auto, aa]\nsweep: {problem.omega: %s}\n"


def plotted():
    return {path.name for path in Path("results/my").iterdir() if path.suffix != ".parquet"}


def test_a_page_shows_the_ratios_and_links_to_the_profile(bench, write):
    bench("run", write("my.yaml", SWEEP % [0.1, 0.2]))
    bench("verify")
    page = Path("results/README.md").read_text(encoding="utf-8")
    assert page.index("![ratios](my/ratios.png)") < page.index("![convergence]")
    assert " [performance profile](my/profile.png)" in page


def test_a_users_captions_come_from_the_config(bench, write):
    text = (
        "problem: {name: bratu, n: 5, lambda: 2}\nmethods: [fixed-point, aa]\nbeta: 0.2\nstop: {rtol: 1e-5}"
    )
    bench("run", write("my.yaml", text))
    stored = Stored.read(Path("results/my"))
    caption = exhibits(stored)[0].caption
    for part in ("n = 5", "λ = 2", "β = 0.2", "1e-5 of its start"):
        assert part in caption


def test_a_wrong_answer_is_counted_apart_and_is_never_solved(bench, write):
    source = """
        import numpy as np
        from aatgs_bench import Problem
        def make(gain):
            return Problem.from_map(lambda m: np.tanh(gain * m), 0.1, wanted=lambda m: m > 0.1)
    """
    write("mine.py", source)
    text = """
        problem: {name: python, factory: mine.py:make}
        methods: [auto, "AA[1,-]"]
        sweep: {problem.gain: [1.2, 1.3, 1.4, 1.5, 1.6]}
    """
    bench("run", write("my.yaml", text))
    found = {each.file: each for each in exhibits(Stored.read(Path("results/my")))}
    outcomes = found["outcomes.md"].frame()
    assert outcomes[["right", "wrong", "failed"]].to_numpy().tolist() == [[5, 0, 0], [0, 5, 0]]
    assert outcomes.mean_with_penalties[1] == pytest.approx(2002)
    assert [row[2] for row in found["comparison.md"].texts()[:6]] == ["W"] * 5 + ["0"]
    found["profile.png"].draw(figure := Figure())
    assert [line.get_ydata().max() for line in figure.axes[0].lines[::2]] == [1, 0]


def test_a_changed_config_has_only_its_own_exhibits_and_the_users_files(bench, write):
    bench("run", write("my.yaml", SWEEP % [0.1, 0.2]))
    bench("plot", "--x", "seconds")
    write("results/my/notes.md", "the user's own")
    bench("run", write("my.yaml", SWEEP.partition("sweep")[0]))
    bench("plot")
    tables = {f"overview.{form}" for form in ("md", "csv", "tex")}
    assert plotted() == tables | {"convergence.png", "convergence.pdf", "notes.md", "plotted.json"}


def test_a_figure_is_stale_by_its_batch_and_not_by_its_time(bench, write):
    config, figure = write("my.yaml", SWEEP % [0.1]), Path("results/my/convergence.png")
    bench("run", config)
    bench("verify")
    first = figure.read_bytes()
    os.utime(figure, (1, 1))
    bench("verify")
    assert figure.stat().st_mtime == 1
    bench("run", write("my.yaml", SWEEP % [0.9]))
    bench("verify")
    assert figure.read_bytes() != first


def test_a_sweeps_table_holds_the_counts(bench, write):
    # With ω = 0, h = 1 is the solution. With β = 1e-3, thirty iterations get nowhere.
    sweep = "sweep: {problem.omega: [0, 0.5], beta: [1, 1e-3]}\nstop: {max_iterations: 30}"
    bench("run", write("my.yaml", f"problem: {{name: h_equation, n: 9}}\nmethods: [fixed-point]\n{sweep}"))
    assert "sweep.png" in bench("plot")
    _, trivial, hard = csv.reader(Path("results/my/sweep.csv").read_text(encoding="utf-8").splitlines())
    count = str(Stored.read(Path("results/my")).rows[2]["iterations"])
    assert (trivial, hard) == (["0", "0", "0"], ["0.5", count, "F"])


@pytest.mark.parametrize(
    "setting",
    ["stop: {max_iterations: 0}", "beta: 1e300", "beta: 50\nseeds: 2", "problem.lambda: 0", "plot: false"],
)
def test_degenerate_runs_are_still_reported(bench, write, setting):
    bench(
        "run", write("my.yaml", f"problem: {{name: bratu, n: 3}}\nmethods: [fixed-point, aatgs]\n{setting}")
    )
    assert "overview.md" in bench("plot", "--x", "seconds")
    assert "report.html" in bench("report")


def test_report_replaces_its_own_page_and_not_the_users(bench, write):
    bench("run", write("my.yaml", "problem: {name: bratu, n: 3}\nmethods: [aa]"))
    bench("report")
    bench("report")
    mine = write("results/report.html", "Mine")
    assert "is left alone" in bench("report", code=2)
    assert mine.read_text() == "Mine"
