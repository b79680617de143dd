"""Each of the solver's rules does some good: on these trials, things are clearly worse without it."""

import math
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from aatgs_bench import Auto, solve_fixed_point
from aatgs_bench.solvers.auto.backtracking import Backtracking
from aatgs_bench.solvers.auto.window_control import Depth
from aatgs_bench.solvers.reuse.recycler import Fit
from aatgs_bench.solvers.reuse.store import Pairs
from benchmarks.rules import RULES, without
from tests.families.mixed import sparse_bayes
from tests.families.trials import families

#: The family and the number of seeds on which each rule shows.
EVIDENCE = {
    "take back a step uphill": ("steep equations", 30),
    "refuse a step against f": ("slow_outbreak", 3),
    "refuse a long step after an expansion": ("washboard", 64),
    "turn a refused step round": ("slow_outbreak", 6),
    "enable the direction test on a stall": ("rugged descents", 40),
    "stop expansions that diverge": ("divergent maps", 16),
    "allow growth that slows": ("scalings", 12),
    "wait longer while leaving": ("slow_outbreak", 48),
    "trust region": ("overlapping_normals", 6),
    "let entries fall to 0": ("market-shares", 64),
    "leave a linear problem alone": ("diffusion along a line", 1),
    "stay shallow under convection": ("convective Bratu", 32),
    "take back a leap that does not gain": ("saturating equations", 30),
    "allow growth when stagnant": ("bilinear games", 24),
    "begin again without old pairs": ("very heavy fluids, with reuse", 48),
    "drop old pairs that the first new one contradicts": ("switching maps, with reuse", 16),
    "cap beta": ("scf, no hints", 16),
    "raise beta": ("Lennard-Jones", 12),
    "adapt beta on a symmetric problem": ("indefinite systems", 24),
    "allow growth when deep": ("queue", 24),
    "restart after much truncation": ("households", 1),
}
#: These gain too little for a few trials to show it on every processor. Their own tests are below.
DIRECT = {
    "take back a steep rise", "go back to the checkpoint",
    "restart when the bounds cut a step short", "stay shallow once that has done",
    "trust old pairs less with age",
    "keep the pairs of short expansions", "no trust region where f is straight",
    "restart after many drops", "keep signs",
}  # fmt: skip


def with_and_without(rule, measure):
    with without(rule):
        other = measure()
    return measure(), other


def test_every_rule_has_a_test():
    assert EVIDENCE.keys() | DIRECT == RULES.keys()


@pytest.mark.slow
@pytest.mark.parametrize("rule", EVIDENCE)
@np.errstate(all="ignore")
def test_without_a_rule_more_runs_go_wrong_or_they_cost_more(rule):
    family, seeds = EVIDENCE[rule]
    trials = list(families()[family](seeds))

    def outcome():
        verdicts, counts = zip(*(trial() for trial in trials), strict=True)
        return len(verdicts) - verdicts.count("right"), np.exp(np.log(counts).mean())

    (faults, cost), (more_faults, more_cost) = with_and_without(rule, outcome)
    assert more_faults > faults or more_cost > 1.03 * cost


@pytest.mark.parametrize(
    ("rise", "length", "rejected"), [(2, 1, False), (1e3, 1, True), (2, 50, True), (0.5, 50, False)]
)
def test_a_steep_rise_and_a_leap_that_does_not_gain_are_taken_back(rise, length, rejected):
    window = SimpleNamespace(f_norm=1.0, dx_norm=math.nan)
    backtracking = Backtracking(window, 1.0)
    window.f_norm, window.dx_norm = rise, length
    assert backtracking.rejects(expanded=False) is rejected


def test_a_run_that_stagnates_goes_back_to_its_start():
    seen = []
    solve_fixed_point(
        lambda x: x + 2 + np.sin(x), [0.5], Auto(), 1e-8, 0, 200, lambda it: seen.append(it.x[0])
    )
    assert seen.count(0.5) == 2


def test_a_step_that_the_bounds_cut_to_little_empties_the_window():
    def restarts():
        rates = np.linspace(0.9, 0.99, 8)
        method = Auto(seek="any")
        return solve_fixed_point(
            lambda x: rates * x + 1, np.zeros(8), method, 0, 0, 6, bounds=(0, 3)
        ).restarts

    usual, other = with_and_without("restart when the bounds cut a step short", restarts)
    assert len(usual) > len(other)


def test_a_window_that_has_long_been_deep_enough_stays_shallow():
    early, late = (Depth(SimpleNamespace(unknowns=10**4, entry_bytes=8)) for _ in range(2))
    assert not any(islice(iter(lambda: late.deepens(enough=True), None), 10))
    assert (early.deepens(enough=False), late.deepens(enough=False)) == (True, False)


def test_of_two_equal_pairs_the_newer_counts_for_more():
    pairs = Pairs(None, None, np.ones((2, 2)), np.array([0, 3]), np.zeros(2), None)
    newer, older = Fit(pairs, 1e-16).weights(np.ones(2), 0.0)
    assert newer > 10 * older


def test_a_linear_map_needs_no_trust_region():
    rates = np.array([0.99, 0.999])
    usual, other = with_and_without(
        "no trust region where f is straight",
        lambda: solve_fixed_point(lambda x: rates * x + 1, [1.0, 1.0]).nfev,
    )
    assert 2 * usual < other


def test_short_expansions_keep_their_pairs():
    def restarts():
        return len(
            solve_fixed_point(lambda x: 1 + 1.01 * (x - 1), [1 + 1e-9], rtol=0, max_iterations=6).restarts
        )

    usual, other = with_and_without("keep the pairs of short expansions", restarts)
    assert usual < other


def test_a_window_that_keeps_dropping_pairs_restarts():
    def restarts():
        method, x, count = Auto(), np.zeros(9), 0
        for j in range(60):  # all Δf lie in a plane, so that each new one drives an old one out
            x = method.step(x, 0.8**j * np.r_[np.cos(j * j), np.sin(j * j), np.zeros(7)])
            count += method.restarted
        return count

    usual, other = with_and_without("restart after many drops", restarts)
    assert usual > other


def test_no_variance_goes_negative():
    def least():
        loop, seen = sparse_bayes(np.random.default_rng(0)), []
        with np.errstate(all="ignore"):
            solve_fixed_point(loop.g, loop.x0, callback=lambda it: seen.append(it.x[1].min()))
        return min(seen)

    usual, other = with_and_without("keep signs", least)
    assert usual > 0 > other
