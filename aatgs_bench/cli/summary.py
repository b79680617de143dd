"""The tables that `run` prints."""

from ..report.outcomes import outcomes_table
from ..report.overview import overview
from ..report.stored import Stored
from ..report.table import Table
from ..report.tuning import tuning_table, tuning_warnings, tunings
from ..report.view import View
from .terminal import MAX_ROWS, print_table, say, warn


def print_summary(stored: Stored) -> None:
    """Print what each method did, and a comparison if methods met on several problems or seeds.

    A long table of runs gives way to the comparison.
    """
    view = View.of(stored)
    runs = overview(view)
    comparisons = _comparisons(view)
    doubts = tuning_warnings(tunings(view))
    if len(runs.cells) <= MAX_ROWS or not comparisons:
        print_table("", runs.header, runs.texts(), grouped=True, optional=stored.metrics)
    for table in comparisons:
        say("")
        print_table("", table.header, table.texts(), grouped=table.cells.index.nlevels > 1)
        say(table.caption.removesuffix(doubts).strip())
    if doubts:
        warn(doubts)


def _comparisons(view: View) -> list[Table]:
    """Of the settings of each method if there are several, and otherwise of the methods."""
    if not view.contests:
        return []
    return list(tuning_table(view)) or [outcomes_table(view, contest) for contest in view.contests]
