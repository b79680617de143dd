"""A method whose step is two passes over a window. `solve` makes its stopping test between them."""

from abc import ABC, abstractmethod

from ..vectors.arrays import Vector
from .accelerator import Accelerator
from .window import Window


class Windowed(Accelerator, ABC):
    """A subclass gives `depth` and `_next`."""

    #: Whether `measure` must find ‖Δx‖.
    _needs_dx = False
    #: Rows that the window needs beyond its depth.
    _spare_rows = 0
    window: Window
    #: Whether the last step may have left the plain iteration's path, and whether it went back instead.
    extrapolated = retreated = False
    #: The β of the last step.
    beta_j = 1.0

    @property
    @abstractmethod
    def depth(self) -> float:
        """The most pairs that a step uses."""

    @abstractmethod
    def _next(self, x: Vector, f: Vector, beta: float) -> Vector:
        """x_{j+1} for j ≥ 1, once the window has measured x and f. It calls `restart` where it does."""

    def _begin(self, x: Vector, beta: float) -> None:
        """Set up the state of a new run."""

    def _first(self, x: Vector, f: Vector, beta: float) -> Vector:
        return self.window.plain_step(x, f, beta)  # line 2 of Algorithm 2.1

    def measure(self, x: Vector, f: Vector) -> None:
        """The first half of a step, on flat vectors."""
        if self._iteration == 0:
            self.window = Window(x, self.engine, self._ranks)
            self.beta_j = 1.0 if callable(self.beta) else self.beta
        self.window.measure(x, f, self._needs_dx)

    def advance(self, x: Vector, f: Vector) -> Vector:
        """The second half."""
        x_next = self._finish(x, f, self._scheduled_beta() if callable(self.beta) else self.beta)
        self._iteration += 1
        return x_next

    def restart(self) -> None:
        """Empty the window. The next pair comes from the last two iterates."""
        self.window.clear()
        self.restarted, self._age = True, 0

    def _step(self, x: Vector, f: Vector, beta: float) -> Vector:
        self.measure(x, f)
        return self._finish(x, f, beta)

    def _finish(self, x: Vector, f: Vector, beta: float) -> Vector:
        self.restarted = self.extrapolated = self.retreated = False
        self.beta_j = beta
        if self._iteration == 0:
            self._age, self._depth = 0, 0.0  # steps since the last restart; the depth that is reserved
            self._begin(x, beta)
        if (depth := self.depth) != self._depth:
            self.window.engine.reserve(depth + self._spare_rows)
            self._depth = depth
        if self._iteration == 0:
            return self._first(x, f, beta)
        self._age += 1
        if self.window.pairs >= depth:  # it has been made shallower in mid-run
            self.window.keep_only_new(x, f)
            self.restarted, self._age = True, 1
        return self._next(x, f, beta)
