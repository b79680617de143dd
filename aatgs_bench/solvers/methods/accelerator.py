"""What all methods share: their parameters, and the `step` that users call in their own loops."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from numbers import Real
from types import ModuleType
from typing import Any, ClassVar, Literal, Protocol, Self

import numpy as np

from ..._types import Array, Vector
from .. import checks, engines
from ..engines import EngineName
from ..reuse import Reuse
from ..run import Run, Setting
from ..vectors.arrays import copy, inner_products, namespace
from ..vectors.layout import Layout
from ..vectors.ranks import Communicator, Ranks

Beta = float | Callable[[int], float]
Coefficients = Literal["complex", "real"]
_PLUMBING = ("comm", "xp", "engine")
_OTHER_X = ", but the iterates have shape {}; call reset() before another problem"
_OTHER_F = ", but the iterates have shape {}"


class Method(Protocol):
    """What `solve` needs of a method, yours included: any object with these two functions.

    Example:
        >>> from aatgs_bench import solve
        >>> class HalfStep:
        ...     def step(self, x, f):
        ...         return x + f / 2
        ...     def reset(self):
        ...         pass
        >>> print(round(solve(lambda x: 3 - x, 0.0, HalfStep()).x, 6))
        3.0
    """

    def step(self, x: Any, f: Any, /) -> Any:
        """Return the next iterate from the current one, x, and its residual f. All are laid out like x0."""

    def reset(self) -> None:
        """Forget the past. A solve calls this before its first step."""


class Parameter(checks.Option):
    """An option of a method. A change between two steps takes effect at the second."""

    def __set__(self, instance: Any, value: Any) -> None:
        super().__set__(instance, value)
        instance._is_retuned = True


WINDOW_SIZE = Parameter(checks.length, "window size; - for full depth")
RESTART_LENGTH = Parameter(checks.length, "restart every d steps; - for never")


class Accelerator:
    """The base class of methods. To write your own, subclass it and give `next_iterate`.

    That works on flat vectors. With `inner` and `gram` for its sums, it runs on any array library and over
    MPI. If it keeps a past, extend `reset`. It may set `restarted`, and `diagnostics` to a dict of numbers.

    Args:
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        comm: An mpi4py communicator, if each rank holds a slice of the vectors.
        xp: The array library that x and f belong to, such as torch; NumPy by default.
        engine: "portable" or "compiled", for our own methods; by default from the length of x and from xp.
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.

    Attributes:
        restarted: Whether the last step emptied the window.

    Example:
        >>> class HalfStep(Accelerator):
        ...     def next_iterate(self, x, f, beta):
        ...         return x + beta * f / 2
        >>> print(HalfStep().step([1.0, 2.0], [4.0, 4.0]))
        [3. 4.]
    """

    name: ClassVar[str]
    diagnostics: Any = None
    beta = Parameter(checks.mixing, "the mixing parameter; by default the problem's")
    engine = engines.ENGINE
    coefficients = Parameter(checks.OneOf(("complex", "real")), "real for maps that are not holomorphic")

    #: The class of its runs. A subclass that gives `next_iterate` has none.
    _run_type: ClassVar[type[Run] | None] = None
    _run: Run | None = None
    _is_retuned = False
    _image: Vector = None  # g(x), during a step of `step_map`

    def __init__(
        self,
        beta: Beta = 1.0,
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
        coefficients: Coefficients | None = "complex",
    ) -> None:
        self.beta = beta
        self.xp = xp
        self.engine = engine
        self.coefficients = coefficients
        self._ranks = Ranks(comm)
        self.reset()

    @property
    def comm(self) -> Communicator | None:
        """The mpi4py communicator, or None."""
        return self._ranks.comm

    @comm.setter
    def comm(self, comm: Communicator | None) -> None:
        self._ranks.comm = comm

    def reset(self) -> None:
        """Forget the past. The next step is a first step, and may have another shape or type."""
        self.restarted = False
        self._iteration = 0
        self._run = None
        self._setting = Setting(self._ranks)

    def next_problem(self) -> None:
        """Begin a related problem. As after `reset`, the next step is a first step, but old pairs help.

        Example:
            >>> from aatgs_bench import AA
            >>> method, x = AA(), 1.0
            >>> for square in 2, 2.1, 2.2:
            ...     for _ in range(6):
            ...         x = method.step(x, square - x**2)
            ...     method.next_problem()
            >>> print(round(x**2, 4))
            2.2
        """
        reuse = self._setting.reuse or Reuse()
        if self._run and self._run.window.x_norm < math.inf:
            self._run.leave_pairs(reuse)
        self.reset()
        self._setting = self._setting._replace(reuse=reuse)

    @np.errstate(all="ignore")  # an overflow shows in the result
    def step(self, x: Any, f: Any) -> Any:
        """Take one step of your own loop for f(x) = 0. For x = g(x), use `step_map`.

        Args:
            x: The current iterate: an array, a scalar, or dicts, tuples and lists of them.
            f: Its residual f(x), laid out like x. Neither argument is changed or held on to.

        Returns:
            The next iterate, as a new object that is laid out like x.

        Example:
            >>> from aatgs_bench import AA
            >>> method, x = AA(), 1.0
            >>> for _ in range(8):
            ...     x = method.step(x, 2 - x**2)
            >>> print(round(x, 6))
            1.414214
        """
        beta = self.beta
        if callable(beta):
            beta = self._beta_at(self._iteration)
        if not self._iteration:
            self._lay_out(x, f, "f")
        layout = self._layout
        x = layout.flatten(x, "x", _OTHER_X)
        f = layout.flatten(f, "f", _OTHER_F)
        if self._has_own_iterate:
            x_next = self._own_iterate(x, f, beta)
        else:
            x_next = self.next_iterate(x, f, beta)
        self._iteration += 1
        return layout.as_given(x_next)

    @np.errstate(all="ignore")
    def step_map(self, x: Any, gx: Any) -> Any:
        """Take one step of your own loop for x = g(x).

        `Auto` then seeks the fixed point that the plain iteration would go to. It cannot check that this
        point is isolated, as `solve_fixed_point` does.

        Args:
            x: The current iterate: an array, a scalar, or dicts, tuples and lists of them.
            gx: Its image g(x), laid out like x. Neither argument is changed or held on to.

        Returns:
            The next iterate, as a new object that is laid out like x.

        Example:
            >>> from aatgs_bench import Auto
            >>> method, x = Auto(), 0.0
            >>> for _ in range(8):
            ...     x = method.step_map(x, np.cos(x))
            >>> print(round(x, 6))
            0.739085
        """
        if not self._iteration:
            self._setting = self._setting._replace(is_map=True)
            self._lay_out(x, gx, "gx")
        layout = self._layout
        image = layout.flatten(gx, "gx", _OTHER_F)
        f = image - layout.flatten(x, "x", _OTHER_X)
        if self._takes_image:
            self._image = image
        try:
            return self.step(x, layout.as_given(f))
        finally:
            self._image = None

    def next_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        """Compute one step on flat vectors. A method of your own gives this.

        Args:
            x, f: The iterate x_j and its residual. They are copies, which the method may keep.
            beta: The mixing parameter for this step.

        Returns:
            The iterate x_{j+1}.
        """
        run = self._run
        if run is None:
            run = self._run = self._start_run(x)
        elif self._is_retuned:
            self._is_retuned = False
            run.retune(self._fresh())
        step = run.step(x, f, beta, self._image)
        self.restarted = step.restarts
        if run.diagnostics:
            self.diagnostics = run.diagnostics
        return step.x

    def inner(self, a: Vector, b: Vector) -> Any:
        """Return the inner product aᴴb of two flat vectors, summed over all ranks, as a Python number.

        Example:
            >>> print(Accelerator().inner(np.ones(3), np.arange(3.0)))
            3.0
        """
        return self.gram([a], [b]).item()

    def gram(self, left: Sequence[Vector], right: Sequence[Vector]) -> Array:
        """Take many inner products of flat vectors at once, summed over all ranks.

        Args:
            left, right: Some vectors each.

        Returns:
            A NumPy matrix, with a row for each vector on the left and a column for each on the right.

        Example:
            >>> print(Accelerator().gram([np.ones(2)], [np.ones(2), np.arange(2.0)]))
            [[2. 1.]]
        """
        xp = namespace(left[0])
        products = inner_products(xp.stack(list(left)), xp.stack(list(right)))
        return np.array(self._ranks.add(products)[0])

    @property
    def parameters(self) -> dict[str, Any]:
        """The arguments that make this method: the positional ones, and the keywords that have been set."""
        values = {}
        for name, declared in _declared(type(self)).items():
            if not hasattr(self, name):
                continue
            value = getattr(self, name)
            if declared.kind is not declared.KEYWORD_ONLY or value != declared.default:
                values[name] = value
        return values

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({arguments})"

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        if isinstance(self.xp, ModuleType):  # a module cannot be pickled, but its name can
            state["xp"] = self.xp.__name__
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if isinstance(self.xp, str):
            self.xp = import_module(self.xp)

    def _is_unchanged(self) -> bool:
        """Tell whether neither `step` nor `next_iterate` has been replaced by a user's."""
        return not (self._replaces("step") or self._replaces("next_iterate"))

    def _replaces(self, name: str) -> bool:
        """Tell whether this function is another than that of the class whose runs the object makes."""
        ours = next(kind for kind in type(self).__mro__ if "_run_type" in vars(kind))
        return getattr(getattr(self, name), "__func__", None) is not getattr(ours, name)

    def _beta_at(self, j: int) -> float:
        """Return β at iteration j."""
        if not callable(self.beta):
            return self.beta
        return self._ranks.guarded("the schedule of beta", lambda: checks.nonzero(f"beta({j})", self.beta(j)))

    def _coefficients_for(self, is_map: bool) -> str:
        return self.coefficients

    def _lay_out(self, x: Any, value: Any, name: str) -> None:
        coefficients = self._coefficients_for(self._setting.is_map)
        self._layout = self._ranks.guarded("checking the arguments", Layout, x, "x", self.xp, coefficients)
        self._layout.widen(value, name, self._ranks)
        self._has_own_iterate = self._replaces("next_iterate")
        self._takes_image = self._run_type is not None and self._run_type.takes_image and self._is_unchanged()

    def _own_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        """Call a user's `next_iterate`, which may keep or overwrite any vector."""
        if callable(self.beta):
            self._ranks.raise_if_any_failed()
        self.restarted = False
        return copy(self.next_iterate(copy(x), copy(f), beta))

    def _start_run(self, x0: Vector) -> Run:
        if self._run_type is None:
            raise NotImplementedError(f"{type(self).__name__} must define next_iterate(self, x, f, beta)")
        signed = self._setting.signed is True and not self._layout.has_complex
        setting = self._setting._replace(engine=self.engine, beta=constant_beta(self), signed=signed)
        self._is_retuned = False
        return self._run_type(self._fresh(), x0, setting)  # with this object, the cycle would outlive both

    def _fresh(self) -> Self:
        """Return a method with the same parameters, and no past."""
        fresh = object.__new__(type(self))
        vars(fresh).update(vars(self), _ranks=Ranks(self.comm), _image=None)
        Accelerator.reset(fresh)  # a subclass's own could clear something that the two share
        return fresh


def constant_beta(method: Method) -> float:
    """Return the method's β if it has one that is a number, and otherwise 1."""
    beta = getattr(method, "beta", None)
    if isinstance(beta, float | Real) and beta:
        return float(beta)
    return 1.0


def _declared(kind: type) -> Mapping[str, inspect.Parameter]:
    """Return the arguments of a method's class that change its iterates."""
    kinds = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
    parameters = inspect.signature(kind).parameters
    return {name: each for name, each in parameters.items() if each.kind in kinds and name not in _PLUMBING}
