"""What a methods paper needs of stored results: its own sweep, diagnostics, names, other folders."""

import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from aatgs_bench import Problem, build_problem, compare, load_results, solve
from aatgs_bench.errors import InputError

PROBLEMS = {f"n = {n}": {"name": "bratu", "n": n} for n in (5, 9)}
METHODS = ["AA[5,-]", "broyden", "fixed-point"]
MINE = """
class Mine:
    def __init__(self, beta=1.0, damping=0.5):
        self.beta, self.steps = beta * damping, 0

    def reset(self):
        self.steps = 0

    def step(self, x, f):
        self.steps += 1
        self.diagnostics = {"size": (f @ f) ** 0.5, "seconds": 7, "mood": "good"}
        self.diagnostics |= {"late": self.steps} if self.steps > 2 else {}
        return x + self.beta * f
"""


@pytest.fixture(scope="module")
def contest():
    return compare(PROBLEMS, METHODS, max_iterations=300)


def lines(figure):
    return {line.get_label(): line for line in figure.axes[0].lines}


def test_a_sweep_of_one_entry_leaves_the_others_alone_and_is_reproduced(bench, write):
    write("mine.py", MINE)
    mine = "{method: mine.py:Mine, sweep: {damping: {log: [0.01, 1, 3]}}}"
    entries = f"[{mine}, {{method: aa, sweep: {{m: [1, 2]}}}}, rre]"
    bench("run", write("own.yaml", f"problem: {{name: h_equation, n: 10}}\nmethods: {entries}"))
    results = load_results("results/own")
    assert list(results.summary.label) == [
        "Mine, damping = 0.01", "Mine, damping = 0.1", "Mine, damping = 1", "AA[1,-]", "AA[2,-]", "rre",
    ]  # fmt: skip
    assert list(results.table("sweep_1").iloc[:, 0]) == ["0.01", "0.1", "1"]
    assert "6 identical" in bench("reproduce", "results/own", "--allow-code")


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ("{eta: [1]}", "AA has no eta"),
        ("{m: {log: [0, 8, 3]}}", "not 0"),
        ("{m: {log: [1, 8]}}", "first, last, count"),
        ("{m: {log: [1, 8, 1e9]}}", "1000"),
        ("[1, 2]", "key: value"),
    ],
)
def test_a_bad_sweep_is_named(bench, write, sweep, message):
    config = write("bad.yaml", f"problem: bratu\nmethods: [{{method: aa, sweep: {sweep}}}]")
    assert message in bench("run", config, "--dry-run", code=2)


@pytest.mark.parametrize("timeout", ["inf", "60"])
def test_diagnostics_become_columns_in_the_row_of_their_step(bench, write, timeout):
    write("mine.py", MINE)
    added = "--add", "{method: mine.py:Mine, damping: 1, label: mine}", "--set", f"stop.timeout={timeout}"
    bench("run", write("own.yaml", "problem: {name: h_equation, n: 10, omega: 0.5}\nmethods: [rre]"), *added)
    results = load_results("results/own")
    mine = results.history.query("label == 'mine'")
    assert_allclose(mine["size"][:-1], mine.residual_norm[:-1])
    assert_allclose(mine.late[:4], [np.nan, np.nan, 3, 4])
    assert mine["method.seconds"].iloc[0] == 7
    assert "mood" not in mine
    assert list(lines(results.plot(y="size"))) == ["mine"]
    with pytest.raises(InputError, match=r"Choose from: residual_norm, .*size"):
        results.plot(y="sise")


@pytest.mark.parametrize("rtol", [1e-2, 1e-5])
def test_a_looser_tolerance_gives_what_a_rerun_would(contest, rtol):
    rerun = compare(PROBLEMS, METHODS, rtol=rtol, max_iterations=300)
    assert contest.table("comparison", rtol=rtol).equals(rerun.table("comparison"))
    with pytest.raises(InputError, match="cannot be judged by 1e-9"):
        contest.plot(rtol=1e-9)


def test_two_folders_give_what_one_run_would(bench, contest):
    compare(PROBLEMS, METHODS[:2], max_iterations=300).save("a/first")
    compare(PROBLEMS, METHODS[1:], max_iterations=300).save("b/second")
    assert load_results("a/first", "b/second").table("comparison").equals(contest.table("comparison"))
    bench("plot", "--results", "a", "--with", "b", "--x", "seconds", "--format", "svg", "--out", "both")
    assert "fixed-point" in Path("both/comparison.tex").read_text()
    assert {"profile_seconds.svg", "data_profile_seconds.svg"} < {
        path.name for path in Path("both").iterdir()
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rtol": 1e-6}, "rtol: 1e-8 against 1e-6"),
        ({"max_iterations": 50}, "max_iterations"),
        ({"seeds": 2}, "seeds"),
        ({"problems": Problem(lambda x: 2 - x, np.zeros(2))}, "‖f\\(x0\\)‖"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*seeds have no effect")
def test_runs_that_met_different_things_are_not_set_side_by_side(write, changes, message):
    usual = {"problems": Problem(lambda x: 1 - x, np.zeros(2)), "methods": "rre"}
    compare(**usual).save("a/one")
    compare(**usual | changes).save("a/two")
    with pytest.raises(InputError, match=message):
        load_results("a/one", "a/two")


def test_one_label_for_two_methods_gets_the_folders_name(write):
    for folder, method in {"a": "AA[2,-]", "b": "AA[3,-]"}.items():
        compare(PROBLEMS, {"mine": method}).save(f"{folder}/run")
    assert set(load_results("a/run", "b/run").summary.label) == {"mine", "mine (b)"}


def test_names_and_colours_can_be_chosen_and_no_choice_moves_a_style(contest):
    usual = lines(contest.plot())
    names = {"broyden": "β = 1", "n = 5": "", "n = 9": "nine"}
    figure = contest.plot(methods=["fixed-point", "broyden"], label=names, color={"fixed-point": "red"})
    assert [axes.get_title() for axes in figure.axes] == ["", "nine"]
    assert lines(figure)["fixed-point"].get_color() == "red"
    assert lines(figure)["β = 1"].get_color() == usual["broyden"].get_color()
    for choice, message in [
        ({"label": {"broiden": "b"}}, "Choose from: AA"),
        ({"label": {"broyden": "fixed-point"}}, "would both be called"),
        ({"color": {"broyden": "bleu"}}, "The choices are black"),
    ]:
        with pytest.raises(InputError, match=message):
            contest.plot(**choice)


@pytest.mark.parametrize(
    ("text", "omegas"),
    [("ω = 0.5", [0.5]), ("0.5", [0.5]), ("my, ω=0.55", [0.55]), ("ω", [0.5, 0.55]), ("= 0.5", [0.5])],
)
def test_a_case_is_chosen_by_its_exact_name_and_never_by_part_of_a_number(bench, write, text, omegas):
    sweep = "sweep: {problem.omega: [0.5, 0.55]}"
    bench("run", write("my.yaml", f"problem: {{name: h_equation, n: 5}}\nmethods: [aa]\n{sweep}"))
    chosen = load_results("results/my").table("overview", cases=text)
    assert chosen.experiment.tolist() == [f"my, ω = {omega}" for omega in omegas]


def test_a_name_that_is_part_of_another_picks_only_itself():
    comparison = compare({name: {"name": "bratu", "n": 3} for name in ("small", "small and stiff")}, "aa")
    assert comparison.table("overview", cases="small").experiment.tolist() == ["small"]
    assert comparison.table("overview", cases="stiff").experiment.tolist() == ["small and stiff"]


def test_panels_take_the_rows_and_columns_that_are_asked_for_and_fit_a_page():
    many = compare({f"n = {n}": {"name": "bratu", "n": n} for n in range(3, 15)}, "rre")
    assert many.plot(width="5.125in").get_figheight() < 8
    assert many.plot(rows=2).axes[0].get_subplotspec().get_geometry()[:2] == (2, 6)
    assert len(many.plot(rows=2, columns=2).axes) == 4


def test_the_data_profile_counts_in_simplex_gradients(contest):
    runs = contest.summary.query("label == 'broyden'")
    steps = contest.profile(data=True, methods="broyden").axes[0].lines[0]
    assert_allclose(steps.get_xdata()[1:-1], sorted(runs.evaluations / (runs["problem.n"] ** 2 + 1)))
    assert list(steps.get_ydata()) == [0, 0.5, 1, 1]


def test_a_latex_table_has_a_label_and_its_conditions(bench, contest):
    contest.save("results/mine")
    bench("plot", "--format", "svg")
    caption = r"falls to 1e-8 of its start, or after 300 iterations.}\label{tab:mine-comparison}"
    assert caption in Path("results/mine/comparison.tex").read_text()
    with pytest.raises(InputError, match=r"The choices are .*overview"):
        contest.table("comparisons")


def test_compare_ends_a_run_that_hangs_and_keeps_its_history():
    def hangs(f, x):
        f(x + 1)
        time.sleep(60)

    summary = compare(Problem(np.cos, np.zeros(2)), [hangs, "rre"], timeout=1).summary
    assert list(summary.status) == ["timeout", "converged"]
    assert summary.evaluations[0] == 2


def test_a_built_in_problem_is_the_one_that_a_config_gets():
    problem = build_problem("bratu", n=9, lambda_=2)
    own = solve(problem.residual, problem.x0, "AA[5,-]", rtol=1e-8).residual_norms
    assert problem.beta == 1
    assert_allclose(own, compare({"name": "bratu", "n": 9, "lambda": 2}, "AA[5,-]").history.residual_norm)
