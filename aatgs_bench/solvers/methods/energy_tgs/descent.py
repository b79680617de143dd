"""The steps of EnergyTGS: from the pairs, limited in length, and shortened where they go uphill."""

import math

from ...._types import Vector
from ...engines.space import Space
from ...vectors.stack import real_product
from .backtracking import Backtracking, Slopes
from .pairs import ConjugatePairs

MAX_GROWTH = 10  # of a step's length over the last one's
QUADRATIC_SLACK = 100  # loosens that limit, and the one on overshooting, while E is quadratic


class Descent:
    """The points that one minimisation evaluates. Each step is taken whole, unless it has gone uphill.

    Attributes:
        pairs: What the steps come from.
    """

    _backtracking: Backtracking  # from the first point on

    def __init__(self, space: Space, depth: int | None, f: Vector, beta: float) -> None:
        """Prepare to start where the residual is f. The first step is βf."""
        self._space = space
        # With f in units of about its first norm, no product overflows. A power of two rounds nothing.
        exponent = math.frexp(max(space.norm(f), space.tiny))[1]
        self._unit = math.ldexp(1.0, -exponent)
        self._sign = math.copysign(1.0, beta)
        self.pairs = ConjugatePairs(space, f, depth, abs(beta) / self._unit)
        self._x: Vector = None  # the last point that was accepted, with its f
        self._f: Vector = None

    @property
    def beta(self) -> float:
        """The β of the last step."""
        return self._sign * self._unit * self.pairs.beta

    @property
    def resolution(self) -> float:
        """The least change of E that is more than rounding or noise."""
        return self._backtracking.resolution / self._unit

    @property
    def retreated(self) -> bool:
        """Whether the last point was refused, so that the next is a shorter try of the same step."""
        return self._backtracking.has_refused

    def next_point(self, x: Vector, f: Vector, energy: float | None) -> Vector:
        """Return where to evaluate next, given f and perhaps E at the last point. They need not be finite.

        It keeps x, which the caller must not overwrite.
        """
        space = self._space
        f = f * (self._sign * self._unit)
        if energy is not None:
            energy *= self._unit
        if self._x is None:
            self._backtracking = Backtracking(energy, space.eps)
            return self._step_from(x, f, math.inf)

        last_step = x - self._x
        slopes = Slopes(*space.ranks.total(real_product(last_step, self._f), real_product(last_step, f)))
        share = self._backtracking.judge(slopes, energy, self._slack)
        if share is not None:
            return self._x + share * last_step

        length = space.norm(last_step)
        self._f -= f
        if length or space.norm(f):  # at rest on the minimum, β would grow without end
            self.pairs.learn(last_step, self._f)
        return self._step_from(x, f, self._slack * MAX_GROWTH * length or math.inf)

    def _step_from(self, x: Vector, f: Vector, max_length: float) -> Vector:
        """Accept the point, and return the end of the next step."""
        self._x = x
        self._f = f
        step = self.pairs.step(f)
        length = self._space.norm(step)
        if length > max_length:
            step *= max_length / length
        step += x
        return step

    @property
    def _slack(self) -> float:
        if self.pairs.is_quadratic:
            return QUADRATIC_SLACK
        return 1
