"""Set one method on one problem: ours, a rival, or a user's."""

import copy
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from numbers import Real
from typing import Any

import numpy as np

from ...baselines import BASELINES, LINEAR_ONLY
from ...problems.problem import Problem
from ...solvers import Accelerator, Auto, EnergyTGS, FixedPoint, Result
from ...solvers.engines import MAX_SHORT_LENGTH
from ...solvers.history import Callback
from ...solvers.registry import BY_NAME
from ...solvers.request import Contest, Request
from ...solvers.vectors.layout import flattened
from ..task import MethodSpec, Stop
from .given import bound_beta, decide, is_made, parameters_of
from .referee import Referee, evaluator_of, objective_on
from .usercode import loading
from .usercode.locating import with_paths

OFFERED_TO_STEP = ("objective", "bounds", "seed")
SAFEGUARDED = (Auto, EnergyTGS, FixedPoint)  # the methods whose own runs keep to bounds and to an objective


class Competitor:
    """A method that is ready to meet a problem, with the user's code loaded.

    Attributes:
        given: What the run has. It is final once `run` has returned.
    """

    def __init__(self, spec: MethodSpec, problem: Problem, seed: int, diagnoses: bool = False) -> None:
        self._diagnoses = diagnoses
        self._problem = problem
        self._seed = seed
        self._is_krylov = spec.name in LINEAR_ONLY
        self._source = _source_of(spec)
        self._names = parameters_of(self._source)
        self._options = with_paths(spec.options, spec.inputs)
        self._options.pop("beta", None)
        self.given = decide(spec, self._source, problem)
        self._stepper = None
        if not spec.has_own_loop:
            self._stepper = self._made()

    def run(self, stop: Stop, callback: Callback | None) -> Result:
        """Solve the problem once, and return the result."""
        problem = self._problem
        if self._stepper is None:
            solver = partial(self._call, self._source)
            return Referee(problem, stop, callback).run(
                solver, self._names, self.given, self._seed, self._is_krylov
            )
        bounds = None
        if self._enforces_bounds:
            bounds = problem.bounds
        objective = None
        if self.given.safeguard:
            objective = problem.objective
        request = Request(
            problem.map or problem.residual,
            problem.map is not None,
            problem.x0,
            self._stepper,
            **stop.limits,
            callback=callback,
            scale=problem.scale,
            positive=problem.positive,
            bounds=bounds,
            objective=objective,
            contest=Contest(self._diagnoses, self._plain_beta()),
        )
        return request.solve()

    @property
    def _enforces_bounds(self) -> bool:
        """Whether the solve keeps the method within the bounds. One that names them does that itself."""
        return self.given.bounds and "bounds" not in self._names

    def _made(self) -> Any:
        """Return the object with a step, which is made here if the config named a class or a factory."""
        method = self._source
        if not is_made(method):
            method = self._call(method, **self._offered())
        if self.given.beta is None:
            self.given = replace(self.given, beta=bound_beta(method))
        return method

    def _plain_beta(self) -> float | None:
        """Return the β that the safeguards fall back on, or None if the method needs none or has its own."""
        method = self._stepper
        is_unaided = isinstance(method, Accelerator) and not (self._enforces_bounds or self.given.safeguard)
        if is_unaided or isinstance(method, SAFEGUARDED):
            return None
        betas = bound_beta(method), self.given.beta, self._problem.beta, 1.0
        return next(float(beta) for beta in betas if isinstance(beta, Real))

    def _offered(self) -> dict[str, Any]:
        """Return those of `OFFERED_TO_STEP` that the method's arguments name."""
        problem = self._problem
        offered: dict[str, Any] = {"seed": self._seed, "objective": None, "bounds": None}
        if self.given.objective and "objective" in self._names:
            offered["objective"] = objective_on(evaluator_of(problem, None), problem)
        if self.given.bounds and "bounds" in self._names:
            evaluator = evaluator_of(problem, problem.bounds)
            offered["bounds"] = tuple(map(evaluator.layout.restore, evaluator.bounds or ()))
        return {name: value for name, value in offered.items() if name in self._names}

    def _call(self, function: Callable[..., Any], /, *arguments: Any, **offered: Any) -> Any:
        """Call the method's function with its options.

        One with **kwargs is offered β, and may turn it down.
        """
        options = offered | self._options
        if self.given.passes_beta:
            try:
                return function(*arguments, **options, beta=self.given.beta)
            except TypeError as error:
                if "beta" in self._names or "'beta'" not in str(error):
                    raise
            self.given = replace(self.given, beta=None, passes_beta=False)
        return function(*arguments, **options)


def _source_of(spec: MethodSpec) -> Any:
    """Return the class, function or object that the method's name stands for."""
    if not spec.own:
        return (BY_NAME | BASELINES)[spec.name]
    if spec.live is None:
        return loading.load(spec.name, spec.inputs)
    return _copy(spec.live)


def _copy(given: Any) -> Any:
    """Copy the user's object, so that each run starts from it as it was given.

    `solve` copies one that has a step.
    """
    if is_made(given):
        return given
    try:
        return copy.deepcopy(given)
    except (TypeError, copy.Error) as error:
        warnings.warn(
            f"{given!r:.60} cannot be copied ({error}), so all its runs share its state.", stacklevel=1
        )
        return given


def warm_up(spec: MethodSpec, problem: Problem) -> None:
    """Solve a small problem, so that compiling and importing are not on the first run's clock."""
    if not spec.own:
        like = flattened(problem.x0)
        has_objective = problem.objective is not None
        _warm_up(
            spec.name,
            like.dtype.char,
            like.size > MAX_SHORT_LENGTH,
            spec.options.get("coefficients"),
            has_objective,
        )


@cache
def _warm_up(method: str, dtype: str, long: bool, coefficients: str | None, has_objective: bool) -> None:
    n = 20
    if long:
        n = MAX_SHORT_LENGTH + 1
    options = {}
    if coefficients:
        options = {"coefficients": coefficients}
    # So few rates soon make the differences dependent, which calls on all the kernels.
    rates = np.resize(np.linspace(0.1, 1, 3), n)
    problem = Problem(lambda x: 1 - rates * x - 0.1 * np.sin(x), np.zeros(n, dtype))
    if method in LINEAR_ONLY:
        problem = replace(problem, residual=lambda x: 1 - rates * x, x0=np.zeros(n))
    if has_objective:
        problem = replace(problem, objective=lambda x: np.sum(rates * x**2 / 2 - x - 0.1 * np.cos(x)).real)
    Competitor(MethodSpec(method, options), problem, 0).run(Stop(rtol=0, max_iterations=20), None)
