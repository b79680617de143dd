"""What a config comes down to: runs, each a labelled task."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..problems.spec import Inputs, ProblemSpec
from ..solvers.methods.registry import format_label

#: Among `Inputs`, the role of the file that holds a user's function.
CODE = "code"


@dataclass(frozen=True)
class Stop:
    """The arguments of `solve` that end it."""

    rtol: float = 1e-8
    atol: float = 0.0
    max_iterations: int = 1000


@dataclass(frozen=True, eq=False)
class MethodSpec:
    """A method with all its arguments.

    Attributes:
        name: That of a shipped method, or a user's my_file.py:function.
        own: For a user's, the key that named it: a `factory` makes an object with a step, a `solver` loops.
        hints: Whether it is told the problem's objective and bounds.
    """

    name: str
    options: Mapping[str, Any]
    hints: bool = True
    own: Literal["factory", "solver"] | None = None
    inputs: Inputs = field(default_factory=dict)

    @property
    def notation(self) -> str:
        """AATGS[3,-], or the name of the user's class or function."""
        return self.name.rpartition(":")[2] if self.own else format_label(self.name, self.options)

    @property
    def settings(self) -> dict[str, Any]:
        """The keys that a config gives it, apart from its name."""
        return {**self.options, **({} if self.hints else {"hints": False})}


@dataclass(frozen=True, eq=False)
class Task:
    """What is asked for. What else decides its numbers is found out by running it: see `Footprint`."""

    problem: ProblemSpec
    inputs: Inputs
    method: MethodSpec
    stop: Stop
    seed: int

    @property
    def files(self) -> list[Path]:
        """Those that the config names."""
        return [*self.inputs.values(), *self.method.inputs.values()]

    @property
    def code(self) -> tuple[str, ...]:
        """The files of the user's functions. Only tasks that agree in this may share a process."""
        return tuple(str(inputs[CODE]) for inputs in (self.inputs, self.method.inputs) if CODE in inputs)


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
    #: The files that importing each of the users' `code` files was seen to read.
    imports: Mapping[str, list[str]]
