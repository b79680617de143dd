"""The step of `Auto`: backtrack from a bad one, cap β, mix, and let the guard judge the result."""

import math
from collections import deque
from typing import Any, Literal

from ... import checks
from ...engines import EngineName
from ...vectors.arrays import Vector, copy
from ...vectors.ranks import Communicator
from ..accelerator import Beta, Coefficients
from ..windowed import Windowed
from .checkpoint import Checkpoint
from .depth import Depth
from .guard import Guard
from .upkeep import Upkeep

STABLE, SLOPES = 2, 20  # β times the steepest of so many slopes is at most STABLE
DARING, BOLDEST = 8, 10  # with no guard, β grows to DARING over the steepest slope ever, but 10-fold at most
BLOW_UP, LEAP, STRIDES = 100, 10, 5  # a step is bad if ‖f‖ rose 100-fold, or at all after a 10-fold leap
UPHILL = 2  # or, with no guard, if ‖f‖ rose by this factor on a step against βf
RETREAT, RETREATS = 0.25, 20  # how much of a bad step is tried next, and how many times
SHORT = 1e-6  # of ‖x‖
SWEEPING = 0.5  # of the first ‖f‖
FLAT = 1e-4  # a relative change of ‖f‖ that counts as none
ADRIFT, NONLINEAR = 20, 1e-4  # steps without a new best, and the leak, at which "any" calls in the guard
FLOOR = 1000  # machine epsilons of ‖x‖, below which a plain step is mostly rounding
SEEKS = ("stable", "any")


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
    _needs_dx = takes_image = True
    _may_go_back, _skew = False, 1e-10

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
        self.memory, self.seek = memory, seek
        super().__init__(beta, comm, xp, engine, coefficients)

    @property
    def recovers(self) -> bool:
        if self._iteration == 0 or self._norm == math.inf:  # there is no step to take back
            return False
        return self._retreats < RETREATS or self._can_go_back()

    @property
    def depth(self) -> float:
        return self.memory or self._default.pairs

    @property
    def on_plain_path(self) -> bool:
        return self._iteration == 0 or self._checkpoint.steps_left > 0

    def distrust(self) -> None:
        if not self.on_plain_path and self._can_go_back():
            self._repelled = True

    def seek_by_default(self, seek: str) -> None:
        """For `solve`. It returns the best iterate, so going back to the checkpoint can lose nothing."""
        self.seek, self._may_go_back = self.seek or seek, True
        self.seeks_stable = self.seek == "stable"

    def _begin(self, x: Vector, beta: float) -> None:
        space = self.space
        self._default, self._first_norm = Depth(space), self.window.f_norm
        self._upkeep, self._steepest = Upkeep(self.window), 0.0
        self._nonnegative = self.seek == "stable" and not space.complex
        self._nonnegative = self._nonnegative and space.anywhere(x > 0) and not space.anywhere(x < 0)
        self._begin_attempt(beta)

    def _begin_attempt(self, beta: float) -> None:
        window = self.window
        self._guard = Guard(window, self.seek == "stable")
        self._norm = self._best = window.f_norm
        self._retreats = self._adrift = 0
        self._guard_in_reserve, self._repelled = not self._guard.on, False
        self._slopes = deque([0.0], SLOPES)
        self._strides = deque([abs(beta) * window.f_norm], STRIDES)
        window.watch_signs = self._nonnegative

    def _first(self, x: Vector, f: Vector, beta: float) -> Vector:
        x_next, start = self._plain_step(x, f), None
        if self._may_go_back or self.seek == "stable":
            start = x if x is self.start else copy(x)
        self._checkpoint = Checkpoint(start, self.window.f_norm, self.window.x_norm)
        return x_next

    def _next(self, x: Vector, f: Vector, beta: float) -> Vector:
        window = self.window
        if self._checkpoint.steps_left:
            return self._walk(x, f, beta)
        if self._norm == math.inf:
            self._norm = window.f_norm
            return self._plain_step(x, f)
        if self._went_wrong(x, f, beta):
            return self._backtrack(x, f, beta)
        stuck = abs(window.f_norm - self._norm) < FLAT * self._norm
        self._accept()
        diverged = self._guard.note(x)
        if diverged or self._repelled or (self._checkpoint.stagnates(self._norm) and self._is_lost()):
            return self._give_up(x, f, x, diverged)
        if not (window.informative(x, beta) and window.dx_norm > 0):
            return self._plain_step(x, f)

        mixing, recycling = self._mixing(beta), bool(window.recycler and window.recycler.active)
        if recycling:  # the old pairs take care of the steep directions
            mixing = beta
        self._upkeep.admit(x, f, stuck, self._default.deepened or recycling)
        full = window.pairs + 1 == self._depth
        if full and not self.memory and self._default.deepens(self._shallow_will_do()):
            full = False
            self._reserve()
        x_next = window.mix(x, f, mixing, full)
        self._restart_due = self._upkeep.worn_out(full)
        if length := self._guard.push(x, mixing, x_next):
            return self._push(x, f, x_next, mixing, length)
        self.extrapolated = True
        return x_next

    def _push(self, x: Vector, f: Vector, refused: Vector, mixing: float, length: float) -> Vector:
        window = self.window
        # The pairs have misled, unless the steps are so short that f is linear and the pairs still hold.
        self._restart_due |= abs(self.beta_j) * window.f_norm > SHORT * window.x_norm
        x_next = self._guard.reflected(x + mixing * f, refused, mixing)
        self.extrapolated = x_next is not None or length * mixing != self.beta_j
        if x_next is None:
            x_next = x + (length * mixing) * f if self.extrapolated else self.plain(x, f)
        return window.go(x, x_next)

    def _shallow_will_do(self) -> bool:
        # A residual that has hardly fallen is being swept through the domain, as by strong convection.
        # Frequent restarts with a bold β do that fastest.
        sweeping = not self._guard.on and self._best > SWEEPING * self._first_norm
        return self._upkeep.symmetric or sweeping

    def _growths(self) -> list[float]:
        return self._upkeep.w

    def _mixing(self, beta: float) -> float:
        """β, brought to where the plain iteration is just stable in the directions that are left."""
        self._slopes.append(self.window.df_norm / self.window.dx_norm)
        self._steepest = max(self._steepest, self._slopes[-1])
        gain = 1.0
        # Without restarts the Krylov space does not depend on β, and a bold one only adds rounding errors.
        if self._iteration > max(SLOPES, self._age) and not self._guard.on:
            gain = min(max(DARING / (abs(beta) * self._steepest or math.inf), 1.0), BOLDEST)
        return beta / max(1 / gain, abs(beta) * max(self._slopes) / STABLE)

    def _went_wrong(self, x: Vector, f: Vector, beta: float) -> bool:
        window = self.window
        if not (math.isfinite(window.f_norm) and math.isfinite(window.dx_norm)):
            return True
        if self._retreats >= RETREATS or window.f_norm <= self._norm:
            return False
        usual = min(self._strides) if self._retreats else max(self._strides)
        if window.f_norm > BLOW_UP * self._norm or (window.dx_norm > LEAP * usual and not self._guard.pushes):
            return True
        if self._guard.on or window.f_norm <= UPHILL * self._norm or self._looks_linear():
            return False
        # If f is minus a gradient, the trapezoidal rule says that the step went uphill.
        return beta * self.space.cosine(f + window.engine.f_old, x - window.engine.x_old) < 0

    def _looks_linear(self) -> bool:
        return self.window.pairs > 3 and self._upkeep.leak < NONLINEAR

    def _is_lost(self) -> bool:
        """Whether a plateau is a failure. A linear problem gets over it, and rounding makes one too."""
        at_rounding = abs(self.beta_j) * self._best <= FLOOR * self.space.eps * self.window.x_norm
        has_remedy = self._can_go_back() or self._guard.best is not None
        return has_remedy and not (at_rounding or self._looks_linear())

    def _can_go_back(self) -> bool:
        return self._checkpoint.x is not None

    def _accept(self) -> None:
        norm = self._norm = self.window.f_norm
        self._retreats = 0
        self._strides.append(self.window.dx_norm)
        if norm < self._best:
            self._best, self._adrift = norm, 0
            return
        self._adrift += 1
        if self._guard_in_reserve and self._adrift >= ADRIFT and not self._looks_linear():
            self._guard.on, self._guard_in_reserve = True, False

    def _backtrack(self, x: Vector, f: Vector, beta: float) -> Vector:
        engine = self.window.engine
        if self._retreats >= RETREATS and self._can_go_back():
            return self._give_up(x, f, engine.x_old, diverged=False)
        self._retreats += 1
        step = x - engine.x_old if self.window.dx_norm < math.inf else beta * engine.f_old
        return self._jump(self.window.go(x, engine.x_old + RETREAT * step))

    def _give_up(self, x: Vector, f: Vector, last_good: Vector, diverged: bool) -> Vector:
        """Go back to the checkpoint, and remember where to go on if the plain steps lead nowhere."""
        self._left_at, self._pushed_away = copy(last_good), diverged
        if not self._can_go_back():
            return self._resume(x, f, hopeless=True)
        return self._jump(self.window.skip(x, f, copy(self._checkpoint.go_back())))

    def _walk(self, x: Vector, f: Vector, beta: float) -> Vector:
        """One step of a plain stretch. After the last, acceleration begins again."""
        checkpoint, plain = self._checkpoint, self.plain(x, f)
        checkpoint.walk(self.window.f_norm, self.window.x_norm)
        self._retreats = 0
        if not checkpoint.steps_left:
            gained = checkpoint.move(copy(plain))
            # Leaving a point that repels raises ‖f‖, and is what the stretch was for.
            if checkpoint.diverged or not (gained or self._repelled):
                return self._resume(x, f, self._pushed_away or checkpoint.hopeless)
            self._begin_attempt(beta)
        return self.window.skip(x, f, plain)

    def _resume(self, x: Vector, f: Vector, hopeless: bool) -> Vector:
        """Go on where acceleration left off; without the guard if the plain iteration is `hopeless`."""
        x_next, guard = self._left_at, self._guard
        guard.leaving = self._checkpoint.leaving
        if hopeless and guard.best is not None:
            x_next, guard.best, guard.on, guard.pushes = guard.best, None, False, 0
            self.window.watch_signs, self.takes_any_root = False, self.seek == "stable"
        self.seeks_stable &= not (self._repelled or self._checkpoint.diverged)
        self._repelled, self._norm = False, math.inf  # the next x makes no pair with this one
        return self._jump(self.window.skip(x, f, x_next))

    def _jump(self, x_next: Vector) -> Vector:
        self.restart()
        self.extrapolated = self.retreated = True
        return x_next
