"""A step's cost beside the peers', on one thread."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter
from timeit import repeat

import numpy as np
import scipy.optimize

from aatgs_bench import AA, AATGS, Auto, solve
from aatgs_bench.problems.bratu import Bratu
from tests.transcription import PlainAATGS

from .finding import Finding, duration
from .peers import libraries
from .scaling import TRAFFIC
from .timing import seconds_a_step, solving, stepping


def measure() -> Iterator[Finding]:
    aatgs = partial(AATGS, eta=np.inf)
    peers = libraries(3)
    ours = {name: stepping(partial(aatgs, engine=name)) for name in ("compiled", "portable")}
    times = seconds_a_step(ours | peers, 324, 3, steps=100, rounds=30)
    slowdown = times["compiled"] / min(times[name] for name in peers)
    yield Finding("AATGS(3), n = 324: compiled ÷ fastest library", _list(times), slowdown)

    for n, steps, rounds in ((40_000, 60, 40), (1_000_000, 10, 6)):
        ours = {"step": stepping(aatgs), "solve": solving(aatgs)}
        plain = {"NumPy": stepping(partial(PlainAATGS, eta=np.inf))}
        times = seconds_a_step(ours | plain | peers, n, 3, steps, rounds)
        fastest = min(times[name] for name in peers)
        for name in ours:
            what = f"AATGS(3), n = {n:,}: fastest library ÷ `{name}`"
            yield Finding(
                what,
                _list(times) if name == "step" else _traffic(n, times[name]),
                fastest / times[name],
                at_least=5 if name == "step" and n > 100_000 else -np.inf,
            )

    for m, steps in ((20, 40), (100, 10)):
        peers = {name: loop for name, loop in libraries(m).items() if name in ("SciPy", "KINSOL")}
        times = seconds_a_step({"ours": stepping(partial(AA, m))} | peers, 40_000, m, steps, rounds=3)
        speedup = min(times[name] for name in peers) / times["ours"]
        yield Finding(f"AA({m}), n = 40,000: faster library ÷ ours", _list(times), speedup, at_least=2)

    for n, steps, rounds in ((324, 100, 30), (40_000, 60, 40), (1_000_000, 15, 3)):
        loops = {
            "Auto": stepping(partial(Auto, memory=5)),
            "AATGS(5)": stepping(partial(AATGS, 5, eta=np.inf)),
        }
        times = seconds_a_step(loops, n, 5, steps, rounds)
        yield Finding(
            f"Auto(memory=5) ÷ AATGS(5), n = {n:,}",
            _list(times),
            times["Auto"] / times["AATGS(5)"],
            at_most=1.3 if n > 1000 else np.inf,
        )

    for n, steps, rounds in ((324, 100, 30), (40_000, 60, 20)):
        loops = {
            name: stepping(partial(aatgs, adapt_beta=name == "adaptive")) for name in ("adaptive", "fixed")
        }
        times = seconds_a_step(loops, n, 3, steps, rounds)
        what = f"AATGS(3), n = {n:,}: an adaptive β ÷ a fixed one"
        yield Finding(what, _list(times), times["adaptive"] / times["fixed"], at_most=1.1)

    yield _whole_solve()


def _traffic(n: int, seconds: float) -> str:
    """`solve` also copies x for f."""
    source, target = np.ones(n), np.ones(n)
    copying = 2 * source.nbytes / min(repeat(partial(np.copyto, target, source), number=1, repeat=30))
    return (
        f"{(TRAFFIC + 2) * source.nbytes / seconds / 1e9:.0f} GB/s; `numpy.copyto` {copying / 1e9:.0f} GB/s"
    )


def _whole_solve() -> Finding:
    bratu = Bratu().build(0, {})
    f, x0 = bratu.residual, np.asarray(bratu.x0)
    tolerance = 1e-8 * np.linalg.norm(f(x0))
    solvers = {
        "AATGS(3)": lambda: solve(f, x0, AATGS(eta=np.inf), rtol=1e-8).x,
        "Auto": lambda: solve(f, x0, rtol=1e-8).x,
        "Newton-Krylov": lambda: scipy.optimize.newton_krylov(
            f, x0, f_tol=tolerance, tol_norm=np.linalg.norm
        ),
    }
    times = dict.fromkeys(solvers, np.inf)
    for _ in range(5):
        for name, solver in solvers.items():
            start = perf_counter()
            x = solver()
            times[name] = min(times[name], perf_counter() - start)
            if np.linalg.norm(f(x)) > tolerance:
                raise RuntimeError(f"{name} did not solve Bratu")
    speedup = times["Newton-Krylov"] / times["AATGS(3)"]
    return Finding("symmetric Bratu to 1e-8: SciPy's Newton-Krylov ÷ AATGS(3)", _list(times), speedup)


def _list(times: dict[str, float]) -> str:
    return ", ".join(f"{name} {duration(seconds)}" for name, seconds in times.items())
