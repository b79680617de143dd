"""A method whose step is two passes over a window. `solve` makes its stopping test between them."""

import math
from abc import ABC, abstractmethod
from typing import Any

from ..engines.space import Space
from ..vectors.arrays import Vector, clipped, copy, from_host, namespace
from . import limits
from .accelerator import Accelerator
from .reuse import Recycler, Reuse, Units
from .window import Window

CRAMPED = 0.1  # a step that the bounds cut to this share empties the window, whose pairs lead outside
SOUND = 1e4  # by how much a pair may amplify rounding errors, and still steer a step around the bounds


class Windowed(Accelerator, ABC):
    """A subclass gives `depth` and `_next`. `solve` calls `measure` and `advance` in place of `step`."""

    #: Whether the method needs ‖Δx‖.
    _needs_dx = False
    #: How far from orthonormal Q may get unnoticed, if that is more than rounding.
    _skew = 0.0
    #: Rows that the window needs beyond its depth.
    _spare_rows = 0
    #: Whether a plain step is g(x) itself where `solve` knows it. x + (g(x) - x) loses tiny entries.
    takes_image = False
    reuse: Reuse | None
    space: Space
    window: Window
    #: Set by `solve`: the flat vector's bounds, its own x0, g(x) if it is wanted, and what `reuse` must know.
    bounds: limits.Bounds | None = None
    start: Vector = None
    image: Vector = None
    units: Units = (None, None)
    #: Whether the last step may have left the plain iteration's path, and whether it went back instead.
    extrapolated = retreated = False
    #: Whether a fixed point that the plain iteration would leave is no answer.
    seeks_stable = True
    #: Whether it has given up on the plain iteration, and takes a root that repels.
    takes_any_root = False
    #: The β of the last step.
    beta_j = 1.0

    @property
    @abstractmethod
    def depth(self) -> float:
        """The most pairs that a step uses."""

    @abstractmethod
    def _next(self, x: Vector, f: Vector, beta: float) -> Vector:
        """x_{j+1} for j ≥ 1, once the window has measured x and f. It may set `_restart_due`."""

    def _begin(self, x: Vector, beta: float) -> None:
        """Set up the state of a new run."""

    def _first(self, x: Vector, f: Vector, beta: float) -> Vector:
        return self._plain_step(x, f)  # line 2 of Algorithm 2.1

    def measure(self, x: Vector, f: Vector, moved: bool = False) -> float:
        """The first half of a step, on flat vectors. Returns ‖f‖. x is the last step's, unless `moved`."""
        if self._iteration == 0:
            self.space = Space(x, self.engine, self._ranks)
            self.window = Window(self.space, self._skew)
            self.beta_j = 1.0 if callable(self.beta) else self.beta
            if self.reuse:
                self.window.recycler = Recycler(self.reuse, self.space, x, self.units, self.beta_j)
        window = self.window
        window.dx_norm = window.stride
        window.measure(x, f, self._needs_dx and (moved or self.retreated))
        if window.recycler and window.started:
            window.recycler.note(
                x - window.engine.x_old, f - window.engine.f_old, window.df_norm, window.x_norm
            )
        return window.f_norm

    def advance(self, x: Vector, f: Vector) -> Vector:
        """The second half."""
        x_next = self._finish(x, f, self._scheduled_beta() if callable(self.beta) else self.beta)
        self._iteration += 1
        return x_next

    def plain(self, x: Vector, f: Vector) -> Vector:
        """Where the plain iteration goes from x, within the bounds."""
        if self.beta_j != 1:
            plain = x + self.beta_j * f
        elif self.image is None:
            plain = x + f
        else:
            plain = copy(self.image)
        if self.bounds and self.space.anywhere(clipped(plain, *self.bounds) != plain):
            return limits.stopped_short(x, plain, self.bounds, self.space.eps)
        return plain

    def next_problem(self) -> None:
        """Begin a related problem. As after `reset`, the next step is a first step, but old pairs help."""
        reuse = self.reuse or Reuse()
        if self._iteration and not self.reuse and self.window.pairs:  # a first run has only its window
            (F, X), norm = self._differences(), self.space.norm
            recycler = self.window.recycler = Recycler(reuse, self.space, F[0, :], self.units, self.beta_j)
            for i in range(self.window.pairs):
                recycler.note(X[i, :], F[i, :], norm(F[i, :]), self.window.x_norm)
        self.commit()
        self.reset()
        self.reuse = reuse

    def commit(self) -> None:
        """Hand this run's pairs to `reuse`."""
        if self._iteration and self.window.recycler:
            self.window.recycler.commit()

    def reset(self) -> None:
        super().reset()
        self.reuse = None

    def restart(self) -> None:
        """Empty the window. The next pair comes from the last two iterates."""
        self.window.clear()
        self.restarted, self._age = True, 0

    def replace_step(self, x: Vector, x_next: Vector, refused: bool) -> None:
        """Hear that the loop goes from x to another point, and whether it `refused` all of the step."""
        self.window.go(x, x_next)
        if refused:
            self.restart()

    def distrust(self) -> None:
        """Hear that ‖f‖ is small at a point where the plain iteration would not end."""

    @property
    def on_plain_path(self) -> bool:
        """Whether the iterate that was measured last is one of the plain iteration's."""
        return self._iteration == 0

    @property
    def reached(self) -> tuple[float, float]:
        """‖x_{j+1}‖ and ‖x_{j+1} - x_j‖."""
        return self.window.x_norm, self.window.stride

    @property
    def change(self) -> float:
        """‖f_j - f_{j-1}‖."""
        return self.window.df_norm

    @property
    def previous(self) -> tuple[Vector, Vector]:
        """The x and f that the last step was taken from. They are good until the next step."""
        return self.window.engine.x_old, self.window.engine.f_old

    def _step(self, x: Vector, f: Vector, beta: float) -> Vector:
        self.measure(x, f, moved=True)
        return self._finish(x, f, beta)

    def _finish(self, x: Vector, f: Vector, beta: float) -> Vector:
        self.restarted = self.extrapolated = self.retreated = self._restart_due = False
        self.beta_j, window = beta, self.window
        if self._iteration == 0:
            self._age, self._depth = 0, 0.0  # steps since the last restart; the depth that is reserved
            self._begin(x, beta)
            self._peak = abs(x) if self.bounds or window.watch_signs else None  # each entry's greatest size
        if self.depth != self._depth:
            self._reserve()
        if self._iteration == 0:
            x_next = self._first(x, f, beta)
            if window.recycler and window.recycler.active:
                x_next, self.extrapolated = window.go(x, x_next + window.recycler.correction(f, beta)), True
        else:
            self._age += 1
            if window.pairs >= self._depth:  # it has been made shallower in mid-run
                window.keep_only_new(x, f)
                self.restarted, self._age = True, 1
            x_next = self._next(x, f, beta)
        if window.recycler and self.retreated:
            window.recycler.discard_last()
        if self.bounds or window.left_positive:
            x_next = self._confined(x, f, x_next)
        if self._restart_due:  # only now, since `_confined` works with the pairs
            self.restart()
        return x_next

    def _reserve(self) -> None:
        self._depth = self.depth
        self.window.engine.reserve(self._depth + self._spare_rows)

    def _plain_step(self, x: Vector, f: Vector) -> Vector:
        return self.window.skip(x, f, self.plain(x, f))

    def _confined(self, x: Vector, f: Vector, x_next: Vector) -> Vector:
        """The step, within the bounds, and not negative for as long as the plain steps are not."""
        window, xp, bounds = self.window, namespace(x), self.bounds
        if self.retreated:  # to a point between earlier ones
            return window.go(x, clipped(x_next, *bounds)) if bounds else x_next
        plain = self.plain(x, f)
        if window.watch_signs and self.space.anywhere(plain < 0):
            window.watch_signs = False
        if window.watch_signs:
            zero = xp.zeros_like(x)
            bounds = (xp.maximum(bounds[0], zero), bounds[1]) if bounds else (zero, zero + math.inf)
        if not bounds:
            return x_next
        box = limits.with_margin(x, plain, bounds)
        if not self.space.anywhere(clipped(x_next, *box) != x_next):
            return x_next
        if self.bounds:  # where the plain step leaves them, the map conserves nothing that could be kept
            unbounded = x + self.beta_j * f
            x_next = xp.where(clipped(unbounded, *bounds) == unbounded, x_next, clipped(x_next, *box))
        self._peak = xp.maximum(self._peak, abs(plain))
        moves = xp.concat([*self._directions(), (plain - x_next)[None, :]])
        negligible = self.space.eps**limits.ROUNDED * self._peak
        x_next, share = limits.confined(x_next, plain, box, moves, negligible, self.space)
        wanted = min(window.stride, abs(self.beta_j) * window.f_norm)
        window.go(x, x_next)
        if window.stride < CRAMPED * wanted:  # the next pair would be mostly rounding, which keeps no total
            x_next, share = window.go(x, plain), 0.0
        self._restart_due |= share < CRAMPED and window.pairs > 0
        return x_next

    def _directions(self) -> list[Any]:
        """How x_{j+1} moves when a θ_i changes by ‖f‖, as the rows of a matrix, if there are any pairs.

        A q_i that is left over from heavy cancellation is mostly rounding error, and keeps no total.
        """
        window = self.window
        if not window.pairs:
            return []
        rows = window.engine.directions(window.beta)
        lengths = [[window.f_norm if growth < SOUND else 0.0] for growth in self._growths()[-window.pairs :]]
        return [from_host(lengths, rows) * rows]

    def _differences(self) -> tuple[Any, Any]:
        """The window as rows of Δf, and of the Δx that go with them."""
        return self.window.engine.pairs()

    def _growths(self) -> list[float]:
        """By how much each pair has amplified the rounding errors in Δf."""
        raise NotImplementedError
