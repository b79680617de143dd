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

    def inputs(self, folder: Path) -> Inputs:
        return usercode.input_files(self.factory, self.model_extra or {}, folder)

    def unknowns(self, inputs: Inputs) -> int:
        usercode.check(self.factory, self._arguments(0, inputs), inputs)
        return 0

    def build(self, seed: int, inputs: Inputs) -> Problem:
        problem = usercode.call(self.factory, self._arguments(seed, inputs), inputs)
        if not isinstance(problem, Problem):
            raise TypeError(f"{self.factory} returned {type(problem).__name__}, not an aatgs_bench.Problem")
        return problem

    def _arguments(self, seed: int, inputs: Inputs) -> dict[str, Any]:
        offered = {"seed": seed} if "seed" in usercode.parameters(self.factory, inputs) else {}
        return offered | (self.model_extra or {})
