"""The one loop: it owns the budget, the stopping test and what to do about values that are not finite."""

import math

import numpy as np

from ..auto import Auto
from ..methods.fixed_point import FixedPoint
from ..methods.windowed import Windowed
from ..reuse import Reuse, Units
from ..safeguards.descent import Descent
from ..step import PLAIN, Point, Step
from ..stepper import Setting, Stepper
from ..vectors.arrays import Vector, real_pairs
from . import messages
from .conjugates import Conjugates
from .course import Course
from .history import BudgetSpentError, Doubt, History, Verdict
from .result import Result, Status
from .stopping import Default, Given, Tolerances
from .totals import Totals


class Driver:
    """A solve is one run of the method, unless a verdict has it go on in other units or begin again."""

    _test: Default | Given
    _stepper: Stepper
    _course: Course

    def __init__(self, method: Windowed, history: History, tolerances: Tolerances) -> None:
        self._method = method
        self._history = history
        self._system = history.system
        self._tolerances = tolerances
        self._descent: Descent | None = None
        self._totals: Totals | None = None
        self._conjugates: Conjugates | None = None
        self._restarts: list[int] = []
        self._notes: list[str] = []  # for the message
        self._refused: Vector = None  # a fixed point that repels, while the method looks for a better one
        self._steps = 0

    def run(self, reuse: Reuse | None) -> Result:
        history = self._history
        point = self._start(reuse)
        try:
            while True:
                verdict = self._judge(point)
                if verdict and verdict.finding is Status.CONVERGED and self._has_drifted(verdict.point):
                    verdict = Verdict(Doubt.DRIFTED, point)
                if verdict is None:
                    point = self._next(point)
                elif isinstance(verdict.finding, Status):
                    return self._result(verdict.finding, verdict.point)
                else:
                    point = self._mend(verdict.finding, verdict.point)
        except BudgetSpentError:
            history.rank(history.best, self._stepper.window)
            return self._result(Status.STOPPED if history.stopped else Status.MAX_ITERATIONS, history.best)

    def _start(self, reuse: Reuse | None) -> Point:
        system, history = self._system, self._history
        point = self._begin(*system.start(), reuse)
        while not math.isfinite(point.norm) and (reduced := system.leave_out_absent()):
            x, f, unseen = reduced
            point = self._begin(x, f, reuse)
            if not unseen or history.evaluations_left == 1:
                break
            history.record(point)
            point = self._begin(x, system.restart(), reuse)
        if system.hints.positive and math.isfinite(point.norm):
            self._totals = Totals(history)
        if system.layout.complex and isinstance(self._method, Auto):
            self._conjugates = Conjugates(history)
        self._test = self._tolerances.test(history, self._course)
        if system.hints.objective:
            self._descent = Descent(history, history.space, system.eps)
        history.record(point)
        return point

    def _begin(self, x: Vector, f: Vector, reuse: Reuse | None = None, on_path: bool = True) -> Point:
        """A new run of the method."""
        system = self._system
        probe = None if system.hints.objective else self._history.probe_before_step  # it might raise that
        units = system.units if reuse else Units()
        setting = Setting(system.bounds, reuse, units, system.rescaling, system.hints.positive, probe, True)
        self._stepper = self._method.stepper(x, setting)
        size = self._stepper.space.norm(x)
        self._course = Course(self._method, self._stepper.window, size, self._stepper.beta, on_path)
        point = self._measured(x, f, size)
        self._history.begin(point, self._stepper.space)
        return point

    def _mend(self, doubt: Doubt, point: Point) -> Point:
        """Change the problem's units, or the method, and begin a new run. Returns its first point."""
        history, system = self._history, self._system
        history.check_budget()
        self._notes.append(messages.MENDED.get(doubt, ""))
        self._conjugates = self._totals = None
        match doubt:
            case Doubt.UNSCALED:
                assert isinstance(self._test, Default)
                by = self._test.rescaling(point)
                self._method.solved(self._stepper, point)  # as far as old pairs can tell
                system.rescale(by)
                self._refused = None if self._refused is None else self._refused / by.x
                return self._go_on(point, point.x / by.x, point.f / by.f)
            case Doubt.CONJUGATES:
                system.use_real_pairs()
                return self._go_on(point, real_pairs(point.x), real_pairs(point.f))
            case Doubt.DRIFTED:
                system.leave_logarithms()
            case _:
                self._method = FixedPoint(
                    self._method.beta, comm=self._method.comm, engine=self._method.engine
                )
        return self._begin_again()

    def _go_on(self, point: Point, x: Vector, f: Vector) -> Point:
        """From the point, which is x in the new units."""
        evaluated_last = point is self._history.last
        start = self._begin(x, f, on_path=not self._course.extrapolated)
        self._test = self._test.continued(self._course)
        return start if evaluated_last else self._next(start)

    def _begin_again(self) -> Point:
        """From x0."""
        self._method.reset()
        self._refused = None
        if self._descent:
            self._descent.stand_down()
        start = self._begin(self._system.x0, self._system(self._system.x0, made_up=False))
        self._test = self._tolerances.test(self._history, self._course)
        self._history.record(start)
        return start

    def _has_drifted(self, answer: Point) -> bool:
        return self._totals is not None and self._course.extrapolated and self._totals.changed(answer)

    def _measured(self, x: Vector, f: Vector, size: float) -> Point:
        norm, system = self._stepper.window.measure(x, f), self._system
        if not size < math.inf:  # a function can be finite, even zero, at an infinite x
            norm = math.nan
        elif system.function.forgiven and norm < math.inf:
            system.function.recovered()
        image = system.take_image()
        return Point(x, f, norm, size, image if self._method.takes_image else None)

    def _judge(self, point: Point) -> Verdict | None:
        """None to take the next step."""
        history, method, course = self._history, self._method, self._course
        if not (point.norm < math.inf or method.recovers):
            self._raise_forgiven()
            return Verdict(Status.NON_FINITE, history.best)
        if self._totals:
            self._totals.note(point)
        if history.accepted:
            return Verdict(Status.CONVERGED, point)
        if verdict := self._test.judge(point):
            if verdict.finding not in (Doubt.REPELS, Doubt.RAN_AWAY):
                return verdict
            if method.repelled() and verdict.finding is Doubt.REPELS:
                self._refused = verdict.point.x if history.reserve_one() else self._refused
        if course.is_stuck and not history.stopped:
            return Verdict(Status.BREAKDOWN, history.best)
        if self._conjugates and self._conjugates.found(point, course.step, course.window):
            return Verdict(Doubt.CONJUGATES, point)
        return None

    def _next(self, point: Point) -> Point:
        method, stepper, history, course = self._method, self._stepper, self._history, self._course
        history.check_budget()
        j, f = len(history.norms) - 1, None
        beta = method.beta_at(self._steps)
        self._steps += 1
        step = stepper.advance(method, point, beta)
        made_up = (course.extrapolated or step.kind is not PLAIN) and method.recovers
        if self._descent:
            step, f = self._descend(self._descent, point, step, made_up)
        else:
            point.release(keep_x=point is history.start)
        if step.restarts:
            self._restarts.append(j)
        x = step.x
        course.follow(step, beta)
        point = self._measured(x, self._system(x, made_up) if f is None else f, step.size)
        history.rank(point, stepper.window)
        history.record(point, method.diagnostics)
        return point

    def _descend(
        self, descent: Descent, point: Point, step: Step, made_up: bool
    ) -> tuple[Step, Vector | None]:
        x, plain = point.x, self._stepper.limits.plain(point, self._stepper.beta)
        point.release(keep_x=point is self._history.start)
        if step.goes_back:
            return step, descent.accept(step.x, made_up)
        x_next, f = descent.search(plain, step.x, made_up)
        if x_next is not step.x:
            step = self._stepper.redirect(x, step, x_next, refused=x_next is plain)
            self._method.redirected(x, x_next, refused=x_next is plain)
        return step, f

    def _raise_forgiven(self) -> None:
        """Backtracking has run out. If an exception began it, that is the user's to see."""
        error = self._system.function.forgiven
        (anywhere,) = self._history.space.ranks.total(error is not None)
        if error:
            raise error
        if anywhere:
            raise RuntimeError("evaluating the function failed on another rank")

    def _result(self, status: Status, point: Point) -> Result:
        history, system = self._history, self._system
        notes = [*self._notes, self._descent.note if self._descent else ""]
        if status is Status.CONVERGED:
            self._method.solved(self._stepper, point)
            notes.append(self._method.caveat)
        elif self._refused is not None and not history.stopped:
            status, point = Status.CONVERGED, history.reserved_probe(self._refused)
            notes.append(messages.REPELS)
        message = messages.explain(status, point, history, self._test, notes)
        fun = system.user_f(point.x, point.f)
        point.release(keep_x=True)  # each long vector goes before the next is made
        x, count, nobj = (
            system.user_x(point.x),
            len(history.norms),
            self._descent.calls if self._descent else 0,
        )
        return Result(
            x, status, message, count - 1, count, np.array(history.norms), self._restarts, fun, nobj
        )
