"""The page of the studies."""

import re
import subprocess
from pathlib import Path

import pytest

from aatgs_bench import load_results
from aatgs_bench.paper import SECTIONS
from aatgs_bench.paper.studies import STUDIES

ROOT = Path(__file__).parents[2]
SMALL = "--set", "problem.n=5", "--set", "stop.max_iterations=99", "--set", "sweep.beta=[1, 2]"
BLIND = """
    problem: {name: field}
    methods: [auto, fixed-point]
    sweep: {problem.case: [pagerank-0.9, bellman-0.95, convection]}
    stop: {max_iterations: 2999}
"""


@pytest.fixture
def page(bench):
    def page():
        bench("verify")
        return Path("results/studies.md").read_text(encoding="utf-8")

    return page


def test_a_study_is_a_question_an_answer_from_its_runs_and_one_figure(bench, write, page):
    bench("run", write("field.yaml", BLIND))
    text = page()
    outcomes = load_results("results/field").table("outcomes", baseline="fixed-point")
    assert re.search(r"(?m)^## .*\?$", text)
    assert f"auto is right in {outcomes.right[0]} of 3 runs" in text
    assert f"fixed-point: {outcomes.ratio[0]:.2g}" in text
    assert re.findall(r"!\[.*\]\((.*)\)", text) == ["field/ratios.png"]
    assert all(Path("results", link).is_file() for link in re.findall(r"\]\((.*?)\)", text))


def test_a_study_keeps_its_part_of_the_page_when_its_runs_are_not_stored(bench, write, page):
    bench("run", "beta_sweep", *SMALL)
    write("results/reuse.csv", "sequence,afresh,with reuse\nwall,10,5")
    whole = page()
    assert "from 50% to 50%" in whole
    for path in [*Path("results/beta_sweep").glob("*.parquet"), Path("results/reuse.csv")]:
        path.unlink()
    bench("run", "h_equation", "--set", "problem.n=9")
    assert page() == whole
    paper = Path("results/README.md").read_text(encoding="utf-8")
    assert "(studies.md)" in paper
    assert "beta_sweep" not in paper


def test_a_users_config_with_the_name_of_a_study_is_not_taken_for_it(bench, write):
    bench("run", write("field.yaml", "problem: {name: bratu, n: 3}\nmethods: [auto]"))
    bench("verify")
    assert not Path("results/studies.md").exists()
    assert "## field" in Path("results/README.md").read_text(encoding="utf-8")


def test_a_page_of_the_users_own_is_left_alone(bench, write):
    mine = write("results/studies.md", "Mine")
    bench("run", "beta_sweep", *SMALL)
    assert "is left alone" in bench("verify", code=2)
    assert mine.read_text() == "Mine"


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs the repository")
def test_git_keeps_the_papers_runs_and_what_the_pages_lead_to_and_no_more_of_a_study():
    kept = {f"{section.config}/summary.parquet" for section in SECTIONS}
    for study in STUDIES:
        names = ["plotted.json", f"{study.figure}.png", *(f"{name}.md" for name in study.linked)]
        kept |= {f"{study.config}/{name}" for name in names}
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        kept |= set(re.findall(r"\]\((?:\.\./)?results/([^)#]+)", page.read_text(encoding="utf-8")))
    dropped = {f"{study.config}/history.parquet" for study in STUDIES}
    asked = ["git", "check-ignore", *kept, *dropped]
    ignored = subprocess.run(asked, cwd=ROOT / "results", capture_output=True, text=True, check=True).stdout
    assert set(ignored.split()) == dropped


def test_a_study_gives_no_verdict_without_an_interval(bench, write, page):
    bench("run", write("field.yaml", BLIND), "--set", "stop.max_iterations=200")
    text = page()
    assert "too seldom for a verdict" in text
    assert "cannot be told" not in text
