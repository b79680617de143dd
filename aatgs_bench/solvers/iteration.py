"""The steps of a solve: the method proposes, the constraints act, and f is evaluated."""

import math
from functools import partial

from .._types import Vector
from .constraints.objective import LineSearch
from .history import History
from .methods.windowed import Windowed
from .reuse import Reuse, Units
from .step import PLAIN, Point, Step
from .stepper import Setting, Stepper
from .termination.state import IterationState


class Iteration:
    """A solve is one run of the method, unless a verdict has it go on in other units or begin again.

    Attributes:
        stepper, state: Of the current run.
        restarts: The iterations whose steps have emptied the window.
    """

    stepper: Stepper
    state: IterationState

    def __init__(self, method: Windowed, history: History) -> None:
        self.method = method
        self.history = history
        self.restarts: list[int] = []
        self.line_search: LineSearch | None = None
        self._evaluator = history.evaluator
        self._steps = 0

    def start(self, reuse: Reuse | None) -> Point:
        """The first point, which has yet to be recorded."""
        evaluator, history = self._evaluator, self.history
        point = self.begin(*evaluator.start(), reuse)
        while not math.isfinite(point.residual_norm) and (reduced := evaluator.leave_out_absent()):
            x, f, unseen = reduced
            point = self.begin(x, f, reuse)
            if not unseen or history.evaluations_left == 1:
                break
            history.record(point)
            point = self.begin(x, evaluator.restart(), reuse)
        if evaluator.hints.objective:
            self.line_search = LineSearch(evaluator.first_objective(), evaluator.eps, history.reject)
        return point

    def begin(self, x: Vector, f: Vector, reuse: Reuse | None = None, on_path: bool = True) -> Point:
        """A new run of the method."""
        evaluator, hints = self._evaluator, self._evaluator.hints
        probe = None if hints.objective else self.history.probe_before_step  # it might raise the objective
        units = evaluator.units if reuse else Units()
        setting = Setting(evaluator.bounds, reuse, units, evaluator.rescaling, evaluator.signed, probe, True)
        stepper = self.stepper = self.method.stepper(x, setting)
        start = Step(None, PLAIN, stepper.space.norm(x), 0.0, on_path=on_path)
        self.state = IterationState(self.history, self.method, stepper.window, start, stepper.beta)
        point = self._measured(x, f, start.x_norm)
        self.history.begin(point, stepper.space)
        return point

    def advance(self, point: Point) -> Point:
        """The next iterate."""
        method, stepper, history, state = self.method, self.stepper, self.history, self.state
        history.check_budget()
        j, f = len(history.norms) - 1, None
        beta = method.beta_at(self._steps)
        self._steps += 1
        step = stepper.advance(method, point, beta)
        is_trial = (state.extrapolated or step.kind is not PLAIN) and method.recovers
        if self.line_search:
            step, f = self._search(self.line_search, point, step, is_trial)
        else:
            point.release(keep_x=point is history.start)
        if step.restarts:
            self.restarts.append(j)
        x = step.x
        state.follow(step, beta)
        point = self._measured(x, self._evaluator(x, is_trial) if f is None else f, step.x_norm)
        history.rank(point, stepper.window)
        history.record(point, method.diagnostics)
        return point

    def _measured(self, x: Vector, f: Vector, x_norm: float) -> Point:
        norm, evaluator = self.stepper.window.measure(x, f), self._evaluator
        if not x_norm < math.inf:  # a function can be finite, even zero, at an infinite x
            norm = math.nan
        elif norm < math.inf:
            evaluator.function.domain_error = None
        return Point(x, f, norm, x_norm, evaluator.take_image(self.method.takes_image))

    def _search(
        self, line_search: LineSearch, point: Point, step: Step, is_trial: bool
    ) -> tuple[Step, Vector | None]:
        stepper, evaluate = self.stepper, partial(self._evaluator.objective_at, is_trial=is_trial)
        x, plain = point.x, stepper.constraints.plain(point, stepper.beta)
        point.release(keep_x=point is self.history.start)
        if step.goes_back:
            return step, line_search.accept(step.x, evaluate)
        x_next, f = line_search.search(plain, step.x, evaluate, stepper.space, self._evaluator.bounds)
        if x_next is not step.x:
            step = stepper.redirect(x, step, x_next, refused=x_next is plain)
            self.method.redirected(x, x_next, refused=x_next is plain)
        return step, f
