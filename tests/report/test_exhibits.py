"""What the figures and tables show."""

import csv
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from aatgs_bench.report.comparison import profile
from aatgs_bench.report.exhibits import exhibits
from aatgs_bench.report.stored import load_results

RESULTS = Path(__file__).parents[2] / "results"


def panels(name, folder=RESULTS, x="iterations"):
    """The stored results, and the axes of their first figure."""
    stored, figure = load_results(folder, [name])[0][name], Figure()
    next(exhibits(stored, x)).draw(figure)
    return stored, figure.axes


def test_the_profile_keeps_failures_in_the_denominator():
    costs = np.array([[10, 20], [30, 10], [5, np.inf], [np.inf, np.inf]])
    assert profile(costs, np.array([1, 2, 3, 1e9])).tolist() == [
        [0.5, 0.5, 0.75, 0.75],
        [0.25, 0.5, 0.5, 0.5],
    ]


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("bratu", 3),
        ("h_equation", 2),
        ("lennard_jones", 2),
        ("navier_stokes", 2),
        ("logistic", 1),
        ("minimax", 2),
    ],
)
def test_the_figures_have_the_papers_panels_and_can_be_read_in_grey(name, count):
    _, axes = panels(name)
    assert len(axes) == count
    for panel in filter(lambda panel: panel.get_yscale() == "log", axes):
        assert len({line.get_marker() for line in panel.lines}) == len(panel.lines) > 2


def test_a_method_keeps_its_style_from_figure_to_figure():
    looks = set()
    for name in ("bratu", "h_equation", "navier_stokes"):
        legend = panels(name)[1][-1].get_legend()
        line = legend.get_lines()[[text.get_text() for text in legend.get_texts()].index("AATGS[5,-]")]
        looks.add((line.get_color(), line.get_marker(), line.get_linestyle()))
    assert len(looks) == 1


def test_shifted_curves_end_at_the_rounding_floor():
    for line in panels("logistic")[1][0].lines:
        loss = line.get_ydata()
        assert 1e-16 < loss[-1] == loss.min() < 1e-14
        assert loss[-2] < 100 * loss[-1]


def test_seeds_are_shown_as_their_median_and_range():
    stored, (_, panel) = panels("minimax")
    curves = [stored.series(run, "distance") for run in stored.cases[0].runs["AATGS[3,-]"]]
    assert_allclose(panel.lines[0].get_ydata(), np.median(curves, axis=0))
    band = panel.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (np.min(curves), np.max(curves))


def test_convergence_can_be_drawn_against_seconds():
    stored, axes = panels("bratu", x="seconds")
    assert axes[0].lines[0].get_xdata()[-1] == stored.rows[0]["seconds"]


def test_a_sweeps_table_holds_the_counts(bench, write):
    # With ω = 0, h = 1 is the solution. With β = 1e-3, thirty iterations get nowhere.
    sweep = "sweep: {problem.omega: [0, 0.5], beta: [1, 1e-3]}\nstop: {max_iterations: 30}"
    bench("run", write("my.yaml", f"problem: {{name: h_equation, n: 9}}\nmethods: [fixed-point]\n{sweep}"))
    assert "sweep.png" in bench("plot")
    _, trivial, hard = csv.reader(Path("results/my/sweep.csv").read_text(encoding="utf-8").splitlines())
    count = str(load_results(Path("results"))[0]["my"].rows[2]["iterations"])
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
