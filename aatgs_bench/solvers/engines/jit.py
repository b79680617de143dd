"""How this package compiles its loops. numba is slow to import, so that waits until one is called."""

from collections.abc import Callable
from functools import partial
from threading import Lock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. The other fast-math flags stay off:
# they would let the compiler assume that there is no NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "nogil": True}
_helpers: list[tuple[Callable[..., Any], dict[str, Any]]] = []  # not yet registered with numba
_registering = Lock()


def disabled() -> bool:
    """Tell whether NUMBA_DISABLE_JIT is set."""
    import numba

    return bool(numba.config.DISABLE_JIT)


def kernel(function: Function) -> Function:
    """Compile a loop on its first call, and keep the machine code on disk for as long as that works.

    numba notices a change to the loop's own file only, so its helpers belong there too.
    """
    compiled: Any = None

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            compiled = compiled or _compiler(function, cache=True)
            return compiled(*arguments)
        except Exception:
            # A cache that cannot be written, has vanished or is damaged fails in many ways, all before the
            # loop starts. Any other fault shows again below.
            compiled = _compiler(function, cache=False)
        return compiled(*arguments)

    return cast(Function, call)


def inlined(function: Function, **options: Any) -> Function:
    """Compile `function` into each kernel that calls it."""
    _helpers.append((function, _OPTIONS | options))
    return function


def _compiler(function: Callable[..., Any], cache: bool) -> Any:
    """Return numba's wrapper of the function, which compiles it when it is called."""
    import numba.extending

    with _registering:
        while _helpers:
            helper, options = _helpers.pop()
            numba.extending.register_jitable(forceinline=True, **options)(helper)
    return numba.njit(cache=cache, **_OPTIONS)(function)


@partial(inlined, fastmath=False)
def minus(a: Any, b: Any) -> Any:
    """Return a - b, never reordered. A difference of close numbers is exact only if it is taken first."""
    return a - b
