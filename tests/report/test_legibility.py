"""Every method can be told apart in a figure, and each mark belongs to the curve that it is on."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

from aatgs_bench import compare, load_results
from aatgs_bench.errors import InputError
from aatgs_bench.report.choices import Choices
from aatgs_bench.report.exhibits import exhibits
from aatgs_bench.report.figure import round_log_ticks
from aatgs_bench.report.stored import Stored

H = {"name": "h_equation", "n": 9}
POOL = ["auto", "squarem", "acx", "daarem", "rre", "fixed-point", "AATGS[3,-]", "AATGS[5,-]", "AATGS[20,-]"]
POOL += [f"AA[{m},{d}]" for m in (3, 5, 10, 20) for d in ("-", 20, 50)]


@pytest.fixture(scope="module")
def starts():
    problem = {"name": "bratu", "n": 8, "alpha": 20}
    method = {"method": "AATGS[3,-]", "eta": 10}
    return compare(problem, [method, "AA[3,9]"], seeds=3, vary={"start": 0.5}, diagnostics=True)


def colours(axes):
    return [to_hex(line.get_color()) for line in axes.lines]


@pytest.mark.parametrize("seed", range(3))
def test_no_two_methods_share_a_colour(seed):
    methods = np.random.default_rng(seed).permutation(POOL)[: 9 + 6 * seed].tolist()
    comparison = compare(H, methods, max_iterations=3)
    (axes,) = comparison.plot(methods=methods, color={methods[0]: "#0072B2"}).axes
    assert len(set(colours(axes))) == len(methods)
    assert colours(axes)[0] == "#0072b2"


@pytest.mark.parametrize("seed", range(4))
def test_a_method_stands_out_from_all_others_and_from_a_sweep(seed):
    others = np.random.default_rng(seed).permutation(POOL[:6] + POOL[9:])[: 1 + 4 * seed].tolist()
    sweep = {"method": "aatgs", "sweep": {"m": [2, 4, 6, 8]}}
    comparison = compare(H, [*others, sweep], max_iterations=3)
    (axes,) = comparison.plot(methods=comparison.summary.label).axes
    rgb = np.array([to_rgb(colour) for colour in colours(axes)])
    for k in range(len(others)):
        assert np.linalg.norm(rgb[k + 1 :] - rgb[k], axis=1).min() > 0.2


@pytest.mark.parametrize("others", [[], ["auto"]])
def test_a_swept_number_gets_colours_in_its_order(others):
    etas = [1e3, 10, np.inf, 100]
    (axes,) = compare(H, [{"method": "aatgs", "sweep": {"eta": etas}}, *others]).plot().axes
    brightness = [np.dot(to_rgb(colour), [0.3, 0.6, 0.1]) for colour in colours(axes)[:4]]
    steps = np.diff(np.take(brightness, np.argsort(etas)))
    assert (steps > 0.05).all() or (steps < -0.05).all()


def test_a_curve_under_another_is_wider_and_one_apart_is_not():
    (axes,) = compare(H, {"top": "AA[5,-]", "under": "AA[5,50]", "apart": "fixed-point"}).plot().axes
    top, under, apart = (line.get_linewidth() for line in axes.lines)
    assert under > 2 * top == 2 * apart


def test_a_method_that_gets_nowhere_does_not_lengthen_the_panel():
    comparison = compare(H, ["AA[5,-]", {"method": "fixed-point", "beta": 1e-3}], max_iterations=200)
    end = comparison.summary.iterations[0]
    assert end <= comparison.plot().axes[0].get_xlim()[1] < 1.2 * end


def test_a_seed_can_be_drawn_alone(starts):
    run_id = starts.summary.query("seed == 2").run_id.iloc[0]
    own = starts.history[starts.history.run_id == run_id]
    assert_allclose(starts.plot(seed=2).axes[0].lines[0].get_ydata(), own.residual_norm)
    with pytest.raises(InputError, match=r"no seed 7\. Choose from: 0, 1, 2"):
        starts.plot(seed=7)


def test_restarts_and_diagnostics_are_drawn_with_their_own_run(starts):
    first = starts.history.query("run_id == 0")
    (axes,) = starts.plot(restarts=True).axes
    assert_allclose(axes.lines[0].get_ydata(), first.residual_norm)
    marked = first.query("restarted")[["iteration", "residual_norm"]]
    assert len(marked) > 1
    assert_allclose(axes.collections[0].get_offsets(), marked)
    (axes,) = starts.plot(y="w").axes
    assert "seed 0" in axes.get_title()
    assert len(axes.lines[0].get_ydata()) == np.isfinite(first.w).sum()
    assert [text.get_text() for text in axes.texts] == ["$\\eta$ = 10"]


def test_the_ratios_figure_draws_the_tables_numbers_and_leads(scripted, write):
    comparison = scripted({"a": [[40]] * 4, "b": [[10], [20], [30], [None]], "c": [[None]] * 4})
    found = comparison.table("outcomes").set_index("method")
    panel, shares = comparison.ratios().axes
    assert [label.get_text() for label in panel.get_yticklabels()] == ["b", "a", "c"]
    assert panel.get_xscale() == "log"
    assert_allclose(panel.collections[0].get_segments()[0][:, 0], [found.low["b"], found.high["b"]])
    assert_allclose(panel.collections[1].get_offsets()[0, 0], found.ratio["b"])
    assert [label.get_text() for label in shares.get_yticklabels()] == ["75%", "100%", "0%"]
    comparison.save("results/mine")
    assert exhibits(Stored.read(Path("results/mine")))[0].name == "ratios"


def test_a_profile_colours_its_best_six_and_the_users_own():
    def own(f, x):
        while True:
            x = x + 0.1 * f(x)

    problems = {str(omega): H | {"omega": omega} for omega in (0.5, 0.9)}
    figure = compare(problems, [*POOL[:9], own]).profile()
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert names[-2:] == ["own", "3 others"]
    assert len(names) == 8
    assert "fixed-point" not in names


def test_a_heat_map_has_a_colour_bar(bench, write):
    bench("run", write("my.yaml", f"problem: {H}\nmethods: [aa]\nsweep: {{m: [1, 3], d: [5, 9]}}"))
    sweep = next(each for each in exhibits(Stored.read(Path("results/my"))) if each.file == "sweep.png")
    heat, bar = sweep.figure(Choices()).axes
    assert bar.get_xlabel() == "iterations"
    assert [int(text.get_text()) for text in heat.texts] == load_results(
        "results/my"
    ).summary.iterations.tolist()


def test_a_shared_legend_shows_no_band_for_a_curve_that_only_one_panel_hides():
    problems = {"easy": H | {"omega": 0.1}, "hard": {"name": "bratu", "n": 8}}
    figure = compare(problems, ["AA[9,-]", "AA[9,6]"]).plot()
    hidden, apart = (axes.lines[1].get_linewidth() for axes in figure.axes)
    assert hidden > apart == figure.legends[0].legend_handles[1].get_linewidth()


@pytest.mark.parametrize("windows", [[1, 2, 3, 4, 5, 6, 7, 8], [3, 5, 10, 20, 40], [2, 20, 200, "inf"]])
def test_every_swept_value_has_its_tick(bench, write, windows):
    bench("run", write("my.yaml", f"problem: {H}\nmethods: [aa]\nsweep: {{m: {windows}}}"))
    sweep = next(each for each in exhibits(Stored.read(Path("results/my"))) if each.file == "sweep.png")
    assert len(sweep.figure(Choices()).axes[0].get_xticks()) == len(windows)


@pytest.mark.parametrize("limits", [(66, 82), (101, 103), (0.97, 1.04), (9, 11), (3, 4e4)])
def test_a_logarithmic_axis_has_enough_ticks_to_be_read(limits):
    axes = Figure().subplots()
    round_log_ticks(axes.yaxis, *limits)
    assert 2 <= len(axes.get_yticks()) <= 6
    assert all(limits[0] <= tick <= limits[1] for tick in axes.get_yticks())


def test_the_rows_of_a_large_heat_map_have_names_that_do_not_overlap(bench, write):
    sweep = f"{{m: {list(range(1, 71))}, d: [5, 9]}}"
    bench("run", write("my.yaml", f"problem: {H}\nmethods: [aa]\nsweep: {sweep}"))
    sweep = next(each for each in exhibits(Stored.read(Path("results/my"))) if each.file == "sweep.png")
    figure = sweep.figure(Choices())
    figure.draw_without_rendering()
    boxes = [name.get_window_extent() for name in figure.axes[0].get_yticklabels()]
    assert len(boxes) > 20
    assert not any(above.overlaps(below) for above, below in pairwise(boxes))
