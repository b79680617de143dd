"""Other Anderson codes, each as a loop with β = 1, a window of m, and its safeguards off."""

import warnings
from contextlib import suppress
from importlib.util import find_spec

import numpy as np
import scipy.optimize

from aatgs_bench import AA

from .timing import Array, Loop, Probe, residuals, stepping


def scipy_anderson(m: int) -> Loop:
    def loop(f: Probe, x: Array, steps: int) -> None:
        with warnings.catch_warnings(), suppress(scipy.optimize.NoConvergence):
            warnings.simplefilter("ignore")
            scipy.optimize.anderson(f, x, alpha=1, w0=0, M=m, line_search=None, maxiter=steps, f_tol=1e-300)

    return loop


def anderson_acceleration(m: int) -> Loop:
    import aa

    def loop(f: Probe, x: Array, steps: int) -> None:
        accelerator = aa.AndersonAccelerator(
            x.size, m, min_len=1, type1=False, regularization=0.0, max_weight_norm=1e300
        )
        for _ in range(steps + 1):
            image = f.as_map(x, np.empty_like(x))
            accelerator.apply(image, x)
            x = image

    return loop


def kinsol(m: int) -> Loop:
    from sundials4py import core
    from sundials4py import kinsol as kin

    def loop(f: Probe, x: Array, steps: int) -> None:
        _, context = core.SUNContext_Create(core.SUN_COMM_NULL)
        u, scale = core.N_VNew_Serial(x.size, context), core.N_VNew_Serial(x.size, context)
        core.N_VGetArrayPointer(u)[:], core.N_VGetArrayPointer(scale)[:] = x, 1

        def system(point: object, image: object, _: object) -> int:
            f.as_map(core.N_VGetArrayPointer(point), core.N_VGetArrayPointer(image))
            return 0

        solver = kin.KINCreate(context)
        core.SUNContext_ClearErrHandlers(context)  # reaching the limit on iterations is the plan
        kin.KINSetMAA(solver.get(), m)
        kin.KINSetNumMaxIters(solver.get(), steps + 1)
        kin.KINInit(solver.get(), system, u)
        kin.KINSetFuncNormTol(solver.get(), 1e-300)
        kin.KINSol(solver.get(), u, kin.KIN_FP, scale, scale)

    return loop


def libraries(m: int) -> dict[str, Loop]:
    """The installed peers, after checking that each really uses a window of m."""
    peers = {"SciPy": scipy_anderson(m)}
    if find_spec("aa"):
        peers["anderson-acceleration"] = anderson_acceleration(m)
    if find_spec("sundials4py"):
        peers["KINSOL"] = kinsol(m)
    n, steps = 2000, m + 4
    full, shallow = (residuals(stepping(lambda depth=depth: AA(depth)), n, steps) for depth in (m, m - 1))
    for name, loop in peers.items():
        theirs = residuals(loop, n, steps)
        if not abs(theirs / full - 1).max() < abs(shallow / full - 1).max() / 10:
            raise RuntimeError(f"the residuals of {name} are not those of AA({m})")
    return peers
