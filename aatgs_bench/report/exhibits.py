"""Which figures and tables a config's results get. It depends on what was run, never on the config's name."""

from dataclasses import replace

from .captions import stopping
from .choices import Choices
from .convergence import convergence_figures
from .figure import Drawing
from .outcomes import comparison_table, outcomes_tables
from .overview import overview
from .profile import profile_figures
from .stored import Stored
from .sweeps import sweep_exhibits
from .table import Table
from .tuning import tuning_table
from .view import Exhibit, Kind, ProblemPlots, View

#: A page shows all the figures and the first of the tables, in this order.
KINDS: list[Kind] = [
    convergence_figures,
    profile_figures,
    tuning_table,
    outcomes_tables,
    comparison_table,
    sweep_exhibits,
    lambda view: [overview(view.stored)],
]


def exhibits(
    stored: Stored, choices: Choices | None = None, plots: ProblemPlots | None = None
) -> list[Exhibit]:
    view = View.of(stored, choices or Choices(), plots or ProblemPlots())
    own = [exhibit for kind in view.plots.kinds for exhibit in kind(view)]  # these tell their own conditions
    usual = [exhibit for kind in KINDS for exhibit in kind(view)]
    conditions = stopping(view.stored.rows)
    return [
        replace(each, source=stored.folder.resolve().name, conditions="" if each in own else conditions)
        if isinstance(each, Table)
        else each
        for each in [*own, *usual]
    ]


def worth_showing(stored: Stored, plots: ProblemPlots) -> list[Exhibit]:
    """For a page."""
    return [each for each in exhibits(stored, plots=plots) if not isinstance(each, Drawing) or each.shown]
