"""What all methods share: the `step` that users call, with its checks and conversions."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, ClassVar, Literal, Protocol

import numpy as np

from ..._types import Array, Vector
from .. import checks, engines
from ..engines import EngineName
from ..vectors.arrays import copy, inner_products, namespace
from ..vectors.layout import Layout
from ..vectors.ranks import Communicator, Ranks

Beta = float | Callable[[int], float]
Coefficients = Literal["complex", "real"]
_PLUMBING = ("comm", "xp", "engine")
_OTHER_X = ", but the iterates have shape {}; call reset() before another problem"
_OTHER_F = ", but the iterates have shape {}"


class Method(Protocol):
    """What `solve` needs of a method, yours included."""

    def step(self, x: Any, f: Any, /) -> Any:
        """Return the next iterate from the current one and its residual."""

    def reset(self) -> None:
        """Forget the past."""


class Accelerator:
    """The plain way to write a method: subclass this, and give `next_iterate`.

    That works on flat vectors. With `inner` and `gram` for its sums, it runs on any array library and over
    MPI. If it keeps a past, extend `reset`. It may set `restarted`, and `diagnostics` to a dict of numbers.

    Args:
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
        xp: The array library that x and f belong to, such as torch; NumPy by default.
        engine: "portable" or "compiled", for our own methods; by default from the length of x and from xp.
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.
    """

    name: ClassVar[str]
    diagnostics: Any = None
    _is_map = False  # whether this run is by `step_map`
    _image: Vector = None  # its g(x), during the step
    beta = checks.Option(checks.mixing, "the mixing parameter; by default the problem's")
    engine = engines.ENGINE
    coefficients = checks.Option(checks.OneOf(("complex", "real")), "real for maps that are not holomorphic")

    def __init__(
        self, beta: Beta = 1.0, comm: Communicator | None = None,
        xp: Any = None, engine: EngineName | None = None, coefficients: Coefficients = "complex",
    ) -> None:  # fmt: skip
        self.beta = beta
        self.xp = xp
        self.engine = engine
        self.coefficients = coefficients
        self.ranks = Ranks(comm)
        self.reset()

    @property
    def comm(self) -> Communicator | None:
        return self.ranks.comm

    @comm.setter
    def comm(self, comm: Communicator | None) -> None:
        self.ranks.comm = comm

    def reset(self) -> None:
        """Forget the past. The next step is a first step, and may have another shape or type."""
        #: Whether the last step emptied the window.
        self.restarted = False
        self._iteration = 0
        self._is_map = False

    @np.errstate(all="ignore")  # an overflow shows in the result
    def step(self, x: Any, f: Any) -> Any:
        """Return the next iterate, as a new array, from the current one and its residual f(x).

        For x = g(x), use `step_map`. Neither argument is changed or held on to.
        """
        beta = self.beta_at(self._iteration)
        if self._iteration == 0:
            self._lay_out(x, f, "f")
        layout = self._layout
        x_next = self._step(layout.flatten(x, "x", _OTHER_X), layout.flatten(f, "f", _OTHER_F), beta)
        self._iteration += 1
        return layout.restore(x_next)

    @np.errstate(all="ignore")
    def step_map(self, x: Any, gx: Any) -> Any:
        """Return the next iterate for x = g(x), from the current one and g(x).

        `Auto` then seeks the fixed point that the plain iteration would go to, as in `solve_fixed_point`.
        """
        if self._iteration == 0:
            self._lay_out(x, gx, "gx")
        self._is_map, image = True, self._layout.flatten(gx, "gx", _OTHER_F)
        self._image = image
        try:
            return self.step(x, self._layout.restore(image - self._layout.flatten(x, "x", _OTHER_X)))
        finally:
            self._image = None

    def next_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        """x_{j+1}, from x_j and its residual. They are copies, which the method may keep."""
        x_next = namespace(x).empty_like(x)  # for a subclass that gives these two, as release 1.0.0 asked
        if self._iteration == 0:
            self._start(x, f, beta, x_next)
        else:
            self.restarted = self._advance(x, f, beta, x_next)
        return x_next

    def inner(self, a: Vector, b: Vector) -> Any:
        """The inner product aᴴb over all ranks, as a Python number."""
        return self.gram([a], [b]).item()

    def gram(self, left: Sequence[Vector], right: Sequence[Vector]) -> Array:
        """The inner products of each vector on the left with each on the right, as a NumPy matrix."""
        xp = namespace(left[0])
        return np.array(self.ranks.add(inner_products(xp.stack(list(left)), xp.stack(list(right))))[0])

    def _lay_out(self, x: Any, value: Any, name: str) -> None:
        self._layout = self.ranks.guarded(
            "checking the arguments", Layout, x, "x", self.xp, self.coefficients
        )
        self._layout.widen(value, name, self.ranks)

    def _step(self, x: Vector, f: Vector, beta: float) -> Vector:
        self._hear_of_failures()
        self.restarted = False
        return copy(self.next_iterate(copy(x), copy(f), beta))

    def _start(self, x: Array, f: Array, beta: float, x_next: Array) -> None:
        raise NotImplementedError(f"{type(self).__name__} must define next_iterate(self, x, f, beta)")

    def _advance(self, x: Array, f: Array, beta: float, x_next: Array) -> bool:
        raise NotImplementedError

    def beta_at(self, j: int) -> float:
        """β at iteration j."""
        if not callable(self.beta):
            return self.beta
        return self.ranks.guarded("the schedule of beta", lambda: checks.nonzero(f"beta({j})", self.beta(j)))

    def _hear_of_failures(self) -> None:
        """For a step with no reduction of its own: raise if the schedule failed on another rank."""
        if callable(self.beta):
            self.ranks.total()

    @property
    def recovers(self) -> bool:
        """Whether the next `step` has an answer to a residual that is not finite."""
        return False

    @classmethod
    @cache
    def defaults(cls) -> Mapping[str, Any]:
        """The parameters that define the method, with their defaults."""
        parameters = inspect.signature(cls).parameters.values()
        own = (p for p in parameters if p.name not in _PLUMBING)
        return {p.name: p.default for p in own if p.kind is p.POSITIONAL_OR_KEYWORD}

    @classmethod
    @cache
    def options(cls) -> Mapping[str, Any]:
        """The keywords that change the iterates too, with their defaults."""
        parameters = inspect.signature(cls).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY and p.name not in _PLUMBING}

    @property
    def parameters(self) -> dict[str, Any]:
        """The values of the parameters that define the method, and of the options that are set."""
        chosen = [name for name, usual in self.options().items() if getattr(self, name, usual) != usual]
        return {name: getattr(self, name) for name in (*self.defaults(), *chosen) if hasattr(self, name)}

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self.parameters.items())})"

    def __getstate__(self) -> dict[str, Any]:
        # A module cannot be pickled, but its name can.
        return vars(self) | ({"xp": self.xp.__name__} if isinstance(self.xp, ModuleType) else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            state, xp=import_module(state["xp"]) if isinstance(state["xp"], str) else state["xp"]
        )
