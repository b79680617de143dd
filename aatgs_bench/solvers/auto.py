"""AATGS that needs no tuning. It is ours, not the paper's; docs/auto.md draws its modes."""

import math
from enum import Enum, auto
from typing import Any, Literal

from . import checks
from .engines import EngineName
from .methods.accelerator import Beta, Coefficients
from .methods.adaptive import Adaptive
from .methods.window import Needs
from .methods.windowed import Windowed
from .safeguards.backtracking import Backtracking
from .safeguards.checkpoint import Checkpoint, Finding, Stretch
from .safeguards.guard import OFF, ON, RESERVE, Guard
from .safeguards.trust import Trust
from .step import RETURN, Point, Step
from .stepper import Stepper
from .vectors.arrays import copy
from .vectors.ranks import Communicator

SEEKS = ("stable", "any")
_MAY_REPEL = (
    "The plain iteration did not settle when it was tried, and may move away from this point: it may repel."
)
_LOST = (Finding.DIVERGED, Finding.OSCILLATES)


class Mode(Enum):
    """What a step of `Auto` does. `Auto._next_mode` has all the moves between them."""

    START = auto()  # a plain step that begins an attempt at acceleration
    ACCELERATE = auto()
    BACKTRACK = auto()
    RETURN = auto()  # to the checkpoint
    STRETCH = auto()  # a plain step on from there
    RESUME = auto()  # the stretch led nowhere: back to where acceleration left off
    REJOIN = auto()  # a plain step from there, since that point makes no pair with the last


ACCELERATE = Mode.ACCELERATE  # an ordinary step looks it up several times, and an Enum's members are slow


class Trouble(Enum):
    """Why acceleration is given up, if not just because it has stagnated."""

    REPELLED = auto()  # the stopping test has found a point that repels
    DIVERGED = auto()  # the guard's pushes lead ever further away


class Auto(Windowed):
    """AATGS that chooses its own window and restarts, and takes back the steps that go wrong.

    Args:
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        memory: The most pairs to keep. By default 20 for short vectors, falling to 5 for long ones, and up
            to 50, within 256 MB, once the problem proves nonsymmetric.
        seek: "stable" goes where the plain iteration would go, and "any" to the nearest root. The default
            is "stable" in `solve_fixed_point`, and "any" elsewhere.
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.
        comm, xp, engine: See `Accelerator`.
    """

    name = "auto"
    memory = checks.Checked(lambda name, value: None if value is None else checks.whole(name, value, 1))
    seek = checks.Checked(lambda name, value: None if value is None else checks.choice(name, value, SEEKS))
    needs = Needs(dx_norm=True, skew=1e-10)
    takes_image = True
    _stretch: Stretch | None  # what the last one showed
    _checkpoint: Checkpoint
    _backtracking: Backtracking
    _guard: Guard
    _trouble: set[Trouble]

    def __init__(
        self,
        beta: Beta = 1.0,
        *,
        memory: int | None = None,
        seek: Literal["stable", "any"] | None = None,
        coefficients: Coefficients = "complex",
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        self.memory = memory
        self.seek = seek
        super().__init__(beta, comm, xp, engine, coefficients)

    def reset(self) -> None:
        super().reset()
        self._mode: Mode | None = None
        self._trusts_plain = True  # until it is lost, or fails to lead away from a point that repels
        self._caveat = ""

    def seek_by_default(self, seek: str) -> None:
        self.seek = self.seek or seek

    @property
    def depth(self) -> float:
        return self.memory or self._adaptive.depth.pairs

    @property
    def recovers(self) -> bool:
        if self._mode is ACCELERATE:
            return True
        if self._mode in (None, Mode.RESUME) or self._backtracking.norm == math.inf:  # no step to take back
            return False
        return self._checkpoint.x is not None or not self._backtracking.exhausted

    @property
    def seeks_stable(self) -> bool:
        return self.seek == "stable" and self._trusts_plain

    @property
    def caveat(self) -> str:
        return self._caveat

    def repelled(self) -> bool:
        goes_back = self._mode not in (None, Mode.RETURN, Mode.STRETCH) and self._checkpoint.x is not None
        if goes_back:
            self._trouble.add(Trouble.REPELLED)
        return goes_back

    def directions(self) -> list[Any]:
        return self._sound_directions(self._adaptive.upkeep.w)

    def screened(self, point: Point, step: Step, beta: float) -> Step:
        guard = self._guard
        if guard.duty is not ON:
            return step
        step = guard.judged(point, step, beta)
        return self._trust.shortened(point, step, beta, pushed=guard.pushes > 0) if self._trust else step

    def begin(self, stepper: Stepper, start: Point) -> None:
        super().begin(stepper, start)
        space, x = stepper.space, start.x
        self._adaptive = Adaptive(self.window)
        self._mode = None
        self._keeps_best = stepper.setting.keeps_best
        signed = self.seek == "stable" and not space.complex and space.anywhere(x > 0)
        has_sizes = signed and not stepper.setting.logarithms
        self._trust = Trust(self.window, self._limits, x, stepper.setting.probe) if has_sizes else None
        self._nonnegative = signed and not space.anywhere(x < 0)

    def propose(self, point: Point, beta: float) -> Step:
        before = self._mode
        mode = self._mode = self._next_mode(point, beta)
        if mode is ACCELERATE:
            return self._accelerate(point, beta)
        match mode:
            case Mode.START:
                return self._start_attempt(point, beta, is_first=before is None)
            case Mode.BACKTRACK:
                return self._backtracking.shortened(point, beta)
            case Mode.RETURN:
                x_next = copy(self._checkpoint.go_back())
                return self.window.skip(point.x, point.f, x_next, RETURN, restarts=True, on_path=True)
            case Mode.STRETCH:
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
            if self._mode in (Mode.RETURN, Mode.STRETCH):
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
            return Mode.RESUME if self._checkpoint.x is None else Mode.RETURN
        return ACCELERATE

    def _after_plain_step(self, point: Point, beta: float) -> Mode:
        self._stretch = self._checkpoint.walk(self.window, self._limits.plain(point, beta))
        if self._stretch is None:
            return Mode.STRETCH
        return Mode.START if self._stretch_has_helped(self._stretch) else Mode.RESUME

    def _stretch_has_helped(self, stretch: Stretch) -> bool:
        """Leaving a point that repels raises ‖f‖, and is what the stretch was for."""
        if Trouble.REPELLED in self._trouble:
            return stretch.finding in (Finding.GAINED, Finding.NO_GAIN)
        return stretch.finding is Finding.GAINED

    def _step_went_wrong(self, point: Point, beta: float) -> bool:
        backtracking, guard = self._backtracking, self._guard
        if backtracking.rejects(pushed=guard.pushes > 0):
            return True
        return guard.duty is not ON and backtracking.went_uphill(point, beta) and not self._looks_linear()

    def _has_failed(self, point: Point) -> bool:
        """Accept the point, and tell whether this attempt at acceleration should end."""
        guard = self._guard
        self._backtracking.accept()
        if guard.duty is RESERVE and guard.has_stalled() and not self._looks_linear():
            guard.call_in()
        if guard.best is not None and guard.has_diverged(point.x):
            self._trouble.add(Trouble.DIVERGED)
        if self._trouble:
            return True
        if not self._checkpoint.stagnates(self.window.f_norm):
            return False
        return (self._checkpoint.x is not None or guard.best is not None) and not self._looks_linear()

    def _looks_linear(self) -> bool:
        """Such a problem gets over a rise or a plateau by itself."""
        return self._adaptive.upkeep.is_symmetric()

    def _start_attempt(self, point: Point, beta: float, is_first: bool) -> Step:
        window = self.window
        duty = ON if self.seek == "stable" else RESERVE
        # A run that goes on in other units takes over a root that repels from the run before.
        self._guard = Guard(window, self._limits, OFF if is_first and self._caveat else duty)
        self._backtracking = Backtracking(window, beta)
        self._adaptive.relaxation.forget()
        self._trouble = set()
        self._stretch = None
        if self._nonnegative:
            self._limits.keep_signs(point.x)
        step = self._plain_step(point, beta)
        if is_first:  # `solve` keeps x0 for us. A user's loop may overwrite it, and may not want to go back
            x0 = point.x if self._keeps_best else copy(point.x) if self.seek == "stable" else None
            self._checkpoint = Checkpoint(x0, window.f_norm, step.size)
        return step

    def _accelerate(self, point: Point, beta: float) -> Step:
        if not (self.window.informative(point.x, beta) and self.window.dx_norm > 0):
            return self._plain_step(point, beta)
        bold = self._guard.duty is not ON
        step = self._adaptive.propose(point, beta, bold, may_deepen=not self.memory)
        return self.screened(point, step, beta)

    def _resume(self, point: Point) -> Step:
        """If the plain iteration is hopeless, a root that repels will do, and the guard stands down."""
        x_next, stretch = self._left_at, self._stretch
        self._guard.expect_long_way(stretch is not None and stretch.leaving)
        hopeless = (
            self._checkpoint.x is None or Trouble.DIVERGED in self._trouble or (stretch and stretch.hopeless)
        )
        if hopeless and self._guard.best is not None:
            nearest = self._guard.stand_down()
            x_next = x_next if Trouble.REPELLED in self._trouble else nearest
            self._limits.free_signs()
            self._caveat = _MAY_REPEL if self.seek == "stable" else ""
        if Trouble.REPELLED in self._trouble or (stretch and stretch.finding in _LOST):
            self._trusts_plain = False
        if Trouble.REPELLED in self._trouble:
            self._caveat = _MAY_REPEL
        self._trouble = set()
        return self.window.skip(point.x, point.f, x_next, RETURN, restarts=True)
