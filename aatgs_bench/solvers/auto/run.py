"""One run of `Auto`, and the moves between its modes. docs/auto.md lists its rules."""

import math
from enum import Enum, auto
from typing import Any

from ..._types import Vector
from ..constraints.steering import stable_directions
from ..run import Run, Setting
from ..step import RETURN, Kind, Point, Step
from ..vectors.arrays import copy
from ..window import WindowOptions
from .backtracking import Backtracking
from .checkpoint import Checkpoint, PicardRun, Trend
from .damping import Damping
from .direction import DirectionTest
from .relaxation import Relaxation
from .signs import Signs
from .trust_region import TrustRegion
from .window_control import WindowControl

MAX_REPEAT_ERROR = 2.0  # machine epsilons of ‖x‖, between two values of g that count as the same
MIN_REPEAT_STEP = 1000.0  # times that, between the two points


class Mode(Enum):
    """What a step of `Auto` does. `AutoRun._next_mode` has all the moves between them."""

    START = auto()  # a plain step that begins an attempt at acceleration
    ACCELERATE = auto()
    BACKTRACK = auto()
    RETURN = auto()  # to the checkpoint
    PICARD = auto()  # a plain step on from there
    RESUME = auto()  # those led nowhere: back to where acceleration left off
    REJOIN = auto()  # a plain step from there, since that point makes no pair with the last


ACCELERATE = Mode.ACCELERATE  # which is much quicker to look up


class FailureReason(Enum):
    """Why acceleration is given up, if not just because it has stagnated."""

    REPELLED = auto()  # the stopping test has found a point that repels
    DIVERGED = auto()  # the expanded Picard steps lead ever further away


def seeks_stable(seek: str | None, is_map: bool) -> bool:
    """Tell whether `Auto` goes where the plain iteration would, as it does by default for a map."""
    if seek is None:
        return is_map
    return seek == "stable"


class AutoRun(Run):
    """One run of `Auto`.

    Attributes:
        trusts_plain: Whether the plain iteration may still lead to the answer. That ends when it is lost, or
            fails to lead away from a point that repels.
        may_repel: Whether it has settled for a root that the plain iteration may move away from.
    """

    window_options = WindowOptions(dx_norm=True, max_skew=1e-10)
    takes_image = True
    _picard_run: PicardRun | None  # what the last one showed
    _relaxation: Relaxation
    _control: WindowControl
    _checkpoint: Checkpoint
    _backtracking: Backtracking
    _direction_test: DirectionTest
    _failures: set[FailureReason]

    def __init__(self, method: Any, x0: Vector, setting: Setting) -> None:
        super().__init__(method, x0, setting)
        self.window.engine.follow_step_f()
        self.trusts_plain = True
        self.may_repel = False
        self._seeks_stable = seeks_stable(method.seek, setting.is_map)
        self._mode: Mode | None = None
        self._signed: Vector = None  # the entries whose signs are kept
        self._trust_region: TrustRegion | None = None
        self._may_leap = True  # whether a trust region has anything to do
        self._damping = Damping(self.window, self.constraints)

    @property
    def depth(self) -> float:
        return self.method.memory or self._control.depth

    @property
    def recovers(self) -> bool:
        if self._mode is ACCELERATE:
            return True
        if self._mode in (None, Mode.RESUME) or self._backtracking.norm == math.inf:  # no step to take back
            return False
        return self._checkpoint.x is not None or not self._backtracking.exhausted

    def go_back(self) -> bool:
        """Learn that ‖f‖ is small where the plain iteration would not end. Return whether it will go back."""
        goes_back = self._mode not in (None, Mode.RETURN, Mode.PICARD) and self._checkpoint.x is not None
        if goes_back:
            self._failures.add(FailureReason.REPELLED)
        return goes_back

    def stop_extrapolating(self) -> bool:
        """Learn that ‖f‖ has met a floor, which extrapolation may have made. Return whether it will stop."""
        return self._seeks_stable and self._direction_test.is_enabled and self._damping.stop_leading()

    def successor(self, x: Vector, setting: Setting) -> Run:
        run = AutoRun(self.method, x, setting)
        run.trusts_plain = self.trusts_plain
        run.may_repel = self.may_repel
        if setting.is_local:
            run._may_leap = self._may_leap and not (self._trust_region and self._trust_region.is_lifted)
        return run

    def _first_step(self, point: Point, beta: float) -> Step:
        self._relaxation = Relaxation(self.window)
        self._control = WindowControl(self.window, self._relaxation)
        signed = self.setting.signed
        if self._seeks_stable and signed is not False:
            self._signed = (point.x >= 0.0) & signed
            positive = self._signed & (point.x > 0.0)
            self._may_leap = self._may_leap and self.space.anywhere(positive)
            if self._may_leap:
                self._trust_region = TrustRegion(self.window, self.constraints, positive, self.setting.probe)
        step = super()._first_step(point, beta)
        if self.window.is_preconditioned:
            return self._safeguarded(point, step, beta)
        return step

    def _directions(self) -> list[Any]:
        return stable_directions(self.window, self._control.w)

    def _diagnose(self, step: Step, beta: float) -> dict[str, float]:
        return super()._diagnose(step, beta) | {"kind": list(Kind).index(step.kind)}

    def _mixing_diagnostics(self) -> dict[str, float]:
        w = self._control.w or [math.nan]
        return super()._mixing_diagnostics() | {"w": w[-1]}

    def _safeguarded(self, point: Point, step: Step, beta: float) -> Step:
        """Return a step that pairs have made, or else what the safeguards put in its place."""
        direction_test = self._direction_test
        if direction_test.is_enabled:
            step = direction_test.checked(point, step, beta)
        step = self._damping.damped(point, step, beta)
        if self._trust_region is None or not (direction_test.is_enabled or direction_test.on_standby):
            return step
        return self._trust_region.shortened(
            point, step, beta, direction_test.expansions > 0, lambda step: self._confined(point, step, beta)
        )

    def propose(self, point: Point, beta: float) -> Step:
        before = self._mode
        mode = self._mode = self._next_mode(point, beta)
        if mode is ACCELERATE:
            return self._accelerate(point, beta)
        match mode:
            case Mode.START:
                return self._start_attempt(point, beta, is_first=before is None)
            case Mode.BACKTRACK:
                if self._seeks_stable and not self.window.f_norm < math.inf:
                    self._damping.note_overshoot()
                return self._backtracking.shortened(point, beta)
            case Mode.RETURN:
                x_next = copy(self._checkpoint.go_back())
                return self.window.skip(point.x, point.f, x_next, RETURN, restarts=True, on_path=True)
            case Mode.PICARD:
                return self._plain_step(point, beta, on_path=True)
            case Mode.RESUME:
                return self._resume(point)
            case _:  # REJOIN
                self._backtracking.start_from_here()
                return self._plain_step(point, beta)

    def _next_mode(self, point: Point, beta: float) -> Mode:
        if self._mode is not ACCELERATE:
            if self._mode is None:
                return Mode.START
            if self._mode in (Mode.RETURN, Mode.PICARD):
                return self._after_plain_step(point, beta)
            if self._mode is Mode.RESUME or self._backtracking.norm == math.inf:
                return Mode.REJOIN
        if self._step_went_wrong(point, beta):
            if not self._backtracking.exhausted or self._checkpoint.x is None:
                return Mode.BACKTRACK
            self._left_at = copy(self.window.engine.x_old)
            return Mode.RETURN
        if self._has_failed(point):
            self._left_at = copy(point.x)
            if self._checkpoint.x is None:
                return Mode.RESUME
            return Mode.RETURN
        return ACCELERATE

    def _after_plain_step(self, point: Point, beta: float) -> Mode:
        self._picard_run = self._checkpoint.follow(self.window, self.constraints.plain(point, beta))
        if self._picard_run is None:
            return Mode.PICARD
        if self._picard_has_helped(self._picard_run):
            return Mode.START
        return Mode.RESUME

    def _picard_has_helped(self, run: PicardRun) -> bool:
        """Tell whether the plain steps have gained. To leave a point that repels, ‖f‖ may have to rise."""
        if FailureReason.REPELLED in self._failures:
            return run.trend in (Trend.GAINED, Trend.NO_GAIN)
        return run.trend is Trend.GAINED

    def _step_went_wrong(self, point: Point, beta: float) -> bool:
        backtracking = self._backtracking
        direction_test = self._direction_test
        if backtracking.rejects(direction_test.expansions > 0):
            return True
        if direction_test.is_enabled or self.setting.is_local:
            return False
        return backtracking.went_uphill(point, beta) and not self._looks_linear()

    def _has_failed(self, point: Point) -> bool:
        """Accept the point, and tell whether this attempt at acceleration should end."""
        direction_test = self._direction_test
        self._backtracking.accept()
        if direction_test.on_standby and direction_test.has_stalled() and not self._looks_linear():
            direction_test.enable()
        if direction_test.best is not None and direction_test.has_diverged(point.x):
            self._failures.add(FailureReason.DIVERGED)
        if self._failures:
            return True
        if not self._checkpoint.stagnates(self.window.f_norm):
            return False
        can_go_back = self._checkpoint.x is not None or direction_test.best is not None
        return can_go_back and not self._looks_linear()

    def _looks_linear(self) -> bool:
        """Tell whether the problem is of the kind that gets over a rise or a plateau by itself."""
        return self._control.is_symmetric()

    def _start_attempt(self, point: Point, beta: float, is_first: bool) -> Step:
        window = self.window
        self._direction_test = DirectionTest(
            window, self.constraints, on_standby=self.setting.is_local or not self._seeks_stable
        )
        if is_first and self.may_repel:  # after a rescaling, keep the decision to accept an unstable root
            self._direction_test.disable()
        self._backtracking = Backtracking(window, beta)
        if not is_first:
            self._relaxation.forget()
        self._failures = set()
        self._picard_run = None
        if self._signed is not None:
            self.constraints.impose(Signs(self._signed & (point.x >= 0.0), window, self._control))
        step = self._plain_step(point, beta)
        if is_first:
            self._checkpoint = Checkpoint(self._first_checkpoint(point.x), window.f_norm, step.x_norm)
        return step

    def _first_checkpoint(self, x0: Vector) -> Vector | None:
        """Return x0 if the run may go back there. `solve` keeps it, but a user's loop may overwrite it."""
        if self.setting.is_local:
            return None
        if self.setting.keeps_best:
            return x0
        if self._seeks_stable:
            return copy(x0)
        return None

    def _accelerate(self, point: Point, beta: float) -> Step:
        window = self.window
        if not (window.informative(point.x, beta) and window.dx_norm > 0.0) or self._g_repeats(point, beta):
            return self._plain_step(point, beta)
        # A local run mixes as the first one did, so that it takes no longer.
        any_root = not (self._direction_test.is_enabled or self.setting.is_local)
        mixing = self._relaxation.beta(beta, any_root)
        if window.is_preconditioned:  # the old pairs take care of the steep directions
            mixing = beta
        step = self._control.step(point, mixing, any_root, not self.method.memory)
        self._relaxation.note_step()
        return self._safeguarded(point, step, beta)

    def _g_repeats(self, point: Point, beta: float) -> bool:
        """Tell whether g returned the same value twice.

        A warm-started inner solver does so once it has met its tolerance, and a plain step is then best.
        """
        window = self.window
        rounding = MAX_REPEAT_ERROR * window.space.eps * point.x_norm
        if not abs(window.df_norm - window.dx_norm) <= rounding < window.dx_norm / MIN_REPEAT_STEP:
            return False
        if beta != 1 or point.image is None:
            return False
        engine = window.engine
        return window.space.norm(point.image - engine.x_old - engine.f_old) <= rounding

    def _resume(self, point: Point) -> Step:
        """Go back to where acceleration left off. If plain steps are futile, an unstable root will do."""
        x_next = self._left_at
        run = self._picard_run
        direction_test = self._direction_test
        was_repelled = FailureReason.REPELLED in self._failures
        direction_test.way_out_is_long = run is not None and run.leaving
        is_futile = self._checkpoint.x is None or FailureReason.DIVERGED in self._failures
        if (is_futile or (run and run.is_futile)) and direction_test.best is not None:
            nearest = direction_test.disable()
            if not was_repelled:
                x_next = nearest
            if not self.setting.is_local:
                self.constraints.impose(None)
            self.may_repel = self._seeks_stable
        if was_repelled:
            self.may_repel = True
        if was_repelled or (run and run.trend in (Trend.DIVERGED, Trend.OSCILLATES)):
            self.trusts_plain = False
        self._failures = set()
        return self.window.skip(point.x, point.f, x_next, RETURN, restarts=True)
