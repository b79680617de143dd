"""Problems and methods that are objects in the process that calls `compare`."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from functools import partial
from numbers import Number
from types import FunctionType, MethodType, ModuleType
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import PrivateAttr

from ....problems.problem import Problem
from ....problems.spec import AUTO, Inputs, ProblemSpec
from .loading import call

MAX_DIGEST_DEPTH = 6  # of attributes within attributes


class LiveProblem(ProblemSpec):
    """A `Problem`, or a function that makes one, that was given to `compare`.

    All methods get one instance for each seed, unless it proves to have a memory.
    """

    name = "python"
    beta = AUTO
    is_live: ClassVar[bool] = True

    factory: str
    _make: Callable[..., Any] = PrivateAttr()
    _made: dict[int, Problem] = PrivateAttr(default_factory=dict)

    @classmethod
    def of(cls, factory: str, given: Problem | Callable[..., Any]) -> Self:
        spec = cls(factory=factory)
        if isinstance(given, Problem):
            spec._make = lambda: given
        else:
            spec._make = given
        return spec

    def unknowns(self, inputs: Inputs) -> int:
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        if seed not in self._made:
            if not isinstance(problem := call(self._make, {}, {}, seed), Problem):
                raise TypeError(f"the problem's function returned {type(problem).__name__}, not a Problem")
            self._made[seed] = problem
        return self._made[seed]

    def forget(self) -> None:
        self._made.clear()


def object_digest(value: Any) -> str:
    """Return a digest of the numbers, text and code in an object, which is the same in another session."""
    return hashlib.sha256(repr(_content(value, MAX_DIGEST_DEPTH)).encode()).hexdigest()[:8]


def _content(value: Any, depth: int) -> Any:
    if isinstance(value, Number | str | bytes | None):
        return value
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return None
        return hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, type | ModuleType):
        return value.__name__
    if not depth:
        return None
    parts = _parts(value)
    if isinstance(parts, Mapping):
        items = sorted(parts.items(), key=lambda item: str(item[0]))
    else:
        items = list(enumerate(parts))
    return [(str(key), _content(item, depth - 1)) for key, item in items]


def _parts(value: Any) -> Any:
    if isinstance(value, Mapping | list | tuple):
        return value
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, FunctionType):
        return value.__code__.co_consts, value.__defaults__, inspect.getclosurevars(value).nonlocals
    return getattr(value, "__dict__", ())
