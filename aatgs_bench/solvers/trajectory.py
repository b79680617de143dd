"""The steps that one run has taken, without their vectors."""

import math

from .step import PLAIN, Step

MIN_RESOLVED_SHARE = 1e-9  # of the whole path. A shorter part is lost in the difference of two running sums


class Trajectory:
    """What the stopping test may know of the way so far.

    Attributes:
        step, beta: Those that led to the current point. The step is without its x.
        steps: How many have been taken.
        extrapolated: Whether any step since x0 was not a plain one.
        is_stuck: Whether two steps in a row have left x as it was. After one, the methods try a plain step.
    """

    def __init__(self, start: Step, beta: float) -> None:
        self.step = start
        self.beta = beta
        self.steps = 0
        self.extrapolated = not start.on_path
        self.is_stuck = False
        self._began_on_path = start.on_path
        self._step_norms: list[float] = []
        self._path = [0.0]  # their running sum

    @property
    def is_plain(self) -> bool:
        """Whether the current point is one of the plain iteration's own iterates from x0."""
        return not self.extrapolated or (self._began_on_path and self.step.on_path)

    def follow(self, step: Step, beta: float) -> None:
        """Note one more step."""
        length = step.step_norm
        self.is_stuck = not length and self.steps > 0 and not self.step.step_norm
        step.x = None  # a long vector must not outlive its point
        self.step = step
        self.beta = beta
        self.steps += 1
        if step.kind is not PLAIN:
            self.extrapolated = True
        if not length < math.inf:
            length = 0.0
        self._step_norms.append(length)
        self._path.append(self._path[-1] + length)

    def distance_since(self, steps: int) -> float:
        """Return the length of the path from the iterate that so many steps led to."""
        distance = self._path[-1] - self._path[steps]
        if distance < MIN_RESOLVED_SHARE * self._path[-1]:  # as after a long excursion
            return sum(self._step_norms[steps:])
        return distance
