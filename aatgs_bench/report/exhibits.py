"""Which figures and tables a config's results get. It depends on what was run, never on the config's name."""

from dataclasses import replace

from .captions import stopping
from .choices import Choices
from .convergence import convergence_figures
from .outcomes import comparison_tables, outcomes_tables
from .overview import overview
from .profile import profile_figures
from .ratio_figure import ratio_figures
from .stored import Stored
from .sweeps import sweep_exhibits
from .table import Table
from .tuning import tuning_table
from .view import Exhibit, Kind, ProblemPlots, View

#: A page shows the figures and the first of the tables, in this order.
KINDS: list[Kind] = [
    ratio_figures,
    convergence_figures,
    profile_figures,
    tuning_table,
    outcomes_tables,
    comparison_tables,
    sweep_exhibits,
    lambda view: [overview(view)],
]


def exhibits(
    stored: Stored, choices: Choices | None = None, plots: ProblemPlots | None = None
) -> list[Exhibit]:
    """Return all the figures and tables of these results. A figure is drawn only when it is asked for."""
    view = View.of(stored, choices, plots)
    source = stored.folder.resolve().name
    made: list[Exhibit] = []
    # The tables of particular problems tell their own conditions.
    for kinds, conditions in ((view.plots.kinds, ""), (KINDS, stopping(view.runs))):
        for exhibit in (each for kind in kinds for each in kind(view)):
            if isinstance(exhibit, Table):
                exhibit = replace(exhibit, source=source, conditions=conditions)
            made.append(exhibit)
    return made
