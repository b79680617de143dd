"""What all methods share: the `step` that users call, with its checks and conversions."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import checks, reductions
from .arrays import Array, as_numbers, complex_like, flatten
from .reductions import Communicator

Beta = float | Callable[[int], float]


class Method(Protocol):
    """What `solve` needs of a method, yours included."""

    def step(self, x: Any, f: Any, /) -> Any:
        """Return the next iterate from the current one and its residual."""

    def reset(self) -> None:
        """Forget the past."""


class Accelerator(ABC):
    """A method of this package. A subclass gives `_start` and `_advance`, on flat vectors."""

    name: ClassVar[str]

    def __init__(self, beta: Beta, comm: Communicator | None) -> None:
        self.beta = beta if callable(beta) else checks.nonzero("beta", beta)
        self.comm = comm
        self.reset()

    def reset(self) -> None:
        """Forget the past. The next step is a first step, and may have another shape or type."""
        #: Whether the last step emptied the window.
        self.restarted = False
        self._iteration = 0

    def step(self, x: ArrayLike, f: ArrayLike) -> Any:
        """Return the next iterate, as a new array, from the current one and its residual f(x).

        For x = g(x), the residual is g(x) - x. Neither argument is changed or held on to.
        """
        j = self._iteration
        beta = checks.nonzero(f"beta({j})", self.beta(j)) if callable(self.beta) else self.beta
        if j == 0:
            self._adopt(as_numbers(x, "x"), as_numbers(f, "f"))
        x, f = self._vector(x, "x"), self._vector(f, "f")
        x_next = np.empty(x.size, self._dtype)
        if j == 0:
            self._start(x, f, beta, x_next)
        else:
            self.restarted = self._advance(x, f, beta, x_next)
        self._iteration = j + 1
        return x_next if len(self._shape) == 1 else x_next.reshape(self._shape)[()]

    @abstractmethod
    def _start(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        """Set up new state, and put x_1 in `x_next`."""

    @abstractmethod
    def _advance(self, x: Array, f: Array, beta: float, x_next: Array) -> bool:
        """Put x_{j+1} in `x_next`, for j ≥ 1. Return whether the step emptied the window."""

    def _adopt(self, x: Array, f: Array) -> None:
        (anywhere_complex,), _ = reductions.total(self.comm, ["c" in (x.dtype.kind, f.dtype.kind)])
        self._shape, self._dtype = x.shape, complex_like(x.dtype) if anywhere_complex else x.dtype

    def _vector(self, value: ArrayLike, name: str) -> Array:
        ready = type(value) is np.ndarray and value.dtype is self._dtype and value.flags.carray
        array: Any = value if ready else as_numbers(value, name)
        if array.shape != self._shape:
            advice = "; call reset() before another problem" if name == "x" else ""
            raise ValueError(
                f"{name} has shape {array.shape}, but the iterates have shape {self._shape}{advice}"
            )
        return array.ravel() if ready else flatten(array, self._dtype, name)

    @property
    def recovers(self) -> bool:
        """Whether the next `step` has an answer to a residual that is not finite."""
        return False

    @classmethod
    @cache
    def defaults(cls) -> Mapping[str, Any]:
        """The parameters that define the method, with their defaults."""
        parameters = inspect.signature(cls).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is not p.KEYWORD_ONLY}

    @property
    def parameters(self) -> dict[str, Any]:
        """The values of the parameters that define the method."""
        return {name: getattr(self, name) for name in self.defaults()}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.parameters.items())})"
