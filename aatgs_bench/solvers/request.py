"""One call of `solve`: its arguments, checked and handed to the driver."""

import copy
import math
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import checks, engines
from .auto.method import Auto
from .driver import drive
from .evaluator import Evaluator, Hints
from .gradients import differentiable, wants_gradient
from .history import History
from .iteration import Iteration
from .methods.aa import AA
from .methods.aatgs import AATGS
from .methods.accelerator import Accelerator, Method, constant_beta
from .methods.fixed_point import FixedPoint
from .registry import parse_label
from .result import Result, Status
from .reuse import Reuse
from .run import Setting
from .termination import Criteria
from .vectors.ranks import Ranks

MIN_ADJOINT_ITERATIONS = 1000
_OURS = (AA, AATGS, Auto, FixedPoint)  # which hold nothing but their parameters, once they are reset
_DEFAULT = Auto()
_NORM = checks.OneOf(("2", "max"))


class Contest(NamedTuple):
    """The terms of a solve that is compared with others. It stops where it first meets the common test.

    Attributes:
        diagnoses: Whether each step of one of our methods sets its diagnostics.
        plain_beta: If given, the solve sees only the method's `step`, as it does with a user's method, and
            its safeguards fall back on a plain step with this β. Otherwise it could steer AA around a bound
            within its window, which it can do for no rival.
    """

    diagnoses: bool = False
    plain_beta: float | None = None


@dataclass
class Request:
    """The arguments of `solve`, which documents them, and whether the function is a map."""

    function: Callable[..., Any]
    is_map: bool
    x0: Any
    method: Any = None
    rtol: Any = None
    atol: Any = None
    max_iterations: Any = 1000
    callback: Any = None
    comm: Any = None
    args: Any = ()
    until: Any = None
    scale: Any = None
    bounds: Any = None
    objective: Any = None
    xp: Any = None
    engine: Any = None
    positive: Any = False
    reuse: Any = None
    norm: Any = 2
    check_isolated: Any = True
    contest: Contest | None = None

    def solve(self) -> Result:
        """Check the arguments, and solve."""
        method = self._own_method()
        criteria = self._criteria(method)
        setting = self._setting(method)
        max_iterations = checks.whole("max_iterations", self.max_iterations, 0)
        # An overflow of ours shows in the result. The user's code keeps the user's errstate.
        theirs = copy_context().run
        callback = _bound("callback", self.callback, theirs)
        until = _bound("until", self.until, theirs)
        with np.errstate(all="ignore"):
            evaluator = self._evaluator(method, setting, theirs)
            history = History(max_iterations, callback, until, setting.ranks)
            result = drive(Iteration(method, evaluator, setting, history), criteria, self.reuse)
        if wants_gradient(self.x0, evaluator) and result.status is not Status.NON_FINITE:
            solve_adjoint = partial(self._solve_adjoint, setting, getattr(method, "xp", None) or self.xp)
            return replace(result, x=differentiable(result.x, self.x0, evaluator, solve_adjoint))
        return result

    def _own_method(self) -> Method:
        """Return a method that shares no state with the caller's, and has the solve's comm, xp and engine."""
        engine = engines.ENGINE.checked("engine", self.engine)
        method = _copied(self.method)
        if isinstance(method, Accelerator):
            if self.comm is not None:
                method.comm = self.comm
            if self.xp is not None:
                method.xp = self.xp
            if engine:
                method.engine = engine
        return method

    def _criteria(self, method: Method) -> Criteria:
        rtol = self.rtol
        if rtol is not None:
            rtol = checks.tolerance("rtol", rtol)
        atol = self.atol
        if atol is not None:
            atol = checks.tolerance("atol", atol)
        norm = _NORM("norm", {2: "2", math.inf: "max"}.get(self.norm, self.norm))
        has_until = self.until is not None
        has_tolerance = rtol is not None or atol is not None or has_until
        is_guarded = not self.contest and (isinstance(method, Auto) or not has_tolerance)
        check_isolated = checks.flag("check_isolated", self.check_isolated)
        return Criteria(rtol, atol, norm, has_until, is_guarded, check_isolated)

    def _setting(self, method: Method) -> Setting:
        reuse = self.reuse
        if reuse is not None and not isinstance(reuse, Reuse):
            raise TypeError(f"reuse must be a Reuse(), the same one in each call, not {reuse!r:.60}")
        if reuse is not None and not isinstance(method, Auto | AA | AATGS):
            raise TypeError(f"reuse works with Auto, AA and AATGS, but the method is {method!r:.60}")
        comm = self.comm
        if comm is None:
            comm = getattr(method, "comm", None)
        engine = engines.ENGINE.checked("engine", self.engine)
        if isinstance(method, Accelerator):
            engine = method.engine
        contest = self.contest or Contest()
        return Setting(
            ranks=Ranks(comm),
            engine=engine,
            beta=contest.plain_beta or constant_beta(method),
            is_map=self.is_map,
            reuse=reuse,
            keeps_best=True,
            diagnoses=contest.diagnoses,
            is_opaque=contest.plain_beta is not None,
        )

    def _evaluator(self, method: Method, setting: Setting, theirs: Callable[..., Any]) -> Evaluator:
        args = self.args
        if not isinstance(args, tuple):
            args = (args,)
        function = self.function
        if args:
            function = partial(_with_args, function, args)
        objective = self.objective
        if not isinstance(objective, bool):
            objective = _bound("objective", objective, theirs)
        hints = Hints(self.scale, self.bounds, self.positive, objective)
        xp = self.xp
        coefficients = "complex"
        if isinstance(method, Accelerator):
            xp = method.xp
            if method._run_type and not setting.is_opaque:  # any other lays its vectors out itself
                coefficients = method._coefficients_for(self.is_map)
        call = partial(theirs, function)
        return Evaluator(call, self.is_map, self.x0, hints, setting.ranks, xp, coefficients, setting.beta)

    def _solve_adjoint(self, setting: Setting, xp: Any, residual: Callable[[Any], Any], start: Any) -> Any:
        """Solve the linear system for a gradient. Its Jacobian is the transpose of f's, so β suits it too."""
        method = Auto(setting.beta, coefficients="real", comm=setting.ranks.comm, xp=xp)
        max_iterations = max(self.max_iterations, MIN_ADJOINT_ITERATIONS)
        result = Request(residual, False, start, method, max_iterations=max_iterations).solve()
        if not result.success:
            raise RuntimeError(
                "the gradient through result.x was not found. There is none if the solution is not isolated: "
                "a total or a boundary value must be set by the function, and not just kept from x0. "
                f"Its linear solve ended so: {result.message}"
            )
        return result.x


def _with_args(function: Callable[..., Any], args: tuple[Any, ...], x: Any) -> Any:
    return function(x, *args)


def _bound(name: str, function: Any, run: Callable[..., Any]) -> Callable[[Any], Any] | None:
    """Return a function of the user's that is called through `run`, or None if there is none."""
    if function is None:
        return None
    if not callable(function):
        raise TypeError(f"{name} must be a function, not {function!r:.60}")
    return partial(run, function)


def _copied(method: Any) -> Method:
    if method is None:
        method = _DEFAULT
    if isinstance(method, str):
        kind, arguments = parse_label(method)
        return kind(**arguments)
    is_method = callable(getattr(method, "step", None)) and callable(getattr(method, "reset", None))
    if isinstance(method, type) or not is_method:
        raise TypeError(
            f'method must be a label such as "AATGS[3,-]", or an object with step and reset such as AATGS(), '
            f"not {method!r}"
        )
    if type(method) in _OURS:
        return method._fresh()
    # A communicator or a schedule is not state.
    comm = getattr(method, "comm", None)
    shared = {id(comm): comm}
    beta = getattr(method, "beta", None)
    if callable(beta):
        shared[id(beta)] = beta
    return copy.deepcopy(method, shared)
