"""Import a user's function, within an `Isolation`."""

import importlib
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from ....errors import InputError, suggest
from ....problems.problem import Problem
from ....problems.spec import AUTO, Inputs, ProblemSpec
from ...task import CODE
from .locating import input_files, is_ours, split, with_paths
from .modules import UserModules


def load(function: str, inputs: Inputs) -> Callable[..., Any]:
    """Import and return the function or class that a text such as my_file.py:make names."""
    source, name = split(function)
    try:
        if is_ours(source):
            module = importlib.import_module(source)
        else:
            module = UserModules.entered[-1].load(source, inputs[CODE])
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} cannot be imported") from error
    found = getattr(module, name, None)
    if not callable(found):
        defined = [
            key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(f'{source} has no function or class "{name}". {suggest(name, defined)}')
    return found


def call(function: Callable[..., Any], arguments: Mapping[str, Any], inputs: Inputs, seed: int) -> Any:
    """Call it with the arguments, and with the seed if it names one."""
    offered = {}
    if "seed" in inspect.signature(function).parameters:
        offered = {"seed": seed}
    return function(**offered | with_paths(arguments, inputs))


class PythonProblem(ProblemSpec):
    """Your own: a function that returns a Problem. Other keys are its arguments.

    If it has an argument called `seed`, it gets the run's.
    """

    name = "python"
    beta = AUTO
    model_config = ConfigDict(extra="allow")

    factory: str = Field(description="my_file.py:make or package.module:make")

    def inputs(self, folder: Path) -> Inputs:
        return input_files(self.factory, self.model_extra or {}, folder)

    def unknowns(self, inputs: Inputs) -> int:
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        problem = call(load(self.factory, inputs), self.model_extra or {}, inputs, seed)
        if not isinstance(problem, Problem):
            raise TypeError(f"{self.factory} returned {type(problem).__name__}, not an aatgs_bench.Problem")
        return problem
