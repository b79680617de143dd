"""The one loop: it owns the budget, the stopping test and what to do about values that are not finite."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks, kernels, reductions
from .accelerator import Accelerator, Method
from .arrays import Array, as_numbers, flatten
from .auto import Auto
from .evaluation import Evaluator
from .reductions import Communicator
from .registry import parse_label
from .result import Iterate, Result, Status, explain

Callback = Callable[[Iterate], object]


def solve(
    f: Callable[[Any], Any],
    x0: ArrayLike,
    method: Method | str | None = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    max_iterations: int = 1000,
    callback: Callback | None = None,
    *,
    comm: Communicator | None = None,
) -> Result:
    """Solve f(x) = 0 by accelerating the iteration x ← x + β f(x).

    Args:
        f: The residual. It is called once an iteration, and returns values in the shape of x.
        x0: The start: an array of any shape, a list or a scalar. It is left untouched.
        method: An object such as `AATGS(m=3)`, which is left untouched, or a label such as "AA[5,20]".
            The default is `Auto()`.
        rtol, atol: Stop when ‖f(x_j)‖₂ ≤ rtol · ‖f(x_0)‖₂ + atol.
        max_iterations: Stop at this iteration at the latest.
        callback: Called with an `Iterate` after each evaluation. It returns True to stop the solve.
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.

    Returns:
        A `Result`. Failing to converge raises nothing: look at its `success`.

    Example:
        >>> result = solve(lambda x: 2 - x**2, 1.0, "AATGS[1,-]")
        >>> print(result.status, round(result.x, 8))
        converged 1.41421356
    """
    return _iterate(f, False, x0, method, rtol, atol, max_iterations, callback, comm)


def solve_fixed_point(
    g: Callable[[Any], Any],
    x0: ArrayLike,
    method: Method | str | None = None,
    rtol: float = 1e-8,
    atol: float = 0.0,
    max_iterations: int = 1000,
    callback: Callback | None = None,
    *,
    comm: Communicator | None = None,
) -> Result:
    """Solve x = g(x). This is `solve` with f(x) = g(x) - x, and takes the same arguments.

    Example:
        >>> print(round(solve_fixed_point(np.cos, 0.0).x, 6))
        0.739085
    """
    return _iterate(g, True, x0, method, rtol, atol, max_iterations, callback, comm)


def _iterate(
    function: Callable[[Any], Any], fixed_point: bool, x0: ArrayLike, given: Method | str | None,
    rtol: float, atol: float, max_iterations: int, callback: Callback | None, comm: Communicator | None,
) -> Result:  # fmt: skip
    rtol, atol = checks.tolerance("rtol", rtol), checks.tolerance("atol", atol)
    max_iterations = checks.whole("max_iterations", max_iterations, 0)
    method, comm = _own_copy(given, comm)
    x = as_numbers(x0, "x0")
    shape = x.shape
    evaluate = Evaluator(function, fixed_point, shape, comm)

    x = flatten(x, x.dtype, "x0")
    f, norm, _ = evaluate(x, True)
    x = x.astype(f.dtype)
    tolerance = rtol * norm + atol
    best, smallest = x, norm  # no iterate is ever written to, so none needs copying
    norms: list[float] = []
    restarts: list[int] = []
    standstill = 0

    while True:
        j = len(norms)
        norms.append(norm)
        if norm < smallest:
            best, smallest = x, norm
        stop = callback is not None and _ask(
            callback, Iterate(j, _show(x, shape), _show(f, shape), norm), comm
        )

        if not math.isfinite(norm) and not (j and getattr(method, "recovers", False)):
            status = Status.NON_FINITE
        elif norm <= tolerance:
            status = Status.CONVERGED
        elif stop:
            status = Status.STOPPED
        elif standstill == 2:  # after one, the methods try a plain step
            status = Status.BREAKDOWN
        elif j == max_iterations:
            status = Status.MAX_ITERATIONS
        else:
            x, moved = _step(method, x, f, shape)
            if getattr(method, "restarted", False):
                restarts.append(j)
            del f  # one vector fewer while the function runs
            f, norm, moved = evaluate(x, moved)
            standstill = 0 if moved else standstill + 1
            continue
        message = explain(status, norms, tolerance)
        return Result(best.reshape(shape)[()], status, message, j, j + 1, np.array(norms), restarts)


def _own_copy(method: Method | str | None, comm: Communicator | None) -> tuple[Method, Communicator | None]:
    """A method with no past that shares no state with the caller's, and the communicator to use."""
    if method is None:
        method = Auto()
    elif isinstance(method, str):
        kind, arguments = parse_label(method)
        method = kind(**arguments)
    if isinstance(method, type) or not all(
        callable(getattr(method, name, None)) for name in ("step", "reset")
    ):
        raise TypeError(
            f'method must be a label such as "AATGS[3,-]", or an object with step and reset such as AATGS(), '
            f"not {method!r}"
        )
    held = getattr(method, "comm", None)
    comm = held if comm is None else comm
    shared = [held, getattr(method, "beta", None)]  # a communicator or a schedule is not state
    method = copy.deepcopy(method, {id(item): item for item in shared if item is held or callable(item)})
    if isinstance(method, Accelerator):
        method.comm = comm
    method.reset()
    return method, comm


def _step(method: Method, x: Array, f: Array, shape: tuple[int, ...]) -> tuple[Array, bool]:
    """The next iterate, and whether it differs from x."""
    # A user's method may keep or overwrite its arguments, and may return a buffer of its own.
    ours = isinstance(method, Accelerator)
    arguments = ((v if ours else v.copy()).reshape(shape)[()] for v in (x, f))
    x_next = as_numbers(method.step(*arguments), "the result of step")
    if x_next.shape != shape:
        raise ValueError(f"step returned shape {x_next.shape}, but x has shape {shape}")
    x_next = flatten(x_next if ours else x_next.copy(), x.dtype, "the result of step")
    return x_next, kernels.differ(x, x_next)


def _show(vector: Array, shape: tuple[int, ...]) -> Any:
    view = vector.reshape(shape)
    view.flags.writeable = False
    return view[()]


def _ask(callback: Callback, iterate: Iterate, comm: Communicator | None) -> bool:
    """Whether the callback, on any rank, wants to stop."""
    try:
        answer = callback(iterate)
    except Exception:
        reductions.total(comm, [True, False])  # the other ranks are waiting for this
        raise
    # Only True stops: `lambda it: log.write(...)` returns a number and means nothing by it.
    (failed, stop), _ = reductions.total(comm, [False, answer is True or answer is np.True_])
    if failed:
        raise RuntimeError("the callback failed on another rank")
    return bool(stop)
