"""SciPy's solvers, with their defaults. Only their own stopping tests are put out of reach."""

import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from .._types import Array
from ..solvers import checks
from .common import Beta, Residual, Window

_NEVER = {"f_tol": sys.float_info.min, "maxiter": sys.maxsize}


def newton_krylov(
    f: Residual,
    x: Array,
    outer_k: Annotated[int, checks.Option(checks.whole, "vectors that LGMRES keeps between steps")] = 10,
    inner_maxiter: Annotated[int, checks.Option(checks.count, "steps of LGMRES in a Newton step")] = 30,
    rdiff: Annotated[
        float | None, checks.Option(checks.positive, "relative step of a difference", True)
    ] = None,
    line_search: Annotated[
        str, checks.Option(checks.OneOf(("armijo", "wolfe", "none")), "SciPy's")
    ] = "armijo",
) -> None:
    """SciPy's newton_krylov: inexact Newton steps by LGMRES, with a line search."""
    # With LGMRES, SciPy ignores its own inner_maxiter.
    options: dict[str, Any] = {"outer_k": outer_k, "inner_inner_m": inner_maxiter, "rdiff": rdiff}
    options["line_search"] = None if line_search == "none" else line_search
    _call("newton_krylov", f, x, **options, **_NEVER)


def df_sane(f: Residual, x: Array, beta: Beta = 1.0) -> None:
    """SciPy's df-sane: a spectral residual method. Its first step is the plain one."""
    options = {"ftol": 0, "fatol": sys.float_info.min, "maxfev": sys.maxsize}
    _call("root", lambda x: -beta * f(x), x, method="df-sane", options=options)


def anderson(f: Residual, x: Array, beta: Beta = 1.0) -> None:
    """SciPy's anderson: a window of 5, regularised, with a line search."""
    _call("anderson", f, x, alpha=beta, **_NEVER)


def hybr(f: Residual, x: Array, max_iterations: int) -> None:
    """MINPACK's hybr: Powell's hybrid method, with a dense Jacobian from differences."""
    from scipy.optimize import root

    last, real = [x, f(x)], x.real.dtype

    def residual(values: Array) -> Array:  # SciPy asks for the start several times
        if not np.array_equal(point := values.astype(real).view(x.dtype), last[0]):
            last[:] = point, f(point)
        return last[1].view(real).astype(float)

    if x.size < max_iterations:  # or else one Jacobian would take the whole budget
        root(residual, x.view(real).astype(float), method="hybr", options={"xtol": 0, "maxfev": 2**31 - 1})


def gmres(
    f: Residual, x: Array, product: Residual, estimate: Callable[[float], None],
    rtol: float, atol: float, max_iterations: int, m: Window = None,
) -> None:  # fmt: skip
    """SciPy's gmres, for the problem linear. It restarts after m steps."""
    from scipy.sparse import linalg

    r = f(x)
    tolerance = rtol * np.linalg.norm(r) + atol
    A = linalg.LinearOperator((x.size, x.size), product, dtype=x.dtype)
    cycle = {"restart": m or max_iterations, "maxiter": 1, "callback_type": "pr_norm"}

    def report(share: float) -> None:
        if (size := share * float(np.linalg.norm(r))) > tolerance:  # the last iterate is evaluated
            estimate(size)

    while True:
        x = x + linalg.gmres(A, r, rtol=0, atol=tolerance, callback=report, **cycle)[0]
        r = f(x)


def minres(f: Residual, x: Array, product: Residual, max_iterations: int) -> None:
    """SciPy's minres, for the problem linear, if that is real and symmetric."""
    from scipy.sparse import linalg

    u, v = np.random.default_rng(0).standard_normal((2, x.size))
    if x.dtype.kind == "c" or abs(u @ product(v) - v @ product(u)) > 1e-8 * np.linalg.norm(product(u)):
        raise TypeError(
            "minres needs a real symmetric matrix, and no preconditioner but jacobi-split. Use gmres"
        )
    A = linalg.LinearOperator((x.size, x.size), product, dtype=x.dtype)
    linalg.minres(A, f(x), rtol=0, maxiter=max_iterations, callback=lambda step: f(x + step))


def _call(name: str, f: Residual, x: Array, **options: Any) -> None:
    import scipy.optimize  # slow to import, and most configs do without

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of ill-conditioning, at every step
        getattr(scipy.optimize, name)(f, x, **options)
