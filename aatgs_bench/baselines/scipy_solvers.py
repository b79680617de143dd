"""SciPy's solvers, with their defaults. Only their own stopping tests are put out of reach."""

import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numpy.linalg import norm

from .._types import Array
from ..solvers import checks
from .common import Beta, Objective, Residual, Window

_NEVER_STOP = {"f_tol": sys.float_info.min, "maxiter": sys.maxsize}
MAX_FORTRAN_COUNT = 2**31 - 1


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
    options = {"outer_k": outer_k, "inner_inner_m": inner_maxiter, "rdiff": rdiff}
    search = None if line_search == "none" else line_search
    _call("newton_krylov", f, x, line_search=search, **options, **_NEVER_STOP)


def df_sane(f: Residual, x: Array, beta: Beta = 1.0) -> None:
    """SciPy's df-sane: a spectral residual method. Its first step is the plain one."""
    options = {"ftol": 0, "fatol": sys.float_info.min, "maxfev": sys.maxsize}
    _call("root", lambda x: -beta * f(x), x, method="df-sane", options=options)


def anderson(f: Residual, x: Array, beta: Beta = 1.0) -> None:
    """SciPy's anderson: a window of 5, regularised, with a line search."""
    _call("anderson", f, x, alpha=beta, **_NEVER_STOP)


def hybr(f: Residual, x: Array, max_iterations: int, machine_epsilon: float) -> None:
    """MINPACK's hybr: Powell's hybrid method, with a dense Jacobian from differences."""
    if x.size >= max_iterations:  # one Jacobian would take the whole budget
        return
    last_x = x
    last_f = f(x)

    def residual(values: Array) -> Array:
        nonlocal last_x, last_f
        point = _from_doubles(values, like=x)
        if not np.array_equal(point, last_x):  # SciPy asks for the start several times
            last_x = point
            last_f = f(point)
        return _as_doubles(last_f)

    # SciPy would take its difference step from the type of f, but here that is always double.
    options = {"xtol": 0, "maxfev": MAX_FORTRAN_COUNT, "eps": machine_epsilon}
    _call("root", residual, _as_doubles(x), method="hybr", options=options)


def l_bfgs(
    f: Residual,
    x: Array,
    objective: Objective | None,
    is_own_residual: bool,
    m: Annotated[int, checks.Option(checks.count, "pairs that l-bfgs keeps")] = 10,
) -> None:
    """SciPy's L-BFGS-B, for a problem whose f is minus the gradient of its objective."""
    if objective is None or not is_own_residual:
        raise TypeError(
            "l-bfgs needs an objective whose gradient is -f. "
            "It cannot run with hints: false, on a map, or on a problem with scale or positive"
        )

    def value_and_gradient(values: Array) -> tuple[float, Array]:
        point = _from_doubles(values, like=x)
        gradient = -_as_doubles(f(point))
        return objective(point), gradient

    options = {"maxcor": m, "ftol": 0, "gtol": 0, "maxfun": MAX_FORTRAN_COUNT, "maxiter": MAX_FORTRAN_COUNT}
    _call("minimize", value_and_gradient, _as_doubles(x), jac=True, method="L-BFGS-B", options=options)


def gmres(
    f: Residual,
    x: Array,
    product: Residual,
    estimate: Callable[[float], None],
    rtol: float,
    atol: float,
    max_iterations: int,
    m: Window = None,
) -> None:
    """SciPy's gmres, for the problem linear. It restarts after m steps.

    Within a cycle it knows the norm of its residual, but forms no iterate. So the last cycle ends with the
    budget, and its last step is reported by evaluating the iterate.
    """
    from scipy.sparse import linalg

    A = linalg.LinearOperator((x.size, x.size), product, dtype=x.dtype)
    r = f(x)
    tolerance = rtol * norm(r) + atol
    steps_left = max_iterations

    def report(relative_norm: float) -> None:
        nonlocal steps_left
        size = relative_norm * float(norm(r))
        if size > tolerance and steps_left > 1:
            steps_left -= 1
            estimate(size)

    while True:
        length = min(m or steps_left, steps_left)
        step, _ = linalg.gmres(
            A, r, rtol=0, atol=tolerance, restart=length, maxiter=1, callback=report, callback_type="pr_norm"
        )
        x = x + step
        r = f(x)
        steps_left -= 1


def minres(f: Residual, x: Array, product: Residual, max_iterations: int, machine_epsilon: float) -> None:
    """SciPy's minres, for the problem linear, if that is real and symmetric."""
    from scipy.sparse import linalg

    u, v = np.random.default_rng(0).standard_normal((2, x.size)).astype(x.dtype)
    Au = product(u)
    if x.dtype.kind == "c" or abs(u @ product(v) - v @ Au) > machine_epsilon**0.5 * norm(Au):
        raise TypeError(
            "minres needs a real symmetric matrix, and no preconditioner but jacobi-split. Use gmres"
        )

    # Even with rtol=0 it keeps a test of its own, which mixes ‖b‖ with ‖A‖. So both are scaled to about 1.
    r = f(x)
    size_of_r = norm(r)
    size_of_A = norm(Au) / norm(u) or 1.0
    A = linalg.LinearOperator((x.size, x.size), lambda v: product(v) / size_of_A, dtype=x.dtype)
    linalg.minres(
        A,
        r / size_of_r,
        rtol=0,
        maxiter=max_iterations,
        callback=lambda step: f(x + step * (size_of_r / size_of_A)),
    )


def _as_doubles(vector: Array) -> Array:
    """Return the vector as MINPACK and L-BFGS-B take it: real doubles, with two for a complex entry."""
    return vector.view(vector.real.dtype).astype(float)


def _from_doubles(values: Array, like: Array) -> Array:
    return values.astype(like.real.dtype).view(like.dtype)


def _call(name: str, f: Callable[[Array], Any], x: Array, **options: Any) -> None:
    import scipy.optimize  # slow to import, and most configs do without

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of ill-conditioning, at every step
        getattr(scipy.optimize, name)(f, x, **options)
