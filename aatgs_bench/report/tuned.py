"""tuned.yaml: the best settings of a sweep, as entries for the methods of another config."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import yaml

from ..notation import assignments
from ..solvers import AATGS
from ..suite.config.model import DEFAULTS, PROBLEMS
from ..suite.storage.columns import BASE_LABEL, METHOD_NAME, PROBLEM_ID, decoded, method_of
from .runs import Row
from .stored import Stored

_USE = "The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml"


def tuned_yaml(stored: Stored, winners: Sequence[tuple[pd.DataFrame, Mapping[str, Any]]]) -> str:
    """Return the file's text. `winners` has the runs and the swept options of each method's best setting."""
    entries = []
    lists: dict[tuple[str, ...], list[str]] = {}  # YAML writes a list that entries share only once
    for runs, swept in winners:
        run = stored.rows[runs.run_id.iloc[0]]
        problems = runs[PROBLEM_ID].unique().tolist()
        entries.append(
            {
                "label": f"{run[BASE_LABEL]}, tuned ({assignments(swept)})",
                **_entry(stored, run, swept),
                "tuned_on": lists.setdefault(tuple(problems), problems),
            }
        )
    titles = dict.fromkeys(title for runs, _ in winners for title in runs.title)
    training = "".join(sign if sign.isprintable() else " " for sign in "; ".join(titles))
    comment = [_USE, *textwrap.wrap(f"They were tuned on: {training}.", 100)]
    text = yaml.safe_dump(entries, sort_keys=False, allow_unicode=True, default_flow_style=None)
    return "".join(f"# {line}\n" for line in comment) + text


def _entry(stored: Stored, run: Row, swept: Mapping[str, Any]) -> dict[str, Any]:
    """Return the method and its options. A β that was only the problem's is left to the next problem."""
    options = {key.removeprefix("method."): decoded(value) for key, value in method_of(run).items()}
    options |= _as_configured(stored, run, options) | dict(swept)
    options["method"] = run[METHOD_NAME]
    if "m" in DEFAULTS.get(run["method"], ()) or run["method"] != run[METHOD_NAME]:
        options["m"] = run["m"]  # it may be unlimited
    if run[METHOD_NAME] == AATGS.name:
        usual = AATGS().parameters
        options = {
            key: value for key, value in options.items() if key in swept or value != usual.get(key, ...)
        }
    options.pop("beta", None)
    given = [entry.get("beta") for entry in stored.experiments[run["experiment"]]["methods"]]
    is_chosen = run["beta"] in given and run["beta"] != PROBLEMS[run["problem"]].beta
    if run["beta"] is not None and (is_chosen or "beta" in swept):
        options["beta"] = run["beta"]
    for kind in options.keys() & {"factory", "solver"}:
        options |= {"method": "python", kind: _from_working_folder(stored, options[kind])}
    return {"method": options.pop("method"), **options}


def _as_configured(stored: Stored, run: Row, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return a user's options as the config has them. Columns confuse None with absent, and "1" with 1."""
    function = options.get("factory") or options.get("solver")
    return {
        key: value
        for entry in stored.experiments[run["experiment"]]["methods"]
        if function and function in (entry.get("factory"), entry.get("solver"))
        for key, value in entry.items()
        if decoded(value) == options.get(key)
    }


def _from_working_folder(stored: Stored, function: str) -> str:
    """Return FILE.py:NAME with the path from the working folder, and not from the config's folder."""
    file = stored.metadata["named"].get(f"methods {function}")
    place = stored.metadata["places"].get(file)
    if place and ".py:" in function:
        return f"{place}:{function.rpartition(':')[2]}"
    return function
