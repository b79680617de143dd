"""Which setting of each method is best over all the problems, and that setting as an entry of a config."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from ..notation import short
from ..solvers import AATGS
from ..suite.config.method_entry import DEFAULTS
from ..suite.config.problem_entry import PROBLEMS
from ..suite.storage.columns import SWEPT
from .captions import joined
from .ratios import charged, ratio, runs_of
from .stored import Row, Stored, decoded, is_right, swept_keys, swept_value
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
        ranks = {
            label: (-right[label], charged(run for seeds in own for run in seeds))
            for label, own in runs.items()
        }
        best = min(ranks, key=ranks.__getitem__)
        entries.append(_entry(view.stored, dict(settings)[best], method))
        for label in runs:
            own = ratio(contest.cases, runs_of(label), runs_of(best))
            numbers = [
                Number(value, ".2f", bold=label == best) if value == value else "" for value in own[:3]
            ]
            rows.append([method, label, Number(right[label]), Number(len(runs[label])), *numbers])
    if len(rows) > len(methods):
        text = yaml.safe_dump(
            entries, sort_keys=False, allow_unicode=True, default_flow_style=None, width=200
        )
        tuned = {"tuned.yaml": _USE + text}
        yield Table(
            "tuning", joined(CAPTION, contest.coverage()), HEADER, rows, "tuning", keys=2, attached=tuned
        )


def _swept_options(stored: Stored, run: Row) -> dict[str, str]:
    shared = [key for key in swept_keys(stored.experiments[run["experiment"]]) if "." not in key]
    own: Sequence[str] = run[SWEPT].split(", ") if run.get(SWEPT) else ()
    return {key: short(swept_value(run, key)) for key in (*shared, *own)}


def _entry(stored: Stored, run: Row, method: str) -> dict[str, Any]:
    """A β that was only the problem's is left to the next problem."""
    options = {
        key.removeprefix("method."): decoded(value) for key, value in run.items() if key.startswith("method.")
    }
    options |= {
        key: run[key] for key in ("eta", "C", "monitor") if run[key] not in (None, AATGS.defaults()[key])
    }
    options = {key: value for key, value in options.items() if value is not None}
    if "m" in DEFAULTS.get(run["method"], ()):  # a label such as AA[5,-] says it itself
        options["m"] = run["m"]
    given = [entry.get("beta") for entry in stored.experiments[run["experiment"]]["methods"]]
    is_chosen = run["beta"] in given and run["beta"] != PROBLEMS[run["problem"]].beta
    options.pop("beta", None)
    if run["beta"] is not None and (is_chosen or "beta" in _swept_options(stored, run)):
        options["beta"] = run["beta"]
    kind = next((key for key in ("factory", "solver") if key in options), None)
    if kind:
        options[kind] = _from_working_folder(stored, options[kind])
    return {"method": "python" if kind else run["method"], **options, "label": f"{method}, tuned"}


def _from_working_folder(stored: Stored, function: str) -> str:
    """A config names FILE.py:NAME from its own folder."""
    file = stored.metadata.get("named", {}).get(f"methods {function}")
    place = stored.metadata.get("places", {}).get(file)
    return f"{place}:{function.rpartition(':')[2]}" if place and ".py:" in function else function
