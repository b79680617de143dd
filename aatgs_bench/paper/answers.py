"""The answers of studies, in words that follow from their runs. Each function gives a list of points."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..notation import assignments, count, counted, listed
from ..report.outcomes import outcomes
from ..report.ratios import ratio_cell, ratios
from ..report.runs import costs
from ..report.view import View
from ..solvers.registry import squeezed
from ..suite.storage.columns import BASE_LABEL, METHOD_NAME


def against_rivals(view: View) -> list[str]:
    """How often `auto` is right, and which rivals are quicker or slower."""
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
            f"It {verdict(runs, 'auto', quickest)}",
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
    """EnergyTGS against L-BFGS with as many pairs, on each experiment that has several problems."""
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


def best_settings(view: View) -> list[str]:
    """For each method on each problem, how many of its settings converge, and the quickest."""
    points = []
    for (title, method), runs in view.scored.groupby(["title", BASE_LABEL], sort=False):
        medians = costs(runs, "iterations").groupby(runs.label, sort=False).median()
        solved = medians[np.isfinite(medians)]
        point = f"{method} converges with {len(solved) or 'none'} of {counted(len(medians), 'setting')}"
        if not solved.empty:
            best = runs.swept[runs.label == solved.idxmin()].iloc[0]
            point += f", at best in {count(solved.min())} iterations, with {assignments(best)}"
        points.append(f"{title}: {point}." if view.scored.title.nunique() > 1 else f"{point}.")
    return points


def verdict(runs: pd.DataFrame, own: str, rival: str, name: str = "") -> str:
    """Such as "beats AA(3): 0.68 (0.59 to 0.79)." `name` is for the rival, if that is not its label."""
    found = ratios(runs, rival).loc[own]
    verb = "cannot be told from"
    if found.high < 1:
        verb = "beats"
    elif found.low > 1:
        verb = "loses to"
    return f"{verb} {name or rival}: {ratio_cell(found)}."
