"""The user's own problem."""

from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from .. import usercode
from .problem import Problem
from .spec import Inputs, ProblemSpec


class PythonProblem(ProblemSpec):
    """Your own: a function that returns a Problem. Other keys are its arguments.

    If it has an argument called `seed`, it gets the run's.
    """

    name = "python"
    model_config = ConfigDict(extra="allow")

    factory: str = Field(description="my_file.py:make or package.module:make")

    @property
    def _arguments(self) -> dict[str, Any]:
        return self.model_extra or {}

    def inputs(self, folder: Path) -> Inputs:
        return usercode.input_files(self.factory, self._arguments, folder)

    def unknowns(self, inputs: Inputs) -> int:
        usercode.check(self.factory, self._arguments, inputs, offered="seed")
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        problem = usercode.call(self.factory, self._arguments, inputs, seed=seed)
        if not isinstance(problem, Problem):
            raise TypeError(f"{self.factory} returned {type(problem).__name__}, not an aatgs_bench.Problem")
        return problem
