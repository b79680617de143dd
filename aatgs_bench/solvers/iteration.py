"""The steps of a solve: the run proposes a point, and f is evaluated there."""

import math
from functools import partial

from .._types import Vector
from .auto.run import AutoRun
from .constraints.objective import LineSearch
from .evaluator import Evaluator
from .history import History
from .methods.accelerator import Accelerator, Method, constant_beta
from .methods.adapted import AdaptedRun, new_run
from .methods.fixed_point import FixedPoint
from .reuse import Units
from .run import Run, Setting
from .step import PLAIN, Point, Step
from .trajectory import Trajectory


class Iteration:
    """Moves a solve from one iterate to the next.

    A solve is one run of the method, unless it has to go on in other units or to begin again.

    Attributes:
        method, evaluator, run, trajectory: Those of the current run.
        restarts: The iterations whose steps have emptied the window.
        line_search: On the objective, if there is one.
    """

    run: Run
    trajectory: Trajectory

    def __init__(self, method: Method, evaluator: Evaluator, setting: Setting, history: History) -> None:
        self.method = method
        self.evaluator = evaluator
        self.history = history
        self.restarts: list[int] = []
        self.line_search: LineSearch | None = None
        self._setting = setting
        self._steps = 0  # for a schedule of β

    @property
    def own_run(self) -> Run:
        """The run of one of our methods that makes the steps, if need be from inside a user's subclass."""
        if isinstance(self.run, AdaptedRun):
            return self.run.inner or self.run
        return self.run

    @property
    def auto(self) -> AutoRun | None:
        """That run, if it is one of `Auto`."""
        run = self.own_run
        if isinstance(run, AutoRun):
            return run
        return None

    def start(self) -> Point:
        """Evaluate at x0, and begin the first run."""
        history = self.history
        point = self._begin(*self.evaluator.start())
        while not math.isfinite(point.residual_norm):
            reduced = self.evaluator.without_absent(point.f if point.value is None else point.value)
            if reduced is None or (reduced[1] is None and history.evaluations_left == 1):
                break
            self.evaluator, f = reduced
            if f is None:
                history.record(point)
                f = self.evaluator(self.evaluator.x0, is_trial=False)
            point = self._begin(self.evaluator.x0, f)
        self._setting = self._setting._replace(reuse=None)  # the old pairs serve the first run alone
        evaluator = self.evaluator
        if evaluator.hints.objective:
            level = evaluator.first_objective()
            if not self.run.takes_objective:
                self.line_search = LineSearch(level, evaluator.eps, history.reject)
        history.record(point)
        return point

    def start_again(self, evaluator: Evaluator, is_plain: bool = False) -> Point:
        """Begin a new run from x0: of the method, or of the plain iteration with its β."""
        self.history.check_budget()
        self.evaluator = evaluator
        self._steps = 0
        if is_plain:
            self.method = self._plain_method()
        if self.line_search:
            self.line_search.disable()
        point = self._begin(evaluator.x0, evaluator(evaluator.x0, is_trial=False))
        self.history.record(point)
        return point

    def resume(self, evaluator: Evaluator, x: Vector, f: Vector) -> Point:
        """Go on with an empty window from a point that has been evaluated, and is x in new coordinates."""
        self.evaluator = evaluator
        self.run = self.run.successor(x, self._run_setting())
        return self._first_point(x, f, None, from_x0=not self.trajectory.extrapolated)

    def local_run(self, answer: Vector) -> Run:
        """Give up the current run, and return an empty one for the caller to step near the answer."""
        self.run = self.run.successor(answer, self._run_setting()._replace(is_local=True))
        self.history.space = self.run.space
        return self.run

    def keep_pairs(self) -> None:
        """Hand the run's pairs to the `Reuse`, if it has one."""
        if self.own_run.recycler:
            self.own_run.recycler.commit()

    def advance(self, point: Point) -> Point:
        """Return the next iterate."""
        run = self.run
        history = self.history
        trajectory = self.trajectory
        history.check_budget()
        iteration = len(history.norms) - 1
        beta = self._setting.beta
        if self._has_schedule:
            beta = self._scheduled_beta()
        if run.takes_objective:
            point.objective = history.objective_of(point)

        point.value = None  # it has been judged, and a long vector is better gone
        step = run.advance(point, beta)
        is_trial = (trajectory.extrapolated or step.kind is not PLAIN) and run.recovers
        f = None
        if self.line_search:
            step, f = self._search(self.line_search, point, step, beta, is_trial)
        else:
            point.release(point is history.start)
        if step.restarts:
            self.restarts.append(iteration)
        x = step.x
        trajectory.follow(step, beta)

        if f is None:
            f = self.evaluator(x, is_trial)
        point = self._measured(x, f, step.x_norm, self.evaluator.take_value())
        history.rank(point, run.window)
        history.record(point, run.diagnostics)
        return point

    def _begin(self, x: Vector, f: Vector) -> Point:
        method = self.method
        self.run = new_run(method, x, self._run_setting(), self.evaluator.layout)
        self._has_schedule = isinstance(method, Accelerator) and callable(method.beta)
        return self._first_point(x, f, self.evaluator.take_value(), from_x0=True)

    def _first_point(self, x: Vector, f: Vector, value: Vector, from_x0: bool) -> Point:
        x_norm = self.run.space.norm(x)
        self.trajectory = Trajectory(Step(None, PLAIN, x_norm, 0.0, on_path=from_x0), self._setting.beta)
        point = self._measured(x, f, x_norm, value)
        self.history.begin(point, self.evaluator, self.run.space)
        return point

    def _run_setting(self) -> Setting:
        evaluator = self.evaluator
        probe = None
        if not evaluator.hints.objective:  # which a probe might raise
            probe = self.history.probe_before_step
        units = Units()
        if self._setting.reuse:
            units = evaluator.units
        return self._setting._replace(
            signed=evaluator.signed,
            bounds=evaluator.bounds,
            scale=evaluator.scale,
            rescaling=evaluator.rescaling,
            units=units,
            probe=probe,
        )

    def _plain_method(self) -> FixedPoint:
        if isinstance(self.method, Accelerator):
            return FixedPoint(self.method.beta, comm=self.method.comm)
        return FixedPoint(constant_beta(self.method))

    def _scheduled_beta(self) -> float:
        assert isinstance(self.method, Accelerator)
        self._steps += 1
        return self.method._beta_at(self._steps - 1)

    def _measured(self, x: Vector, f: Vector, x_norm: float, value: Vector) -> Point:
        """Return the point, once the window has taken its inner products."""
        evaluator = self.evaluator
        norm = self.run.window.measure(x, f)
        if not x_norm < math.inf:  # a function can be finite, even zero, at an infinite x
            norm = math.nan
        elif norm < math.inf:
            evaluator.function.domain_error = None
        if value is None or not evaluator.is_map:
            return Point(x, f, norm, x_norm)
        if self.run.takes_image:
            return Point(x, f, norm, x_norm, evaluator.image(value), value)
        return Point(x, f, norm, x_norm, None, value)

    def _search(
        self, line_search: LineSearch, point: Point, step: Step, beta: float, is_trial: bool
    ) -> tuple[Step, Vector | None]:
        """Return the step that the objective allows, and the residual after it if that is known."""
        run = self.run
        evaluate = partial(self.evaluator.objective_at, is_trial=is_trial)
        x = point.x
        plain = run.constraints.plain(point, beta)
        point.release(point is self.history.start)
        if step.goes_back:
            return step, line_search.accept(step.x, evaluate)
        x_next, f = line_search.search(plain, step.x, evaluate, run.space, self.evaluator.bounds)
        if x_next is not step.x:
            step = run.redirect(x, step, x_next, refused=x_next is plain)
        return step, f
