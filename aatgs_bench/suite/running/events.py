"""What a run sends as it goes, and the monitor that receives it and keeps its time limit."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from ...notation import short
from ..task import ERROR, TIMEOUT, Outcome
from .history import Rows, history_of


@dataclass(frozen=True)
class StageBegun:
    """The event that restarts the clock.

    Building, solving and each later measurement get the whole timeout. Compiling is not timed.
    """

    is_timed: bool = True


@dataclass(frozen=True)
class RowsAdded:
    """The event that brings the next rows of the history."""

    rows: Rows


@dataclass(frozen=True)
class Solved:
    """The event that brings the outcome, when only the fingerprint has yet to be taken."""

    outcome: Outcome


Event = StageBegun | RowsAdded | Solved
Send = Callable[[Event], None]


class Monitor:
    """Receives the events of one run, so that something remains of it if it is ended.

    Args:
        timeout: The seconds that each timed stage may take, or None.
        end: Ends the run. It is called from another thread.
        report: Is told how far the run has come, in words.
    """

    def __init__(self, timeout: float | None, end: Callable[[], None], report: Callable[[str], None]) -> None:
        self.has_expired = False
        self._timeout = timeout
        self._end = end
        self._report = report
        self._batches: list[Rows] = []
        self._evaluations = 0
        self._solved: Outcome | None = None
        self._timer: threading.Timer | None = None

    def __enter__(self) -> Self:
        self._report("starting")
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_clock()

    def receive(self, event: Event) -> None:
        match event:
            case RowsAdded(rows):
                self._batches.append(rows)
                norms = rows["residual_norm"]
                self._evaluations += len(norms)
                self._report(f"iteration {self._evaluations - 1:,}, residual {norms[-1]:.2e}")
            case Solved(outcome):
                self._solved = outcome
            case StageBegun(is_timed):
                self._stop_clock()
                if is_timed and self._timeout is not None:
                    self._timer = threading.Timer(min(self._timeout, threading.TIMEOUT_MAX), self._expire)
                    self._timer.daemon = True
                    self._timer.start()

    def remains(self, cause: str = "") -> Outcome:
        """Return the outcome of a run that was ended by its timeout, or else by this cause."""
        if self._solved:
            return self._solved
        rows: Rows = {}
        for batch in self._batches:
            before = len(rows.get("seconds", ()))
            for name, values in batch.items():  # a column may begin late
                rows.setdefault(name, [math.nan] * before).extend(values)
        if self.has_expired:
            return Outcome(TIMEOUT, f"Ended after {short(self._timeout)} s.", history_of(rows))
        return Outcome(ERROR, cause, history_of(rows))

    def _stop_clock(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _expire(self) -> None:
        self.has_expired = True
        self._end()
