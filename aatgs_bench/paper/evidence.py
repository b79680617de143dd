"""Find the stored runs that a claim is about, by their parameters and never by their labels."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._types import Array
from ..report.stored import Row, Stored, cost, on_stand_in
from ..suite.outcome import ERROR, TIMEOUT, WRONG


class NotCheckedError(Exception):
    """The results cannot speak to the claim. The message is the reason."""


class UnsoundError(Exception):
    """The results are at fault."""


class Evidence:
    """A config's runs that have the paper's `setup`: summary columns with their values."""

    def __init__(self, stored: Stored | None, setup: Mapping[str, Any], seeds: int) -> None:
        if stored is None:
            raise NotCheckedError("no results")
        if on_stand_in(stored.rows):
            raise NotCheckedError("stand-in data")
        if stored.metadata["quick"]:
            raise NotCheckedError("quick sizes")
        if stored.metadata.get("incomplete"):
            raise NotCheckedError("incomplete results")
        self._stored, self._setup, self._seeds = stored, setup, seeds

    def where(self, seeds: int | None = None, **columns: Any) -> "Evidence":
        """The same, with more of the setup. A problem's parameter needs no prefix."""
        known = self._stored.rows[0]
        more = {
            key if key in known else f"problem.{key.rstrip('_')}": value for key, value in columns.items()
        }
        return Evidence(self._stored, {**self._setup, **more}, seeds or self._seeds)

    def runs(self, method: str) -> list[Row]:
        """The method's run for each seed."""
        wanted = {**self._setup, "method": method}
        if not method.startswith("AATGS"):
            wanted |= dict.fromkeys(("eta", "C", "monitor"))
        found = [
            run for run in self._stored.rows if all(run.get(key) == value for key, value in wanted.items())
        ]
        for run in found:
            self._check(run)
        by_seed = {run["seed"]: run for run in found}
        if not by_seed.keys() >= set(range(self._seeds)):
            raise NotCheckedError("changed parameters")
        return [by_seed[seed] for seed in range(self._seeds)]

    def iterations(self, method: str) -> float:
        """The median number of iterations to the tolerance; infinite if it was not reached."""
        return cost(self.runs(method), "iterations")

    def series(self, method: str, column: str = "residual_norm") -> list[Array]:
        return [self._stored.series(run, column) for run in self.runs(method)]

    def fields(self, method: str, name: str) -> list[Array]:
        return [self._stored.field(run, name) for run in self.runs(method)]

    def _check(self, run: Row) -> None:
        if run["status"] == TIMEOUT:
            raise NotCheckedError("runs that timed out")
        if run["status"] == ERROR:
            raise UnsoundError(f"run {run['run_id']} raised")
        norms = self._stored.series(run, "residual_norm")
        reached = np.flatnonzero(norms <= run["rtol"] * norms[:1].sum() + run["atol"]).tolist()
        agree = norms.size - 1 == run["iterations"] and np.array_equal(
            norms[-1:], [run["residual_norm"]], equal_nan=True
        )
        if not agree or reached != ([run["iterations"]] if run["status"] in ("converged", WRONG) else []):
            raise UnsoundError(f"the summary and the history of run {run['run_id']} disagree")
