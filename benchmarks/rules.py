"""What each of the solver's rules is worth: `python -m benchmarks.rules`.

Each is turned off in turn, by a value of its constant at which it never acts. A rule is worth keeping if it
prevents wrong answers or failures, or saves 3% of the evaluations on some family.
"""

import math
import multiprocessing
from contextlib import AbstractContextManager
from functools import cache, partial
from unittest.mock import patch

import click
import numpy as np
import pandas as pd

from tests.families.trials import Trial, families

NEVER = math.inf
#: For each rule, a name below `aatgs_bench.solvers` and the value that turns the rule off.
RULES = {
    "take back a leap that does not gain": ("auto.backtracking.MAX_LEAP", NEVER),
    "take back a step uphill": ("auto.backtracking.MAX_UPHILL_RISE", NEVER),
    "refuse a step against f": ("auto.direction.MIN_COSINE", -NEVER),
    "refuse a long step after an expansion": ("auto.direction.MAX_STEP_AFTER_EXPANSION", NEVER),
    "turn a refused step round": ("auto.direction.MIN_LEAVING_RISE", NEVER),
    "enable the direction test on a stall": ("auto.direction.MAX_STALL", NEVER),
    "stop expansions that diverge": ("auto.direction.MAX_TOTAL_RISE", NEVER),
    "go back to the checkpoint": ("auto.checkpoint.MAX_STAGNANT_STEPS", NEVER),
    "allow growth that slows": ("auto.checkpoint.MAX_SLOWING_RATIO", 0),
    "wait longer while leaving": ("auto.checkpoint.MAX_FUTILE_STEPS_IF_LEAVING", 100),
    "trust region": ("auto.trust_region.MAX_FACTOR", 1e300),
    "no trust region where f is straight": ("auto.trust_region.MAX_STRAIGHT_CURVATURE", 0),
    "let entries fall to 0": ("auto.trust_region.MAX_CROSSINGS", 127),
    "keep signs": ("auto.signs.Signs.may_bind", lambda *_: False),
    "lead by less after leaving the domain": ("auto.damping.CUT", 1.0),
    "take a plain step if g repeats itself": ("auto.run.AutoRun._g_repeats", lambda *_: False),
    "restart when the bounds cut a step short": ("constraints.bounds.MIN_SHARE", 0),
    "leave a linear problem alone": ("auto.run.AutoRun._looks_linear", lambda _: False),
    "allow growth when stagnant": ("auto.window_control.MAX_STAGNANT_CHANGE", 0),
    "stay shallow under convection": ("auto.window_control.MIN_CONVECTED_SHARE", NEVER),
    "cap beta": ("auto.relaxation.MAX_SLOPE", NEVER),
    "raise beta": ("auto.relaxation.RAISED_SLOPE", 0),
    "adapt beta on a symmetric problem": ("methods.adaptive_beta.MAX_LINEAR_TAIL", 0),
    "allow growth when deep": ("auto.window_control.MAX_GROWTH_IF_DEEP", 300),
    "restart after many drops": ("auto.window_control.MAX_DROPS", NEVER),
    "limit the move of unproven old pairs": ("reuse.recycler.MAX_UNPROVEN_MOVE", 1e300),
    "begin again without old pairs": ("reuse.recycler.MAX_SETBACKS", NEVER),
}


@click.command()
@click.argument("rules", metavar="[RULE]...", nargs=-1, type=click.Choice(list(RULES)))
@click.option("--seeds", default=32, show_default=True, help="Of the cheap families. Others take fewer.")
@click.option("--jobs", type=int, help="Processes.  [default: one a core]")
def main(rules: tuple[str, ...], seeds: int, jobs: int | None) -> None:
    """Print a Markdown table of what changes without each RULE, or without each of all."""
    chosen = rules or list(RULES)
    usual = _outcomes(seeds)
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in usual.verdict.value_counts().items())
    print(f"With all rules, of {len(usual):,} runs: {counts}.\n")
    print("| without | more wrong | more failed | evaluations, at worst | bad runs, by family |")
    print("|---|---|---|---|---|")
    with multiprocessing.get_context("fork").Pool(jobs) as pool:  # the trials are not made again
        for rule, others in zip(chosen, pool.imap(partial(_outcomes_without, seeds), chosen), strict=True):
            print(_row(rule, usual, others), flush=True)


def without(rule: str) -> AbstractContextManager[object]:
    """Turn a rule off. A kernel that is already compiled keeps the constants that it had."""
    name, off = RULES[rule]
    return patch(f"aatgs_bench.solvers.{name}", off)


@cache
def _trials(seeds: int) -> list[tuple[str, Trial]]:
    return [(family, trial) for family, trials in families().items() for trial in trials(seeds)]


@np.errstate(all="ignore")
def _outcomes(seeds: int) -> pd.DataFrame:
    rows = [(family, *trial()) for family, trial in _trials(seeds)]
    return pd.DataFrame(rows, columns=["family", "verdict", "evaluations"])


def _outcomes_without(seeds: int, rule: str) -> pd.DataFrame:
    with without(rule):
        return _outcomes(seeds)


def _row(rule: str, usual: pd.DataFrame, others: pd.DataFrame) -> str:
    def more(verdict: str) -> pd.Series:
        """How many more runs of each family have this verdict without the rule."""
        change = (others.verdict == verdict).astype(int) - (usual.verdict == verdict)
        return change.groupby(usual.family).sum()

    both_right = (usual.verdict == "right") & (others.verdict == "right")
    log_ratios = np.log(others.evaluations[both_right] / usual.evaluations[both_right])
    costs = np.expm1(log_ratios.groupby(usual.family).mean())
    more_bad = -more("right").sort_values()
    cells = [
        rule,
        f"{more('wrong').sum():+}",
        f"{more('failed').sum():+}",
        f"{costs.max():+.0%} on {costs.idxmax()}",
        "; ".join(f"{family} {count:+}" for family, count in more_bad.items() if count),
    ]
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    main()
