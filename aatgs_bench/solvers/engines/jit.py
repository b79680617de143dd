"""How this package compiles its loops."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. The other fast-math flags stay off:
# they would let the compiler assume that there is no NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}, "nogil": True}


def disabled() -> bool:
    """Whether NUMBA_DISABLE_JIT is set."""
    return bool(numba.config.DISABLE_JIT)


def kernel(function: Function) -> Function:
    """Compile a loop on its first call, and keep the machine code on disk for as long as that works.

    numba notices a change to the loop's own file only, so its helpers belong there too.
    """
    compiled = in_memory = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # there is nowhere to write
        compiled = numba.njit(cache=True, **_OPTIONS)(function)

    def call(*arguments: Any) -> Any:
        nonlocal compiled
        try:
            return compiled(*arguments)
        except Exception:
            # A cache that has vanished, filled up or been damaged fails in many ways, all before the
            # loop starts. Any other fault shows again below.
            compiled = in_memory
        return compiled(*arguments)

    return cast(Function, call)


def inlined(function: Function) -> Function:
    """Compile `function` into each kernel that calls it."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@numba.njit(forceinline=True, fastmath=False)  # type: ignore[untyped-decorator]
def minus(a: Any, b: Any) -> Any:
    """a - b, never reordered: a difference of close numbers is exact only if it comes first."""
    return a - b
