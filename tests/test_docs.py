"""The manual's examples run, and say what happens."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
#: The pages with a Python session. The tutorial has a test of its own.
SESSIONS = [name for name, page in PAGES.items() if "```pycon" in page.read_text("utf-8")]
SESSIONS.remove("tutorial.md")
EXAMPLES = sorted(path for path in ROOT.glob("examples/*") if path.suffix in (".py", ".yaml"))


def blocks(language):
    texts = (page.read_text(encoding="utf-8") for page in PAGES.values() if page.name != "tutorial.md")
    return [block for text in texts for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


@pytest.fixture
def examples(write):
    return Path(shutil.copytree(ROOT / "examples", "examples"))


@pytest.mark.parametrize("name", SESSIONS)
def test_python_sessions_print_what_they_show(name, bench):
    if name == "results.md":
        bench("run", "h_equation")
    outcome = doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8")
    assert outcome.attempted > outcome.failed == 0


def test_the_tutorial_works_in_an_empty_folder(bench, write):
    outcome = doctest.testfile(str(PAGES["tutorial.md"]), module_relative=False, encoding="utf-8")
    assert outcome.attempted > outcome.failed == 0
    text = PAGES["tutorial.md"].read_text(encoding="utf-8")
    for name, content in re.findall(r"```(?:python|yaml)\n# (\S+)\n(.*?)```", text, re.DOTALL):
        write(name, content)
    outputs = [bench(*shlex.split(line)) for line in re.findall("^aatgs-bench (.*)", text, re.MULTILINE)]
    assert outputs[-1].strip().endswith("6 identical")
    assert all(Path(name).is_file() for name in ("rod.png", *re.findall(r"`(figures/\S+)`", text)))


def test_the_reference_is_current():
    generated = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert generated == PAGES["reference.md"].read_text(encoding="utf-8")


def test_configs_and_run_commands_are_valid(bench, write, examples):
    commands = [["run", write(f"examples/{k}.yaml", text)] for k, text in enumerate(blocks("yaml"))]
    commands += [
        shlex.split(line, comments=True) for line in re.findall("aatgs-bench (run .*)", "".join(blocks("sh")))
    ]
    assert len(commands) > 10
    for command in commands:
        assert "to compute" in bench(*command, "--dry-run")


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\((?!http)(.*?)\)", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            text = re.sub("[:?,]", "", path.read_text("utf-8").lower())
            assert f"# {anchor.replace('-', ' ')}\n" in text


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_manual_shows_the_examples_as_they_are(path):
    text = path.read_text(encoding="utf-8")
    assert any(text.endswith(block) for block in blocks("python") + blocks("yaml"))


class TestExamples:
    @pytest.fixture
    def run(self, bench, examples):
        def run(name):
            bench("run", examples / f"{name}.yaml")
            return (pd.read_parquet(f"results/{name}/{part}.parquet") for part in ("summary", "history"))

        return run

    def test_the_pendulums_speed_takes_it_to_the_angle(self, run):
        _, history = run("pendulum")
        speed = history[history.label == "auto"].speed.iloc[-1]
        swing = solve_ivp(lambda _, y: [y[1], -np.sin(y[0])], (0, 2), [0, speed], rtol=1e-8)
        assert swing.y[0, -1] == pytest.approx(1.5, abs=1e-3)

    def test_momentum_speeds_the_heavy_ball_up(self, run):
        summary, _ = run("heavy_ball")
        assert summary["method.momentum"][:3].tolist() == [0.5, 0.8, 0.9]
        assert (summary.iterations[:3].diff()[1:] < 0).all()

    def test_a_users_own_loop_is_measured_on_the_field(self, run):
        summary, _ = run("spectral")
        assert summary.query("label == 'spectral' and family == 'pagerank'").status.eq("converged").sum() == 4

    def test_full_depth_solves_twelve_equations_in_thirteen_steps(self, run):
        summary, _ = run("drift")
        assert summary.set_index("label").iterations["AA[inf,-]"] == 13

    def test_the_csv_and_the_libsvm_file_give_one_history(self, run):
        summary, history = run("batches")
        assert (summary.status == "converged").all()
        first, second = (part.loss.tolist() for _, part in history.groupby("experiment"))
        assert first == second
