"""Processes on this machine."""

import pandas as pd


def residuals(folder):
    return pd.read_parquet(f"{folder}/history.parquet").drop(columns="seconds")


def test_histories_are_bit_identical_whatever_the_number_of_jobs(bench):
    for jobs in (1, 3):
        bench("run", "h_equation", "--jobs", jobs, "--results", jobs)
    assert residuals("1/h_equation").equals(residuals("3/h_equation"))
