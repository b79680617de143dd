"""The shipped experiments that are ours and not the paper's. Their captions are made from their results."""

from collections.abc import Callable
from typing import NamedTuple

from ..report.stored import Stored
from . import when_it_pays


class Study(NamedTuple):
    config: str
    problem: str  # one that it runs, which tells it from a user's config of the same name
    title: str
    shown: tuple[str, ...]  # files
    lead: str
    findings: Callable[[Stored], list[str]] = lambda _: []


STUDIES = [
    Study(
        "aatgs_vs_aa",
        "field",
        "when does AATGS pay?",
        ("asymmetry.png", "asymmetry.md"),
        "AATGS(m) meets AA(m), which holds as many vectors, and AA(50). Each had nine trials of β and its "
        "restart on other problems. A ratio is of evaluations where both are right, so below 1 AATGS is "
        "ahead. In brackets is its 95% interval.",
        when_it_pays.findings,
    ),
    Study(
        "beta_sweep",
        "python",
        "β decides whether three pairs are enough",
        ("sweep.png",),
        "A symmetric indefinite system with ‖A‖ = 1. In exact arithmetic every line would be flat.",
    ),
    Study(
        "best_beta",
        "bratu",
        "Figure 4.1 at other values of β",
        ("sweep.png",),
        "The paper runs all methods at β = 1, where the plain step diverges. It is stable up to 0.25.",
    ),
    Study(
        "field",
        "field",
        "accelerators on the iterations that people run",
        ("profile.png", "outcomes.md"),
        "EM, Sinkhorn, ALS, proximal gradient, self-consistent fields and coupled solvers. "
        "Each method gets the problem's β, and whichever of its objective and bounds it can use. "
        'A method with "no hints" gets none of them. AA is shown with and without the safeguard, which '
        "refuses steps that raise the objective. The rivals are our ports of their authors' code. "
        "These families were used in choosing the rule of auto.",
    ),
    Study(
        "field_held_out",
        "field",
        "the same on other families",
        ("outcomes.md",),
        "These were written before the rule of auto was chosen, but they are no blind test. Channel capacity "
        "and NMF helped to choose it, loops like the market shares and value iteration are among its tests, "
        "and each change to it is checked against them all. The settings are as above.",
    ),
    Study(
        "field_large",
        "field",
        "10,000 unknowns and more",
        ("outcomes.md",),
        "Density mixing, homogenisation, transport, imaging, economics and an eigenvector. Memory is the "
        "most that a method holds between evaluations. These were used in choosing how deep the window of "
        "auto grows.",
    ),
    Study(
        "auto_paper",
        "bratu",
        "what the default costs on the paper's problems",
        ("comparison.md",),
        "On each problem, auto stands beside the best configuration that the paper runs there. "
        "The minimax game has no tolerance, and is among the final values.",
    ),
    Study(
        "aa_grid",
        "bratu",
        "how AA depends on its window and its restarts",
        ("sweep.png",),
        "The paper mentions such a search over the window m and the restart length d, but does not show it.",
    ),
]

#: `make all` writes this file with benchmarks/sequences.py, since a run of solves is not one problem.
REUSE = "reuse.csv"
REUSE_TITLE = "Beyond the paper: solves that learn from the last one"
REUSE_LEAD = (
    "The mean evaluations a solve, over 60 related problems. Each solve starts from an extrapolation "
    "of the last two answers, and stops when ‖g(x) - x‖ is 1e-9."
)
