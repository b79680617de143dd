"""The answers of studies, in words that follow from their runs. Each function gives a list of points."""

import math
from dataclasses import replace

import pandas as pd

from ..notation import assignments, count, counted, listed
from ..report.outcomes import outcomes
from ..report.ratios import ratio_cell, ratios
from ..report.runs import Row, costs, records
from ..report.view import View
from ..solvers.registry import squeezed
from ..suite.storage.columns import BASE_LABEL, METHOD_NAME


def against_rivals(view: View) -> list[str]:
    """Say how often `auto` is right, and which rivals are quicker or slower."""
    if not view.contests or "auto" not in view.contests[0].labels:
        return []
    runs = view.contests[0].runs
    found = outcomes(replace(view.contests[0], baseline="auto"))
    rivals = found.loc[runs.label[runs[METHOD_NAME] != "auto"].unique()]
    if rivals.ratio.isna().all():
        return []
    right = f"auto is right in {found.right['auto']} of {counted(found.runs['auto'], 'run')}"
    quickest = rivals.ratio.idxmin()
    if len(rivals) == 1:
        return [
            f"{right}, and {quickest} in {rivals.right[quickest]}.",
            f"auto {verdict(runs, 'auto', quickest)}",
        ]
    surest = rivals.index[rivals.right == rivals.right.max()]
    return [
        f"{right}. The most for a rival is {rivals.right.max()}, by {listed(surest)}.",
        f"Of {len(rivals)} rivals, {(rivals.low > 1).sum() or 'none'} clearly need more evaluations, and "
        f"{(rivals.high < 1).sum() or 'none'} clearly need fewer.",
        f"The least ratio to auto is {ratio_cell(rivals.loc[quickest])}, for {listed([quickest])}, "
        f"which is right in {counted(rivals.right[quickest], 'run')}.",
    ]


def against_lbfgs(view: View) -> list[str]:
    """Compare EnergyTGS with L-BFGS at as many pairs, on each experiment that has several problems."""
    points = []
    for (experiment, pairs), runs in view.scored.groupby(["experiment", "m"], sort=False):
        labels = runs.groupby(runs[METHOD_NAME].map(squeezed)).label.first()
        if runs.system.nunique() > 1 and {"energytgs", "lbfgs"} <= set(labels.index):
            right = runs.groupby("label").right.sum()
            points.append(
                f"{experiment}, with {counted(int(pairs), 'pair')}: "
                f"EnergyTGS {verdict(runs, labels['energytgs'], labels['lbfgs'], 'L-BFGS')} "
                f"They are right in {right[labels['energytgs']]} and {right[labels['lbfgs']]} "
                f"of {(runs.label == labels['lbfgs']).sum()} runs."
            )
    return points


def converging_settings(view: View) -> list[str]:
    """Say, for each method, how many of its settings converge."""
    is_right = view.scored.groupby([BASE_LABEL, "label"], sort=False).right.all()
    return [
        f"{method} converges with {own.sum() or 'none'} of {counted(len(own), 'setting')}."
        for method, own in is_right.groupby(BASE_LABEL, sort=False)
    ]


def best_settings(view: View) -> list[str]:
    """List, for each problem, the methods at their quickest settings, in the order of their iterations."""
    points = []
    for title, runs in view.scored.groupby("title", sort=False):
        runs = runs.assign(cost=costs(runs, "iterations").groupby(runs.label).transform("median"))
        best = runs.sort_values("cost", kind="stable").drop_duplicates(BASE_LABEL)
        points.append(f"{title}: {'; '.join(map(_at_its_best, records(best)))}.")
    return points


def _at_its_best(run: Row) -> str:
    if math.isinf(run["cost"]):
        return f"{run[BASE_LABEL]} never converges"
    return f"{run[BASE_LABEL]} needs {count(run['cost'])} iterations at {assignments(run['swept'])}"


def verdict(runs: pd.DataFrame, own: str, rival: str, name: str = "") -> str:
    """Return words such as "beats AA(3): 0.68 (0.59 to 0.79)." `name` is the rival's, if that is not its
    label.
    """
    found = ratios(runs, rival).loc[own]
    if math.isnan(found.low):
        return f"and {name or rival} are both right too seldom for a verdict."
    verb = "cannot be told from"
    if found.high < 1:
        verb = "beats"
    elif found.low > 1:
        verb = "loses to"
    return f"{verb} {name or rival}: {ratio_cell(found)}."
