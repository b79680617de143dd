"""What a config comes down to: runs, each a labelled task."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import usercode
from ..problems.spec import Inputs, ProblemSpec
from ..solvers import Method
from ..solvers.registry import METHODS, format_label

BUILT_IN = {method.name: method for method in METHODS}


@dataclass(frozen=True)
class Stop:
    """The arguments of `solve` that end it."""

    rtol: float = 1e-8
    atol: float = 0.0
    max_iterations: int = 1000


@dataclass(frozen=True, eq=False)
class MethodSpec:
    """A built-in method's name or a user's factory, with all its arguments."""

    name: str
    options: Mapping[str, Any]
    inputs: Inputs = field(default_factory=dict)

    @property
    def notation(self) -> str:
        """AATGS[3,-], or the name of the user's class."""
        return (
            format_label(self.name, self.options) if self.name in BUILT_IN else self.name.rpartition(":")[2]
        )

    def build(self) -> Method:
        if self.name in BUILT_IN:
            return BUILT_IN[self.name](**self.options)
        return usercode.call(self.name, self.options, self.inputs)


@dataclass(frozen=True, eq=False)
class Task:
    """All that decides a run's numbers."""

    problem: ProblemSpec
    inputs: Inputs
    method: MethodSpec
    stop: Stop
    seed: int

    @property
    def files(self) -> dict[str, Path]:
        """The files of both the problem and the method."""
        return {**self.inputs, **{f"method {role}": path for role, path in self.method.inputs.items()}}


@dataclass(frozen=True, eq=False)
class Run:
    experiment: str
    label: str
    task: Task
    place: str  # where the config gives the problem


@dataclass(frozen=True, eq=False)
class Plan:
    """A config, read and checked."""

    name: str
    runs: list[Run]
    resolved: dict[str, Any]  # an equivalent config, with every default written out
    quick: bool
    warnings: list[str]
