"""How a run came to its current point, for the stopping test to read."""

import math

from ..methods.window import Window
from ..methods.windowed import Windowed
from ..step import PLAIN, Step


class Course:
    """Attributes:
    window: Which has measured the point.
    step, beta: That led to it. The step is without its x.
    path: The length of all steps so far. Its differences bound the distance between two iterates.
    extrapolated: Whether any step so far was not a plain one.
    is_stuck: Whether two steps in a row have left x as it was. After one, the methods try a plain step.
    """

    def __init__(self, method: Windowed, window: Window, size: float, beta: float, on_path: bool) -> None:
        self.method = method
        self.window = window
        self.step = Step(None, PLAIN, size, 0.0, on_path=on_path)
        self.beta = beta
        self.path = 0.0
        self.extrapolated = not on_path
        self.is_stuck = False
        self._idle_steps = 0

    def follow(self, step: Step, beta: float) -> None:
        step.x = None  # a long vector must not outlive its point
        self.step = step
        self.beta = beta
        if step.kind is not PLAIN:
            self.extrapolated = True
        if step.stride < math.inf:
            self.path += step.stride
        self._idle_steps = 0 if step.stride else self._idle_steps + 1
        self.is_stuck = self._idle_steps >= 2
