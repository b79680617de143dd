"""What a method is given in a contest. Only `decide` settles that, for ours and for users' alike."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

from ...problems.problem import Problem
from ...problems.spec import AUTO
from ...solvers import Accelerator, Auto, EnergyTGS
from ..task import MethodSpec


@dataclass(frozen=True)
class Given:
    """What one run of a method has, beyond f and x0.

    Attributes:
        beta: The β that the method runs with, or None if it has none that we know of.
        passes_beta: Whether the suite hands it over. Otherwise the user has bound it.
        bounds, objective: Whether the run has the problem's.
        safeguard: Whether steps that raise the objective are refused.
    """

    beta: Any = None
    passes_beta: bool = False
    bounds: bool = False
    objective: bool = False
    safeguard: bool = False

    @property
    def columns(self) -> dict[str, float | str]:
        """The entries that record this in the summary."""
        had = vars(self) | {"beta": self.beta is not None}
        names = ", ".join(name for name in ("beta", "bounds", "objective", "safeguard") if had[name])
        if isinstance(self.beta, Real):
            return {"given": names, "beta": float(self.beta)}
        return {"given": names}


def decide(spec: MethodSpec, method: Any, problem: Problem) -> Given:
    """Return what the method gets on this problem.

    `method` is an object with a step, something that makes one, or a solver with its own loop.
    """
    names = parameters_of(method)
    safeguard = spec.safeguard
    if safeguard is None:  # it is part of these two, and would make any other method into a different one
        safeguard = _is_one_of(method, (Auto, EnergyTGS))
    has_objective = spec.hints and problem.objective is not None
    safeguard = safeguard and has_objective and not spec.has_own_loop
    beta, passes_beta = _beta(spec, method, problem)
    if spec.beta_factor and passes_beta:
        beta = beta * spec.beta_factor
    return Given(
        beta,
        passes_beta,
        bounds=spec.hints and bool(problem.bounds) and ("bounds" in names or not spec.has_own_loop),
        objective=safeguard or (has_objective and "objective" in names),
        safeguard=safeguard,
    )


def is_made(method: Any) -> bool:
    """Tell whether the method is an object with a step, and not a class or a function."""
    return hasattr(method, "step") and not isinstance(method, type)


def unwrapped(method: Any) -> Any:
    """Return the class or function inside a `partial`. Anything else is returned as it is."""
    if isinstance(method, partial):
        return method.func
    return method


def parameters_of(method: Any) -> Mapping[str, inspect.Parameter]:
    """Return the parameters of a class or a function, by name. An object that is already made has none."""
    if is_made(method):
        return {}
    return inspect.signature(method).parameters


def bound_beta(method: Any) -> Any:
    """Return the β that a user has bound, in a `partial` or by making the object. None if there is none."""
    if isinstance(method, partial):
        by_place = inspect.signature(method.func).bind_partial(*method.args).arguments
        return method.keywords.get("beta", by_place.get("beta"))
    if not is_made(method):
        return None
    wrapped = [part for part in getattr(method, "__dict__", {}).values() if isinstance(part, Accelerator)]
    return next((holder.beta for holder in (method, *wrapped) if hasattr(holder, "beta")), None)


def _beta(spec: MethodSpec, method: Any, problem: Problem) -> tuple[Any, bool]:
    """Return the method's β, and whether the suite must pass it.

    A β that the user has bound comes first, then the config's, then the problem's.
    """
    asked = spec.options.get("beta")
    if asked is None:  # the entry leaves out the config's β if the user has bound one
        if (bound := bound_beta(method)) is not None or not _takes_beta(method):
            return bound, False
    elif asked != AUTO or (spec.own and problem.beta is None):  # a user's method may have its own "auto"
        return asked, True
    return problem.beta or 1.0, True


def _takes_beta(method: Any) -> bool:
    parameters = parameters_of(method).values()
    return any(each.name == "beta" or each.kind is each.VAR_KEYWORD for each in parameters)


def _is_one_of(method: Any, classes: tuple[type, ...]) -> bool:
    """Tell whether it is such a class, a `partial` of one, or an object of one."""
    method = unwrapped(method)
    if isinstance(method, type):
        return issubclass(method, classes)
    return isinstance(method, classes)
