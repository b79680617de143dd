"""A method whose steps come from a window of pairs. It proposes them, and a `Stepper` does the rest."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

from ..._types import Vector
from .. import checks
from ..constraints.bounds import direction_lengths
from ..reuse import Reuse
from ..step import PLAIN, Point, Step
from ..stepper import Setting, Stepper
from ..window import WindowOptions
from .accelerator import Accelerator

_OURS = __name__.rpartition(".")[0]
#: Takes x, f, β and whether they are a run's first.
Delegate = Callable[[Vector, Vector, float, bool], Step]


class Windowed(Accelerator, ABC):
    """A subclass gives `depth` and `propose`."""

    window_options: ClassVar[WindowOptions] = WindowOptions()
    #: Whether its plain step is g(x) itself, where `solve` knows that.
    takes_image = False
    #: Whether each step sets `diagnostics`.
    diagnoses = False
    _stepper: Stepper | None  # in a user's own loop
    _reuse: Reuse | None
    _delegate: Delegate | None = None

    @property
    @abstractmethod
    def depth(self) -> float:
        """The most pairs that a step uses."""

    @abstractmethod
    def propose(self, point: Point, beta: float) -> Step:
        """The step from a point that the window has measured."""

    def stepper(self, x0: Vector, setting: Setting) -> Stepper:
        return Stepper(self, x0, setting)

    def begin(self, stepper: Stepper, start: Point) -> None:
        """Set up the state of a new run."""
        self.window = stepper.window
        self._constraints = stepper.constraints

    def diagnose(self, step: Step, beta: float) -> None:
        """Describe the step that has just been made."""
        self.diagnostics = {"window": 0, "beta": beta}
        if self.window.has_mixed:
            self.diagnostics = {"window": len(self.window.theta), "beta": self.window.beta}
            self.diagnostics |= self._mixing_diagnostics()

    def _mixing_diagnostics(self) -> dict[str, float]:
        return {"coefficients": math.hypot(*map(abs, self.window.theta))}

    def directions(self) -> list[Any]:
        """How x_{j+1} moves when a θ_i changes by ‖f‖, as the rows of a matrix, if there are any pairs."""
        return []

    @property
    def seeks_stable(self) -> bool:
        """Whether a fixed point that the plain iteration would leave is no answer."""
        return True

    @property
    def caveat(self) -> str:
        """What the user should know of an answer."""
        return ""

    def repelled(self) -> bool:
        """Hear that ‖f‖ is small where the plain iteration would not end. Returns whether it will go back."""
        return False

    def safeguarded(self, point: Point, step: Step, beta: float) -> Step:
        """A step that the window or old pairs have made, or else what its own safeguards put in its place."""
        return step

    def redirected(self, x: Vector, x_next: Vector, refused: bool) -> None:
        """Hear that the step from x goes to another point."""

    def solved(self, stepper: Stepper, answer: Point) -> None:
        stepper.commit()

    @contextmanager
    def delegating(self, delegate: Delegate) -> Iterator[None]:
        """Meanwhile `step` hands its flat vectors to the delegate, for a subclass with its own `step`."""
        self._delegate = delegate
        try:
            yield
        finally:
            self._delegate = None

    def next_problem(self) -> None:
        """Begin a related problem. As after `reset`, the next step is a first step, but old pairs help."""
        reuse = self._reuse or Reuse()
        stepper = self._stepper if self._stepper and self.window.x_norm < math.inf else None
        if stepper and self._reuse:
            stepper.commit()
        elif stepper and self.window.pairs:  # a first run has only its window
            stepper.commit_window(reuse, *self._differences())
        self.reset()
        self._reuse = reuse

    def reset(self) -> None:
        super().reset()
        self._stepper = None
        self._reuse = None

    @property
    def is_overridden(self) -> bool:
        """Whether a user has replaced `step` or `next_iterate`, so that `propose` is not the whole method."""
        return any(
            not getattr(getattr(self, name), "__module__", "").startswith(_OURS)
            for name in ("step", "next_iterate")
        )

    def _step(self, x: Vector, f: Vector, beta: float) -> Vector:
        if self._iteration == 0:
            self._needs_copies = self.is_overridden
        return super()._step(x, f, beta) if self._needs_copies else self.next_iterate(x, f, beta)

    def next_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        if self._delegate:
            step = self._delegate(x, f, beta, self._iteration == 0)
        else:
            self._stepper = self._stepper or Stepper(
                self, x, Setting(reuse=self._reuse, signed=not self._layout.has_complex)
            )
            image = self._image if self.takes_image and not self._needs_copies else None
            step = self._stepper.step(self, x, f, beta, image)
        self.restarted = step.restarts
        return step.x

    def _plain_step(self, point: Point, beta: float, on_path: bool = False) -> Step:
        return self.window.skip(
            point.x, point.f, self._constraints.plain(point, beta), PLAIN, on_path=on_path
        )

    def _stable_directions(self, growths: list[float]) -> list[Any]:
        window = self.window
        lengths = direction_lengths(window, growths)
        return [window.engine.directions(window.beta, lengths)] if window.pairs else []

    def _differences(self) -> tuple[Any, Any]:
        """The window as rows of Δf, and of the Δx that go with them."""
        return self.window.engine.pairs()


class FixedWindow(Windowed):
    """A method with the paper's m and d."""

    m = checks.Option(checks.length, "window size; - for full depth")
    d = checks.Option(checks.length, "restart every d steps; - for never")

    @property
    def depth(self) -> float:
        return min(self.m or math.inf, self.d or math.inf)
