"""One run of a method: measure the point, let the method propose, and keep the step within the constraints.

It is the only user of the `Recycler`, which the window sees as a preconditioner.
"""

import math
from typing import Any, ClassVar, NamedTuple, Protocol

from .._types import Bounds, Vector
from .constraints.bounds import Constraints
from .engines.space import Space
from .reuse import Recycler, Reuse, Units
from .step import Point, Probe, Rescaling, Step
from .vectors.ranks import Ranks
from .window import Window, WindowOptions


class Setting(NamedTuple):
    """What `solve` knows of the problem. A user's own loop has the defaults."""

    bounds: Bounds | None = None
    reuse: Reuse | None = None
    units: Units = Units()
    rescaling: Rescaling | None = None  # which a user's method must not notice
    signed: Vector = True  # the entries whose signs matter: no logarithms, or parts of complex numbers
    probe: Probe | None = None
    #: Whether the caller keeps the best iterate, so that going back to an earlier one can lose nothing.
    keeps_best: bool = False


class Proposer(Protocol):
    """What a stepper asks of a method. `methods.windowed` describes each."""

    window_options: ClassVar[WindowOptions]
    beta: Any
    engine: Any
    ranks: Ranks
    diagnoses: bool

    @property
    def depth(self) -> float: ...
    def begin(self, stepper: "Stepper", start: Point) -> None: ...
    def propose(self, point: Point, beta: float) -> Step: ...
    def safeguarded(self, point: Point, step: Step, beta: float) -> Step: ...
    def directions(self) -> list[Any]: ...
    def diagnose(self, step: Step, beta: float) -> None: ...


class Stepper:
    """A step has two halves, `Window.measure` and `advance`. `solve` makes its stopping test between them.

    It does not hold the method, which may hold it: such a cycle would keep long vectors alive.

    Attributes:
        beta: Of the last step.
    """

    constraints: Constraints

    def __init__(self, method: Proposer, x0: Vector, setting: Setting) -> None:
        self.setting = setting
        self.space = Space(x0, method.engine, method.ranks)
        self.beta = 1.0 if callable(method.beta) else method.beta
        self._recycler = (
            Recycler(setting.reuse, self.space, x0, setting.units, self.beta) if setting.reuse else None
        )
        self.window = Window(self.space, method.window_options, self._recycler)
        self._first_norm = math.inf

    def advance(self, method: Proposer, point: Point, beta: float) -> Step:
        """The step from a point that the window has measured."""
        window = self.window
        self.beta = beta
        if (
            self._recycler
            and (start := self._recycler.restart_point(point.residual_norm, self._first_norm)) is not None
        ):
            return window.begin_again(point.x, point.f, start)
        step = method.propose(point, beta) if window.started else self._first_step(method, point, beta)
        if self._recycler and step.goes_back:
            self._recycler.discard_last()
        if self.constraints.apply and self.constraints.may_bind(step.x):
            proposed, step = step, self.constraints.confined(point, step, beta, method.directions)
            if self._recycler and self.setting.bounds and step is not proposed:
                self._recycler.deactivate()  # other bounds hold than did for its pairs
        if method.diagnoses:
            method.diagnose(step, beta)
        if step.restarts:  # only now, since the constraints steer with the pairs
            window.restart()
        return step.restarting() if window.restarted else step

    def step(self, method: Proposer, x: Vector, f: Vector, beta: float, image: Vector = None) -> Step:
        """Both halves, for a loop that is not ours."""
        norm = self.window.measure(x, f, moved=True)
        return self.follow(method, Point(x, f, norm, self.window.x_norm, image), beta)

    def follow(self, method: Proposer, point: Point, beta: float) -> Step:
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
        if self._recycler:
            self._recycler.commit()

    def commit_window(self, reuse: Reuse, F: Any, X: Any) -> None:
        """Hand over the window's pairs, the rows of F and X, from a run that had no `Reuse`."""
        recycler = Recycler(reuse, self.space, F[0, :], Units(), self.beta)
        for i in range(self.window.pairs):
            recycler.note(X[i, :], F[i, :], self.space.norm(F[i, :]), self.window.x_norm)
        recycler.commit()

    def _first_step(self, method: Proposer, point: Point, beta: float) -> Step:
        window = self.window
        self._first_norm = point.residual_norm
        self.constraints = Constraints(window, self.setting.bounds, point.x)
        method.begin(self, point)
        window.reserve(method.depth)
        step = method.propose(point, beta)
        if window.is_preconditioned:
            return method.safeguarded(point, window.preconditioned(point.x, point.f, step.x, beta), beta)
        return step
