"""What a config means."""

import json
import math
from pathlib import Path

import jsonschema
import pytest
import yaml

from aatgs_bench.suite.config.planning import find_config, plan, shipped_configs
from aatgs_bench.suite.config.schema import config_schema
from aatgs_bench.suite.storage.cache import task_keys

ROOT = Path(__file__).parents[3]
CLEAN = """\
problem: {name: bratu, n: 10, alpha: -2}
stop: {rtol: 0.00000001}
methods:
  - AA[5,20]
  - method: AATGS[3,-]
    eta: .inf
    label: café
  - {method: aatgs, m: 4, eta: 1000}
"""
RESPELT = [
    ("0.00000001", "1e-8"),
    ("0.00000001", "1E−08"),
    ("0.00000001", "'1.0e-8'"),
    ("1000", "1e3"),
    ("n: 10", "n: 1e1"),
    (".inf", "inf"),
    (".inf", "∞"),
    (".inf", "Infinity"),
    ("AATGS[3,-]", "aatgs(3)"),
    ("AATGS[3,-]", "AATGS[3,–]"),
    ("AATGS[3,-]", "“AATGS [3, −]”"),
    ("AATGS[3,-]", "AATGS[3,inf]"),
    ("AA[5,20]", "aa[5, 20]"),
    ("alpha: -2", "Alpha: –2"),
    ("bratu", "BRATU"),
    ("methods:", "Methods:"),
    ("  - AA", "  – AA"),
    ("eta: ", "eta:\u00a0"),
    ("stop: {rtol: 0.00000001}", "stop.rtol: 1e-8"),
    ("\n", "\r\n"),
]


def meaning(path, *overrides):
    runs = plan(path, overrides).runs
    return [run.label for run in runs], task_keys(run.task for run in runs)


@pytest.mark.parametrize(("clean", "typed"), RESPELT)
def test_other_spellings_mean_the_same(write, clean, typed):
    assert clean in CLEAN
    assert meaning(write("typed.yaml", CLEAN.replace(clean, typed).encode())) == meaning(
        write("a.yaml", CLEAN)
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_other_encodings_mean_the_same(write, encoding):
    typed = CLEAN.replace("3,-", "3,–").encode(encoding)
    assert meaning(write("typed.yaml", typed)) == meaning(write("a.yaml", CLEAN))


@pytest.mark.parametrize("column", ["id", "2"])
def test_a_list_of_one_name_needs_no_brackets(write, column):
    write("a.csv", "id,x,y\n1,2,0\n2,3,1\n")
    text = "problem: {{name: logistic, data: a.csv, ignore: {}}}\nmethods: [aa]"
    listed = meaning(write("a.yaml", text.format(f"[{column}]")))
    assert meaning(write("a.yaml", text.format(column))) == listed


def test_pyyamls_own_loaders_are_left_alone(write):
    plan(write("a.yaml", CLEAN))
    assert yaml.safe_load("1e-8") == "1e-8"


def test_beta_comes_from_the_problem_the_file_the_method_or_set_in_rising_order(write):
    def betas(top, *overrides):
        path = write("a.yaml", f"problem: lennard_jones\nmethods: [auto, {{method: aa, beta: 3}}]\n{top}")
        return [run.task.method.options["beta"] for run in plan(path, overrides).runs]

    assert [betas(""), betas("beta: 2"), betas("beta: 2", "beta=4")] == [[1.5e-4, 3], [2, 3], [4, 4]]


def test_experiments_inherit_and_sweeps_and_seeds_multiply(write):
    text = """
        stop: {rtol: 1e-3, max_iterations: 7}
        experiments:
          - name: thresholds
            problem: {name: bratu, n: 4}
            stop: {rtol: 1e-5}
            methods: [aatgs, aa]
            sweep: {problem.lambda: [1, 0.1], eta: [1e3, inf]}
          - {name: draws, problem: minimax, seeds: [3, 5], methods: [auto, "AA[10,20]"]}
    """
    tasks = [run.task for run in plan(write("a.yaml", text)).runs]
    swept = [(task.problem.lambda_, task.method.options.get("eta")) for task in tasks[:6]]
    assert swept == [(value, eta) for value in (1, 0.1) for eta in (1e3, math.inf, None)]
    assert [task.seed for task in tasks[6:]] == [3, 5, 3, 5]
    assert [(task.stop.rtol, task.stop.max_iterations) for task in (tasks[0], tasks[-1])] == [
        (1e-5, 7),
        (1e-3, 7),
    ]


def test_set_replaces_a_swept_key_and_comes_after_the_quick_sizes(write):
    path = write(
        "a.yaml", "problem: bratu\nmethods: [aa]\nsweep: {m: [1, 2]}\nquick: {problem.n: 5, seeds: 2}"
    )
    tasks = [run.task for run in plan(path, ["m=7", "seeds=1"], quick=True).runs]
    assert [(task.problem.n, task.method.options["m"]) for task in tasks] == [(5, 7)]


@pytest.mark.parametrize("name", shipped_configs())
def test_the_stored_config_gives_the_same_runs(write, name):
    original = plan(shipped_configs()[name])
    rewritten = write("a.yaml", yaml.safe_dump(original.resolved, sort_keys=False))
    assert meaning(rewritten) == meaning(shipped_configs()[name])


@pytest.mark.parametrize("path", ["field", "field.yaml", "configs/field.yaml", "configs/studies/field.yaml"])
def test_a_study_is_found_by_its_name_or_its_path_from_any_folder(write, path):
    assert find_config(path) == ROOT / "configs/studies/field.yaml"


def test_the_published_schema_is_current(bench):
    assert json.loads((ROOT / "docs/config.schema.json").read_text(encoding="utf-8")) == json.loads(
        bench("schema")
    )


@pytest.mark.parametrize(
    "path", [*shipped_configs().values(), *sorted(ROOT.glob("examples/*.yaml"))], ids=lambda p: p.name
)
def test_the_schema_accepts_our_configs(path):
    jsonschema.validate(yaml.safe_load(path.read_text(encoding="utf-8")), config_schema())


@pytest.mark.parametrize(
    ("good", "bad"), [("eta:", "etta:"), ("alpha", "alfa"), ("n: 10", "n: ten"), ("bratu", "brat")]
)
def test_the_schema_catches_mistakes(good, bad):
    validator = jsonschema.Draft202012Validator(config_schema())
    assert validator.is_valid(yaml.safe_load(CLEAN))
    assert not validator.is_valid(yaml.safe_load(CLEAN.replace(good, bad)))
