"""The paper's figures and their page, at the quick sizes."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from aatgs_bench.cli import main
from aatgs_bench.paper import PROBLEM_PLOTS, SECTIONS
from aatgs_bench.report.choices import Choices
from aatgs_bench.report.exhibits import exhibits
from aatgs_bench.report.stored import Stored

pytestmark = pytest.mark.xdist_group("quick results")


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    configs = [section.config for section in SECTIONS]
    assert CliRunner().invoke(main, ["run", *configs, "--quick", "--results", str(folder)]).exit_code == 0
    return folder


@pytest.fixture
def panels(quick):
    def panels(name, x="iterations", folder=quick):
        """The stored results, and the axes of their convergence figure."""
        stored = Stored.read(folder / name)
        made = exhibits(stored, Choices(x=x), PROBLEM_PLOTS)
        next(each for each in made if each.name.startswith("convergence")).draw(figure := Figure())
        return stored, figure.axes

    return panels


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
def test_the_figures_have_the_papers_panels_and_can_be_read_in_grey(panels, name, count):
    _, axes = panels(name)
    assert len(axes) == count
    for panel in filter(lambda panel: panel.get_yscale() == "log", axes):
        assert len({line.get_marker() for line in panel.lines}) == len(panel.lines) > 2
        assert len({line.get_color() for line in panel.lines}) == len(panel.lines)


def test_a_method_keeps_its_style_from_figure_to_figure(panels):
    looks = set()
    for name in ("bratu", "h_equation", "navier_stokes"):
        (line,) = (line for line in panels(name)[1][-1].lines if line.get_label() == "AATGS[5,-]")
        looks.add((line.get_color(), line.get_marker(), line.get_linestyle()))
    assert len(looks) == 1


def test_shifted_curves_end_at_the_rounding_floor(real_madelon, bench, panels):
    bench("run", "logistic")
    for line in panels("logistic", folder=Path("results"))[1][0].lines:
        loss = line.get_ydata()
        assert 1e-16 < loss[-1] == loss.min() < 1e-14
        assert loss[-2] < 100 * loss[-1]


def test_seeds_are_shown_as_their_median_and_range(panels):
    stored, (_, panel) = panels("minimax")
    curves = [stored.series(run, "distance") for run in stored.rows if run["label"] == "AATGS[3,-]"]
    assert_allclose(panel.lines[0].get_ydata(), np.median(curves, axis=0))
    for (step, least), (_, most) in panel.collections[0].get_segments():
        assert (least, most) == (np.min(curves, axis=0)[int(step)], np.max(curves, axis=0)[int(step)])


def test_convergence_can_be_drawn_against_seconds(panels):
    stored, axes = panels("bratu", x="seconds")
    assert axes[0].lines[0].get_xdata()[-1] == stored.rows[0]["seconds"]


def test_the_page_is_the_paper_alone(quick, bench, write):
    shutil.copytree(quick, "results")
    bench("run", write("a.yaml", "problem: {name: bratu, n: 3}\nmethods: [auto]"))
    bench("verify")
    page = Path("results/README.md").read_text(encoding="utf-8")
    numbers = [f"Figure {n}" for n in (2.1, 4.1, 4.2, 4.3, 4.4, 4.5)]
    assert re.findall(r"^## ([^:\n]*)", page, re.M) == [*numbers, "Table 4.1", "Figure 4.6"]
    assert "## a\n" in Path("results/others.md").read_text(encoding="utf-8")
    assert page.count("| η = 1e4 |") == 1
    assert "200 × 200" not in page  # the paper's caption would be untrue of these sizes
    assert all(Path("results", link).is_file() for link in re.findall(r"\]\((.*?)\)", page))


def test_plot_is_not_stopped_by_a_figure_2_1_that_it_has_no_record_of(bench, write):
    bench("run", "h_equation", "--set", "problem.n=9", "--set", "methods=aa")
    earlier = write("results/gram_schmidt.png", "drawn before")
    bench("plot")
    assert earlier.read_text() == "drawn before"
    assert Path("results/gram_schmidt.pdf").read_bytes().startswith(b"%PDF")
