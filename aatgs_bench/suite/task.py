"""What a config comes down to: runs, each a labelled task with an outcome."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from .._types import Array
from ..io.madelon import REAL
from ..notation import assignments
from ..problems.spec import Inputs, ProblemSpec
from ..solvers.registry import BY_NAME, format_label
from .footprint import Footprint

# The statuses besides a solver's.
ERROR = "error"  # the run raised
WRONG = "wrong"  # it converged, but not to the answer that is wanted
TIMEOUT = "timeout"  # it was ended after `stop.timeout`
#: What a user's problem does, in a few numbers: see `running.fingerprint`. It is empty if that is not known.
Fingerprint = list[list[float]]
#: Among `Inputs`, the role of the file that holds a user's function.
CODE = "code"
#: In the place of a file's name, for an object that was given to `compare`.
LIVE = "<session>"
#: The key that named a user's method: a `factory` makes an object with a step, and a `solver` loops.
OwnKind = Literal["factory", "solver"]
Whole = Annotated[int, Field(ge=0, lt=2**63)]
Count = Annotated[int, Field(ge=1, lt=2**63)]


class Settings(BaseModel):
    """The base class of the parts of a config's model. Each is frozen, and refuses keys that it lacks."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def changed(self) -> dict[str, Any]:
        """Return the values that differ from their defaults."""
        return self.model_dump(exclude_defaults=True)


class Stop(Settings):
    """The test and the limits that end a run."""

    rtol: float = Field(default=1e-8, ge=0, description="tolerance, as a share of the first residual")
    atol: float = Field(default=0.0, ge=0, description="absolute tolerance, added to that")
    max_iterations: Whole = Field(default=1000, description="the last iteration of a run")
    timeout: Annotated[float, Field(gt=0, allow_inf_nan=True)] | None = Field(
        default=None, description="seconds that a run may take"
    )
    metric: str | None = Field(
        default=None, description="a metric of the problem to judge by, in the place of ‖f‖"
    )

    @field_validator("timeout")
    @classmethod
    def _no_limit(cls, timeout: float | None) -> float | None:
        if timeout == math.inf:
            return None
        return timeout

    def tolerance(self, first: float) -> float:
        """Return the tolerance of a run whose residual norm, or metric, starts at `first`."""
        return self.rtol * abs(first) + self.atol

    def is_met(self, value: Any, first: float) -> Any:
        """Tell whether a value, or each of an array, meets the tolerance of a run that began at `first`."""
        tolerance = self.tolerance(first)
        return (abs(value) <= tolerance) & (tolerance < math.inf)

    @property
    def limits(self) -> dict[str, Any]:
        """The tolerances and the budget, as arguments of `solve`."""
        return {"rtol": self.rtol, "atol": self.atol, "max_iterations": self.max_iterations}

    @property
    def seconds(self) -> float:
        """The time limit, which is infinite if there is none."""
        if self.timeout is None:
            return math.inf
        return self.timeout

    @property
    def settings(self) -> dict[str, Any]:
        """The keys that a stored config gives: the limits, and any other that is set."""
        return self.limits | self.changed()


class Vary(Settings):
    """A random variation of the problem, which is the same for all methods."""

    start: float = Field(default=0.0, ge=0, description="x0 moves by about this share of its size")
    noise: float = Field(default=0.0, ge=0, description="added to f, as a share of ‖f(x0)‖")
    rounding: bool = Field(default=False, description="true moves the last bit of f at random")
    draw: Whole = Field(default=0, description="other random numbers, on the same instance")


class Measure(Settings):
    """The measurements to make of a run besides its residuals. None of them changes an iterate."""

    repeats: Count = Field(default=1, description="time each run so often, and keep the least")
    diagnostics: bool = Field(default=False, description="true stores w, the window and more, at each step")
    memory: bool = Field(default=False, description="true measures the vectors that each run holds")
    asymmetry: bool = Field(default=False, description="true estimates ‖J - Jᵀ‖ / ‖J‖ at each answer")


@dataclass(frozen=True, eq=False)
class MethodSpec:
    """A method with all its arguments.

    Attributes:
        name: The name of a shipped method, or a user's my_file.py:function.
        own: The kind of a user's method, or None for a shipped one.
        hints: Whether it is told the problem's objective and bounds.
        defaults: The defaults of a user's function, which are stored beside its options.
        safeguard: Whether steps that raise the objective are refused. None leaves it to `given.decide`.
        varied: The options that are swept, by the experiment or by its entry.
        swept: The options that its entry sweeps for it alone.
        tuned_on: The ids of the problems on which its settings were chosen.
        live: For `compare`, the user's object, class or function itself.
        digest: The digest of `live`, as it was given.
    """

    name: str
    options: Mapping[str, Any]
    hints: bool = True
    own: OwnKind | None = None
    inputs: Inputs = field(default_factory=dict)
    live: Any = None
    safeguard: bool | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)
    swept: tuple[str, ...] = ()
    digest: str = ""
    beta_factor: float | None = None
    varied: tuple[str, ...] = ()
    tuned_on: tuple[str, ...] = ()

    @property
    def has_own_loop(self) -> bool:
        """Whether the method is a solver that calls f itself, and not an object with a step."""
        return self.own == "solver" or not (self.own or self.name in BY_NAME)

    @property
    def short_name(self) -> str:
        """The name without a file, such as AATGS or that of the user's class or function."""
        return self.name.rpartition(":")[2]

    @property
    def notation(self) -> str:
        """The paper's notation, such as AATGS[3,-], or else the short name."""
        return self._notation(self.options)

    @property
    def base_notation(self) -> str:
        """The notation with letters in place of the numbers that are swept, such as AATGS[m,-]."""
        return self._notation({**self.options, **{key: key for key in self.varied}})

    def _notation(self, options: Mapping[str, Any]) -> str:
        if self.own or self.has_own_loop:
            return self.short_name
        return format_label(self.name, options)

    @property
    def settings(self) -> dict[str, Any]:
        """The keys that a config gives it, apart from its name."""
        settings = dict(self.options)
        if not self.hints:
            settings["hints"] = False
        chosen = {"safeguard": self.safeguard, "beta_factor": self.beta_factor}
        return settings | {key: value for key, value in chosen.items() if value is not None}

    def entry(self, label: str | None) -> dict[str, Any]:
        """Return the entry of a config's `methods` that gives this method."""
        if self.own:
            identity = {"method": "python", self.own: self.name}
        else:
            identity = {"method": self.name}
        notes = {"label": label, "tuned_on": list(self.tuned_on)}
        return identity | dict(self.defaults) | self.settings | {k: note for k, note in notes.items() if note}


@dataclass(frozen=True, eq=False)
class Task:
    """One method on one instance of a problem, with a stopping test.

    This is what the config asks for. What else decides the numbers shows only when it runs: see `Footprint`.
    """

    problem: ProblemSpec
    inputs: Inputs
    method: MethodSpec
    stop: Stop
    seed: int
    vary: Vary = field(default_factory=Vary)
    measure: Measure = field(default_factory=Measure)

    @property
    def is_judged_apart(self) -> bool:
        """Whether the stopping test is on something that the method does not see."""
        return bool(self.stop.metric or self.vary.noise)

    @property
    def files(self) -> list[Path]:
        """The files that the config names for the problem and the method."""
        return [*self.inputs.values(), *self.method.inputs.values()]

    @property
    def has_own_problem(self) -> bool:
        """Whether the problem is a user's code, which only a fingerprint can vouch for."""
        return CODE in self.inputs or self.problem.is_live

    @property
    def has_own_code(self) -> bool:
        """Whether the problem or the method is a user's code."""
        return self.has_own_problem or self.method.own is not None

    @property
    def named_files(self) -> dict[str, Path]:
        """The files by the config's words for them, as "problem mine.py:make" or "methods a/b.txt"."""
        named = {}
        for part, settings, inputs in (
            ("problem", self.problem.parameters, self.inputs),
            ("methods", {**self.method.options, "factory": self.method.name}, self.method.inputs),
        ):
            for role, path in inputs.items():
                text = settings.get("factory" if role == CODE else role.removeprefix("argument "))
                if text not in (None, REAL):
                    named[f"{part} {text}"] = path
        return named

    @property
    def code(self) -> tuple[str, ...]:
        """The files of the user's functions. Only tasks that agree in this may share a process."""
        return tuple(str(inputs[CODE]) for inputs in (self.inputs, self.method.inputs) if CODE in inputs)


@dataclass(frozen=True, eq=False)
class Run:
    """A task, with the names that it has in its experiment. Two runs may share a task."""

    experiment: str
    label: str
    base_label: str  # without the swept options
    task: Task
    place: str  # where the config gives the problem

    @property
    def title(self) -> str:
        """The run's name in messages: its experiment, parameters, label and seed."""
        parameters = self.task.problem.model_dump(by_alias=True, exclude_defaults=True, exclude={"factory"})
        parameters |= self.task.vary.changed()
        parts = [self.experiment, assignments(parameters)[:40], self.label]
        if self.task.seed:
            parts.append(f"seed {self.task.seed}")
        return ", ".join(filter(None, parts))


@dataclass(frozen=True, eq=False)
class Plan:
    """A config, read and checked."""

    name: str
    runs: list[Run]
    resolved: dict[str, Any]  # an equivalent config, with every default written out
    quick: bool
    warnings: list[str]
    #: The files of the user's modules, as far as importing the named functions has shown them.
    imports: list[str]


@dataclass(frozen=True, eq=False)
class Outcome:
    """All that has come of a task: how it ended, its numbers, and what it depended on."""

    status: str
    message: str
    history: dict[str, Array] = field(default_factory=dict)  # a value an iteration
    summary: dict[str, float | str] = field(default_factory=dict)
    fields: dict[str, Array] = field(default_factory=dict)
    footprint: Footprint = field(default_factory=Footprint)
    fingerprint: Fingerprint = field(default_factory=list)
    batch: str = ""  # equal for runs that one command has timed on one machine
    elapsed: float = 0.0  # the seconds that it took in all, with building the problem

    @property
    def seconds(self) -> float:
        """The time that the method and f took."""
        return float(self.history["seconds"][-1])
