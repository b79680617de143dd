"""AATGS that needs no tuning. This method is ours, not the paper's; docs/auto.md has the evidence."""

import math
from collections import deque
from typing import Any, Literal

import numpy as np

from . import checks, triangular
from .accelerator import Beta, Coefficients
from .arrays import Vector, copy
from .engines import EngineName
from .monitors import error_bound
from .ranks import Communicator
from .windowed import Windowed

SHALLOW, DEEP, CHEAP = 5, 20, 100_000
GROWTH = 300
LEAK, LINEAR = 0.02, 1e-6
STABLE, SLOPES = 2, 20
BLOW_UP, LEAP, RETREAT, RETREATS = 100, 10, 0.25, 20
FLAT, ANGLE, RUNAWAY, STALL = 1e-3, 0.1, 1e3, 100


class Auto(Windowed):
    name = "auto"
    memory = checks.Checked(lambda name, value: None if value is None else checks.whole(name, value, 1))
    seek = checks.Checked(
        lambda name, value: None if value is None else checks.choice(name, value, ("stable", "any"))
    )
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
        return self.memory or min(max(CHEAP // max(self._unknowns, 1), SHALLOW), DEEP)

    def _begin(self, x: Vector, beta: float) -> None:
        self._unknowns = int(self._ranks.total(x.shape[0])[0])
        f = self._first_norm = self._norm = self.window.f_norm
        self._retreats = self._waited = self._push = 0
        self._slopes = deque([0.0], SLOPES)
        self._strides = deque([abs(beta) * f], 5)
        self.R, self.w, self.sizes = np.zeros((0, 0)), [], []
        self._guarding, self._escaped, self._target = self.seek == "stable", False, None
        self._best, self._best_x = f, copy(x)

    def _next(self, x, f, beta):
        window = self.window
        norm, stride = window.f_norm, window.dx_norm
        self.retreated, self.extrapolated = False, True
        too_long = not self._push and stride > LEAP * (min if self._retreats else max)(self._strides)
        if not math.isfinite(norm) or (
            self._retreats < RETREATS and norm > (1 if too_long else BLOW_UP) * self._norm
        ):
            self._retreats += 1
            self.restart()
            self.retreated = True
            old = window.engine.x_old
            return window.go(x, old + RETREAT * (x - old))
        stuck = abs(norm - self._norm) < FLAT * self._norm
        self._norm, self._retreats = norm, 0
        self._waited += 1
        if norm < self._best:
            self._best, self._waited, self._best_x = norm, 0, x
        if self._guarding and self._escaped and (norm > RUNAWAY * self._first_norm or self._waited > STALL):
            self._guarding, self._push = False, 0
            self.restart()
            window.keep(x, f)
            self.retreated = True
            return window.go(x, copy(self._best_x))
        self._strides.append(stride)
        if not (window.informative(x, beta) and stride > 0):
            return window.plain_step(x, f, beta)
        self._slopes.append(window.df_norm / stride)
        beta /= max(1.0, abs(beta) * max(self._slopes) / STABLE)
        k = window.pairs
        R, w, sizes = (
            self.R[len(self.R) - k :, len(self.R) - k :],
            self.w[len(self.w) - k :],
            self.sizes[len(self.sizes) - k :],
        )
        limit = 1e8 if stuck else GROWTH
        while True:
            k = window.pairs
            wj = error_bound(window.df_norm, window.s, window.s_jj, w)
            leak = math.hypot(*map(abs, window.s[:-2])) / window.s_jj if window.s_jj else math.inf
            if k == 0 or (k < self._unknowns and (wj <= limit or (k > 3 and leak < LEAK))):
                break
            if k == 1:
                window.keep_only_new(x, f)
                R, w, sizes = R[:0, :0], [], []
                continue
            W, R = triangular.without_first_column(R)
            window.rotate(W, True)
            window.remeasure(W)
            sizes = sizes[1:]
            w = (np.array(sizes) @ abs(np.linalg.inv(R))).tolist()
        if not window.orthogonalise(x, f):
            window.keep_only_new(x, f)
            w, sizes = [], []
        self.R, self.w, self.sizes = (
            triangular.bordered(R, window.s, window.s_jj),
            [*w, wj],
            [*sizes, window.df_norm],
        )
        k = window.pairs + 1
        full = k == self._depth
        x_next = window.mix(x, f, beta, drop=full)
        on_pace = self._target is not None and norm <= self._target
        self._target = norm / 2 if self._target is None else self._target / 2 if on_pace else 0.0
        if (
            self._guarding
            and math.copysign(1, beta) * window.heading(x_next) < -ANGLE
            and not on_pace
            and not (k > 3 and leak < LINEAR)
        ):
            factor = max(1, min(2.0**self._push, window.stride / (2 * abs(beta) * norm)))
            self._push, self._escaped = min(self._push + 1, 500), True
            self.restart()
            return window.go(x, x + (beta * factor) * f)
        self._push = 0
        if (stuck and wj > GROWTH and not (k > 4 and leak < LEAK)) or (full and not leak < LEAK):
            self.restart()
        return x_next
