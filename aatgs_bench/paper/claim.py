"""A claim of the paper, as data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..notation import count
from ..report.view import Kind, Picture, Quantity
from .evidence import Evidence


class Measurement(NamedTuple):
    value: float  # what is held against the tolerance
    text: str  # what the reader is shown


@dataclass(frozen=True)
class Interval:
    low: float = -math.inf
    high: float = math.inf
    strict: bool = False

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high and not (
            self.strict and math.isfinite(value) and value in (self.low, self.high)
        )

    def __str__(self) -> str:
        low, high = (
            count(end) if end == math.inf else f"{end:,.0f}" if end >= 100 else f"{end:.3g}"
            for end in (self.low, self.high)
        )
        if self.low == self.high:
            return f"exactly {low}"
        if self.low == -math.inf:
            return f"{'below' if self.strict else 'at most'} {high}"
        if self.high == math.inf:
            return f"{'above' if self.strict else 'at least'} {low}"
        return f"{low} to {high}"


FEWER = Interval(high=1, strict=True)
SIMILAR = Interval(0.8, 1.25)  # our reading of "similar", "comparable" and "small variance"


@dataclass(frozen=True)
class KnownDifference:
    """How far ours is known to differ, and why. Anything outside `within` is still unexpected."""

    within: Interval
    reason: str
    or_failure: bool = False  # a count may also be F
    by_rounding: bool = False  # the claim holds on some processors, and not on others

    def covers(self, value: float) -> bool:
        return value in self.within or (self.or_failure and value == math.inf)


@dataclass(frozen=True)
class Claim:
    statement: str
    paper: str
    how: str
    measure: Callable[[Evidence], Measurement]
    tolerance: Interval
    known: KnownDifference | None = None


def ratio(iterations: float, *others: float) -> Measurement:
    """Iterations over the fewest of the `others`."""
    value = iterations / min(others) if min(others) else math.nan
    return Measurement(value, f"{count(iterations)} against {', '.join(map(count, others))}")


def spread(*iterations: float) -> Measurement:
    """The most iterations over the fewest."""
    return Measurement(ratio(max(iterations), min(iterations)).value, ", ".join(map(count, iterations)))


def worst(*measurements: Measurement) -> Measurement:
    """The largest value, for a claim that must hold in each of several cases."""
    values = [measurement.value for measurement in measurements]
    value = math.nan if any(map(math.isnan, values)) else max(values)
    return Measurement(value, "; ".join(measurement.text for measurement in measurements))


#: The paper's defaults, by summary column.
DEFAULTS = {"beta": 1.0, "eta": 1e3, "C": 1.0, "monitor": "latest", "atol": 0.0}


@dataclass(frozen=True, kw_only=True, eq=False)
class Section:
    """What the page shows for it, and what `verify` checks.

    Attributes:
        config: The shipped config that runs it.
        number: The paper's, such as "Figure 4.1".
        caption: The settings and what to see. It is shown only if the claims bear it out.
        setup: The summary columns, with their values, that the claims assume.
        exhibit: The name of ours that stands for the paper's.
        repeats: The names of those that give the same numbers again, which the page leaves out.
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
    repeats: tuple[str, ...] = ()
    quantity: Quantity | None = None
    picture: Picture | None = None
    table: Kind | None = None
