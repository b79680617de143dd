"""Run by mpiexec for test_energy_tgs.py. Each rank holds a slice, and must retrace the whole solve."""

import numpy as np
from mpi4py import MPI
from numpy.testing import assert_allclose

from aatgs_bench import EnergyTGS, solve

WORLD = MPI.COMM_WORLD
WEIGHTS = np.linspace(0.5, 6, 31)


def norms(weights, comm):
    """Only the largest weights send a step outside the domain, so only the last rank sees a NaN."""

    def objective(x):
        return np.sum(weights * x - np.log(x))

    def f(x):
        return np.where(x > 0, 1 / x - weights, np.nan)

    method = EnergyTGS(beta=0.3, comm=comm)
    result = solve(f, np.ones(weights.size), method, objective=objective, rtol=1e-6)
    assert result.success
    return result.residual_norms


with np.errstate(all="ignore"):
    whole = norms(WEIGHTS, None)
    shared = norms(np.array_split(WEIGHTS, WORLD.size)[WORLD.rank], WORLD)
assert np.isnan(whole).any()
assert_allclose(shared[:15], whole[:15], rtol=1e-6)
