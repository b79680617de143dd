"""One run of a method: measure the point, let the method propose, and keep the step within the limits."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from .engines.space import Space
from .methods.window import Window
from .reuse import Recycler, Reuse, Units
from .safeguards.limits import Limits
from .step import Bounds, Point, Rescaling, Step
from .vectors.arrays import Vector

if TYPE_CHECKING:
    from .methods.windowed import Windowed


class Setting(NamedTuple):
    """What `solve` knows of the problem. A user's own loop has the defaults."""

    bounds: Bounds | None = None
    reuse: Reuse | None = None
    units: Units = Units()
    rescaling: Rescaling | None = None  # which a user's method must not notice
    logarithms: bool = False  # whether the unknowns are those of the user's
    probe: Callable[[Vector], Point] | None = None  # evaluates f off the run's path
    #: Whether the caller keeps the best iterate, so that going back to an earlier one can lose nothing.
    keeps_best: bool = False


class Stepper:
    """A step has two halves, `Window.measure` and `advance`. `solve` makes its stopping test between them.

    It does not hold the method, which may hold it: such a cycle would keep long vectors alive.

    Attributes:
        beta: Of the last step.
    """

    limits: Limits

    def __init__(self, method: "Windowed", x0: Vector, setting: Setting) -> None:
        self.setting = setting
        self.space = Space(x0, method.engine, method.ranks)
        self.beta = 1.0 if callable(method.beta) else method.beta
        recycler = (
            Recycler(setting.reuse, self.space, x0, setting.units, self.beta) if setting.reuse else None
        )
        self.window = Window(self.space, method.needs, recycler)
        self._first_norm = math.inf

    def advance(self, method: "Windowed", point: Point, beta: float) -> Step:
        """The step from a point that the window has measured."""
        window = self.window
        self.beta = beta
        if window.recycler and (start := window.recycler.way_back(point.norm, self._first_norm)) is not None:
            return window.begin_again(point.x, point.f, start)
        step = method.propose(point, beta) if window.started else self._first_step(method, point, beta)
        if window.recycler and step.goes_back:
            window.recycler.discard_last()
        if self.limits.apply:
            step = self._confined(method, point, step)
        if step.restarts:  # only now, since the limits steer with the pairs
            window.restart()
        return step.restarting() if window.restarted else step

    def step(self, method: "Windowed", x: Vector, f: Vector, beta: float) -> Step:
        """Both halves, for a loop that is not ours."""
        norm = self.window.measure(x, f, moved=True)
        return self.follow(method, Point(x, f, norm, self.window.x_norm), beta)

    def follow(self, method: "Windowed", point: Point, beta: float) -> Step:
        """`advance`, for a method whose owner may have changed its depth since the last step."""
        window = self.window
        if window.started and method.depth != window.depth:
            window.reserve(method.depth)
            if window.pairs >= window.depth:
                window.restart_from_new(point.x, point.f, age=1)
        return self.advance(method, point, beta)

    def redirect(self, x: Vector, step: Step, x_next: Vector, refused: bool) -> Step:
        """The step from x goes to another point. If all of it was `refused`, its pairs have misled."""
        if refused:
            self.window.restart()
        return self.window.go(x, x_next, step.kind, step.restarts or refused, step.on_path)

    def commit(self) -> None:
        """Hand this run's pairs to the `Reuse`."""
        if self.window.recycler:
            self.window.recycler.commit()

    def _first_step(self, method: "Windowed", point: Point, beta: float) -> Step:
        window = self.window
        self._first_norm = point.norm
        self.limits = Limits(window, self.setting.bounds, point.x)
        method.begin(self, point)
        window.reserve(method.depth)
        step = method.propose(point, beta)
        if window.recycler and window.recycler.active:
            return method.screened(point, window.recycled(point.x, point.f, step.x, beta), beta)
        return step

    def _confined(self, method: "Windowed", point: Point, proposed: Step) -> Step:
        step = self.limits.confined(point, proposed, self.beta, method.directions)
        if self.window.recycler and self.setting.bounds and step is not proposed:
            self.window.recycler.retire()  # other bounds hold than did for its pairs
        return step
