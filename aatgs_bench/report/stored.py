"""A config's stored results, arranged for reading."""

import copy
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Array
from ..errors import InputError, suggest
from ..notation import assignments, counted, short
from ..problems.spec import STAND_IN
from ..solvers.registry import squeezed
from ..suite.storage import store
from ..suite.storage.columns import HISTORY, METHOD_OPTIONS, METRIC
from ..suite.task import ERROR, WRONG, Vary
from .table import Cell, Number

Row = dict[str, Any]  # a run's line of the summary, with None for no value
REJUDGED = "rejudged"  # in the metadata: the tolerance that histories have been cut at
TIMED_APART = "Some runs were timed in another batch or on another machine, so their seconds may not compare."
FAILURES = "F: not reached. W: reached, but at a wrong answer."


@dataclass(frozen=True, eq=False)
class Case:
    """The runs of one experiment on one problem: a panel of a figure, or a row of a comparison."""

    experiment: str
    swept: dict[str, Any]  # what tells it from the experiment's other cases
    runs: dict[str, list[Row]]  # by label, one a seed
    plotted: bool
    name: str | None = None  # that the user has given it; if it is empty, a panel has no title

    @property
    def first(self) -> Row:
        return next(iter(self.runs.values()))[0]

    @property
    def all_runs(self) -> list[Row]:
        return [run for runs in self.runs.values() for run in runs]

    @property
    def has_tolerance(self) -> bool:
        return bool(self.first["rtol"] or self.first["atol"])

    @property
    def stand_in(self) -> bool:
        return any(map(on_stand_in, self.runs.values()))

    @property
    def title(self) -> str:
        title = self.name or ", ".join(filter(None, [self.experiment, assignments(self.swept)]))
        return f"{title} ({STAND_IN} data)" if self.stand_in else title


class Stored:
    def __init__(self, folder: Path, tables: store.Tables) -> None:
        self.folder, self.tables, self.metadata = folder, tables, tables.metadata
        self.rows: list[Row] = tables.summary.to_pylist()
        self.metrics = [name for name in tables.history.column_names if name not in HISTORY]
        self._history = tables.history.sort_by([("run_id", "ascending"), ("iteration", "ascending")])
        self._fields = tables.fields
        self._columns: dict[str, Array] = {}
        self._titles: Mapping[str, str] = {}

    @cached_property
    def experiments(self) -> dict[str, Any]:
        """Those of the stored config, by name."""
        with suppress(KeyError, TypeError):
            found = {experiment["name"]: experiment for experiment in self.metadata["config"]["experiments"]}
            if all({"sweep", "plot"} <= found[run["experiment"]].keys() for run in self.rows):
                return found
        raise store.DamagedError(self.folder, "its config does not list the experiments of its runs")

    def title(self, run: Row) -> str:
        """The title of the run's case."""
        return next(case.title for case in self.cases if run in case.runs.get(run["label"], ()))

    def series(self, run: Row, column: str) -> Array:
        """A column of the run's history. It is empty if the run raised before it began."""
        start, stop = np.searchsorted(self._column("run_id"), [run["run_id"], run["run_id"] + 1])
        return self._column(column)[start:stop] if stop > start else np.empty(0)

    def history(self, run: Row) -> dict[str, Array]:
        """All its columns. It has none if the run raised before it began."""
        names = ["residual_norm", "restarted", "seconds", *self.metrics]
        return {name: self.series(run, name) for name in names} if self.series(run, "seconds").size else {}

    def field(self, run: Row, name: str) -> Array:
        row = self._field_rows[run["run_id"]][name]
        return np.array(self._fields["values"][row].as_py()).reshape(self._fields["shape"][row].as_py())

    def fields(self, run: Row) -> dict[str, Array]:
        return {name: self.field(run, name) for name in self._field_rows.get(run["run_id"], ())}

    @property
    def remarks(self) -> list[str]:
        """What a reader must know before trusting these results."""
        missing = self.metadata.get("incomplete")
        remarks = ["quick sizes"] if self.metadata["quick"] else []
        remarks += [f"judged at rtol = {short(rtol)}"] if (rtol := self.metadata.get(REJUDGED)) else []
        return remarks + ([f"incomplete: {counted(missing, 'run')} did not finish"] if missing else [])

    @property
    def timing_caveat(self) -> str:
        return TIMED_APART if self.metadata.get("timed_apart") else ""

    def selected(self, methods: Sequence[str], cases: Sequence[str]) -> "Stored":
        """With only these methods, in their order, and the cases whose titles hold one of these texts."""
        labels, titles = [run["label"] for run in self.rows], [case.title for case in self.cases]
        spellings = {squeezed(label): label for label in labels} | {label: label for label in labels}
        order = [spellings.get(name) or spellings.get(squeezed(name)) for name in methods]
        for name in (name for name, label in zip(methods, order, strict=True) if label is None):
            raise InputError(
                f'{self.folder.name} has no method "{name}". {suggest(name, labels, lists=True)}'
            )
        for text in (text for text in cases if not any(_holds(title, text) for title in titles)):
            raise InputError(
                f'{self.folder.name} has no case with "{text}" in its title. {suggest(text, titles)}'
            )
        chosen = self._copy()
        chosen.rows = [
            run
            for case in self.cases
            if not cases or any(_holds(case.title, text) for text in cases)
            for label in dict.fromkeys(order or case.runs)
            for run in case.runs.get(label or "", ())
        ]
        if not chosen.rows:
            raise InputError(f"{self.folder.name}: none of these methods ran on these cases")
        return chosen

    def renamed(self, labels: Mapping[str, str], titles: Mapping[str, str]) -> "Stored":
        """With new names for some methods, and for some cases."""
        named = self._copy()
        named.rows = [run | {"label": labels.get(run["label"], run["label"])} for run in self.rows]
        named._titles = titles
        return named

    @cached_property
    def cases(self) -> list[Case]:
        cases: dict[tuple[Any, ...], Case] = {}
        for run in self.rows:
            experiment = self.experiments[run["experiment"]]
            swept = {key: swept_value(run, key) for key in swept_keys(experiment) if "." in key}
            identity = (run["experiment"], *map(str, swept.values()))
            if identity not in cases:
                cases[identity] = Case(run["experiment"], swept, {}, experiment["plot"])
            cases[identity].runs.setdefault(run["label"], []).append(run)
        return [replace(case, name=self._titles.get(case.title)) for case in cases.values()]

    def _copy(self) -> "Stored":
        other = copy.copy(self)
        vars(other).pop("cases", None)
        return other

    @cached_property
    def _field_rows(self) -> dict[int, dict[str, int]]:
        keys = zip(self._fields["run_id"].to_pylist(), self._fields["name"].to_pylist(), strict=True)
        rows: dict[int, dict[str, int]] = {}
        for row, (run_id, name) in enumerate(keys):
            rows.setdefault(run_id, {})[name] = row
        return rows

    def _column(self, name: str) -> Array:
        if name not in self._columns:
            self._columns[name] = self._history[name].to_numpy()
        return self._columns[name]


def _holds(title: str, text: str) -> bool:
    return "".join(text.lower().split()) in "".join(title.lower().split())


def problem_of(run: Row) -> dict[str, Any]:
    """What the run had to solve: the problem, its parameters, its variation and the stopping test."""
    keys, groups = ("problem", "rtol", "atol", "max_iterations", METRIC), ("problem.", "vary.")
    return {k: v for k, v in sorted(run.items()) if v is not None and (k in keys or k.startswith(groups))}


def method_of(run: Row) -> dict[str, Any]:
    """The run's method, with its settings."""
    keys = ("method", *METHOD_OPTIONS)
    own = (key for key in run if key.startswith("method.") and key != "method.beta")
    return {key: run[key] for key in sorted((*keys, *own)) if run[key] is not None}


def swept_keys(experiment: dict[str, Any]) -> list[str]:
    sweep = experiment["sweep"]
    return list(
        dict.fromkeys(key for grid in (sweep if isinstance(sweep, list) else [sweep]) for key in grid)
    )


def swept_value(run: Row, key: str) -> Any:
    """The run's value of a sweep's key."""
    for column in (f"method.{key}", key, key.removeprefix("stop.")):
        if run.get(column) is not None:
            return decoded(run[column]) if column.startswith("method.") else run[column]
    if key.startswith("vary."):  # only what differs from the default is stored
        return getattr(Vary, key.removeprefix("vary."))
    parent, _, name = key.rpartition(".")  # a mapping is stored as JSON
    whole = swept_value(run, parent) if parent else None
    inner = json.loads(whole) if isinstance(whole, str) and whole.startswith("{") else whole
    return inner.get(name) if isinstance(inner, dict) else None


def decoded(value: Any) -> Any:
    """A column that holds several types has them as JSON, which has no infinity."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = json.loads(value)
    return float(value) if value in ("inf", "-inf") else value


def on_stand_in(runs: Sequence[Row]) -> bool:
    """Whether any of the runs used generated data in the place of real data."""
    return any(run.get("dataset") == STAND_IN for run in runs)


def is_right(run: Row) -> bool:
    return bool(run["status"] == "converged")


def cost(runs: Sequence[Row], column: str = "evaluations") -> float:
    """The median of `column` over seeds, where a run that did not converge costs infinitely much."""
    return median([run[column] if is_right(run) else np.inf for run in runs])


def cost_cell(runs: Sequence[Row], column: str) -> Cell:
    """The `cost`, for a table. A median must not hide a wrong answer."""
    statuses = [run["status"] for run in runs]
    if set(statuses) <= {ERROR}:
        return ERROR if runs else ""
    if (wrong := statuses.count(WRONG)) == len(runs):
        return "W"
    value, note = cost(runs, column), f"{wrong} W" if wrong else ""
    return Number(value, note=note) if value < np.inf else f"F ({note})" if note else "F"


def median(values: Sequence[float]) -> float:
    """The median, with NaN counted as the largest."""
    ordered = sorted(np.inf if value != value else value for value in values)
    return (ordered[len(ordered) // 2] + ordered[~(len(ordered) // 2)]) / 2


def find_results(given: Path | None) -> Path:
    """The folder to read. The default one gives way to its quick results if it has no others."""
    if given:
        return given
    default = Path("results")
    has_only_quick = not any(_stored_in(default)) and any(_stored_in(default / store.QUICK))
    return default / store.QUICK if has_only_quick else default


def load_results(folder: Path, names: Sequence[str] = ()) -> tuple[dict[str, Stored], list[InputError]]:
    """The named results, or all, by name; and the errors of those that cannot be read."""
    available = list(_stored_in(folder))
    if not available:
        state = "holds no results" if folder.is_dir() else "does not exist, and so holds no results"
        advice = "Run a config first, as in: aatgs-bench run bratu"
        if store.holds_results(folder):
            state, advice = "is one config's folder", f"Give the one above it: --results {folder.parent}"
        raise InputError(f"{folder} {state}. {advice}")
    results, faults = {}, []
    for written in names or available:
        name = Path(written).name if Path(written).name in available else Path(written).stem
        if name not in available:
            raise InputError(f'{folder} holds no results called "{written}". {suggest(name, available)}')
        try:
            results[name] = Stored(folder / name, store.read(folder / name))
        except InputError as error:
            faults.append(error)
    return results, faults


def open_results(folder: Path) -> dict[str, Stored]:
    """The results in a folder of one config or of many, by name."""
    if store.holds_results(folder):
        return {folder.resolve().name: Stored(folder, store.read(folder))}
    results, faults = load_results(folder)
    for fault in faults:
        raise fault
    return results


def _stored_in(folder: Path) -> Iterator[str]:
    return (path.name for path in sorted(folder.glob("*")) if store.holds_results(path))
