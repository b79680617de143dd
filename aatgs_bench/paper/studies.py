"""The shipped experiments that are ours and not the paper's. Their answers are made from their results."""

from collections.abc import Callable
from typing import NamedTuple

from ..report.view import View
from . import answers, when_it_pays


class Study(NamedTuple):
    """A question, and the config that answers it.

    Attributes:
        problem: One that the config runs, which tells it from a user's config of the same name.
        setting: What was run, in a sentence or two.
        answer: Gives the points of the answer.
        figure: The name of the one figure that the page shows.
        linked: The names of the exhibits that the page links to.
    """

    config: str
    problem: str
    question: str
    setting: str
    answer: Callable[[View], list[str]] = answers.against_rivals
    figure: str = "ratios"
    linked: tuple[str, ...] = ("outcomes",)


STUDIES = [
    Study(
        "aatgs_vs_aa",
        "field",
        "When does AATGS pay?",
        "AATGS(m) meets AA(m), which holds as many vectors, and AA(50). Each had nine trials of β and its "
        "restart on other problems. AATGS(3) was tuned to half of each problem's β. The whole of it is the "
        "runner-up, and was as good in the tuning.",
        when_it_pays.findings,
        figure="asymmetry",
        linked=("asymmetry",),
    ),
    Study(
        "minimisation",
        "minimisation",
        "Is EnergyTGS quicker than L-BFGS?",
        "Both hold the same number of pairs. EnergyTGS was designed on problems like those of the family. "
        "CUTEst is a blind test.",
        answers.against_lbfgs,
    ),
    Study(
        "field",
        "field",
        "How does auto do on the iterations that people run?",
        "These are EM, Sinkhorn, ALS, proximal gradient, self-consistent fields and coupled solvers, and "
        "auto was tuned on them. Each method gets the problem's β, and whichever of its objective and bounds "
        'it can use, unless it has "no hints". The rivals are our ports of their authors\' code.',
    ),
    Study(
        "field_held_out",
        "field",
        "How does auto do on other families?",
        "This is no blind test. Channel capacity and NMF helped to choose the rule of auto, loops like the "
        "market shares and value iteration are among its tests, and each change is checked on them all.",
        linked=("outcomes", "families"),
    ),
    Study(
        "field_large",
        "field",
        "How does auto do with 10,000 unknowns or more?",
        "These are density mixing, homogenisation, transport, imaging, economics and an eigenvector. They "
        "were used in choosing how deep the window of auto grows. The outcomes have each method's memory.",
    ),
    Study(
        "baselines",
        "field",
        "How does auto do against the classical rivals?",
        "These are the held-out families and the paper's cheap problems, with no objective or bounds. Each "
        "rival has its best window from other problems.",
        linked=("outcomes", "comparison"),
    ),
    Study(
        "s2mpj",
        "s2mpj",
        "How does auto do in a blind test?",
        "These are the square systems of CUTEst, which had no part in the design of auto. Most are no "
        "fixed-point maps.",
        linked=("outcomes", "comparison"),
    ),
    Study(
        "auto_paper",
        "bratu",
        "What does auto cost on the paper's problems?",
        "On each problem, auto meets the best setting that the paper runs there. It was tuned on them.",
        linked=("comparison",),
    ),
    Study(
        "beta_sweep",
        "python",
        "Does β decide whether three pairs are enough?",
        "This is a symmetric indefinite system with ‖A‖ = 1. In exact arithmetic every line would be flat.",
        answers.converging_settings,
        figure="sweep",
        linked=(),
    ),
    Study(
        "best_beta",
        "bratu",
        "Does the Bratu figure hold at another β?",
        "Figure 4.1 runs all methods at β = 1, where the plain step diverges. It is stable up to 0.25. "
        "Here each method has its best β, and the quickest comes first.",
        answers.best_settings,
        figure="sweep",
        linked=(),
    ),
    Study(
        "aa_grid",
        "bratu",
        "Which window and restart length suit AA?",
        "The paper mentions such a search over the window m and the restart length d, but does not show it. "
        "These are the best settings in ours.",
        answers.best_settings,
        figure="sweep",
        linked=(),
    ),
]
