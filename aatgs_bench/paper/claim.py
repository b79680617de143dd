"""A section of the paper and its claims, as data, and the stored runs that are their evidence."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._types import Array
from ..notation import count
from ..report.runs import Row, costs
from ..report.stored import Stored, on_stand_in
from ..report.view import Kind, Picture, Quantity
from ..suite.task import ERROR, TIMEOUT, WRONG

#: The paper's defaults, by summary column.
DEFAULTS = {"beta": 1.0, "eta": 1e3, "C": 1.0, "monitor": "latest", "atol": 0.0}
DEFAULTS |= dict.fromkeys(("vary.start", "vary.noise", "stop.metric", "method.adapt_beta"))


class NotCheckedError(Exception):
    """The results cannot speak to the claim. The message is the reason."""


class UnsoundError(Exception):
    """The results are at fault."""


class Evidence:
    """A config's runs that have the paper's `setup`. They are found by parameters, and never by labels."""

    def __init__(self, stored: Stored | None, setup: Mapping[str, Any], seeds: int) -> None:
        if stored is None:
            raise NotCheckedError("no results")
        if on_stand_in(stored.rows):
            raise NotCheckedError("stand-in data")
        if stored.metadata["quick"]:
            raise NotCheckedError("quick sizes")
        if stored.metadata["incomplete"]:
            raise NotCheckedError("incomplete results")
        self._stored = stored
        self._setup = {**DEFAULTS, **setup}
        self._seeds = seeds

    def where(self, seeds: int | None = None, **columns: Any) -> "Evidence":
        """Return the evidence that also has these values. A problem's parameter needs no prefix."""
        known = self._stored.rows[0]
        more = {
            key if key in known else f"problem.{key.rstrip('_')}": value for key, value in columns.items()
        }
        return Evidence(self._stored, {**self._setup, **more}, seeds or self._seeds)

    def runs(self, method: str) -> list[Row]:
        """Return the method's run for each seed."""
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
        """Return the median number of iterations to the tolerance; infinite if it was not reached."""
        runs = self._stored.runs.loc[[run["run_id"] for run in self.runs(method)]]
        return float(costs(runs, "iterations").median())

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
        expected = []
        if run["status"] in ("converged", WRONG):
            expected = [run["iterations"]]
        if not agree or reached != expected:
            raise UnsoundError(f"the summary and the history of run {run['run_id']} disagree")


class Measurement(NamedTuple):
    """What the runs show about one claim."""

    value: float  # what is held against the tolerance
    text: str  # what the reader is shown


@dataclass(frozen=True)
class Interval:
    """The values that bear a claim out. If it is `strict`, its finite ends are not among them."""

    low: float = -math.inf
    high: float = math.inf
    strict: bool = False

    def __contains__(self, value: float) -> bool:
        if self.strict and math.isfinite(value) and value in (self.low, self.high):
            return False
        return self.low <= value <= self.high

    def __str__(self) -> str:
        low = _rounded(self.low)
        high = _rounded(self.high)
        if self.low == self.high:
            return f"exactly {low}"
        if self.low == -math.inf and self.strict:
            return f"below {high}"
        if self.low == -math.inf:
            return f"at most {high}"
        if self.high == math.inf and self.strict:
            return f"above {low}"
        if self.high == math.inf:
            return f"at least {low}"
        return f"{low} to {high}"


def _rounded(end: float) -> str:
    if end == math.inf:
        return count(end)
    if end >= 100:
        return f"{end:,.0f}"
    return f"{end:.3g}"


@dataclass(frozen=True)
class KnownDifference:
    """How far ours is known to differ, and why. Anything outside `within` is still unexpected."""

    within: Interval
    reason: str
    or_failure: bool = False  # a count may also be F

    def covers(self, value: float) -> bool:
        return value in self.within or (self.or_failure and value == math.inf)


Measure = Callable[[Evidence], Measurement]
Known = KnownDifference | None


@dataclass(frozen=True)
class Claim:
    """One statement of the paper, with how it is measured and which values bear it out."""

    statement: str
    paper: str
    how: str
    measure: Measure
    tolerance: Interval
    known: KnownDifference | None = None


def better(statement: str, how: str, measure: Measure, paper: str = "better", known: Known = None) -> Claim:
    """Return the claim that a ratio is below 1."""
    return Claim(statement, paper, how, measure, Interval(high=1, strict=True), known)


def similar(statement: str, how: str, measure: Measure, paper: str = "similar", known: Known = None) -> Claim:
    """Return the claim that a ratio is near 1.

    This is how we read "similar", "comparable" and "small variance".
    """
    return Claim(statement, paper, how, measure, Interval(0.8, 1.25), known)


def ratio(iterations: float, *others: float) -> Measurement:
    """Return the iterations over the fewest of the `others`."""
    if min(others):
        value = iterations / min(others)
    else:
        value = math.nan
    return Measurement(value, f"{count(iterations)} against {', '.join(map(count, others))}")


def spread(*iterations: float) -> Measurement:
    """Return the most iterations over the fewest."""
    return Measurement(ratio(max(iterations), min(iterations)).value, ", ".join(map(count, iterations)))


def worst(*measurements: Measurement) -> Measurement:
    """Return the largest value, for a claim that must hold in each of several cases."""
    values = [measurement.value for measurement in measurements]
    if any(map(math.isnan, values)):
        value = math.nan
    else:
        value = max(values)
    return Measurement(value, "; ".join(measurement.text for measurement in measurements))


@dataclass(frozen=True, kw_only=True, eq=False)
class Section:
    """One figure or table of the paper: what the page shows for it, and what `verify` checks.

    Attributes:
        config: The shipped config that runs it.
        number: The paper's, such as "Figure 4.1".
        caption: The settings and what to see. It is shown only if the claims bear it out.
        setup: The summary columns, with their values, that the claims assume beyond the `DEFAULTS`.
        exhibit: The name of ours that stands for the paper's.
        quantity, picture, table: What the paper shows of this problem, besides or for the residual.
    """

    config: str
    number: str
    title: str
    caption: str
    setup: Mapping[str, Any]
    claims: list[Claim]
    seeds: int = 1
    exhibit: str = "convergence"
    quantity: Quantity | None = None
    picture: Picture | None = None
    table: Kind | None = None
