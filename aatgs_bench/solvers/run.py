"""One run of a method: the state that lasts from the first step to the last.

A method such as `AATGS(m=3)` holds only parameters. For each problem it makes a `Run`, which holds the pairs
and proposes the next point. A run never evaluates f: its caller does, and hands it the result.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

from .._types import Bounds, Vector
from .constraints.bounds import Constraints
from .engines import EngineName
from .engines.space import Space
from .reuse import Recycler, Reuse, Units
from .step import PLAIN, Point, Probe, Rescaling, Step
from .vectors.ranks import Ranks
from .window import Window, WindowOptions


class Setting(NamedTuple):
    """What a run is told about its problem. A user's own loop leaves most of it at the defaults.

    Attributes:
        ranks: The MPI ranks that share the vectors.
        engine: The engine that the user has asked for, if any.
        beta: The mixing parameter, or 1 if it follows a schedule.
        is_map: Whether the residual is g(x) - x for a map g.
        signed: The entries whose signs matter: True or False for all, or else a mask. Logarithms and the
            parts of complex numbers have no such sign.
        bounds: The lower and upper bounds on x.
        reuse: The pairs of earlier solves.
        units: What those pairs must agree in, to be of use.
        scale: What the user has had x and f divided by.
        rescaling: What they have been divided by since the solve began.
        probe: Evaluates f at a point that is no iterate.
        keeps_best: Whether the caller keeps the best iterate, so that going back can lose nothing.
        diagnoses: Whether each step sets `Run.diagnostics`.
        is_opaque: Whether even one of our methods is seen only through its `step`, as a user's is.
        is_local: Whether it starts next to the root that is meant, so that it cannot head for another.
    """

    ranks: Ranks
    engine: EngineName | None = None
    beta: float = 1.0
    is_map: bool = False
    signed: Vector = True
    bounds: Bounds | None = None
    reuse: Reuse | None = None
    units: Units = Units()
    scale: Vector = None
    rescaling: Rescaling | None = None
    probe: Probe | None = None
    keeps_best: bool = False
    diagnoses: bool = False
    is_opaque: bool = False
    is_local: bool = False


class Run(ABC):
    """The base of each method's run. A subclass gives `depth` and `propose`.

    A step has two halves. `Window.measure` takes the inner products of the new residual, and `advance` makes
    the next point from them. `solve` applies its stopping test between the two.

    Attributes:
        method: The parameters.
        window: The stored pairs, and the previous x and f.
        constraints: The bounds that a step must keep.
        recycler: What applies the pairs of earlier solves, if there is a `Reuse`.
        diagnostics: Numbers that describe the last step, if the setting asks for them.
    """

    window_options: ClassVar[WindowOptions] = WindowOptions()
    #: Whether a plain step goes to g(x) itself. That keeps tiny entries, which x + (g(x) - x) would lose.
    takes_image = False
    #: Whether it reads `Point.objective` and steps back by itself, so that `solve` makes no line search.
    takes_objective = False
    diagnostics: Any = None

    def __init__(self, method: Any, x0: Vector, setting: Setting) -> None:
        self.method = method
        self.setting = setting
        self.space = Space(x0, setting.engine, setting.ranks)
        self.recycler = None
        if setting.reuse:
            self.recycler = Recycler(setting.reuse, self.space, x0, setting.units, setting.beta)
        self.window = Window(self.space, self.window_options, self.recycler)
        self.constraints = Constraints(self.window, setting.bounds, x0)
        self._is_retuned = False

    @property
    @abstractmethod
    def depth(self) -> float:
        """The most pairs that a step may use."""

    @abstractmethod
    def propose(self, point: Point, beta: float) -> Step:
        """Return the method's step from a point that the window has measured, regardless of any bounds."""

    @property
    def recovers(self) -> bool:
        """Whether the next step has an answer to a residual that is not finite."""
        return False

    def advance(self, point: Point, beta: float) -> Step:
        """Return the step from a point that the window has measured, within the bounds."""
        window = self.window
        if self.recycler:
            self.recycler.note_residual(point.residual_norm)
        if window.started:
            step = self.propose(point, beta)
        else:
            step = self._first_step(point, beta)
        if self.recycler and step.goes_back:
            self.recycler.discard_last()
        if self.constraints.apply and self.constraints.may_bind(step.x):
            step = self._confined(point, step, beta)
        if self.setting.diagnoses:
            self.diagnostics = self._diagnose(step, beta)
        if step.restarts:  # only now, since the constraints steer with the pairs
            window.restart()
        elif window.restarted:
            step.restarts = True
        return step

    def step(self, x: Vector, f: Vector, beta: float, image: Vector = None) -> Step:
        """Do both halves of a step, for a caller that may have moved x since the last one."""
        window = self.window
        norm = window.measure(x, f, True)
        if self._is_retuned:
            self._resize_window(f)
        return self.advance(Point(x, f, norm, window.x_norm, image), beta)

    def retune(self, method: Any) -> None:
        """Take other parameters from the next step on."""
        self.method = method
        self._is_retuned = True

    def redirect(self, x: Vector, step: Step, x_next: Vector, refused: bool) -> Step:
        """Send the step from x to another point. If all of it was `refused`, the pairs are dropped."""
        if refused:
            self.window.restart()
        return self.window.go(x, x_next, step.kind, step.restarts or refused, step.on_path)

    def successor(self, x: Vector, setting: Setting) -> "Run":
        """Return a run with an empty window, which goes on with the same problem from x."""
        return type(self)(self.method, x, setting)

    def leave_pairs(self, reuse: Reuse) -> None:
        """Hand this run's pairs to the `Reuse`, for the next problem."""
        if self.recycler:
            self.recycler.commit()
        elif self.window.pairs:  # a first run has only its window
            F, X = self._differences()
            recycler = Recycler(reuse, self.space, F[0, :], Units(), self.setting.beta)
            for i in range(self.window.pairs):
                recycler.note(X[i, :], F[i, :], self.space.norm(F[i, :]), self.window.x_norm)
            recycler.commit()

    def _first_step(self, point: Point, beta: float) -> Step:
        window = self.window
        window.reserve(self.depth)
        step = self.propose(point, beta)
        if window.is_preconditioned:
            return window.preconditioned(point.x, point.f, step.x, beta)
        return step

    def _resize_window(self, f: Vector) -> None:
        """Give the window the depth of the new parameters. If it is too full for that, restart."""
        window = self.window
        self._is_retuned = False
        if window.started and self.depth != window.depth:
            window.reserve(self.depth)
            if window.pairs >= window.depth:
                window.restart_from_new(f, age=1)

    def _plain_step(self, point: Point, beta: float, on_path: bool = False) -> Step:
        x_next = self.constraints.plain(point, beta)
        return self.window.skip(point.x, point.f, x_next, PLAIN, on_path=on_path)

    def _confined(self, point: Point, step: Step, beta: float) -> Step:
        confined = self.constraints.confined(point, step, beta, self._directions)
        if self.recycler and self.setting.bounds and confined is not step:
            self.recycler.deactivate()  # other bounds hold than did for its pairs
        return confined

    def _directions(self) -> list[Any]:
        """Return how the next point moves when a θ_i changes by ‖f‖, as the rows of matrices."""
        return []

    def _differences(self) -> tuple[Any, Any]:
        """Return the window as rows of Δf, and rows of the Δx that go with them."""
        return self.window.engine.pairs()

    def _diagnose(self, step: Step, beta: float) -> dict[str, float]:
        window = self.window
        if not window.has_mixed:
            return {"window": 0, "beta": beta}
        return {"window": len(window.theta), "beta": window.beta} | self._mixing_diagnostics()

    def _mixing_diagnostics(self) -> dict[str, float]:
        return {"coefficients": math.hypot(*map(abs, self.window.theta))}
