"""What the safeguards of `Auto` and the default stopping test cost on long vectors."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from time import perf_counter

import numpy as np

from aatgs_bench import AA, AATGS, Auto, solve_fixed_point

from .finding import Finding, duration


def measure() -> Iterator[Finding]:
    for n, rounds in ((40_000, 9), (1_000_000, 3)):
        for name, problem in _maps(n).items():
            times = [
                [_outside_g(*problem, method) for method in (Auto(memory=5), AA(5))] for _ in range(rounds)
            ]
            ours, bare = np.min(times, axis=0)
            what = f"{name}, n = {n:,}: Auto(memory=5) ÷ AA(5)"
            yield Finding(
                what, f"an evaluation: {duration(ours)} and {duration(bare)}", ours / bare, at_most=2.5
            )
    solve = partial(solve_fixed_point, *_maps(1_000_000)["a linear map"], max_iterations=60)
    for name, options in {
        "AATGS(3)": {"method": AATGS(3)},
        "AA(5)": {"method": AA(5)},
        "Auto": {},
        "Auto with positive=True": {"positive": True},
    }.items():
        default, given = (_peak(partial(solve, **options, **test)) / 8e6 for test in ({}, {"rtol": 1e-8}))
        what = f"{name}, n = 1,000,000: peak vectors by default, less those with rtol"
        yield Finding(what, f"{default:.1f} and {given:.1f}", default - given, at_most=4)


def _maps(n):
    random = np.random.default_rng(0)
    slopes, positive, signed = np.linspace(0, 0.9, n), 0.1 + random.random(n), random.normal(size=n)

    def saturating(x):
        return slopes * np.tanh(x) + signed / 10

    return {
        "a linear map": (lambda x: slopes * x + positive, np.ones(n)),
        "under the trust region": (lambda x: positive * (x / positive) ** slopes, np.ones(n)),
        "entries that tend to 0": (lambda x: 0.7 * x + 0.3 * positive * x / (0.4 + x), np.ones(n)),
        "any signs, from 0": (saturating, np.zeros(n)),
        "any signs, from anywhere": (saturating, np.roll(signed, 1)),
    }


def _outside_g(g, x0, method):
    calls = []

    def timed(x):
        start = perf_counter()
        image = g(x)
        calls.append(perf_counter() - start)
        return image

    start = perf_counter()
    solve_fixed_point(timed, x0, method, rtol=0, max_iterations=25)
    return (perf_counter() - start - sum(calls)) / len(calls)


def _peak(solve):
    tracemalloc.start()
    solve()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most
