"""The pairs (q_i, u_i) that a method remembers, and Gram-Schmidt against them.

A step is two passes over the vectors. `measure` takes all inner products of Δf and f, from which the
length of the new q follows by Pythagoras. `mix` then forms the new pair and the next iterate together.
Where Pythagoras would cancel, `orthogonalise` puts an explicit Gram-Schmidt pass between them.
"""

import math
from operator import add, mul
from typing import NamedTuple, Protocol

import numpy as np

from .._types import Array, Numbers, Vector
from .engines.space import Space
from .step import ACCELERATED, Kind, Step
from .vectors.arrays import from_host, product

CANCELLATION = 16  # the ‖Δf‖ / s_jj beyond which Pythagoras, which loses its square, is not trusted
# In units of the vectors' machine epsilon:
NOISE = 8  # a change of f this small is rounding
SKEW = 256  # a Q this far from orthonormal is allowed for in projections
DEPENDENT = 64  # this little of Δf outside the window is no new direction


class WindowOptions(NamedTuple):
    """What a method asks of its window, beyond the usual."""

    dx_norm: bool = False
    dx_max: bool = False
    spare_rows: int = 0
    skew: float = 0.0  # how far from orthonormal Q may get unnoticed, if that is more than rounding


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
        restarted, has_mixed: Whether the step that is under way has restarted it, and has used its pairs.
        f_norm, df_norm, dx_norm: ‖f_j‖, ‖Δf‖ and ‖Δx‖. Set by `measure`.
        s, s_jj: s_ij = (q_i, Δf), and the length of what is left of Δf without the q_i.
        theta: θ_i = (q_i, f_j) for the stored q_i and, last, for the new one.
        x_norm, step_norm: ‖x_{j+1}‖ and ‖x_{j+1} - x_j‖. Set by every kind of step.
        beta, dx_max: The β and ‖Δx‖∞ of the last `mix`. The second only if the options ask for it.
    """

    def __init__(self, space: Space, options: WindowOptions, preconditioner: Preconditioner | None) -> None:
        self.space = space
        self.engine = space.engine
        self._preconditioner = preconditioner
        self.pairs = self.steps = self.age = 0
        self.depth = 0.0
        self.beta = 1.0
        self.started = self.restarted = self.has_mixed = False
        self.f_norm = self.df_norm = self.dx_norm = self.x_norm = self.step_norm = math.nan
        self._options = options
        self._went_back = False  # so that the last step did not start from the previous x
        self._unit = 1.0
        # Once Q is further than this from orthonormal, projections allow for that through (QᴴQ)⁻ᵀ.
        self._max_skew = max(options.skew, SKEW * space.eps)
        self._gram_inverse: Array | None = None

    @property
    def is_preconditioned(self) -> bool:
        return self._preconditioner is not None and self._preconditioner.active

    def reserve(self, depth: float) -> None:
        self.depth = depth
        self.engine.reserve(depth + self._options.spare_rows)

    def measure(self, x: Vector, f: Vector, moved: bool = False) -> float:
        """The first pass, which changes no stored vector. Returns ‖f‖.

        x is where the last step led, unless it has been `moved`.
        """
        engine, ranks = self.engine, self.space.ranks
        if not self.started:
            self.f_norm = self.space.norm(f)
            return self.f_norm
        self.steps += 1
        self.age += 1
        self.restarted = self.has_mixed = False
        with_dx = (moved or self._went_back) and self._options.dx_norm
        dx_square = engine.squares(x, engine.x_old)[1] if with_dx else 0.0
        sums = engine.overlaps(x, f, self._unit, None)
        if ranks.comm is not None:
            sums, dx_squares = ranks.add(sums, dx_square)
            dx_square = sum(dx_squares)
        f_square = sums[1][-1].real
        if engine.smallest < f_square < engine.greatest:
            self.f_norm = math.sqrt(f_square) / self._unit
        else:
            sums = self._in_other_units(x, f) or sums
        self.dx_norm = self._distance(x, engine.x_old, dx_square) if with_dx else self.step_norm
        self._subtracted: Numbers | None = None
        self.df_norm = self._project(sums)
        if self._preconditioner:
            self._preconditioner.note(x - engine.x_old, f - engine.f_old, self.df_norm, self.x_norm)
        return self.f_norm

    def informative(self, x: Vector, beta: float) -> bool:
        """Whether Δf is finite and more than rounding, so that dividing by it is safe."""
        space = self.space
        if not (space.tiny < self.df_norm < math.inf and self.f_norm < math.inf):
            return False
        if self.df_norm > space.root_eps * self.f_norm:
            return True
        # Computed as g(x) - x, a residual carries the rounding of x as well as its own.
        return self.df_norm > NOISE * space.eps * (self.f_norm + space.norm(x) / abs(beta))

    def orthogonalise(self, x: Vector, f: Vector) -> bool:
        """Make s and s_jj accurate. Return whether Δf has a direction that the window lacks."""
        space, length = self.space, self.df_norm
        if CANCELLATION * self.s_jj >= length > CANCELLATION * space.tiny:
            return True
        floor = max(DEPENDENT * space.eps * length, space.tiny)
        for _ in range(3):
            if CANCELLATION * self.s_jj >= length or not length > floor:
                break
            self._subtracted = self.s
            length = self._project(self._overlaps(x, f, self._pending))
        return self.s_jj > floor

    def keep_only_new(self, x: Vector, f: Vector) -> None:
        """Forget the stored pairs, so that Δf itself is the new direction."""
        sums = (
            self._sums if self._subtracted is None else self._overlaps(x, f, [-s for s in self._subtracted])
        )
        self._subtracted = None
        self.clear()
        self._project([row[-2:] for row in sums])

    def mix(self, x: Vector, f: Vector, beta: float, drop: bool) -> Step:
        """Store the new pair and return (x - Uθ) + β(f - Qθ). Then `drop` the oldest pair if asked."""
        rest = [1 / (self.s_jj or math.inf), *self.theta]
        q = self._pending + rest
        return self._mix(x, f, beta, q, q if self._subtracted is None else self.s + rest, drop, None)

    def mix_differences(
        self, x: Vector, f: Vector, beta: float, theta: Array, gamma: Array, new: bool, W: Array | None
    ) -> Step:
        """Store u = Δx itself and return (x - Uγ) + β(f - Qθ). Unless Δf is `new`, its q is zero.

        Given a W, Q then becomes QW, and U loses its oldest.
        """
        q = [*self._pending, 1 / self.s_jj if new else 0.0, *theta.tolist()]
        return self._mix(x, f, beta, q, [0.0] * self.pairs + [1.0, *gamma.tolist()], False, W)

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
        """Measure a step that `mix` did not make."""
        self._measure_step(x, x_next, *self.space.ranks.total(*self.engine.squares(x_next, x)))
        step = Step(x_next, kind, self.x_norm, self.step_norm, restarts, on_path)
        self._went_back = step.goes_back
        return step

    def preconditioned(self, x: Vector, f: Vector, plain: Vector, beta: float) -> Step:
        """A first step, which has no pairs but the old ones."""
        assert self._preconditioner
        self.beta = beta
        return self.go(x, plain + self._preconditioner.correction(f, beta, self.space.norm(x)), ACCELERATED)

    def step_cosine(self, x_next: Vector) -> float:
        """The cosine between the step that `mix` made and βf."""
        engine, lengths = self.engine, self.step_norm * self.f_norm
        if engine.smallest < lengths < engine.greatest and not self._preconditioner:
            cosine = self._step_f.real / lengths
        elif 0 < self.step_norm < math.inf and self.f_norm:
            cosine = self.space.cosine(x_next - engine.x_old, engine.f_old)
        else:
            return 0.0
        return cosine if self.beta > 0.0 else -cosine

    def rotate(self, W: Array) -> None:
        """Q ← QW and U ← UW, which have one vector fewer. What `measure` found is brought up to date."""
        self.engine.rotate(W)
        self._gram_inverse = _rotated_inverse(self._gram_inverse, W)
        self.pairs -= 1
        with_d, with_f = self._sums
        turned = np.array(self._sums)[:, :-2].dot(W.conj() if self.space.complex else W).tolist()
        self._project([turned[0] + with_d[-2:], turned[1] + with_f[-2:]])

    def restart(self) -> None:
        """Empty the window after a step. The next pair comes from the last two iterates."""
        self.clear()
        self.age = 0

    def restart_from_new(self, x: Vector, f: Vector, age: int) -> None:
        """Restart in the middle of a step, which then has only the new pair."""
        self.keep_only_new(x, f)
        self.restarted = True
        self.age = age

    def clear(self) -> None:
        """Forget the pairs, but not the previous x and f."""
        self.engine.clear()
        self.pairs = 0
        self._gram_inverse = None

    def _overlaps(self, x: Vector, f: Vector, subtract: Numbers | None) -> list[Numbers]:
        return self.space.ranks.add(self.engine.overlaps(x, f, self._unit, subtract))[0]

    def _in_other_units(self, x: Vector, f: Vector) -> list[Numbers] | None:
        """‖f‖² is out of range. Measure again, with f scaled to about 1, if it can be."""
        self.f_norm = self.space.norm(f)
        if not self.space.tiny < self.f_norm < math.inf:
            return None
        self._unit = math.ldexp(1.0, -math.frexp(self.f_norm)[1])
        return self._overlaps(x, f, None)

    def _project(self, sums: list[Numbers]) -> float:
        """Split d along the q_i and across them. It is Δf, less what has been subtracted. Returns ‖d‖."""
        with_d, with_f = self._sums = sums
        s = conjugates = with_d[:-2]
        theta = with_f[:-2]
        if self.space.complex:
            conjugates = [value.conjugate() for value in s]
        if self._gram_inverse is not None:
            s, theta = np.dot((s, theta), self._gram_inverse).tolist()
        d_square = with_d[-2].real
        left = d_square - sum(map(mul, conjugates, s)).real
        across = math.sqrt(left) if left > 0.0 else 0.0
        theta.append((with_f[-2] - sum(map(mul, conjugates, theta))) / across if across else 0.0)
        if self._unit != 1.0:
            s, theta = _divided(s, self._unit), _divided(theta, self._unit)
        self._pending = s
        self.s = s if self._subtracted is None else list(map(add, self._subtracted, s))
        self.s_jj = across / self._unit
        self.theta = theta
        return math.sqrt(d_square) / self._unit

    def _mix(
        self, x: Vector, f: Vector, beta: float, q: Numbers, u: Numbers, drop: bool, W: Array | None
    ) -> Step:
        correction = self._correction(f, beta, q) if self._preconditioner else None
        x_next, sums = self.engine.mix(x, f, beta, q, u, drop, W)
        self.beta, self.has_mixed = beta, True
        self.dx_max = self.engine.dx_max() if self._options.dx_max else 0.0
        if self.space.ranks.comm is not None:
            sums, maxima = self.space.ranks.add(sums, self.dx_max)
            self.dx_max = max(maxima)
        *errors, x_square, step_square, self._step_f = sums
        errors[-1] -= 1.0
        if self._gram_inverse is not None or sum(map(abs, errors)) > self._max_skew:
            self._gram_inverse = _extended_inverse(self._gram_inverse, errors, drop, self._max_skew)
        if W is not None:
            self._gram_inverse = _rotated_inverse(self._gram_inverse, W)
        elif not drop:
            self.pairs += 1
        if correction is not None:
            return self.go(x, x_next + correction, ACCELERATED)
        self._went_back = False
        self._measure_step(x, x_next, x_square.real, step_square.real)
        return Step(x_next, ACCELERATED, self.x_norm, self.step_norm)

    def _correction(self, f: Vector, beta: float, q: Numbers) -> Vector | None:
        """What old pairs make of f - Qθ, which is formed here before the new q is."""
        preconditioner, k = self._preconditioner, self.pairs
        if not (preconditioner and preconditioner.active):
            return None
        on_df = q[-1] * q[k]
        weights = [theta - on_df * s for theta, s in zip(q[k + 1 : -1], self.s, strict=True)]
        explained = product(from_host(weights, f), self.engine.pairs()[0]) if k else 0
        return preconditioner.correction(f - on_df * preconditioner.df - explained, beta, self.x_norm)

    def _measure_step(self, x: Vector, x_next: Vector, x_square: float, step_square: float) -> None:
        low, high = self.engine.smallest, self.engine.greatest
        self.x_norm = math.sqrt(x_square) if low < x_square < high else self.space.norm(x_next)
        self.step_norm = self._distance(x_next, x, step_square)

    def _distance(self, a: Vector, b: Vector, square: float) -> float:
        in_range = self.engine.smallest < square < self.engine.greatest
        return math.sqrt(square) if in_range else self.space.norm(a - b)


def _divided(values: Numbers, by: float) -> Numbers:
    return [value / by for value in values]


def _extended_inverse(inverse: Array | None, errors: Numbers, drop: bool, negligible: float) -> Array | None:
    """(QᴴQ)⁻ᵀ to first order, with a new q whose inner products are off by `errors`.

    None stands for the identity, and for what differs from it by a `negligible` amount.
    """
    skew, k = np.array(errors), len(errors) - 1
    larger = np.eye(k + 1, dtype=skew.dtype)
    if inverse is not None:
        larger[:k, :k] = inverse
    larger[k] -= skew
    larger[:k, k] = -skew[:k].conj()
    larger = larger[drop:, drop:]
    return larger if abs(larger - np.eye(len(larger))).sum() > negligible else None


def _rotated_inverse(inverse: Array | None, W: Array) -> Array | None:
    """The same for QW."""
    return None if inverse is None else W.T @ inverse @ W.conj()
