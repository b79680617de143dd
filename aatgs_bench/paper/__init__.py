"""What the project knows about the paper: a module a section, in the paper's order."""

from ..report.view import ProblemPlots
from . import bratu, eta_table, h_equation, lennard_jones, logistic, minimax, navier_stokes, when_it_pays

SECTIONS = [
    bratu.SECTION,
    h_equation.SECTION,
    lennard_jones.SECTION,
    navier_stokes.SECTION,
    logistic.SECTION,
    eta_table.SECTION,
    minimax.SECTION,
]

#: The paper's problems are shown in its way, whichever config runs them.
PROBLEM_PLOTS = ProblemPlots(
    {each.setup["problem"]: each.quantity for each in SECTIONS if each.quantity},
    {each.setup["problem"]: each.picture for each in SECTIONS if each.picture},
    [*(each.table for each in SECTIONS if each.table), when_it_pays.exhibits],
)
