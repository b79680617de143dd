"""The two values that travel between the loop and a method: a point, and the step from it.

Long vectors are lent, and not copied, so that a solve holds only 2m + 4 of them:

| vector               | owner       | good until                                                   |
|----------------------|-------------|--------------------------------------------------------------|
| `Point.x`, `Step.x`  | the driver  | always: nobody writes to it. The function gets a copy        |
| `Point.f`, `.image`  | the user    | the next evaluation, as it may be the function's own buffer  |
| the previous x and f | the window  | the next step. The driver copies them if they stay the best  |
| x0                   | `Evaluator` | the end of the solve                                         |

Whoever needs a vector for longer copies it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from .._types import Vector
from .vectors.arrays import copy


@dataclass(eq=False, slots=True)
class Point:
    """An evaluation, on flat vectors."""

    x: Vector
    f: Vector
    residual_norm: float  # NaN if x is not finite
    x_norm: float
    image: Vector = None  # g(x), if it is known and wanted. x + (g(x) - x) would lose tiny entries
    objective: float | None = None

    def own(self) -> None:
        """Copy what the next evaluation may overwrite."""
        self.f = copy(self.f)
        self.image = None if self.image is None else copy(self.image)

    def restore(self, x: Vector, f: Vector) -> None:
        """Take copies of what was released."""
        self.x = copy(x) if self.x is None else self.x
        self.f = copy(f)

    def release(self, keep_x: bool) -> None:
        """The window has copies now, and a long vector is better gone while the function runs."""
        self.f = self.image = None
        if not keep_x:
            self.x = None


#: Evaluates f off the run's path, at an x that has been reached from another. It counts as an iteration.
Probe = Callable[[Vector, Vector], Point]


class Rescaling(NamedTuple):
    """What the unknowns and the residual have been divided by in mid-solve."""

    x: Vector
    f: Vector


class Kind(Enum):
    PLAIN = auto()  # where the plain iteration goes from the point
    ACCELERATED = auto()
    BACKTRACK = auto()  # a shorter try of the step before
    RETURN = auto()  # to an earlier iterate, such as the checkpoint


PLAIN, ACCELERATED, BACKTRACK, RETURN = Kind


@dataclass(eq=False, slots=True)
class Step:
    """Where to evaluate next. It belongs to whoever it was last handed to."""

    x: Vector
    kind: Kind
    x_norm: float
    step_norm: float  # its distance from the point
    restarts: bool = False  # whether the window is emptied after it
    on_path: bool = False  # whether x is one of the plain iteration's own iterates from x0

    def restarting(self) -> "Step":
        self.restarts = True
        return self

    @property
    def goes_back(self) -> bool:
        return self.kind is BACKTRACK or self.kind is RETURN
