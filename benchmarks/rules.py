"""What each of the solver's rules is worth: `python -m benchmarks.rules [SEEDS [RULE ...]]`.

Each is turned off in turn, by a value of its constant at which it never acts. A rule is worth keeping if it
prevents wrong answers or failures, or saves 3% of the evaluations on some family.
"""

import math
import multiprocessing
import sys
from collections import Counter, defaultdict
from contextlib import nullcontext
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np

from tests.families.trials import families

NEVER = math.inf
RULES = {
    "take back a steep rise": ("auto.backtracking.MAX_RISE", NEVER),
    "take back a leap that does not gain": ("auto.backtracking.LEAP", NEVER),
    "take back a step uphill": ("auto.backtracking.MAX_UPHILL_RISE", NEVER),
    "refuse a step against f": ("auto.direction.MIN_COSINE", -NEVER),
    "refuse a long step after an expansion": ("auto.direction.MAX_STEP_AFTER_EXPANSION", NEVER),
    "turn a refused step round": ("auto.direction.ESCAPE", NEVER),
    "keep the pairs of short expansions": ("auto.direction.LINEAR_RANGE", 0),
    "enable the direction test on a stall": ("auto.direction.MAX_STALL", NEVER),
    "stop expansions that diverge": ("auto.direction.DIVERGED", NEVER),
    "go back to the checkpoint": ("auto.checkpoint.MAX_STAGNANT_STEPS", NEVER),
    "allow growth that slows": ("auto.checkpoint.SLOWING", 0),
    "wait longer while leaving": ("auto.checkpoint.MAX_FUTILE_STEPS_IF_LEAVING", 100),
    "trust region": ("auto.trust_region.FACTOR", 1e300),
    "no trust region where f is straight": ("auto.trust_region.STRAIGHT", 0),
    "let entries fall to 0": ("auto.trust_region.CROSSINGS", 127),
    "keep signs": ("auto.signs.Signs.may_bind", lambda *_: False),
    "restart when the bounds cut a step short": ("constraints.bounds.MIN_SHARE", 0),
    "leave a linear problem alone": ("auto.run.AutoRun._looks_linear", lambda _: False),
    "allow growth when stagnant": ("auto.window_control.UNCHANGED", 0),
    "stay shallow under convection": ("auto.window_control.UNREDUCED", NEVER),
    "stay shallow once that has done": ("auto.window_control.MAX_SUFFICIENT_STEPS", NEVER),
    "cap beta": ("auto.relaxation.MAX_SLOPE", NEVER),
    "raise beta": ("auto.relaxation.RAISED_SLOPE", 0),
    "adapt beta on a symmetric problem": ("methods.adaptive_beta.MAX_LINEAR_TAIL", 0),
    "allow growth when deep": ("auto.window_control.MAX_GROWTH_IF_DEEP", 300),
    "restart after much truncation": ("auto.window_control.MAX_TRUNCATION_ERROR", NEVER),
    "restart after many drops": ("auto.window_control.MAX_DROPS", NEVER),
    "drop old pairs that the first new one contradicts": ("reuse.recycler.MAX_ERROR", NEVER),
    "begin again without old pairs": ("reuse.recycler.MAX_SETBACKS", NEVER),
    "trust old pairs less with age": ("reuse.recycler.AGEING", 1.0),
}


def without(rule):
    constant, off = RULES[rule]
    return patch(f"aatgs_bench.solvers.{constant}", off)


def outcomes(rule):
    with without(rule) if rule else nullcontext(), np.errstate(all="ignore"):
        return [trial() for _, trial in TRIALS]


def row(rule, usual, others):
    more, costs, where = Counter(), defaultdict(list), Counter()
    for (family, _), (verdict, count), (other, other_count) in zip(TRIALS, usual, others, strict=True):
        more[other] += 1
        more[verdict] -= 1
        where[family] += (other != "right") - (verdict != "right")
        if verdict == other == "right" and count == count:
            costs[family].append(other_count / count)
    cost, family = max((geometric_mean(ratios), family) for family, ratios in costs.items())
    places = ", ".join(f"{name} {count:+}" for name, count in where.most_common() if count)
    counts = f"{more['wrong']:+} | {more['failed']:+} | {cost - 1:+.0%} on {family}"
    return f"| `{RULES[rule][0].split('.')[1]}` | {rule} | {counts} | {places} |"


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        seeds = int(sys.argv[1]) if sys.argv[1:] else 64
        TRIALS = [(name, trial) for name, trials in families().items() for trial in trials(seeds)]
    usual, chosen = outcomes(None), sys.argv[2:] or list(RULES)
    print(f"With all rules: {dict(Counter(verdict for verdict, _ in usual))}\n")
    print("| file | without | wrong | failed | evaluations, at worst | by family |\n" + "|---" * 6 + "|")
    with multiprocessing.get_context("fork").Pool() as pool:  # the trials are not made again
        for rule, others in zip(chosen, pool.imap(outcomes, chosen), strict=True):
            print(row(rule, usual, others), flush=True)
