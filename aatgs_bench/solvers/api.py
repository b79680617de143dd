"""`solve` and `solve_fixed_point`, as users call them."""

from collections.abc import Callable
from typing import Any, Literal

from .engines import EngineName
from .history import Callback
from .methods.accelerator import Method
from .request import Request
from .result import Result
from .reuse import Reuse
from .vectors.ranks import Communicator

#: What to write in place of a keyword that belongs to SciPy's solvers, or to one of our methods.
_ADVICE = {
    ("tol", "xtol", "x_tol", "x_rtol", "xatol"): "rtol or atol, or neither for a test on x itself",
    ("f_tol", "ftol", "fatol"): "atol, or rtol for a tolerance relative to the first residual",
    ("f_rtol",): "rtol",
    ("maxiter", "max_iter", "maxfev", "iter"): "max_iterations",
    ("options",): "rtol, atol and max_iterations, and a method such as AA(m=5, beta=0.5)",
    ("beta", "alpha", "m", "M"): "a method, as in method=Auto(beta=0.5) or AA(m=5)",
    ("coefficients",): 'a method, as in method=Auto(coefficients="real")',
    ("seek",): 'a method, as in method=Auto(seek="any")',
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
    check_isolated: bool = True,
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
        check_isolated: False says that any point of a continuum of fixed points will do, which saves the
            check that the answer is isolated. An `objective` says the same.

    Returns:
        A `Result`. Failing to converge raises nothing: look at its `success`.

    Example:
        >>> result = solve(lambda x: 2 - x**2, 1.0, "AATGS[1,-]")
        >>> print(result.status, round(result.x, 8))
        converged 1.41421356
    """
    arguments = dict(locals())
    return _solve("solve", arguments.pop("f"), False, **arguments)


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
    check_isolated: bool = True,
    **unknown: Any,
) -> Result:
    """Solve x = g(x). This is `solve` with f(x) = g(x) - x, and takes the same arguments.

    Args:
        g: The map. It gets x with the containers, types and labels of x0, and returns values laid out so.
        x0: The start. For the other arguments, see `solve`.

    Returns:
        A `Result`. With the default method, its x is where the plain iteration would go, and is a value that
        g has returned. `Auto(seek="any")` takes the nearest fixed point instead.

    Example:
        >>> print(round(solve_fixed_point(np.cos, 0.0).x, 6))
        0.739085
    """
    arguments = dict(locals())
    return _solve("solve_fixed_point", arguments.pop("g"), True, **arguments)


def _solve(
    name: str, function: Callable[..., Any], is_map: bool, unknown: dict[str, Any], **arguments: Any
) -> Result:
    """Solve, unless a keyword is `unknown`. `name` is that of the function that the user called."""
    if unknown:
        keyword = next(iter(unknown))
        message = f"{name}() got an unexpected keyword argument {keyword!r}"
        for keywords, advice in _ADVICE.items():
            if keyword in keywords:
                message += f". Use {advice}"
        raise TypeError(message)
    return Request(function, is_map, **arguments).solve()
