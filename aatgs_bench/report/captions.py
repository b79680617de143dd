"""Sentences for captions, made from what was run."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from ..notation import assignments, count, counted, short, symbol
from ..suite.storage.columns import METRIC
from .stored import Case, Row, cost

_STOP = ("rtol", "atol", "max_iterations")
MAX_NAMES = 6
MAX_GROUPS = 4  # of methods that were given the same; a list of more would crowd a caption
MAX_VALUE = 60  # characters; a longer parameter is left to the config


def listed(names: Iterable[str], most: int = MAX_NAMES) -> str:
    """Such as "a, b and c"."""
    *first, last = distinct = list(dict.fromkeys(names))
    if len(distinct) > most:
        first, last = first[: most - 1], f"{len(distinct) - most + 1:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def settings(cases: Sequence[Case]) -> str:
    """The problem, β, the stopping test and the seeds, as far as all these runs share them."""
    runs = [run for case in cases for run in case.all_runs]
    sentences = [_problem(runs)]
    if shared := _shared(runs, ["beta"]):
        sentences.append(f"All methods have {assignments(shared)}.")
    sentences.append(stopping(runs) if len(_shared(runs, _STOP)) == len(_STOP) else "")
    if (seeds := len({run["seed"] for run in runs})) > 1:
        sentences.append(f"There are {'up to ' * (len(runs) % seeds > 0)}{seeds} seeds.")
    return joined(*sentences, unequal(cases))


def stopping(runs: Sequence[Row]) -> str:
    """The tolerance and the budget, or their ranges."""
    rtol, atol, budget = (sorted({run[key] for run in runs}) for key in _STOP)
    levels = [f"{_range(rtol)} of its start"] * any(rtol) + [_range(atol)] * any(atol)
    measure = " or ".join(dict.fromkeys(run.get(METRIC) or "‖f‖" for run in runs))
    measure += ", without the noise," * any(run.get("vary.noise") for run in runs)
    test = f"when {measure} falls to {' plus '.join(levels)}, or " * bool(levels)
    least = f"{budget[0]:,} to " * (len(budget) > 1)
    varies = ", depending on the problem" * (max(map(len, (rtol, atol, budget))) > 1)
    return f"A run stops {test}after {least}{counted(budget[-1], 'iteration')}{varies}."


def _range(values: Sequence[float]) -> str:
    return short(values[0]) if len(values) == 1 else f"between {short(values[0])} and {short(values[-1])}"


def unequal(cases: Sequence[Case]) -> str:
    """What each method was given, if that differed on any one problem."""
    had: dict[str, dict[str, None]] = defaultdict(dict)
    differs = other_beta = False
    for case in cases:
        runs = [run for run in case.all_runs if isinstance(run.get("given"), str)]
        for run in runs:
            had[run["label"]] |= dict.fromkeys(filter(None, run["given"].split(", ")))
        differs |= len({run["given"] for run in runs}) > 1
        betas = {(run["seed"], run["beta"]) for run in runs if run["beta"] is not None}
        other_beta |= len(betas) > len({seed for seed, _ in betas})
    groups = defaultdict(list)
    for label, names in had.items():
        groups[listed(map(symbol, sorted(names))) if names else "nothing"].append(label)
    parts = "; ".join(f"{listed(labels, len(labels))} had {names}" for names, labels in groups.items())
    if len(groups) > MAX_GROUPS:
        parts = "the summary's column given says what each had of β, bounds and objective"
    return joined(
        f"The methods were given different things: {parts}." if differs else "",
        "The methods had different values of β." if other_beta else "",
    )


def joined(*parts: str) -> str:
    return " ".join(filter(None, parts))


def quickest(cases: Sequence[Case]) -> str:
    """Which method needs the fewest iterations, if there is a contest."""
    contests = [case for case in cases if case.has_tolerance and len(case.runs) > 1]
    winners = []
    for case in contests:
        costs = {label: cost(runs, "iterations") for label, runs in case.runs.items()}
        least = min(costs.values())
        winners.append([label for label in costs if costs[label] == least < float("inf")])
    if not (labels := [label for some in winners for label in some]):
        return "No method reaches the tolerance." if contests else ""
    if len(contests) == 1:
        return f"The quickest {'are' if len(labels) > 1 else 'is'} {listed(labels)}, at {count(least)}."
    best = max(labels, key=labels.count)
    return (
        f"No method needs fewer iterations than {best} on {labels.count(best)} of {len(contests)} problems."
    )


def _problem(runs: Sequence[Row]) -> str:
    names = [str(run.get("problem.factory") or run["problem"]) for run in runs]
    if len(set(names)) > 1:
        return f"The problems are {listed(names)}."
    keys = [key for key in runs[0] if key.startswith("problem.") and key != "problem.factory"]
    shared = _shared(runs, keys)
    varied = [symbol(key) for key in keys if key not in shared and any(run[key] is not None for run in runs)]
    brief = {key: value for key, value in shared.items() if len(short(value)) <= MAX_VALUE}
    given = [assignments(brief)] * bool(brief) + ([f"several values of {listed(varied)}"] if varied else [])
    return f'The problem is "{names[0]}"' + f", with {' and '.join(given)}" * bool(given) + "."


def _shared(runs: Sequence[Row], keys: Iterable[str]) -> dict[str, Any]:
    return {
        key: value
        for key in keys
        if (value := runs[0][key]) is not None and all(run[key] == value for run in runs)
    }
