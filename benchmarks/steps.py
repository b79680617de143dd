"""A step's cost beside those of other libraries, on one thread."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import scipy.optimize

from aatgs_bench import AA, AATGS, Auto, minimize

from .finding import Finding, listed
from .peers import libraries
from .timing import race, seconds_a_step, solving, stepping

unrestarted = partial(AATGS, eta=np.inf)


def measure() -> Iterator[Finding]:
    peers = libraries(3)
    ours = {"step": stepping(unrestarted), "solve": solving(unrestarted)}
    for n, steps, rounds, least in (324, 100, 30, -np.inf), (40_000, 60, 40, 4), (1_000_000, 10, 6, 5):
        times = seconds_a_step(ours | peers, n, 3, steps, rounds)
        fastest = min(times[name] for name in peers)
        what = f"AATGS(3), n = {n:,}: fastest library"
        yield Finding(f"{what} ÷ `step`", listed(times), fastest / times["step"], at_least=least)
        yield Finding(f"{what} ÷ `solve`", "", fastest / times["solve"])

    for m, steps in (20, 40), (100, 10):
        peers = {name: loop for name, loop in libraries(m).items() if name in ("SciPy", "KINSOL")}
        times = seconds_a_step({"ours": stepping(partial(AA, m))} | peers, 40_000, m, steps, rounds=3)
        speedup = min(times[name] for name in peers) / times["ours"]
        yield Finding(f"AA({m}), n = 40,000: faster library ÷ `step`", listed(times), speedup, at_least=2)

    loops = {"Auto": stepping(partial(Auto, memory=5)), "AATGS": stepping(partial(unrestarted, 5))}
    for n, steps, rounds in (324, 100, 30), (40_000, 60, 20):
        times = seconds_a_step(loops, n, 5, steps, rounds)
        yield Finding(f"Auto(memory=5) ÷ AATGS(5), n = {n:,}", listed(times), times["Auto"] / times["AATGS"])

    for n, rounds in (40_000, 10), (1_000_000, 2):
        for m in 3, 10:
            yield _minimisation(n, m, rounds)


def _minimisation(n: int, m: int, rounds: int) -> Finding:
    """Both get the energy and its gradient, and neither reaches the minimum in these few steps."""
    slopes = np.linspace(1e-4, 1, n)

    def energy(x):
        image = slopes * x
        return x @ (image / 2 - 1), image - 1

    options = {"maxcor": m, "maxiter": 40, "ftol": 0, "gtol": 0}
    solvers = {
        "EnergyTGS": partial(minimize, m=m, maxiter=40),
        "L-BFGS-B": partial(scipy.optimize.minimize, jac=True, method="L-BFGS-B", options=options),
    }
    times = race(solvers, energy, np.zeros(n), rounds)
    what = f"{m} pairs, n = {n:,}: `minimize` ÷ SciPy's L-BFGS-B"
    return Finding(what, listed(times), times["EnergyTGS"] / times["L-BFGS-B"], at_most=1)
