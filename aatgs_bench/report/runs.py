"""The tidy DataFrame of runs that every table and figure is made from, and what a run costs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..notation import assignments
from ..problems.spec import STAND_IN
from ..solvers import Status
from ..suite.storage.columns import (
    PROBLEM_ID,
    STOPPING,
    UNKNOWNS,
    VARIED,
    method_of,
    null_parameters,
    problem_of,
    setting,
    swept_keys,
)
from ..suite.task import WRONG

Row = dict[str, Any]  # one run
PENALTY = 2  # budgets, which a run costs that does not end at the right answer
#: Columns that results may lack, or leave empty for a run that raised.
_MEASURES = ["iterations", "evaluations", "objective_calls", "vectors", "asymmetry", UNKNOWNS]
_TEXTS = ["family", "dataset", "method.factory", "method.solver"]


def tidy_runs(summary: Any, rows: Sequence[Row], experiments: Mapping[str, Any]) -> pd.DataFrame:
    """Return the summary as a DataFrame, indexed by `run_id`, with these further columns.

    right, wrong: Whether the run met its tolerance at the wanted answer, or at another.
    case: A number for one experiment on one problem. A case is a panel of a figure.
    title: That of the case.
    heading: The name that the user has given the case's panel, or None.
    swept: A dict of the run's value of each key that is swept for it.
    task: Equal for runs that had the same problem, variation and stopping test.
    system: Equal for runs that had the same problem, in any variation.
    settings: Equal for runs of the same method with the same options.
    plotted, stand_in: Whether the case is drawn, and whether it used generated data.
    is_own: Whether the method is the user's code.
    """
    runs = summary.to_pandas(integer_object_nulls=True)
    runs.index = runs.run_id.to_numpy()
    runs[_MEASURES] = runs.reindex(columns=_MEASURES).apply(pd.to_numeric, errors="coerce").astype(float)
    runs[_TEXTS] = runs.reindex(columns=_TEXTS).astype(object)
    derived = pd.DataFrame([_derived(run, experiments[run["experiment"]]) for run in rows], index=runs.index)
    # A column of the user's problem may have one of our names.
    runs = derived.join(runs.drop(columns=derived.columns, errors="ignore"))
    runs["case"] = runs.groupby(["experiment", "title"], sort=False).ngroup()
    runs["stand_in"] = runs.dataset.eq(STAND_IN).groupby(runs.case).transform("any")
    runs["title"] = runs.title.mask(runs.stand_in, runs.title + f" ({STAND_IN} data)")
    runs["is_own"] = runs[["method.factory", "method.solver"]].notna().any(axis="columns")
    return runs


def _derived(run: Row, experiment: Mapping[str, Any]) -> Row:
    of_problem = {key: setting(run, key) for key in swept_keys(experiment) if "." in key}
    of_method = {key: setting(run, key) for key in run[VARIED].split(", ") if key}
    in_order = [key for key in swept_keys(experiment) if key in of_problem | of_method]
    parameters = [item for item in problem_of(run).items() if item[0].startswith("problem")]
    return {
        "right": run["status"] == Status.CONVERGED,
        "wrong": run["status"] == WRONG,
        "title": ", ".join(filter(None, [run["experiment"], assignments(of_problem)])),
        "heading": None,
        "swept": dict.fromkeys(in_order) | of_problem | of_method,
        "task": repr([run[key] for key in (PROBLEM_ID, *STOPPING)]),
        "system": repr([*parameters, *null_parameters(run, experiment)]),
        "settings": repr(method_of(run)),
        "plotted": experiment["plot"],
    }


def records(runs: pd.DataFrame) -> list[Row]:
    """Return each run as a dict."""
    return runs.to_dict("records")


def labels_of(runs: pd.DataFrame) -> list[str]:
    """Return the methods' labels, in their order."""
    return runs.label.unique().tolist()


def brief_titles(runs: pd.DataFrame) -> pd.Series:
    """Return the titles, without the name of the experiment if there is only one."""
    if runs.experiment.nunique() > 1:
        return runs.title
    return runs.title.str.removeprefix(f"{runs.experiment.iloc[0]}, ").str.removeprefix("case = ")


def has_tolerance(runs: pd.DataFrame) -> pd.Series:
    return (runs.rtol > 0) | (runs.atol > 0)


def costs(runs: pd.DataFrame, column: str = "evaluations") -> pd.Series:
    """Return what each run spent. One that is not right costs infinitely much."""
    return runs[column].where(runs.right, np.inf)


def penalised(runs: pd.DataFrame) -> pd.Series:
    """Return each run's evaluations. One that is not right costs a multiple of its budget."""
    return runs.evaluations.where(runs.right, PENALTY * (runs.max_iterations + 1))


def geometric_means(values: pd.Series, groups: Sequence[pd.Series], problems: pd.Series) -> pd.Series:
    """Return the geometric mean of each group, in which each problem weighs the same. NaN is left out."""
    by_problem = np.log(values).groupby([*groups, problems], sort=False).mean()
    return np.exp(by_problem.groupby(level=list(range(len(groups))), sort=False).mean())


def ranked(runs: pd.DataFrame) -> list[str]:
    """Return the labels, best first: by mean evaluations with penalties, and then by the last residual."""
    cost = geometric_means(penalised(runs), [runs.label], runs.case).round(9)
    residual = runs.residual_norm.fillna(np.inf).groupby(runs.label, sort=False).median()
    ranks = pd.DataFrame({"cost": cost, "residual": residual}, index=labels_of(runs))
    return ranks.sort_values(["cost", "residual"]).index.tolist()
