"""Which setting of each method is best over all the problems, and that setting as an entry of a config."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from math import isnan
from typing import Any

import yaml

from ..notation import short
from ..solvers import AATGS
from ..suite.config.method_entry import DEFAULTS
from ..suite.config.problem_entry import PROBLEMS
from ..suite.storage.columns import SWEPT
from .captions import joined
from .ratios import charged, ratio, runs_of
from .stored import Row, Stored, decoded, is_right, method_of, swept_keys, swept_value
from .sweeps import stem
from .table import Cell, Number, Table
from .view import View

_USE = "# The best settings. Enter them with: aatgs-bench run CONFIG --add tuned.yaml\n"
HEADER = ["method", "setting", "problems right", "of", "ratio to its best", "interval, low", "interval, high"]
CAPTION = (
    "A problem is right if all its seeds are. A method's best setting has the most problems right, and "
    "then the fewest evaluations, with twice the budget for a run that is not right. The ratio is of "
    "evaluations, where both are right, and has a 95% interval if there are enough problems. tuned.yaml "
    "has the best settings."
)


def tuning_table(view: View) -> Iterator[Table]:
    """For methods with swept options."""
    contest, methods = view.contest, defaultdict(list)
    for label in contest.labels:
        run = contest.met_by(label)[0].runs[label][0]
        if swept := _swept_options(view.stored, run):
            methods[stem(run, swept)].append((label, run))
    rows: list[list[Cell]] = []
    entries = []
    for method, settings in methods.items():
        runs = {label: [case.runs[label] for case in contest.met_by(label)] for label, _ in settings}
        right = {label: sum(all(map(is_right, seeds)) for seeds in own) for label, own in runs.items()}
        costs = {label: charged(chain(*own)) for label, own in runs.items()}
        best = min(runs, key=lambda label: (-right[label], costs[label]))
        entries.append(_entry(view.stored, dict(settings)[best], method))
        for label in runs:
            own = ratio(contest.cases, runs_of(label), runs_of(best))
            numbers = ["" if isnan(each) else Number(each, ".2f", bold=label == best) for each in own[:3]]
            rows.append([method, label, Number(right[label]), Number(len(runs[label])), *numbers])
    if len(rows) > len(methods):
        text = yaml.safe_dump(entries, sort_keys=False, allow_unicode=True, default_flow_style=None)
        caption = joined(CAPTION, contest.coverage())
        yield Table("tuning", caption, HEADER, rows, "tuning", keys=2, attached={"tuned.yaml": _USE + text})


def _swept_options(stored: Stored, run: Row) -> dict[str, str]:
    shared = [key for key in swept_keys(stored.experiments[run["experiment"]]) if "." not in key]
    own: Sequence[str] = run[SWEPT].split(", ") if run.get(SWEPT) else ()
    return {key: short(swept_value(run, key)) for key in (*shared, *own)}


def _entry(stored: Stored, run: Row, method: str) -> dict[str, Any]:
    """A β that was only the problem's is left to the next problem."""
    options = {key.removeprefix("method."): decoded(value) for key, value in method_of(run).items()}
    usual = AATGS.defaults() if run["method"].startswith("AATGS[") else {}
    options = {key: value for key, value in options.items() if value != usual.get(key)}
    if run["method"].endswith("]"):  # a label such as AA[5,-] has m and d in it
        options = {key: value for key, value in options.items() if key not in ("m", "d")}
    elif "m" in DEFAULTS.get(run["method"], ()):  # it may be unlimited
        options["m"] = run["m"]
    given = [entry.get("beta") for entry in stored.experiments[run["experiment"]]["methods"]]
    is_chosen = run["beta"] in given and run["beta"] != PROBLEMS[run["problem"]].beta
    options.pop("beta", None)
    if run["beta"] is not None and (is_chosen or "beta" in _swept_options(stored, run)):
        options["beta"] = run["beta"]
    if kind := next((key for key in ("factory", "solver") if key in options), None):
        options[kind] = _from_working_folder(stored, options[kind])
    return options | {"method": "python" if kind else run["method"], "label": f"{method}, tuned"}


def _from_working_folder(stored: Stored, function: str) -> str:
    """A config names FILE.py:NAME from its own folder."""
    file = stored.metadata.get("named", {}).get(f"methods {function}")
    place = stored.metadata.get("places", {}).get(file)
    return f"{place}:{function.rpartition(':')[2]}" if place and ".py:" in function else function
