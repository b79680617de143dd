"""What running a task gives."""

from dataclasses import dataclass, field

from ..solvers.arrays import Array

ERROR = "error"


@dataclass(frozen=True, eq=False)
class Outcome:
    status: str  # a solver's, or ERROR
    message: str
    history: dict[str, Array] = field(default_factory=dict)  # a value an iteration
    summary: dict[str, float | str] = field(default_factory=dict)
    fields: dict[str, Array] = field(default_factory=dict)
