"""The steps of a solve: the run proposes a point, and f is evaluated there."""

import math
from functools import partial

from .._types import Vector
from .auto.run import AutoRun
from .constraints.objective import LineSearch
from .history import History
from .methods.accelerator import Accelerator, Method
from .methods.adapted import AdaptedRun, new_run
from .reuse import Units
from .run import Run, Setting
from .step import PLAIN, Point, Step
from .termination.state import IterationState


class Iteration:
    """A solve is one run of the method, unless a verdict has it go on in other units or begin again.

    Attributes:
        run, state: Of the current run.
        restarts: The iterations whose steps have emptied the window.
    """

    run: Run
    state: IterationState

    def __init__(self, method: Method, setting: Setting, history: History) -> None:
        self.method = method
        self.history = history
        self.restarts: list[int] = []
        self.line_search: LineSearch | None = None
        self._setting = setting
        self._evaluator = history.evaluator
        self._steps = 0

    @property
    def inner(self) -> Run:
        run = self.run
        return (run.inner or run) if isinstance(run, AdaptedRun) else run

    @property
    def auto(self) -> AutoRun | None:
        return self.inner if isinstance(self.inner, AutoRun) else None

    def start(self) -> Point:
        """The first point, which has yet to be recorded."""
        evaluator, history = self._evaluator, self.history
        point = self.begin(*evaluator.start())
        while not math.isfinite(point.residual_norm) and (reduced := evaluator.leave_out_absent()):
            x, f, unseen = reduced
            point = self.begin(x, f)
            if not unseen or history.evaluations_left == 1:
                break
            history.record(point)
            point = self.begin(x, evaluator.restart())
        self._setting = self._setting._replace(reuse=None)
        if evaluator.hints.objective and self.run.takes_objective:
            evaluator.first_objective()
        elif evaluator.hints.objective:
            self.line_search = LineSearch(evaluator.first_objective(), evaluator.eps, history.reject)
        return point

    def begin(self, x: Vector, f: Vector, on_path: bool = True, goes_on: bool = False) -> Point:
        """A new run of the method."""
        evaluator, hints = self._evaluator, self._evaluator.hints
        setting = self._setting._replace(
            signed=evaluator.signed,
            bounds=evaluator.bounds,
            units=evaluator.units if self._setting.reuse else Units(),
            rescaling=evaluator.rescaling,
            probe=None if hints.objective else self.history.probe_before_step,  # it might raise the objective
        )
        run = (
            self.run.successor(x, setting) if goes_on else new_run(self.method, x, setting, evaluator.layout)
        )
        self.run = run
        start = Step(None, PLAIN, run.space.norm(x), 0.0, on_path=on_path)
        self.state = IterationState(self.history, self.method, run, start, setting.beta)
        point = self._measured(x, f, start.x_norm)
        self.history.begin(point, run.space)
        return point

    def commit(self) -> None:
        if self.inner.recycler:
            self.inner.recycler.commit()

    def advance(self, point: Point) -> Point:
        """The next iterate."""
        method, run, history, state = self.method, self.run, self.history, self.state
        history.check_budget()
        j, f = len(history.norms) - 1, None
        beta = method._beta_at(self._steps) if isinstance(method, Accelerator) else self._setting.beta
        self._steps += 1
        if run.takes_objective:
            point.objective = history.objective_of(point)
        step = run.advance(point, beta)
        is_trial = (state.extrapolated or step.kind is not PLAIN) and run.recovers
        if self.line_search:
            step, f = self._search(self.line_search, point, step, beta, is_trial)
        else:
            point.release(keep_x=point is history.start)
        if step.restarts:
            self.restarts.append(j)
        x = step.x
        state.follow(step, beta)
        point = self._measured(x, self._evaluator(x, is_trial) if f is None else f, step.x_norm)
        history.rank(point, run.window)
        history.record(point, run.diagnostics)
        return point

    def _measured(self, x: Vector, f: Vector, x_norm: float) -> Point:
        norm, evaluator = self.run.window.measure(x, f), self._evaluator
        if not x_norm < math.inf:  # a function can be finite, even zero, at an infinite x
            norm = math.nan
        elif norm < math.inf:
            evaluator.function.domain_error = None
        return Point(x, f, norm, x_norm, evaluator.take_image(self.run.takes_image))

    def _search(
        self, line_search: LineSearch, point: Point, step: Step, beta: float, is_trial: bool
    ) -> tuple[Step, Vector | None]:
        run, evaluate = self.run, partial(self._evaluator.objective_at, is_trial=is_trial)
        x, plain = point.x, run.constraints.plain(point, beta)
        point.release(keep_x=point is self.history.start)
        if step.goes_back:
            return step, line_search.accept(step.x, evaluate)
        x_next, f = line_search.search(plain, step.x, evaluate, run.space, self._evaluator.bounds)
        if x_next is not step.x:
            step = run.redirect(x, step, x_next, refused=x_next is plain)
        return step, f
