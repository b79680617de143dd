"""What running a task gives."""

from dataclasses import dataclass, field

from .._types import Array
from .footprint import Footprint

#: The statuses besides a solver's: the run raised; it converged, but not to the answer that is wanted; it was
#: ended after `stop.timeout`.
ERROR, WRONG, TIMEOUT = "error", "wrong", "timeout"
#: What a user's problem does, in a few numbers: see `running.fingerprint`. It is empty if that is not known.
Fingerprint = list[list[float]]


@dataclass(frozen=True, eq=False)
class Outcome:
    status: str
    message: str
    history: dict[str, Array] = field(default_factory=dict)  # a value an iteration
    summary: dict[str, float | str] = field(default_factory=dict)
    fields: dict[str, Array] = field(default_factory=dict)
    footprint: Footprint = field(default_factory=Footprint)
    fingerprint: Fingerprint = field(default_factory=list)
