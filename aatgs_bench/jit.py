"""How this package compiles its loops."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import overload, overload_attribute, overload_method, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

# Sums may be reordered, so that they vectorise. The other fast-math flags stay off:
# they would let the compiler assume that there is no NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract"}}
_LOGIC = {"error_model": "numpy", "fastmath": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a loop on its first call, and keep the machine code on disk."""
    return _cached(function, _OPTIONS)


def inlined(function: Function) -> Function:
    """Compile `function` into each kernel that calls it."""
    return cast(Function, numba.njit(forceinline=True, **_LOGIC | _OPTIONS)(function))


@numba.njit(forceinline=True, **_LOGIC)  # type: ignore[untyped-decorator]
def minus(a: Any, b: Any) -> Any:
    """a - b, never reordered: a difference of close numbers is exact only if it comes first."""
    return a - b


def step_logic(function: Function) -> Function:
    """Compile a method's step, with its arithmetic as written. `py_func` is the same step in Python."""
    return _cached(function, {"error_model": "numpy"})


def shared(function: Function) -> Function:
    """Leave `function` plain Python, and let compiled code call it too."""
    return cast(Function, register_jitable(**_LOGIC)(function))


def shared_methods(cls: Class) -> Class:
    """Let compiled code use the properties and methods of a NamedTuple."""

    def on_instances(function: Callable[..., Any]) -> Callable[..., Any]:
        def choose(self: Any, *arguments: Any) -> Any:
            return function if self.instance_class is cls else None

        choose.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
        return choose

    for name, member in vars(cls).items():
        if isinstance(member, property) and member.fget:
            register, member = overload_attribute, member.fget
        elif inspect.isfunction(member) and member.__module__ == cls.__module__:
            register = overload_method
        else:
            continue
        register(numba.types.BaseNamedTuple, name, jit_options=_LOGIC, strict=False)(on_instances(member))
    return cls


def when_compiled(function: Callable[..., Any], replacement: Callable[..., Any]) -> None:
    """Make compiled code call `replacement` where it says `function`."""

    def choose(*arguments: Any) -> Any:
        return replacement

    choose.__signature__ = inspect.signature(replacement)  # type: ignore[attr-defined]
    overload(function, jit_options=_LOGIC, strict=False)(choose)


class _QuickCache(FunctionCache):
    """numba's cache, without loading the whole compiler first. That is half of a new process's first call."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh = lambda: rtsys.initialize(target_context)
        try:
            return super().load_overload(sig, target_context)
        finally:
            del target_context.refresh


def _cached(function: Function, options: dict[str, Any]) -> Function:
    # numba notices a change to a function's own file only, and names its cache after the function.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    compiled = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError):  # neither the installation nor the user's cache can be written to
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


@cache
def _digest(folder: Path) -> str:
    sources = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]
