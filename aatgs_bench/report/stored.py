"""A config's stored results, and the folders that hold them."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._types import Array
from ..errors import InputError, suggest
from ..notation import counted, short
from ..problems.spec import STAND_IN
from ..suite.storage import store
from ..suite.storage.columns import HISTORY
from .runs import Row as Row
from .runs import tidy_runs

REJUDGED = "rejudged"  # in the metadata: the tolerance that histories have been cut at
TIMED_APART = "Some runs were timed in another batch or on another machine, so their seconds may not compare."


class Stored:
    """The tables of one config's folder.

    Attributes:
        rows: The summary, as a dict for each run, with None for no value.
        metrics: The history's columns that a problem or a method has added.
    """

    def __init__(self, folder: Path, tables: store.Tables) -> None:
        self.folder = folder
        self.tables = tables
        self.metadata = tables.metadata
        self.rows: list[Row] = tables.summary.to_pylist()
        self.metrics = [name for name in tables.history.column_names if name not in HISTORY]

    @classmethod
    def read(cls, folder: Path) -> "Stored":
        return cls(folder, store.read(folder))

    @cached_property
    def experiments(self) -> dict[str, Any]:
        """The experiments of the stored config, by name."""
        with suppress(KeyError, TypeError):
            found = {experiment["name"]: experiment for experiment in self.metadata["config"]["experiments"]}
            if all({"sweep", "plot"} <= found[run["experiment"]].keys() for run in self.rows):
                return found
        raise store.DamagedError(self.folder, "its config does not list the experiments of its runs")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The summary, with the further columns that `tidy_runs` lists."""
        return tidy_runs(self.tables.summary, self.rows, self.experiments)

    def title(self, run: Row) -> str:
        """Return the title of the run's case."""
        return self.runs.title[run["run_id"]]

    def series(self, run: Row, column: str) -> Array:
        """Return a column of the run's history. It is empty if the run raised before it began."""
        start, stop = np.searchsorted(self._history["run_id"], [run["run_id"], run["run_id"] + 1])
        return self._history[column][start:stop]

    def history(self, run: Row) -> dict[str, Array]:
        """Return all the columns of the run's history. It has none if the run raised before it began."""
        if not self.series(run, "seconds").size:
            return {}
        return {name: self.series(run, name) for name in self._history if name != "run_id"}

    @cached_property
    def final_metrics(self) -> pd.DataFrame:
        """The problems' metrics at each run's last iteration, by `run_id`.

        A method's diagnostics are not among them: they describe a step, and the last iteration takes none.
        """
        run_ids = self._history["run_id"]
        last = np.flatnonzero(np.diff(run_ids, append=-1))
        final = pd.DataFrame({name: self._history[name][last] for name in self.metrics}, index=run_ids[last])
        return final.dropna(axis="columns", how="all")

    def field(self, run: Row, name: str) -> Array:
        """Return an array that the run stored for a figure."""
        row = self._field_rows[run["run_id"]][name]
        fields = self.tables.fields
        return np.array(fields["values"][row].as_py()).reshape(fields["shape"][row].as_py())

    def fields(self, run: Row) -> dict[str, Array]:
        return {name: self.field(run, name) for name in self._field_rows.get(run["run_id"], ())}

    @property
    def remarks(self) -> list[str]:
        """The facts that a reader must know before trusting these results."""
        remarks = []
        if self.metadata["quick"]:
            remarks.append("quick sizes")
        if rtol := self.metadata.get(REJUDGED):
            remarks.append(f"judged at rtol = {short(rtol)}")
        if missing := self.metadata["incomplete"]:
            remarks.append(f"incomplete: {counted(missing, 'run')} did not finish")
        return remarks

    @cached_property
    def _history(self) -> dict[str, Array]:
        names = ["run_id", "residual_norm", "restarted", "seconds", *self.metrics]
        history = self.tables.history.select(["iteration", *names])
        history = history.sort_by([("run_id", "ascending"), ("iteration", "ascending")])
        return {name: history[name].to_numpy() for name in names}

    @cached_property
    def _field_rows(self) -> dict[int, dict[str, int]]:
        rows: dict[int, dict[str, int]] = {}
        for row, field in enumerate(self.tables.fields.select(["run_id", "name"]).to_pylist()):
            rows.setdefault(field["run_id"], {})[field["name"]] = row
        return rows


def on_stand_in(runs: Sequence[Row]) -> bool:
    """Tell whether any of the runs used generated data in the place of real data."""
    return any(run.get("dataset") == STAND_IN for run in runs)


def open_results(folder: Path) -> dict[str, Stored]:
    """Return the results in a folder of one config or of many, by name."""
    if store.holds_results(folder):
        return {folder.resolve().name: Stored.read(folder)}
    return {path.name: Stored.read(path) for path in config_folders(folder)}


def config_folders(folder: Path, names: Sequence[str] = ()) -> list[Path]:
    """Return the subfolders with the results of these configs, or of all. A name may be a config's path."""
    available = {path.name: path for path in sorted(folder.glob("*")) if store.holds_results(path)}
    if not available and store.holds_results(folder):
        raise InputError(f"{folder} is one config's folder. Give the one above it: --results {folder.parent}")
    if not available:
        state = "does not exist, and so holds no results"
        if folder.is_dir():
            state = "holds no results"
        raise InputError(f"{folder} {state}. Run a config first, as in: aatgs-bench run bratu")
    folders = []
    for written in map(Path, names or available):
        found = available.get(written.name) or available.get(written.stem)
        if not found:
            advice = suggest(written.stem, available)
            raise InputError(f'{folder} holds no results called "{written}". {advice}')
        folders.append(found)
    return list(dict.fromkeys(folders))
