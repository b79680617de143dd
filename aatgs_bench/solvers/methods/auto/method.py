"""The step of `Auto`: take back a bad one, cap β, mix, and let the guard judge the result."""

import math
from collections import deque
from typing import Any, Literal

from ... import checks
from ...engines import EngineName
from ...vectors.arrays import Vector, namespace
from ...vectors.ranks import Communicator
from ..accelerator import Beta, Coefficients
from ..windowed import Windowed
from .guard import Guard
from .upkeep import Upkeep

SHALLOW, DEEP = 5, 20  # the default window lies between these
CHEAP = 10_000  # pairs × unknowns, up to which a deeper window costs next to nothing
STABLE, SLOPES = 2, 20  # β times the steepest of so many slopes is at most STABLE
DARING, BOLDEST = 8, 10  # with no guard, β grows to DARING over the steepest slope ever, but 10-fold at most
BLOW_UP, LEAP, STRIDES = 100, 10, 5  # a step is bad if ‖f‖ rose 100-fold, or at all after a 10-fold leap
UPHILL = 2  # or, with no guard, if ‖f‖ rose by this factor on a step against βf
RETREAT, RETREATS = 0.25, 20  # how much of a bad step is tried next, and how many times
FLAT = 1e-4  # a relative change of ‖f‖ that counts as none
ADRIFT, NONLINEAR = 20, 1e-4  # steps without a new best, and the leak, at which "any" calls in the guard
SEEKS = ("stable", "any")


class Auto(Windowed):
    """AATGS that chooses its own window and restarts, and takes back the steps that go wrong.

    Args:
        beta: The mixing parameter, or a function that gives it for iteration j = 0, 1, ….
        memory: The most pairs to keep. By default 20 for short vectors, falling to 5 for long ones.
        seek: "stable" goes where the plain iteration would go, and "any" to the nearest root. The default
            is "stable" in `solve_fixed_point`, and "any" elsewhere.
        coefficients: "real" treats complex unknowns as pairs of reals, as maps with conj or abs need.
        comm, xp, engine: See `Accelerator`.
    """

    name = "auto"
    memory = checks.Checked(lambda name, value: None if value is None else checks.whole(name, value, 1))
    seek = checks.Checked(lambda name, value: None if value is None else checks.choice(name, value, SEEKS))
    _needs_dx = True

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
        return self._iteration > 0 and self._retreats < RETREATS

    @property
    def depth(self) -> float:
        return self.memory or default_depth(self._unknowns)

    def _begin(self, x: Vector, beta: float) -> None:
        window = self.window
        self._unknowns = int(self._ranks.total(x.shape[0])[0])
        self._upkeep, self._guard = Upkeep(window, self._unknowns), Guard(window, self.seek == "stable")
        self._norm = self._best = window.f_norm
        self._retreats = self._adrift = 0
        self._guard_in_reserve = not self._guard.on
        self._steepest = 0.0
        self._slopes = deque([0.0], SLOPES)
        self._strides = deque([abs(beta) * window.f_norm], STRIDES)
        real = not namespace(x).isdtype(x.dtype, "complex floating")
        window.watch_signs = self._guard.on and real and not window.anywhere(x <= 0)

    def _next(self, x: Vector, f: Vector, beta: float) -> Vector:
        window, guard = self.window, self._guard
        if self._went_wrong(x, f, beta):
            self._retreats += 1
            previous = window.engine.x_old
            step = x - previous if window.dx_norm < math.inf else beta * window.engine.f_old
            return self._go_back(x, previous + RETREAT * step)
        stuck = abs(window.f_norm - self._norm) < FLAT * self._norm
        self._accept(x)
        if (refuge := guard.gives_up()) is not None:
            window.keep(x, f)
            self._norm = math.inf
            return self._go_back(x, refuge)
        if not (window.informative(x, beta) and window.dx_norm > 0):
            return window.plain_step(x, f, beta)

        mixing = self._mixing(beta)
        self._upkeep.admit(x, f, stuck)
        full = window.pairs + 1 == self._depth
        x_next = window.mix(x, f, mixing, drop=full)
        if length := guard.push(x, mixing, x_next):
            self.restart()
            self.extrapolated = length * mixing != beta
            x_next = window.go(x, x + (length * mixing) * f)
        else:
            self.extrapolated = True
            if self._upkeep.worn_out(full):
                self.restart()
        return guard.positive(x, f, beta, x_next)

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
        return beta * window.cosine(f + window.engine.f_old, x - window.engine.x_old) < 0

    def _looks_linear(self) -> bool:
        return self.window.pairs > 3 and self._upkeep.leak < NONLINEAR

    def _accept(self, x: Vector) -> None:
        self._norm, self._retreats = self.window.f_norm, 0
        self._strides.append(self.window.dx_norm)
        self._adrift = 0 if self._norm < self._best else self._adrift + 1
        self._best = min(self._best, self._norm)
        if self._guard_in_reserve and self._adrift >= ADRIFT and not self._looks_linear():
            self._guard.on, self._guard_in_reserve = True, False
        self._guard.note(x)

    def _go_back(self, x: Vector, x_next: Vector) -> Vector:
        self.restart()
        self.extrapolated = self.retreated = True
        return self.window.go(x, x_next)


def default_depth(unknowns: int) -> int:
    return min(max(CHEAP // max(unknowns, 1), SHALLOW), DEEP)
