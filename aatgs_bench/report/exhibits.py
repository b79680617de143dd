"""Which figures and tables a config's results get. It depends on what was run, never on the config's name."""

from .comparison import comparison_table
from .convergence import convergence_figures
from .outcomes import outcomes_table
from .overview import overview
from .profile import profile_figure
from .stored import Stored
from .sweeps import sweep_exhibits
from .view import Exhibit, Kind, Look, View

#: A page shows all the figures and the first of the tables, in this order.
KINDS: list[Kind] = [
    convergence_figures,
    profile_figure,
    lambda view: outcomes_table(view.stored),
    comparison_table,
    sweep_exhibits,
    lambda view: [overview(view.stored)],
]


def exhibits(stored: Stored, x: str = "iterations", look: Look | None = None) -> list[Exhibit]:
    view = View(stored, x, look or Look())
    return [exhibit for kind in [*view.look.kinds, *KINDS] for exhibit in kind(view)]
