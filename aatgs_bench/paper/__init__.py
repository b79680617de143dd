"""The claims of the paper's experiments, by the shipped config that tests them, in the paper's order."""

from . import bratu, eta_sweep, h_equation, lennard_jones, logistic, minimax, navier_stokes

PAPER_CONFIGS = {
    "bratu": bratu.SECTION,
    "h_equation": h_equation.SECTION,
    "lennard_jones": lennard_jones.SECTION,
    "navier_stokes": navier_stokes.SECTION,
    "logistic": logistic.SECTION,
    "eta_sweep": eta_sweep.SECTION,
    "minimax": minimax.SECTION,
}
