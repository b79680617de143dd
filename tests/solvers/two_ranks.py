"""Run by mpiexec for test_scale.py. Prints what each rank found for each method label, as JSON."""

import json
import sys
from itertools import count

import numpy as np
from mpi4py import MPI

from aatgs_bench import solve

WORLD, N = MPI.COMM_WORLD, 90
DIAGONAL, B = np.random.default_rng(0).uniform(0.2, 1.5, (2, N))


class Counting(MPI.Intracomm):
    reductions = 0

    def Allreduce(self, *arguments):
        self.reductions += 1
        super().Allreduce(*arguments)


def run(label, part, fault=None, **options):
    calls = count(1)

    def f(x):
        value = B[part] - DIAGONAL[part] * x - 0.1 * np.sin(x)
        return fault(value) if fault and WORLD.rank == 1 and next(calls) == 3 else value

    return solve(f, np.zeros(N)[part], label, **options)


def fail(value):
    raise RuntimeError("broken")


def findings(label):
    own, comm, counts = np.s_[37:] if WORLD.rank else np.s_[:37], Counting(WORLD), []
    serial, spread = run(label, np.s_[:]), run(label, own, comm=WORLD)
    run(label, own, lambda value: value, comm=comm, callback=lambda _: counts.append(comm.reductions))
    try:
        message = run(label, own, fail, comm=WORLD).message
    except RuntimeError as error:
        message = str(error)
    return {
        "serial norms": serial.residual_norms.tolist(),
        "serial x": serial.x.tolist(),
        "norms": spread.residual_norms.tolist(),
        "x": spread.x.tolist(),
        "reductions": (np.diff(counts) - 1).tolist(),  # without the one for this callback
        "with a NaN": run(label, own, lambda value: value * np.nan, comm=WORLD).status,
        "with an exception": message,
        "norms when lopsided": run(label, np.s_[: N * (1 - WORLD.rank)], comm=WORLD).residual_norms.tolist(),
    }


if gathered := WORLD.gather({label: findings(label) for label in sys.argv[1:]}):
    print(json.dumps(gathered))
