"""Run by mpiexec for test_scale.py. Prints what each rank found for each method label, as JSON."""

import json
import pickle
import runpy
import sys
from itertools import count
from pathlib import Path

import numpy as np
from mpi4py import MPI

from aatgs_bench import Reuse, solve
from aatgs_bench.solvers.registry import parse_label

Multisecant = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "secant.py"))["Multisecant"]
WORLD, N = MPI.COMM_WORLD, 90
DIAGONAL, B = np.random.default_rng(0).uniform(0.2, 1.5, (2, N))


class Counting(MPI.Intracomm):
    reductions = 0

    def Allreduce(self, *arguments):
        self.reductions += 1
        super().Allreduce(*arguments)


def run(label, part, fault=None, seen=lambda: None, **options):
    calls = count(1)

    def f(x):
        seen()
        value = B[part] - DIAGONAL[part] * x - 0.1 * np.sin(x)
        return fault(value) if fault and WORLD.rank == 1 and next(calls) == 3 else value

    return solve(f, np.zeros(N)[part], label, **options)


def fail(value):
    raise RuntimeError("broken")


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options).message
    except RuntimeError as error:
        return str(error)


def method(label, **options):
    kind, arguments = parse_label(label)
    return kind(**arguments | options)


def resumed(label, part, at):
    """The last of eight steps, with the method pickled before step `at`."""
    stepper, x = method(label, comm=WORLD), np.zeros(N)[part]
    for j in range(8):
        if j == at:
            stepper.comm = None
            stepper = pickle.loads(pickle.dumps(stepper))
            stepper.comm = WORLD
        x = stepper.step(x, B[part] - DIAGONAL[part] * x)
    return x.tolist()


def hinted(label, part, **options):
    def energy(x):
        return np.sum(DIAGONAL[part] * x**2 / 2 - B[part] * x - 0.1 * np.cos(x))

    return run(label, part, scale=B[part], bounds=(0, 8), objective=energy, **options).residual_norms.tolist()


def uneven(label, lengths, types, unit):
    """Ranks whose own slices would suggest other engines, or other limits of precision."""
    n, dtype = lengths[WORLD.rank], types[WORLD.rank]
    rates = np.linspace(0.2, 0.9, n, dtype=dtype)
    result = solve(lambda x: unit - rates * x, np.zeros(n, dtype), label, rtol=1e-4, comm=WORLD)
    return [result.status, result.x.dtype == dtype, float(abs(result.x * rates / unit - 1).max())]


def drained(label, part):
    """Mass moves from the entries of a ring to their neighbours, and bounds hold on one rank only."""
    leak = np.where(np.arange(N) % 9, 0.4 * DIAGONAL, 0)

    def f(own):
        flow = leak * np.concatenate(WORLD.allgather(own))
        return (np.roll(flow, 1) - flow)[part]

    bounds = (0, None) if WORLD.rank else None
    x = solve(f, B[part], label, bounds=bounds, comm=WORLD, max_iterations=60).x
    return WORLD.allreduce(x.sum()) / B.sum()


def reused(label, part, **options):
    reuse = Reuse()
    slopes = DIAGONAL[part]
    return [
        solve(lambda x, k=k: B[part] + k - slopes * x, 0 * slopes, label, 1e-6, reuse=reuse, **options).nfev
        for k in range(4)
    ]


def findings(label):
    own, comm, counts = np.s_[37:] if WORLD.rank else np.s_[:37], Counting(WORLD), []
    serial, spread = run(label, np.s_[:]), run(label, own, comm=WORLD)
    run(label, own, seen=lambda: counts.append(comm.reductions), comm=comm)
    schedule = method(label, beta=lambda j: fail(j) if WORLD.rank == 1 and j == 3 else 1.0)
    return {
        "serial norms": serial.residual_norms.tolist(),
        "serial x": serial.x.tolist(),
        "norms": spread.residual_norms.tolist(),
        "x": spread.x.tolist(),
        "reductions": np.diff(counts).tolist(),
        "with a NaN": run(label, own, lambda value: value * np.nan, comm=WORLD).status,
        "with an exception": outcome(run, label, own, fail, comm=WORLD),
        "with a bad schedule": outcome(run, schedule, own, comm=WORLD),
        "resumed": [resumed(label, own, at) for at in (None, 4)],
        "with hints": [hinted(label, np.s_[:]), hinted(label, own, comm=WORLD)],
        "uneven": [uneven(label, (10_001, 10_000), "ff", 1e-12), uneven(label, (30, 30), "fd", 1e-18)],
        "reused": [reused(label, np.s_[:]), reused(label, own, comm=WORLD)],
        "own method": [
            run(Multisecant(), np.s_[:], rtol=1e-4).nfev,
            run(Multisecant(), own, rtol=1e-4, comm=WORLD).nfev,
        ],
        "mass": drained(label, own),
        "norms when lopsided": run(label, np.s_[: N * (1 - WORLD.rank)], comm=WORLD).residual_norms.tolist(),
    }


if gathered := WORLD.gather({label: findings(label) for label in sys.argv[1:]}):
    print(json.dumps(gathered))
