"""Sentences for captions, made from what was run."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..notation import assignments, counted, listed, short, symbol
from ..suite.storage.columns import METRIC, PROBLEM_ID, TUNED_ON
from .runs import labels_of

_STOP = ("rtol", "atol", "max_iterations")
MAX_VALUE_LENGTH = 60  # a longer parameter is left to the config
MAX_SENTENCE_LENGTH = 130  # a longer account of who was given what names no methods
_GIVEN = {"beta": "β", "bounds": "the bounds", "objective": "the objective", "safeguard": "the safeguard"}


def joined(*sentences: str) -> str:
    """Join the sentences that are not empty."""
    return " ".join(filter(None, sentences))


def settings(runs: pd.DataFrame) -> str:
    """Describe the problem, β, the stopping test and the seeds, as far as all these runs share them."""
    sentences = [_problem(runs)]
    if shared := _shared(runs, ["beta"]):
        sentences.append(f"All methods have {assignments(shared)}.")
    if len(_shared(runs, _STOP)) == len(_STOP):
        sentences.append(stopping(runs))
    seeds = runs.groupby("case").seed.nunique()
    if seeds.max() > 1:
        sentences.append(f"There are {_range(seeds)} seeds.")
    return joined(*sentences, fairness(runs))


def stopping(runs: pd.DataFrame) -> str:
    """Describe the tolerance and the budget, or their ranges."""
    levels = []
    if runs.rtol.any():
        levels.append(f"{_range(runs.rtol)} of its start")
    if runs.atol.any():
        levels.append(_range(runs.atol))
    measure = " or ".join(runs[METRIC].fillna("‖f‖").unique())
    if "vary.noise" in runs:
        measure += ", without the noise,"
    budget = counted(runs.max_iterations.max(), "iteration")
    if runs.max_iterations.nunique() > 1:
        budget = f"{runs.max_iterations.min():,} to {budget}"
    end = f"after {budget}"
    if levels:
        end = f"when {measure} falls to {' plus '.join(levels)}, or {end}"
    if len(_shared(runs, _STOP)) < len(_STOP):
        end += ", depending on the problem"
    return f"A run stops {end}."


def fairness(runs: pd.DataFrame) -> str:
    """Say what gave some of the methods an advantage, if anything did."""
    return joined(_given(runs), _betas(runs), tuned_here(runs))


def _given(runs: pd.DataFrame) -> str:
    """Say which methods were given something that another on the same problem was not."""
    runs = runs[runs.given.notna()]
    things_of: dict[tuple[str, ...], list[str]] = {}
    for key, thing in _GIVEN.items():
        has = runs.given.astype(str).str.contains(key)
        if has.groupby(runs.case).nunique().max() > 1:
            things_of.setdefault(tuple(labels_of(runs[has])), []).append(thing)
    sentences = []
    for labels, things in things_of.items():
        others = [label for label in labels_of(runs) if label not in labels]
        if 0 < len(others) < len(labels):
            sentences.append(f"All but {listed(others, len(others))} were given {listed(things)}.")
        else:
            verb = "was"
            if len(labels) > 1:
                verb = "were"
            sentences.append(f"Only {listed(labels, len(labels))} {verb} given {listed(things)}.")
    if len(joined(*sentences)) <= MAX_SENTENCE_LENGTH:
        return joined(*sentences)
    everything = (thing for things in things_of.values() for thing in things)
    return f"Not every method was given {listed(everything)}."


def _betas(runs: pd.DataFrame) -> str:
    """Say whether the methods had different values of β. A swept β is in the labels already."""
    unswept = runs[["beta" not in swept and "beta_factor" not in swept for swept in runs.swept]]
    if unswept.groupby(["case", "seed"]).beta.nunique().gt(1).any():
        return "The methods had different values of β."
    return ""


def tuned_here(runs: pd.DataFrame) -> str:
    """Say which methods were tuned on the problems that they ran on, if any were."""
    pairs = zip(runs[PROBLEM_ID], runs[TUNED_ON], strict=True)
    seen = runs[[problem in training.split() for problem, training in pairs]]
    if seen.empty:
        return ""
    share = f"{seen[PROBLEM_ID].nunique()} of these {runs[PROBLEM_ID].nunique()} problems"
    if runs[PROBLEM_ID].nunique() == 1:
        share = "this very problem"
    verb = "was"
    if seen.label.nunique() > 1:
        verb = "were"
    return f"{listed(seen.label)} {verb} tuned on {share}, so this is no fair test."


def _range(values: pd.Series) -> str:
    least = values.min().item()
    most = values.max().item()
    if least == most:
        return short(least)
    return f"between {short(least)} and {short(most)}"


def _problem(runs: pd.DataFrame) -> str:
    names = runs.get("problem.factory", runs.problem).fillna(runs.problem).unique()
    if len(names) > 1:
        return f"The problems are {listed(names)}."
    keys = runs.filter(regex=r"^problem\.(?!factory$)").dropna(axis="columns", how="all").columns
    shared = _shared(runs, keys)
    parts = []
    if brief := {key: value for key, value in shared.items() if _is_worth_stating(value)}:
        parts.append(assignments(brief))
    if varied := [symbol(key) for key in keys if key not in shared]:
        parts.append(f"several values of {listed(varied)}")
    if not parts:
        return f'The problem is "{names[0]}".'
    return f'The problem is "{names[0]}", with {" and ".join(parts)}.'


def _is_worth_stating(value: Any) -> bool:
    """A long value is not, nor is a flag that is off."""
    return value is not False and len(short(value)) <= MAX_VALUE_LENGTH


def _shared(runs: pd.DataFrame, keys: Iterable[str]) -> dict[str, Any]:
    """Return the values that all the runs have."""
    values: dict[str, Sequence[Any]] = {key: runs[key].drop_duplicates().tolist() for key in keys}
    return {key: own[0] for key, own in values.items() if len(own) == 1 and pd.notna(own[0])}
