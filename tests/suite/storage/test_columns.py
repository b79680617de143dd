"""The identity of a problem and the settings of a method, as columns of the summary."""

import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("no_workers")


def summary(folder="results/my"):
    return pd.read_parquet(f"{folder}/summary.parquet")


def test_a_problem_keeps_its_id_under_another_seed_tolerance_or_file_name(bench, write):
    write("A.csv", "2,1\n0,3\n")
    write("copy.csv", "2,1\n0,3\n")
    write("other.csv", "2,1\n0,4\n")
    config = """
        methods: [aa]
        experiments:
        - {name: first, problem: {name: linear, matrix: A.csv}}
        - {name: same, problem: {name: linear, matrix: copy.csv}, seeds: [3], stop: {rtol: 0.1}}
        - {name: data, problem: {name: linear, matrix: other.csv}}
        - {name: parameter, problem: {name: linear, matrix: A.csv, preconditioner: jacobi}}
        - {name: variation, problem: {name: linear, matrix: A.csv}, vary: {start: 0.1}}
    """
    bench("run", write("my.yaml", config))
    ids = summary().set_index("experiment").problem_id
    assert ids["first"] == ids["same"]
    assert ids.nunique() == 4

    write("A.csv", "2,1\n0,4\n")
    bench("run", "my.yaml")
    assert summary().problem_id[0] == ids["data"]


def test_a_parameter_that_is_none_is_not_its_default(bench, write):
    code = """
        import numpy as np
        from aatgs_bench import Problem

        def make(a=0.5):
            return Problem.from_map(lambda x: (a or 1) * np.cos(x), np.zeros(2))
    """
    config = """
        problem: {name: python, factory: "p.py:make"}
        methods: [aa, fixed-point]
        experiments: [{name: default}, {name: none, problem: {a: null}}, {name: other, problem: {a: 0.2}}]
    """
    write("p.py", code)
    assert "intervals are over 3 problems" in bench("run", write("my.yaml", config))
    assert summary().problem_id.nunique() == 3


def test_the_base_label_leaves_out_what_is_swept(bench, write):
    config = """
        problem: {name: h_equation, n: 5}
        sweep: {eta: [10, 100]}
        methods:
        - {method: aatgs, sweep: {m: [2, 3]}}
        - {method: aa, label: "mine, η = 10"}
    """
    bench("run", write("my.yaml", config))
    found = summary()[["method_name", "base_label", "varied_options"]].drop_duplicates()
    assert found.to_numpy().tolist() == [["AATGS", "AATGS[m,-]", "eta, m"], ["AA", "mine, η = 10", ""]]
