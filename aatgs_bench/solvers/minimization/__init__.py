"""`minimize`: EnergyTGS with SciPy's conventions, and with checks that its answer is a minimum."""

import inspect
import warnings
from collections.abc import Callable
from contextvars import copy_context
from functools import partial
from typing import Any

import numpy as np

from ..._types import Array
from .. import checks
from .function import Function, Sample
from .search import Outcome, Search

DEFAULT_TOL = 1e-8
DEFAULT_MAXITER = 1000
_CANNOT_CONSTRAIN = (
    "minimize takes no {}: its steps rest on a gradient that is 0 at the answer, "
    "which it is not on a boundary. Use SciPy's {}"
)


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    jac: Callable[..., Any] | bool | None = True,
    m: int | None = 10,
    tol: float | None = DEFAULT_TOL,
    maxiter: int | None = DEFAULT_MAXITER,
    callback: Callable[..., Any] | None = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
    disp: bool = False,
    **unused: Any,
) -> Any:
    """Find a local minimum of a smooth function, by `EnergyTGS`. It needs no β.

    It also works as `scipy.optimize.minimize(fun, x0, jac=True, method=minimize, options={"m": 3})`.

    Args:
        fun: The objective, called as `fun(x, *args)`. Outside its domain it may give NaN or inf, or raise a
            ValueError or an ArithmeticError. The step is then shortened.
        x0: The start, as a real array of any shape. It is left untouched.
        args: Further arguments of `fun` and `jac`.
        jac: True if `fun` returns (value, gradient), or else a function that gives the gradient. False or
            None takes central differences, for 2n more calls of `fun` at each point.
        m: The number of pairs, each of two vectors like x.
        tol: Stop when the gradient's 2-norm is this share of its first, or as small as rounding allows, and
            x has settled. About ten more evaluations then check for a minimum. If it is none, it goes on.
        maxiter: The most steps to take. A step that is shortened counts once.
        callback: Called after each step as `callback(x)` or, if its one parameter has that name, as
            `callback(intermediate_result)`. It may raise StopIteration.
        bounds, constraints: Refused.
        disp: Whether to print the message at the end.
        unused: Any other option gets a warning.

    Returns:
        SciPy's `OptimizeResult`, with x, fun, jac, success, status, message, nit, nfev and njev. The status
        is 0 at a minimum, 1 at `maxiter`, 2 if no step makes progress, 3 if the start is not finite, 4 if
        there seems to be no minimum, and 99 if the callback has stopped it.

    Example:
        >>> from scipy.optimize import rosen, rosen_der
        >>> result = minimize(rosen, [-1.2, 1.0], jac=rosen_der)
        >>> print(result.success, result.x.round(5))
        True [1. 1.]
    """
    from scipy.optimize import OptimizeResult, OptimizeWarning

    if bounds is not None:
        raise ValueError(_CANNOT_CONSTRAIN.format("bounds", "L-BFGS-B"))
    if constraints:
        raise ValueError(_CANNOT_CONSTRAIN.format("constraints", "SLSQP or trust-constr"))
    ignored = [name for name, value in unused.items() if value is not None]  # SciPy always passes hess
    if ignored:
        advice = f"minimize does not use {', '.join(ignored)}. Its options are m, tol, maxiter and disp"
        warnings.warn(advice, OptimizeWarning, stacklevel=2)
    m = checks.length("m", m)
    if tol is None:  # as in SciPy
        tol = DEFAULT_TOL
    if maxiter is None:
        maxiter = DEFAULT_MAXITER
    tol = checks.tolerance("tol", tol)
    maxiter = checks.whole("maxiter", maxiter)
    if not isinstance(args, tuple):
        args = (args,)
    x0 = _checked_start(x0)

    # An overflow of ours shows in the result. The user's code keeps the user's errstate.
    as_user: Callable[..., Any] = copy_context().run
    function = Function(partial(as_user, fun), _checked_jac(jac, as_user), args, x0)
    report = partial(as_user, _reporter(callback, x0.shape))
    with np.errstate(all="ignore"):
        search = Search(function, x0.ravel(), m, tol, maxiter, report)
        outcome = search.run()

    point = search.point
    message = search.explain(outcome)
    if disp:
        print(message)
    return OptimizeResult(
        message=message,
        success=outcome is Outcome.MINIMUM,
        status=outcome.value,
        fun=point.value,
        x=point.x.reshape(x0.shape),
        nit=search.steps,
        jac=-point.descent.reshape(x0.shape),
        nfev=function.values,
        njev=function.gradients,
    )


def _checked_start(x0: Any) -> Array:
    """Return a copy of x0 with at least one axis, in double precision unless it is in single."""
    x0 = np.atleast_1d(np.asarray(x0))
    if x0.dtype.kind not in "biuf":
        raise TypeError(f"x0 must be an array of real numbers, not of {x0.dtype}")
    if x0.size == 0:
        raise ValueError("x0 is empty")
    if x0.dtype == np.float32:
        return x0.copy()
    return x0.astype(np.float64)


def _checked_jac(jac: Any, as_user: Callable[..., Any]) -> Callable[..., Any] | bool:
    if callable(jac):
        return partial(as_user, jac)
    if jac is None or isinstance(jac, bool | np.bool_):
        return bool(jac)
    if isinstance(jac, str) and jac in ("2-point", "3-point"):  # SciPy's names for differences
        return False
    raise TypeError(f"jac must be True, a function, or None for differences, not {jac!r:.60}")


def _reporter(callback: Callable[..., Any] | None, shape: tuple[int, ...]) -> Callable[[Sample], Any]:
    """Return a function that shows an iterate to the callback, in whichever of SciPy's forms it takes."""
    from scipy.optimize import OptimizeResult

    if callback is None:
        return lambda point: None
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r:.60}")
    try:
        takes_result = list(inspect.signature(callback).parameters) == ["intermediate_result"]
    except ValueError:  # some built-in functions have no signature
        takes_result = False

    def report(point: Sample) -> None:
        x = point.x.reshape(shape).copy()
        if takes_result:
            callback(intermediate_result=OptimizeResult(x=x, fun=point.value))
        else:
            callback(x)

    return report
