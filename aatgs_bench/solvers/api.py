"""`solve` and `solve_fixed_point`: their arguments, checked and handed to the driver."""

import copy
import math
from collections.abc import Callable, Iterable
from contextvars import copy_context
from functools import partial
from typing import Any, Literal

import numpy as np

from . import checks, engines
from .auto.method import Auto
from .driver import drive
from .engines import EngineName
from .evaluator import Evaluator, Hints
from .history import Callback, History
from .iteration import Iteration
from .methods.aa import AA
from .methods.aatgs import AATGS
from .methods.accelerator import Accelerator, Method, constant_beta
from .registry import parse_label
from .result import Result
from .reuse import Reuse
from .run import Setting
from .termination import Tolerances
from .vectors.ranks import Communicator, Ranks

_SCIPY = {
    **dict.fromkeys(
        ("tol", "xtol", "x_tol", "x_rtol", "xatol"), "rtol or atol, or neither for a test on x itself"
    ),
    **dict.fromkeys(
        ("f_tol", "ftol", "fatol"), "atol, or rtol for a tolerance relative to the first residual"
    ),
    "f_rtol": "rtol",
    **dict.fromkeys(("maxiter", "max_iter", "maxfev", "iter"), "max_iterations"),
    "options": "rtol, atol and max_iterations, and a method such as AA(m=5, beta=0.5)",
    **dict.fromkeys(("beta", "alpha", "m", "M"), "a method, as in method=Auto(beta=0.5) or AA(m=5)"),
    "coefficients": 'a method, as in method=Auto(coefficients="real")',
    "seek": 'a method, as in method=Auto(seek="any")',
}


def solve(
    f: Callable[..., Any],
    x0: Any,
    method: Method | str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    max_iterations: int = 1000,
    callback: Callback | None = None,
    *,
    comm: Communicator | None = None,
    args: Any = (),
    until: Callback | None = None,
    scale: Any = None,
    bounds: tuple[Any, Any] | None = None,
    objective: Callable[[Any], Any] | bool | None = None,
    xp: Any = None,
    engine: EngineName | None = None,
    positive: Any = False,
    reuse: Reuse | None = None,
    norm: Literal["max", 2] = 2,
    **unknown: Any,
) -> Result:
    """Solve f(x) = 0 by accelerating the iteration x ← x + β f(x).

    Args:
        f: The residual. It is called once an iteration, and returns values laid out like x.
        x0: The start: an array, a scalar, or dicts, tuples and lists of them. It is left untouched.
        method: An object such as `AATGS(m=3)`, which is left untouched, or a label such as "AA[5,20]".
            The default is `Auto()`.
        rtol, atol: With either, stop when ‖f(x_j)‖₂ ≤ rtol · ‖f(x_0)‖₂ + atol; the other is 1e-8, or 0.
            With neither, stop when x is right to about 1e-8, or to what its precision allows.
        max_iterations: Stop at this iteration at the latest.
        callback: Called with an `Iterate` after each evaluation. It returns True to stop the solve.
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
        args: Further arguments of f.
        until: Your own test on an `Iterate`, in place of the default one. True means converged.
        scale: The typical size of each unknown, laid out like x or broadcast to it. All norms and inner
            products are taken after dividing by it. A dict may leave out keys, here and in `bounds`.
        bounds: (lower, upper), each None or given as `scale` is. f is never called outside them.
        objective: A function of x that the plain iteration does not raise. Nor may an accelerated step.
            True says that f returns (its value, the objective).
        xp: The array library that f works in, such as torch or jax.numpy; NumPy by default.
        engine: "portable" or "compiled"; by default from the length of x and from xp.
        positive: The unknowns are positive and act as factors, so accelerate their logarithms. Norms and
            tolerances are then those of the logarithms, and `scale` is not needed. It may be laid out like x.
        reuse: A `Reuse()`, the same for a run of related solves. It carries what each learns to the next.
        norm: "max" takes the largest entry in the test of rtol and atol, in place of the 2-norm.

    Returns:
        A `Result`. Failing to converge raises nothing: look at its `success`.

    Example:
        >>> result = solve(lambda x: 2 - x**2, 1.0, "AATGS[1,-]")
        >>> print(result.status, round(result.x, 8))
        converged 1.41421356
    """
    return _solve("solve", f, **locals())


def solve_fixed_point(
    g: Callable[..., Any],
    x0: Any,
    method: Method | str | None = None,
    rtol: float | None = None,
    atol: float | None = None,
    max_iterations: int = 1000,
    callback: Callback | None = None,
    *,
    comm: Communicator | None = None,
    args: Any = (),
    until: Callback | None = None,
    scale: Any = None,
    bounds: tuple[Any, Any] | None = None,
    objective: Callable[[Any], Any] | bool | None = None,
    xp: Any = None,
    engine: EngineName | None = None,
    positive: Any = False,
    reuse: Reuse | None = None,
    norm: Literal["max", 2] = 2,
    **unknown: Any,
) -> Result:
    """Solve x = g(x). This is `solve` with f(x) = g(x) - x, and takes the same arguments.

    Here `Auto` seeks the fixed point that the plain iteration would go to, unless it is given seek="any".

    Example:
        >>> print(round(solve_fixed_point(np.cos, 0.0).x, 6))
        0.739085
    """
    return _solve("solve_fixed_point", g, **locals())


def _solve(
    name: str, function: Callable[..., Any], x0: Any, method: Any, rtol: Any, atol: Any, max_iterations: Any,
    callback: Any, comm: Any, args: Any, until: Any, xp: Any, engine: Any, reuse: Any, norm: Any,
    unknown: Iterable[str], **others: Any,
) -> Result:  # fmt: skip
    for keyword in unknown:
        advice = f". Use {_SCIPY[keyword]}" if keyword in _SCIPY else ""
        raise TypeError(f"{name}() got an unexpected keyword argument {keyword!r}{advice}")
    is_map, hints = name == "solve_fixed_point", Hints(*(others[hint] for hint in Hints._fields))
    rtol = None if rtol is None else checks.tolerance("rtol", rtol)
    atol = None if atol is None else checks.tolerance("atol", atol)
    max_iterations = checks.whole("max_iterations", max_iterations, 0)
    norm = "2" if norm == 2 else "max" if norm == math.inf else checks.OneOf(("2", "max"))("norm", norm)
    method = _own_copy(method)
    comm = getattr(method, "comm", None) if comm is None else comm
    engine = engines.ENGINE.checked("engine", engine)
    if isinstance(method, Accelerator):
        method.comm = comm
        xp = method.xp = method.xp if xp is None else xp
        engine = method.engine = engine or method.engine

    if reuse is not None and not isinstance(reuse, Reuse):
        raise TypeError(f"reuse must be a Reuse(), the same one in each call, not {reuse!r:.60}")
    if reuse is not None and not isinstance(method, Auto | AA | AATGS):
        raise TypeError(f"reuse works with Auto, AA and AATGS, but the method is {method!r:.60}")

    # An overflow of ours shows in the result. The user's code keeps the user's errstate.
    theirs: Callable[..., Any] = copy_context().run
    args = args if isinstance(args, tuple) else (args,)
    call = partial(theirs, (lambda x: function(x, *args)) if args else function)
    callback, until = _bound("callback", callback, theirs), _bound("until", until, theirs)
    if hints.objective is not None and not isinstance(hints.objective, bool):
        hints = hints._replace(objective=_bound("objective", hints.objective, theirs))
    with np.errstate(all="ignore"):
        ranks, coefficients = (
            Ranks(comm),
            method.coefficients if isinstance(method, Auto | AA | AATGS) else "complex",
        )
        evaluator = Evaluator(call, is_map, x0, hints, ranks, xp, coefficients, constant_beta(method))
        history = History(evaluator, max_iterations, callback, until, ranks)
        tolerances = Tolerances(rtol, atol, norm, until is not None)
        setting = Setting(ranks, engine, constant_beta(method), is_map, reuse=reuse, keeps_best=True)
        setting = setting._replace(diagnoses=getattr(method, "diagnoses", False))
        return drive(Iteration(method, setting, history), tolerances)


def _bound(name: str, function: Any, run: Callable[..., Any]) -> Callable[[Any], Any] | None:
    if function is not None and not callable(function):
        raise TypeError(f"{name} must be a function, not {function!r:.60}")
    return None if function is None else partial(run, function)


def _own_copy(method: Method | str | None) -> Method:
    """A method with no past that shares no state with the caller's."""
    if method is None:
        return Auto()
    if isinstance(method, str):
        kind, arguments = parse_label(method)
        return kind(**arguments)
    if isinstance(method, type) or not all(
        callable(getattr(method, name, None)) for name in ("step", "reset")
    ):
        raise TypeError(
            f'method must be a label such as "AATGS[3,-]", or an object with step and reset such as AATGS(), '
            f"not {method!r}"
        )
    held = getattr(method, "comm", None)
    shared = [held, getattr(method, "beta", None)]  # a communicator or a schedule is not state
    method = copy.deepcopy(method, {id(item): item for item in shared if item is held or callable(item)})
    method.reset()
    return method
