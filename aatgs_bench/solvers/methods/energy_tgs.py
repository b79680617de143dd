"""Truncated Gram-Schmidt in the energy inner product, for f = -∇E. It is ours, and not the paper's.

`ConjugatePairs` is the idea, and `Descent` keeps it going downhill. docs/minimisation.md explains both.
"""

import math
from collections import deque
from typing import Any, cast

import numpy as np

from ..._types import Array, Vector
from ..engines import EngineName
from ..engines.space import Space
from ..run import Run, Setting
from ..step import ACCELERATED, BACKTRACK, Point, Step
from ..vectors.arrays import copy
from ..vectors.ranks import Communicator
from ..vectors.stack import new_stack, real_product
from .accelerator import WINDOW_SIZE, Accelerator, Beta

# The asymmetry of two pairs is |u_i·q_j - q_i·u_j|, with u·q = 1 for each. It is 0 if E is quadratic.
MAX_ASYMMETRY = 0.2  # beyond this the older pair describes another Hessian
MAX_QUADRATIC_ASYMMETRY = 1e-4  # below this E counts as quadratic
MIN_CURVATURE_LEFT = 1e-4  # the share of a new pair's curvature that Gram-Schmidt must leave
BETAS_REMEMBERED = 20
CONCAVE_GROWTH = 4  # of β, after a step along which E does not curve upward

MAX_GROWTH = 10  # of a step's length over the last one's
QUADRATIC_SLACK = 100  # loosens that limit, and the one on overshooting, while E is quadratic
MIN_RETREAT = 0.1  # the share of a refused step that is tried next
MAX_RETREAT = 0.5
BLIND_RETREAT = 0.25  # the same where nothing is finite at the step's end
ENERGY_ROUNDING = 100  # in units of ε |E|: a smaller change of E says nothing
NOISE_MARGIN = 10  # between what the slopes explain and noise, and between one sample of noise and its bound
NOISE_DECAY = 4  # the most that one step lowers that bound


def rounding_of(energy: float, eps: float) -> float:
    """Return the change of E that rounding alone may make."""
    return ENERGY_ROUNDING * eps * abs(energy)


class ConjugatePairs:
    """The last few steps, made conjugate to each other, and the inverse Hessian that they imply.

    The recursions run on inner products, so that each pass over the long vectors serves all the pairs.

    Attributes:
        U, Q: The directions u and their images q ≈ Hu under the Hessian, newest first, with u·q = 1.
        beta: The inverse Hessian is β times the identity in the directions that the pairs have not seen.
        is_quadratic: Whether the last two pairs fit one symmetric Hessian closely.
        restarted: Whether the last `learn` dropped all earlier pairs.
    """

    def __init__(self, space: Space, like: Vector, depth: int | None, beta: float) -> None:
        self.U = new_stack(like, depth)
        self.Q = new_stack(like, depth)
        self.beta = beta
        self.is_quadratic = False
        self.restarted = False
        self._total = space.ranks.total
        self._depth = depth
        self._gram = np.eye(0)  # UᵀQ, which is the identity if E is quadratic
        self._betas = deque[float](maxlen=BETAS_REMEMBERED)

    def learn(self, u: Vector, q: Vector) -> None:
        """Add a step u = Δx and the change of gradient q = -Δf that it made. Both are overwritten."""
        had_pairs = len(self.U) > 0
        curvature, q_square, along_q, along_u = self._measure(u, q)
        if not (curvature > 0 and 0 < q_square < math.inf):
            self.beta *= CONCAVE_GROWTH
            self.restarted = had_pairs
            self._keep_newest(0)
            return
        self.beta = curvature / q_square
        self.is_quadratic = False

        # Gram-Schmidt against each pair in turn, until one does not fit the same symmetric Hessian.
        left = curvature
        u_factors = []
        q_factors = []
        for i in range(len(self.U)):
            a = along_q.item(i)
            b = along_u.item(i)
            asymmetry = abs(a - b) / math.sqrt(left)
            if i == 0:
                self.is_quadratic = asymmetry < MAX_QUADRATIC_ASYMMETRY
            if not (asymmetry <= MAX_ASYMMETRY and left - a * b > MIN_CURVATURE_LEFT * curvature):
                self._keep_newest(i)
                break
            left -= a * b
            q_factors.append(a)
            u_factors.append(b)
            along_q -= a * self._gram[:, i]
            along_u -= b * self._gram[i, :]
        self.restarted = had_pairs and not self.U
        if self.U:
            u -= self.U.combination(u_factors)
            q -= self.Q.combination(q_factors)
        u *= 1 / math.sqrt(left)
        q *= 1 / math.sqrt(left)
        self._store(u, q)

    def step(self, f: Vector) -> Vector:
        """Return Uθ + β(I - UQᵀ)(f - Qθ), with θ = Uᵀf.

        The coefficients come a pair at a time, as in L-BFGS. So it goes downhill even if UᵀQ is not I.
        """
        if not self.U:
            return self.beta * f
        gram = self._gram
        theta = np.array(self._total(*self.U.products(f)))
        for i in range(1, len(theta)):
            theta[i] -= gram[i, :i] @ theta[:i]
        step = self.Q.combination((-theta).tolist())
        step += f
        step *= self.beta
        weights = theta - self._total(*self.Q.products(step))
        for i in reversed(range(len(theta) - 1)):
            weights[i] -= weights[i + 1 :] @ gram[i + 1 :, i]
        step += self.U.combination(weights.tolist())
        return step

    def resize(self, depth: int | None) -> None:
        """Keep at most so many pairs from now on."""
        self._depth = depth
        if depth:
            self._keep_newest(depth)

    def _measure(self, u: Vector, q: Vector) -> tuple[float, float, Array, Array]:
        """Return u·q, q·q, Uᵀq and Qᵀu."""
        curvature, q_square, *overlaps = self._total(
            real_product(u, q), real_product(q, q), *self.U.products(q), *self.Q.products(u)
        )
        along_q, along_u = np.reshape(overlaps, (2, -1))
        return curvature, q_square, along_q, along_u

    def _store(self, u: Vector, q: Vector) -> None:
        """Put a conjugate pair first, and raise β to what it shows."""
        if self._depth:
            self._keep_newest(self._depth - 1)
        _, q_square, along_q, along_u = self._measure(u, q)
        gram = np.eye(len(self.U) + 1)
        gram[0, 1:] = along_u
        gram[1:, 0] = along_q
        gram[1:, 1:] = self._gram
        self._gram = gram
        self.U.push(u)
        self.Q.push(q)

        if q_square:
            self._betas.append(1 / q_square)
            self.beta = max(self.beta, 1 / q_square)
        if self.is_quadratic:  # any β gives the same pairs then, but a small one magnifies their rounding
            self.beta = max(self._betas, default=self.beta)

    def _keep_newest(self, count: int) -> None:
        self.U.keep_newest(count)
        self.Q.keep_newest(count)
        self._gram = self._gram[:count, :count]


class Descent:
    """The points that one minimisation evaluates. Each step is taken whole, unless it has gone uphill.

    Attributes:
        model: The pairs that the steps come from.
        retreated: Whether the last point was refused, so that the next is a shorter try of the same step.
    """

    def __init__(self, space: Space, depth: int | None, f: Vector, beta: float) -> None:
        """Prepare to start where the residual is f. The first step is βf."""
        self.retreated = False
        self._space = space
        # With f in units of about its first norm, no product overflows. A power of two rounds nothing.
        exponent = math.frexp(max(space.norm(f), space.tiny))[1]
        self._unit = math.ldexp(1.0, -exponent)
        self._sign = math.copysign(1.0, beta)
        self.model = ConjugatePairs(space, f, depth, abs(beta) / self._unit)
        self._x: Vector = None  # the last point that was accepted, with its f and E
        self._f: Vector = None
        self._energy: float | None = None
        self._first_energy = math.inf
        self._noise = 0.0

    def next_point(self, x: Vector, f: Vector, energy: float | None) -> Vector:
        """Return where to evaluate next, given f and perhaps E at the last point. They need not be finite.

        It keeps x, which the caller must not overwrite.
        """
        f = f * (self._sign * self._unit)
        if energy is not None:
            energy *= self._unit
        longest = math.inf
        if self._x is not None:
            last_step = x - self._x
            share = self._retreat(last_step, f, energy)
            self.retreated = share is not None
            if share is not None:
                return self._x + share * last_step
            length = self._space.norm(last_step)
            self._f -= f
            if length or self._space.norm(f):  # at rest on the minimum, β would grow without end
                self.model.learn(last_step, self._f)
            longest = self._slack * MAX_GROWTH * length or math.inf
        elif energy is not None:
            self._first_energy = energy
        self._x = x
        self._f = f
        self._energy = energy

        step = self.model.step(f)
        length = self._space.norm(step)
        if length > longest:
            step *= longest / length
        step += x
        return step

    @property
    def beta(self) -> float:
        """The β of the last step."""
        return self._sign * self._unit * self.model.beta

    @property
    def resolution(self) -> float:
        """The least change of E that is more than rounding or noise."""
        return self._resolution / self._unit

    @property
    def _resolution(self) -> float:
        return max(rounding_of(self._energy or 0.0, self._space.eps), self._noise)

    @property
    def _slack(self) -> float:
        return QUADRATIC_SLACK if self.model.is_quadratic else 1

    def _retreat(self, step: Vector, f: Vector, energy: float | None) -> float | None:
        """Return the share of the step to try next, or None to accept it. E decides if it can, or else f."""
        # How fast E falls at each end.
        before, after = self._space.ranks.total(real_product(step, self._f), real_product(step, f))
        if not (math.isfinite(after) and math.isfinite(energy or 0.0)):
            return BLIND_RETREAT
        if energy is not None and self._energy is not None:
            rise = energy - self._energy
            if energy < self._first_energy:
                self._estimate_noise(before, after, rise)
            if rise > self._resolution:
                return _limited(_cubic_minimum(before, after, rise))
            if rise < -self._resolution:
                return None
        if after < -self._slack * abs(before) and after < before:  # by the trapezoid rule, E has risen
            return _limited(before / (before - after))
        return None

    def _estimate_noise(self, before: float, after: float, rise: float) -> None:
        """Take for noise a rise that the slopes of a shortened step belie. Steps that fit them undo that."""
        looks_straight = after > before / 2 > 0
        if self.retreated and looks_straight and rise > NOISE_MARGIN * before:
            self._noise = max(self._noise, NOISE_MARGIN * rise)
        elif self._noise:
            misfit = abs(rise + (before + after) / 2)
            self._noise = min(self._noise, max(self._noise / NOISE_DECAY, NOISE_MARGIN * misfit))


def _cubic_minimum(before: float, after: float, rise: float) -> float:
    """Return where on [0, 1] the cubic is least that has these downward slopes at its ends, and this rise."""
    cubic = -before - after - 2 * rise
    square = rise + before - cubic
    discriminant = square * square + 3 * cubic * before
    if not 0 < discriminant < math.inf:
        return 0.0
    denominator = square + math.sqrt(discriminant)
    return before / denominator if denominator > 0 else 0.0


def _limited(share: float) -> float:
    return min(MAX_RETREAT, max(MIN_RETREAT, share))


class EnergyRun(Run):
    """One run of `EnergyTGS`. Its window holds only the previous x and f, for the stopping test."""

    method: "EnergyTGS"
    depth = 1
    takes_objective = True

    def __init__(self, method: "EnergyTGS", x0: Vector, setting: Setting) -> None:
        super().__init__(method, x0, setting._replace(reuse=None))
        self._descent: Descent | None = None

    @property
    def recovers(self) -> bool:
        return self._descent is not None

    def propose(self, point: Point, beta: float) -> Step:
        """Step in the units that the solve began with, since only there is the Jacobian symmetric."""
        rescaling = self.setting.rescaling
        if rescaling:
            step = self.descend(point.x * rescaling.x, point.f * rescaling.f, point.objective, beta)
            step.x /= rescaling.x
        else:
            step = self.descend(point.x, point.f, point.objective, beta)
        return self.window.skip(point.x, point.f, step.x, step.kind, step.restarts)

    def descend(self, x: Vector, f: Vector, energy: float | None, beta: float) -> Step:
        """Step without the window, which a caller with its own stopping test has no use for."""
        gradient = f
        scale = self.setting.scale
        if scale is not None:  # x and f have both been divided by it, but a gradient would be multiplied
            gradient = f * scale * scale
        if self._descent is None:
            if scale is not None:
                beta *= self.space.norm(f) / (self.space.norm(gradient) or 1.0)
            self._descent = Descent(self.space, self.method.m, gradient, beta)
        x_next = self._descent.next_point(x, gradient, energy)
        if self._descent.retreated:
            return Step(x_next, BACKTRACK, math.nan, math.nan)
        return Step(x_next, ACCELERATED, math.nan, math.nan, self._descent.model.restarted)

    def retune(self, method: "EnergyTGS") -> None:
        """Take another window size from the next step on."""
        self.method = method
        if self._descent:
            self._descent.model.resize(method.m)

    def _diagnose(self, step: Step, beta: float) -> dict[str, float]:
        assert self._descent
        return {"window": len(self._descent.model.U), "beta": self._descent.beta}


class EnergyTGS(Accelerator):
    """Truncated Gram-Schmidt in the energy inner product: a minimiser, for f = -∇E.

    AATGS makes each Δf orthogonal to the last few. This makes each Δx conjugate to the last few instead, and
    drops the pairs that no symmetric Hessian could share with the new one. With q = -Δf and UᵀQ = I,

        x_{j+1} = x_j + Uθ + β (I - UQᵀ)(f_j - Qθ),    θ = Uᵀ f_j.

    It steps back if E has risen, or if f is not finite. Without E, it judges by the slopes. It is of no use
    where there is no minimum, as on an indefinite system. `minimize` wraps it in SciPy's conventions.

    The method is ours. It is close to L-BFGS with the corrections for conjugacy of Vlček and Lukšan (2015).

    Args:
        m: The number of pairs, each of two vectors; None for no limit.
        beta: The first step is βf, and later steps choose their own β. A negative one says that f = +∇E.
        comm, xp, engine: See `Accelerator`.

    Example:
        >>> from aatgs_bench import solve
        >>> result = solve(lambda x: x - x**3, 0.3, EnergyTGS(), objective=lambda x: x**4 / 4 - x**2 / 2)
        >>> print(round(result.x, 6))
        1.0
    """

    name = "energy-tgs"
    _run_type = EnergyRun
    _run: EnergyRun | None
    _objective: float | None = None  # E(x), during a step
    m = WINDOW_SIZE

    def __init__(
        self,
        m: int | None = 3,
        beta: Beta = 1.0,
        *,
        comm: Communicator | None = None,
        xp: Any = None,
        engine: EngineName | None = None,
    ) -> None:
        self.m = m
        super().__init__(beta, comm, xp, engine)

    def step(self, x: Any, f: Any, objective: Any = None) -> Any:
        """Take one step of your own loop for the minimum of E.

        Args:
            x: The current iterate: an array, a scalar, or dicts, tuples and lists of them.
            f: -∇E(x), laid out like x. It may be NaN, except at the start.
            objective: E(x), if you have it. With MPI it is the whole of E, on every rank.

        Returns:
            The next point to evaluate, as a new object that is laid out like x.

        Example:
            >>> method, x = EnergyTGS(), 0.3
            >>> for _ in range(12):
            ...     x = method.step(x, x - x**3, x**4 / 4 - x**2 / 2)
            >>> print(round(x, 6))
            1.0
        """
        self._objective = None if objective is None else float(objective)
        return super().step(x, f)

    def next_iterate(self, x: Vector, f: Vector, beta: float) -> Vector:
        if self._run is None:
            self._run = cast(EnergyRun, self._start_run(x))
        elif self._is_retuned:
            self._run.retune(self._frozen())
        step = self._run.descend(copy(x), f, self._objective, beta)
        self.restarted = step.restarts
        return step.x
