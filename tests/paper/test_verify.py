"""The paper's claims, on the committed results and on doctored copies."""

import csv
import math
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pytest

from aatgs_bench.paper.verdicts import judge_all
from aatgs_bench.report.stored import Stored, load_results
from aatgs_bench.suite.storage import store

RESULTS = Path(__file__).parents[2] / "results"


def verdicts(name, tables):
    return [v for v in judge_all({name: Stored(Path(name), tables)}) if v.config == name]


def changed(table, column, values):
    return table.set_column(table.column_names.index(column), column, values)


def swapped(tables, one, other):
    """As if each of two methods had produced the other's runs."""
    order = list(range(tables.summary.num_rows))
    methods = tables.summary["method"].to_pylist()
    for i, j in zip(*([k for k in order if methods[k] == name] for name in (one, other)), strict=True):
        order[i], order[j] = j, i
    summary = tables.summary
    for column in ("method", "eta", "C", "monitor"):
        summary = changed(summary, column, summary[column].take(order))
    return replace(tables, summary=summary)


def test_the_committed_results_open_and_hold_no_surprise():
    results, faults = load_results(RESULTS)
    assert not faults
    assert [v.claim.statement for v in judge_all(results) if v.unexpected] == []
    assert {v.reason for v in judge_all(results) if v.outcome == "not checked"} <= {"stand-in data"}


def test_a_known_difference_is_shown_with_its_reason_and_exits_0(bench):
    shutil.copytree(
        RESULTS / "lennard_jones", "results/lennard_jones", ignore=shutil.ignore_patterns("*.png")
    )
    assert "differs (known)" in bench("verify")
    page = Path("results/README.md").read_text(encoding="utf-8")
    assert re.search(r"AATGS\(3\) beats AA\[20,100\].*differs \(known\): the paper shows one start", page)
    assert "not checked: no results" in page
    links = re.findall(r"\]\((.*?)\)", page)
    assert "lennard_jones/convergence.png" in links
    assert all(Path("results", link).is_file() for link in links)


def test_doctored_results_exit_1(bench):
    store.write(
        Path("results/h_equation"), swapped(store.read(RESULTS / "h_equation"), "AATGS[5,-]", "AA[5,20]")
    )
    assert "UNEXPECTED" in bench("verify", code=1)


@pytest.mark.parametrize(
    ("name", "one", "other"),
    [
        ("lennard_jones", "AATGS[3,-]", "AA[3,100]"),
        ("navier_stokes", "AATGS[5,-]", "fixed-point"),
        ("minimax", "AATGS[3,-]", "AA[10,20]"),
    ],
)
def test_swapped_methods_are_caught(name, one, other):
    assert any(v.unexpected for v in verdicts(name, swapped(store.read(RESULTS / name), one, other)))


def test_a_known_difference_has_its_limits():
    found = verdicts(
        "lennard_jones", swapped(store.read(RESULTS / "lennard_jones"), "AATGS[3,-]", "AA[3,100]")
    )
    assert next(v for v in found if v.claim.statement == "AATGS(3) beats AA[20,100]").unexpected


def test_a_summary_that_its_history_does_not_bear_out_is_caught():
    tables = store.read(RESULTS / "bratu")
    summary = changed(tables.summary, "iterations", pc.divide(tables.summary["iterations"], 2))
    assert all("disagree" in v.reason for v in verdicts("bratu", replace(tables, summary=summary)))


def test_other_sizes_and_parameters_are_not_checked():
    tables = store.read(RESULTS / "bratu")
    smaller = changed(tables.summary, "problem.n", pa.array([50] * tables.summary.num_rows))
    for reason, other in {
        "changed parameters": replace(tables, summary=smaller),
        "quick sizes": replace(tables, metadata=tables.metadata | {"quick": True}),
    }.items():
        assert {v.wording for v in verdicts("bratu", other)} == {f"not checked: {reason}"}


def test_a_readme_of_the_users_own_is_left_alone(bench, write):
    shutil.copytree(RESULTS / "bratu", "results/bratu")
    readme = write("results/README.md", "Mine")
    assert "left alone" in bench("verify", code=2)
    assert readme.read_text() == "Mine"


def test_the_eta_table_is_the_papers_as_far_as_rounding_allows(real_madelon, bench):
    bench("run", "eta_sweep", "--jobs", 2)
    bench("verify")
    with Path("results/eta_sweep/eta_table.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    cells = {
        (row[0], eta.removeprefix("η = ")): [float(n.replace("F", "inf")) for n in re.findall(r"\w+", cell)]
        for row in rows
        for eta, cell in zip(header[1:], row[1:], strict=True)
    }
    for penalty in ("1e-4", "1e-5"):
        ours, _ = cells.pop((penalty, "100"))
        assert 440 <= ours <= 490 or ours == math.inf
    assert 242 <= cells.pop(("1e-5", "1e5"))[0] <= 252
    assert len(cells) == 33
    for ours, paper in cells.values():
        assert ours == pytest.approx(paper, rel=0.02)
