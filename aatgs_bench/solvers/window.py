"""The pairs (q_i, u_i) that a method remembers, and Gram-Schmidt against them.

A step is two passes over the vectors. `measure` takes all inner products of Δf and f, from which the
length of the new q follows by Pythagoras. `mix` then forms the new pair and the next iterate together.
Where Pythagoras would cancel, `orthogonalise` puts an explicit Gram-Schmidt pass between them.
"""

from dataclasses import dataclass
from math import frexp, inf, ldexp, nan, sqrt
from operator import add, mul
from typing import Protocol

import numpy as np

from .._types import Array, Numbers, Vector
from . import gram_inverse
from .engines.engine import Overlaps, Recipe
from .engines.space import Space
from .step import ACCELERATED, Kind, Step
from .vectors.arrays import from_host, product

MAX_CANCELLATION = 16.0  # ‖Δf‖ / s_jj. Pythagoras loses the square of it
MAX_PASSES = 3  # of explicit Gram-Schmidt
# In units of the vectors' machine epsilon:
MIN_CHANGE = 8  # of f. A smaller one is rounding
MAX_SKEW = 256  # of Q from orthonormal. More is allowed for in projections
MIN_NEW_PART = 64  # of Δf, outside the window. A smaller one is no new direction


@dataclass(frozen=True, slots=True)
class WindowOptions:
    """What a method asks of its window, beyond the usual.

    Attributes:
        dx_norm: Whether it reads that.
        spare_rows: How many pairs it holds beyond its depth, in the middle of a step.
        max_skew: How far from orthonormal Q may get unnoticed, if that is more than rounding.
    """

    dx_norm: bool = False
    spare_rows: int = 0
    max_skew: float = 0.0


class Preconditioner(Protocol):
    """It acts on the part of f that the window's own pairs leave unexplained, for as long as it is active."""

    active: bool
    df: Vector  # the last that it was told

    def note(self, dx: Vector, df: Vector, df_norm: float, x_norm: float) -> None: ...
    def correction(self, r: Vector, beta: float, x_norm: float) -> Vector: ...


class Window:
    """Orthonormal vectors q_i and their partners u_i, oldest first, and the previous x and f.

    Attributes:
        pairs, depth: How many are stored, and the most that a step may use.
        steps, age: How many steps it has seen, in all and since the last restart.
        started: Whether it has a previous x and f.
        restarted, has_mixed: Whether the step that is under way has restarted it, and has used its pairs.
        f_norm, df_norm, dx_norm: ‖f_j‖, ‖Δf‖ and ‖Δx‖. Set by `measure`.
        s, s_jj: s_ij = (q_i, Δf), and the length of what is left of Δf without the q_i.
        theta: θ_i = (q_i, f_j) for the stored q_i and, last, for the new one.
        x_norm, step_norm: ‖x_{j+1}‖ and ‖x_{j+1} - x_j‖. Set by every kind of step.
        beta, dx_max: The β of the last `mix`, and its ‖Δx‖∞ if the engine follows that.
    """

    def __init__(self, space: Space, options: WindowOptions, preconditioner: Preconditioner | None) -> None:
        self.space = space
        self.engine = space.engine
        self.pairs = 0
        self.depth = 0.0
        self.steps = 0
        self.age = 0
        self.started = False
        self.restarted = False
        self.has_mixed = False
        self.f_norm = self.df_norm = self.dx_norm = self.x_norm = self.step_norm = nan
        self.beta = 1.0
        self.dx_max = 0.0
        self._options = options
        self._preconditioner = preconditioner
        self._went_back = False  # so that the last step did not start from the previous x
        self._unit = 1.0  # a power of two that keeps the square of f in range
        self._max_skew = max(options.max_skew, MAX_SKEW * space.eps)
        self._gram_inverse: Array | None = None
        self._subtracted: Numbers | None = None  # the part of s that explicit passes have taken from Δf
        self._step_f: complex = 0.0  # the inner product of the last mixed step with f

    @property
    def is_preconditioned(self) -> bool:
        return self._preconditioner is not None and self._preconditioner.active

    def reserve(self, depth: float) -> None:
        """Make room for a window of this depth."""
        self.depth = depth
        self.engine.reserve(depth + self._options.spare_rows)

    # The first pass.

    def measure(self, x: Vector, f: Vector, moved: bool = False) -> float:
        """Take the inner products of a new residual, and return ‖f‖. No stored vector changes.

        x is where the last step led, unless it has been `moved`.
        """
        if not self.started:
            self.f_norm = self.space.norm(f)
            return self.f_norm
        engine = self.engine
        ranks = self.space.ranks
        self.steps += 1
        self.age += 1
        self.restarted = False
        self.has_mixed = False
        self.dx_norm = self.step_norm
        self._subtracted = None

        overlaps = engine.overlaps(f, self._unit, None)
        if self._options.dx_norm and (moved or self._went_back):
            overlaps, dx_squares = ranks.add(overlaps, engine.squares(x, engine.x_old)[1])
            self.dx_norm = self._distance(x, engine.x_old, sum(dx_squares))
        elif ranks.comm is not None:
            overlaps, _ = ranks.add(overlaps)

        f_square = overlaps[1][-1].real
        if engine.min_square < f_square < engine.max_square:
            self.f_norm = sqrt(f_square) / self._unit
        else:
            overlaps = self._in_other_units(f) or overlaps
        self.df_norm = self._project(overlaps)
        if self._preconditioner is not None:
            self._preconditioner.note(x - engine.x_old, f - engine.f_old, self.df_norm, self.x_norm)
        return self.f_norm

    def informative(self, x: Vector, beta: float) -> bool:
        """Tell whether Δf is finite and more than rounding, so that dividing by it is safe."""
        space = self.space
        if not (space.tiny < self.df_norm < inf and self.f_norm < inf):
            return False
        if self.df_norm > space.root_eps * self.f_norm:
            return True
        # Computed as g(x) - x, a residual carries the rounding of x as well as its own.
        return self.df_norm > MIN_CHANGE * space.eps * (self.f_norm + space.norm(x) / abs(beta))

    def orthogonalise(self, f: Vector) -> bool:
        """Make s and s_jj accurate. Return whether Δf has a direction that the window lacks."""
        space = self.space
        length = self.df_norm
        if MAX_CANCELLATION * self.s_jj >= length > MAX_CANCELLATION * space.tiny:
            return True
        floor = max(MIN_NEW_PART * space.eps * length, space.tiny)
        for _ in range(MAX_PASSES):
            if MAX_CANCELLATION * self.s_jj >= length or not length > floor:
                break
            self._subtracted = self.s
            length = self._project(self._overlaps_after(f, self._unsubtracted))
        return self.s_jj > floor

    def _project(self, overlaps: Overlaps) -> float:
        """Split d along the q_i and across them, and return ‖d‖. d is Δf, less what has been subtracted."""
        self._overlaps = overlaps
        with_d, with_f = overlaps
        s = with_d[:-2]
        theta = with_f[:-2]
        conjugates = s
        if self.space.complex:
            conjugates = [value.conjugate() for value in s]
        if self._gram_inverse is not None:
            s, theta = np.dot((s, theta), self._gram_inverse).tolist()

        d_square = with_d[-2].real
        across_square = d_square - sum(map(mul, conjugates, s)).real
        if across_square > 0.0:
            across = sqrt(across_square)
            theta.append((with_f[-2] - sum(map(mul, conjugates, theta))) / across)
        else:
            across = 0.0
            theta.append(0.0)

        unit = self._unit
        if unit != 1.0:
            s = _divided(s, unit)
            theta = _divided(theta, unit)
        self._unsubtracted = s
        if self._subtracted is not None:
            s = list(map(add, self._subtracted, s))
        self.s = s
        self.s_jj = across / unit
        self.theta = theta
        return sqrt(d_square) / unit

    def _overlaps_after(self, f: Vector, subtract: Numbers | None) -> Overlaps:
        """Subtract these multiples of the q_i from d, and return its overlaps over all ranks."""
        return self.space.ranks.add(self.engine.overlaps(f, self._unit, subtract))[0]

    def _in_other_units(self, f: Vector) -> Overlaps | None:
        """Measure again with f scaled to about 1, since ‖f‖² is out of range. None says that it cannot be."""
        self.f_norm = self.space.norm(f)
        if not self.space.tiny < self.f_norm < inf:
            return None
        self._unit = ldexp(1.0, -frexp(self.f_norm)[1])
        return self._overlaps_after(f, None)

    # The second pass, and the other ways to end a step.

    def mix(self, x: Vector, f: Vector, beta: float, drop: bool) -> Step:
        """Store the new pair and return (x - Uθ) + β(f - Qθ). Then `drop` the oldest pair if asked."""
        factor = 1.0 / (self.s_jj or inf)
        q = u = (self._unsubtracted, factor, self.theta)
        if self._subtracted is not None:  # from Δf, but not yet from Δx
            u = (self.s, factor, self.theta)
        return self._mix(x, f, beta, q, u, drop, None)

    def mix_differences(
        self, x: Vector, f: Vector, beta: float, theta: Numbers, gamma: Numbers, is_new: bool, W: Array | None
    ) -> Step:
        """Store u = Δx itself and return (x - Uγ) + β(f - Qθ). Unless Δf `is_new`, its q is zero.

        Given a W, Q then becomes QW, and U loses its oldest.
        """
        factor = 0.0
        if is_new:
            factor = 1.0 / self.s_jj
        q = (self._unsubtracted, factor, theta)
        u = ([0.0] * self.pairs, 1.0, gamma)
        return self._mix(x, f, beta, q, u, False, W)

    def skip(
        self, x: Vector, f: Vector, x_next: Vector, kind: Kind, restarts: bool = False, on_path: bool = False
    ) -> Step:
        """Remember x and f without making a pair of them, and go to `x_next`."""
        self.engine.keep(x, f)
        self.started = True
        return self.go(x, x_next, kind, restarts, on_path)

    def go(
        self, x: Vector, x_next: Vector, kind: Kind, restarts: bool = False, on_path: bool = False
    ) -> Step:
        """Measure and return a step that `mix` did not make."""
        self._measure_step(x, x_next, *self.space.ranks.total(*self.engine.squares(x_next, x)))
        step = Step(x_next, kind, self.x_norm, self.step_norm, restarts, on_path)
        self._went_back = step.goes_back
        return step

    def preconditioned(self, x: Vector, f: Vector, plain: Vector, beta: float) -> Step:
        """Return a first step, which has no pairs but those of earlier solves."""
        assert self._preconditioner
        self.beta = beta
        return self.go(x, plain + self._preconditioner.correction(f, beta, self.space.norm(x)), ACCELERATED)

    def step_cosine(self, x_next: Vector) -> float:
        """Return the cosine between the step that `mix` made and βf. The engine must follow `step_f`."""
        engine = self.engine
        lengths = self.step_norm * self.f_norm
        if engine.min_square < lengths < engine.max_square and self._preconditioner is None:
            cosine = self._step_f.real / lengths
        elif 0.0 < self.step_norm < inf and self.f_norm:
            cosine = self.space.cosine(x_next - engine.x_old, engine.f_old)
        else:
            return 0.0
        if self.beta > 0.0:
            return cosine
        return -cosine

    def _mix(
        self, x: Vector, f: Vector, beta: float, q: Recipe, u: Recipe, drop: bool, W: Array | None
    ) -> Step:
        engine = self.engine
        correction = None
        if self._preconditioner is not None:
            correction = self._correction(self._preconditioner, f, beta, q)
        x_next, skew, x_square, step_square = engine.mix(x, f, beta, q, u, drop, W)
        self.beta = beta
        self.has_mixed = True
        self.dx_max = engine.dx_max
        self._step_f = engine.step_f
        if self.space.ranks.comm is not None:
            sums, maxima = self.space.ranks.add([*skew, x_square, step_square, self._step_f], self.dx_max)
            *skew, x_square, step_square, self._step_f = sums
            x_square = x_square.real
            step_square = step_square.real
            self.dx_max = max(maxima)

        skew[-1] -= 1.0
        if self._gram_inverse is not None or sum(map(abs, skew)) > self._max_skew:
            self._gram_inverse = gram_inverse.extended(self._gram_inverse, skew, drop, self._max_skew)
        if W is not None:
            self._gram_inverse = gram_inverse.rotated(self._gram_inverse, W)
        elif not drop:
            self.pairs += 1

        if correction is not None:
            return self.go(x, x_next + correction, ACCELERATED)
        self._went_back = False
        self._measure_step(x, x_next, x_square, step_square)
        return Step(x_next, ACCELERATED, self.x_norm, self.step_norm)

    def _correction(self, preconditioner: Preconditioner, f: Vector, beta: float, q: Recipe) -> Vector | None:
        """Return what old pairs make of f - Qθ, which is formed here before the new q is."""
        if not preconditioner.active:
            return None
        _, factor, thetas = q
        on_df = thetas[-1] * factor
        unexplained = f - on_df * preconditioner.df
        if self.pairs:
            weights = [theta - on_df * s for theta, s in zip(thetas[:-1], self.s, strict=True)]
            unexplained = unexplained - product(from_host(weights, f), self.engine.pairs()[0])
        return preconditioner.correction(unexplained, beta, self.x_norm)

    def _measure_step(self, x: Vector, x_next: Vector, x_square: float, step_square: float) -> None:
        engine = self.engine
        if engine.min_square < x_square < engine.max_square:
            self.x_norm = sqrt(x_square)
        else:
            self.x_norm = self.space.norm(x_next)
        if engine.min_square < step_square < engine.max_square:
            self.step_norm = sqrt(step_square)
        else:
            self.step_norm = self.space.norm(x_next - x)

    def _distance(self, a: Vector, b: Vector, square: float) -> float:
        """Return ‖a - b‖, from its square if that is in range."""
        if self.engine.min_square < square < self.engine.max_square:
            return sqrt(square)
        return self.space.norm(a - b)

    # Letting pairs go.

    def rotate(self, W: Array) -> None:
        """Q ← QW and U ← UW, which have one vector fewer. What `measure` found is brought up to date."""
        self.engine.rotate(W)
        self._gram_inverse = gram_inverse.rotated(self._gram_inverse, W)
        self.pairs -= 1
        if self.space.complex:
            W = W.conj()
        with_d, with_f = self._overlaps
        turned_d, turned_f = np.array(self._overlaps)[:, :-2].dot(W).tolist()
        self._project([turned_d + with_d[-2:], turned_f + with_f[-2:]])

    def keep_only_new(self, f: Vector) -> None:
        """Forget the stored pairs, so that Δf itself is the new direction."""
        overlaps = self._overlaps
        if self._subtracted is not None:
            overlaps = self._overlaps_after(f, [-s for s in self._subtracted])
        self._subtracted = None
        self._clear()
        self._project([row[-2:] for row in overlaps])

    def restart(self) -> None:
        """Empty the window after a step. The next pair comes from the last two iterates."""
        self._clear()
        self.age = 0

    def restart_from_new(self, f: Vector, age: int) -> None:
        """Restart in the middle of a step, which then has only the new pair."""
        self.keep_only_new(f)
        self.restarted = True
        self.age = age

    def _clear(self) -> None:
        """Forget the pairs, but not the previous x and f."""
        self.engine.clear()
        self.pairs = 0
        self._gram_inverse = None


def _divided(values: Numbers, by: float) -> Numbers:
    return [value / by for value in values]
