"""The benchmarks still fit the code that they measure, and judge what they find."""

import pkgutil

import pandas as pd
import pytest

from benchmarks import rules
from benchmarks.finding import Finding


@pytest.mark.parametrize("rule", rules.RULES)
def test_each_rule_names_something_that_its_value_changes(rule):
    name, off = rules.RULES[rule]
    assert pkgutil.resolve_name(f"aatgs_bench.solvers.{name}") != off


def test_a_rules_row_counts_bad_runs_and_costs_only_those_that_stay_right():
    def outcomes(verdicts, evaluations):
        return pd.DataFrame({"family": list("aaab"), "verdict": verdicts, "evaluations": evaluations})

    usual = outcomes(["right", "right", "right", "failed"], [10, 10, 10, 99])
    others = outcomes(["right", "right", "wrong", "right"], [10, 40, 1000, 5])
    assert rules._row("it", usual, others) == "| it | +1 | -1 | +100% on a | a +1; b -1 |"


@pytest.mark.parametrize(("value", "is_missed"), [(0.9, False), (1.1, True), (float("nan"), True)])
def test_a_missed_target_is_named(value, is_missed):
    assert ("MISSED" in Finding("a ratio", "", value, at_most=1).row()) == is_missed
