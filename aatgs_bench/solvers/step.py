"""The two values that travel between the loop and a run: a point, and the step from it.

Long vectors are lent, and not copied, so that a solve holds only 2m + 4 of them:

| vector               | owner       | good until                                                   |
|----------------------|-------------|--------------------------------------------------------------|
| `Point.x`, `Step.x`  | the driver  | always: nobody writes to it. The function gets a copy        |
| `Point.f`, `.value`  | the user    | the next evaluation, as it may be the function's own buffer  |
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
    """One evaluation, on flat vectors.

    Attributes:
        x, f: The point and its residual, in the method's coordinates.
        residual_norm: ‖f‖, or NaN if x is not finite.
        x_norm: ‖x‖.
        image: g(x) in the method's coordinates, if the run takes it for its plain step.
        value: g(x) in the user's coordinates, if the problem is a map.
        user_x: x in the user's coordinates, if it was given in them.
        objective: Its value at x, if that is known.
    """

    x: Vector
    f: Vector
    residual_norm: float
    x_norm: float
    image: Vector = None
    value: Vector = None
    user_x: Vector = None
    objective: float | None = None
    _is_owned: bool = False

    def own(self) -> None:
        """Copy what the next evaluation may overwrite."""
        if self._is_owned or self.f is None:
            return
        self._is_owned = True
        lent = self.value
        if lent is None:
            self.f = copy(self.f)
            return
        self.value = copy(lent)  # f was computed from it, and so is ours
        if self.image is lent:
            self.image = self.value

    def restore(self, x: Vector, f: Vector) -> None:
        """Take copies of what was released."""
        if self.x is None:
            self.x = copy(x)
        self.f = copy(f)
        self._is_owned = True

    def release(self, keep_x: bool) -> None:
        """Let go of the vectors. The window has copies, and a long vector is better gone while f runs."""
        self.f = None
        self.image = None
        self.value = None
        if not keep_x:
            self.x = None


#: Evaluates f off the run's path. It counts as an iteration.
Probe = Callable[[Vector], Point]


class Rescaling(NamedTuple):
    """What the unknowns and the residual have been divided by in mid-solve."""

    x: Vector
    f: Vector


class Kind(Enum):
    """The kinds of step."""

    PLAIN = auto()  # where the plain iteration goes from the point
    ACCELERATED = auto()
    BACKTRACK = auto()  # a shorter try of the step before
    RETURN = auto()  # to an earlier iterate, such as the checkpoint


PLAIN, ACCELERATED, BACKTRACK, RETURN = Kind


@dataclass(eq=False, slots=True)
class Step:
    """Where to evaluate next. It belongs to whoever it was last handed to.

    Attributes:
        x, x_norm: The next point, and its norm.
        step_norm: Its distance from the last point.
        restarts: Whether the window is emptied after this step.
        on_path: Whether x is one of the plain iteration's own iterates from the start of the run.
    """

    x: Vector
    kind: Kind
    x_norm: float
    step_norm: float
    restarts: bool = False
    on_path: bool = False

    @property
    def goes_back(self) -> bool:
        return self.kind is BACKTRACK or self.kind is RETURN
