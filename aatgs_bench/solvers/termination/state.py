"""What the conditions may know of a run, and the verdict that they give."""

import math
from enum import Enum, auto
from typing import NamedTuple

from ..._types import Vector
from ..auto.method import Auto
from ..auto.run import AutoRun, seeks_stable
from ..history import History
from ..methods.accelerator import Method
from ..result import Status
from ..run import Run
from ..step import PLAIN, Point, Step


class RestartReason(Enum):
    """Why a run may not end at a point, or not go on from it as it is."""

    UNSTABLE = auto()  # the plain iteration would move on from it
    RUNAWAY = auto()  # x has grown until f is lost in its rounding
    AVERAGING = auto()  # ‖f‖ has reached its noise, but ever shorter steps still make x better
    UNSCALED = auto()  # an entry that is too small for the norm to see has not converged
    NOT_HOLOMORPHIC = auto()  # so that complex coefficients mislead
    NOT_CONSERVED = auto()  # steps in logarithms have changed a total that the plain iteration keeps
    OVERSHOT = auto()  # it lies beyond the fixed point at which the plain iteration would stop


class Verdict(NamedTuple):
    """A status ends the solve with this point. For any other reason it goes on."""

    reason: Status | RestartReason
    point: Point
    tolerances: Vector = None  # if it is UNSCALED: the |f_i| that would pass
    escape: float = 0.0  # if it is UNSTABLE: about how many plain steps it takes to leave


class IterationState:
    """The conditions only read it.

    Attributes:
        window: Which has measured the current point.
        step, beta: That led to it. The step is without its x.
        extrapolated: Whether any step so far was not a plain one.
        is_stuck: Whether two steps in a row have left x as it was. After one, the methods try a plain step.
        logarithms, rescaled: Whether all unknowns are logarithms, and whether their units have changed.
    """

    def __init__(self, history: History, method: Method, run: Run, start: Step, beta: float) -> None:
        self._history = history
        evaluator = history.evaluator
        self.x0 = evaluator.x0
        self.feasible = evaluator.feasible
        self.eps = evaluator.eps
        self.is_map = evaluator.is_map
        self.has_complex = evaluator.layout.has_complex
        self.logarithms = evaluator.logarithms is True
        self.signed = evaluator.signed
        self.entry_name = evaluator.entry_name
        self.rescaled = evaluator.rescaling is not None
        self.method = method
        self.run = run
        self.window = run.window
        self.space = run.space
        self.step = start
        self.beta = beta
        self.steps = 0
        self._step_norms: list[float] = []
        self._path = [0.0]  # their running sum
        self.extrapolated = not start.on_path
        self.is_stuck = False
        self._idle_steps = 0

    @property
    def seeks_stable(self) -> bool:
        """Whether a fixed point that the plain iteration would leave is no answer."""
        if not isinstance(self.method, Auto):
            return True
        run = getattr(self.run, "inner", self.run)
        return seeks_stable(self.method.seek, self.is_map) and (
            not isinstance(run, AutoRun) or run.trusts_plain
        )

    @property
    def start(self) -> Point:
        return self._history.start

    @property
    def best(self) -> Point:
        return self._history.best

    @property
    def last(self) -> Point:
        """The point that was evaluated last, which may be a probe."""
        return self._history.last

    @property
    def evaluations(self) -> int:
        return len(self._history.norms)

    @property
    def evaluations_left(self) -> int:
        return self._history.evaluations_left

    def distance_since(self, steps: int) -> float:
        """The length of the path from the iterate that so many steps led to, which bounds its distance."""
        distance = self._path[-1] - self._path[steps]
        is_rounded = distance < 1e-9 * self._path[-1]  # as after a long excursion
        return sum(self._step_norms[steps:]) if is_rounded else distance

    def follow(self, step: Step, beta: float) -> None:
        step.x = None  # a long vector must not outlive its point
        self.step = step
        self.beta = beta
        if step.kind is not PLAIN:
            self.extrapolated = True
        self.steps += 1
        length = step.step_norm if step.step_norm < math.inf else 0.0
        self._step_norms.append(length)
        self._path.append(self._path[-1] + length)
        self._idle_steps = 0 if step.step_norm else self._idle_steps + 1
        self.is_stuck = self._idle_steps >= 2
