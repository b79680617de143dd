"""Figures and tables for a paper."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from aatgs_bench import Problem, compare
from aatgs_bench.report.table import Number, Table

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")


def compiles(*files):
    """At a text width of 5.125 inches, with nothing that sticks out of the page."""
    preamble = re.search("```latex\n(.*?)```", (ROOT / "docs/results.md").read_text("utf-8"), re.DOTALL)[1]
    body = "".join(rf"\noindent\input{{{file}}}\par" for file in files)
    Path("paper.tex").write_text(
        rf"{preamble}\setlength{{\textwidth}}{{5.125in}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True, stdin=subprocess.DEVNULL
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return "Overfull" not in log and "too large" not in log


@needs_latex
def test_a_long_wide_table_with_awkward_labels_compiles_and_fits(write):
    header = ["problem", "ℓ₂-AA", "数 é ß", *(f"a_rather_long_label_{k}, β = 0.{k}" for k in range(10))]
    rows = [[f"{'long title ' * (k % 7)}{k}", *map(str, range(1000 + k, 1012 + k))] for k in range(60)]
    rows[0][1] = Number(float(rows[0][1]), bold=True)
    text = Table("t", "η ≤ ∞", pd.DataFrame(rows, columns=header).set_index("problem"), bold="least").latex()
    assert r"\textbf{1000}" in text
    assert compiles(write("t.tex", text))


@needs_latex
def test_a_new_method_enters_the_contests_and_gives_a_figure_and_a_table(bench):
    shutil.copy(EXAMPLES / "relaxation.py", ".")
    small = "--set", "seeds=1", "--set", "methods=[auto, squarem]", "--set", "stop.max_iterations=200"
    bench("run", "field", *small)
    assert "25 computed, 50 cached" in bench("run", "field", *small, "--add", "relaxation.py:Aitken")
    bench("run", "h_equation", "--add", "relaxation.py:Aitken")
    before = sorted(Path("results").rglob("*"))
    chosen = "--methods", "Aitken", "--methods", "auto", "--cases", "sinkhorn-0.03", "--width", "3.4in"
    bench("plot", "field", *chosen, "--format", "pgf", "--format", "png", "--out", "figure")
    bench("plot", "field", "h_equation", "--format", "svg", "--out", "all")
    assert sorted(Path("results").rglob("*")) == before
    assert Image.open("figure/convergence.png").width == 3.4 * 160
    assert compiles("figure/convergence.pgf", *map(str, Path("all").rglob("*.tex")))


@needs_latex
def test_a_heat_map_and_a_fraction_compile_and_other_signs_are_named(bench, write):
    sweep = "{problem.omega: [0.5, 0.9], beta: {log: [0.5, 1, 12]}}"
    methods = "[{method: aa, label: ½ step}]"
    bench(
        "run", write("map.yaml", f"problem: {{name: h_equation, n: 20}}\nmethods: {methods}\nsweep: {sweep}")
    )
    bench("plot", "map", "--format", "pgf", "--width", "5in", "--out", "map")
    assert r"\frac{1}{2}" in Path("map/convergence.pgf").read_text()
    assert compiles("map/sweep.pgf", "map/convergence.pgf")
    named = "--label", "map, ω = 0.5=数"
    assert 'cannot set "数"' in bench("plot", "map", "--format", "pgf", *named, "--out", "map", code=2)


@needs_latex
@pytest.mark.slow
def test_the_example_article_builds_to_two_pages(write):
    shutil.copytree(EXAMPLES / "article", "article")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["make", "-B"], cwd="article", env=os.environ | {"PATH": path}, check=True, capture_output=True
    )
    log = Path("article/article.log").read_text(errors="replace")
    assert "(2 pages" in log
    assert not re.search("Overfull|undefined", log)


def test_panels_share_a_legend_of_twelve_methods_that_all_differ():
    methods = ["auto", "AATGS[3,-]", "AA[3,10]", "AA[5,-]", "AA[5,20]", "AA[5,50]", "AA[10,20]", "daarem"]
    methods += ["acx", "squarem", "AA[2,-]", "fixed-point"]
    figure = compare(
        {f"ω = {w}": {"name": "h_equation", "n": 9, "omega": w} for w in (0.5, 0.9)}, methods
    ).plot()
    (legend,) = figure.legends
    assert not any(axes.get_legend() for axes in figure.axes)
    assert len({line.get_color() for line in legend.get_lines()}) == 12


@pytest.mark.parametrize("seeds", [2, 3, 4])
def test_a_median_ends_at_the_tolerance_if_all_runs_converged(seeds):
    (axes,) = compare({"name": "field", "case": "hasselblad-1"}, ["auto"], seeds=seeds).plot().axes
    at, y = axes.lines[0].get_data()
    assert y[-1] < 1e-7 * y[0]
    assert at[-1] <= axes.get_xlim()[1]


def test_a_run_that_ends_at_exactly_zero_has_a_curve():
    (axes,) = compare(Problem(lambda x: 1 - x, np.zeros(2)), ["auto"]).plot().axes
    assert (axes.lines[0].get_ydata() > axes.get_ylim()[0]).tolist() == [True, True]


def test_labels_are_mathematics_only_if_that_is_chosen(bench, write):
    bench(
        "run", write("my.yaml", r"{problem: {name: bratu, n: 3}, methods: [{method: aa, label: '$\oops$'}]}")
    )
    bench("plot", "--format", "svg", "--style", write("my.mplstyle", "lines.linewidth: 3.25"))
    assert "stroke-width: 3.25" in Path("results/my/convergence.svg").read_text(encoding="utf-8")
    assert "cannot be set" in bench("plot", "--math", code=2)


def test_methods_that_take_different_swept_options_get_a_table_each(bench, write):
    text = "problem: {name: bratu, n: 3}\nmethods: [aatgs, aa]\nsweep: {eta: [10, 100], m: [2, 3, 4]}"
    bench("run", write("my.yaml", text))
    bench("plot")
    tables = [Path(f"results/my/sweep_{k}.csv").read_text(encoding="utf-8") for k in (1, 2)]
    assert [len(table.splitlines()) for table in tables] == [3, 4]
    assert not any(",\n" in table or ",," in table for table in tables)
