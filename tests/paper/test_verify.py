"""The verdicts, on made-up histories whose counts are known, and on the real η table."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc
import pytest

from aatgs_bench.paper import SECTIONS
from aatgs_bench.paper.verdicts import judge_all
from aatgs_bench.report.stored import Stored
from aatgs_bench.suite.config.planning import plan, shipped_configs
from aatgs_bench.suite.storage import store
from aatgs_bench.suite.storage.tabulate import tabulate
from aatgs_bench.suite.task import Outcome

#: Iterations that bear out the paper's claims on Bratu. The other methods fail.
COUNTS = {"AATGS[3,-], no restart": 566, "AATGS[5,-]": 800, "AATGS[5,50]": 860, "AA[20,50]": 850}


def made_up(counts, *overrides, quick=False):
    planned, outcomes = plan(shipped_configs()["bratu"], overrides, quick, download=False), []
    for run in planned.runs:
        count = counts.get(run.label)
        norms = np.append(np.ones(count or run.task.stop.max_iterations), 1e-9 if count else 1)
        history = {"residual_norm": norms, "restarted": norms < 0, "seconds": norms.cumsum()}
        outcomes.append(Outcome("converged" if count else "max_iterations", "", history))
    return tabulate(planned, planned.runs, outcomes)


def verdicts(tables):
    return [v for v in judge_all({"bratu": Stored(Path("bratu"), tables)}) if v.section.config == "bratu"]


def verified(bench, counts, code=0):
    store.write(Path("results/bratu"), made_up(counts))
    bench("verify", code=code)
    return Path("results/README.md").read_text(encoding="utf-8")


def test_the_page_opens_with_the_verdict_and_the_claims_that_differ(bench):
    page = verified(bench, COUNTS | {"AATGS[5,-]": 870})
    opening = page.partition("\n## ")[0]
    assert "Of 41 claims, 5 hold, 1 differs and 35 are not checked." in opening
    assert "- Figure 4.2: no results." in opening
    assert "- Figure 4.1. The automatic restart is the better of the two." in opening
    assert re.search(r"870 against 860 .* differs \(known\): the first count moves", page)
    assert "200 × 200" in page


def test_a_claim_that_a_twin_judges_otherwise_is_counted_apart_everywhere(bench, write):
    claims = [f'"Figure 4.1. {claim.statement}"' for claim in SECTIONS[0].claims]
    write("results/twins.csv", f"claim,holds in,of\n{claims[0]},9,10\n{claims[1]},10,10\n{claims[3]},0,10")
    count = "4 hold, 1 differs, 1 depends on how the processor rounds and 35 are not checked"
    assert count in verified(bench, COUNTS | {"AATGS[5,-]": 870})
    brief = bench("verify", "--brief")
    assert count in brief
    assert len(brief.splitlines()) == 3  # the claim that differs, the count and the page


def test_twins_do_not_excuse_an_unexpected_difference(bench, write):
    write("results/twins.csv", f'claim,holds in,of\n"Figure 4.1. {SECTIONS[0].claims[0].statement}",5,10')
    assert "UNEXPECTED differences: 1." in verified(bench, COUNTS | {"AA[100,-]": 500}, code=1)


@pytest.mark.parametrize(
    "change",
    [{"AATGS[5,-]": 950}, {"AA[100,-]": 500}, {"AA[5,50]": 700}, {"AA[20,50]": 400}, {"AATGS[5,50]": None}],
)
def test_a_difference_that_is_not_on_record_exits_1(bench, change):
    page = verified(bench, COUNTS | change, code=1)
    assert "UNEXPECTED" in page
    assert "200 × 200" not in page  # the caption would say what the figure does not show


def test_every_known_difference_has_its_limits():
    ranges = [claim.known.within for section in SECTIONS for claim in section.claims if claim.known]
    assert np.isfinite([(each.low, each.high) for each in ranges]).all()


def test_a_summary_that_its_history_does_not_bear_out_is_caught():
    tables = made_up(COUNTS)
    column = tables.summary.column_names.index("iterations")
    summary = tables.summary.set_column(column, "iterations", pc.divide(tables.summary["iterations"], 2))
    assert all("disagree" in v.reason for v in verdicts(replace(tables, summary=summary)))


def test_other_sizes_and_parameters_are_not_checked():
    assert {v.wording for v in verdicts(made_up(COUNTS, "problem.n=50"))} == {
        "not checked: changed parameters"
    }
    assert {v.wording for v in verdicts(made_up(COUNTS, quick=True))} == {"not checked: quick sizes"}


def test_a_readme_of_the_users_own_is_left_alone(bench, write):
    write("results/README.md", "Mine")
    assert verified(bench, COUNTS, code=2) == "Mine"


@pytest.mark.parametrize("folder", ["nowhere", "empty"])
def test_a_folder_without_results_is_an_error(bench, folder):
    Path("empty").mkdir()
    assert "holds no results" in bench("verify", "--results", folder, code=2)


def test_the_h_equation_holds_no_surprise(bench):
    bench("run", "h_equation")
    assert re.search("At ω = 1 AATGS beats AA.* reproduced", bench("verify"))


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
    ranges = {
        ("1e-4", "100"): (430, np.inf),
        ("1e-5", "100"): (430, np.inf),
        ("1e-4", "1e5"): (215, 234),
        ("1e-5", "1e5"): (240, 256),
    }
    assert len(cells) == 36
    for cell, (ours, paper) in cells.items():
        low, high = ranges.get(cell, (0.98 * paper, 1.02 * paper))
        assert low <= ours <= high, cell
